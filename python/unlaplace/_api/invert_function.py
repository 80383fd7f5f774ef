"""From a transform that can be evaluated on the real axis to the function."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from unlaplace._batch.eager import only_row
from unlaplace._batch.noise import stated_noise
from unlaplace._batch.rows import solve_rows
from unlaplace._jobs.invert import InvertJob
from unlaplace._models.function import Sampler
from unlaplace._results import Inversion
from unlaplace._support import checks as check
from unlaplace._support.checks import Floats
from unlaplace._support.errors import warn
from unlaplace._support.machine import thread_count
from unlaplace._support.native import core

_WIDEST = 50  # the ratio of the times that one set of samples serves
_LOWEST, _HIGHEST = 0.1, 50  # of s, times the last and the first of those times
_PER_DECADE = 40
_FEWEST = 12


def _windows(t: Floats) -> list[Floats]:
    """The times in groups, from the first on. Zero goes with those."""
    left, groups = np.unique(t), []
    while len(left):
        first = left[left > 0][:1]
        count = np.searchsorted(left, _WIDEST * first[0], "right") if len(first) else 1
        groups.append(left[:count])
        left = left[count:]
    return groups


def _steps(times: Floats, anchor: float) -> range:
    """Of one lattice, anchor * 10^(k / _PER_DECADE), so that windows share their samples."""
    first, last = (times[times > 0] if times[-1] > 0 else np.ones(1))[[0, -1]]
    ends = _PER_DECADE * np.log10([_LOWEST / last / anchor, _HIGHEST / first / anchor])
    return range(math.floor(ends[0]), math.ceil(ends[1]) + 1)


def _solve(
    s: Floats, g: Floats, t: Floats, noise: float | None, shift: float, threads: int
) -> Inversion:
    size = np.maximum(np.abs(g), 1e-30 * np.abs(g).max())
    stated = stated_noise(None if noise is None else noise * size, None, g.shape)
    job = InvertJob(s, t, "auto", None, None, shift, False, 1)
    return only_row(solve_rows(job, g[None], stated, threads))


def _joined(parts: list[Inversion], t: Floats) -> Inversion:
    def stacked(name: str) -> Floats:
        return np.concatenate([getattr(part, name) for part in parts])

    by_time = {n: stacked(n)[np.searchsorted(stacked("t"), t)] for n in ("f", "lower", "upper")}
    first = np.unique(stacked("s"), return_index=True)[1]
    by_sample = {name: stacked(name)[first] for name in ("s", "g", "fit", "sigma")}
    # To later windows, all that is early looks like an impulse.
    borders = [-math.inf, *(part.t[-1] for part in parts[:-1]), math.inf]
    impulses = tuple(
        pair
        for k, part in enumerate(parts)
        for pair in part.impulses
        if borders[k] < pair[0] <= borders[k + 1]
    )
    horizon = core.find_horizon(t, *by_time.values())
    # Each window's horizon gives way to that of them all.
    notes = {
        pair: None
        for part in parts
        for pair in zip(part.warning_codes, part.warnings, strict=True)
        if pair[0] != "horizon"
    }
    if late := core.horizon_warning(t, by_time["f"], horizon):
        notes[late] = None
    found: dict[str, Any] = by_time | by_sample
    return replace(
        parts[0],
        t=t,
        **found,
        noise=float(np.median(by_sample["sigma"])),
        impulses=impulses,
        horizon=horizon,
        warnings=tuple(words for _, words in notes),
        warning_codes=tuple(code for code, _ in notes),
    )


def invert_function(
    g: Callable[[Any], Any],
    t: ArrayLike,
    *,
    noise: float | None = None,
    shift: float | None = None,
    workers: int | None = None,
) -> Inversion:
    """Recover f from a Laplace transform that can be evaluated only at real s.

    It takes 40 samples in each decade of s, from 0.1 / max(t) to 50 / min(t).

    Parameters
    ----------
    g : callable
        Of an array of s, or of one number. Points where it overflows or is NaN are left out.
    t : array
        Where to evaluate f. The times may span many decades.
    noise : float, optional
        The relative accuracy of g. By default it is found.
    shift : float, optional
        f may grow like exp(shift * t), and g is evaluated only above it. By default it is 0, or
        the last simple pole or branch point that the samples meet.
    workers : int, optional
        Threads. As in `scipy.fft`, -1 is all cores, which is also the default.
    """
    if not callable(g):
        raise ValueError("g must be a function of s; for samples of one, use unlaplace.invert")
    times = check.not_negative(check.real_vector(np.atleast_1d(t), "t"), "t")
    if not len(times):
        raise ValueError("t must hold at least one time")
    if noise is not None and not 0 <= (noise := check.number(noise, "noise")) < 1:
        raise ValueError(f"noise is a relative accuracy, from 0 to below 1, but is {noise:g}")
    threads, sample, windows = thread_count(workers), Sampler(g), _windows(times)
    anchor = 1 / (times.max() or 1)
    steps = [_steps(window, anchor) for window in windows]
    lattice = np.unique(np.concatenate(steps))
    above = anchor * 10 ** (lattice / _PER_DECADE)
    origin = 0.0 if shift is None else check.number(shift, "shift")
    values = sample(origin + above)
    if shift is None and (found := sample.abscissa(above, values)) is not None:
        origin, values = found, sample(found + above)

    parts = []
    for window, own in zip(windows, steps, strict=True):
        used = np.isin(lattice, own) & np.isfinite(values) & (origin + above > origin)
        if used.sum() < _FEWEST:
            low, high = origin + above[np.isin(lattice, own)][[0, -1]]
            raise ValueError(
                f"g has a real, finite value at only {used.sum()} points from s = {low:.3g} to "
                f"{high:.3g}, which t = {window[-1]:.3g} needs; if f grows, give a shift"
            ) from sample.fault
        parts.append(_solve(origin + above[used], values[used], window, noise, origin, threads))
    result = _joined(parts, times)
    # A part that is over long before the first time is no impulse if g does fall in the end.
    if result.impulses and result.impulses[0][0] == 0:
        far = sample(origin + above[-1] * np.array([1e4, 1e8]))
        if (np.abs(far) < abs(result.impulses[0][1]) / 2).any():
            result = replace(result, impulses=result.impulses[1:])
    for message in result.warnings:
        warn(message)
    return result

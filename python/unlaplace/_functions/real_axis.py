"""`invert_function` for a g that takes only real s."""

import contextlib
import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

import numpy as np

from unlaplace._functions import far
from unlaplace._functions.checks import require_one_sided
from unlaplace._functions.notes import Note, as_fields, some_times
from unlaplace._functions.real_poles import last_real_pole
from unlaplace._functions.sampler import Sampler
from unlaplace._functions.size import growth_rate, typical_size
from unlaplace._functions.window import Context, Window
from unlaplace._results import Inversion
from unlaplace._support.checks import Floats
from unlaplace._support.errors import ConvergenceError
from unlaplace._support.native import core

_WIDEST = 50  # the ratio of the times that one set of samples serves
_LOWEST, _HIGHEST = 0.1, 50  # of s, times the last and the first of those times
_PER_DECADE = 40
_FEWEST = 12
_MOST_GROWTH = 700  # of ln f, before it overflows
_ADVICE = 'If g takes complex s, use method="contour"'


def _windows(t: Floats) -> list[Floats]:
    """The times in groups, from the first on. Zero goes with those."""
    left, groups = t, []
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


def _last_singularity(values: Floats) -> tuple[int, int]:
    """The samples on either side of the last pole or branch point, or zeros if there is none."""
    known = np.flatnonzero(np.isfinite(values))
    size, sign = np.abs(values[known]), np.sign(values[known])
    grows = np.diff(size) > 0
    poles = np.flatnonzero((sign[1:-2] * sign[2:-1] < 0) & grows[:-2] & ~grows[2:]) + 1
    if len(poles):
        return known[poles[-1]], known[poles[-1] + 1]
    if len(known) and known[0] and size[0] < 1e100:  # or else it merely overflows
        return known[0] - 1, known[0]
    return 0, 0


def _abscissa(sample: Sampler, s: Floats, values: Floats) -> float:
    """The last singularity of any row among these increasing s, or else 0."""
    low, high = np.array([_last_singularity(row) for row in values]).T
    if not high.any():
        return 0.0
    rows = high == high.max()
    left, right = s[low[rows].max()], s[high.max()]
    for _ in range(45):
        middle = (left + right) / 2
        beyond = sample.real(np.array([middle]))[rows, 0] * values[rows, high.max()] > 0
        left, right = (left, middle) if beyond.all() else (middle, right)
    return float(right)


def _joined(parts: list[Inversion], notes: list[Note], s: Floats) -> Inversion:
    """With its samples among these `s`."""

    def stacked(name: str) -> Floats:
        return np.concatenate([getattr(part, name) for part in parts])

    t, f, lower, upper = map(stacked, ("t", "f", "lower", "upper"))
    known, first = np.unique(stacked("s"), return_index=True)
    by_sample: dict[str, Any] = {name: np.full(len(s), np.nan) for name in ("g", "fit", "sigma")}
    for name, values in by_sample.items():
        values[np.isin(s, known)] = stacked(name)[first]
    # To later windows, all that is early looks like an impulse.
    borders = [-math.inf, *(part.t[-1] for part in parts[:-1]), math.inf]
    impulses = tuple(
        pair
        for k, part in enumerate(parts)
        for pair in part.impulses
        if borders[k] < pair[0] <= borders[k + 1]
    )
    horizon = core.find_horizon(t, f, lower, upper)
    # Each window's horizon gives way to that of them all.
    notes = notes + [
        pair
        for part in parts
        for pair in zip(part.warning_codes, part.warnings, strict=True)
        if pair[0] != "horizon"
    ]
    if late := core.horizon_warning(t, f, horizon):
        notes.append((late[0], f"{late[1]}. {_ADVICE}"))
    return replace(
        parts[0],
        t=t,
        f=f,
        lower=lower,
        upper=upper,
        s=s,
        **by_sample,
        noise=float(np.nanmedian(by_sample["sigma"])),
        impulses=impulses,
        horizon=horizon,
        **as_fields(notes),
    )


def _failed(t: Floats, s: Floats, error: Exception) -> Inversion:
    by_time: dict[str, Any] = dict.fromkeys(("f", "lower", "upper"), np.nan * t)
    by_sample: dict[str, Any] = dict.fromkeys(("g", "fit", "sigma"), np.nan * s)
    return Inversion(
        t=t,
        s=s,
        **by_time | by_sample | as_fields([("failed", str(error))]),
        noise=math.nan,
        noise_model="",
        horizon=math.nan,
        method="auto",
        status="failed",
    )


class _Lattice:
    """The points above the origin: for each window, and for what lies beyond them."""

    def __init__(self, t: Floats) -> None:
        self.windows, anchor = _windows(t), 1 / (t[-1] or 1)
        own = [_steps(window, anchor) for window in self.windows]
        stride, top = _PER_DECADE // far.PER_DECADE, own[0][-1]
        even = range(0, top + 4 * _PER_DECADE, stride)  # from s = 1 / max(t)
        sparse = range(even[-1], top + 8 * _PER_DECADE, _PER_DECADE // 3)
        steps = np.unique(np.concatenate([*own, even, sparse]))
        self.x = anchor * 10 ** (steps / _PER_DECADE)
        self.of_window, self.even = [np.isin(steps, k) for k in own], np.isin(steps, even)
        self.needed = np.any(self.of_window, axis=0)


def _solve_row(
    lattice: _Lattice,
    g: Floats,
    context: Context,
    listed: Floats,
    fault: Exception | None,
    shared: list[Note],
) -> Inversion:
    s, parts, sharp = context.origin + lattice.x, [], []
    for times, own in zip(lattice.windows, lattice.of_window, strict=True):
        used = own & np.isfinite(g)
        if used.sum() < _FEWEST:
            raise ValueError(
                f"g has a real, finite value at only {used.sum()} points from s = {s[own][0]:.3g} "
                f"to {s[own][-1]:.3g}, which t = {times[-1]:.3g} needs; if f grows, give a shift"
            ) from fault
        part, unresolved = Window(times, s[used], g[used], context).solve()
        parts.append(part)
        sharp += [times] * unresolved
    notes = list(shared)
    if sharp:
        words = (
            f"near {some_times(np.concatenate(sharp))}, f has a front, a kink or an oscillation "
            f"that real s cannot resolve, so it may lie outside its band. {_ADVICE}"
        )
        notes += [("unresolved", words)]
    result = _joined(parts, notes, listed)
    # A part that is over long before the first time is no impulse if g does fall in the end.
    time, weight = (*result.impulses, (math.nan, 0))[0]
    if time == 0 and abs(g[np.isfinite(g)][-1]) < abs(weight) / 2:
        return replace(result, impulses=result.impulses[1:])
    return result


def _sampled(
    sample: Sampler, lattice: _Lattice, origin: float, near: Floats | None = None
) -> tuple[Floats, float]:
    """g on the lattice, unless it is known at the `near` points; and any pole among them, or 0."""
    x, needed, pole = lattice.x, lattice.needed, 0.0
    near = sample.real(origin + x[needed]) if near is None else near
    values = np.full((len(near), len(x)), np.nan)
    values[:, needed] = near
    with contextlib.suppress(Exception):  # g need not work so far from where the times need it
        values[:, ~needed] = sample.real(origin + x[~needed])
    with contextlib.suppress(Exception):
        even = x[lattice.even], values[:, lattice.even]
        pole = last_real_pole(lambda points: sample.real(origin + points), *even)
    return values, pole


def on_real_axis(
    sample: Sampler, t: Floats, noise: float | None, shift: float | None, nonneg: bool, threads: int
) -> list[Inversion]:
    """A result for each of g's values, at increasing times."""
    lattice, origin = _Lattice(t), shift or 0.0
    x, needed = lattice.x, lattice.needed
    near = sample.real(origin + x[needed])
    if shift is None:
        origin = _abscissa(sample, x[needed], near) or growth_rate(x[needed], near, t[-1])
    values, pole = _sampled(sample, lattice, origin, near if origin == (shift or 0) else None)
    if shift is None and pole and (origin + pole) * t[-1] < _MOST_GROWTH:
        origin += pole
        values, pole = _sampled(sample, lattice, origin)
    notes: list[Note] = []
    if pole:
        words = (
            f"g has a pole at s = {origin + pole:.4g}, so f grows at that rate, and the result "
            "may leave that out. Give a `shift` beyond it"
        )
        notes += [("wrong_side", words)]
    values = require_one_sided(x, values, x[needed][-1], sample.shape)
    values[:, origin + x <= origin] = np.nan
    listed = np.unique(origin + x[needed & np.isfinite(values).any(axis=0)])

    def solve(row: int, nonneg: bool = nonneg) -> Inversion:
        g = values[row]
        ending = far.ending(x, g)
        context = Context(
            origin,
            noise,
            nonneg,
            starts_with_impulse=ending.is_impulse,
            oscillations=far.oscillations(x[lattice.even], g[lattice.even], ending.delay),
            least_size=1e-6 * typical_size(x[needed], g[needed], 1 / x[needed & lattice.even]).max()
            + 1e-300,
            threads=max(threads // len(values), 1),
        )
        result = _solve_row(lattice, g, context, listed, sample.fault, notes)
        if nonneg and "misfit" in result.warning_codes:  # as it must if f is negative somewhere
            free = solve(row, nonneg=False)
            return result if "misfit" in free.warning_codes else free
        return result

    def attempt(row: int) -> Inversion:
        try:
            return solve(row)
        except (ValueError, ConvergenceError) as error:
            return _failed(t, listed, error)

    if not sample.shape:
        return [solve(0)]
    pool = ThreadPoolExecutor(threads)
    try:
        return list(pool.map(attempt, range(len(values))))
    finally:
        pool.shutdown(cancel_futures=True)

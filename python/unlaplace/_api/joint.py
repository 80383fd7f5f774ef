"""From several measurements to the one distribution behind them."""

from __future__ import annotations

import inspect
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from unlaplace._jobs.joint import Given, solve_joint
from unlaplace._models.custom import tabulate
from unlaplace._models.options import checked
from unlaplace._models.units import HERTZ, RADIANS, RADIANS_PER, is_time, plain_unit
from unlaplace._readers import Measurement
from unlaplace._results import Distribution, labelled
from unlaplace._results.unpacking import dimension_of, is_lazy, labels_of, unpacked
from unlaplace._support import checks as check
from unlaplace._support.errors import warn
from unlaplace._support.machine import thread_count

_USUAL: dict[str, Any] = {"method": "auto", "kernel": "decay", "offset": False} | dict.fromkeys(
    ("skip", "unit", "optics", "noise", "covariance")
)
_NAMES = {*_USUAL, *inspect.signature(checked).parameters} - {"time"}


def _noise_of(row: tuple[int, ...], noise: Any, shape: tuple[int, ...]) -> Any:
    """That of one row, if it has an axis for each of the signal's."""
    own = np.shape(noise)
    if len(own) != len(shape) or any(a not in (1, b) for a, b in zip(own, shape, strict=True)):
        return noise
    return np.asanyarray(noise)[tuple(i % size for i, size in zip(row, own, strict=False))]


def _signals(item: Any, options: dict[str, Any]) -> Iterator[tuple[Any, ...]]:
    """Each with its label, its axis, its temperature and unit, and the options of its file."""
    if isinstance(item, Measurement):
        for own in item.split():
            kelvin = None if own.temperatures is None else float(own.temperatures[0])
            yield own.labels[0], own.x, own.y, (kelvin, own.signal_unit), own._options(options)
        return
    try:
        x, y = item
    except (TypeError, ValueError):
        raise ValueError("each measurement must be a Measurement or a pair (x, y)") from None
    y, noise, covariance, names = unpacked(
        y, options.get("noise"), options.get("covariance"), x, dimension_of(x), labels_of(x)
    )
    values, noise = check.maskable(y, "signal"), noise.compute() if is_lazy(noise) else noise
    for row in np.ndindex(values.shape[:-1]):
        label = labelled.label(names, row) if names else ""
        stated = {"noise": _noise_of(row, noise, values.shape), "covariance": covariance}
        yield label, x, values[row], (None, None), options | stated


def _is_one_pair(window: Any) -> bool:
    return not any(np.ndim(end) for end in window)


def check_window(window: Any, axes: Sequence[tuple[str | None, str | None]]) -> None:
    """One pair of numbers must mean the same on every axis, given as its kernel and its unit.

    Durations bring their own unit.
    """
    if window is None or not _is_one_pair(window):
        return
    units = {
        RADIANS if kernel == "moduli" and unit not in HERTZ else plain_unit(unit or "")
        for kernel, unit in axes
    }
    if not units & RADIANS_PER.keys():
        if all(end is None or is_time([end]) for end in window):
            return
        units.discard("")  # taken to be that of the others, with a warning
    if len(units) > 1:
        named = " and ".join(sorted(unit or "a unit of time" for unit in units))
        raise ValueError(
            f"one `window` cannot serve axes that are in {named}. Put them in one unit, or in "
            "Python give a list with a pair for each measurement"
        )


def _options_of(i: int, count: int, options: dict[str, Any]) -> dict[str, Any]:
    """Those of one measurement. A list of another length can only be an option's own values."""
    own = dict(options)
    for name, value in options.items():
        if not isinstance(value, list | tuple):
            continue
        if name == "window" and _is_one_pair(value):
            continue
        if len(value) == count:
            own[name] = value[i]
        elif np.asarray(value[:1]).dtype.kind not in "fiuc":
            raise ValueError(f"{name} has {len(value)} entries for {count} measurements")
    return own


def collected(
    caller: str,
    measurements: Any,
    tau: ArrayLike | None,
    labels: Sequence[str] | None,
    options: dict[str, Any],
) -> list[Given]:
    """Each signal, with its checked options and a label of its own."""
    for name in options.keys() - _NAMES:
        raise TypeError(f"{caller}() got an unexpected keyword argument {name!r}")
    items = [measurements] if isinstance(measurements, Measurement) else list(measurements)
    bins, given = None if tau is None else check.real_vector(tau, "tau"), []
    for i, item in enumerate(items):
        for label, x, y, known, stated in _signals(item, _options_of(i, len(items), options)):
            chosen = _USUAL | {name: value for name, value in stated.items() if value is not None}
            noise, covariance = chosen.pop("noise"), chosen.pop("covariance")
            if not isinstance(chosen["kernel"], str):
                chosen["kernel"] = tabulate(chosen["kernel"], x, tau)
            given.append(Given(label, checked(x, bins, **chosen), y, noise, covariance, *known))
    if not given:
        raise ValueError("there are no measurements")
    axes = [(own.options.kernel, own.options.frequency_unit or own.options.unit) for own in given]
    check_window(options.get("window"), axes)
    if labels is None:
        counts = Counter(own.label for own in given)
        labels = [
            own.label
            if own.label and counts[own.label] == 1
            else f"measurement {n}" + f" ({own.label})" * bool(own.label)
            for n, own in enumerate(given, 1)
        ]
    if len(labels) != len(given):
        raise ValueError(f"there are {len(labels)} labels for {len(given)} signals")
    return [replace(own, label=str(label)) for own, label in zip(given, labels, strict=True)]


def joint(
    measurements: Iterable[Measurement | tuple[ArrayLike, ArrayLike]] | Measurement,
    tau: ArrayLike | None = None,
    *,
    labels: Sequence[str] | None = None,
    workers: int | None = None,
    **options: Any,
) -> Distribution:
    """Find the one distribution behind repeats, several angles, or G(t) and moduli together.

    Each measurement has its own axis, kernel, gain, offset and noise. With optics they share a
    distribution of radii. One that disagrees with the rest is named in a warning, and left out.
    The result's `parts` has each one's fit.

    Parameters
    ----------
    measurements : Measurements, or (x, y) pairs
        Each signal of a batch, such as a DataFrame's column, counts as one.
    tau : array, optional
        The bins, as the first measurement would have them. By default they cover what any resolves.
    labels : sequence of str, optional
        A name for each signal, in place of those from the files.
    workers : int, optional
        Threads, as for `distribution`.
    **options
        Those of `distribution` but `pool` and `progress`. They go before what a file says. Give a
        list to give each measurement its own, as in kernel=["decay", "moduli"]. Axes in different
        units need such a list for `window`.
    """
    given = collected("joint", measurements, tau, labels, options)
    result = solve_joint(given, given[0].options.tau, thread_count(workers))
    for message in result.warnings:
        warn(message)
    return result

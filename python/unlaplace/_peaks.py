"""Peaks and intervals, from a distribution and draws from its posterior."""

import itertools
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from unlaplace._checks import Floats

_SMALLEST_SHARE = 0.01
_SHALLOWEST_VALLEY = 0.8  # of the lower peak beside it

Interval = tuple[float, float]


@dataclass(frozen=True)
class Peak:
    """The part of a distribution between two valleys. Intervals hold 95%, or are None.

    Attributes
    ----------
    position, position_interval
        Its log-mean, in the unit of `tau`.
    share, share_interval
        Its part of the total, from 0 to 1.
    width, width_interval
        Its standard deviation in log10(tau), that is, in decades.
    """

    position: float
    share: float
    width: float
    position_interval: Interval | None = None
    share_interval: Interval | None = None
    width_interval: Interval | None = None


def interval(draws: Floats, estimate: float) -> Interval:
    """The central 95% of the draws that are defined, stretched to hold the estimate."""
    defined = draws[np.isfinite(draws)]
    if not len(defined):
        return estimate, estimate
    low, high = np.quantile(defined, [0.025, 0.975])
    return float(min(low, estimate)), float(max(high, estimate))


def log_mean(amplitudes: Floats, tau: Floats) -> Floats:
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.exp(amplitudes @ np.log(tau) / amplitudes.sum(axis=-1))


def _segments(amplitude: Floats) -> list[slice]:
    """Cut at every valley, then heal the shallowest cut until all that are left are deep."""
    slopes = np.diff(amplitude)
    cuts = [0, *(np.flatnonzero((slopes[:-1] <= 0) & (slopes[1:] > 0)) + 1), len(amplitude)]
    while len(cuts) > 2:
        tops = np.maximum.reduceat(amplitude, cuts[:-1])
        lower_tops = np.minimum(tops[:-1], tops[1:])
        depth = (amplitude[cuts[1:-1]] + 1e-300) / (lower_tops + 1e-300)
        if depth.max() < _SHALLOWEST_VALLEY:
            break
        del cuts[1 + int(depth.argmax())]
    return list(itertools.starmap(slice, itertools.pairwise(cuts)))


def _measure(amplitudes: Floats, tau: Floats, part: slice) -> Floats:
    """Position, share and width, on a new first axis."""
    inside, position = amplitudes[..., part], log_mean(amplitudes[..., part], tau[part])
    with np.errstate(invalid="ignore", divide="ignore"):
        spread = (inside * np.square(np.log10(tau[part] / position[..., None]))).sum(axis=-1)
        mass = inside.sum(axis=-1)
        return np.array([position, mass / amplitudes.sum(axis=-1), np.sqrt(spread / mass)])


def find_peaks(amplitude: Floats, tau: Floats, draws: Floats | None = None) -> tuple[Peak, ...]:
    """With draws, a hump that most of them lack is no peak."""
    if not amplitude.sum() > 0:
        return ()
    peaks = []
    for part in _segments(amplitude):
        position, share, width = values = _measure(amplitude, tau, part).tolist()
        if not share >= _SMALLEST_SHARE:
            continue
        if draws is None:
            peaks.append(Peak(position, share, width))
            continue
        drawn = _measure(draws, tau, part)
        if np.mean(drawn[1] > 0.2 * share) > 0.7:
            peaks.append(Peak(position, share, width, *map(interval, drawn, values)))
    return tuple(peaks)


def peaks_of_rows(amplitudes: Floats, tau: Floats) -> NDArray[np.object_]:
    peaks = np.empty(amplitudes.shape[:-1], dtype=object)
    for row in np.ndindex(peaks.shape):
        peaks[row] = find_peaks(amplitudes[row], tau)
    return peaks

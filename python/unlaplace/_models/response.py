"""Decays as an instrument sees them: convolved with its measured response, which may be shifted.

The response is taken for a cubic spline through its samples, and convolved with each exponential
exactly. A plain sum over channels would be wrong by half for a lifetime of one channel.
Times here are in channels.
"""

import math

import numpy as np
from numpy.polynomial.legendre import leggauss
from numpy.typing import NDArray
from scipy import ndimage, optimize

from unlaplace._models import counts
from unlaplace._support.checks import Floats

_NODES, _WEIGHTS = leggauss(10)
_FEWEST_QUIET = 20  # channels from which to tell the background


def _spline(x: Floats) -> Floats:
    return (np.maximum(2 - np.abs(x), 0) ** 3 - 4 * np.maximum(1 - np.abs(x), 0) ** 3) / 6


def _half_way(y: Floats) -> float:
    """Where the rise to the maximum passes half of it."""
    smooth = ndimage.median_filter(y, 3)
    top = int(smooth.argmax())
    return float(np.flatnonzero(smooth[:top] < smooth[top] / 2).max(initial=0))


def _with_smooth_tail(pulse: Floats, background: float) -> Floats:
    """A long decay would add up the noise of the background. This keeps only its slow part."""
    places, top = np.arange(len(pulse)), int(pulse.argmax())
    noise = np.diff(pulse[-max(len(pulse) // 4, 2) :]).std() / np.sqrt(2)
    clear = ndimage.uniform_filter1d(pulse - background, 9) > 3 * noise
    half = np.maximum(places - max(top, np.flatnonzero(clear).max(initial=0)), 0) // 2
    low, high = places - half, np.minimum(places + half + 1, len(pulse))
    sums = np.r_[0, np.cumsum(pulse)]
    return np.where(half > 0, (sums[high] - sums[low]) / (high - low), pulse)


def without_background(response: Floats) -> Floats:
    """With a sum of 1, and zero before the pulse."""
    live = counts.live_range(response)
    pulse = response[live]
    start = counts.quiet_start(pulse[: int(_half_way(pulse)) + 1])
    quiet = pulse[:start] if start >= _FEWEST_QUIET else pulse[-max(len(pulse) // 4, 1) :]
    has_level = len(pulse) >= 2 * _FEWEST_QUIET and quiet.mean() < 0.2 * pulse.max()
    background = quiet.mean() if has_level else 0
    clean = np.zeros(len(response))
    clean[live] = (_with_smooth_tail(pulse, background) - background) * (
        np.arange(len(pulse)) >= start * (start >= _FEWEST_QUIET)
    )
    if not clean.sum() > 0 or np.ptp(pulse) == 0 < len(pulse) - _FEWEST_QUIET:
        raise ValueError("the response shows no pulse above its background")
    return clean / clean.sum()


class Convolution:
    """Of a clean response with decays of these lifetimes, which start at 1."""

    def __init__(self, response: Floats, lifetimes: Floats) -> None:
        self._lifetimes, self._count = lifetimes, len(response)
        # A channel's gain decays from then on, whatever the shift.
        sums = np.tile(
            ndimage.spline_filter1d(np.pad(response, 8), mode="nearest"), (len(lifetimes), 1)
        ).T.copy()
        left = np.exp(-1 / lifetimes)
        size = math.isqrt(len(sums))
        sums = np.pad(sums, ((0, -len(sums) % size), (0, 0))).reshape(-1, size, len(lifetimes))
        for i in range(1, size):
            sums[:, i] += left * sums[:, i - 1]
        powers = np.exp(-np.minimum(np.arange(1, size + 1)[:, None] / lifetimes, 200))
        for i in range(1, len(sums)):
            sums[i] += powers * sums[i - 1, -1]
        self._sums = sums.reshape(-1, len(lifetimes))[: len(response) + 16]

    def at(self, shift: float, rows: slice = slice(None)) -> Floats:
        """A column for each lifetime, for a response that comes later by `shift`."""
        whole, (first, stop, _) = math.floor(shift), rows.indices(self._count)
        reach = np.minimum(20 * self._lifetimes, 1)
        ages = np.outer((_NODES + 1) / 2, reach)
        weights = np.outer(_WEIGHTS / 2, reach) * np.exp(-ages / self._lifetimes)
        taps = (
            _spline(np.arange(3, -2, -1)[:, None, None] - (shift - whole) - ages) * weights
        ).sum(axis=1)
        sums = self._sums.take(np.arange(first + 5 - whole, stop + 9 - whole), axis=0, mode="clip")
        windows = np.lib.stride_tricks.sliding_window_view(sums, 5, axis=0)
        return np.einsum("ijk,kj->ij", windows, taps)


class ShiftSearch:
    """A first guess at the shift, from fits on a few lifetimes."""

    def __init__(self, response: Floats, shortest: float, longest: float) -> None:
        count = 2 + int(1.8 * math.log(longest / shortest))
        self._response = response
        self._convolution = Convolution(response, np.geomspace(shortest, longest, count))
        self._width = 1 / response.max()

    def run(self, y: Floats, used: NDArray[np.bool_]) -> tuple[float, Floats]:
        """The shift, and the fitted signal's derivative by it."""
        filled = np.where(used, y, np.median(y[used]))
        level = np.abs(ndimage.uniform_filter1d(filled, 5))
        weights = used / np.sqrt(level + 1e-3 * level.max())
        top, guess = (
            int(level.argmax()),
            _half_way(filled - np.quantile(filled, 0.05)) - _half_way(self._response),
        )

        def fit(shift: float, rows: slice) -> tuple[float, Floats]:
            columns = self._convolution.at(shift, rows)
            ones = np.ones(len(columns))
            matrix = np.c_[columns, ones, -ones, filled[rows]] * weights[rows, None]
            r = np.asarray(np.linalg.qr(matrix, mode="r"))
            sizes, residual = optimize.nnls(r[:, :-1], r[:, -1], maxiter=1000)
            return residual**2, sizes[:-2]

        near = slice(max(top - int(6 * self._width) - 8, 0), top + int(25 * self._width) + 50)
        reach = self._width + 1
        shift = optimize.minimize_scalar(
            lambda shift: fit(shift, near)[0],
            bounds=(guess - 1.5 * reach, guess + reach / 2),
            options={"xatol": 0.02},
        ).x
        sizes = fit(shift, slice(None))[1]
        later, earlier = (self._convolution.at(shift + step) @ sizes for step in (0.05, -0.05))
        return float(shift), (later - earlier) / 0.1

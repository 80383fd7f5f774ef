"""Two quick estimates of f from precise values of g on the real axis.

A rational function that fits g makes f a sum of complex exponentials, which suits an f that varies
gently or oscillates. One that fits ln |g| suits delays and fronts, where g falls through many
decades while its logarithm stays as simple as -s or the root of s. That fit is continued to complex
s, and inverted along a contour.
"""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d

from unlaplace._functions.bromwich import bromwich
from unlaplace._functions.sampler import Complexes
from unlaplace._support.checks import Floats
from unlaplace._support.native import core

_FEWEST = 40  # samples, for a fit to every other one
_SPREADS = 3  # the band's half-width, over the largest difference between fits


class Times:
    """Those that are asked for, among a grid that shows how well f is known around them."""

    def __init__(self, asked: Floats, first: float, last: float) -> None:
        self.grid = np.exp(np.arange(np.log(first) - 0.3, np.log(last) + 0.33, 0.06))
        self.all, places = np.unique(np.concatenate([asked, self.grid]), return_inverse=True)
        self.asked, self.on_grid = places[: len(asked)], places[len(asked) :]

    def nearby_largest(self, values: Floats) -> Floats:
        """An error passes through zero at some times, and its bound must not."""
        around = maximum_filter1d(values[self.on_grid], 7, mode="nearest")
        return np.maximum(values, np.interp(self.all, self.grid, around))


class Estimate(NamedTuple):
    f: Floats  # at all `Times`
    half_width: Floats
    uncertainty: Floats  # that width on the grid, less what only a jump at a known time leaves
    fit: Floats  # at the samples
    poles: Complexes = np.empty(0, complex)  # of g, if it has located them


def by_exponentials(s: Floats, g: Floats, times: Times) -> Estimate | None:
    if (found := core.fit_exponentials(s, g, times.all)) is None:
        return None
    f, deviation, fit, poles = found
    return Estimate(f, 1.96 * deviation, 1.96 * deviation[times.on_grid], fit, poles)


def by_logarithm(s: Floats, g: Floats, times: Times) -> Estimate | None:
    """Its band comes from fits of two orders, and from fits to the even and the odd samples.

    It is None if g changes sign.
    """
    used = np.abs(g) > 1e-290
    sign = np.sign(g[0])
    if used.sum() < _FEWEST or (np.sign(g[used]) != sign).any():
        return None
    x = s[used] / s[-1]
    logs = np.log(np.abs(g[used]))
    power = round((logs[1] - logs[0]) / np.log(x[1] / x[0]) * 2) / 2  # of s, with which g starts
    y, weights = logs - power * np.log(x), 1 / (1 + np.abs(logs - logs[0]))
    fits = core.fit_rational(x, y, weights)
    fits += [core.fit_rational(x[k::2], y[k::2], weights[k::2])[0] for k in (0, 1)]

    def continued(points: Complexes) -> Complexes:
        z = points / s[-1]
        rational = [c[0] + c[1] * z + (1 / (z[..., None] - p)) @ r for c, p, r, _ in fits]
        return sign * np.exp(np.array(rational) + power * np.log(z))

    with np.errstate(all="ignore"):
        t = np.maximum(times.all, 1e-9 * times.grid[0])
        f, error, _ = bromwich(continued, t, doublings=2)
        spread = times.nearby_largest(_SPREADS * np.abs(f - f[0]).max(axis=0))
        # Near a jump, fits that agree are worth more terms.
        sharp = times.asked[error[0, times.asked] > spread[times.asked]]
        if len(sharp) and spread.max() < 1e-3 * np.abs(f[0]).max():
            f[:, sharp], error[:, sharp], _ = bromwich(continued, t[sharp], doublings=6)
        half_width = np.maximum(spread, _SPREADS * np.abs(f - f[0]).max(axis=0)) + error[0]
        fit = np.where(used, continued(s.astype(complex))[0].real, g)
    if not np.isfinite(half_width).all():
        return None
    return Estimate(f[0], half_width, spread[times.on_grid], fit)

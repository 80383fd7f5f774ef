"""Adds the errors of the shifts to the intervals of a spectrum that was found as if they had none.

An error of an isotherm's shifts moves and scales the stretch of the master curve that it covers,
and so the spectrum's running sum there. Each number's scatter over draws of those errors is added
to its interval, in quadrature. To let the spectrum's fit move the shifts instead would let it
trade them against any disagreement between the two moduli.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from unlaplace._results import Distribution, Peak
from unlaplace._rheology.isotherms import Samples
from unlaplace._rheology.laws import Z
from unlaplace._rheology.superposition import Superposition
from unlaplace._support.checks import Floats

_DRAWS = 400
_REACH = 1.5  # decades over which a sample tells of the spectrum


def _added(value: Any, ends: Any, draws: Floats, highest: float = np.inf) -> Floats:
    """`draws` has a row for each, and the ends a last axis of two."""
    value, half = np.asarray(value), Z * draws.std(axis=0)
    low, high = np.moveaxis(ends, -1, 0)
    below, above = np.hypot(value - low, half), np.hypot(high - value, half)
    lowest = np.where(low < 0, -np.inf, 0)
    return np.stack([np.maximum(value - below, lowest), np.minimum(value + above, highest)], -1)


def _multiplied(value: float, ends: Any, factors: Floats) -> Floats:
    """The same in the logarithm, for a number whose draws are these multiples of it."""
    if not (0 < value < np.inf and ends[0] >= 0):
        return np.array(ends)
    with np.errstate(divide="ignore"):
        halves = np.hypot(np.log(np.divide(ends, value)), Z * np.log(factors).std())
    return value * np.exp([-halves[0], halves[1]])


class _Draws:
    """Of the spectrum, under the errors of the shifts alone."""

    def __init__(self, result: Distribution, found: Superposition, samples: Samples) -> None:
        sign, self.u = -1 if result.kernel == "moduli" else 1, np.log10(result.tau)
        edges = np.interp(np.arange(len(self.u) + 1), np.arange(len(self.u)) + 0.5, self.u)
        edges[[0, -1]] += edges[[0, -1]] - edges[[1, -2]]
        # Each isotherm counts as far as it has samples near that time.
        distances = edges[:, None] - sign * (samples.log_x + found.moves[samples.member])
        near = (1 + (distances / _REACH) ** 2) ** -3 @ np.eye(samples.members)[samples.member]
        near /= near.sum(axis=1, keepdims=True)
        values, vectors = np.linalg.eigh(found.covariance)
        root = vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T
        errors = np.random.default_rng(0).standard_normal((_DRAWS, len(values))) @ root
        moves, log_gains = (own @ near.T for own in np.split(errors, 2, axis=1))
        self.times, self.gains = 10 ** (sign * moves), np.exp(-log_gains)  # factors, at each edge

        below = np.r_[0, np.cumsum(result.amplitude)]
        moved = np.interp(np.clip(edges - sign * moves, *edges[[0, -1]]), edges, below)
        moved[:, [0, -1]] = below[[0, -1]]
        self.creeps = result.kernel == "creep"
        curve = result.offset + moved if self.creeps else moved - below[-1] - result.offset
        self.amplitude = np.maximum(np.diff(self.gains * curve), 0) + 1e-300
        self.at_bins = np.sqrt(self.times[:, 1:] * self.times[:, :-1])

    def peak(self, peak: Peak) -> Peak:
        """It moves as the bins under it do, and keeps its share unless the gains change."""
        under = np.exp(-0.5 * ((self.u - np.log10(peak.position)) / max(peak.width, 0.1)) ** 2)
        under /= under.sum()
        top = np.abs(self.u - np.log10(peak.top or peak.position)).argmin()
        moves = np.log10(self.at_bins)
        apart = (self.u + moves) - ((self.u + moves) @ under)[:, None]
        stretch = np.sqrt(apart**2 @ under / ((self.u - self.u @ under) ** 2 @ under + 1e-12))
        gains = self.gains[:, 1:] @ under / np.average(self.gains[:, 1:], 1, self.amplitude)
        ends = {
            "position": _multiplied(peak.position, peak.position_interval, 10 ** (moves @ under)),
            "top": _multiplied(peak.top or 0, peak.top_interval, self.at_bins[:, top]),
            "width": _added(peak.width, peak.width_interval, peak.width * stretch),
            "share": _added(peak.share, peak.share_interval, peak.share * gains, 1),
        }
        wider: dict[str, Any] = {
            f"{key}_interval": tuple(own.tolist()) for key, own in ends.items()
        }
        return replace(peak, **wider)


def widened(result: Distribution, found: Superposition, samples: Samples) -> Distribution:
    if result.lower is None or result._cumulative_band is None or result.status != "ok":
        return result
    draws = _Draws(result, found, samples)
    sizes, gains, times = draws.amplitude, draws.gains, draws.times
    totals, bins = sizes.sum(axis=1), np.transpose([result.lower, result.upper])
    shares = np.cumsum(sizes, axis=1) / totals[:, None]
    flow = gains[:, -1] / times[:, -1]
    factors = {
        "total": totals,
        "log_mean": 10 ** (sizes @ draws.u / totals),
        "offset": gains[:, 0 if draws.creeps else -1],
        "dashpot": gains[:, 0] * times[:, 0],
        "flow": flow,
        "zero_shear_viscosity": 1 / flow
        if draws.creeps
        else (gains[:, 1:] * draws.at_bins) @ (result.amplitude * result.tau),
    }
    fields: dict[str, Any] = {
        f"{name}_interval": _multiplied(value, getattr(result, f"{name}_interval"), own)
        for name, own in factors.items()
        if (value := getattr(result, name)) is not None
    }
    fields["lower"], fields["upper"] = _added(result.amplitude, bins, sizes).T
    running = np.cumsum(result.amplitude) / result.amplitude.sum()
    fields["_cumulative_band"] = _added(running, result._cumulative_band.T, shares, 1).T
    return replace(result, **fields, _peaks=tuple(map(draws.peak, result._peaks)))

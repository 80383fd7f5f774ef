"""Light scattering, where the signal is the square of a sum of decays: g2 - 1 = g1^2 + baseline."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from unlaplace._models.cumulants import DUST_RATIO, median_time
from unlaplace._support.checks import Floats

_CLEAR = 4.0  # standard deviations at which a baseline or a slow part needs explaining
_MOST_DUST = 0.15  # of g2 - 1; more of a slow part is taken for particles


def baseline_of_one(y: Floats) -> bool:
    """Whether this is g2 itself."""
    count = max(len(y) // 10, 1)
    return bool(abs(np.median(y[-count:]) - 1) < 0.1 and np.median(y[:count]) > 1)


@dataclass(frozen=True)
class Outline:
    """A smooth fit of g2 - 1 as a plain decay, in three parts."""

    fast: Floats
    slow: Floats
    tail: float
    rate: float  # of g1
    levelled: bool  # whether it stops falling before the last lag

    @classmethod
    def of(cls, lag: Floats, amplitude: Floats, tau: Floats, constant: float) -> Self:
        middle = median_time(amplitude, tau)
        is_slow, decays = tau > DUST_RATIO * middle, np.exp(-lag[:, None] / tau)
        fast, slow = decays @ (amplitude * ~is_slow), decays @ (amplitude * is_slow)
        rate = 1 / np.interp(
            -np.exp(-2) * amplitude[~is_slow].sum(), -fast, np.maximum(lag, tau[0])
        )
        return cls(fast, slow - slow[-1], constant + slow[-1], float(rate), lag[-1] > 10 * middle)

    @property
    def whole(self) -> Floats:
        return self.fast + self.slow + self.tail


@dataclass(frozen=True)
class Reading:
    """One account of what is g1^2, and what is added to it."""

    field: Floats  # a first guess at g1
    added: Floats
    doubt: Floats  # columns with standard normal weights, by which `added` may be wrong
    log_prior: float = 0.0
    dust: float = 0.0  # the part of `added` that decays


def readings(lag: Floats, outline: Outline, sigma: Floats, offset: bool) -> list[Reading]:
    """Dust that drifts through the beam adds to g2, but large particles that stay in it add to g1.

    Mistaking one for the other moves the size by the root of the baseline, so both are tried.
    """
    ones = np.ones((len(lag), 1))
    noise = float(np.median(sigma[lag >= min(5 / outline.rate, lag[-1])]))

    def reading(added: Floats, doubt: Floats, log_prior: float = 0.0, dust: float = 0.0) -> Reading:
        return Reading(np.sqrt(np.maximum(outline.whole - added, 0)), added, doubt, log_prior, dust)

    near_zero = reading(0 * lag, _CLEAR * noise * ones, -3.0)
    if not (outline.levelled or offset):
        return [near_zero]
    tail, slow = outline.tail + 0 * lag, float(outline.slow[0])
    constant = (
        abs(outline.tail) + 10 * noise + 0.1 * outline.fast[0] * (not outline.levelled)
    ) * ones
    found = [reading(tail, constant)]
    if _CLEAR * noise < slow < _MOST_DUST * outline.fast[0]:
        times = np.geomspace(DUST_RATIO / (4 * outline.rate), lag[-1], 8)
        doubt = np.hstack([constant, slow / 2 * np.exp(-lag[:, None] / times)])
        found.append(reading(tail + outline.slow, doubt, dust=slow))
    if outline.tail > _CLEAR * noise and not offset:
        found.append(near_zero)
    return found


def linearise(y: Floats, field: Floats, sigma: Floats) -> tuple[Floats, Floats]:
    """Gauss-Newton: near g1 = m, the data are m + (y - m^2) / 2m. Returns those, and the slope 2m.

    A plain square root would turn the noise of the tail into a slow component.
    """
    # Below the floor, the square is lost in the noise and says only that g1 is small.
    slope = np.maximum(2 * field, 0.5 * np.sqrt(sigma))
    return field + (y - field**2) / slope, slope

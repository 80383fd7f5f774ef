"""What g on the real axis says of f, from beyond the samples that serve a time.

The samples for a late time end at small s. They see the mean of a fast oscillation, and would
vouch for it with a narrow band. So g is also fitted over every three decades up to far larger s,
where such an oscillation shows as a pole near the imaginary axis.
"""

from typing import NamedTuple

import numpy as np

from unlaplace._functions.sampler import Complexes
from unlaplace._support.checks import Floats
from unlaplace._support.native import core

PER_DECADE = 20  # of the samples that are fitted
_SPAN, _STRIDE = 3 * PER_DECADE, PER_DECADE  # of one fit, and from one to the next


class Ending(NamedTuple):
    """g ends like exp(-delay s) / s^power."""

    delay: float
    power: float

    @property
    def is_impulse(self) -> bool:
        return abs(self.power) < 0.25


def ending(s: Floats, g: Floats) -> Ending:
    """From the last three samples that have not underflowed."""
    last = np.flatnonzero(np.abs(g) > 1e-290)[-3:]
    if len(last) < 3:
        return Ending(0, np.inf)
    x = s[last] / s[last[-1]]
    _, delay, power = np.linalg.solve(np.c_[np.ones(3), -x, -np.log(x)], np.log(np.abs(g[last])))
    return Ending(delay / s[last[-1]] * (delay > 10), power)


class Oscillations(NamedTuple):
    """Each adds at most size * exp(rate * (t - delay)) to f."""

    poles: Complexes
    rates: Floats
    sizes: Floats
    delay: float

    def missed(self, t: Floats, known: Complexes) -> Floats:
        """Their size at these times, where they are too fast for a fit with the `known` poles."""
        age = np.maximum(t - self.delay, 0)[:, None]
        alike = np.abs(self.poles[:, None] - known) < 0.25 * self.poles.imag[:, None]
        their_rates = np.where(alike, known.real, -np.inf).max(axis=1, initial=-np.inf)
        lacking = (self.poles.imag * age > 10) & (self.rates - their_rates > 1 / (age + 1e-300))
        return (lacking * self.sizes * np.exp(self.rates * age)).max(axis=1, initial=0)


def oscillations(s: Floats, g: Floats, delay: float) -> Oscillations:
    """The lightly damped poles on which two orders of a close rational fit agree."""
    known = np.abs(g) > 1e-290
    s, y = s[known], (s * g)[known] * np.exp(np.minimum(delay * s[known], 700))
    found = [np.empty((3, 0), complex)]
    for first in range(0, max(len(s) - _SPAN + _STRIDE, len(s) > _STRIDE), _STRIDE):
        x, own = s[first : first + _SPAN], y[first : first + _SPAN]
        size = np.abs(own).max()
        fits = core.fit_rational(x / x[-1], own / size, 1 / (np.abs(own) / size + 0.01))
        (_, poles, residues, level), others = fits[0], fits[-1][1]
        if len(fits) < 2 or level > 1e-7:
            continue
        moved = np.abs(poles[:, None] - others).min(axis=1, initial=np.inf)
        inside = (poles.imag > 5 * x[0] / x[-1]) & (poles.imag < 1 / 5)
        # Poles that stand for a branch cut move with the order, and die away sooner than it does.
        isolated, damping = moved < -1e-3 * poles.real, -poles.real / np.abs(poles)
        sizes = 2 * np.abs(residues) / np.abs(poles)
        on_cut = (damping < 0.04) & (moved < 5e-3 * poles.imag) & (sizes > 5e-3)
        kept = inside & (on_cut | isolated & (damping < 0.3))
        rates = isolated * poles.real
        found.append(np.array([poles * x[-1], rates * x[-1], sizes * size])[:, kept])
    poles, rates, sizes = np.hstack(found)
    return Oscillations(poles, rates.real, sizes.real, delay)

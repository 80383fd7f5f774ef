"""A first guess of the shifts, by sliding each isotherm along its neighbour."""

import itertools

import numpy as np
from numpy.polynomial import Polynomial

from unlaplace._rheology.isotherms import Indices, Samples
from unlaplace._support.checks import Floats

_WIDEST_GAP = 2.0  # decades between the ends of neighbours
_SHORTEST = 0.5  # decades over which they are compared, beyond their ends if need be
_STEP = 0.02
GAIN_SPREAD = 0.25  # of the logarithm of a vertical shift, a priori


class _Outline:
    """A cubic through ln y against log x, which goes on straight beyond the samples."""

    def __init__(self, log_x: Floats, log_y: Floats) -> None:
        self.ends = log_x[0], log_x[-1]
        self.cubic = Polynomial.fit(log_x, log_y, min(3, len(np.unique(log_x)) - 2))
        self.variance = float(np.mean((log_y - self.cubic(log_x)) ** 2)) + 1e-6

    def __call__(self, log_x: Floats) -> Floats:
        inside = np.clip(log_x, *self.ends)
        return self.cubic(inside) + self.cubic.deriv()(inside) * (log_x - inside)


def _clear(samples: Samples, own: Indices) -> Indices:
    """Without those that are lost in the noise, whose size the negative ones tell."""
    y = samples.y[own]
    return own[y > -3 * y.min(initial=0)] if (y < 0).sum() > 1 else own[y > 0]


def _step(pairs: list[tuple[_Outline, _Outline]], vertical: bool) -> float:
    """What to add to the second one's log x."""
    (start, end), (own_start, own_end) = (own.ends for own in pairs[0])
    steps = np.arange(start - own_end - _WIDEST_GAP, end - own_start + _WIDEST_GAP, _STEP)[:, None]
    differences = []
    for first, second in pairs:
        low = np.maximum(first.ends[0], second.ends[0] + steps)
        high = np.minimum(first.ends[1], second.ends[1] + steps)
        points = (low + high) / 2 + np.hypot(high - low, _SHORTEST) * np.linspace(-0.5, 0.5, 15)
        differences.append(first(points) - second(points - steps))
    noise = np.array([first.variance + second.variance for first, second in pairs])
    gain = vertical * np.average(np.mean(differences, axis=2), axis=0, weights=1 / noise)
    squares = np.mean((np.array(differences) - gain[:, None]) ** 2, axis=2)
    # Of steps that do equally well, as on a plateau, the smallest is taken.
    cost = np.log(squares + noise[:, None]).sum(axis=0) + 0.2 * np.abs(steps[:, 0])
    return float(steps[np.argmin(cost + np.abs(gain) / GAIN_SPREAD), 0])


def first_moves(samples: Samples, order: Indices, vertical: bool) -> Floats:
    """What to add to each member's log x. `order` sorts them by temperature."""
    outlines = {}
    for key, own in samples.series(np.isfinite(samples.y)).items():
        clear = _clear(samples, own)
        if len(np.unique(samples.log_x[clear])) > 2:
            outlines[key] = _Outline(samples.log_x[clear], np.log(samples.y[clear]))
    moves = np.zeros(samples.members)
    for j, k in itertools.pairwise(order):
        pairs = [
            (outlines[j, p], outlines[k, p])
            for p in range(samples.sets)
            if (j, p) in outlines and (k, p) in outlines
        ]
        moves[k] = moves[j] + (_step(pairs, vertical) if pairs else 0)
    return moves

"""The points at which a signal was sampled."""

import numpy as np

from unlaplace._checks import Floats
from unlaplace._rounding import FINE, to_bits

_FEWEST_SAMPLES = 4
_WIDEST_RANGE = 1e60


class Axis:
    """Sample points x >= 0, sorted and scaled to end at 1, so that no method sees their unit.

    `skip` leaves out the lowest ones.
    """

    def __init__(self, points: Floats, name: str, skip: int = 0) -> None:
        self.name = name
        self.order = np.argsort(points, kind="stable")
        ordered = points[self.order]
        self.unit = float(ordered.max(initial=0))
        self.x: Floats = to_bits(ordered / (self.unit or 1.0), FINE)
        distinct = len(np.unique(self.x[skip:]))
        if distinct < _FEWEST_SAMPLES:
            raise ValueError(
                f"too few samples: at least {_FEWEST_SAMPLES} different values of {name} are "
                f"needed, and there are {distinct}" + f" after skipping {skip}" * bool(skip)
            )
        used = self.x[skip:]
        self.lowest = float(used[used > 0][0])
        if self.lowest * _WIDEST_RANGE < 1:
            raise ValueError(
                f"{name} spans too many decades: from {self.lowest * self.unit:g} to {self.unit:g}"
            )

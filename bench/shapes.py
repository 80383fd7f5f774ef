"""Test distributions over ln(tau), and how each is sampled.

Those in TUNING were used to choose the constants of the method "auto"; those in HELD_OUT were
not. `listed` says whether a shape is a sum of that method's peaks.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from measure import relative_error

TAU = np.geomspace(1e-3, 3, 100)
U = np.log(TAU)

SAMPLINGS = {  # the times, and the signal-to-noise ratio
    "32 log, SNR 300": (np.geomspace(1e-3, 3, 32), 300),
    "500 even, SNR 100": (np.arange(1, 501) * 2e-3, 100),
    "2000 even, SNR 1000": (np.arange(1, 2001) * 1e-3, 1000),
    "5000 even, SNR 200": (np.arange(1, 5001) * 4e-4, 200),
}


@dataclass(frozen=True)
class Shape:
    name: str
    listed: bool
    amplitude: Any

    def signal(self, time: Any) -> Any:
        return np.exp(-time[:, None] / TAU) @ self.amplitude

    def error(self, amplitude: Any) -> float:
        return relative_error(amplitude, self.amplitude)


def unit(values: Any) -> Any:
    return values / values.sum()


def z(centre: float, width: float) -> Any:
    return (U - np.log(centre)) / width


def normal(centre: float, width: float) -> Any:
    return unit(np.exp(-0.5 * z(centre, width) ** 2))


def line(centre: float) -> Any:
    return unit(1.0 * (np.arange(len(U)) == np.abs(z(centre, 1)).argmin()))


def gumbel(centre: float, width: float) -> Any:
    return unit(np.exp(z(centre, width) - np.exp(np.minimum(z(centre, width), 5))))


def plateau(low: float, high: float, edge: float) -> Any:
    return unit(special.expit(z(low, edge)) * special.expit(-z(high, edge)))


TUNING = [
    Shape("one peak", True, normal(0.05, 0.4)),
    Shape("one narrow peak", True, normal(0.12, 0.12)),
    Shape("two peaks", True, 0.4 * normal(0.012, 0.3) + 0.6 * normal(0.2, 0.3)),
    Shape("close pair", True, 0.5 * normal(0.04, 0.2) + 0.5 * normal(0.12, 0.2)),
    Shape(
        "three peaks",
        True,
        0.3 * normal(0.006, 0.25) + 0.3 * normal(0.04, 0.35) + 0.4 * normal(0.3, 0.2),
    ),
    Shape("small beside large", True, 0.08 * normal(0.015, 0.2) + 0.92 * normal(0.1, 0.3)),
    Shape("skewed short", False, gumbel(0.15, 0.6)),
    Shape("flat top", False, plateau(0.01, 0.2, 0.08)),
    Shape("narrow on broad", True, 0.3 * normal(0.08, 0.12) + 0.7 * normal(0.05, 0.9)),
    Shape("heavy tails", False, unit((1 + z(0.06, 0.5) ** 2) ** -1.5)),
    Shape("one exponential", True, line(0.07)),
]

HELD_OUT = [
    Shape("one broad peak", True, normal(0.06, 0.8)),
    Shape("one fast peak", True, normal(0.015, 0.25)),
    Shape("two unequal peaks", True, 0.7 * normal(0.02, 0.5) + 0.3 * normal(0.3, 0.18)),
    Shape("closer pair", True, 0.6 * normal(0.06, 0.15) + 0.4 * normal(0.15, 0.15)),
    Shape(
        "three even peaks",
        True,
        (normal(0.008, 0.22) + normal(0.05, 0.22) + normal(0.35, 0.22)) / 3,
    ),
    Shape("large beside small", True, 0.95 * normal(0.04, 0.35) + 0.05 * normal(0.4, 0.2)),
    Shape("skewed long", False, gumbel(0.02, -0.55)),
    Shape("box", False, plateau(0.03, 0.3, 0.01)),
    Shape("triangle", False, unit(np.maximum(1 - np.abs(z(0.05, 1.6)), 0))),
    Shape("narrow beside broad", True, 0.25 * normal(0.25, 0.1) + 0.75 * normal(0.03, 0.7)),
    Shape("two skewed peaks", False, 0.5 * gumbel(0.015, 0.35) + 0.5 * gumbel(0.25, 0.3)),
    Shape("two exponentials", True, 0.4 * line(0.02) + 0.6 * line(0.2)),
]

"""Test maps on 48 x 48 bins. Those in TUNING were used to choose the method's constants."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

TAU = np.geomspace(1e-3, 10, 48)
# In decades: the first axis runs down a column.
A, B = np.meshgrid(np.log10(TAU), np.log10(TAU), indexing="ij")
DELAYS, ECHOES = np.geomspace(1e-3, 10, 24), np.arange(1, 2001) * 1e-3


@dataclass(frozen=True)
class Map:
    name: str
    gaussian: bool
    amplitude: Any
    first_kernel: str = "inversion"


def unit(values: Any) -> Any:
    return values / values.sum()


def frame(a: float, b: float, along: float, across: float, degrees: float = 0) -> tuple[Any, Any]:
    c, s = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return (c * (A - a) + s * (B - b)) / along, (c * (B - b) - s * (A - a)) / across


def gauss(*place: float) -> Any:
    return unit(np.exp(-0.5 * np.hypot(*frame(*place)) ** 2))


def student(power: float, *place: float) -> Any:
    return unit((1 + np.hypot(*frame(*place)) ** 2) ** -power)


def cusp(*place: float) -> Any:
    return unit(np.exp(-np.hypot(*frame(*place))))


def disc(edge: float, *place: float) -> Any:
    return unit(special.expit((1 - np.hypot(*frame(*place))) / edge))


def box(*place: float) -> Any:
    return unit(1.0 * (np.abs(frame(*place)).max(axis=0) < 1))


def cone(*place: float) -> Any:
    return unit(np.maximum(1 - np.hypot(*frame(*place)), 0))


def ridge(curve: Any, width: float, envelope: Any) -> Any:
    """Along a = curve(b)."""
    return unit(np.exp(-0.5 * ((A - curve) / width) ** 2) * envelope)


def arc(a: float, b: float, radius: float, width: float, facing: float) -> Any:
    angle = np.arctan2(A - a, B - b) - np.radians(facing)
    return unit(np.exp(-0.5 * ((np.hypot(A - a, B - b) - radius) / width) ** 2 + 2 * np.cos(angle)))


def rock(seed: int) -> Any:
    """Lumpy, along the diagonal, and with no T1 under T2."""
    rng = np.random.default_rng(seed)
    waves = sum(np.cos(p * A + q * B + rng.uniform(0, 7)) for p, q in rng.normal(0, 2.2, (30, 2)))
    return unit(
        gauss(-1, -1.5, 0.75, 0.25, 45) * np.exp(0.18 * waves) * special.expit((A - B) / 0.05)
    )


def between(low: float, high: float, edge: float) -> Any:
    return special.expit((B - low) / edge) * special.expit((high - B) / edge)


TUNING = [
    Map("one peak", True, gauss(-0.8, -1.3, 0.25, 0.2)),
    Map("two peaks", True, 0.4 * gauss(-1.5, -2, 0.15, 0.15) + 0.6 * gauss(-0.3, -0.8, 0.2, 0.15)),
    Map(
        "ridge and peak",
        True,
        0.75 * gauss(-1.2, -1.5, 0.6, 0.13, 45) + 0.25 * gauss(0, -1.6, 0.15, 0.2),
    ),
    Map(
        "exchange",
        True,
        0.4 * gauss(-1.9, -1.9, 0.13, 0.13)
        + 0.4 * gauss(-0.7, -0.7, 0.13, 0.13)
        + 0.1 * gauss(-1.9, -0.7, 0.13, 0.13)
        + 0.1 * gauss(-0.7, -1.9, 0.13, 0.13),
        "decay",
    ),
    Map("box", False, box(-0.9, -1.4, 0.5, 0.4)),
    Map("triangle", False, unit(1.0 * ((A > B + 0.1) & (A < -0.1) & (B > -2.1)))),
    Map("heavy tails", False, student(1.8, -0.7, -1.2, 0.3, 0.18, 45)),
    Map("curved ridge", False, ridge(-1.2 + 0.5 * (B + 1.7) ** 2, 0.12, between(-2.3, -0.4, 0.1))),
    Map(
        "disc and cusp",
        False,
        0.6 * disc(0.05, -1.3, -1.8, 0.4, 0.4) + 0.4 * cusp(-0.1, -0.7, 0.12, 0.12),
    ),
    Map("arc", False, arc(-1, -1.3, 0.7, 0.13, 120), "decay"),
    Map("rock 1", False, rock(1)),
    Map("peak cut by the diagonal", False, unit(gauss(-1.1, -1.2, 0.45, 0.4) * (A >= B))),
]

HELD_OUT = [
    Map("tilted peak", True, gauss(-0.6, -1.1, 0.4, 0.18, 30)),
    Map(
        "close pair",
        True,
        0.5 * gauss(-0.9, -1.5, 0.14, 0.14) + 0.5 * gauss(-0.5, -0.95, 0.16, 0.14),
    ),
    Map(
        "three peaks",
        True,
        0.3 * gauss(-1.8, -2.1, 0.2, 0.15)
        + 0.2 * gauss(-0.4, -1.7, 0.15, 0.2)
        + 0.5 * gauss(-0.1, -0.5, 0.25, 0.15, 45),
    ),
    Map(
        "narrow on broad",
        True,
        0.25 * gauss(-0.6, -0.8, 0.1, 0.1) + 0.75 * gauss(-1.2, -1.5, 0.5, 0.35, 45),
        "decay",
    ),
    Map("tilted slab", False, box(-1, -1.4, 0.9, 0.25, 45)),
    Map("L", False, unit(1.0 * (box(-0.5, -1.4, 0.25, 0.8) + box(-1.1, -1.95, 0.8, 0.25) > 0))),
    Map(
        "two flat tops",
        False,
        0.5 * disc(0.08, -1.5, -1.9, 0.35, 0.3) + 0.5 * disc(0.08, -0.2, -0.8, 0.5, 0.3, 60),
        "decay",
    ),
    Map(
        "two heavy tails",
        False,
        0.45 * student(1.5, -1.4, -1.8, 0.15, 0.15) + 0.55 * student(2, -0.3, -0.7, 0.25, 0.2),
    ),
    Map(
        "S-shaped ridge",
        False,
        ridge(-0.8 + 0.7 * np.tanh(2 * (B + 1.3)), 0.15, between(-2.3, -0.4, 0.08)),
    ),
    Map(
        "hooked ridge",
        False,
        ridge(
            np.logaddexp(2.3 * (B + 0.2), -2.8) / 2.3, 0.1, np.exp(-0.5 * ((B + 1.3) / 0.5) ** 2)
        ),
    ),
    Map("cone", False, cone(-0.9, -1.3, 0.9, 0.6, 20)),
    Map("rock 2", False, rock(2)),
]

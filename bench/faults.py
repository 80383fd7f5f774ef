"""Terms that instruments add and the model lacks, for bench/wrong.py."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import special

from echoes import bloch


@dataclass(frozen=True)
class Setting:
    """A measurement that the model describes, and the number that is asked of it."""

    x: Any
    exact: Any
    kernel: Any  # for the closest fit, with a column of each sign for any offset
    sigma: Callable[[Any], Any]
    asked: str
    truth: float
    options: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Fault:
    name: str
    setting: Setting
    strengths: tuple[float, ...]
    spoilt: Callable[[float], Any]
    ceiling: bool = False  # whether the noise is cut off too


def signed(column: Any) -> Any:
    return np.c_[column, -column]


def echoes(time: Any, sigma: float, offset: bool = False) -> Setting:
    kernel = np.exp(-time[:, None] / np.geomspace(time[0] / 2, 3 * time[-1], 100))
    kernel = np.c_[kernel, signed(offset + 0 * time)]
    exact = 0.3 * np.exp(-time / 20) + 0.7 * np.exp(-time / 80)
    return Setting(
        time,
        exact,
        kernel,
        lambda y: sigma + 0 * y,
        "log_mean",
        20**0.3 * 80**0.7,
        {"offset": offset},
    )


NS = 12.5 / 256 * np.arange(256)
PULSE = np.exp(-0.5 * ((NS - 1.5) / 0.12) ** 2)


def excited(tau: Any) -> Any:
    z, ratio = (NS[:, None] - 1.5) / 0.12, 0.12 / np.atleast_1d(tau)
    return np.exp(ratio * (ratio / 2 - z) + special.log_ndtr(z - ratio))


def earlier(period: float) -> Any:
    tau = np.array([0.8, 3])
    return (np.exp(-(NS[:, None] - 1.5) / tau) / np.expm1(period / tau)).sum(axis=1)


SHIFT = 2 * PULSE - excited([0.8, 3]) @ [1 / 0.8, 1 / 3] * 0.12 * np.sqrt(2 * np.pi)  # the slope
OMEGA = np.geomspace(0.01, 100, 41)


def modes(tau: Any) -> Any:
    x = np.outer(OMEGA, tau)
    return np.r_[x * x / (1 + x * x), x / (1 + x * x)]


LAG = np.geomspace(1e-4, 1e3, 160)  # in ms
TIME, FEW = np.arange(1.0, 501), 10.0 * np.arange(1, 33)
LONG, LEVELLED, SHORT = echoes(TIME, 3e-3), echoes(TIME, 3e-3, offset=True), echoes(FEW, 2e-3)
COUNTS = Setting(
    NS,
    5e3 * excited([0.8, 3]).sum(axis=1) + 5,
    np.c_[excited(np.geomspace(0.035, 7, 80)), signed(1 + 0 * NS), signed(SHIFT)],
    np.sqrt,
    "amplitude_mean",
    1.9,
    {"response": 1e4 * PULSE},
)
SWEEP = Setting(
    OMEGA,
    modes([0.1, 5]) @ [100, 30],
    modes(np.geomspace(3e-4, 3e3, 100)),
    lambda y: 0.01 * np.abs(y),
    "total",
    130,
    {"kernel": "moduli"},
)
LIGHT = Setting(
    LAG,
    0.9 * np.exp(-2 * LAG / 0.5),
    np.c_[np.exp(-LAG[:, None] / np.geomspace(1e-3, 3e3, 100)), signed(1 + 0 * LAG)],
    lambda y: 1e-3 + 0 * y,
    "log_mean",
    0.5,
    {"kernel": "dls", "unit": "ms"},
)
NONE = 0 * OMEGA

FAULTS = [
    Fault("NMR: an offset", LONG, (1e-3, 3e-3, 1e-2, 5e-2), lambda k: LONG.exact + k),
    Fault("NMR: a negative offset", LONG, (5e-4, 1e-3, 3e-3, 3e-2), lambda k: LONG.exact - k),
    Fault(
        "NMR: a rising background",
        LEVELLED,
        (3e-3, 1e-2, 3e-2, 0.1),
        lambda k: LONG.exact + k * TIME / 500,
    ),
    Fault(
        "NMR: a falling background",
        LEVELLED,
        (3e-3, 1e-2, 3e-2, 0.1),
        lambda k: LONG.exact - k * TIME / 500,
    ),
    Fault(
        "NMR: a clipped start",
        LONG,
        (0.95, 0.9, 0.7, 0.4),
        lambda k: np.minimum(LONG.exact, k),
        ceiling=True,
    ),
    Fault(
        "NMR: an amplifier that saturates",
        LONG,
        (0.3, 0.5, 0.8, 1.5),
        lambda k: np.tanh(k * LONG.exact) / k,
    ),
    Fault(
        "NMR: a Gaussian decay",
        LONG,
        (0.1, 0.3, 0.6, 1),
        lambda k: LONG.exact + 0.3 * k * (np.exp(-((TIME / 20) ** 2)) - np.exp(-TIME / 20)),
    ),
    Fault(
        "MRI: stimulated echoes",
        SHORT,
        (170, 160, 150, 120),
        lambda k: np.array([0.3, 0.7]) @ bloch(32, 10, [20, 80], k, np.inf),
    ),
    Fault(
        "MRI: the floor of magnitudes",
        SHORT,
        (5e-3, 1e-2, 2e-2, 5e-2),
        lambda k: np.hypot(SHORT.exact, k),
    ),
    Fault(
        "Lifetimes: earlier pulses",
        COUNTS,
        (25, 20, 16, 12.5),
        lambda k: COUNTS.exact + 5e3 * earlier(k),
    ),
    Fault(
        "Lifetimes: scattered light",
        COUNTS,
        (0.02, 0.05, 0.1, 0.3),
        lambda k: COUNTS.exact + 1e4 * k * PULSE,
    ),
    Fault(
        "Lifetimes: pile-up",
        COUNTS,
        (0.02, 0.05, 0.1, 0.3),
        lambda k: COUNTS.exact * np.exp(-k * COUNTS.exact.cumsum() / COUNTS.exact.sum()),
    ),
    Fault(
        "Moduli: inertia",
        SWEEP,
        (3e-4, 1e-3, 3e-3, 8e-3),
        lambda k: SWEEP.exact - k * np.r_[OMEGA**2, NONE],
    ),
    Fault(
        "Moduli: a dashpot",
        SWEEP,
        (0.01, 0.03, 0.1, 0.3),
        lambda k: SWEEP.exact + k * np.r_[NONE, OMEGA],
    ),
    Fault(
        "Moduli: they disagree",
        SWEEP,
        (0.01, 0.03, 0.1, 0.3),
        lambda k: SWEEP.exact * np.r_[1 + NONE, 1 + k + NONE],
    ),
    Fault(
        "Light: afterpulses",
        LIGHT,
        (0.01, 0.03, 0.1, 1),
        lambda k: LIGHT.exact + k * np.exp(-LAG / 3e-4),
    ),
    Fault(
        "Light: a flowing sample",
        LIGHT,
        (0.1, 0.3, 1, 3),
        lambda k: LIGHT.exact * np.exp(-k * (LAG / 0.5) ** 2),
    ),
]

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


def power_law(low: float, high: float, slope: float) -> Any:
    """With a soft start, and cut off as a polymer's spectrum is."""
    return unit((TAU / high) ** slope * np.exp(-((TAU / high) ** 2) - (low / TAU) ** 3))


def cole_cole(centre: float, alpha: float) -> Any:
    return unit(1 / (np.cosh(alpha * z(centre, 1)) + np.cos(np.pi * alpha)))


def gamma_rates(centre: float, order: float) -> Any:
    return unit(np.exp(-order * (z(centre, 1) + np.exp(-z(centre, 1)))))


def weibull(centre: float, order: float) -> Any:
    return gumbel(centre, 1 / order)


def semicircle(centre: float, width: float) -> Any:
    return unit(np.sqrt(np.maximum(1 - z(centre, width) ** 2, 0)))


def laplace(centre: float, width: float) -> Any:
    return unit(np.exp(-np.abs(z(centre, width))))


def pore_modes(slowest: float, spread: float) -> Any:
    """Diffusion in pores of many sizes: each has modes at 1/n^2 of its slowest time."""
    return unit(sum(gamma_rates(slowest / n**2, spread) / n**2 for n in range(1, 5)))


# Shapes from physics, of which none is on the list.
NATURAL_TUNING = [
    Shape(name, False, amplitude)
    for name, amplitude in {
        "gamma rates": gamma_rates(0.06, 3),
        "Cole-Cole": cole_cole(0.05, 0.85),
        "power law": power_law(0.008, 0.25, 0.5),
        "two Weibull": 0.35 * weibull(0.02, 3) + 0.65 * weibull(0.2, 2.5),
        "semicircle": semicircle(0.04, 1.2),
        "pore modes": pore_modes(0.15, 8),
        "cusp and hump": 0.5 * laplace(0.015, 0.2) + 0.5 * gamma_rates(0.12, 6),
        "narrow Weibull": weibull(0.1, 4),
        "ramp": unit(np.maximum(z(0.01, 1), 0) * (TAU < 0.2)),
    }.items()
]

NATURAL_HELD_OUT = [
    Shape(name, False, amplitude)
    for name, amplitude in {
        "broad Weibull": weibull(0.12, 1.6),
        "two gamma rates": 0.4 * gamma_rates(0.0125, 8) + 0.6 * gamma_rates(0.15, 10),
        "narrow Cole-Cole": cole_cole(0.08, 0.92),
        "falling power law": power_law(0.012, 0.3, -0.3),
        "cusp": laplace(0.05, 0.45),
        "two semicircles": 0.6 * semicircle(0.02, 0.7) + 0.4 * semicircle(0.25, 0.5),
        "narrow pore modes": pore_modes(0.2, 20),
        "Weibull on a wedge": 0.5 * weibull(0.15, 4) + 0.5 * power_law(0.006, 0.1, 0.3),
        "falling ramp": unit(np.maximum(-z(0.3, 1), 0) * (TAU > 0.015)),
    }.items()
]


def havriliak_negami(centre: float, alpha: float, beta: float) -> Any:
    return unit(-((1 + (centre / TAU) ** -alpha * np.exp(1j * np.pi * alpha)) ** -beta).imag)


def stretched(centre: float, beta: float) -> Any:
    """Behind exp(-(t / centre) ** beta), by Zolotarev's integral."""
    angle = (np.arange(400) + 0.5) * np.pi / 400
    a = (np.sin(beta * angle) ** beta / np.sin(angle)) ** (1 / (1 - beta))
    x = np.outer((TAU / centre) ** (beta / (1 - beta)), a * np.sin((1 - beta) * angle))
    return unit((x * np.exp(-x)).sum(axis=1))


def pore_sizes(seed: int) -> Any:
    """A random, lumpy curve under a broad envelope, as rocks have."""
    rng = np.random.default_rng(seed)
    waves = np.cos(np.outer(U, rng.normal(0, 1.4, 30)) + rng.uniform(0, 7, 30)).sum(axis=1)
    envelope = np.exp(-0.5 * z(rng.uniform(0.03, 0.08), rng.uniform(1, 1.4)) ** 2)
    return unit(np.maximum(envelope * np.exp(0.14 * waves) - 0.08, 0))


BROAD_TUNING = [
    Shape(name, False, amplitude)
    for name, amplitude in {
        "Havriliak-Negami 0.8, 0.6": havriliak_negami(0.1, 0.8, 0.6),
        "stretched, 0.55": stretched(0.06, 0.55),
        "broad Cole-Cole": cole_cole(0.05, 0.6),
        **{f"pore sizes {seed}": pore_sizes(seed) for seed in (1, 2, 3, 4)},
    }.items()
]

BROAD_HELD_OUT = [
    Shape(name, False, amplitude)
    for name, amplitude in {
        "Havriliak-Negami 0.7, 0.8": havriliak_negami(0.07, 0.7, 0.8),
        "stretched, 0.7": stretched(0.1, 0.7),
        **{f"pore sizes {seed}": pore_sizes(seed) for seed in (5, 6, 7)},
    }.items()
]


def cole_davidson(slowest: float, beta: float) -> Any:
    """With its singular edge rounded off."""
    return unit(
        -((1 - slowest / TAU + 0.05j) ** -beta).imag * special.expit(-z(1.3 * slowest, 0.1))
    )


def rouse_modes(slowest: float, spread: float) -> Any:
    """Chains of many lengths: each has equal modes at 1/p^2 of its slowest time."""
    return unit(sum(normal(slowest / p**2, spread) for p in range(1, 7)))


def by_chance(seed: int) -> Any:
    """One to three parts, each a beta density, a log-Gaussian field or a clipped one."""
    rng, total = np.random.default_rng([7, seed]), 0 * U
    for share in rng.dirichlet(np.full(rng.integers(1, 4), 3)):
        x = z(np.exp(rng.uniform(np.log(0.012), np.log(0.25))), rng.uniform(0.4, 1.6))
        waves = (
            np.cos(np.outer(x, rng.normal(0, 1.5, 20)) + rng.uniform(0, 7, 20)).sum(axis=1) / 3.2
        )
        a, b = rng.uniform(0.6, 5, 2)
        parts = (
            np.maximum(1 + x, 0) ** a * np.maximum(1 - x, 0) ** b,
            np.exp(waves - 2 * x**2),
            np.maximum(1 + 0.3 * waves - x**2, 0),
        )
        total += share * unit(parts[rng.integers(3)] + 1e-12 * normal(0.05, 1))
    return total


# More shapes from physics, and some that nobody chose.
CHANCE_TUNING = [
    Shape(name, False, amplitude)
    for name, amplitude in {
        "Cole-Davidson": cole_davidson(0.15, 0.5),
        "Rouse modes": rouse_modes(0.3, 0.3),
        "stretched, 0.85": stretched(0.08, 0.85),
        "Schulz": gamma_rates(0.04, 12),
        **{f"by chance {seed}": by_chance(seed) for seed in range(16)},
    }.items()
]

CHANCE_HELD_OUT = [Shape(f"by chance {seed}", False, by_chance(seed)) for seed in range(100, 116)]

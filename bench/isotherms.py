"""Made-up isotherms with known shifts, and the usual way to shift them."""

import itertools
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar

TEMPERATURES = 400.0 + 12 * np.arange(-3, 4)
REFERENCE = 3  # the place of the isotherm that is not shifted
AXES = {
    "moduli": np.geomspace(0.01, 10, 16),
    "decay": np.geomspace(0.1, 100, 25),
    "creep": np.geomspace(0.1, 100, 25),
}


class Material(NamedTuple):
    tau: np.ndarray
    sizes: np.ndarray
    plateau: float
    c1: float
    c2: float

    def shifts(self, temperatures: np.ndarray = TEMPERATURES) -> np.ndarray:
        rise = temperatures - TEMPERATURES[REFERENCE]
        return -self.c1 * rise / (self.c2 + rise)

    def viscosity(self, kernel: str) -> float:
        return self.tau[-1] if kernel == "creep" else self.sizes @ self.tau

    def signal(self, kernel: str, x: np.ndarray, log_shift: float = 0.0) -> np.ndarray:
        tau = self.tau * 10**log_shift
        if kernel == "moduli":
            modes = 1j * np.outer(x, tau)
            return self.plateau + modes / (1 + modes) @ self.sizes
        left = np.exp(-x[:, None] / tau)
        if kernel == "decay":
            return self.plateau + left @ self.sizes
        # The same times, for a compliance whose slower parts are the larger. A melt flows.
        sizes = self.sizes[::-1] / self.sizes.sum()
        return 0.01 + (1 - left) @ sizes + (self.plateau == 0) * x / tau[-1]


def melt(rng: np.random.Generator) -> Material:
    """Entangled chains: a wedge up to the terminal time, and Rouse's modes below it."""
    tau = 10 ** rng.uniform(1.8, 2.6) * np.geomspace(1e-8, 1, 49)
    ratio, entangled = tau / tau[-1], 10 ** rng.uniform(-4, -2.5)
    sizes = ratio ** rng.uniform(0.1, 0.3) + entangled**0.2 * (ratio / entangled) ** -0.6
    return Material(tau, 1e4 * sizes, 0.0, rng.uniform(5, 8), rng.uniform(120, 170))


def solid(rng: np.random.Generator) -> Material:
    """A glass transition, with a faster and weaker relaxation beside it."""
    u = np.linspace(-10, 10, 121)
    main = np.exp(-0.5 * ((u - rng.uniform(-1.5, 0.5)) / rng.uniform(1, 1.8)) ** 2)
    sizes = main + 0.1 * np.exp(-0.5 * ((u + 4) / 2) ** 2)
    sizes *= 1e3 / sizes.sum()
    return Material(10**u, sizes, rng.uniform(3, 30), rng.uniform(9, 13), rng.uniform(120, 150))


def measured(
    material: Material, kernel: str, rng: np.random.Generator, noise: float, floor: float = 0.0
) -> list[tuple[np.ndarray, np.ndarray]]:
    """The `noise` is relative, and the `floor` is a share of each isotherm's largest value."""
    x, all_ = AXES[kernel], []
    for shift in material.shifts():
        y = material.signal(kernel, x, shift)
        real, imaginary = (
            rng.normal(part, np.hypot(noise * part, floor * np.abs(y).max()))
            for part in (y.real, y.imag)
        )
        all_.append((x, real + 1j * imaginary if kernel == "moduli" else real))
    return all_


def mismatch(first: tuple, second: tuple, move: float) -> list[np.ndarray]:
    """For each part, the differences of ln y at either one's samples within the other's range,
    once the second is moved by so many decades along the axis."""
    found = []
    for part in (np.real, np.imag)[: 1 + np.iscomplexobj(first[1])]:
        curves = [
            (np.log10(x[part(y) > 0]) + own, np.log(part(y)[part(y) > 0]))
            for (x, y), own in ((first, 0), (second, move))
        ]
        both = [
            y - np.interp(x, *other, left=np.nan, right=np.nan)
            for (x, y), other in itertools.permutations(curves)
        ]
        found.append((values := np.concatenate(both))[np.isfinite(values)])
    return found


def pairwise_shifts(isotherms: list[tuple], truth: np.ndarray) -> np.ndarray:
    """Each overlaps the last by least squares. It is told each step to within half a decade."""
    sign, steps = 1 if np.iscomplexobj(isotherms[0][1]) else -1, [0.0]
    for pair, true in zip(itertools.pairwise(isotherms), np.diff(truth), strict=True):

        def cost(step: float, pair: tuple = pair) -> float:
            misses = np.concatenate(mismatch(*pair, sign * step))
            return np.mean(misses**2) if len(misses) > 3 else 1e9

        start = min(true + np.linspace(-0.5, 0.5, 20), key=cost)
        steps.append(minimize_scalar(cost, bounds=(start - 0.05, start + 0.05)).x)
    return np.cumsum(steps) - np.cumsum(steps)[REFERENCE]

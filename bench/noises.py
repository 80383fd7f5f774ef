"""Kinds of noise for bench/noise.py. Each makes draws of a signal that starts near 1.

The first seven are those that "auto" has a model for, and the rest are not.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.linalg import toeplitz
from scipy.ndimage import gaussian_filter1d

SIGMA = 3e-3


@dataclass(frozen=True)
class Kind:
    name: str
    draw: Callable[[Any, np.random.Generator], Any]
    covariance: Callable[[Any], Any] | None = None  # for the column "known", where it is Gaussian
    modelled: bool = True


def white(y: Any, sigma: float = SIGMA) -> Any:
    return sigma**2 * np.eye(len(y))


def remembering(y: Any, correlation: float) -> Any:
    return toeplitz(correlation ** np.arange(len(y)))


def gaussian(name: str, covariance: Callable[[Any], Any], modelled: bool = True) -> Kind:
    def draw(y: Any, rng: np.random.Generator) -> Any:
        return y + np.linalg.cholesky(covariance(y)) @ rng.standard_normal(len(y))

    return Kind(name, draw, covariance, modelled)


def odd_and_even(y: Any, rng: np.random.Generator) -> Any:
    return y * (
        1 - rng.uniform(0.02, 0.06) * (-rng.uniform(0.5, 0.9)) ** np.arange(len(y))
    ) + rng.normal(0, SIGMA, len(y))


def spikes(y: Any, rng: np.random.Generator) -> Any:
    noisy = y + rng.normal(0, SIGMA, len(y))
    noisy[rng.choice(len(y), 3, replace=False)] += (
        SIGMA * rng.choice([-1, 1], 3) * rng.uniform(10, 40, 3)
    )
    return noisy


def hum(y: Any, rng: np.random.Generator) -> Any:
    angle = np.linspace(0, 2 * np.pi * rng.uniform(4, 12), len(y)) + rng.uniform(0, 2 * np.pi)
    return y + SIGMA * (np.sin(angle) + rng.standard_normal(len(y)))


def filtered(y: Any, rng: np.random.Generator) -> Any:
    noise = gaussian_filter1d(rng.standard_normal(len(y) + 40), 1.5)[20:-20]
    return y + SIGMA * noise / noise.std()


def smooth_gain(y: Any, rng: np.random.Generator) -> Any:
    gain = gaussian_filter1d(rng.standard_normal(3 * len(y)), len(y) / 25)[len(y) : -len(y)]
    return y * (1 + 0.004 * gain / gain.std()) + rng.normal(0, SIGMA / 2, len(y))


KINDS = [
    gaussian("white", white),
    Kind(
        "counting",
        lambda y, rng: rng.poisson(3000 * y) / 3000,
        lambda y: np.diag((y + 1e-4) / 3000),
    ),
    gaussian("relative", lambda y: np.diag((0.015 * y) ** 2 + 1e-10)),
    gaussian("correlated", lambda y: SIGMA**2 * remembering(y, 0.8)),
    gaussian(
        "wandering gain",
        lambda y: (
            white(y, SIGMA / 3) + 0.004**2 * np.outer(y, y) * remembering(y, np.exp(-10 / len(y)))
        ),
    ),
    Kind("odd and even echoes", odd_and_even),
    Kind("three spikes", spikes),
    Kind("heavy tails", lambda y, rng: y + SIGMA * rng.standard_t(2.5, len(y)), modelled=False),
    Kind("mains hum", hum, modelled=False),
    Kind("low-pass filter", filtered, modelled=False),
    Kind("smooth gain", smooth_gain, modelled=False),
]

"""The paper's three examples, and its noise model.

>>> from unlaplace import examples
>>> example = examples.paper(1)
>>> g, sigma = examples.add_noise(example.g(example.grid.x), 1e-5, seed=0)
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from unlaplace._support import checks as check
from unlaplace._support.checks import Floats
from unlaplace.harmonic import Grid

__all__ = ["Example", "add_noise", "paper"]

_Values = NDArray[Any]


@dataclass(frozen=True)
class Example:
    """A function and its exact transform.

    Attributes
    ----------
    name : str
    grid : Grid
        The paper's grid for it. The samples are at `grid.x`.
    f : callable
        f(t).
    g : callable
        g(s), for real or complex s.
    """

    name: str
    grid: Grid
    f: Callable[[ArrayLike], _Values]
    g: Callable[[ArrayLike], _Values]

    @property
    def c(self) -> float:
        """The shift: exp(-ct) f is square-integrable."""
        return self.grid.c

    def u(self, grid: Grid | None = None) -> Floats:
        """The exact field Re g(x + iy) on `grid`, by default the paper's."""
        grid = grid or self.grid
        return self.g(grid.x + 1j * grid.y[:, None]).real

    def error(self, t: ArrayLike, f: ArrayLike) -> float:
        """The paper's measure of an estimate `f` at `t`: the relative L2 error of exp(-ct) f."""
        damping, exact = np.exp(-self.c * np.asarray(t)), self.f(t)
        return float(np.linalg.norm(damping * (f - exact)) / np.linalg.norm(damping * exact))


def _sine(t: ArrayLike) -> _Values:
    t, frequency = np.asarray(t), math.sqrt(3) / 2
    return np.sin(frequency * t) * np.exp(-t / 2) / frequency


def _sine_transform(s: ArrayLike) -> _Values:
    return 1 / ((np.asarray(s) + 0.5) ** 2 + 0.75)


def _cusp(t: ArrayLike) -> _Values:
    return np.exp(-np.abs(np.asarray(t) - 2.0))


def _cusp_transform(s: ArrayLike) -> _Values:
    s = np.asarray(s) * 1.0
    gap = np.where(s == 1, 1e-30, s - 1)  # expm1 carries the quotient through its limit
    return np.exp(-2 * s) / (s + 1) - math.exp(-2) * np.expm1(-2 * gap) / gap


def _step(t: ArrayLike) -> _Values:
    return np.heaviside(np.asarray(t) - 1.0, 0.5)


def _step_transform(s: ArrayLike) -> _Values:
    return np.exp(-1.0 * np.asarray(s)) / s


def paper(number: int) -> Example:
    """Example `number`: 1 is a damped sine, 2 is exp(-|t - 2|), and 3 is a unit step at t = 1."""
    if number == 1:
        return Example("damped sine", Grid(), _sine, _sine_transform)
    if number == 2:
        return Example("cusp", Grid(), _cusp, _cusp_transform)
    if number == 3:
        return Example("step", Grid(c=0.5, nx=26), _step, _step_transform)
    raise ValueError(f"the paper's examples are 1, 2 and 3, not {number!r}")


def add_noise(
    g: ArrayLike, level: float, seed: int | np.random.Generator | None = None
) -> tuple[Floats, float]:
    """Samples with Gaussian noise, and its standard deviation per sample.

    Parameters
    ----------
    g : array
        Exact samples.
    level : float
        |noise| / |g|, which is met exactly. The paper's 0.001% is 1e-5.
    seed : int or numpy.random.Generator, optional
    """
    exact = check.real_vector(g, "g")
    norm = float(
        check.not_negative(check.real_array(level, "level"), "level") * np.linalg.norm(exact)
    )
    draw = np.random.default_rng(seed).standard_normal(len(exact))
    return exact + norm / np.linalg.norm(draw) * draw, norm / math.sqrt(len(exact))

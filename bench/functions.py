"""Signed test functions with known transforms, and how each is sampled.

Those in TUNING were used to choose the constants of the method "auto"; those in HELD_OUT were
not. `listed` says whether f is, within the samples' reach, a sum of that method's shapes.
"""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy import cos, exp, pi, sin, sqrt
from scipy import special
from scipy.integrate import quad_vec

from unlaplace import examples

Function = Callable[[Any], Any]

T = np.linspace(0, 10, 501)
LEVELS = (1e-6, 1e-4, 1e-2)


@dataclass(frozen=True)
class Pair:
    name: str
    family: str
    listed: bool
    f: Function
    g: Function | None = None  # None: by adaptive quadrature
    c: float = 0.0

    def transform(self, s: Any) -> Any:
        if self.g:
            return self.g(s)
        edges = [0, 0.5, 1, 1.5, 2, 2.5, 3, 4, 5, 10, 100, np.inf]  # they include every kink
        pieces = itertools.pairwise(edges)
        return sum(
            quad_vec(lambda t: self.f(t) * exp(-s * t), *ends, epsrel=1e-12)[0] for ends in pieces
        )

    def error(self, f: Any) -> float:
        """The relative L2 error of exp(-ct) f on T."""
        damping = exp(-self.c * T)
        return float(
            np.linalg.norm(damping * (f - self.f(T))) / np.linalg.norm(damping * self.f(T))
        )

    def samplings(self) -> Iterator[tuple[str, Any]]:
        yield "29 even", np.linspace(self.c, 7, 29)
        yield "200 even", np.linspace(self.c, 10, 200)
        yield "60 log", self.c + np.geomspace(0.02, 30, 60)


def paper(number: int, family: str) -> Pair:
    example = examples.paper(number)
    return Pair(f"paper's {example.name}", family, True, example.f, example.g, example.c)


def after(t: Any, start: float) -> Any:
    return np.maximum(t - start, 0)


TUNING = [
    paper(1, "oscillation"),
    paper(3, "jump"),
    Pair(
        "two exponentials",
        "exponentials",
        True,
        lambda t: exp(-t) + 0.5 * exp(-0.3 * t),
        lambda s: 1 / (s + 1) + 0.5 / (s + 0.3),
    ),
    Pair(
        "rise and fall",
        "exponentials",
        True,
        lambda t: exp(-0.5 * t) - exp(-2 * t),
        lambda s: 1 / (s + 0.5) - 1 / (s + 2),
    ),
    Pair(
        "damped J0",
        "oscillation",
        False,
        lambda t: special.j0(2 * t) * exp(-0.3 * t),
        lambda s: 1 / sqrt((s + 0.3) ** 2 + 4),
    ),
    Pair("chirp", "oscillation", False, lambda t: sin(0.4 * t**2) * exp(-0.7 * t)),
    Pair("Gaussian bump", "bump", True, lambda t: exp(-((t - 3) ** 2) / 1.5)),
    Pair(
        "sech bump", "bump", False, lambda t: 2 * exp(-2 * abs(t - 2)) / (1 + exp(-4 * abs(t - 2)))
    ),
    Pair(
        "half sine",
        "kink",
        False,
        lambda t: sin(pi * t / 4) * (t < 4),
        lambda s: pi / 4 * (1 + exp(-4 * s)) / (s * s + pi**2 / 16),
    ),
    Pair(
        "delayed decay",
        "delay",
        True,
        lambda t: (t >= 1.5) * exp(-after(t, 1.5)),
        lambda s: exp(-1.5 * s) / (s + 1),
    ),
    Pair(
        "delayed rise and fall",
        "delay",
        False,
        lambda t: exp(-0.4 * after(t, 1)) - exp(-3 * after(t, 1)),
        lambda s: exp(-s) * (1 / (s + 0.4) - 1 / (s + 3)),
    ),
    Pair("trapezium", "kink", False, lambda t: np.clip(np.minimum(t, 4 - t), 0, 1)),
    Pair("sawtooth", "jump", False, lambda t: t / 3 * (t < 3)),
    Pair(
        "square-root start",
        "start",
        True,
        lambda t: sqrt(t) * exp(-t),
        lambda s: sqrt(pi) / 2 / (s + 1) ** 1.5,
    ),
    Pair("root start, slow tail", "start", False, lambda t: t**0.3 / (1 + t) ** 3),
    Pair("inverse square", "tail", True, lambda t: 1 / (1 + t) ** 2),
    Pair("Lorentzian", "tail", False, lambda t: 1 / (1 + t * t)),
    Pair("erfc", "bump", False, lambda t: special.erfc(t / 2)),
]

HELD_OUT = [
    paper(2, "kink"),
    Pair("one exponential", "exponentials", True, lambda t: exp(-0.8 * t), lambda s: 1 / (s + 0.8)),
    Pair(
        "three exponentials",
        "exponentials",
        True,
        lambda t: 2 * exp(-3 * t) - 1.5 * exp(-t) + exp(-0.25 * t),
        lambda s: 2 / (s + 3) - 1.5 / (s + 1) + 1 / (s + 0.25),
    ),
    Pair(
        "damped cosine",
        "oscillation",
        True,
        lambda t: cos(2 * t) * exp(-0.4 * t),
        lambda s: (s + 0.4) / ((s + 0.4) ** 2 + 4),
    ),
    Pair(
        "beating sine",
        "oscillation",
        False,
        lambda t: t * sin(1.5 * t) * exp(-0.7 * t),
        lambda s: 3 * (s + 0.7) / ((s + 0.7) ** 2 + 2.25) ** 2,
    ),
    Pair(
        "damped sinc",
        "oscillation",
        False,
        lambda t: np.sinc(2 * t / pi) * exp(-0.2 * t),
        lambda s: np.arctan(2 / (s + 0.2)) / 2,
    ),
    Pair(
        "two bumps",
        "bump",
        True,
        lambda t: exp(-2 * (t - 1.5) ** 2) + 0.6 * exp(-((t - 5) ** 2) / 2),
    ),
    Pair("Rayleigh bump", "bump", False, lambda t: t * exp(-t * t / 6)),
    Pair("raised cosine", "bump", False, lambda t: sin(pi * t / 5) ** 2 * (t < 5)),
    Pair(
        "delayed ramp and decay",
        "delay",
        True,
        lambda t: after(t, 1) * exp(-after(t, 1)),
        lambda s: exp(-s) / (s + 1) ** 2,
    ),
    Pair(
        "delayed cosine",
        "delay",
        False,
        lambda t: (t >= 0.5) * cos(after(t, 0.5)) * exp(-0.5 * after(t, 0.5)),
        lambda s: exp(-s / 2) * (s + 0.5) / ((s + 0.5) ** 2 + 1),
    ),
    Pair("triangle", "kink", True, lambda t: np.maximum(1 - abs(t - 2) / 2, 0)),
    Pair(
        "ramp to a plateau",
        "kink",
        False,
        lambda t: np.minimum(t / 2, 1),
        lambda s: -np.expm1(-2 * s) / (2 * s * s),
        0.5,
    ),
    Pair("box", "jump", True, lambda t: 1.0 * ((t >= 1) & (t < 3))),
    Pair(
        "cut-off decay",
        "jump",
        False,
        lambda t: exp(-0.3 * t) * (t < 2.5),
        lambda s: -np.expm1(-2.5 * (s + 0.3)) / (s + 0.3),
    ),
    Pair(
        "t^1.5 start",
        "start",
        True,
        lambda t: t**1.5 * exp(-0.9 * t),
        lambda s: special.gamma(2.5) / (s + 0.9) ** 2.5,
    ),
    Pair(
        "sine of a root",
        "start",
        False,
        lambda t: sin(2 * sqrt(t)) * exp(-0.4 * t),
        lambda s: sqrt(pi) * exp(-1 / (s + 0.4)) / (s + 0.4) ** 1.5,
    ),
    Pair(
        "Levy front",
        "tail",
        True,
        lambda t: exp(-1 / (t + 1e-9)) / (t + 1e-9) ** 1.5,
        lambda s: sqrt(pi) * exp(-2 * sqrt(s)),
    ),
    Pair("rational tail", "tail", False, lambda t: t / (1 + t**3)),
]


def falling(functions: dict[str, Function]) -> list[Pair]:
    """Smooth functions that fall fast from t = 0, on which Tikhonov is at its best."""
    return [Pair(name, "falling", False, f) for name, f in functions.items()]


TUNING += falling(
    {
        "(1 - t) / (1 + t)^4": lambda t: (1 - t) / (1 + t) ** 4,
        "exp(-2t) / (1 + t)": lambda t: exp(-2 * t) / (1 + t),
        "(1 - 2t) exp(-3t)": lambda t: (1 - 2 * t) * exp(-3 * t),
        "1 / (1 + 2t + t^3)": lambda t: 1 / (1 + 2 * t + t**3),
        "erfcx(t) exp(-t)": lambda t: special.erfcx(t) * exp(-t),
        "cos(t) exp(-t) / (1 + 2t)^2": lambda t: cos(t) * exp(-t) / (1 + 2 * t) ** 2,
    }
)

HELD_OUT += falling(
    {
        "(1 - 2t) / (1 + t)^5": lambda t: (1 - 2 * t) / (1 + t) ** 5,
        "exp(-t) / (1 + 3t)": lambda t: exp(-t) / (1 + 3 * t),
        "(1 - t + t^2) exp(-2.5t)": lambda t: (1 - t + t * t) * exp(-2.5 * t),
        "(2 - t) / (1 + 2t)^4": lambda t: (2 - t) / (1 + 2 * t) ** 4,
    }
)

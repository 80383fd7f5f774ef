"""Transforms from wells, transport, queues, finance, heat and lines, each with 41 times.

A transform takes s and the library that computes it, so that NumPy and mpmath share one formula.
"""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any, NamedTuple

import mpmath
import numpy as np
from numpy import cos, exp, pi, sin, sqrt
from scipy import special as sp

from classic_functions import after, series, waiting_in_md1

NUMPY = SimpleNamespace(
    exp=exp, sqrt=sqrt, log=np.log, cosh=np.cosh, sinh=np.sinh, tanh=np.tanh, besselk=sp.kv
)
Formula = Callable[[Any, Any], Any]


class Practical(NamedTuple):
    name: str
    t: Any
    formula: Formula
    closed: Callable[[Any], Any] | None = None  # f; by default it comes from mpmath
    jumps: tuple[float, ...] = ()

    def g(self, s: Any) -> Any:
        return self.formula(s, NUMPY)

    def f(self, t: Any) -> Any:
        return (self.closed or by_talbot(self.formula))(t)

    @property
    def continuous(self) -> Any:
        return ~np.isclose(self.t[:, None], self.jumps, rtol=1e-9, atol=0).any(axis=1)


def by_talbot(formula: Formula) -> Callable[[Any], Any]:
    """At 20 digits. It needs singularities near the negative axis, and no delay."""

    def one(t: float) -> float:
        with mpmath.workdps(20):
            return float(mpmath.invertlaplace(lambda s: formula(s, mpmath), t)) if t > 0 else 0.0

    return np.vectorize(one)


def switched(name: str, t: Any, steps: dict[float, float], unit: Formula, f: Any = None) -> Any:
    """The response to a source that steps by these amounts at these times."""
    response = f or by_talbot(unit)
    return Practical(
        name,
        t,
        lambda s, m: unit(s, m) * sum(size * m.exp(-at * s) for at, size in steps.items()),
        lambda t: sum(
            size * np.where(t > at, response(np.where(t > at, t - at, 1)), 0)
            for at, size in steps.items()
        ),
    )


def even(first: float, last: float) -> Any:
    return np.linspace(first, last, 41)


def decades(first: float, last: float) -> Any:
    return np.geomspace(first, last, 41)


def dispersed(peclet: float) -> Formula:
    return lambda s, m: m.exp(peclet / 2 * (1 - m.sqrt(1 + 4 * s / peclet)))


def pulse(peclet: float) -> Callable[[Any], Any]:
    return lambda t: sqrt(peclet / 4 / pi / t**3) * exp(-peclet * (1 - t) ** 2 / 4 / t)


def front(peclet: float) -> Callable[[Any], Any]:
    """Ogata and Banks's solution."""

    def f(t: Any) -> Any:
        behind, image = sqrt(peclet / 4 / t) * (1 - t), sqrt(peclet / 4 / t) * (1 + t)
        return (sp.erfc(behind) + exp(-(behind**2)) * sp.erfcx(image)) / 2

    return f


def theis(s: Any, m: Any) -> Any:
    return m.besselk(0, m.sqrt(s)) / s


def with_storage(s: Any, m: Any, storage: float = 100, skin: float = 2) -> Any:
    root = m.sqrt(s)
    face = m.besselk(0, root) / (root * m.besselk(1, root)) + skin
    return face / (s * (1 + storage * s * face))


def call_price(s: Any, m: Any, spot: float = 0.9, rate: float = 0.05, vol: float = 0.3) -> Any:
    """In the time to maturity, for a strike of 1 above the spot."""
    drift = rate - vol**2 / 2
    root = m.sqrt(drift**2 + 2 * vol**2 * (rate + s))
    up, down = (root - drift) / vol**2, (-root - drift) / vol**2
    return (down / (rate + s) - (down - 1) / s) / (up - down) * spot**up


def black_scholes(t: Any, spot: float = 0.9, rate: float = 0.05, vol: float = 0.3) -> Any:
    d = (np.log(spot) + (rate + vol**2 / 2) * t) / (vol * sqrt(t))
    return spot * sp.ndtr(d) - exp(-rate * t) * sp.ndtr(d - vol * sqrt(t))


def busy_period(s: Any, m: Any, load: float = 0.8) -> Any:
    low, high = (1 - load**0.5) ** 2, (1 + load**0.5) ** 2
    return 2 / (s + 1 + load + m.sqrt(s + low) * m.sqrt(s + high))


WELLS = [
    Practical("Theis's well", decades(0.1, 1e5), theis, lambda t: sp.exp1(0.25 / t) / 2),
    Practical(
        "a leaky aquifer", decades(0.1, 1e3), lambda s, m: theis(s + 0.01, m) * (1 + 0.01 / s)
    ),
    Practical("a well with storage and skin", decades(1, 1e6), with_storage),
    Practical(
        "double porosity",
        decades(1, 1e7),
        lambda s, m: m.besselk(0, m.sqrt(s * (0.0475 * s + 1e-4) / (0.95 * s + 1e-4))) / s,
    ),
    switched(
        "pumping and recovery", even(1, 41), {0: 1, 10: -1}, theis, lambda t: sp.exp1(0.25 / t) / 2
    ),
]
TRANSPORT = [
    Practical("a front, Pe 10", even(0.05, 3), lambda s, m: dispersed(10)(s, m) / s, front(10)),
    Practical("a front, Pe 300", even(0.05, 3), lambda s, m: dispersed(300)(s, m) / s, front(300)),
    Practical("a pulse, Pe 1,000", even(0.5, 1.5), dispersed(1000), pulse(1000)),
    switched(
        "a source that stops, Pe 100",
        even(0.1, 4),
        {0: 1, 1.2: -1},
        lambda s, m: dispersed(100)(s, m) / s,
        front(100),
    ),
    Practical(
        "a fracture in porous rock",
        decades(0.5, 1e3),
        lambda s, m: m.exp(-s - 0.5 * m.sqrt(s)),
        after(1, lambda u: exp(-1 / (16 * u)) / (4 * sqrt(pi * u**3))),
    ),
    Practical(
        "mobile and immobile water",
        decades(0.1, 100),
        lambda s, m: dispersed(20)(s + 0.5 * s / (s + 0.25), m),
    ),
]
QUEUES = [
    Practical(
        "the busy period of M/M/1",
        decades(0.01, 300),
        busy_period,
        lambda t: sp.i1e(2 * 0.8**0.5 * t) * exp(-((1 - 0.8**0.5) ** 2) * t) / (0.8**0.5 * t),
    ),
    Practical(
        "the wait in M/D/1",
        even(0.3, 15),
        lambda s, m: 0.3 / (s + 0.7 / 2.2 * (m.exp(-2.2 * s) - 1)),
        waiting_in_md1,
    ),
    Practical(
        "an empty M/M/1", decades(0.1, 1e3), lambda s, m: 1 / (s + 0.8 - 0.8 * busy_period(s, m))
    ),
    Practical(
        "renewals of 20 stages",
        even(0.2, 6),
        lambda s, m: 1 / ((1 + s / 20) ** 20 - 1),
        series(
            lambda n, t: 20 * exp((20 * n + 19) * np.log(20 * t) - 20 * t - sp.gammaln(20 * n + 20))
        ),
    ),
]
FINANCE = [
    Practical("a European call", decades(0.02, 10), call_price, black_scholes),
    Practical(
        "a firm's default",
        even(0.25, 30),
        lambda s, m: m.exp(-0.5 * (0.02 + m.sqrt(0.0004 + 0.08 * s)) / 0.04) / s,
    ),
    Practical(
        "ruin with gamma claims",
        even(0.5, 60),
        lambda s, m: 1 / s - 0.2 / (1.2 * s - 1 + (1 + 2 * s) ** -0.5),
    ),
    Practical(
        "a growing annuity",
        even(1, 80),
        lambda s, m: 1 / ((s - 0.07) * (s - 0.02)),
        lambda t: (exp(0.07 * t) - exp(0.02 * t)) / 0.05,
    ),
]
HEAT = [
    Practical("a slab's far face", decades(0.01, 10), lambda s, m: 1 / (s * m.cosh(m.sqrt(s)))),
    Practical(
        "a cooled surface",
        decades(1e-3, 1e3),
        lambda s, m: 1 / (s * (1 + m.sqrt(s))),
        lambda t: 1 - sp.erfcx(sqrt(t)),
    ),
    switched(
        "a heater that is switched off",
        even(0.1, 4.1),
        {0: 1, 1.53: -1},
        lambda s, m: s**-1.5,
        lambda t: 2 * sqrt(t / pi),
    ),
    Practical(
        "a coating on a substrate",
        decades(0.01, 100),
        lambda s, m: (1 + 3 * m.tanh(m.sqrt(s))) / (m.sqrt(s) * (3 + m.tanh(m.sqrt(s)))),
    ),
    Practical(
        "daily heat in the ground",
        even(0.1, 5),
        lambda s, m: m.exp(-m.sqrt(s)) * 2 * pi / (s * s + 4 * pi**2),
        lambda t: (
            exp(-0.25 / t)
            * sum(sp.erfcx(0.5 / sqrt(t) + k * sqrt(2j * pi * t)) for k in (-1, 1)).imag
            / 2
        ),
    ),
]
LINES = [
    Practical(
        "a cable's skin effect",
        even(0.5, 6),
        lambda s, m: m.exp(-2 * s - 0.3 * m.sqrt(s)) / s,
        after(2, lambda u: sp.erfc(0.15 / sqrt(u))),
    ),
    Practical(
        "a mismatched line",
        even(0.25, 10.25),
        lambda s, m: m.exp(-s) / (s * (1 + 0.6 * m.exp(-2 * s))),
        series(lambda n, t: (-0.6) ** n * (t > 2 * n + 1)),
        (1, 3, 5, 7, 9),
    ),
    Practical(
        "a lossy line",
        even(0.2, 9),
        lambda s, m: m.exp(-m.sqrt(s) * m.sqrt(s + 1)) / (m.sqrt(s) * m.sqrt(s + 1)),
        after(1, lambda u: exp(-(u + 1) / 2) * sp.i0(sqrt(u * (u + 2)) / 2)),
    ),
    Practical(
        "a circuit that rings 60 times",
        even(0.3, 20),
        lambda s, m: 361.01 / (s * ((s + 0.1) ** 2 + 361)),
        lambda t: 1 - exp(-t / 10) * (cos(19 * t) + sin(19 * t) / 190),
    ),
    switched(
        "a ramp into an RC filter",
        even(0.1, 4.1),
        {0: 1, 1: -1},
        lambda s, m: 1 / (s * s * (1 + 0.3 * s)),
        lambda t: t + 0.3 * np.expm1(-t / 0.3),
    ),
    Practical(
        "a square wave into an RC filter",
        even(0.2, 8.2),
        lambda s, m: 1 / (s * (1 + m.exp(-s)) * (1 + 0.5 * s)),
        series(lambda n, t: -((-1.0) ** n) * np.expm1(-2 * np.maximum(t - n, 0))),
    ),
]
THIRTY = WELLS + TRANSPORT + QUEUES + FINANCE + HEAT + LINES

# The bands were checked on these too.
OTHERS = [
    Practical(
        "a slug test",
        decades(0.01, 1e3),
        lambda s, m: (
            1
            / (
                s
                + 2
                * m.sqrt(0.01 * s)
                * m.besselk(1, m.sqrt(0.01 * s))
                / m.besselk(0, m.sqrt(0.01 * s))
            )
        ),
    ),
    Practical(
        "a well beside a river",
        decades(0.1, 1e4),
        lambda s, m: theis(s, m) - 100 * theis(100 * s, m),
        lambda t: (sp.exp1(0.25 / t) - sp.exp1(25 / t)) / 2,
    ),
    switched(
        "a step-drawdown test",
        decades(0.3, 300),
        {0: 1, 20: 1, 40: 1, 60: -3},
        theis,
        lambda t: sp.exp1(0.25 / t) / 2,
    ),
    Practical(
        "a front, Pe 5,000", even(0.8, 1.3), lambda s, m: dispersed(5000)(s, m) / s, front(5000)
    ),
    Practical(
        "a pulse that decays, Pe 200",
        decades(0.1, 10),
        lambda s, m: dispersed(200)(s + 0.7, m),
        lambda t: exp(-0.7 * t) * pulse(200)(t),
    ),
    Practical(
        "two flow paths",
        even(0.2, 5),
        lambda s, m: 0.7 * dispersed(150)(s, m) + 0.3 * dispersed(400)(2.5 * s, m),
        lambda t: 0.7 * pulse(150)(t) + 0.12 * pulse(400)(t / 2.5),
    ),
    Practical(
        "80 tanks in series",
        even(0.3, 2),
        lambda s, m: (1 + s / 80) ** -80 / s,
        lambda t: sp.gammainc(80, 80 * t),
    ),
    Practical(
        "a sum of three uniform times",
        even(0.1, 4.1),
        lambda s, m: ((1 - m.exp(-s)) / s) ** 3,
        lambda t: sum(c * np.maximum(t - k, 0) ** 2 for k, c in enumerate([1, -3, 3, -1])) / 2,
    ),
    Practical(
        "reflected Brownian motion",
        decades(0.01, 30),
        lambda s, m: 2 / (s * (1 + m.sqrt(1 + 2 * s))),
    ),
    Practical(
        "a call far out of the money",
        decades(0.05, 20),
        lambda s, m: call_price(s, m, 0.5, 0.03, 0.15),
        lambda t: black_scholes(t, 0.5, 0.03, 0.15),
    ),
    Practical(
        "a laser flash", even(0.01, 1), lambda s, m: 1 / (m.sqrt(s + 0.2) * m.sinh(m.sqrt(s + 0.2)))
    ),
    Practical("a fractional relaxation", decades(1e-3, 1e3), lambda s, m: 1 / (s + s**0.3)),
    Practical(
        "an unstable loop",
        even(0.5, 40),
        lambda s, m: 2 / ((s - 0.3) ** 2 + 4),
        lambda t: exp(0.3 * t) * sin(2 * t),
    ),
    switched(
        "mains that are switched on",
        even(0.011, 0.5),
        {0.1: 1},
        lambda s, m: 314 / ((s * s + 314**2) * (s + 40)),
        lambda t: (314 * (exp(-40 * t) - cos(314 * t)) + 40 * sin(314 * t)) / (314**2 + 1600),
    ),
    Practical(
        "a waveguide",
        even(0.5, 20),
        lambda s, m: m.exp(-3 * m.sqrt(s * s + 4)) / m.sqrt(s * s + 4),
        after(3, lambda u: sp.j0(2 * sqrt(u * (u + 6)))),
    ),
    switched(
        "three doses",
        even(0.5, 48),
        {0: 1, 12: 1, 24: 1},
        lambda s, m: 1 / ((s + 1.5) * (s + 0.1)),
        lambda t: (exp(-0.1 * t) - exp(-1.5 * t)) / 1.4,
    ),
]

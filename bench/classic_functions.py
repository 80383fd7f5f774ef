"""Transforms in closed form, with their functions at t = 0.5, 1, ..., 15."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy import cos, exp, log, pi, sin, sqrt
from scipy import integrate
from scipy import special as sp

T = 0.5 * np.arange(1, 31)


class Classic(NamedTuple):
    name: str
    g: Callable[[Any], Any]
    f: Callable[[Any], Any]
    jumps: tuple[float, ...] = ()  # where f has no one value, and is not scored

    @property
    def scored(self) -> Any:
        return ~np.isin(T, self.jumps)


def series(term: Callable[[Any, Any], Any], count: int = 200) -> Callable[[Any], Any]:
    return lambda t: term(np.arange(count)[:, None], t).sum(axis=0)


def integral(integrand: Callable[[float], float]) -> Callable[[Any], Any]:
    return np.vectorize(lambda t: integrate.quad(integrand, 0, t, epsabs=1e-14, epsrel=1e-12)[0])


def after(delay: float, f: Callable[[Any], Any]) -> Callable[[Any], Any]:
    return lambda t: np.where(t > delay, f(np.abs(t - delay)), 0)


def waiting_in_md1(t: Any, load: float = 0.7) -> Any:
    """Erlang's formula, for services that last 2.2."""
    late = load * (np.arange(8)[:, None] - t / 2.2)
    terms = late ** np.arange(8)[:, None] * exp(-late) / sp.factorial(np.arange(8))[:, None]
    return (1 - load) * (terms * (late <= 0)).sum(axis=0)


# Davies and Martin, J. Comput. Phys. 33 (1979) 1.
SIXTEEN = [
    Classic("J0(t)", lambda s: 1 / sqrt(s * s + 1), sp.j0),
    Classic(
        "cos(2√t) / √(πt)",
        lambda s: exp(-1 / s) / sqrt(s),
        lambda t: cos(2 * sqrt(t)) / sqrt(pi * t),
    ),
    Classic("exp(-t/2)", lambda s: 1 / (s + 0.5), lambda t: exp(-t / 2)),
    Classic("exp(-t/5) sin t", lambda s: 1 / ((s + 0.2) ** 2 + 1), lambda t: exp(-t / 5) * sin(t)),
    Classic("1", lambda s: 1 / s, np.ones_like),
    Classic("t", lambda s: 1 / s**2, lambda t: t),
    Classic("t exp(-t)", lambda s: 1 / (s + 1) ** 2, lambda t: t * exp(-t)),
    Classic("sin t", lambda s: 1 / (s * s + 1), sin),
    Classic("1 / √(πt)", lambda s: 1 / sqrt(s), lambda t: 1 / sqrt(pi * t)),
    Classic("a step at 5", lambda s: exp(-5 * s) / s, lambda t: 1.0 * (t > 5), (5,)),
    Classic("-0.577… - ln t", lambda s: log(s) / s, lambda t: -np.euler_gamma - log(t)),
    Classic(
        "a square wave",
        lambda s: 1 / (s * (1 + exp(-s))),
        lambda t: 1.0 * (t % 2 < 1),
        tuple(range(16)),
    ),
    Classic("t cos t", lambda s: (s * s - 1) / (s * s + 1) ** 2, lambda t: t * cos(t)),
    Classic(
        "(exp(-t/4) - exp(-t/2)) / √(4πt³)",
        lambda s: sqrt(s + 0.5) - sqrt(s + 0.25),
        lambda t: (exp(-t / 4) - exp(-t / 2)) / sqrt(4 * pi * t**3),
    ),
    Classic(
        "2 exp(-4/t) / √(πt³)",
        lambda s: exp(-4 * sqrt(s)),
        lambda t: 2 * exp(-4 / t) / sqrt(pi * t**3),
    ),
    Classic("sin(t) / t", lambda s: np.arctan(1 / s), lambda t: sin(t) / t),
]

OTHERS = [
    Classic("Theis's well", lambda s: 2 * sp.k0(sqrt(s)) / s, lambda t: sp.exp1(0.25 / t)),
    Classic(
        "a leaky aquifer",
        lambda s: 2 * sp.k0(sqrt(s + 0.2)) / s,
        integral(lambda u: exp(-0.25 / u - 0.2 * u) / u),
    ),
    Classic(
        "a tracer's front",
        lambda s: exp(5 - sqrt(25 + 50 * s)) / s,
        lambda t: (sp.erfc((5 - t) / sqrt(2 * t)) + exp(10) * sp.erfc((5 + t) / sqrt(2 * t))) / 2,
    ),
    Classic(
        "the busy period of M/M/1",
        lambda s: 2 / (s + 1.64 + sqrt((s + 1.64) ** 2 - 2.56)),
        lambda t: exp(-1.64 * t) * sp.i1(1.6 * t) / (0.8 * t),
    ),
    Classic(
        "the wait in M/D/1", lambda s: 0.3 / (s + 0.7 / 2.2 * np.expm1(-2.2 * s)), waiting_in_md1
    ),
    Classic(
        "renewals of Erlang's",
        lambda s: 1 / (s * s * (s * s + 3 * s + 3)),
        lambda t: (
            (t - 1 + exp(-1.5 * t) * (cos(sqrt(0.75) * t) + sin(sqrt(0.75) * t) / sqrt(3))) / 3
        ),
    ),
    Classic(
        "a heated slab",
        lambda s: 1 / (s * np.cosh(3 * sqrt(s))),
        series(lambda n, t: 2 * (-1.0) ** n * sp.erfc(1.5 * (2 * n + 1) / sqrt(t))),
    ),
    Classic(
        "a finite Warburg element",
        lambda s: np.tanh(2 * sqrt(s)) / sqrt(s),
        series(lambda n, t: exp(-t * (pi * (2 * n + 1) / 4) ** 2)),
    ),
    Classic(
        "a ringing circuit",
        lambda s: 4.01 / (s * ((s + 0.1) ** 2 + 4)),
        lambda t: 1 - exp(-t / 10) * (cos(2 * t) + sin(2 * t) / 20),
    ),
    Classic(
        "a driven resonance",
        lambda s: 1 / (s * s + 0.64) ** 2,
        lambda t: (sin(0.8 * t) - 0.8 * t * cos(0.8 * t)) / 1.024,
    ),
    Classic(
        "a mass in a chain",
        lambda s: (2 / (sqrt(s * s + 4) + s)) ** 2 / sqrt(s * s + 4),
        lambda t: sp.jv(2, 2 * t),
    ),
    Classic(
        "a chain of decays",
        lambda s: 1 / ((s + 0.05) * (s + 0.3) * (s + 2)),
        lambda t: exp(-t / 20) / 0.4875 - exp(-0.3 * t) / 0.425 + exp(-2 * t) / 3.315,
    ),
    Classic(
        "Andrade's creep",
        lambda s: 1 / s + sp.gamma(4 / 3) / s ** (4 / 3) + 0.1 / s**2,
        lambda t: 1 + np.cbrt(t) + t / 10,
    ),
    Classic(
        "an infusion",
        lambda s: -np.expm1(-4.2 * s) / (s * (s + 0.3)),
        lambda t: (after(4.2, lambda u: np.expm1(-0.3 * u))(t) - np.expm1(-0.3 * t)) / 0.3,
    ),
    Classic(
        "Fresnel's integral",
        lambda s: 1 / (s * sqrt(2 * (s * s + 1) * (sqrt(s * s + 1) + s))),
        integral(lambda u: sin(u) / sqrt(pi * u)),
    ),
    Classic(
        "a triangular wave",
        lambda s: np.tanh(1.6 * s) / s**2,
        lambda t: 3.2 - np.abs(t % 6.4 - 3.2),
    ),
]

# Only these are tuned on.
TUNING = [
    Classic(
        "J1(1.3t)",
        lambda s: 1.3 / (sqrt(s * s + 1.69) * (sqrt(s * s + 1.69) + s)),
        lambda t: sp.j1(1.3 * t),
    ),
    Classic("J0(3√t)", lambda s: exp(-2.25 / s) / s, lambda t: sp.j0(3 * sqrt(t))),
    Classic("erfc(1 / √t)", lambda s: exp(-2 * sqrt(s)) / s, lambda t: sp.erfc(1 / sqrt(t))),
    Classic("erfcx(√t)", lambda s: 1 / (s + sqrt(s)), lambda t: sp.erfcx(sqrt(t))),
    Classic("t^1.5", lambda s: sp.gamma(2.5) / s**2.5, lambda t: t**1.5),
    Classic("0.5 + cos 2t", lambda s: 0.5 / s + s / (s * s + 4), lambda t: 0.5 + cos(2 * t)),
    Classic("t³ exp(-t/2)", lambda s: 6 / (s + 0.5) ** 4, lambda t: t**3 * exp(-t / 2)),
    Classic("(1 - exp(-t)) / t", lambda s: np.log1p(1 / s), lambda t: -np.expm1(-t) / t),
    Classic(
        "a rectified sine",
        lambda s: 1 / ((s * s + 1) * np.tanh(pi * s / 2)),
        lambda t: np.abs(sin(t)),
    ),
    Classic("a late ramp", lambda s: exp(-2.2 * s) / s**2, after(2.2, lambda u: u)),
    Classic(
        "a late Bessel",
        lambda s: exp(-1.2 * s) / sqrt(s * s + 0.49),
        after(1.2, lambda u: sp.j0(0.7 * u)),
    ),
    Classic(
        "two tones",
        lambda s: s / (s * s + 0.36) + 0.85 / (s * s + 2.89),
        lambda t: cos(0.6 * t) + sin(1.7 * t) / 2,
    ),
    Classic(
        "1 / (1 + t)",
        lambda s: exp(np.minimum(s, 600)) * sp.exp1(np.where(s < 600, s, np.nan)),
        lambda t: 1 / (1 + t),
    ),
    Classic("Si(1.5t)", lambda s: np.arctan(1.5 / s) / s, lambda t: sp.sici(1.5 * t)[0]),
    Classic("exp(-t) I0(t)", lambda s: 1 / sqrt(s * (s + 2)), sp.i0e),
    Classic(
        "a sawtooth",
        lambda s: 1 / s**2 - 3.3 * exp(-3.3 * s) / (s * -np.expm1(-3.3 * s)),
        lambda t: t % 3.3,
    ),
    Classic(
        "t² sin 0.7t",
        lambda s: 1.4 * (3 * s * s - 0.49) / (s * s + 0.49) ** 3,
        lambda t: t * t * sin(0.7 * t),
    ),
    Classic("(1 - cos t) / t", lambda s: np.log1p(1 / s**2) / 2, lambda t: (1 - cos(t)) / t),
    Classic("exp(-t²/16)", lambda s: 2 * sqrt(pi) * sp.erfcx(2 * s), lambda t: exp(-t * t / 16)),
    Classic("a staircase", lambda s: 1 / (s * -np.expm1(-2.7 * s)), lambda t: 1 + t // 2.7),
    Classic(
        "ln²t", lambda s: ((log(s) + np.euler_gamma) ** 2 + pi**2 / 6) / s, lambda t: log(t) ** 2
    ),
    Classic(
        "cos(t) / √t",
        lambda s: sqrt(pi / 2 * (sqrt(s * s + 1) + s) / (s * s + 1)),
        lambda t: cos(t) / sqrt(t),
    ),
]

"""Rules for choosing beta, the mollifier's width.

`rule=` takes the name of a function here, or any function `(delta, order) -> beta`, such as
`functools.partial(rules.power, theta=0.8)`. It is called with g scaled to norm 1, so that delta
is |noise| / |g| and beta does not depend on units. For a mollifier that is given as a symbol, the
rule's beta is divided by that symbol's width, so that it smooths as the named kernel of its order.
"""

from __future__ import annotations

import math
from collections.abc import Callable

from unlaplace._support import checks as check
from unlaplace._support.native import core

__all__ = ["calibrated", "morozov", "order_optimal", "power"]

TAU, Q, BETA0 = 1.01, 0.98, 10.0

Rule = Callable[[float, float], float]


def morozov(
    residual: Callable[[float], float],
    delta: float,
    *,
    tau: float = TAU,
    q: float = Q,
    beta0: float = BETA0,
    lowest: float = 1e-12,
) -> float:
    """The largest beta = beta0 q^k with residual(beta) <= tau delta (paper, section 5.3).

    The paper walks down the lattice. This finds the same point in at most 12 calls, if the
    residual does not fall as beta grows and the lattice has at most 4,095 points.

    Parameters
    ----------
    residual : callable
        The norm of the residual at a given beta.
    delta : float
        The norm of the noise.
    tau, q, beta0 : float
        The safety factor, and the lattice.
    lowest : float
        Where the lattice ends. If the bound is not met by then, this raises ValueError.
    """
    start = math.sqrt(check.positive(lowest, "lowest") * check.positive(beta0, "beta0"))
    search = core.MorozovSearch(
        core.Morozov(tau, q, beta0), core.Discrepancy(delta, math.inf, start, lowest)
    )
    while (beta := search.next()) is not None:
        search.report(value := residual(beta))
        if not search.bound_met:
            raise ValueError(
                f"no beta meets Morozov's bound of {tau * delta:.3g}: "
                f"the residual is {value:.3g} at beta = {beta:.3g}"
            )
    return search.beta


def _numbers(**named: float) -> list[float]:
    return [check.number(value, name) for name, value in named.items()]


def order_optimal(delta: float, order: float = 1.0, *, rho: float = 1.0, p: float = 1.0) -> float:
    """beta = (Theta_p^-1(delta / rho))^(1 / 2s), where Theta_p(t) = sqrt(t) / (-ln t)^p.

    If Vf lies in H^p, the error then falls like (-ln delta)^-p, which is the best possible order
    (paper, theorem 4.1).

    Parameters
    ----------
    delta : float
        The norm of the noise.
    order : float
        s, the mollifier's order: 1 for Cauchy, 2 for Gauss.
    rho : float
        The norm of w in the source condition f = (-ln(L*L / pi e))^-p w.
    p : float
        The smoothness of Vf.
    """
    return core.order_optimal(*_numbers(delta=delta, order=order, rho=rho, p=p))


def power(delta: float, order: float = 1.0, *, c: float = 1.0, theta: float = 0.5) -> float:
    """beta = c delta^(theta / s), which has the same order without knowing p (corollary 4.1).

    Parameters
    ----------
    delta : float
        The norm of the noise.
    order : float
        s, the mollifier's order.
    c : float
        Any positive constant.
    theta : float
        Strictly between 0 and 1.
    """
    return core.power(*_numbers(delta=delta, order=order, c=c, theta=theta))


def calibrated(delta: float, order: float = 1.0) -> float:
    """beta = sqrt(6e-7^2 + (1.8e-3 delta)^2), for the harmonic method with s spanning 7.

    Noise enters that method's solution like delta / beta, so beta follows delta down, until the
    grid's own errors take over. The constants are measured: see docs/paper.md.

    Parameters
    ----------
    delta : float
        The norm of the noise, over that of g.
    order : float
        Must be 1, since the constants are those of Cauchy's kernel.
    """
    return core.calibrated(*_numbers(delta=delta, order=order))


NAMES = ("morozov", "order_optimal", "power", "calibrated")


def resolve(rule: str | Rule | None, method: str) -> Rule | None:
    """A checked a-priori rule, or None for Morozov's."""
    if rule in (None, morozov, "morozov"):
        return None
    function: Rule = rule if callable(rule) else globals()[check.choice(str(rule), "rule", NAMES)]
    if function is calibrated and method != "harmonic":
        raise ValueError("the rule 'calibrated' is for the harmonic method alone")
    # Even exact data carry their rounding.
    return lambda delta, order: check.positive(
        function(max(delta, 1e-15), order), "the rule's beta"
    )

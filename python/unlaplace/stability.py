"""How much the real axis says about f: the paper's two stability bounds.

Both are worst cases over all functions of a given size, and so show how slowly the error can
fall as the noise does. docs/paper.md discusses their proofs.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from unlaplace._support import checks as check
from unlaplace._support.checks import Floats

__all__ = ["global_bound", "harmonic_measure", "two_constants_bound"]


def _sizes(epsilon: ArrayLike, bound: ArrayLike) -> tuple[Floats, Floats]:
    """epsilon / M, and M."""
    small = check.not_negative(check.real_array(epsilon, "epsilon"), "epsilon")
    large = check.real_array(bound, "M")
    if not (large > 0).all():
        raise ValueError(f"M must be positive, but holds {large.min():g}")
    if (small > large).any():
        raise ValueError(
            f"epsilon must not exceed M, but their ratio reaches {(small / large).max():g}"
        )
    return small / large, large


def _shift(c: float) -> float:
    return float(check.not_negative(np.array(check.number(c, "c")), "c"))


def global_bound(epsilon: ArrayLike, M: ArrayLike, c: float = 0.0) -> Any:
    """2 (3 + c) M / |ln(epsilon / M)|^(1/4), which bounds the L2 norm of exp(-(c + 1) t) f.

    This is the paper's theorem 2.1. It assumes c >= 0, that f is absolutely continuous with
    f(0) = 0, and 0 <= epsilon < M. Mind the weight: the norm of exp(-ct) f is not bounded by it.
    It says more than the trivial bound M / sqrt(2) only once epsilon / M is below exp(-5184).

    Parameters
    ----------
    epsilon : float or array
        At least the largest |g(s)| for real s > c.
    M : float or array
        At least the integral of exp(-ct) (|f| + |f'|).
    c : float
        The shift.
    """
    ratio, size = _sizes(epsilon, M)
    if (ratio == 1).any():
        raise ValueError("epsilon must be below M, or the bound is infinite")
    with np.errstate(divide="ignore"):
        return 2 * (3 + _shift(c)) * size / np.abs(np.log(ratio)) ** 0.25


def harmonic_measure(z: ArrayLike, c: float = 0.0) -> Any:
    """w(z) = 1 - (2 / pi) |arg(z - c)|: 1 on the real axis beyond c, and 0 on the line Re z = c.

    It is harmonic in each of the two quadrants between them.

    Parameters
    ----------
    z : complex or array
        With Re z >= c, and other than c itself.
    c : float
        The half-plane's edge, not negative.
    """
    points = check.numeric(z, "z")
    check.require_finite(points, "z")
    shifted = points.astype(complex) - _shift(c)
    if (shifted.real < 0).any() or (shifted == 0).any():
        raise ValueError(
            f"z must lie in the half-plane Re z >= c = {c:g}, and not at its corner z = c"
        )
    return 1 - 2 / np.pi * np.abs(np.angle(shifted))


def two_constants_bound(z: ArrayLike, epsilon: ArrayLike, M: ArrayLike, c: float = 0.0) -> Any:
    """M (epsilon / M)^w(z), which bounds |F(z)|, with w the `harmonic_measure`.

    This is the paper's theorem A.1. It assumes that F is holomorphic on Re z > c, and that
    0 <= epsilon <= M.

    Parameters
    ----------
    z : complex or array
        With Re z >= c, and other than c itself.
    epsilon : float or array
        At least the largest |F(s)| for real s > c.
    M : float or array
        At least the largest |F| on the half-plane.
    c : float
        The half-plane's edge, not negative.
    """
    ratio, size = _sizes(epsilon, M)
    return size * ratio ** harmonic_measure(z, c)

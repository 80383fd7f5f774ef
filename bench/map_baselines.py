"""What maps are compared with. Each takes the true kernels and noise."""

from typing import Any

import numpy as np
from scipy import linalg

from baselines import quiet


def _dual(kernel: Any, y: Any, alpha: float, c: Any) -> tuple[Any, Any]:
    """Newton's method on the dual. Returns its solution, and the inverse factor of its Hessian."""

    def value(c: Any, f: Any) -> float:
        return 0.5 * (f @ f + alpha * c @ c) - y @ c

    u = c @ kernel
    for _ in range(100):
        active = kernel[:, u > 0]
        factor = linalg.cholesky(active @ active.T + alpha * np.eye(len(y)), check_finite=False)
        gradient = active @ u[u > 0] + alpha * c - y
        step = linalg.cho_solve((factor, False), gradient, check_finite=False)
        change, length, before = step @ kernel, 1.0, value(c, u[u > 0])
        while (
            value(c - length * step, np.maximum(u - length * change, 0)) > before and length > 1e-9
        ):
            length /= 2
        c, u = c - length * step, u - length * change
        if length == 1 and np.linalg.norm(change[u > 0]) < 1e-2 * np.linalg.norm(u[u > 0]):
            break
    return c, linalg.lapack.dtrtri(factor)[0]


def brd(first: Any, second: Any, signal: Any, sigma: float) -> Any:
    """Non-negative Tikhonov by Butler, Reeds and Dawson's method.

    The weight falls by steps of 2, from warm starts, to the first minimum of
    chi-squared + 2.8 * the effective number of parameters.
    """
    (u1, s1, v1), (u2, s2, v2) = (linalg.svd(k, full_matrices=False) for k in (first, second))
    a, b = np.nonzero(np.outer(s1, s2) > 0.2 * sigma)
    y = (u1.T @ signal @ u2)[a, b] / sigma
    kernel = ((s1[a] * s2[b] / sigma)[:, None, None] * v1[a, :, None] * v2[b, None]).reshape(
        len(y), -1
    )
    alpha = 1e-3 * (s1[0] * s2[0] / sigma) ** 2
    c, best, least = y / (alpha + (s1[a] * s2[b] / sigma) ** 2), None, np.inf
    for _ in range(60):
        c, inverse = _dual(kernel, y, alpha, c)
        f = np.maximum(c @ kernel, 0)
        misfit = np.sum((kernel @ f - y) ** 2)
        score = misfit + 2.8 * (len(y) - alpha * np.sum(inverse**2))
        if score > least:
            break
        best, least = f, score
        alpha /= 2 if misfit < 4 * len(y) else 5  # far from any minimum, it may hurry
    return best.reshape(first.shape[1], -1)


def iltpy(x: Any, tau: Any, first_kernel: str, factor: float, signal: Any, sigma: float) -> Any:
    """Its documented workflow for two dimensions, with the data scaled to unit noise."""
    with quiet():
        import iltpy as ilt

        inversion = ilt.iltkernel("inversion", lambda t, tau: 1 - factor * np.exp(-t / tau), "")
        problem = ilt.iltload(data=signal / sigma, t=list(x))
        first = inversion() if first_kernel == "inversion" else ilt.Exponential()
        problem.init(
            tau=[tau, tau], kernel=[first, ilt.Exponential()], parameters={"compress": [True, True]}
        )
        problem.invert()
        return sigma * np.reshape(problem.g, (len(tau), -1))

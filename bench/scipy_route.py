"""The harmonic method in SciPy alone: the baseline of grids.py. It uses nothing of the core."""

import contextlib
import time
from typing import Any, NamedTuple

import numpy as np
from scipy import fft, sparse
from scipy.sparse.linalg import LinearOperator, cg, splu

from unlaplace.harmonic import Grid

AGREEMENT = 1e-5


class Run(NamedTuple):
    time: float
    set_up: float  # up to the end of the factorisation
    steps: int


def _compact(n: int, inner: list[float], edge: list[float]) -> Any:
    matrix = sparse.diags_array(inner, offsets=[-1, 0, 1], shape=(n, n), format="lil")
    matrix[0, : len(edge)], matrix[-1, -len(edge) :] = edge, edge[::-1]
    return matrix.tocsr()


def _laplacian(points: int, step: float) -> Any:
    difference = sparse.diags_array([-1.0, 1.0], offsets=[0, 1], shape=(points - 1, points)) / step
    return difference.T @ difference


def solve(g: Any, grid: Grid, beta: float, answer: Any) -> Run:
    """Solve under consistent scaling, and stop at the first step that agrees with `answer`.

    One sparse LU, with a symmetric ordering and no pivoting, preconditions conjugate gradients.
    No real stopping rule could end sooner.
    """
    start = time.perf_counter()
    (m, n), hx, hy, refinement = grid.shape, grid.x[1] - grid.x[0], grid.y[1], grid.ny / 160
    h1 = _compact(n, [0.1, 1.0, 0.1], [1, 10])
    h2 = (hy / hx) ** 2 * _compact(n, [1.2, -2.4, 1.2], [145 / 12, -76 / 3, 29 / 2, -4 / 3, 1 / 12])
    outer = sparse.diags_array([1.0, 1.0], offsets=[-1, 1], shape=(m - 1, m))
    middle = sparse.diags_array(np.r_[0.5, np.ones(m - 2)], shape=(m - 1, m))
    stencil = sparse.kron(outer, h1 + h2 / 12, "csr") + sparse.kron(
        middle, 5 / 6 * h2 - 2 * h1, "csr"
    )
    a = sparse.vstack([sparse.eye_array(n, m * n), refinement**1.5 * stencil], format="csr")
    transposed = a.T.tocsr()

    frequency = np.add.outer(np.arange(m) / (m * hy), np.arange(n) / (n * hx))
    symbol = np.expm1(-beta * np.pi * frequency) ** 2 / refinement

    def normal(u: Any) -> Any:
        penalty = fft.idctn(symbol * fft.dctn(u.reshape(m, n), workers=-1), workers=-1)
        return transposed @ (a @ u) + penalty.ravel()

    near = transposed @ a + 2 * beta**2 / refinement * sparse.kronsum(
        _laplacian(n, hx), _laplacian(m, hy)
    )
    # On fine grids the rounding in A'A outweighs the penalty. This shift needs the fewest steps.
    near += sparse.diags_array(2 * np.finfo(float).eps * near.diagonal())
    lu = splu(
        sparse.csc_array(near),
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0,
        options={"SymmetricMode": True},
    )
    matrix, inverse = (
        LinearOperator(a.shape, action, dtype=float) for action in (normal, lu.solve)
    )
    set_up, differences = time.perf_counter() - start, []

    def judge(u: Any) -> None:
        differences.append(float(np.linalg.norm(u - answer.ravel()) / np.linalg.norm(answer)))
        if differences[-1] < AGREEMENT:
            raise StopIteration

    with contextlib.suppress(StopIteration):
        cg(matrix, np.pad(g, (0, (m - 1) * n)), M=inverse, rtol=0, maxiter=200, callback=judge)
    if not differences[-1] < AGREEMENT:
        raise RuntimeError(f"the answers still differ by {differences[-1]:.1e} on {grid}")
    return Run(time.perf_counter() - start, set_up, len(differences))

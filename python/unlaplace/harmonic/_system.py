"""The method's operators, for other solvers and for study."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

from unlaplace._models.mollifier import Mollifier, MollifierLike
from unlaplace._support import checks as check
from unlaplace._support.checks import Floats
from unlaplace._support.machine import thread_count
from unlaplace._support.native import core
from unlaplace.harmonic._grid import Grid, assemble
from unlaplace.harmonic._problem import Problem
from unlaplace.harmonic._solution import Solution


@dataclass(frozen=True, eq=False)
class System:
    """What `system` returns. Each operator acts on a field flattened row by row.

    It cannot be pickled. Call `system` again in each process.

    Attributes
    ----------
    matrix : scipy.sparse.csr_array
        A, as `assemble` gives it.
    penalty : LinearOperator
        P = I - C_beta, times the scaling's weight. It is symmetric.
    normal : LinearOperator
        N = A'A + P'P.
    rhs : array
        A'B, which is also B: the samples, and then zeros.
    preconditioner : LinearOperator
        The inverse of N, but for rounding.
    beta : float
    grid : Grid
    """

    matrix: sparse.csr_array
    penalty: LinearOperator
    normal: LinearOperator
    rhs: Floats
    preconditioner: LinearOperator
    beta: float
    grid: Grid

    def solution(self, u: ArrayLike) -> Solution:
        """A field from your own solver as a `Solution`, which can recover f and draw it.

        Parameters
        ----------
        u : array, flat or of shape (ny + 1, nx + 1)
        """
        field = check.real_array(u, "u")
        if field.shape not in (self.grid.shape, self.rhs.shape):
            raise ValueError(
                f"u must have shape {self.grid.shape} or {self.rhs.shape}, not {field.shape}"
            )
        residual = float(np.linalg.norm(self.matrix @ field.ravel() - self.rhs))
        penalty = float(np.linalg.norm(self.penalty @ field.ravel()))
        field = field.reshape(self.grid.shape)
        return Solution(field, self.beta, residual, 0, 0, self.grid, penalty)


def system(
    g: ArrayLike,
    grid: Grid,
    *,
    beta: float,
    scaling: str = "consistent",
    mollifier: MollifierLike = "cauchy",
    workers: int | None = None,
) -> System:
    """The normal equations N U = A'B that `solve` solves, as SciPy's objects.

    With `s = system(...)`, `cg(s.normal, s.rhs, M=s.preconditioner)` finds U in a step or two.

    Parameters
    ----------
    g : array of nx + 1 samples, at `grid.x`
    grid : Grid
    beta : float
        The mollifier's width.
    scaling, mollifier, workers : optional
        As in `solve`.
    """
    threads = thread_count(workers)
    problem = Problem(g, grid, scaling, Mollifier(mollifier, 2), threads, "open")
    beta = check.positive(beta, "beta")
    scheme, symbol, a = problem.scheme, problem.symbol(beta), assemble(grid, scaling)
    spectral = core.SpectralSystem(scheme, beta, problem.g, threads, symbol)

    def symmetric(action: Callable[[Floats], Floats]) -> LinearOperator:
        def apply(u: Floats) -> Floats:
            if np.iscomplexobj(u):
                return apply(u.real) + 1j * apply(u.imag)
            return action(np.ravel(u)).ravel()

        return LinearOperator(a.shape, apply, rmatvec=apply, dtype=float)

    # A'(A u) keeps its rounding where the preconditioner does not amplify it.
    def normal(u: Floats) -> Floats:
        return a.T @ (a @ u) + scheme.penalty_squared(u, beta, threads, symbol).ravel()

    return System(
        matrix=a,
        penalty=symmetric(lambda u: scheme.penalty(u, beta, threads, symbol)),
        normal=symmetric(normal),
        rhs=np.pad(check.real_vector(g, "g"), (0, a.shape[0] - len(problem.g))),
        preconditioner=symmetric(lambda u: spectral.invert_on_grid(u, threads)),
        beta=beta,
        grid=grid,
    )

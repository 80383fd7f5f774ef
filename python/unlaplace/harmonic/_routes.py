"""Two ways to hand the normal equations to SciPy's conjugate gradients."""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, cg, matrix_power, splu

from unlaplace._support.checks import Floats
from unlaplace._support.errors import ConvergenceError
from unlaplace._support.native import core
from unlaplace.harmonic._grid import assemble
from unlaplace.harmonic._problem import Problem

# On longer vectors the dot products in `cg` wake the BLAS's threads, which then spin on our cores.
_LONG = 10_000


def _norm(x: Floats) -> float:
    return float(np.sqrt(np.einsum("i,i", x, x)))


class Route(ABC):
    """Solves N x = A'B for one beta, where N = A'A + (I - C_beta)^2."""

    steps_per_restart: int
    x: Floats
    residual: float
    iterations = 0

    @abstractmethod
    def gradient(self, x: Floats) -> tuple[Floats, float]:
        """A'(B - Ax) - (I - C_beta)^2 x, and |Ax - B|. The form A'B - Nx would lose them."""

    @abstractmethod
    def normal(self, x: Floats) -> Floats: ...

    @abstractmethod
    def precondition(self, x: Floats) -> Floats: ...

    @abstractmethod
    def penalty(self) -> float:
        """|(I - C_beta) x| for the solution."""

    @abstractmethod
    def field(self) -> Floats:
        """The solution on the grid, flat."""

    def _is_solved(self, gradient: Floats) -> bool:
        """Whether `cg` would find nothing to correct, if that can be told without it."""
        return False

    def _converge(self, beta: float, advice: str) -> None:
        """Restart `cg` until its corrections vanish: with N so ill-conditioned, its own test of
        the residual says little about the error."""

        def operator(action: Callable[[Floats], Floats]) -> LinearOperator:
            return LinearOperator((len(self.x),) * 2, action, dtype=float)

        def count(_: Floats) -> None:
            self.iterations += 1

        normal, inverse = operator(self.normal), operator(self.precondition)
        refinement, verdict = core.Refinement(), core.Verdict.go_on
        gradient, self.residual = self.gradient(self.x)
        if self._is_solved(gradient):
            return
        while verdict == core.Verdict.go_on:
            with np.errstate(all="ignore"):  # a breakdown shows as NaN, and is judged below
                step, unfinished = cg(
                    normal,
                    gradient,
                    M=inverse,
                    rtol=1e-10,
                    maxiter=self.steps_per_restart,
                    callback=count,
                )
                self.x += step
                change = _norm(step) / (_norm(self.x) or 1.0)
            if unfinished > 1:  # a long run that stalls takes small steps too
                change = max(change, 1.0)
            verdict = refinement.judge(change)
            gradient, self.residual = self.gradient(self.x)
        if verdict == core.Verdict.failed:
            raise ConvergenceError(
                f"the solve did not converge at beta = {beta:.3g}: after {self.iterations} steps "
                f"its error is still about {change:.1e} of its norm. {advice}"
            )


class Spectral(Route):
    """In the cosine basis, with the core's inverse of N as the preconditioner."""

    steps_per_restart = 1

    def __init__(self, problem: Problem, beta: float) -> None:
        threads = self._threads = problem.threads
        self._system = core.SpectralSystem(
            problem.scheme, beta, problem.g, threads, problem.symbol(beta)
        )
        self.x, self.iterations = self._system.start(threads), 1
        self._converge(beta, "Use a larger beta.")

    def _is_solved(self, gradient: Floats) -> bool:
        if len(gradient) <= _LONG:
            return False
        change = _norm(self.precondition(gradient)) / (_norm(self.x) or 1.0)
        return core.Refinement().judge(change) == core.Verdict.converged

    def gradient(self, x: Floats) -> tuple[Floats, float]:
        return self._system.gradient(x, self._threads)

    def normal(self, x: Floats) -> Floats:
        return self._system.normal(x, self._threads)

    def precondition(self, x: Floats) -> Floats:
        return self._system.precondition(x, self._threads)

    def penalty(self) -> float:
        return self._system.penalty(self.x, self._threads)

    def field(self) -> Floats:
        return self._system.to_grid(self.x, self._threads)


def _neumann(points: int, step: float) -> sparse.csr_array:
    difference = sparse.eye_array(points - 1, points, k=1) - sparse.eye_array(points - 1, points)
    return difference.T @ difference / step**2


class SparseLU(Route):
    """On the grid, with a sparse LU as the preconditioner: of A'A + 2 beta^2 (-Laplacian) for
    Cauchy's kernel, and with fourth differences in its place for Gauss's."""

    steps_per_restart = 200

    def __init__(self, problem: Problem, beta: float) -> None:
        grid, scheme, mollifier = problem.grid, problem.scheme, problem.mollifier
        a = self._a = assemble(grid, problem.scaling)
        self._scheme, self._filter = scheme, (beta, problem.threads, problem.symbol(beta))
        self._b = np.pad(problem.g, (0, a.shape[0] - len(problem.g)))
        (m, n), hx, hy = grid.shape, (grid.x_max - grid.c) / grid.nx, grid.y_max / grid.ny
        order, width = 1 if mollifier.order < 1.5 else 2, mollifier.width * beta
        # The true penalty levels off at 1 once the kernel is wider than a step, and no mode
        # but the mean has less of it than the longest.
        along_x, along_y = (
            matrix_power(min(width, h / 2) ** 2 * _neumann(size, h), order) / order**2
            for size, h in ((n, hx), (m, hy))
        )
        longest = (width * np.pi / max(n * hx, m * hy)) ** order / order
        least = np.expm1(-longest) ** 2 * sparse.eye_array(m * n)
        penalty = scheme.penalty_weight**2 * (2 * sparse.kronsum(along_x, along_y) + least)
        near = a.T @ a + penalty
        # On fine grids the rounding in A'A outweighs the penalty, and could make this indefinite.
        near += sparse.diags_array(2 * np.finfo(float).eps * near.diagonal())
        self._lu = splu(
            sparse.csc_array(near),
            permc_spec="MMD_AT_PLUS_A",
            diag_pivot_thresh=0,
            options={"SymmetricMode": True},
        )
        self.x = np.zeros(m * n)
        self._converge(beta, "Use a larger beta, or preconditioner='spectral'.")

    def _penalty(self, x: Floats) -> Floats:
        return self._scheme.penalty_squared(x, *self._filter).ravel()

    def penalty(self) -> float:
        return _norm(self._scheme.penalty(self.x, *self._filter).ravel())

    def gradient(self, x: Floats) -> tuple[Floats, float]:
        misfit = self._b - self._a @ x
        return self._a.T @ misfit - self._penalty(x), float(np.linalg.norm(misfit))

    def normal(self, x: Floats) -> Floats:
        return self._a.T @ (self._a @ x) + self._penalty(x)

    def precondition(self, x: Floats) -> Floats:
        return self._lu.solve(x)

    def field(self) -> Floats:
        return self.x

"""The residual and the penalty over a range of beta."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from unlaplace._models.mollifier import Mollifier, MollifierLike
from unlaplace._results.saved import Saved
from unlaplace._support import checks as check
from unlaplace._support.checks import Floats
from unlaplace._support.errors import ConvergenceError, warn
from unlaplace._support.machine import thread_count
from unlaplace.harmonic._grid import Grid
from unlaplace.harmonic._problem import Problem
from unlaplace.harmonic._routes import Spectral


@dataclass(frozen=True, eq=False)
class Sweep(Saved, public="unlaplace.harmonic"):
    """What `sweep` returns.

    Attributes
    ----------
    beta : array
        In the order given.
    residual, penalty : array
        |AU - B| and |(I - C_beta) U| at each, as in `Solution`. NaN where the solve failed.
    order : float
        The mollifier's: 1 for Cauchy's kernel, and 2 for Gauss's.
    """

    beta: Floats
    residual: Floats
    penalty: Floats
    order: float

    @property
    def roughness(self) -> Floats:
        """penalty / beta^order. While beta is small it measures U alone, as a derivative's norm."""
        return self.penalty / self.beta**self.order

    def plot(self, ax: Any = None) -> Any:
        """Draw the L-curve of roughness against residual, and the residual and penalty by beta.

        Parameters
        ----------
        ax : two matplotlib axes, or one for the L-curve alone, optional
            By default a new figure is made.

        Returns
        -------
        The axes drawn on.
        """
        from unlaplace._plots.harmonic import plot_sweep

        return plot_sweep(self, ax)


def sweep(
    g: ArrayLike,
    grid: Grid,
    betas: ArrayLike,
    *,
    scaling: str = "consistent",
    mollifier: MollifierLike = "cauchy",
    workers: int | None = None,
) -> Sweep:
    """Solve at each beta, and keep the residual and the penalty. `plot()` draws their L-curve.

    Parameters
    ----------
    g : array of nx + 1 samples, at `grid.x`
    grid : Grid
    betas : array
        The mollifier's widths. One that is too small to solve at gives NaN, with a warning.
    scaling, mollifier, workers : optional
        As in `solve`.
    """
    problem = Problem(g, grid, scaling, Mollifier(mollifier, 2), thread_count(workers))
    widths = check.real_vector(np.atleast_1d(betas), "betas")
    if not len(widths):
        raise ValueError("betas is empty")
    check.positive(widths.min(), "each of betas")
    residual, penalty = problem.unit * np.transpose([_norms(problem, beta) for beta in widths])
    if len(failed := widths[np.isnan(residual)]):
        warn(
            f"the solve did not converge at {len(failed)} of the {len(widths)} betas, of which the "
            f"largest is {failed.max():.3g}; their residual and penalty are NaN"
        )
    return Sweep(widths, residual, penalty, problem.mollifier.order)


def _norms(problem: Problem, beta: float) -> tuple[float, float]:
    try:
        solved = Spectral(problem, beta)
    except ConvergenceError:
        return np.nan, np.nan
    return solved.residual, solved.penalty()

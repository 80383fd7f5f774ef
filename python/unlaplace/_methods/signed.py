"""The methods "auto" and "harmonic" for a signed f. Both work with s scaled to end at 1."""

import numpy as np

from unlaplace import _checks as check
from unlaplace._checks import Floats
from unlaplace._methods.rows import Compressed, Fields, Rows
from unlaplace._methods.weighing import weigh
from unlaplace._native import core
from unlaplace._subspace import Subspace
from unlaplace._warnings import no_notes
from unlaplace.harmonic._grid import Grid
from unlaplace.harmonic._solve import solve_quietly
from unlaplace.rules import Rule


class SignedAuto:
    def __init__(self, x: Floats, t: Floats, roots: Floats, nonneg: bool) -> None:
        self._space = space = Subspace(x, roots)
        self._method = core.SignedAuto(space.condensed.nodes, space.basis, space.lowest, t, nonneg)

    def solve(self, rows: Rows) -> Fields:
        return rows.each(self._solve_one)

    def _solve_one(self, row: Rows) -> Fields:
        def solve(y: Floats, level: float) -> tuple[list[Floats], core.FitQuality]:
            *arrays, quality = self._method.solve(y)
            return [level * array[None] for array in arrays], quality

        (f, lower, upper, curve), noise = weigh(self._space, row, solve, precision=1e-9)
        fit = self._space.condensed.expand(curve)
        return {
            "f": f,
            "lower": lower,
            "upper": upper,
            "fit": fit,
            "noise": np.array([noise]),
            "warnings": no_notes(1),
        }


def harmonic_grid(x: Floats) -> tuple[Grid, float]:
    """The paper's grid with a point for each distinct x, and how much it stretches x."""
    distinct = np.unique(x)
    if len(distinct) < 5:
        raise ValueError(
            f"too few samples: the harmonic method needs 5, and there are {len(distinct)}"
        )
    if check.even_step(distinct, 1e-3) is None:
        steps = np.diff(distinct)
        raise ValueError(
            "the harmonic method needs evenly spaced s, but the longest step is "
            f"{steps.max() / steps.min():.4g} times the shortest; the others take any spacing"
        )
    grid = Grid(nx=len(distinct) - 1)
    return grid, grid.x_max / (x[-1] - x[0])


class SignedHarmonic:
    def __init__(
        self, x: Floats, t: Floats, roots: Floats, beta: float | None, rule: Rule | None
    ) -> None:
        self._space = Subspace(x, roots)
        self._grid, stretch = harmonic_grid(x)
        self._beta, self._rule = beta, rule
        self._which = np.unique(x, return_inverse=True)[1]
        self._weights = np.bincount(self._which, np.square(roots))
        self._t = t / stretch
        # Past half its period the cosine sum only repeats itself.
        self._factor = np.exp(x[0] * t) / stretch * (self._t < np.pi / self._grid.y[1])

    def solve(self, rows: Rows) -> Fields:
        noise = Compressed(self._space, rows).noise
        f, fit, beta = (
            np.empty((len(noise), len(self._t))),
            np.empty_like(rows.values),
            np.empty_like(noise),
        )
        notes = no_notes(len(noise))
        for i, unit in enumerate(rows.unit):
            means = np.bincount(self._which, rows.values[i] * np.square(rows.roots)) / self._weights
            solution, messages = solve_quietly(
                unit * means,
                self._grid,
                self._beta,
                unit * noise[i] / np.sqrt(self._weights),
                self._rule,
                rows.threads,
            )
            f[i] = self._factor * solution.recover(self._t) / unit
            fit[i], beta[i], notes[i] = (
                solution.u[0, self._which] / unit,
                solution.beta,
                tuple(messages),
            )
        return {"f": f, "fit": fit, "noise": noise, "beta": beta, "warnings": notes}

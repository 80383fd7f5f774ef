"""The paper's problem (P), for a signed f or for the amplitudes of a distribution."""

from dataclasses import replace

import numpy as np

from unlaplace._checks import Floats
from unlaplace._methods.rows import Compressed, Fields, Rows
from unlaplace._native import core
from unlaplace._subspace import Subspace, log_grid
from unlaplace._warnings import morozov_message, no_notes
from unlaplace.rules import BETA0, TAU, Q, Rule

_STEP = 0.08  # in ln t


def solve_rows(
    problem: core.LogTime,
    data: tuple[Floats, Floats],
    beta: Floats,
    delta: Floats,
    samples: float,
    rows: Rows,
) -> tuple[Floats, Fields]:
    """The solutions, with their betas and warnings. Where beta is NaN, Morozov's rule sets it."""
    v, chosen, residual, met = problem.solve(
        *data, beta, delta, samples, core.Morozov(TAU, Q, BETA0), rows.threads
    )
    notes = no_notes(len(beta))
    for i in np.flatnonzero(np.isnan(beta) & ((met == 0) | (chosen == BETA0))):
        unit = rows.unit[i]
        notes[i] += (morozov_message(chosen[i], residual[i] * unit, TAU * delta[i] * unit, met[i]),)
    return v.reshape(len(beta), -1), {"beta": chosen, "warnings": notes}


def _spacing(x: Floats) -> Floats:
    """The trapezoid rule's weights, shared among repeated points."""
    distinct, which, repeats = np.unique(x, return_inverse=True, return_counts=True)
    padded = np.pad(distinct, 1, mode="edge")
    return ((padded[2:] - padded[:-2]) / (2 * repeats))[which]


class SignedLogTime:
    """Minimises |g - Lf|^2 + |(I - C_beta) Vf|^2, where (Vf)(u) = exp(u/2) f(exp(u))."""

    def __init__(
        self, x: Floats, t: Floats, roots: Floats, order: float, nonneg: bool, rule: Rule | None
    ) -> None:
        self._order, self._nonneg, self._rule = order, nonneg, rule
        spacing = _spacing(x)
        # Norms are those of L2(ds), up to a factor that makes even spacing a plain sum.
        self._samples = spacing.sum() ** 2 / np.square(spacing).sum()
        self._noise_norm = np.sqrt(len(x))
        self._noise_space = Subspace(x, roots)
        self._space = space = Subspace(x, roots * np.sqrt(spacing / spacing.mean()))
        self._scale = np.sqrt(spacing.mean())
        self._grid = grid = log_grid(0.01, 40 / space.lowest, _STEP)
        self._at_nodes = np.sqrt(_STEP * grid) * np.exp(-np.outer(space.condensed.nodes, grid))
        self._problem = core.LogTime(
            self._scale * space.basis @ self._at_nodes, _STEP, order, nonneg, zero_ends=False
        )
        # Before the samples can resolve it, Vf levels off, which would make f blow up at 0.
        self._log_t = np.log(np.clip(t, 0.3, grid[-1]))

    def solve(self, rows: Rows) -> Fields:
        from scipy.interpolate import CubicSpline  # slow to import

        noise = Compressed(self._noise_space, rows).noise
        coordinates, leftover = self._space.compress(rows.values)
        delta = noise * self._noise_norm
        beta = np.full(len(noise), np.nan)
        if self._rule:
            levels = delta / np.sqrt(np.square(coordinates).sum(axis=1) + leftover)
            beta = np.array([self._rule(level, self._order) for level in levels])
        scale = self._scale
        v, fields = solve_rows(
            self._problem,
            (scale * coordinates, scale**2 * leftover),
            beta,
            scale * delta,
            self._samples,
            replace(rows, unit=rows.unit / scale),
        )
        f = CubicSpline(np.log(self._grid), v / np.sqrt(_STEP * self._grid), axis=1)(self._log_t)
        fit = self._space.condensed.expand(v @ self._at_nodes.T)
        return fields | {"f": np.maximum(f, 0) if self._nonneg else f, "fit": fit, "noise": noise}

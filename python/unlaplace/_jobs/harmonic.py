"""`invert` by the harmonic method, on the paper's grid stretched to the samples."""

import numpy as np

from unlaplace._batch.job import Block, RowError, Solved
from unlaplace._batch.noise import Noise
from unlaplace._jobs import bridge
from unlaplace._jobs.invert import TransformJob
from unlaplace._models.mollifier import Mollifier, MollifierLike
from unlaplace._results import Inversion
from unlaplace._support import checks as check
from unlaplace._support.checks import Floats
from unlaplace._support.native import core
from unlaplace._text.layout import number
from unlaplace.harmonic._grid import Grid
from unlaplace.harmonic._problem import Problem
from unlaplace.harmonic._recovery import hidden_from
from unlaplace.harmonic._solve import solve_quietly
from unlaplace.rules import Rule, resolve

_COSTLY_CUT = 0.2  # of f; above it, a grid of twice the height usually lowers the error


def _grid_for(distinct: Floats) -> Grid:
    if len(distinct) < 5:
        raise ValueError(
            f"too few samples: the harmonic method needs 5, and there are {len(distinct)}"
        )
    if check.even_step(distinct, 1e-3) is None:
        steps = np.diff(distinct)
        raise ValueError(
            "the harmonic method needs evenly spaced s, but the longest step is "
            f"{number(steps.max() / steps.min())} times the shortest; the others take any spacing"
        )
    return Grid(nx=len(distinct) - 1)


def _with_warnings(result: Inversion, found: list[tuple[str, str]]) -> Solved[Inversion]:
    result.warning_codes[0] = tuple(code for code, _ in found)
    result.warnings[0] = tuple(words for _, words in found)
    return Solved(result)


class HarmonicJob(TransformJob):
    rows_per_block = 1

    def __init__(
        self,
        s: Floats,
        t: Floats | None,
        beta: float | None,
        rule: Rule | None,
        shift: float | None,
        mollifier: MollifierLike,
    ) -> None:
        axis = core.LaplaceAxis(s, shift)
        self._s, self._x, self._order, self.samples = s, axis.x, axis.order, len(s)
        self._beta, self._rule, self._mollifier = beta, rule, Mollifier(mollifier, 2)
        distinct, self._which = np.unique(self._x, return_inverse=True)
        self._grid, least = _grid_for(distinct), distinct[0]
        if t is None:  # from zero to where the grid, or the smallest s, stops seeing f
            t = axis.user_times(np.linspace(0, min(70 / (1 - least), 5 / max(least, 1e-9)), 201))
        to_f, stretch = axis.factors(t, s.min()), self._grid.x_max / (1 - least)
        self._t, self._to_grid = t, axis.unit / stretch
        self._rate = least * axis.unit  # with which errors grow
        # Past half its period the cosine sum only repeats itself.
        self._latest = np.pi / self._grid.y[1] / self._to_grid
        in_period = t < self._latest
        self._grid_t = t * self._to_grid * in_period
        self._factor = to_f * np.exp(least * t * axis.unit) / stretch * in_period

    def _alias_warning(self) -> list[tuple[str, str]]:
        if (self._t < self._latest).all():
            return []
        words = (
            f"from t = {number(self._latest)} on the harmonic method's grid cannot tell times from "
            "earlier ones, so f is given as 0 there. Use the method 'auto'"
        )
        return [("aliased", words)]

    def _growth_warning(self, u: Floats) -> list[tuple[str, str]]:
        lost = hidden_from(u, u, self._grid.y, self._grid_t, self._rate / self._to_grid)
        if lost is None:
            return []
        words = (
            f"the harmonic method's errors grow as exp({number(self._rate, 3)} t), and from "
            f"t = {number(lost / self._to_grid, 3)} on they may hide f. Give samples at "
            "smaller s, or use the method 'auto'"
        )
        return [("horizon", words)]

    def _cut_warning(self, share: float, g: Floats, noise: Floats) -> list[tuple[str, str]]:
        if share >= _COSTLY_CUT:
            # Too large a beta also leaves u high at the top, so look again near the best one.
            problem = Problem(g, self._grid, "consistent", Mollifier("cauchy", 2), 1)
            sharp, _ = solve_quietly(problem, None, noise, resolve("calibrated", "harmonic"))
            share = min(share, sharp.cut_error)
        if share < _COSTLY_CUT:
            return []
        words = (
            "the harmonic method's field has not died away at its highest angular frequency, "
            f"{number(self._grid.y_max * self._to_grid, 3)}, and the cut there may cost "
            f"{share:.0%} of f. Give more precise samples over a wider range of s, or use the "
            "method 'auto'"
        )
        return [("frequency_cut", words)]

    def _result(self, count: int) -> Inversion:
        """With zeros to fill in."""
        g, fit, sigma = np.zeros((3, count, self.samples))
        return Inversion(
            t=self._t.copy(),
            f=np.zeros((count, len(self._t))),
            s=self._s.copy(),
            g=g,
            fit=fit,
            sigma=sigma,
            noise=np.zeros(count),
            beta=np.full(count, np.nan),
            method="harmonic",
            noise_model=np.full(count, "none", object),
            status=np.full(count, "zero", bridge.STATUS),
            warnings=bridge.tuples(count, {}),
            warning_codes=bridge.tuples(count, {}),
            impulses=bridge.tuples(count, {}),
        )

    def check_noise(self, noise: Noise) -> None:
        if noise.kind not in ("auto", "white"):
            raise ValueError(f"the harmonic method cannot model {noise.kind} noise; the others can")

    def empty(self) -> Inversion:
        return self._result(0)

    def solve(self, block: Block) -> Solved[Inversion]:
        if block.masked is not None:
            raise RowError("nan", "the harmonic method needs every sample; the others take a mask")
        order, stated = self._order, block.noise.sigma
        if block.noise.covariance is not None:  # Morozov's rule needs only the noise's norm
            stated = np.sqrt(np.abs(np.diag(block.noise.covariance)))[None]
        try:
            g = check.real_array(block.values[0], self.signal_name)[order]
            sigma = None if stated is None else check.real_array(stated[0] + 0 * g, "noise")[order]
        except ValueError as error:
            raise RowError("nan", str(error)) from None
        result, unit = self._result(1), np.abs(g).max()
        assert result.sigma is not None
        result.g[0] = block.values[0]
        if unit == 0:
            return _with_warnings(result, [core.zero_warning()])

        result.noise_model[0] = "white" if sigma is None else "as stated"
        if sigma is None:
            sigma = np.full(len(g), unit * core.transform_noise(self._x, g / unit))
        weights = sigma.min() / sigma if check.deviations(sigma).any() else np.ones(len(g))
        totals = np.bincount(self._which, np.square(weights))
        means = np.bincount(self._which, g * np.square(weights)) / totals
        level = min(sigma.min() / unit, 1e30)  # more noise hides the signal no better
        problem = Problem(means, self._grid, "consistent", self._mollifier, block.threads)
        of_means = unit * level / np.sqrt(totals)
        solution, messages = solve_quietly(problem, self._beta, of_means, self._rule)
        fit = solution.u[0, self._which]
        before, after = (np.square((g - model) / unit * weights).sum() for model in (0, fit))
        found, noise = core.shows_signal(before, after, level), float(np.median(sigma))
        result.f[0], result.beta[0] = self._factor * solution.recover(self._grid_t), solution.beta
        result.fit[0, order], result.sigma[0, order], result.noise[0] = fit, sigma, noise
        result.status[0] = "ok" if found else "noise"
        messages += self._cut_warning(solution.cut_error, means, of_means) + self._alias_warning()
        messages += self._growth_warning(solution.u[:, 0])
        return _with_warnings(result, messages if found else [core.no_signal_warning(noise)])

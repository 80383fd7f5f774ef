"""One solve, or Morozov's search over many."""

from __future__ import annotations

import functools
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from unlaplace._models.mollifier import Mollifier, MollifierLike
from unlaplace._support import checks as check
from unlaplace._support.checks import Floats
from unlaplace._support.errors import warn
from unlaplace._support.machine import thread_count
from unlaplace._support.native import core
from unlaplace.harmonic._grid import Grid
from unlaplace.harmonic._problem import Problem
from unlaplace.harmonic._routes import Route, SparseLU, Spectral
from unlaplace.harmonic._solution import Solution
from unlaplace.rules import BETA0, TAU, Q, Rule, resolve

_ROUTES: dict[str, Callable[[Problem, float], Route]] = {"spectral": Spectral, "splu": SparseLU}
_TYPICAL_FREQUENCY = 3.0  # of the noise that is amplified in U, where s spans 7
_UNRESOLVED = 1e-4  # the scheme's own error, over |g|


def solve(
    g: ArrayLike,
    grid: Grid,
    *,
    beta: float | None = None,
    noise: ArrayLike | None = None,
    scaling: str = "consistent",
    preconditioner: str = "spectral",
    tau: float = TAU,
    q: float = Q,
    beta0: float = BETA0,
    rule: str | Rule | None = None,
    mollifier: MollifierLike = "cauchy",
    workers: int | None = None,
) -> Solution:
    """Minimise |AU - B|^2 + |(I - C_beta) U|^2, where B holds the samples g.

    U agrees with dense QR to 1e-6 for beta from 1e-7 to 10, and to 1e-3 down to 1e-9, with
    Cauchy's kernel.

    Parameters
    ----------
    g : array of nx + 1 samples, at `grid.x`
    grid : Grid
    beta : float, optional
        The mollifier's width. By default Morozov's rule takes the largest beta0 q^k whose
        residual is at most tau * delta, where delta = noise * sqrt(nx + 1), in at most 12 solves.
        Where the scheme's own error exceeds the noise, it is delta; one more solve measures it.
        The rule does not go where the solution would be mostly noise: if the bound cannot be met
        before that, it fits the noise that is there, and warns.
    noise : float or array, optional
        The standard deviation of one sample, or of each. By default it is estimated from g.
    scaling : {"consistent", "paper"}
        See `assemble`. "consistent" also multiplies I - C_beta by (160/ny)^0.5.
    preconditioner : {"spectral", "splu"}
        "splu" is the reference route in plain SciPy. It is slow, and fails below beta = 1e-7.
    tau, q, beta0 : float
        The constants of Morozov's rule. A lattice of over 4,095 points takes more solves.
    rule : str or callable, optional
        Another way to choose beta; see `unlaplace.rules`.
    mollifier : {"cauchy", "gauss"}, float or callable
        The kernel with the symbol exp(-(|beta xi|^s + |beta eta|^s) / s), by name or by its order
        s, which is 1 for Cauchy's and 2 for Gauss's. Or any real symbol that is 1 at zero, as a
        function of two arrays, beta xi and beta eta. It is taken to be even in each, and sees no
        negative ones. A kernel of order s smooths at about beta^(1/s) as Cauchy's does at beta.
    workers : int, optional
        Threads. As in `scipy.fft`, -1 is all cores, which is also the default.

    Raises
    ------
    ConvergenceError
        If beta is so small that rounding decides the solution.
    """
    if beta is not None and rule is not None:
        raise ValueError("give beta or a rule for it, not both")
    chosen, threads = resolve(rule, "harmonic"), thread_count(workers)
    route = check.choice(preconditioner, "preconditioner", _ROUTES)
    problem = Problem(g, grid, scaling, Mollifier(mollifier, 2), threads, route)
    solution, messages = solve_quietly(problem, beta, noise, chosen, route, (tau, q, beta0))
    for _, words in messages:
        warn(words)
    return solution


def solve_quietly(
    problem: Problem,
    beta: float | None,
    noise: ArrayLike | None,
    rule: Rule | None,
    route: str = "spectral",
    lattice: tuple[float, float, float] = (TAU, Q, BETA0),
) -> tuple[Solution, list[tuple[str, str]]]:
    """`solve`, with its warnings' codes and words returned instead of raised."""
    grid, samples, unit = problem.grid, problem.g, problem.unit
    level = 0.0 if noise is None else _root_mean_square(noise, len(samples), unit)
    solve_at = functools.partial(_ROUTES[route], problem)
    if beta is None and noise is None:
        level = core.transform_noise(np.linspace(0, 1, len(samples)), samples)
    if beta is None and rule:
        relative = level * np.sqrt(len(samples)) / (np.linalg.norm(samples) or 1.0)
        beta = rule(relative, problem.mollifier.order) * _span(grid) / problem.mollifier.width
    messages = []
    if beta is not None:
        beta = check.positive(beta, "beta")
        best, solves = solve_at(beta), 1
    else:
        tau, q, beta0 = map(check.number, lattice, ("tau", "q", "beta0"))
        discrepancy = _discrepancy(problem, level)
        search = core.MorozovSearch(core.Morozov(tau, q, beta0), discrepancy)
        best, solves = _run(search, solve_at)
        beta = search.beta
        if not search.bound_met or beta == beta0:
            bound = unit * tau * discrepancy.delta
            code, words = core.morozov_warning(beta, unit * best.residual, bound, search.bound_met)
            if beta == beta0 and _span(grid) > 1:
                words += (
                    f". Or beta0 is too small for so wide a grid: try {beta0 * _span(grid):.3g}"
                )
            messages.append((code, words))
        else:
            messages += _coarse_grid_warning(samples, level, discrepancy.delta)
    residual, penalty = unit * best.residual, unit * best.penalty()
    best.x *= unit
    u = best.field().reshape(grid.shape)
    options = {"scaling": problem.scaling, "mollifier": problem.mollifier.name}
    return Solution(u, beta, residual, best.iterations, solves, grid, penalty, options), messages


def _coarse_grid_warning(g: Floats, level: float, delta: float) -> list[tuple[str, str]]:
    """If Morozov's delta is the scheme's own error, and that is far above its usual size."""
    norm = np.linalg.norm(g)
    if delta <= max(1.001 * level * np.sqrt(len(g)), _UNRESOLVED * norm):
        return []
    words = (
        f"the grid does not resolve g: the scheme's own error is {delta / norm:.2g} of |g|, where "
        "1e-6 is usual, so f is far too smooth. Sample g more finely, or further from its poles"
    )
    return [("no_stable_beta", words)]


def _span(grid: Grid) -> float:
    """Of the samples, over that on the paper's grid."""
    return (grid.x_max - grid.c) / Grid.x_max


def _discrepancy(problem: Problem, level: float) -> core.Discrepancy:
    """The core's, with its betas carried over from Cauchy's kernel to the problem's."""
    found = problem.scheme.discrepancy(problem.g, level, problem.threads)
    xi = _TYPICAL_FREQUENCY / _span(problem.grid)
    found.first_beta = problem.mollifier.like_cauchy(found.first_beta, xi)
    found.lowest_beta = problem.mollifier.like_cauchy(found.lowest_beta, xi)
    return found


def _root_mean_square(noise: ArrayLike, count: int, unit: float) -> float:
    levels: Floats = check.not_negative(check.real_array(noise, "noise"), "noise")
    if levels.shape not in ((), (count,)):
        raise ValueError(
            f"noise must be one number or have length {count}, not shape {levels.shape}"
        )
    return float(np.sqrt(np.mean(np.square(levels / unit))))


def _run(search: core.MorozovSearch, solve_at: Callable[[float], Route]) -> tuple[Route, int]:
    """The Morozov loop: the solve that the search ends on, and how many it took."""
    best: dict[float, Route] = {}
    solves = 0
    while (beta := search.next()) is not None:
        attempt, solves = solve_at(beta), solves + 1
        search.report(attempt.residual)
        if beta == search.beta:
            best = {beta: attempt}
        del attempt  # or three solves would be in memory at once
    if search.beta in best:
        return best[search.beta], solves
    return solve_at(search.beta), solves + 1

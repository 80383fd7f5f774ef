"""The harmonic method on functions and grids that had no part in choosing its constants: its
default rule as the noise falls, and the cut at y_max."""

import functools
import itertools
import warnings
from dataclasses import replace
from typing import Any

import numpy as np

import paper
import unlaplace
from functions import HELD_OUT, Pair, T
from measure import geometric_mean, table
from unlaplace import examples, harmonic

GRIDS = [
    harmonic.Grid(),
    harmonic.Grid(x_max=5, y_max=3, nx=18, ny=100),
    harmonic.Grid(x_max=10, y_max=6, nx=70, ny=300),
    harmonic.Grid(x_max=7, y_max=14, nx=150, ny=500),
]
LEVELS = (1e-4, 1e-5, 1e-6, 1e-7, 1e-9, 0)
BETAS = np.logspace(-9, -3, 19)


def name(grid: harmonic.Grid) -> str:
    return f"{grid.nx + 1} x {grid.ny + 1}, to {grid.x_max:g} and {grid.y_max:g}"


@functools.cache
def samples(pair: Pair, grid: harmonic.Grid) -> Any:
    return pair.transform(grid.x)


def solve(pair: Pair, grid: harmonic.Grid, level: float, **options: Any) -> harmonic.Solution:
    """The noise is drawn, and not stated."""
    g = samples(pair, grid := replace(grid, c=pair.c))
    noise = np.random.default_rng(HELD_OUT.index(pair)).normal(size=len(g))
    return harmonic.solve(g + level * np.sqrt(np.mean(g**2)) * noise, grid, **options)


def error(pair: Pair, solution: harmonic.Solution, tail: bool = False) -> float:
    return pair.error(np.exp(pair.c * T) * solution.recover(T, tail=tail))


def low_noise() -> str:
    rows = []
    for grid in GRIDS:
        errors = np.array([[error(p, solve(p, grid, level)) for level in LEVELS] for p in HELD_OUT])
        best = [min(error(p, solve(p, grid, 0, beta=beta)) for beta in BETAS) for p in HELD_OUT]
        rise = (errors / np.minimum.accumulate(errors, axis=1)).max()
        means = [f"{geometric_mean(column):.3f}" for column in (*errors.T, best)]
        rows.append([name(grid), *means, f"{rise:.2f}"])
    levels = [f"{level:.0e}" if level else "exact" for level in LEVELS]
    return table(["points, to x and y", *levels, "exact, best β", "worst rise"], rows)


def true_cut(pair: Pair, grid: harmonic.Grid) -> float:
    """The error of f from the exact u."""
    u = np.tile(pair.transform(pair.c + 1j * grid.y).real[:, None], grid.nx + 1)
    return error(pair, harmonic.Solution(u, 0, 0, 0, 0, replace(grid, c=pair.c)))


def spread(values: Any) -> str:
    return f"{np.median(values):.2f} ({np.min(values):.2f} to {np.max(values):.2f})"


def cut() -> str:
    rows = []
    for grid in GRIDS:
        found = {pair: solve(pair, grid, 1e-7) for pair in HELD_OUT}
        plain, with_tail, true, estimate = np.transpose(
            [
                [error(pair, s), error(pair, s, tail=True), true_cut(pair, grid), s.cut_error]
                for pair, s in found.items()
            ]
        )
        mostly, gain = true > plain / 2, with_tail / plain
        rows.append(
            [
                name(grid),
                f"{mostly.sum()} of {len(found)}",
                *map(spread, [(estimate / true)[mostly], estimate / plain]),
                *map(spread, [gain[mostly], gain[~mostly]]),
            ]
        )
    heads = ["points, to x and y", "cut dominates", "estimate / cut's cost, there"]
    return table([*heads, "estimate / whole error", "tail, there", "tail, elsewhere"], rows)


def heights() -> str:
    """The paper's examples and samples, on taller grids. The best beta is each draw's own."""
    rows, tops = [], (2, 3, 4, 6, 8, 16)
    for number, level in itertools.product((1, 2), (1e-5, 1e-3)):
        example, cells = examples.paper(number), []
        for top in tops:
            taller = replace(example, grid=harmonic.Grid(y_max=top))
            default = [paper.error_of_f(taller, s) for s in paper.solutions(taller, level, 5)]
            best = paper.errors_by_beta(taller, level, 5).min(axis=0)
            cells.append(f"{np.median(default):.2f}, {np.median(best):.2f}")
        rows.append([f"Example {number} at {100 * level:g}%", *cells])
    return table(["y_max", *map(str, tops)], rows)


if __name__ == "__main__":
    warnings.simplefilter("ignore", unlaplace.UnlaplaceWarning)
    print(low_noise(), cut(), heights(), sep="\n")

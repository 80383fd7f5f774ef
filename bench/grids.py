"""The harmonic method's speed and memory beside SciPy alone, and its error as the grid is refined.

It takes about five minutes and 3 GB, nearly all of both for the baseline.
"""

import argparse
import functools
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from scipy.fft import dctn

import scipy_route
from measure import in_new_process, machine, peak_memory, relative_error, seconds, table
from unlaplace import examples, harmonic, invert

BETA, LEVEL = 1e-6, 1e-5
Size = tuple[int, int]  # points, x by y


def problem(size: Size) -> tuple[Any, harmonic.Grid, float]:
    grid = harmonic.Grid(nx=size[0] - 1, ny=size[1] - 1)
    g, sigma = examples.add_noise(examples.paper(2).g(grid.x), LEVEL, seed=0)
    return g, grid, sigma


def ours(size: Size) -> dict[str, Any]:
    """Times and memory for a process that does nothing else."""
    g, grid, sigma = problem(size)
    before = peak_memory()
    solve = functools.partial(harmonic.solve, g, grid, beta=BETA)
    steps, memory = solve().iterations, peak_memory()
    search = functools.partial(harmonic.solve, g, grid, noise=sigma)
    return {
        "steps": steps,
        "memory": memory,
        "added": memory - before,
        "time": seconds(solve, 2),
        "one thread": seconds(functools.partial(solve, workers=1)),
        "search": seconds(search, least=2),
        "solves": search().solves,
    }


def baseline(size: Size) -> dict[str, Any]:
    g, grid, _ = problem(size)
    answer = harmonic.solve(g, grid, beta=BETA).u
    repeats = 20 if answer.size < 10**4 else 1
    best = min(scipy_route.solve(g, grid, BETA, answer) for _ in range(repeats))
    return best._asdict() | {"memory": peak_memory()}


def limit(size: Size) -> float:
    """The solver's matrix products at the rate of NumPy's best, plus one 2-D DCT by SciPy."""
    (n, m), square = size, np.ones((1500, 1500))
    transform = seconds(functools.partial(dctn, np.ones((m, n)), workers=-1), 0.3)
    rate = 2 * 1500**3 / seconds(lambda: square @ square, 0.3)
    return (4 * m * n**2 + 4.5 * n**3) / rate + transform


def name(size: Size) -> str:
    return f"{size[0]} x {size[1]}"


def speed() -> None:
    compared = [(29, 161), (129, 1281), (257, 2561)]
    rows_pairs = [((129, 1281), (129, 12801)), ((257, 2561), (257, 25601))]
    prime_pairs = [((256, 2560), (257, 2557)), ((128, 1280), (127, 1279))]
    sizes = [*compared, (1025, 4097)]
    own = functools.cache(functools.partial(in_new_process, ours))

    rows = []
    for size in compared:
        a, b = own(size), in_new_process(baseline, size)
        rows.append(
            [
                name(size),
                1e3 * a["time"],
                1e3 * b["time"],
                b["time"] / a["time"],
                b["set_up"] / a["time"],
                f"{a['steps']} / {b['steps']}",
                f"{a['memory'] / 1e6:.0f} / {b['memory'] / 1e6:.0f}",
            ]
        )
    print(
        table(
            [
                "points",
                "unlaplace, ms",
                "SciPy, ms",
                "speed-up",
                "over its set-up alone",
                "steps",
                "peak MB",
            ],
            rows,
        )
    )

    rows = []
    for size in sizes:
        a = own(size)
        rows.append(
            [
                name(size),
                1e3 * a["time"],
                a["memory"] / 1e6,
                a["one thread"] / a["time"],
                a["time"] / limit(size),
                f"{a['search'] / a['time']:.1f} ({a['solves']} solves)",
            ]
        )
    print(
        table(
            [
                "points",
                "ms",
                "peak MB",
                "gain from threads",
                "over the limit",
                "Morozov, in single solves",
            ],
            rows,
        )
    )

    rows = [
        [
            f"{name(b)} over {name(a)}",
            own(b)["time"] / own(a)["time"],
            own(b)["added"] / own(a)["added"],
        ]
        for a, b in rows_pairs + prime_pairs
    ]
    print(table(["points", "time", "memory added"], rows))


def refinement(path: Path) -> None:
    example, t = examples.paper(1), np.linspace(0, 10, 501)
    grids = [harmonic.Grid(nx=28 * k, ny=160 * k) for k in (1, 2, 4, 8, 16)]
    figure = Figure(figsize=(6, 3.6), layout="constrained")
    ax, rows = figure.add_subplot(), []
    for scaling in ("consistent", "paper"):
        solutions = [
            harmonic.solve(example.g(grid.x), grid, beta=BETA, scaling=scaling) for grid in grids
        ]
        of_f = [example.error(t, solution.recover(t)) for solution in solutions]
        of_u = [relative_error(s.u, example.u(s.grid)) for s in solutions]
        (line,) = ax.semilogy(of_f, "o-", label=f"f, {scaling}")
        ax.semilogy(of_u, "s--", color=line.get_color(), label=f"u, {scaling}")
        rows += [[f"f, {scaling}", *of_f], [f"u, {scaling}", *of_u]]
    names = [name(grid.shape[::-1]) for grid in grids]
    ax.set(xticks=range(len(grids)), xticklabels=names, xlabel="points", ylabel="relative error")
    ax.set_yticks([0.05, 0.1, 0.2, 0.5], ["0.05", "0.1", "0.2", "0.5"])
    ax.minorticks_off()
    ax.legend(frameon=False)
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=100)
    print(table(["error", *names], rows))


def growth(path: Path) -> None:
    """Error against time, on exact samples with the default beta, as the grid grows."""
    t = np.linspace(0, 10, 501)
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    sizes = [(28, 160, 4), (48, 384, 6), (64, 640, 8), (128, 1280, 12), (256, 4096, 16)]
    tall = [harmonic.Grid(nx=nx, ny=ny, y_max=y_max) for nx, ny, y_max in sizes]
    low = [replace(grid, y_max=4) for grid in tall]
    cases, rows = (examples.paper(1), examples.paper(2)), []
    for ax, example in zip(figure.subplots(1, 2, sharey=True), cases, strict=True):
        for label, grids, tail in [
            ("y_max = 4", low, False),
            ("y_max grows", tall, False),
            ("y_max grows, with the tail", tall, True),
        ]:

            def run(grid: harmonic.Grid, g: Any = example.g, tail: bool = tail) -> Any:
                return harmonic.solve(g(grid.x), grid, workers=1).recover(t, tail=tail)

            times = [seconds(functools.partial(run, grid), 0.3) for grid in grids]
            errors = [example.error(t, run(grid)) for grid in grids]
            ax.loglog(times, errors, "o-", label=label)
            cells = (f"{e:.3f}, {1e3 * s:.0f}" for e, s in zip(errors, times, strict=True))
            rows.append([f"{example.name}, {label}", *cells])
        s = tall[0].x
        auto = functools.partial(invert, s, example.g(s), t, workers=1)
        time, error = seconds(auto, 0.3), example.error(t, auto().f)
        ax.set(title=f"{example.name}; auto has {error:.0e} in {time:.2g} s", xlabel="seconds")
        rows.append([f"{example.name}, auto", f"{error:.0e}, {1e3 * time:.0f}", *[""] * 4])
    figure.axes[0].set_ylabel("relative error of f")
    figure.axes[0].set_yticks([0.01, 0.02, 0.05, 0.1, 0.2], ["0.01", "0.02", "0.05", "0.1", "0.2"])
    figure.axes[1].legend(frameon=False)
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=90)
    heads = [f"{name(grid.shape[::-1])}, y_max {grid.y_max:g}" for grid in tall]
    print(table(["error, and ms", *heads], rows))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--figures", type=Path, default=Path("build/figures"), metavar="FOLDER")
    options = parser.parse_args()
    print(machine(), end="\n\n")
    speed()
    refinement(options.figures / "refinement.png")
    growth(options.figures / "growth.png")

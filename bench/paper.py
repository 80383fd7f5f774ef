"""The paper's experiments: writes their figures and tables.md, and prints the tables."""

import argparse
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

import functions
import unlaplace
from measure import relative_error, table
from unlaplace import examples, harmonic

T = functions.T
EXAMPLES = [examples.paper(number) for number in (1, 2, 3)]
LEVELS = (1e-5, 1e-4, 1e-3)
BETAS = np.logspace(-9, -3, 25)
DRAWS = 21


def draws(g: Any, level: float, count: int = DRAWS) -> tuple[Any, float]:
    rows, sigmas = zip(*(examples.add_noise(g, level, seed) for seed in range(count)), strict=True)
    return np.array(rows), sigmas[0]


def solutions(
    example: examples.Example, level: float, count: int = DRAWS, **options: Any
) -> list[harmonic.Solution]:
    rows, sigma = draws(example.g(example.grid.x), level, count)
    return [harmonic.solve(g, example.grid, noise=sigma, **options) for g in rows]


def inversions(example: examples.Example, level: float, method: str, count: int = DRAWS) -> Any:
    rows, sigma = draws(example.g(example.grid.x), level, count)
    return unlaplace.invert(example.grid.x, rows, T, method=method, noise=sigma, shift=example.c).f


def error_of_f(example: examples.Example, solution: harmonic.Solution) -> float:
    return example.error(T, np.exp(example.c * T) * solution.recover(T))


def errors_by_beta(example: examples.Example, level: float, count: int) -> Any:
    return np.array(
        [
            [error_of_f(example, s) for s in solutions(example, level, count, beta=beta)]
            for beta in BETAS
        ]
    )


def spread(values: Any) -> str:
    low, median, high = np.quantile(values, [0.25, 0.5, 0.75])
    return f"{median:.2g} ({low:.2g} to {high:.2g})"


def title(example: examples.Example) -> str:
    return f"Example {EXAMPLES.index(example) + 1}: {example.name}"


def error_table() -> str:
    rows = []
    for number, example in enumerate(EXAMPLES, 1):
        for level in LEVELS:
            found, exact = solutions(example, level), example.u()
            errors = [
                [relative_error(s.u, exact) for s in found],
                [error_of_f(example, s) for s in found],
                *(
                    [example.error(T, f) for f in inversions(example, level, m)]
                    for m in ("logtime", "auto")
                ),
            ]
            rows.append([number, f"{100 * level:g}%", *map(spread, errors)])
    return table(["example", "noise", "u, harmonic", "f, harmonic", "f, logtime", "f, auto"], rows)


def rule_table() -> str:
    """Each rule's median error over that of the best beta, for each draw its own."""
    cases = [(f"Example {i}", example, DRAWS) for i, example in enumerate(EXAMPLES, 1)]
    for grid in (
        harmonic.Grid(nx=14, ny=80),
        harmonic.Grid(nx=56, ny=320),
        harmonic.Grid(nx=56, y_max=6, ny=240),
    ):
        label = f"Example 2, {grid.nx + 1} x {grid.ny + 1}, y up to {grid.y_max:g}"
        cases.append((label, examples.Example(label, grid, EXAMPLES[1].f, EXAMPLES[1].g), 5))
    for pair in functions.HELD_OUT:
        if pair.g and pair.name in (
            "one exponential",
            "damped cosine",
            "beating sine",
            "delayed ramp and decay",
            "t^1.5 start",
        ):
            cases.append(
                (pair.name, examples.Example(pair.name, harmonic.Grid(), pair.f, pair.g), 5)
            )
    rows = []
    for name, example, count in cases:
        best = [np.median(errors_by_beta(example, level, count).min(axis=0)) for level in LEVELS]
        rows.append([name])
        for rule in ("morozov", "calibrated"):
            medians = [
                np.median(
                    [error_of_f(example, s) for s in solutions(example, level, count, rule=rule)]
                )
                for level in LEVELS
            ]
            rows[-1].append(", ".join(f"{ratio:.2f}" for ratio in np.divide(medians, best)))
    return table(["at 0.001%, 0.01%, 0.1%", "morozov", "calibrated"], rows)


def draw_fields(path: Path) -> None:
    figure = Figure(figsize=(10, 6.5), layout="constrained")
    for column, example in zip(
        figure.subplots(3, 3, sharex="col", sharey=True).T, EXAMPLES, strict=True
    ):
        exact, found = example.u(), solutions(example, LEVELS[0], 1)[0].u
        fields = {"exact u": exact, "recovered u": found, "difference": found - exact}
        for ax, (name, field) in zip(column, fields.items(), strict=True):
            top = np.abs(field if name == "difference" else exact).max()
            image = ax.pcolormesh(
                example.grid.x,
                example.grid.y,
                field,
                cmap="RdBu_r",
                vmin=-top,
                vmax=top,
                shading="gouraud",
            )
            figure.colorbar(image, label=name)
            ax.set(xlabel="x", ylabel="y")
            ax.label_outer()
        column[0].set_title(title(example))
    figure.savefig(path, dpi=80)


def draw_functions(path: Path) -> None:
    figure = Figure(figsize=(11, 3.2), layout="constrained")
    for ax, example in zip(figure.subplots(1, 3), EXAMPLES, strict=True):
        damping = np.exp(-example.c * T)
        for method in ("auto", "harmonic", "logtime"):
            ax.plot(
                T,
                damping * inversions(example, LEVELS[0], method, 1)[0],
                label=method,
                linewidth=2.5 if method == "auto" else 1.2,
            )
        ax.plot(T, damping * example.f(T), "k--", linewidth=1, label="exact")
        ax.set(title=title(example), xlabel="t", ylabel="exp(-ct) f(t)")
    figure.axes[0].legend(frameon=False)
    figure.savefig(path, dpi=90)


def small_beta(path: Path) -> str:
    example, level = EXAMPLES[1], LEVELS[0]
    errors = errors_by_beta(example, level, DRAWS)
    chosen = [0, int(np.median(errors, axis=1).argmin())]
    figure = Figure(figsize=(11, 3.2), layout="constrained")
    *panels, curve = figure.subplots(1, 3)
    for ax, beta in zip(panels, BETAS[chosen], strict=True):
        ax.plot(T, solutions(example, level, 1, beta=beta)[0].recover(T), T, example.f(T), "k--")
        ax.set(title=f"beta = {beta:.2g}", xlabel="t", ylabel="f(t)")
    curve.loglog(BETAS, np.median(errors, axis=1))
    curve.fill_between(BETAS, *np.quantile(errors, [0.25, 0.75], axis=1), alpha=0.25, linewidth=0)
    curve.set(title="median and quartiles", xlabel="beta", ylabel="error of f")
    figure.savefig(path, dpi=90)
    return table(["beta", "error of f"], ([f"{BETAS[i]:.2g}", spread(errors[i])] for i in chosen))


def rates(path: Path) -> str:
    """The slopes are fitted to the paper's range of noise, and the points go on to 1e-9."""
    figure = Figure(figsize=(11, 3.6), layout="constrained")
    levels, rows = np.logspace(-9, -2.5, 14), []
    fitted = levels > 0.9 * LEVELS[0]

    def error(example: examples.Example, level: float, method: str) -> float:
        if method == "logtime":
            return np.median([example.error(T, f) for f in inversions(example, level, method)])
        return np.median([error_of_f(example, s) for s in solutions(example, level)])

    panels = {
        "harmonic": EXAMPLES,
        "harmonic, 113 x 321, y up to 10": [
            replace(e, grid=replace(e.grid, nx=112, ny=320, y_max=10)) for e in EXAMPLES
        ],
        "logtime": EXAMPLES,
    }
    for ax, (method, cases) in zip(figure.subplots(1, 3, sharey=True), panels.items(), strict=True):
        slopes, at_least_noise = [], []
        for example, case in zip(EXAMPLES, cases, strict=True):
            x = np.log(-np.log(levels * np.linalg.norm(case.g(case.grid.x))))
            y = np.log([error(case, level, method) for level in levels])
            line = np.polyfit(x[fitted], y[fitted], 1)
            (dots,) = ax.plot(x, y, "o", markersize=4, label=title(example))
            ax.plot(x[fitted], np.polyval(line, x[fitted]), color=dots.get_color(), linewidth=1)
            slopes.append(line[0])
            at_least_noise.append(f"{np.exp(y[0]):.2g}")
        ax.set(title=method, xlabel="ln(-ln delta)", ylabel="ln(error of f)")
        ax.label_outer()
        falls = "yes" if (np.diff(slopes) > 0).all() else "no"
        rows.append([method, *(f"{s:.2f}" for s in slopes), falls, ", ".join(at_least_noise)])
    figure.axes[0].legend(frameon=False, fontsize="small")
    figure.savefig(path, dpi=90)
    heads = ["slope", "Example 1", "Example 2", "Example 3", "order falls", "errors at 1e-9"]
    return table(heads, rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--figures", type=Path, default=Path("build/figures"), metavar="FOLDER")
    folder = parser.parse_args().figures
    folder.mkdir(parents=True, exist_ok=True)
    warnings.simplefilter("ignore", unlaplace.UnlaplaceWarning)
    draw_fields(folder / "fields.png")
    draw_functions(folder / "functions.png")
    tables = "\n".join(
        [
            error_table(),
            small_beta(folder / "small_beta.png"),
            rates(folder / "rates.png"),
            rule_table(),
        ]
    )
    (folder / "tables.md").write_text(tables)
    print(f"{tables}\nThe figures and tables are in {folder}")

"""Pictures of the harmonic method: a solution, and a sweep over beta."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from unlaplace._plots.frames import number, start_at_zero
from unlaplace._support.checks import Floats

_MOST_LABELS = 7


def _panels(ax: Any, count: int) -> tuple[Any, list[Axes]]:
    """What to return, and the one or `count` axes in it."""
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(1, count, figsize=(11, 3.8), layout="constrained")[1]
    panels = [ax] if isinstance(ax, Axes) else list(np.ravel(ax))
    if len(panels) not in (1, count):
        raise ValueError(f"ax must be 1 or {count} axes, not {len(panels)}")
    return ax, panels


def plot_solution(solution: Any, t: Floats, tail_height: float, ax: Any) -> Any:
    ax, (*others, function) = _panels(ax, 3)
    grid, u = solution.grid, solution.u
    (line,) = function.plot(t, solution.recover(t), label=f"beta = {number(solution.beta, 2)}")
    function.set(xlabel="t", ylabel="exp(-ct) f(t)" if grid.c else "f(t)")
    if others:
        field, column = others
        dashed: dict[str, Any] = {"color": line.get_color(), "linestyle": "--", "linewidth": 1}
        function.plot(t, solution.recover(t, tail=True), label="with the tail", **dashed)
        top, extent = np.abs(u).max() or 1, (grid.c, grid.x_max, 0, grid.y_max)
        image = field.imshow(
            u, "RdBu_r", vmin=-top, vmax=top, origin="lower", extent=extent, aspect="auto"
        )
        field.figure.colorbar(image, ax=field)
        field.set(xlabel="x", ylabel="y")
        field.set_title("u(x, y)", fontsize="medium")
        beyond = np.linspace(1, 1.5)
        column.axhline(0, color="0.8", linewidth=0.8)
        column.plot(grid.y, u[:, 0], color=line.get_color())
        column.plot(grid.y_max * beyond, tail_height / beyond**2, label="tail, 1/y²", **dashed)
        column.set(xlabel="y", ylabel=f"u({grid.c:g}, y)")
        cost = f"the cut costs about {number(100 * solution.cut_error, 2)}% of f"
        column.set_title(cost, fontsize="medium")
        column.legend(frameon=False)
    start_at_zero(function)
    function.legend(frameon=False)
    return ax


def plot_sweep(sweep: Any, ax: Any) -> Any:
    ax, (curve, *others) = _panels(ax, 2)
    order = [i for i in np.argsort(sweep.beta) if sweep.residual[i] > 0 and sweep.penalty[i] > 0]
    beta, residual, roughness = sweep.beta[order], sweep.residual[order], sweep.roughness[order]
    curve.loglog(residual, roughness, "o-", markersize=3)
    for i in _spaced_out(np.log([residual, roughness])):
        curve.annotate(
            number(beta[i], 2),
            (residual[i], roughness[i]),
            (4, 4),
            textcoords="offset points",
            fontsize="small",
        )
    curve.margins(0.1)
    power = "" if sweep.order == 1 else f"^{sweep.order:g}"
    curve.set(xlabel="residual", ylabel=f"penalty / beta{power}")
    curve.set_title("L-curve, marked with beta", fontsize="medium")
    for by_beta in others:
        by_beta.loglog(beta, residual, label="residual")
        by_beta.loglog(beta, sweep.penalty[order], "--", label="penalty")
        by_beta.set(xlabel="beta")
        by_beta.legend(frameon=False)
    return ax


def _spaced_out(points: Floats) -> list[int]:
    """Those of a curve's points that lie far enough apart to be labelled."""
    if not points.size:
        return []
    scaled, chosen = points / np.maximum(np.ptp(points, axis=1, keepdims=True), 1e-9), [0]
    for i in range(1, points.shape[1]):
        if np.hypot(*(scaled[:, i] - scaled[:, chosen[-1]])) > 1 / _MOST_LABELS:
            chosen.append(i)
    return chosen

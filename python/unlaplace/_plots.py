"""One figure for any result: data with fit, residuals, and what was recovered."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from unlaplace._checks import Floats
from unlaplace._kernels import KERNELS
from unlaplace._peaks import Peak
from unlaplace._results import Distribution, Inversion

FIGURE: dict[str, Any] = {"figsize": (11, 4.6), "layout": "constrained"}
_MOST_CURVES = 24
_MOST_LABELS = 8
_MOST_POINTS = 5000


@dataclass
class Curve:
    """One signal and its result."""

    label: str
    x: Floats
    y: Floats
    fit: Floats
    noise: Floats
    grid: Floats
    values: Floats
    band: tuple[Floats, Floats] | None
    skipped: int = 0
    peaks: Sequence[Peak] = field(default=())


def three_axes(figure: Figure) -> Any:
    cells = figure.add_gridspec(2, 2, height_ratios=[3, 1])
    data = figure.add_subplot(cells[0, 0])
    data.tick_params(labelbottom=False)
    return np.array(
        [data, figure.add_subplot(cells[1, 0], sharex=data), figure.add_subplot(cells[:, 1])]
    )


def plot(results: Sequence[Inversion | Distribution], ax: Any, labels: Sequence[str] | None) -> Any:
    """Overlay every row of these results. The first of them names the axes."""
    rows = [(result, row) for result in results for row in np.ndindex(result.fit.shape[:-1])]
    if labels is not None and len(labels) != len(rows):
        raise ValueError(f"there are {len(labels)} labels for {len(rows)} signals")
    if ax is None:
        from matplotlib import pyplot

        ax = three_axes(pyplot.figure(**FIGURE))
    panels = [ax] if isinstance(ax, Axes) else list(np.ravel(ax))
    if len(panels) not in (1, 3):
        raise ValueError(f"ax must be one or three axes, not {len(panels)}")

    shown = np.unique(
        np.linspace(0, len(rows) - 1, min(len(rows), _MOST_CURVES)).round().astype(int)
    )
    curves = [
        _curve(*rows[i], labels[i] if labels else ", ".join(map(str, rows[i][1]))) for i in shown
    ]
    colours = (
        [f"C{i}" for i in range(len(curves))]
        if len(curves) <= 10
        else list(colormaps["viridis"](np.linspace(0, 0.9, len(curves))))
    )
    x_name, y_name, grid_name, value_name = _names(results[0])
    _draw_results(panels[-1], curves, colours, isinstance(results[0], Distribution))
    _label(panels[-1], grid_name, value_name)
    if len(curves) < len(rows):
        panels[-1].set_title(f"{len(curves)} of {len(rows)} signals", fontsize="medium")
    if len(panels) == 3:
        _draw_data(panels[0], panels[1], curves, colours)
        _label(panels[0], "", y_name)
        _label(panels[1], x_name, "residual / noise")
    return ax


def _curve(result: Inversion | Distribution, row: tuple[int, ...], label: str) -> Curve:
    def at(values: Any) -> Floats:
        return np.asarray(values[row] if row else values)

    band = None if result.lower is None else (at(result.lower), at(result.upper))
    if isinstance(result, Inversion):
        return Curve(
            label,
            result.s,
            at(result.g),
            at(result.fit),
            at(result.noise),
            result.t,
            at(result.f),
            band,
        )
    return Curve(
        label,
        result.time,
        at(result.signal),
        at(result.fit),
        at(result.noise),
        result.tau,
        at(result.amplitude),
        band,
        int(at(result.skipped)),
        () if row else result.peaks,
    )


def _names(result: Inversion | Distribution) -> tuple[str, str, str, str]:
    if isinstance(result, Inversion):
        return "s", "g(s)", "t", "f(t)"
    kernel = KERNELS[result.kernel]
    x_unit, tau_unit = (
        f" ({unit})" if unit else "" for unit in (result.unit, kernel.tau_unit(result.unit))
    )
    return (
        kernel.x_name + x_unit,
        kernel.signal_name,
        kernel.tau_name + tau_unit,
        "amplitude per bin",
    )


def _label(ax: Axes, x: str, y: str) -> None:
    ax.set_xlabel(x, parse_math=False)
    ax.set_ylabel(y, parse_math=False)
    ax.spines[["top", "right"]].set_visible(False)


def _is_logarithmic(x: Floats) -> bool:
    return bool(len(x) > 2 and x.min() >= 0 and np.median(x) < 0.12 * x.max())


def _draw_data(top: Axes, bottom: Axes, curves: list[Curve], colours: list[Any]) -> None:
    alone = len(curves) == 1
    for curve, colour in zip(curves, colours, strict=True):
        order = np.argsort(curve.x, kind="stable")
        used = order[curve.skipped :: 1 + len(order) // _MOST_POINTS]
        dots: dict[str, Any] = {
            "color": "0.55" if alone else colour,
            "markersize": 5 if len(used) < 120 else 2,
        }
        top.plot(curve.x[used], curve.y[used], ".", label="data", **dots)
        top.plot(curve.x[used], curve.fit[used], color=colour, linewidth=1.3, label="fit")
        if curve.skipped:
            wild = order[: curve.skipped]
            top.plot(
                curve.x[wild],
                curve.y[wild],
                "x",
                color="C3" if alone else colour,
                markersize=5,
                label="skipped",
            )
        scaled = (curve.y - curve.fit) / np.where(curve.noise > 0, curve.noise, np.nan)
        bottom.plot(curve.x[used], scaled[used], ".", **dots)
    bottom.axhline(0, color="0.2", linewidth=0.8)
    if curves and _is_logarithmic(x := curves[0].x):
        for ax in (top, bottom):
            ax.set_xscale("log") if x.min() > 0 else ax.set_xscale(
                "symlog", linthresh=x[x > 0].min()
            )
    if alone:
        top.legend(frameon=False)


def _draw_results(ax: Axes, curves: list[Curve], colours: list[Any], distribution: bool) -> None:
    alone, handles = len(curves) == 1, []
    for curve, colour in zip(curves, colours, strict=True):
        order = np.argsort(curve.grid)
        handles += ax.plot(curve.grid[order], curve.values[order], color=colour)
        if curve.band:
            low, high = (edge[order] for edge in curve.band)
            ax.fill_between(
                curve.grid[order],
                low,
                high,
                color=colour,
                alpha=0.22 if alone else 0.08,
                linewidth=0,
                label="95% band",
            )
        largest = sorted(curve.peaks, key=lambda peak: -peak.share)
        for rank, peak in enumerate(largest if alone else ()):
            height = np.interp(peak.position, curve.grid, curve.values)
            ax.plot(peak.position, height, "v", color="0.2", markersize=4)
            if len(largest) <= _MOST_LABELS or rank == 0:
                ax.annotate(
                    f"{peak.position:.3g}\n{peak.share:.0%}",
                    (peak.position, height),
                    (0, 6),
                    textcoords="offset points",
                    ha="center",
                    fontsize="small",
                    bbox={"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 1},
                )
    if curves and (distribution or (_is_logarithmic(curves[0].grid) and curves[0].grid.min() > 0)):
        ax.set_xscale("log")
    if distribution:
        # Where the data say nothing the band is high, and must not flatten the rest.
        highest = max((np.nan_to_num(curve.values).max() for curve in curves), default=0)
        ax.set_ylim(0, min(1.08 * ax.get_ylim()[1], 2.2 * highest) if highest > 0 else None)
    if len(curves) > 1:
        legend = ax.legend(
            handles,
            [f" {curve.label}" for curve in curves],
            frameon=False,
            fontsize="small",
            ncols=1 + len(curves) // 13,
        )
        for text in legend.get_texts():
            text.set_parse_math(False)
    elif alone and curves[0].band:
        ax.legend(frameon=False)

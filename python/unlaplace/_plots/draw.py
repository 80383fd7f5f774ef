"""One figure for any result: data with fit, residuals, and what was recovered."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from unlaplace._plots.curve import Curve, Drawable, View, is_series
from unlaplace._plots.frames import hold_band, in_view, number, start_at_zero
from unlaplace._plots.peaks import mark_peaks
from unlaplace._plots.samples import add_legend, draw_samples, is_logarithmic, label_axes
from unlaplace._plots.series import checked_axis, draw_series, occupied, series_axes

FIGURE: dict[str, Any] = {"figsize": (11, 4.6), "layout": "constrained"}
_MOST_CURVES = 24
_MOST_IN_SERIES = 400
_DRAWN = "_unlaplace"  # where axes keep their curves and artists


def three_axes(figure: Figure) -> Any:
    cells = figure.add_gridspec(2, 2, height_ratios=[3, 1])
    data = figure.add_subplot(cells[0, 0])
    data.tick_params(labelbottom=False)
    return np.array(
        [data, figure.add_subplot(cells[1, 0], sharex=data), figure.add_subplot(cells[:, 1])]
    )


def plot(
    results: Sequence[Drawable],
    ax: Any,
    labels: Sequence[str] | None,
    figure: Figure | None = None,
    *,
    view: View,
) -> Any:
    """The rows of these results, of which the first names the axes."""
    total = sum(math.prod(result.fit.shape[:-1]) for result in results)
    if labels is not None and len(labels) != total:
        raise ValueError(f"there are {len(labels)} labels for {total} signals")
    against = None if view.against is None else checked_axis(view.against, total)
    series = is_series(total, view) and hasattr(results[0], "tau")
    curves, places = _curves(results, labels, _MOST_IN_SERIES if series else _MOST_CURVES, view)
    if ax is None:
        if figure is None:
            from matplotlib import pyplot

            figure = pyplot.figure(**FIGURE)
        if total == 1 and getattr(results[0], "reference_temperature", None):
            from unlaplace._plots.master import master_axes

            ax = master_axes(figure, results[0], _colours(len(curves[0].measurements)))
        else:
            ax = series_axes(figure) if series else three_axes(figure)
    panels = [ax] if isinstance(ax, Axes) else list(np.ravel(ax))
    if len(panels) not in (1, 3):
        raise ValueError(f"ax must be one or three axes, not {len(panels)}")
    if len(curves) < total:
        panels[-1].set_title(f"{len(curves)} of {total} signals", fontsize="medium")
    if series:
        draw_series(panels, curves, places, against)
    elif curves:
        _overlay(panels, curves)
    return ax


def _overlay(panels: list[Axes], curves: list[Curve]) -> None:
    """What was drawn on these axes before is drawn again, so that each has its own colour."""
    earlier, artists = vars(panels[-1]).pop(_DRAWN, ([], []))
    present = [artist for artist in artists if any(artist in ax.get_children() for ax in panels)]
    for artist in present:
        artist.remove()
    curves = [*(earlier if present else ()), *curves]
    named = [replace(c, label=c.label or f"result {n}") for n, c in enumerate(curves, 1)]
    before, colours = (
        {id(artist) for ax in panels for artist in ax.get_children()},
        _colours(len(curves)),
    )
    x_name, y_name, grid_name, value_name = curves[0].names
    _draw_results(panels[-1], named, colours, curves[0].marks is not None)
    label_axes(panels[-1], grid_name, value_name)
    if len(panels) == 3:
        members = [
            (replace(curve, **own), colour)
            for curve, colour in zip(named, colours, strict=True)
            for own in curve.measurements or [{}]
        ]
        each = [replace(member, x=curves[0].x_scale * member.x) for member, _ in members]
        is_joint = len(curves) == 1 and bool(curves[0].measurements)
        colours = _colours(len(each)) if is_joint else [colour for _, colour in members]
        draw_samples(panels[0], panels[1], each, colours, named=is_joint)
        label_axes(panels[0], "", y_name)
        label_axes(panels[1], x_name, "residual / noise")
    added = [a for ax in panels for a in ax.get_children() if id(a) not in before]
    vars(panels[-1])[_DRAWN] = curves, added


def _colours(count: int) -> list[Any]:
    if count <= 10:
        return [f"C{i}" for i in range(count)]
    return list(colormaps["viridis"](np.linspace(0, 0.9, count)))


def _curves(
    results: Sequence[Drawable], labels: Sequence[str] | None, most: int, view: View
) -> tuple[list[Curve], Any]:
    """An even selection of the rows, and their places among all."""
    counts = [math.prod(result.fit.shape[:-1]) for result in results]
    total, first, curves = sum(counts), 0, []
    shown = np.unique(np.linspace(0, total - 1, min(total, most)).round().astype(int))
    for result, count in zip(results, counts, strict=True):
        own = shown[(first <= shown) & (shown < first + count)]
        rows = [np.unravel_index(i - first, result.fit.shape[:-1]) for i in own]
        for i, row, single in zip(own, rows, result._singles(rows), strict=True):
            curves.append(single._curve(labels[i] if labels else result._label(row), view))
        first += count
    return curves, shown


def _draw_impulses(ax: Axes, curves: list[Curve], colours: list[Any]) -> None:
    """As arrows, of which the longest is about as high as f."""
    height = 0.9 * max(map(abs, ax.get_ylim()))
    largest = max((abs(weight) for curve in curves for _, weight in curve.impulses), default=1)
    for curve, colour in zip(curves, colours, strict=True):
        for time, weight in curve.impulses:
            at, tip = max(time, curve.grid.min()), height * weight / largest
            arrow = {"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0}
            ax.plot([at, at], [0, 1.1 * tip], alpha=0)  # so that the axes hold it
            ax.annotate("", (at, tip), (at, 0), arrowprops=arrow)
            ax.annotate(
                f"  {number(weight)} δ(t{f' - {number(time)}' * (time > 0)})",
                (at, tip),
                fontsize="small",
            )


def _frame(ax: Axes, curves: list[Curve]) -> None:
    """Of distributions: zoomed to where they are, and as high as their bands are there."""
    ax.set_xlim(occupied(curves))
    highest = max(np.nan_to_num(curve.values).max() for curve in curves)
    bands = [in_view(ax, c.grid, c.upper).max(initial=0) for c in curves if c.upper is not None]
    band = max([highest, *bands])
    if curves[0].spectrum and highest > 0:
        tops = [np.interp(m.position, c.grid, c.values) for c in curves for m in c.marks or ()]
        ax.set_yscale("log", nonpositive="clip")
        lowest = min(in_view(ax, c.grid, c.values).min(initial=highest) for c in curves)
        floor = max(min([highest / 10, *filter(None, tops)]) / 300, lowest / 30)
        ax.set_ylim(floor, max(8 * highest, 1.5 * band))
    else:
        hold_band(ax, (0, highest), (0, band))


def _draw_results(ax: Axes, curves: list[Curve], colours: list[Any], distribution: bool) -> None:
    alone, handles = len(curves) == 1, []
    for curve, colour in zip(curves, colours, strict=True):
        order = np.argsort(curve.grid)
        handles += ax.plot(curve.grid[order], curve.values[order], color=colour)
        if curve.lower is not None and curve.upper is not None:
            low, high = curve.lower[order], curve.upper[order]
            ax.fill_between(
                curve.grid[order],
                low,
                high,
                color=colour,
                alpha=0.22 if alone else 0.08,
                linewidth=0,
                label="95% band" if curve.fitted else "error estimate",
            )
    if not distribution:
        _draw_impulses(ax, curves, colours)
    if distribution or (is_logarithmic(curves[0].grid) and curves[0].grid.min() > 0):
        ax.set_xscale("log")
    if distribution:
        _frame(ax, curves)
    if distribution and alone:
        mark_peaks(ax, curves[0])
    start_at_zero(ax)
    if len(curves) > 1:
        add_legend(ax, handles, [curve.label for curve in curves])
    elif alone and curves[0].lower is not None:
        above: Any = {"loc": "lower right", "bbox_to_anchor": (1, 1), "borderaxespad": 0}
        ax.legend(frameon=False, **above if distribution else {})  # clear of the peaks' labels

"""Many distributions: a heat map, and two numbers with their intervals."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from unlaplace._plots.curve import Curve
from unlaplace._plots.samples import label_axes

_FAINT = 0.002  # of a total, beyond which the axis ends
_MARGIN = 4  # the factor by which it goes on
_MOST_TICKS = 8


def occupied(curves: Sequence[Curve]) -> tuple[float, float]:
    """The part of the bins where these distributions are. A spectrum counts by its logarithm."""
    ends = []
    for curve in (curve for curve in curves if curve.values.sum() > 0):
        below = np.cumsum(curve.values) / curve.values.sum()
        places = np.searchsorted(below, [_FAINT, 1 - _FAINT])
        ends += [
            *curve.grid[np.minimum(places, len(below) - 1)],
            *(m.position for m in curve.marks or ()),
        ]
        if curve.spectrum:
            ends += curve.grid[curve.values > 1e-3 * curve.values.max()][[0, -1]].tolist()
    low, high = min(curve.grid[0] for curve in curves), max(curve.grid[-1] for curve in curves)
    return (max(min(ends) / _MARGIN, low), min(max(ends) * _MARGIN, high)) if ends else (low, high)


def series_axes(figure: Figure) -> Any:
    cells = figure.add_gridspec(2, 2)
    top = figure.add_subplot(cells[0, 0])
    top.tick_params(labelbottom=False)
    return np.array(
        [top, figure.add_subplot(cells[1, 0], sharex=top), figure.add_subplot(cells[:, 1])]
    )


def _name_places(ax: Axes, curves: Sequence[Curve], places: Any) -> None:
    ticks = np.unique(np.linspace(0, len(curves) - 1, _MOST_TICKS).round().astype(int))
    labels = [curves[i].label for i in ticks]
    slant: dict[str, Any] = {"rotation": 30, "ha": "right"} if max(map(len, labels)) > 5 else {}
    ax.set_xticks(places[ticks], labels, fontsize="small", parse_math=False, **slant)


def draw_series(panels: Sequence[Axes], curves: Sequence[Curve], places: Any) -> None:
    """The last panel has the heat map."""
    grid, heat = np.geomspace(*occupied(curves), 200), panels[-1]
    shares = [
        np.interp(np.log(grid), np.log(c.grid), c.values / (c.values.max() or 1), 0, 0)
        for c in curves
    ]
    mesh = heat.pcolormesh(places, grid, np.transpose(shares), vmin=0, vmax=1, rasterized=True)
    heat.set_yscale("log")
    heat.figure.colorbar(mesh, ax=heat, label="amplitude over each signal's highest")
    label_axes(heat, "signal", curves[0].names.grid)
    _name_places(heat, curves, places)
    for k, (ax, name) in enumerate(zip(panels[:-1], curves[0].numbers, strict=False)):
        values, ends = zip(*(list(curve.numbers.values())[k] for curve in curves), strict=True)
        ax.plot(places, values, ".", color="C0")
        if all(own is not None for own in ends):
            ax.vlines(places, *np.transpose(ends), color="C0", alpha=0.4)
        label_axes(ax, "signal" * k, name)
        _name_places(ax, curves, places)

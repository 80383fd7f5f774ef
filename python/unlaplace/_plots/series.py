"""Many distributions: a heat map, and two numbers with their intervals."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from unlaplace._plots.curve import Curve
from unlaplace._plots.names import bin_widths
from unlaplace._plots.samples import label_axes
from unlaplace._support import checks as check
from unlaplace._support.checks import Floats

_FAINT = 0.002  # of a total, beyond which the axis ends
_MARGIN = 4  # the factor by which it goes on
_FAINTEST = 1e-3  # of its highest density: what a spectrum's picture still shows
_PALEST = 0.02  # the same, for what a linear scale of colours shows
_MOST_TICKS = 8
_WIDE = 30  # the ratio of numbers from which their axis is logarithmic


def occupied(curves: Sequence[Curve], as_colours: bool = False) -> tuple[float, float]:
    """The part of the bins where these distributions are. A spectrum counts by its logarithm."""
    ends = []
    for curve in (curve for curve in curves if curve.values.sum() > 0):
        if as_colours and not curve.spectrum:
            ends += curve.grid[curve.values > _PALEST * curve.values.max()][[0, -1]].tolist()
            continue
        amplitudes = curve.values * bin_widths(curve.grid)
        below = np.cumsum(amplitudes) / amplitudes.sum()
        places = np.searchsorted(below, [_FAINT, 1 - _FAINT])
        ends += [
            *curve.grid[np.minimum(places, len(below) - 1)],
            *(m.position for m in curve.marks or ()),
        ]
        if curve.spectrum:
            ends += curve.grid[curve.values > _FAINTEST * curve.values.max()][[0, -1]].tolist()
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


def checked_axis(against: Any, count: int) -> tuple[str, Floats]:
    if not (
        isinstance(against, tuple | list) and len(against) == 2 and isinstance(against[0], str)
    ):
        raise ValueError('against must be a name and its values, such as ("time (h)", hours)')
    values = check.real_array(against[1], "against").ravel()
    if len(values) != count or not np.isfinite(values).all():
        raise ValueError(f"against needs a finite value for each of the {count} signals")
    return against[0], values


def _cell_edges(places: Floats) -> Floats:
    """Of sorted places. Signals at the same place share its cell."""
    centres, counts = np.unique(places, return_counts=True)
    halves = np.diff(centres) / 2 if len(centres) > 1 else np.array([0.5])
    edges = np.r_[centres[0] - halves[0], centres[:-1] + halves, centres[-1] + halves[-1]]
    return np.interp(np.arange(len(places) + 1), np.r_[0, np.cumsum(counts)], edges)


def _draw_heat(ax: Axes, curves: Sequence[Curve], places: Floats) -> None:
    """Beyond a signal's own bins nothing is known, so its column is blank there."""
    grid = np.geomspace(*occupied(curves, as_colours=True), 201)
    order = np.argsort(places, kind="stable")
    middles = np.log(grid[:-1] * grid[1:]) / 2
    shares = [
        np.interp(middles, np.log(c.grid), c.values / (c.values.max() or 1), np.nan, np.nan)
        for c in curves
    ]
    edges = _cell_edges(places[order])
    norm = LogNorm(_FAINTEST, 1) if curves[0].spectrum else Normalize(0, 1)
    mesh = ax.pcolormesh(
        edges, grid, np.transpose(shares)[:, order].clip(_FAINTEST), norm=norm, rasterized=True
    )
    ax.set_yscale("log")
    ax.figure.colorbar(mesh, ax=ax, label="density over each signal's highest")


def _draw_number(ax: Axes, places: Floats, numbers: Sequence[tuple[float, Any]]) -> None:
    """A lower bound is a triangle."""
    values = np.array([value for value, _ in numbers], float)
    low, high = np.array([(v, v) if ends is None else ends for v, ends in numbers], float).T
    is_bound = np.isinf(high)
    dots: dict[str, Any] = {"color": "C0", "clip_on": False, "in_layout": False}
    ax.plot(places[~is_bound], values[~is_bound], ".", **dots)
    ax.vlines(places, low, np.where(is_bound, values, high), color="C0", alpha=0.4)
    ax.spines["left"].set_position(("outward", 6))  # or else it hides an interval at time 0
    if is_bound.any():
        ax.plot(places[is_bound], values[is_bound], "^", markersize=4, label="lower bound", **dots)
        ax.legend(frameon=False, fontsize="small")
    known = values[np.isfinite(values)]
    highest = max(known.max(initial=0), high[np.isfinite(high)].max(initial=0))
    ratio = _WIDE**2 if (low <= 0).any() else _WIDE  # such an interval would run off the frame
    if len(known) and 0 < ratio * known.min() < highest:
        ax.set_yscale("log")


def draw_series(
    panels: Sequence[Axes], curves: Sequence[Curve], rows: Any, against: tuple[str, Floats] | None
) -> None:
    """The last panel has the heat map. `rows` are the curves' places among all signals."""
    name, places = ("signal", rows) if against is None else (against[0], against[1][rows])
    _draw_heat(panels[-1], curves, places)
    label_axes(panels[-1], name, curves[0].names.grid)
    for k, (ax, title) in enumerate(zip(panels[:-1], curves[0].numbers, strict=False)):
        _draw_number(ax, places, [list(curve.numbers.values())[k] for curve in curves])
        label_axes(ax, name * k, textwrap.fill(title, 22))
    for ax in panels:
        if against is None:
            _name_places(ax, curves, places)
        elif places.min() >= 0 > ax.get_xlim()[0]:
            ax.set_xlim(left=0)

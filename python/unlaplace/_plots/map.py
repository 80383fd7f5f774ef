"""A map's figure: filled contours, a marginal beside each axis, and the residual."""

import re
from typing import Any

import numpy as np
from matplotlib import colormaps, patheffects
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy import ndimage

from unlaplace._models.kernels import KERNELS, map_symbols
from unlaplace._plots.frames import number, plain_ticks, typeset
from unlaplace._plots.names import bin_widths
from unlaplace._text.layout import is_doubtful

FIGURE: dict[str, Any] = {"figsize": (10.5, 6.2), "layout": "constrained"}
_LEVELS = np.array([0.02, 0.05, 0.1, 0.2, 0.3, 0.45, 0.6, 0.8, 1])
_FINER = 4  # points of the contours for each bin
_MOST_COLUMNS = 250  # of the residual's picture
_HALO = [patheffects.withStroke(linewidth=2.5, foreground="white")]


def _label(symbol: str, unit: str | None) -> str:
    maths = re.sub(r"(?<=[TDu])(\w+)", r"_{\\mathrm{\1}}", symbol).replace("tau", r"\tau")
    return f"${maths}$" + (typeset(f" ({unit.replace('$', '')})") if unit else "")


def _draw_contours(ax: Axes, result: Any) -> Any:
    def finer(values: Any, order: int) -> Any:
        factors = [(_FINER * (n - 1) + 1) / n for n in values.shape]
        return ndimage.zoom(values, factors, order=order, mode="nearest")

    heights = finer(np.sqrt(result.amplitude), 3).clip(0) ** 2
    up, across = (np.exp(finer(np.log(tau), 1)) for tau in (result.tau1, result.tau2))
    colours = colormaps["YlGnBu"](np.linspace(0.12, 0.95, len(_LEVELS) - 1))
    return ax.contourf(across, up, heights / (heights.max() or 1), _LEVELS, colors=colours)


def _draw_map(ax: Axes, result: Any) -> Any:
    ax.set(xscale="log", yscale="log", xlim=result.tau2[[0, -1]], ylim=result.tau1[[0, -1]])
    contours, symbols = _draw_contours(ax, result), map_symbols(result.kernels)
    units = [
        KERNELS[k].tau_unit(unit) for k, unit in zip(result.kernels, result.units, strict=True)
    ]
    ax.set(ylabel=_label(symbols[0], units[0]), xlabel=_label(symbols[1], units[1]))
    if all(symbol.startswith("T") for symbol in symbols) and units[0] == units[1]:
        name = " = ".join(_label(symbol, None) for symbol in symbols)
        ax.plot(result.tau2, result.tau2, "--", color="0.45", linewidth=0.9, label=name)
        ax.legend(loc="lower right", frameon=False)
    for peak in result.peaks:
        place = peak.top[::-1]
        right = np.log(place[0] / result.tau2[0]) > 0.75 * np.log(result.tau2[-1] / result.tau2[0])
        low = np.log(place[1] / result.tau1[0]) < 0.12 * np.log(result.tau1[-1] / result.tau1[0])
        half = 50 * (peak.share_interval[1] - peak.share_interval[0])
        digits = int(half < 0.5)
        ax.plot(*place, "+", color="black", markersize=7, path_effects=_HALO)
        ax.annotate(
            f"{100 * peak.share:.{digits}f} ± {max(half, 0.1):.{digits}f}%"
            + "?" * is_doubtful(peak.probability),
            place,
            (-12 if right else 12, 14 if low else -22),
            textcoords="offset points",
            ha="right" if right else "left",
            path_effects=_HALO,
            arrowprops={"arrowstyle": "-", "linewidth": 0.6, "shrinkA": 0, "shrinkB": 4},
        )
    return contours


def _draw_marginal(ax: Axes, marginal: Any, upright: bool) -> None:
    fill = ax.fill_between if upright else ax.fill_betweenx
    widths = bin_widths(marginal.tau)
    density, lower, upper = (
        own / widths for own in (marginal.amplitude, marginal.lower, marginal.upper)
    )
    fill(marginal.tau, lower, upper, color="C0", alpha=0.25, linewidth=0, label="95% band")
    ax.plot(*(marginal.tau, density)[:: 1 if upright else -1], color="C0")
    top = 1.05 * upper.max() or 1
    ax.set(
        **{"ylim" if upright else "xlim": (0, top), "ylabel" if upright else "xlabel": "per decade"}
    )
    plain_ticks(ax)
    ax.tick_params(labelbottom=not upright, labelleft=upright)
    ax.locator_params(axis="y" if upright else "x", nbins=2)
    ax.spines[["top", "right"]].set_visible(False)


def _draw_residual(ax: Axes, result: Any) -> Any:
    """Many samples are summed in groups, and scaled so that noise still has a deviation of 1."""
    image = (result.signal - result.fit).real[np.ix_(np.argsort(result.x1), np.argsort(result.x2))]
    for axis, count in enumerate(image.shape):
        starts = np.arange(0, count, -(-count // _MOST_COLUMNS))
        sizes = np.expand_dims(np.diff(starts, append=count), 1 - axis)
        image = np.add.reduceat(image, starts, axis) / np.sqrt(sizes)
    rows, columns = result.signal.shape
    ax.set(xlabel="sample of the second axis", ylabel="sample of the first axis")
    ax.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    ax.set_title(
        f"residual {number(result.residual)}, noise {number(result.noise)}", fontsize="medium"
    )
    return ax.imshow(
        image / (result.noise or result.residual or 1),
        cmap="RdBu_r", vmin=-5, vmax=5, origin="lower", aspect="auto", interpolation="nearest",
        extent=(0.5, columns + 0.5, 0.5, rows + 0.5),
    )  # fmt: skip


def draw_map(figure: Figure, result: Any) -> Any:
    cells = figure.add_gridspec(2, 3, width_ratios=[4, 1, 2.6], height_ratios=[1, 4])
    main = figure.add_subplot(cells[1, 0])
    side, top = (
        figure.add_subplot(cells[1, 1], sharey=main),
        figure.add_subplot(cells[0, 0], sharex=main),
    )
    residual, keys = figure.add_subplot(cells[1, 2]), figure.add_subplot(cells[0, 2])
    _draw_marginal(side, result.marginals[0], upright=False)
    _draw_marginal(top, result.marginals[1], upright=True)
    contours = _draw_map(main, result)
    top.legend(frameon=False, loc="lower left", bbox_to_anchor=(1, 0), fontsize="small")
    keys.axis("off")
    for height, artist, name, ticks in (
        (0.82, contours, "amplitude over its highest", _LEVELS[::2]),
        (0.1, _draw_residual(residual, result), "residual / noise", None),
    ):
        bar = figure.colorbar(
            artist,
            keys.inset_axes((0, height, 1, 0.12)),
            orientation="horizontal",
            ticks=ticks,
            format="%g",
        )
        bar.ax.set_title(name, fontsize="small", pad=3)
        bar.ax.tick_params(labelsize="small")
    return np.array([main, side, top, residual])


def plot_map(result: Any, ax: Axes | None) -> Any:
    if ax is None:
        from matplotlib import pyplot

        return draw_map(pyplot.figure(**FIGURE), result)
    if not isinstance(ax, Axes):
        raise ValueError("ax must be one matplotlib axes")
    _draw_map(ax, result)
    return ax

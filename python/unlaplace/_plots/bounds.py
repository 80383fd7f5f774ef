"""Mollified curves with their bounds."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from unlaplace._plots.curve import Band
from unlaplace._plots.frames import hold_band, in_view
from unlaplace._plots.samples import add_legend, is_logarithmic, label_axes
from unlaplace._plots.series import occupied


def _mark_peaks(ax: Axes, band: Band) -> None:
    """A bar over each, which spans the range of its top."""
    for k, (low, high) in enumerate(band.peaks):
        bar: dict[str, Any] = {"color": "0.2", "marker": "|", "linewidth": 1.2}
        label = f"a peak, proven over {band.peak_width:g} decades" if k == 0 else None
        ax.plot([low, high], [0.97, 0.97], transform=ax.get_xaxis_transform(), label=label, **bar)


def _frame(ax: Axes, bands: Sequence[Band]) -> None:
    """It holds every finite bound between its sides."""
    curve, values = bands[0].curve, np.concatenate([band.value for band in bands])
    if curve.marks is not None or (is_logarithmic(bands[0].x) and bands[0].x.min() > 0):
        ax.set_xscale("log")
    if curve.marks is None:  # where the data say nothing, the curve's own height means little
        spans = np.concatenate([band.upper - band.lower for band in bands])
        values = values[spans <= 20 * np.quantile(spans, 0.25, method="lower")]
        ax.set_xlim(min(band.x.min() for band in bands), max(band.x.max() for band in bands))
    else:
        low, high = occupied([band.curve for band in bands])
        reach = 10 ** max(band.width for band in bands)
        ax.set_xlim(max(low / reach, bands[0].x[0]), min(high * reach, bands[0].x[-1]))
    ends = np.concatenate(
        [
            in_view(ax, np.sort(b.x), own[np.argsort(b.x)])
            for b in bands
            for own in (b.lower, b.value, b.upper)
        ]
    )
    if curve.spectrum and values.max() > 0:
        ax.set_yscale("log", nonpositive="clip")
        ax.set_ylim(1e-4 * values.max(), 2 * ends.max())
    else:
        hold_band(ax, (values.min(), values.max()), (ends.min(), ends.max()))


def _mark_open_ends(ax: Axes, band: Band, colour: Any) -> None:
    """Arrowheads on the frame, where there is no bound."""
    for ends, height, marker in (band.upper, 1, "^"), (band.lower, 0, "v"):
        left, right = ax.get_xlim()
        if len(x := band.x[np.isinf(ends) & (left <= band.x) & (band.x <= right)]):
            style: dict[str, Any] = {
                "color": colour,
                "markersize": 3,
                "clip_on": False,
                "in_layout": False,
            }
            ax.plot(x, np.full(len(x), height), marker, transform=ax.get_xaxis_transform(), **style)


def plot_bands(bands: Sequence[Band], ax: Axes | None) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(figsize=(6.5, 4.2), layout="constrained").add_subplot()
    first, alone, handles = bands[0], len(bands) == 1, []
    _frame(ax, bands)
    for band in bands:
        order = np.argsort(band.x)
        handles += ax.plot(band.x[order], band.value[order])
        ax.fill_between(
            band.x[order],
            *np.clip([band.lower[order], band.upper[order]], *ax.get_ylim()),
            color=handles[-1].get_color(),
            alpha=0.25 if alone else 0.1,
            linewidth=0,
            label=f"{100 * band.level:.6g}% bounds, over {band.width:.2g} decades",
        )
        _mark_open_ends(ax, band, handles[-1].get_color())
    names = first.curve.names
    label_axes(ax, names.grid, "mollified f(t)" if first.curve.marks is None else names.values)
    if alone:
        _mark_peaks(ax, first)
        ax.legend(
            frameon=False, loc="lower center", bbox_to_anchor=(0.5, 1), fontsize="small", ncols=2
        )
    else:
        add_legend(ax, handles, [band.label for band in bands])
        ax.set_title(f"over {first.width:.2g} decades", fontsize="medium", loc="left")
    return ax

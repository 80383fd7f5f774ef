"""Mollified curves with their bounds."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from unlaplace._plots.curve import Band
from unlaplace._plots.samples import add_legend, is_logarithmic, label_axes
from unlaplace._plots.series import occupied


def _mark_peaks(ax: Axes, band: Band) -> None:
    """A bar over each, which spans the range of its top."""
    for k, (low, high) in enumerate(band.peaks):
        bar: dict[str, Any] = {"color": "0.2", "marker": "|", "linewidth": 1.2}
        label = f"a peak, proven over {band.peak_width:g}" if k == 0 else None
        ax.plot([low, high], [0.82, 0.82], transform=ax.get_xaxis_transform(), label=label, **bar)


def _frame(ax: Axes, bands: Sequence[Band]) -> None:
    """Where the data say nothing the band is high, and must not flatten the rest."""
    ax.locator_params(axis="y", nbins=5)  # so that the layout knows how wide their labels are
    curve, values = bands[0].curve, np.concatenate([band.value for band in bands])
    if curve.marks is None:
        spans = np.concatenate([band.upper - band.lower for band in bands])
        values = values[spans <= 20 * np.quantile(spans, 0.25, method="lower")]
    top = np.abs(values).max() or 1.0
    if curve.marks is not None or is_logarithmic(bands[0].x):
        ax.set_xscale("log")
    if curve.marks is None:
        ax.set_ylim(min(values.min(), 0) - 0.3 * top, max(values.max(), 0) + 0.5 * top)
        return
    low, high = occupied([band.curve for band in bands])
    reach = 10 ** max(band.width for band in bands)
    ax.set_xlim(max(low / reach, bands[0].x[0]), min(high * reach, bands[0].x[-1]))
    if curve.spectrum:
        ax.set_yscale("log", nonpositive="clip")
        ax.set_ylim(1e-4 * top, 30 * top)
    else:
        ax.set_ylim(0, 1.6 * top)


def plot_bands(bands: Sequence[Band], ax: Axes | None) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(figsize=(6.5, 4.2), layout="constrained").add_subplot()
    first, alone, handles = bands[0], len(bands) == 1, []
    _frame(ax, bands)
    beyond = 10 * max(map(abs, ax.get_ylim()))  # which stands for infinity
    for band in bands:
        order = np.argsort(band.x)
        handles += ax.plot(band.x[order], band.value[order])
        ax.fill_between(
            band.x[order],
            *np.clip([band.lower[order], band.upper[order]], -beyond, beyond),
            color=handles[-1].get_color(),
            alpha=0.25 if alone else 0.1,
            linewidth=0,
            label=f"{100 * band.level:.6g}% bounds, over {band.width:.2g} decades",
        )
    names = first.curve.names
    is_distribution = first.curve.marks is not None
    label_axes(ax, names.grid, "amplitude per decade" if is_distribution else "mollified f(t)")
    if alone:
        _mark_peaks(ax, first)
        ax.legend(frameon=False, loc="upper center", fontsize="small", ncols=2)
    else:
        add_legend(ax, handles, [band.label for band in bands])
        ax.set_title(f"over {first.width:.2g} decades", fontsize="medium", loc="left")
    return ax

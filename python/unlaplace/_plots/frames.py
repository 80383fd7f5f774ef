"""What every panel keeps to: numbers that read plainly, and a frame that holds what is drawn."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import (
    FixedLocator,
    LogFormatterSciNotation,
    MaxNLocator,
    NullLocator,
    ScalarFormatter,
)

from unlaplace._support.checks import Floats
from unlaplace._text import layout

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_IN_PRINT = {
    "(us)": "(\N{MICRO SIGN}s)",
    "g2 - 1": "g₂ \N{MINUS SIGN} 1",
    "1e-9 m": "10⁻⁹ m",
    "1e9 s": "10⁹ s",
    " C)": " °C)",
    "chi2": "χ²",
    "^2": "²",
}
_SHORT = 150  # the ratio of a logarithmic axis's ends
_ROOM = 1.08  # above a band
_MOST_LINEAR = 2.4  # times the curve's height: a higher band would flatten the curve
_LINEAR_SHARE = 0.7  # of the panel, if its top is logarithmic


def number(value: float, digits: int = 3) -> str:
    """As in the summaries, but a power of ten is set as in print."""
    mantissa, _, power = layout.number(value, digits).partition("e")
    if not power:
        return mantissa
    factor = f"{mantissa}\N{MULTIPLICATION SIGN}" * (mantissa != "1")
    return f"{factor}10{power.translate(_SUPERSCRIPTS)}"


def typeset(label: str) -> str:
    """With the signs that a terminal's text does without."""
    for plain, printed in _IN_PRINT.items():
        label = label.replace(plain, printed)
    return label


class _PlainWhenShort(LogFormatterSciNotation):
    """It decides when it is drawn, so that it still fits after a zoom."""

    def __init__(self, is_major: bool) -> None:
        super().__init__()
        self.is_major = is_major

    def __call__(self, x: float, pos: int | None = None) -> str:
        low, high = self.axis.get_view_interval()  # type: ignore[union-attr]
        if not 0 < high < _SHORT * low:
            return super().__call__(x, pos) if self.is_major else ""
        return number(x) if high < 4 * low or f"{x:.0e}"[0] in "125" else ""


def plain_ticks(ax: Axes) -> None:
    """A linear axis has its common factor as a power of ten, and no constant taken off.

    A short logarithmic one has plain numbers at 1, 2 and 5, where matplotlib's would run together.
    """
    for axis in (ax.xaxis, ax.yaxis):
        if isinstance(formatter := axis.get_major_formatter(), ScalarFormatter):
            formatter.set_useMathText(True)
            formatter.set_useOffset(False)
        elif axis.get_scale() == "log":
            axis.set_major_formatter(_PlainWhenShort(is_major=True))
            axis.set_minor_formatter(_PlainWhenShort(is_major=False))


def start_at_zero(ax: Axes) -> None:
    """The margin of an axis of times or lags must not reach below zero, unless the data do."""
    if ax.dataLim.x0 >= 0 > ax.get_xlim()[0]:
        ax.set_xlim(left=0, auto=None)


def in_view(ax: Axes, x: Floats, values: Floats) -> Floats:
    """The finite values of a curve between the panel's sides, with those just beyond each."""
    left, right = np.searchsorted(x, ax.get_xlim())
    seen = values[max(left - 1, 0) : right + 1]
    return seen[np.isfinite(seen)]


def hold_band(ax: Axes, curve: tuple[float, float], band: tuple[float, float]) -> None:
    """Frames a curve and its band, each given by its lowest and its highest value.

    Where the data say nothing the band is far higher than the curve. Beyond a dotted line, the
    scale is then logarithmic.
    """
    height, low, high = max(map(abs, curve)), min(*curve, *band, 0), max(*curve, *band, 0)
    if ax.get_yscale() != "linear":
        ax.set_yscale("linear")
    if max(high, -low) <= _MOST_LINEAR * height or not height:
        ax.set_ylim(_ROOM * low, max(_ROOM * high, 1.2 * curve[1]) or None)
        return
    ticks = np.array(MaxNLocator(4, steps=[1, 2, 5, 10]).tick_values(0, 1.2 * height))
    knee = ticks[-1]
    decades = max(math.log10(max(high, -low) / knee), 0) + 0.1
    ax.set_yscale("symlog", linthresh=knee, linscale=decades * _LINEAR_SHARE / (1 - _LINEAR_SHARE))
    low, high = (
        end * 10 ** (0.1 * decades) if abs(end) > knee else _ROOM * end for end in (low, high)
    )
    ax.set_ylim(low, max(high, 1.2 * curve[1]))
    steps = [2] if decades < 0.7 else [3] if decades < 1 else []
    powers = np.arange(1, decades, max(math.ceil(decades / 3), 1))
    ticks = np.r_[ticks, knee * np.r_[steps, 10**powers]]
    ax.yaxis.set_major_locator(FixedLocator(np.union1d(-ticks[1:], ticks).tolist()))
    ax.yaxis.set_major_formatter(lambda value, _: number(value))
    ax.yaxis.set_minor_locator(NullLocator())
    dotted: dict[str, Any] = {"color": "0.6", "linestyle": ":", "linewidth": 0.8}
    for level in (own for own in (-knee, knee) if low < own < high):
        ax.add_artist(
            PathPatch(
                Path([(0, level), (1, level)]),
                fill=False,
                transform=ax.get_yaxis_transform(),
                **dotted,
            )
        )
        ax.annotate(
            f"logarithmic {'above' if level > 0 else 'below'}",
            (1, level),
            xycoords=ax.get_yaxis_transform(),
            ha="right",
            va="bottom" if level > 0 else "top",
            color="0.4",
            fontsize="x-small",
        )

"""A mark on each peak, with a label that keeps clear of the frame and of the other labels."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.text import Annotation

from unlaplace._plots.curve import Curve
from unlaplace._plots.frames import number

_MOST_LABELS = 8
_LIFT = 6  # points, above the peak
_GAP = 2  # points, around a label


class _Label(Annotation):
    """It finds its place when it is drawn, since only then is the size of the axes known."""

    def __init__(self, text: str, top: tuple[float, float], larger: Sequence["_Label"]) -> None:
        super().__init__(text, top, (0, _LIFT), textcoords="offset points", ha="center")
        self.set(fontsize="small", in_layout=False, zorder=3)
        self.larger = larger
        self.box: Any = None  # in pixels, or None if there is no room for it

    def draw(self, renderer: Any) -> None:
        """Centred if it can be, or else to one side. It gives way to those of larger peaks."""
        axes: Any = self.axes
        frame, point = axes.bbox, renderer.points_to_pixels(1)
        self.xyann, self.box = (0, _LIFT), None
        centred = self.get_window_extent(renderer).padded(_GAP * point)
        for side in (0, -0.5, 0.5):
            shift = np.clip(side * centred.width, frame.x0 - centred.x0, frame.x1 - centred.x1)
            box = centred.translated(shift, 0)
            if not any(other.box is not None and box.overlaps(other.box) for other in self.larger):
                self.xyann, self.box = (shift / point, _LIFT), box
                super().draw(renderer)
                return


def mark_peaks(ax: Axes, curve: Curve) -> None:
    """Of very many peaks, only the largest has a label."""
    peaks = sorted(curve.marks or (), key=lambda peak: -peak.share)
    labels: list[_Label] = []
    for peak in peaks:
        after = np.searchsorted(curve.grid, peak.position)
        top = peak.position, curve.values[max(after - 1, 0) : after + 1].max()
        fill = "none" if peak.doubtful else "full"
        ax.plot(*top, "v", color="0.2", markersize=4, fillstyle=fill)
        if not labels or len(peaks) <= _MOST_LABELS:
            share = number(100 * peak.share, 2 + (peak.share > 0.99))
            text = f"{number(peak.position)}\n{share}%" + "?" * peak.doubtful
            labels.append(_Label(text, top, tuple(labels)))
            ax.add_artist(labels[-1]).set_clip_on(False)

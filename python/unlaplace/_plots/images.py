"""Maps of an image's numbers, side by side."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import ScalarFormatter
from numpy.typing import NDArray

from unlaplace._plots.frames import typeset

_COLUMNS = 3
_SIDE = 3.6  # inches, of a map's longer side
_FADED = 0.2  # the opacity of the background
_DIRECTIONS = ("left", "right"), ("posterior", "anterior"), ("inferior", "superior")

Orientation = tuple[NDArray[Any], NDArray[Any]]
"""For each axis of an array: the axis of space that it follows with 1 or -1, and a voxel's size."""


class _View(NamedTuple):
    """The two axes of an array that a picture shows, and the slice of the others."""

    down: int
    across: int
    cut: tuple[Any, ...]  # with slices for those two, which may run backwards

    def of(self, values: NDArray[Any]) -> NDArray[Any]:
        plane = np.atleast_2d(values)[self.cut]
        return plane if self.down < self.across else plane.T


def _view(shown: NDArray[np.bool_], orientation: Orientation | None) -> _View:
    """The fullest slice, cropped to what is shown, across the axis that has the fewest."""
    down, across, backwards = 0, 1, set()
    if orientation is not None:
        follows, signs = orientation[0].T
        through = min(range(3), key=lambda axis: (shown.shape[axis], -follows[axis]))
        across, down = sorted({0, 1, 2} - {through}, key=lambda axis: follows[axis])
        backwards = {axis for axis, sign in ((across, -1), (down, 1)) if signs[axis] == sign}
    tally = shown.sum(axis=(down, across), keepdims=True)
    index: list[Any] = list(np.unravel_index(tally.argmax(), tally.shape))
    index[down] = index[across] = slice(None)
    for axis, places in zip(sorted((down, across)), np.nonzero(shown[*index]), strict=True):
        first, last = places.min(), places.max()
        backward = slice(last, first - 1 if first else None, -1)
        index[axis] = backward if axis in backwards else slice(first, last + 1)
    return _View(down, across, tuple(index))


def draw_images(
    maps: Mapping[str, NDArray[Any]],
    foreground: NDArray[np.bool_],
    orientation: Orientation | None,
    anatomical: bool,
) -> Figure:
    """The background is faded, since its numbers are mostly the prior's.

    With an `orientation` the maps are upright, and if that is `anatomical` their sides are named.
    """
    view = _view(np.atleast_2d(foreground), orientation)
    bright = view.of(foreground)
    aspect = 1 if orientation is None else orientation[1][view.down] / orientation[1][view.across]
    if 1 in np.atleast_2d(foreground).shape[:2] and orientation is None:
        aspect = bright.shape[1] / bright.shape[0] / 4  # a row of signals has no height of its own
    tall = np.clip(aspect * bright.shape[0] / bright.shape[1], 0.4, 2)
    columns = 2 if len(maps) == 4 else min(len(maps), _COLUMNS)
    rows = math.ceil(len(maps) / columns)
    size = columns * (_SIDE / max(tall, 1) + 1.1), rows * (_SIDE * min(tall, 1) + 0.6) + 0.2
    figure = Figure(
        figsize=size, layout=ConstrainedLayoutEngine(h_pad=0.1, w_pad=0.1, compress=True)
    )
    for number, (name, values) in enumerate(maps.items(), 1):
        ax, plane = figure.add_subplot(rows, columns, number), view.of(values)
        finite = plane[np.isfinite(plane) & bright]
        low, high = np.percentile(finite, [1, 99]) if finite.size else (0, 1)
        drawn = ax.imshow(
            plane,
            alpha=np.where(bright, 1, _FADED),
            vmin=low,
            vmax=high,
            aspect=aspect,
            origin="upper",
            interpolation="nearest",
        )
        ax.set_title(typeset(name), fontsize="medium", parse_math=False)
        ax.set(xticks=[], yticks=[], frame_on=False)
        if orientation is not None and anatomical:
            for label, axis in (ax.set_xlabel, view.across), (ax.set_ylabel, view.down):
                ends = _DIRECTIONS[int(orientation[0][axis, 0])]
                label(" \N{LEFT RIGHT ARROW} ".join(ends), fontsize="small")
        figure.colorbar(drawn, format=ScalarFormatter(useOffset=False, useMathText=True))
    if foreground.size > math.prod(np.atleast_2d(foreground).shape[axis] for axis in view[:2]):
        place = ", ".join(":" if isinstance(own, slice) else str(own) for own in view.cut)
        figure.suptitle(f"slice [{place}]", fontsize="medium")
    return figure

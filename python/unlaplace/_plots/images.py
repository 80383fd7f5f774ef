"""Maps of an image's numbers, side by side."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure

_COLUMNS = 3
_FAINT = 0.15  # of a bright voxel's total


def draw_images(maps: Mapping[str, Any], total: Any, anatomical: bool) -> Figure:
    """Of a volume, the slice with most voxels. An `anatomical` one has its first axis across.

    Voxels fade with their `total`, since a faint one's numbers are mostly the prior's.
    """
    columns, rows = min(len(maps), _COLUMNS), math.ceil(len(maps) / _COLUMNS)
    figure = Figure(figsize=(4 * columns, 3.4 * rows), layout="constrained")
    known = np.isfinite(np.atleast_2d(next(iter(maps.values()))))
    fullest = np.unravel_index(known.sum(axis=(0, 1)).argmax(), known.shape[2:])
    light = np.nan_to_num(np.atleast_2d(total)[:, :, *fullest])
    opacity = np.clip(light / (_FAINT * np.percentile(light, 99) or 1), 0, 1)
    for number, (name, values) in enumerate(maps.items(), 1):
        ax, shown = figure.add_subplot(rows, columns, number), np.atleast_2d(values)[:, :, *fullest]
        finite = shown[np.isfinite(shown) & (opacity > 0.5)]
        low, high = np.percentile(finite, [1, 99]) if finite.size else (0, 1)
        drawn = ax.imshow(
            shown.T if anatomical else shown,
            alpha=opacity.T if anatomical else opacity,
            vmin=low,
            vmax=high,
            origin="lower" if anatomical else "upper",
            interpolation="nearest",
        )
        ax.set_title(name, fontsize="medium", parse_math=False)
        ax.set_axis_off()
        figure.colorbar(drawn, shrink=0.85)
    if known.ndim > 2 and known[0, 0].size > 1:
        figure.suptitle(f"slice {', '.join(map(str, fullest))}", fontsize="medium")
    return figure

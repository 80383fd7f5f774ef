"""`unlaplace distribution` on an image: a map of each number, and one short summary."""

import math
from argparse import Namespace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from unlaplace._cli import output
from unlaplace._cli.images import folder, summary
from unlaplace._cli.images.brightness import counts_and_foreground
from unlaplace._cli.images.opening import find, inside_mask
from unlaplace._cli.images.solving import STATUSES, Maps, solve
from unlaplace._cli.loading import inputs_of
from unlaplace._models.kernels import KERNELS
from unlaplace._readers import Measurement
from unlaplace._readers.images import Image, binned
from unlaplace._text.summary import title_of

__all__ = ["find", "run"]

_MOST_DRAWN = 6
_MOST_WARNINGS = 3


def _draw(
    path: Path, maps: Maps, foreground: NDArray[np.bool_], image: Image, data: Measurement
) -> None:
    from unlaplace._plots.images import draw_images

    solved = maps["status"] == STATUSES.index("ok")
    unit = KERNELS[data.kind or "decay"].tau_unit(data.unit)
    shown = {
        title_of(name, unit): np.where(solved, maps[name], np.nan)
        for name in list(summary.quartiles(maps, solved & foreground))[:_MOST_DRAWN]
    }
    if not shown:
        output.complain("warning", f"{path} was not drawn, since no voxel holds a signal")
        return
    orientation = None if image.header is None else image.orientation()
    output.write_picture(
        path, draw_images(shown, solved & foreground, orientation, image.is_placed)
    )


def _voxels(image: Image, options: Namespace) -> tuple[NDArray[Any], NDArray[np.bool_]]:
    """The samples and the mask, both binned. What is outside the mask is in no bin's sum."""
    inside, size = inside_mask(options.mask, image), options.bin or 1
    if not math.prod(image.shape):
        raise ValueError(f"{image.name} is empty")
    values = image.load()
    if size > 1:
        values = binned(np.where(inside[..., None], values, 0) if options.mask else values, size)
        inside = binned(inside[..., None], size)[..., 0] > 0
    return values, inside


def run(image: Image, data: Measurement, options: Namespace) -> int:
    inputs = inputs_of(options)
    output.check_outputs(inputs, None, options.plot)
    folder.check(options.output)
    values, inside = _voxels(image, options)
    counts, foreground = counts_and_foreground(values, inside)
    dark = counts < (options.min_counts or 0)
    if not (inside & ~dark).any():
        raise ValueError(
            f"--min-counts {options.min_counts:g} leaves no voxel; the brightest has "
            f"{np.nanmax(counts):g}, so lower it, or sum pixels with --bin"
        )
    maps, codes, groups, common = solve(values[..., : len(data.x)], inside & ~dark, data, options)
    maps["status"][dark] = STATUSES.index("dark")
    maps["counts"] = counts.astype(np.float32)
    for group in sorted(groups.values(), key=lambda group: -group.count)[:_MOST_WARNINGS]:
        share = f"{group.count} of {(inside & ~dark).sum()} voxels"
        output.complain("warning", f"{share}, such as one where {output.with_flags(group.words)}")
    output.complain_of_sum(common)
    maps["warnings"], legend = summary.warning_bits(codes, inside.shape)
    found = summary.record(image.name, data.unit, maps, foreground, legend)
    found["common"] = common
    image = image.coarser(options.bin or 1)
    if options.output:
        folder.publish(options.output, image, maps, found, inputs)
    if options.plot:
        _draw(options.plot, maps, foreground, image, data)
    print(output.as_json(found) if options.json else summary.text(found))
    return 0 if any(found["status"][name] for name in ("ok", "noise", "zero")) else 2

"""`unlaplace distribution` on an image: a map of each number, and one short summary."""

import math
from argparse import Namespace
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
from unlaplace._models.options import Options
from unlaplace._models.units import HERTZ, RADIANS
from unlaplace._readers import Measurement
from unlaplace._readers.images import Image, binned
from unlaplace._readers.source import counts_photons
from unlaplace._text.summary import fraction_names, title_of

__all__ = ["find", "run"]

_MOST_DRAWN = 6
_MOST_WARNINGS = 3


def _draw(
    maps: Maps, foreground: NDArray[np.bool_], image: Image, data: Measurement, options: Namespace
) -> None:
    """The first few numbers, and the counts."""
    from unlaplace._plots.images import draw_images

    path, solved = options.plot, maps["status"] == STATUSES.index("ok")
    if not (found := summary.quartiles(maps, solved & foreground)):
        output.complain("warning", f"{path} was not drawn, since no voxel holds a signal")
        return
    unit = KERNELS[data.kind or "decay"].tau_unit(data.unit)
    titles = {name: title_of(name, unit) for name in found if name != "counts"}
    for name, cut in zip(fraction_names(options.below), options.below, strict=True):
        if name in titles:
            titles[name] = f"fraction below {cut:g}" + f" {unit}" * bool(unit)
    shown = {
        titles[name]: np.where(solved, maps[name], np.nan)
        for name in list(titles)[: _MOST_DRAWN - 1]
    } | {"counts": maps["counts"]}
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
    seen = values
    if options.window:
        axis = Options(time=data.x, tau=None, window=tuple(options.window))
        seen = values[..., np.flatnonzero(axis.in_window)]
    counts, foreground = counts_and_foreground(seen, inside)
    dark = counts < (options.min_counts or 0)
    if not (inside & ~dark).any():
        raise ValueError(
            f"--min-counts {options.min_counts:g} leaves no voxel; the brightest has "
            f"{np.nanmax(counts):g}, so lower it, or sum pixels with --bin"
        )
    maps, codes, groups, common, is_counted = solve(
        values[..., : len(data.x)], inside & ~dark, data, options
    )
    maps["status"][dark] = STATUSES.index("dark")
    maps["counts"] = counts.astype(np.float32)
    for group in sorted(groups.values(), key=lambda group: -group.count)[:_MOST_WARNINGS]:
        share = f"{group.count} of {(inside & ~dark).sum()} voxels"
        output.complain("warning", f"{share}, such as one where {output.with_flags(group.words)}")
    output.complain_of_sum(common)
    maps["warnings"], legend = summary.warning_bits(codes, inside.shape)
    unit = RADIANS if data.unit in HERTZ else data.unit  # as a result has it
    found = summary.record(image.name, unit, maps, foreground, legend)
    found["common"] = common
    image = image.coarser(options.bin or 1)
    if options.output:
        folder.publish(options.output, image, maps, found, inputs)
    if options.plot:
        # The noise of photons follows from their counts, and a common shift is in the summary.
        idle = {"noise": is_counted or counts_photons(options.files[0]), "shift": bool(common)}
        drawn = {name: own for name, own in maps.items() if not idle.get(name)}
        _draw(drawn, foreground, image, data, options)
    print(output.as_json(found) if options.json else summary.text(found))
    return 0 if any(found["status"][name] for name in ("ok", "noise", "zero")) else 2

"""Whether the command's files are an image, and which of its voxels the mask selects."""

from argparse import Namespace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from unlaplace._cli import output
from unlaplace._cli.loading import of_image, warn_of_unused, with_notes_said
from unlaplace._readers import Measurement
from unlaplace._readers.images import Image, is_image_file, npy_dimensions, open_array, open_pixels
from unlaplace._readers.reading import Reading
from unlaplace._readers.source import counts_photons
from unlaplace._support.errors import naming

_FOR_IMAGES = "mask", "bin", "min_counts"
_FOR_TABLES = "x", "y", "sigma", "group"


def _pixels(path: Path, options: Namespace) -> tuple[Image, Measurement] | None:
    with naming(path):
        reading = Reading(path, options.axis, options.step)
        data = reading.measurement(options.table, None, None, None, None, options.kernel)
        return open_pixels(reading, data)


def _opened(options: Namespace) -> tuple[Image, Measurement] | None:
    """A photon counter's pixels are summed, and a matrix is a table, unless a flag says not."""
    asked = any(getattr(options, name) is not None for name in _FOR_IMAGES)
    has_axis = options.axis is not None or options.step is not None
    for path in options.files:
        if is_image_file(path) or (asked and has_axis and npy_dimensions(path) == 2):
            warn_of_unused(options, ["table"], "this image has no tables")
            image, axis, notes = open_array(
                options.files, options.axis, options.step, options.kernel
            )
            return image, of_image(image, axis, notes, options)
        if (asked or options.pool) and counts_photons(path) and (found := _pixels(path, options)):
            if len(options.files) > 1:
                raise ValueError(f"{path} is an image, and an image goes alone")
            return found
    return None


def find(options: Namespace) -> tuple[Image, Measurement] | None:
    """The image with what is known of it, if there is one. Flags that it leaves idle are named."""
    if (found := _opened(options)) is None:
        warn_of_unused(options, _FOR_IMAGES, "the input is no image")
        return None
    if options.joint:
        raise ValueError("an image goes without --joint; --pool lets its voxels share a prior")
    if options.master_curve is not None:
        raise ValueError("an image goes without --master-curve")
    if options.bounds:
        raise ValueError(
            "an image goes without --bounds; ask them of a voxel's or a region's decay"
        )
    warn_of_unused(options, _FOR_TABLES, "an image has no columns")
    image, data = found
    return image, with_notes_said(data, image.name, options, None)


def inside_mask(path: Path | None, image: Image) -> NDArray[np.bool_]:
    shape = image.shape[:-1]
    if path is None:
        return np.ones(shape, bool)
    try:
        mask = Image.open(path).on_grid_of(image)
    except ValueError as error:
        raise ValueError(f"the mask {error}") from None
    if [n for n in mask.shape if n > 1] != [n for n in shape if n > 1]:
        raise ValueError(f"the mask {path} has shape {mask.shape}, but the image has {shape}")
    if mask.header is not None and image.header is not None and mask.is_placed != image.is_placed:
        unplaced = image if mask.is_placed else mask
        output.complain(
            "warning", f"{unplaced.name} has no affine, so the mask was taken as it is stored"
        )
    if not (inside := np.nan_to_num(mask.load()).reshape(shape) > 0).any():
        raise ValueError(f"the mask {path} is empty")
    return inside

"""Images with a signal in each voxel: NIfTI, NumPy's .npy, and photon counters' files."""

import functools
import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from unlaplace._readers.formats.photons import SUMMED
from unlaplace._readers.images.echoes import open_echoes
from unlaplace._readers.images.voxels import Image, binned, is_nifti, npy_dimensions
from unlaplace._readers.matrix import Axis
from unlaplace._readers.measurement import Measurement
from unlaplace._readers.reading import Reading, given_axis

__all__ = [
    "NO_AXIS",
    "Image",
    "binned",
    "described",
    "is_image_file",
    "is_nifti",
    "npy_dimensions",
    "open_array",
    "open_pixels",
]

NO_AXIS = "an image needs its axis; give --axis FILE or --step X"
_LATEST_FIRST_ECHO = 1.0  # s


def is_image_file(path: Path) -> bool:
    """Whether it can be nothing else."""
    return is_nifti(path) or npy_dimensions(path) > 2


def open_array(
    paths: Sequence[Path],
    axis: str | os.PathLike[str] | None,
    step: float | None,
    kernel: str | None,
) -> tuple[Image, Axis | None, list[str]]:
    """A .npy file or NIfTI files, with their axis if one is known, and notes."""
    given = functools.partial(given_axis, axis, step, kernel)
    if all(map(is_nifti, paths)):
        return open_echoes(paths, given)
    if len(paths) > 1:
        raise ValueError("an image goes alone, unless it is NIfTI with a file for each echo")
    image = Image.open(paths[0])
    return image, given(image.shape[-1]), []


def described(image: Image, axis: Axis | None, notes: list[str]) -> Measurement:
    """What is known of an image before it is read. Its `y` is empty."""
    if axis is None:
        raise ValueError(f"{image.name}: {NO_AXIS}")
    if len(axis.values) != image.shape[-1]:
        raise ValueError(
            f"lengths differ: the axis has {len(axis.values)} samples, "
            f"but {image.name} has {image.shape[-1]} on its last axis"
        )
    if axis.is_standard and (first := axis.values.min()) >= _LATEST_FIRST_ECHO:
        notes = [*notes, f"the first EchoTime is {first:g} s; if ms were meant, give --axis"]
    return Measurement(
        x=axis.values,
        y=axis.values[:0],
        sigma=None,
        kind=None,
        unit=axis.unit or None,
        labels=(image.name,),
        optics=None,
        metadata={},
        notes=tuple(notes),
    )


def open_pixels(reading: Reading, data: Measurement) -> tuple[Image, Measurement] | None:
    """A photon counter's pixels, if `data` is their sum. It stays that, but for its note."""
    if reading.chosen is None or reading.chosen.image is None:
        return None
    pixels = reading.chosen.image()[..., : len(data.x)]
    notes = tuple(note for note in data.notes if note != SUMMED)
    return Image(str(reading.path), pixels.shape, lambda: pixels), replace(data, notes=notes)

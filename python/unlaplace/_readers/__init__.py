"""From a file to a `Measurement`: a format finds tables, and the columns of one get roles."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from unlaplace._readers import images
from unlaplace._readers.columns import Column
from unlaplace._readers.maps import with_any_map
from unlaplace._readers.measurement import Measurement
from unlaplace._readers.reading import Reading
from unlaplace._support import checks as check
from unlaplace._support.errors import naming

__all__ = ["Measurement", "read"]


def read(
    path: str | os.PathLike[str] | Sequence[str | os.PathLike[str]],
    *,
    x: Column | None = None,
    y: Column | Sequence[Column] | None = None,
    sigma: Column | None = None,
    table: str | int | None = None,
    group: Column | None = None,
    axis: str | os.PathLike[str] | None = None,
    kernel: str | None = None,
    step: float | None = None,
    bin: int | None = None,
) -> Measurement:
    """Read delimited text, a workbook, .npy, NIfTI or an instrument's file.

    It may hold signals, a map or an image. What was taken and what was left is said in the result's
    `notes`. If something that could be the data cannot be read, ValueError names it.

    Parameters
    ----------
    path : path, or several
        A file, a Spinsolve or NMR-MOUSE folder, or "-" for standard input. Several NIfTI files
        are the echoes of one image, with the `EchoTime` of the JSON beside each as the axis.
    x : str or int, optional
        The column of the axis, by name, or by number from 1.
    y : str or int, or several, optional
        The signal's columns.
    sigma : str or int, optional
        The column of standard deviations.
    table : str or int, optional
        The sheet or block, by name, or by number from 1. By default the first that holds data.
    group : str or int, optional
        The column that tells stacked curves apart.
    axis : path, optional
        A file with the axis, for a matrix of signals or an image that has none.
    kernel : str, optional
        What was measured. With "moduli", columns that have no such names are w, G' and G''.
    step : float, optional
        Instead of `axis`: the spacing of samples that start at 0.
    bin : int, optional
        For an image: `y` has its pixels summed `bin` x `bin`. By default it has each pixel, but
        of a photon counter's file the sum of all.
    """
    paths = [Path(path)] if isinstance(path, str | os.PathLike) else list(map(Path, path))
    size = None if bin is None else check.integer(bin, "bin", 1)
    if not paths:
        raise ValueError("there is no file to read")
    if len(paths) > 1 or images.is_image_file(paths[0]):
        if any(choice is not None for choice in (x, y, sigma, table, group)):
            raise ValueError(f"{paths[0]} is an image, which has no columns or tables to choose")
        image, own_axis, notes = images.open_array(paths, axis, step, kernel)
        data = images.described(image, own_axis, notes)
        return replace(data, y=np.array(images.binned(image.load(), size or 1)))

    def signals() -> Measurement:
        with naming(paths[0]):
            reading = Reading(paths[0], axis, step)
            data = reading.measurement(table, x, y, sigma, group, kernel)
            if size is None:
                return data
            if (pixels := images.open_pixels(reading, data)) is None:
                raise ValueError("this file holds no image")
            return replace(pixels[1], y=images.binned(pixels[0].load(), size))

    if any(choice is not None for choice in (x, y, sigma, group, axis, step, size)):
        return signals()
    return with_any_map(paths[0], table, signals)

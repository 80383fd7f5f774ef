"""From a file to a `Measurement`: a format finds tables, and the columns of one get roles."""

from __future__ import annotations

import functools
import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from unlaplace._readers.columns import Column
from unlaplace._readers.images import binned
from unlaplace._readers.maps import with_any_map
from unlaplace._readers.measurement import Measurement
from unlaplace._readers.reading import Reading
from unlaplace._support import checks as check

__all__ = ["Measurement", "read", "read_signals"]


def read(
    path: str | os.PathLike[str],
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
    """Read delimited text, a workbook, .npy, or an instrument's file, of signals or a map.

    The format is told by content. What was taken and what was left is said in the result's
    `notes`. If something that could be the data cannot be read, ValueError names it.

    Parameters
    ----------
    path : path
        A file, a Spinsolve or NMR-MOUSE folder, or "-" for standard input.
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
        A file with the axis, for a matrix of signals that has none.
    kernel : str, optional
        What was measured. With "moduli", columns that have no such names are w, G' and G''.
    step : float, optional
        Instead of `axis`: the spacing of samples that start at 0.
    bin : int, optional
        For a photon counter's image: `y` keeps its pixels, summed `bin` x `bin`. By default all
        are summed.
    """
    signals = functools.partial(
        read_signals, path, x, y, sigma, table, group, axis, kernel, step, bin
    )
    if any(choice is not None for choice in (x, y, sigma, group, axis, step, bin)):
        return signals()
    return with_any_map(Path(path), table, signals)


def read_signals(
    path: str | os.PathLike[str],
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
    """The same, but never a map."""
    try:
        reading = Reading(path, axis, step)
        data = reading.measurement(table, x, y, sigma, group, kernel)
        if bin is None:
            return data
        if reading.chosen is None or reading.chosen.image is None:
            raise ValueError("this file holds no image")
        pixels = binned(reading.chosen.image()[..., : len(data.x)], check.integer(bin, "bin", 1))
        return replace(
            data, y=pixels, notes=tuple(n for n in data.notes if not n.startswith("summed"))
        )
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None

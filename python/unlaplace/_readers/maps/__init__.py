"""Reads the matrix of samples behind a map, with its two axes."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from unlaplace._readers import formats
from unlaplace._readers.maps import grid, spinsolve
from unlaplace._readers.maps.matrix import MapSamples, from_columns, with_axes, with_borders
from unlaplace._readers.measurement import Measurement
from unlaplace._readers.reading import read_axis
from unlaplace._readers.selection import select
from unlaplace._readers.source import Source
from unlaplace._support.checks import even_step


def _is_echo_train(x: np.ndarray) -> bool:
    return len(x) >= 64 and even_step(x, 0.1) is not None


def _listed(source: Source, name: str | None) -> MapSamples | None:
    try:
        table = select(formats.read(source)[1], name)
    except ValueError:
        return None
    return from_columns(table)


def read_map(
    path: Path, axes: Sequence[Path], table: str | None, turn: bool, guess: bool = False
) -> MapSamples:
    """With `turn`, echoes that run down a table's rows become its second axis.

    With `guess`, nobody said that the file is a map, and named columns are not taken for one.
    """
    source = Source(spinsolve.file_in(path), bare=True)
    own = [read_axis(axis) for axis in axes]
    if spinsolve.matches(source):
        return spinsolve.read(source, own)
    if len(own) not in (0, 2):
        raise ValueError("give --axis twice: for the first axis, and then for the second")
    if own:
        return with_axes(grid.read(source, table), own[0], own[1])
    try:
        if (cells := grid.read(source, table)).named and guess:
            raise ValueError("its columns have names")
        found = with_borders(cells)
    except ValueError:
        if (listed := _listed(source, table)) is None:
            raise
        found = listed
    if turn and _is_echo_train(found.x[0]) and len(found.x[0]) > 2 * len(found.x[1]):
        notes = (
            *found.notes,
            "the echoes run down the rows, so they were taken as the second axis",
        )
        return replace(
            found, x=found.x[::-1], units=found.units[::-1], signal=found.signal.T, notes=notes
        )
    return found


def as_measurement(found: MapSamples, batch: Measurement | None) -> Measurement:
    """`batch` is the same file read as signals, if it can be."""
    (x1, x2), units = found.x, (found.units[0] or None, found.units[1] or None)
    batch = batch or Measurement(
        x=x2,
        y=found.signal,
        sigma=None,
        kind=found.kernels and found.kernels[1],
        unit=units[1],
        labels=tuple(f"{x:g}" for x in x1),
        optics=None,
        metadata={},
        notes=found.notes,
    )
    return replace(batch, map=(x1, x2, found.signal), kernels=found.kernels, units=units)


def with_any_map(
    path: Path, table: str | int | None, read: Callable[[], Measurement]
) -> Measurement:
    """What `read` gives, with the map if the file holds one; or the map where that fails."""
    batch, failure = None, None
    try:
        batch = read()
        if str(path) == "-" or not _could_be_map(batch):
            return batch
    except ValueError as error:
        failure = error
    try:
        if str(path) != "-":
            return as_measurement(
                read_map(path, [], None if table is None else str(table), True, guess=True), batch
            )
    except (ValueError, OSError):
        pass
    if batch is None:
        raise failure or ValueError("it holds no signal")
    return batch


def _could_be_map(batch: Measurement) -> bool:
    named_by_numbers = all(label[:1].isdigit() for label in batch.labels)
    repeats = 4 * len(np.unique(batch.x)) <= len(batch.x)
    return repeats or (len(batch.labels) >= 4 and named_by_numbers)

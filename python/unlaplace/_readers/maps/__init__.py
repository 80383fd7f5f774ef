"""Reads the matrix of samples behind a map, with its two axes."""

import contextlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from unlaplace._readers import formats
from unlaplace._readers.maps import grid, spinsolve
from unlaplace._readers.maps.axes import MapSamples, from_columns, with_axes, with_borders
from unlaplace._readers.measurement import Measurement
from unlaplace._readers.reading import read_axis
from unlaplace._readers.selection import select
from unlaplace._readers.source import Source
from unlaplace._support.checks import Floats, even_step

_FEWEST_ECHOES = 64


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
    x1, x2 = found.x
    if turn and len(x1) >= _FEWEST_ECHOES and len(x1) > 2 * len(x2) and even_step(x1, 0.1):
        note = "the echoes run down the rows, so they were taken as the second axis"
        return MapSamples((x2, x1), found.signal.T, found.units[::-1], (*found.notes, note))
    return found


def _as_measurement(found: MapSamples, batch: Measurement | None) -> Measurement:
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


def _starts_with_axis(rows: Floats) -> bool:
    """Whether the first row rises, and cannot be the first samples of the columns below it.

    Those would neither lie far from all later ones, nor rise where the strongest row decays.
    """
    top, last = rows[0], rows[1:, -1]
    strongest = np.abs(rows[1:, [0, -1]]).max(axis=0)
    apart = abs(top[-1] - last[0]) > 4 * np.ptp(last) or strongest[1] < strongest[0] / 2
    return bool(apart and (np.diff(top) > 0).all())


def _could_be_map(batch: Measurement) -> bool:
    """A second axis may have been taken for a signal, for names, or for the samples at 0.

    Complex signals are tried too, since only a map's axes would be real among them.
    """
    if 4 * len(np.unique(batch.x)) <= len(batch.x):
        return True
    if len(batch.labels) < 4 or len(batch.x) < 2:
        return False
    numbered = all(label[:1].isdigit() for label in batch.labels)
    at_zero = batch.x[0] == 0 and not batch._named_axis
    unsure = at_zero or np.iscomplexobj(batch.y)
    return numbered or (unsure and _starts_with_axis(np.asarray(batch.y).real.T))


def _guessed(path: Path, table: str | int | None) -> MapSamples | None:
    """Standard input cannot be read again."""
    if str(path) != "-":
        with contextlib.suppress(ValueError, OSError):
            return read_map(path, [], None if table is None else str(table), True, guess=True)
    return None


def with_any_map(
    path: Path, table: str | int | None, read: Callable[[], Measurement]
) -> Measurement:
    """What `read` gives, with the map if the file holds one; or the map where that fails."""
    try:
        batch = read()
    except ValueError:
        if found := _guessed(path, table):
            return _as_measurement(found, None)
        raise
    if _could_be_map(batch) and (found := _guessed(path, table)):
        return _as_measurement(found, batch)
    return batch

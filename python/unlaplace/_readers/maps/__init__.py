"""Reads the matrix of samples behind a map, with its two axes."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from unlaplace._readers.maps import grid, spinsolve
from unlaplace._readers.maps.matrix import MapSamples, with_axes, with_borders
from unlaplace._readers.reading import read_axis
from unlaplace._readers.source import Source
from unlaplace._support.checks import even_step


def _is_echo_train(x: np.ndarray) -> bool:
    return len(x) >= 64 and even_step(x, 0.1) is not None


def read_map(path: Path, axes: Sequence[Path], table: str | None, turn: bool) -> MapSamples:
    """With `turn`, echoes that run down a table's rows become its second axis."""
    source = Source(spinsolve.file_in(path), bare=True)
    own = [read_axis(axis) for axis in axes]
    if spinsolve.matches(source):
        return spinsolve.read(source, own)
    if len(own) not in (0, 2):
        raise ValueError("give --axis twice: for the first axis, and then for the second")
    cells = grid.read(source, table)
    if own:
        return with_axes(cells, own[0], own[1])
    found = with_borders(cells)
    if turn and _is_echo_train(found.x[0]) and len(found.x[0]) > 2 * len(found.x[1]):
        notes = (
            *found.notes,
            "the echoes run down the rows, so they were taken as the second axis",
        )
        return replace(
            found, x=found.x[::-1], units=found.units[::-1], signal=found.signal.T, notes=notes
        )
    return found

"""Gives a matrix of numbers its two axes."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from unlaplace._models.units import is_known, plain_unit
from unlaplace._readers.maps.grid import Grid
from unlaplace._readers.matrix import Axis
from unlaplace._readers.table import Table
from unlaplace._support.checks import Floats


@dataclass(frozen=True)
class MapSamples:
    x: tuple[Floats, Floats]
    signal: NDArray[Any]
    units: tuple[str, str]  # empty where the file does not say
    notes: tuple[str, ...] = ()
    kernels: tuple[str, str] | None = None


def _units(grid: Grid) -> tuple[str, str]:
    """Those in the axes' cells, or else those that the corner names."""
    named = list(filter(is_known, re.findall(r"[(\[]([^()\[\]]+)[)\]]", grid.corner)))
    # One name with one unit heads the first column, and says nothing of the row.
    words = re.sub(r"(?<=\w)\s*[(\[].*?[)\]]", "", grid.corner)
    if not named or (len(named) == 1 and not re.search(r"[\\/|]|^\W", words)):
        named.append("")
    return grid.units[0] or plain_unit(named[0]), grid.units[1] or plain_unit(named[-1])


def with_borders(grid: Grid) -> MapSamples:
    """The first column is the first axis, and the first row the second."""
    corner, signal = grid.values[0, 0], grid.values[1:, 1:]
    # Under a corner that could be a sample, falling axes could be samples too.
    marked = corner == 0 or np.isnan(corner)
    for axis, name in ((grid.values[1:, 0], "column"), (grid.values[0, 1:], "row")):
        steps = np.diff(axis.real)
        in_order = (steps > 0).all() or (marked and ((steps <= 0).all() or np.isnan(corner)))
        if axis.imag.any() or axis.real.min() < 0 or not in_order:
            raise ValueError(
                f"the first {name} is no axis, which would rise from zero or above; if the axes "
                "are in other files, give --axis twice"
            )
    x1, x2 = grid.values[1:, 0].real, grid.values[0, 1:].real
    start, ends = min(x1[0], x2[0]), ((signal[-1, 0].real, x1[-1]), (signal[0, -1].real, x2[-1]))
    if start / 2 < corner.real <= start and all(x / 2 < beside < 2 * x for beside, x in ends):
        raise ValueError("the first row and column look like samples; give --axis twice")
    first, second = _units(grid)
    note = "took the first column as the first axis, and the first row as the second"
    note += ", whose unit only --units can give" * bool(first and not second)
    return MapSamples((x1, x2), signal, (first, second), (*grid.notes, note))


def from_columns(table: Table) -> MapSamples | None:
    """A row for each sample: its two coordinates, and its value or the two parts of that."""
    numeric = table.numeric
    if len(numeric) not in (3, 4) or table.faults or table.missing[:, numeric].any():
        return None
    first, second, real, *imaginary = table.values[:, numeric].T
    (x1, rows), (x2, columns) = (np.unique(x.real, return_inverse=True) for x in (first, second))
    if min(len(x1), len(x2)) < 4 or len(x1) * len(x2) > 2 * len(real):
        return None
    counts = np.zeros((len(x1), len(x2)), int)
    np.add.at(counts, (rows, columns), 1)
    if (counts != 1).any():
        i, j = np.argwhere(counts != 1)[0]
        raise ValueError(
            f"a map needs each sample once, but has {counts[i, j]} at {x1[i]:g} and {x2[j]:g}"
        )
    values = real + 1j * imaginary[0] if imaginary else real
    signal = values[np.lexsort((columns, rows))].reshape(counts.shape)
    note = f"took {table.describe(numeric[:2])} as the two axes, with a row for each sample"
    units = table.units[numeric[0]], table.units[numeric[1]]
    return MapSamples((x1, x2), signal, units, (*table.notes, note))


def with_axes(grid: Grid, first: Axis, second: Axis) -> MapSamples:
    values, notes = grid.values, grid.notes
    rows, columns = len(first.values), len(second.values)
    if values.shape != (rows, columns) and values.shape in ((columns, rows), (2 * columns, rows)):
        values = values.T
        notes.append("took the columns as the first axis, as the lengths show")
    if values.shape == (rows, 2 * columns) and values.dtype.kind != "c":
        real, imaginary = values[:, ::2], values[:, 1::2]
        # Were the parts in two blocks, neighbours would be nearly equal.
        if np.abs(real - imaginary).sum() < np.abs(np.diff(real, axis=1)).sum():
            raise ValueError(
                "a row has two numbers for each sample, but real and imaginary parts "
                "do not take turns"
            )
        values = real + 1j * imaginary
        notes.append("took real and imaginary parts in turn")
    bordered = bool(np.isnan(values[0, 0]))
    if values.shape != (rows, columns) or bordered:
        raise ValueError(
            f"the axes have {rows} and {columns} points, but the matrix has {len(values)} rows "
            f"and {values.shape[1]} columns" + ", the first of which look like axes" * bordered
        )
    return MapSamples((first.values, second.values), values, (first.unit, second.unit), (*notes,))

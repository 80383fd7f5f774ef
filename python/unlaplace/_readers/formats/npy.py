"""NumPy's .npy: a two-dimensional or structured array, with the axis as a column or a row."""

import io
import math
import tokenize
from typing import Any

import numpy as np
from numpy.lib import format as npy_format
from numpy.lib.recfunctions import structured_to_unstructured
from numpy.typing import NDArray

from unlaplace._readers.header import split_unit
from unlaplace._readers.source import NUMPY, Source
from unlaplace._readers.table import Table

NAME = "NumPy .npy"


def matches(source: Source) -> bool:
    return source.data.startswith(NUMPY)


def array_in(source: Source) -> tuple[NDArray[Any], list[str]]:
    """With the names of its columns, if it is structured."""
    # The header is read first, so that a false shape cannot make NumPy allocate it.
    stream = io.BytesIO(source.data)
    try:
        old = npy_format.read_magic(stream) == (1, 0)
        shape, _, kind = (
            npy_format.read_array_header_1_0 if old else npy_format.read_array_header_2_0
        )(stream)
    except (ValueError, SyntaxError, TypeError, tokenize.TokenError):
        raise ValueError("the .npy header is damaged") from None
    names = list(kind.names or ())
    if any(part.kind not in "iufc" for part in [kind[name] for name in names] or [kind]):
        raise ValueError(f"the array must hold numbers, not {kind}")
    if math.prod(shape) * kind.itemsize > len(source.data) - stream.tell():
        raise ValueError(f"the file is too short for the shape {shape} in its header")
    array = np.load(io.BytesIO(source.data), allow_pickle=False)
    names = list(array.dtype.names or ())  # which format 3.0 has in UTF-8
    array = structured_to_unstructured(array) if names else array
    return array.astype(complex if array.dtype.kind == "c" else float), names


def read(source: Source) -> list[Table]:
    array, names = array_in(source)
    shape = array.shape
    array = array[:, None] if source.bare and array.ndim == 1 else array
    if array.ndim != 2 or min(array.shape) < 2 - source.bare:
        raise ValueError(
            f"the array must have an axis and a signal as columns or rows, but has shape {shape}"
        )

    down, across = ((np.diff(line.real) > 0).all() for line in (array[:, 0], array[0]))
    by_rows = not (names or source.bare) and (
        len(array) < array.shape[1] if down == across or min(array.shape) < 4 else across
    )
    values = array.T if by_rows else array
    names = names or [""] * values.shape[1]
    table = Table(values, names, [split_unit(name)[1] for name in names])
    if by_rows:
        table.notes.append(f"read the {len(array)} rows of the array as columns")
    # Among many signals, one with NaN is flagged later and does not stop the others.
    bad = ~np.isfinite(values[:, : values.shape[1] if values.shape[1] == 2 else 1 - source.bare])
    for column in np.flatnonzero(bad.any(axis=0)).tolist():
        table.faults[column] = (
            f"row {bad[:, column].argmax() + 1}, column {column + 1}: NaN or infinity"
        )
    return [table]

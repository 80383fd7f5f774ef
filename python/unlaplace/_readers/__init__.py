"""From a file to a `Measurement`: a format finds tables, and the columns of one get roles."""

import os
from collections.abc import Sequence

from unlaplace._readers.columns import Column
from unlaplace._readers.measurement import Measurement
from unlaplace._readers.reading import Reading

__all__ = ["Measurement", "read"]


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
) -> Measurement:
    """Read delimited text, a workbook, .npy, or an instrument's file.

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
    """
    try:
        return Reading(path, axis).measurement(table, x, y, sigma, group, kernel)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None

"""From a file to a `Measurement`. Each format has a module with `matches` and `read`."""

import os
from collections.abc import Sequence
from pathlib import Path

from unlaplace._readers import alv, geospec, minispec, npy, text, xlsx
from unlaplace._readers.columns import Column, choose
from unlaplace._readers.measurement import Measurement
from unlaplace._readers.source import Source

__all__ = ["Measurement", "read"]

_FORMATS = (npy, xlsx, alv, geospec, minispec, text)  # the first that matches reads the file


def read(
    path: str | os.PathLike[str],
    *,
    x: Column | None = None,
    y: Column | Sequence[Column] | None = None,
    sigma: Column | None = None,
) -> Measurement:
    """Read delimited text, .xlsx, .npy, or a Bruker minispec, Oxford GeoSpec or ALV export.

    The format is told by content. A bad cell in a column that is used raises ValueError, with
    its line. Whatever had to be guessed is said in the result's `notes`.

    Parameters
    ----------
    path : path
    x : str or int, optional
        The column of the axis, by name, or by number from 1.
    y : str or int, or several, optional
        The signal's columns.
    sigma : str or int, optional
        The column of standard deviations.
    """
    try:
        source = Source(Path(path))
        table = next(module for module in _FORMATS if module.matches(source)).read(source)
        return choose(table, x, y, sigma)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None

"""Bruker minispec .dps: a row number from 0, the time in ms, and the amplitude or its two parts."""

import re

import numpy as np

from unlaplace._readers import text
from unlaplace._readers.source import Source
from unlaplace._readers.table import Table
from unlaplace._support.checks import even_step

NAME = "Bruker minispec"
_FIRST_ROW = re.compile(r"0\t\d+[.,]\d{10}(\t-?\d+[.,]\d{10}){1,2}")


def matches(source: Source) -> bool:
    return bool(_FIRST_ROW.fullmatch(source.first_line))


def read(source: Source) -> list[Table]:
    table = text.parse(source.lines)
    # Plain text may start the same way, but then its first column is no row number.
    if (width := table.values.shape[1]) in (3, 4) and np.all(
        table.values[:, 0] == np.arange(len(table.values))
    ):
        table.names, table.units[1] = ["row", "time", "amplitude", "imaginary"][:width], "ms"
        table.axis, table.signals, table.imaginary = 1, [2], 3 if width == 4 else None
        if len(table.values) > 1 and even_step(table.values[:, 1], 0.01):  # an echo train
            table.kind = "decay"
    return [table]

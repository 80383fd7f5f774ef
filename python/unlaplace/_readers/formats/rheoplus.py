"""Anton Paar RheoPlus: named series, with a table for each interval and ****** for no value."""

import numpy as np

from unlaplace._readers import header, text
from unlaplace._readers.cells import Dialect
from unlaplace._readers.dialects import detect_dialect
from unlaplace._readers.source import Source
from unlaplace._readers.table import Table

NAME = "Anton Paar RheoPlus"
_SERIES = "Data Series Information"
_SETTLED = 0.003  # of the strain


def matches(source: Source) -> bool:
    return any(line.startswith(_SERIES) for line in source.lines[:10])


def _column(table: Table, *names: str) -> int | None:
    return next((i for name in names for i in table.numeric if table.names[i] == name), None)


def _drop_the_rise(table: Table, modulus: int) -> None:
    settled = table.values[:, modulus] > 0
    if (strain := _column(table, "Strain", "Shear Strain")) is not None:
        values = table.values[:, strain]
        settled &= np.abs(values - np.nanmedian(values)) <= _SETTLED * abs(np.nanmedian(values))
    table.leave_out(slice(settled.argmax()), "where the strain still rises")


def _interval(lines: list[str], start: int, metadata: dict[str, str]) -> Table:
    stop = next((i for i in range(start + 2, len(lines)) if not lines[i].strip()), len(lines))
    dialect = Dialect("\t", detect_dialect(lines[start + 2 : stop]).decimal)
    table = text.parse(lines[start:stop], start + 1, dialect)
    table.metadata = metadata
    time, modulus = _column(table, "Interval Time", "Time"), _column(table, "Relaxation Modulus")
    frequency = _column(table, "Angular Frequency", "Frequency")
    storage, loss = _column(table, "Storage Modulus"), _column(table, "Loss Modulus")
    if frequency is not None and storage is not None and loss is not None:
        table.axis, table.kind = frequency, "moduli"
        table.signals, table.imaginary = [storage], loss
    elif time is not None and modulus is not None:
        table.axis, table.signals, table.kind = time, [modulus], "decay"
        _drop_the_rise(table, modulus)
    else:
        table.signals = []  # no guess would be safe among so many quantities
    return table


def read(source: Source) -> list[Table]:
    lines, tables, series, count = source.lines, [], 0, 0
    for i, line in enumerate(lines):
        if line.startswith(_SERIES):
            series, count = i, 0
        elif line.startswith("Meas. Pts."):
            metadata, count = header.entries(lines[series : min(i, series + 40)]), count + 1
            name = metadata.get("Name", "") + f", interval {count}" * (count > 1)
            tables.append(Table.attempt(name, _interval, lines, i, metadata))
    if not tables:
        raise ValueError("this RheoPlus file has no table that starts with 'Meas. Pts.'")
    return tables

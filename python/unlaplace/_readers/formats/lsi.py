"""LS Instruments .dat: `key:<tab>value` lines, the correlogram in s, and perhaps count rates."""

import re

import numpy as np

from unlaplace._readers import header, series, text
from unlaplace._readers.source import Source
from unlaplace._readers.table import Table

NAME = "LS Instruments"
_TITLE = re.compile(r"\s*Lag time \(s\)\s+g2-1\s*")
_MOST_JUNK = 16  # channels, which the detector's dead time can spoil


def matches(source: Source) -> bool:
    has_angle = any("Scattering angle" in line for line in source.lines[:9])
    return has_angle and any(map(_TITLE.fullmatch, source.lines[:100]))


def read(source: Source) -> list[Table]:
    lines = source.lines
    start = next(i + 1 for i, line in enumerate(lines) if _TITLE.fullmatch(line))
    stop = next((i for i in range(start, len(lines)) if "Count Rate" in lines[i]), len(lines))
    table = text.parse(lines[start:stop], start + 1)
    if table.values.shape[1] != 2:
        raise ValueError(f"the correlogram has {table.values.shape[1]} columns, and should have 2")
    table.names, table.units, table.kind = ["Lag time", "g2-1"], ["s", ""], "dls"
    table.axis, table.signals, table.metadata = 0, [1], header.entries(lines[:start])
    table.conditions = {"time": series.moment(source.first_line)}

    lag, y = table.values.T
    junk = lag[:_MOST_JUNK] == 0
    if len(y) > 4 * _MOST_JUNK and not np.isnan(later := y[_MOST_JUNK : 2 * _MOST_JUNK]).any():
        level = np.median(later)
        junk |= np.abs(y[:_MOST_JUNK] - level) > 0.3 * abs(level) + 6 * np.ptp(later)
    table.leave_out(
        slice(np.flatnonzero(junk).max(initial=-1) + 1), "whose lags show only the detector"
    )
    if stop < len(lines):
        table.notes.append(f"took the correlogram, and left the count rates from line {stop + 1}")
    return [table]

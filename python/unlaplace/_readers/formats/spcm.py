"""Becker & Hickl's .asc: a header, then each curve from *BLOCK to *END, with or without times."""

import re

import numpy as np

from unlaplace._readers import header, text
from unlaplace._readers.cells import stated
from unlaplace._readers.source import Source
from unlaplace._readers.table import Table

NAME = "Becker & Hickl .asc"
_CHANNEL = re.compile(r"\[SP_TAC_TC,F,([^\]]*)\]")  # in s, if the setup was saved too


def matches(source: Source) -> bool:
    return any(line.lstrip(' "').startswith("*BLOCK") for line in source.lines[:2000])


def _block(source: Source, start: int, stop: int, step: float) -> Table:
    timed = "Time" in source.lines[start - 1]
    table = text.parse(source.lines[start:stop], start + 1, bare=not timed)
    table.require_clean()
    counts = table.values[:, -1]
    if table.values.shape[1] == 2:
        unit = "".join(re.findall(r"Time ?\[(\w+)\]", source.lines[start - 1]))
        table = Table.of_curves([("counts", table.values[:, 0], counts)], unit, None)
    elif table.values.shape[1] > 2:
        raise ValueError(f"line {start + 1} has more than a time and a count")
    elif not source.bare:
        if not step > 0:
            raise ValueError("it has no time per channel; give that with --step X --unit ns")
        table = Table.of_curves([("counts", step * np.arange(len(counts)), counts)], "ns", None)
    table.kind, table.photons = "decay", counts.sum()
    return table


def read(source: Source) -> list[Table]:
    lines = [line.lstrip(' "') for line in source.lines]
    marks = [i for i, line in enumerate(lines) if line.startswith("*")]
    starts = [i for i in marks if lines[i].startswith("*BLOCK")]
    head = lines[: starts[0]]
    step = 1e9 * stated(next(iter(_CHANNEL.findall(" ".join(head))), None))
    tables = []
    for number, start in enumerate(starts, 1):
        stop = next((i for i in marks if i > start), len(lines))
        tables.append(Table.attempt(f"block {number}", _block, source, start + 1, stop, step))
        tables[-1].metadata = header.entries(head)
    return tables

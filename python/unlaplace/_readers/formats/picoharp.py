"""PicoQuant's .dat: pairs of a "#name" line and its values, then counts for each curve."""

import re

import numpy as np

from unlaplace._readers import text
from unlaplace._readers.cells import PLAIN, stated
from unlaplace._readers.source import Source
from unlaplace._readers.table import Table

NAME = "PicoHarp"


def matches(source: Source) -> bool:
    return bool(re.match(r"#\w+Harp.{0,20}Histogram Data", source.first_line))


def read(source: Source) -> list[Table]:
    head = [line.strip().replace("#ns/bin", "#ns/channel") for line in source.lines[:100]]
    if "#counts" not in head or "#ns/channel" not in head[: (start := head.index("#counts") + 1)]:
        raise ValueError("this PicoHarp file lacks '#ns/channel' or '#counts'")
    entries = {head[i][1:]: head[i + 1] for i in range(1, start - 1) if head[i].startswith("#")}
    steps = list(map(stated, entries.get("ns/channel", "").split()))
    block = text.parse(source.lines[start:], start + 1, PLAIN, bare=True)
    block.require_clean()
    if len(steps) != block.values.shape[1] or not all(step > 0 for step in steps):
        raise ValueError(f"'#ns/channel' should have {block.values.shape[1]} positive values")

    live = np.flatnonzero(block.values.any(axis=0))
    if not len(live):
        raise ValueError("every curve is empty")
    end = 1 + np.flatnonzero(block.values.any(axis=1))[-1]
    curves = [(f"curve {i + 1}", steps[i] * np.arange(end), block.values[:end, i]) for i in live]
    table = Table.of_curves(curves, "ns", "decay")
    table.metadata, table.notes = entries, block.notes
    if end < len(block.values):
        table.notes.append(f"left out the {len(block.values) - end} empty channels at the end")
    if len(live) < len(steps):
        table.notes.append(f"left out the curves that are empty, {len(steps) - len(live)} in all")
    return [table]

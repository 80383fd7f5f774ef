"""Malvern Zetasizer correlograms. Lags are in microseconds, and no layout has the optics.

An export template has a record on each line, with whole arrays as lists in quoted cells, in an
order that the user set. The other three layouts are plain tables, which `recognise` marks.
"""

import re

import numpy as np

from unlaplace._readers import conditions, series
from unlaplace._readers.cells import Dialect
from unlaplace._readers.source import Source
from unlaplace._readers.table import Table
from unlaplace._support.checks import Floats

NAME = "Zetasizer export"
_FEWEST = 12  # numbers in a list
_LIST = re.compile(rf'(?:^|[\t"])(?:[-+.\deE]{{1,30}}, ?){{{_FEWEST}}}')
_XPLORER = re.compile(r"Correlation Coefficient \(.{1,8}\) - (.*?)(?: \[[^\]]*\])?")


def _by_record(table: Table, lags: list[int], samples: list[int]) -> Table:
    """From a row for each record, whose other columns may have its conditions."""
    if len(lags) != len(samples):
        raise ValueError(
            f"there are {len(lags)} columns of lags, but {len(samples)} of correlation data"
        )
    if faults := [table.faults[i] for i in (*lags, *samples) if i in table.faults]:
        raise ValueError(faults[0])
    named = [i for i in table.texts if "name" in table.names[i].casefold()] or list(table.texts)
    labels = (
        table.texts[named[0]] if named else [f"record {i + 1}" for i in range(len(table.values))]
    )
    rows = [
        (label, row[lags], row[samples]) for label, row in zip(labels, table.values, strict=True)
    ]
    turned = Table.of_curves(
        [(label, x[x > 0], y[x > 0]) for label, x, y in rows], table.units[lags[0]] or "us", "dls"
    )
    given = [i for i, name in enumerate(table.names) if conditions.which(name)[0]]
    each = [
        conditions.from_entries({table.names[i]: f"{row[i]:g}" for i in given})[0]
        for row in table.values
    ]
    turned.conditions = {
        name: np.repeat([own.get(name, np.nan) for own in each], 2) for name in each[0]
    }
    dated = sorted({*table.texts, *table.epochs})
    if (times := series.times_of_rows(table, range(len(rows)), dated)) is not None:
        turned.conditions["time"] = np.repeat(times, 2)
    turned.name, turned.skipped, turned.metadata = table.name, table.skipped, table.metadata
    turned.notes = [*table.notes, "took each row as a record, with its own lags"]
    return turned


def recognise(table: Table) -> Table:
    """A copy of the graph starts with "X Lag Time", and ZS Xplorer has pairs of columns."""
    lags, samples = (
        [i for i, name in enumerate(table.names) if name.startswith(f"Correlation {stem}[")]
        for stem in ("Delay Times", "Data")
    )
    if len(lags) > _FEWEST and samples:
        return Table.attempt(table.name, _by_record, table, lags, samples)
    if table.names and table.names[0].startswith("X Lag Time"):
        table.kind, table.units[0] = "dls", table.units[0] or "us"
    for i, name in enumerate(table.names):
        if match := _XPLORER.fullmatch(name[:300]):
            table.kind, table.names[i] = "dls", match[1]
            table.names[i - 1] = table.names[i - 1].partition(" - ")[0]
    return table


def _cells(line: str) -> list[str]:
    delimiter = "\t" if "\t" in line else ";" if '";"' in line else ","
    return Dialect(delimiter, ".").split(line)


def matches(source: Source) -> bool:
    return any(
        _LIST.search(line) and sum(cell.count(",") >= _FEWEST for cell in _cells(line)) > 1
        for line in source.lines[:2]
    )


def _numbers(cell: str, place: str) -> Floats:
    values = np.array(list(map(Dialect(",", ".").number, cell.rstrip(", ").split(","))))
    if np.isnan(values).any():
        raise ValueError(f"{place}: a list has a value that is no number")
    return values


def _is_lags(values: Floats) -> bool:
    lags = np.trim_zeros(values, "b")
    return len(lags) > _FEWEST and bool((np.diff(lags) > 0).all()) and lags[-1] > 100 * lags[0] >= 0


def _record(cells: list[str], number: int) -> tuple[str, Floats, Floats]:
    lists = {
        i: _numbers(cell, f"line {number}, column {i + 1}")
        for i, cell in enumerate(cells)
        if cell.count(",") >= _FEWEST
    }
    longest = max(map(len, lists.values()), default=0)
    lags = [i for i in lists if len(lists[i]) == longest and _is_lags(lists[i])]
    partners = [i for i in lists if len(lists[i]) == longest and i not in lags]
    if len(lags) != 1 or len(partners) != 1:
        raise ValueError(
            f"line {number}: the longest lists should be one of lags and one of g2 - 1, but are "
            f"{len(lags)} that increase and {len(partners)} that do not"
        )
    label = " ".join(cell for i, cell in enumerate(cells[:2]) if i not in lists)
    return label or f"line {number}", lists[lags[0]], lists[partners[0]]


def read(source: Source) -> list[Table]:
    rows = [(_cells(line), i + 1) for i, line in enumerate(source.lines) if line.strip()]
    titled = not any(cell.count(",") >= _FEWEST for cell in rows[0][0])
    table = Table.of_curves([_record(*row) for row in rows[titled:]], "us", "dls")
    table.notes.append("took the longest pair of lists in each record as its lags and g2 - 1")
    return [table]

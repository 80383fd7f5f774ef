"""One table of numbers, from lines of delimited text."""

import re

import numpy as np

from unlaplace._readers import header
from unlaplace._readers.cells import Dialect, is_blank, is_comment
from unlaplace._readers.dialects import detect_dialect, sample
from unlaplace._readers.layout import Layout, find_layout, find_names
from unlaplace._readers.quantities import read_column
from unlaplace._readers.table import Table
from unlaplace._support.machine import require_memory

_SUMMARY = re.compile(
    r"(grand |sub)?totals?|sum|summe|gesamt|mean|average|avg|median|st\.?d(ev)?|min|max|\u03c3",
    re.IGNORECASE,
)


def is_summary(cell: str) -> bool:
    """Whether it names a row or a column of totals."""
    return bool(_SUMMARY.fullmatch(cell.rstrip(": ")))


def parse(
    lines: list[str],
    first_number: int = 1,
    dialect: Dialect | None = None,
    word: str = "line",
    bare: bool = False,
) -> Table:
    """Errors count the lines from `first_number`, and call each a `word`.

    A `bare` table needs no axis, so it may have only one column.
    """
    dialect = dialect or detect_dialect(lines, bare)
    kept = [i for i, line in enumerate(lines) if not is_blank(line) and not is_comment(line)]
    content = [lines[i] for i in kept]
    layout = find_layout([content[i] for i in sample(len(kept))], dialect, 1 if bare else 2)
    start = next(i for i, line in enumerate(content) if layout.is_row(line))
    counted = start > 0 and content[start - 1].strip(" \t,;") == str(len(kept) - start)
    while start and not counted:
        if not layout.is_spoilt_row(content[start - 1], content[start - 2] if start > 1 else ""):
            break
        start -= 1
    stop = len(kept)
    while layout.is_prose(content[stop - 1]):
        stop -= 1

    above = [line for line in lines[: kept[start]] if not is_blank(line)]
    layout = layout.widened(above[-1] if above else "", content[start])
    names, units, used = find_names(above, layout)
    rows = content[start:stop]
    values = layout.read_plain(rows)
    table = Table(
        np.empty((len(rows), 0)) if values is None else values,
        names,
        units,
        word=word,
        places=np.array(kept[start:stop]) + first_number,
        metadata=header.entries(above[: len(above) - used]),
    )
    if values is None:
        _read_cells(table, rows, layout, above[len(above) - used :])
    _drop_sums(table)
    if stop < len(kept):
        table.notes.append(
            f"ignored the text after the table, from {word} {kept[stop] + first_number}: "
            f"{content[stop].strip()[:40]!r}"
        )
    return table


def _read_cells(table: Table, rows: list[str], layout: Layout, titles: list[str]) -> None:
    grid = dict(zip(table.places.tolist(), map(layout.dialect.split, rows), strict=True))
    repeated = [place for place, row in zip(grid, rows, strict=True) if row in titles]
    if sum(totals := [any(map(is_summary, cells[:3])) for cells in grid.values()]) < len(grid) / 3:
        table.leave_out(totals, "as totals")
    table.leave_out(np.isin(table.places, repeated), "where the header is repeated")
    grid = {place: grid[place] for place in table.places.tolist()}
    if any(beside := [len(cells) > layout.width for cells in grid.values()]):
        table.notes.append(
            f"ignored what stands beside the table, on {table.describe_rows(beside)}"
        )
    padded = [layout.padded(cells, f"{table.word} {place}") for place, cells in grid.items()]

    require_memory(100 * len(grid) * layout.width, "the table")
    columns = []
    for column, cells in enumerate(map(list, zip(*padded, strict=True))):
        columns.append(parsed := read_column(cells, layout.dialect, table.units[column]))
        table.units[column] = parsed.unit
        if parsed.epoch is not None:
            table.epochs[column] = parsed.epoch
        if parsed.remark:
            table.remarks[column] = f"read {table.describe([column])} as {parsed.remark}"
        if (bad := np.isnan(parsed.values) & ~np.array(parsed.missing)).any():
            row = int(bad.argmax())
            table.faults[column] = (
                f"{table.cell(row, column)}: {cells[row][:40]!r} is not a finite number"
            )
            if bad.sum() > np.isfinite(parsed.values).sum():
                table.texts[column] = cells
    table.values = np.column_stack([parsed.values for parsed in columns])
    table.missing = np.column_stack([parsed.missing for parsed in columns])


def _drop_sums(table: Table) -> None:
    """A last row of sums, with no label."""
    if len(table.values) < 6:
        return
    body, last = table.values[:-1].real, table.values[-1].real
    with np.errstate(over="ignore", invalid="ignore"):
        sums = np.nansum(body, axis=0)
        summed = (np.abs(last - sums) < 2e-3 * np.abs(sums)) & (
            np.abs(last) > 1.5 * np.abs(body[-1])
        )
        counted = last == body[-1] + 1
    if summed.any() and (summed | counted | np.isnan(last)).all():
        table.leave_out([-1], "which holds the sums")

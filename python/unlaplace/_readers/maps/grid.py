"""The numbers of a text, a sheet or an array, as they are laid out.

Unlike a table of signals, a grid may have its first row one cell short, and may lack no sample.
"""

import itertools
from dataclasses import dataclass

import numpy as np

from unlaplace._readers.cells import Dialect, is_blank, is_comment
from unlaplace._readers.dialects import detect_dialect
from unlaplace._readers.formats import npy, workbook
from unlaplace._readers.quantities import is_quantity, read_column
from unlaplace._readers.selection import select
from unlaplace._readers.source import Source
from unlaplace._readers.table import NoTableError, Table
from unlaplace._readers.text import is_summary

_FEWEST = 4  # rows of the matrix, and numbers in a row
_NO_MATRIX = f"found no matrix of at least {_FEWEST} rows and {_FEWEST} columns of numbers"


@dataclass(eq=False)
class Grid(Table):
    """Only the first cell may be NaN. The two `units` are those of the first column and row."""

    corner: str = ""
    named: bool = False  # each column has a name, so the first row may be samples


def _rows(lines: list[str], dialect: Dialect, word: str, notes: list[str]) -> dict[int, list[str]]:
    """The cells of the matrix by their line, without totals or an empty margin."""
    rows: dict[int, list[str]] = {}
    ended = 0
    for place, line in enumerate(lines, 1):
        if is_blank(line) or is_comment(line):
            continue
        cells = dialect.split(line)
        numbers = (cell for cell in cells if is_quantity(cell, dialect))
        if rows and is_summary(next(filter(None, cells), "")):
            notes.append(f"left out {word} {place}, as totals")
        elif len(list(itertools.islice(numbers, _FEWEST))) < _FEWEST:
            ended = ended or place * bool(rows)
        elif ended:
            raise ValueError(f"{word} {ended} breaks the matrix in two; keep one matrix in a file")
        else:
            rows[place] = cells
    if len(rows) < _FEWEST:
        raise NoTableError(_NO_MATRIX)
    if ended and any(map(str.isdigit, lines[ended - 1].strip()[:2])):
        raise ValueError(f"{word} {ended} is cut short")
    margin = min(cells.index(next(filter(None, cells))) for cells in rows.values())
    (first, top), (_, below), *_ = rows.items()
    above = (dialect.split(line) for line in lines[: first - 1] if not is_comment(line))
    heads = [top, *(cells for cells in above if len(cells) >= len(below) - 1)]
    if summed := any(is_summary(cells[-1]) for cells in heads):
        notes.append("left out the last column, as totals")
        if len(top) == len(below) - 1 and not is_quantity(top[margin], dialect):
            top.append("")  # the axis has no cell there
    return {place: cells[margin : len(cells) - summed] for place, cells in rows.items()}


def of_lines(lines: list[str], dialect: Dialect, word: str = "line") -> Grid:
    notes: list[str] = []
    rows = _rows(lines, dialect, word, notes)
    (first, top), (second, below), *_ = rows.items()
    # The corner may be missing, or be several words that blanks have cut apart.
    width, words = len(below), [is_quantity(cell, dialect) for cell in top].index(True)
    corner = " ".join(top[:words])
    if len(top) - words == width - 1:
        rows[first] = top = ["", *top[words:]]
    for place, cells in rows.items():
        if len(cells) != width:
            raise ValueError(
                f"{word} {place} has {len(cells)} cells, but {word} {second} has {width}"
            )
    body = list(rows.values())[1:]
    down, across = read_column([cells[0] for cells in body], dialect), read_column(top[1:], dialect)
    samples = read_column([cell for cells in body for cell in cells[1:]], dialect).values
    values = np.block(
        [
            [read_column(top[:1], dialect).values, across.values],
            [down.values[:, None], samples.reshape(len(body), -1)],
        ]
    )
    grid = Grid(values, [], [down.unit, across.unit], word=word, places=np.array(list(rows)))
    if bad := [place for place in np.argwhere(np.isnan(values)) if place.any()]:
        raise ValueError(f"{grid.cell(*bad[0])}: this is no number, and a map needs every sample")
    above = (set(filter(None, dialect.split(line))) for line in lines[: first - 1])
    grid.named = dialect.delimiter != " " and any(len(names) >= width for names in above)
    grid.corner, grid.notes = corner, notes
    return grid


def _of_sheet(name: str, lines: list[str] | None) -> Grid:
    return of_lines(lines or [], workbook.dialect_of(lines or [], True), f"sheet {name!r}, row")


def read(source: Source, table: str | None) -> Grid:
    if workbook.matches(source):
        sheets = []
        for name, hidden, lines in workbook.sheets_in(source.data):
            sheets.append(Grid.attempt(name, _of_sheet, name, lines))
            sheets[-1].skipped = "hidden" * hidden
        filled = [sheet for sheet in sheets if sheet.values.size or sheet.error]
        first = next((sheet for sheet in filled if not sheet.skipped), None)
        if not (filled if table else first):
            raise ValueError(_NO_MATRIX)
        return select(sheets, table, first)
    if table is not None:
        raise ValueError("--table chooses a sheet, but this is no workbook")
    if not npy.matches(source):
        return of_lines(source.lines, detect_dialect(source.lines))
    array = npy.array_in(source)[0]
    if array.ndim != 2 or min(array.shape) < _FEWEST:
        raise ValueError(f"{_NO_MATRIX}: the array has shape {array.shape}")
    return Grid(array, [], ["", ""])

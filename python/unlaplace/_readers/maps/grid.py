"""The numbers of a text, a sheet or an array, as they are laid out."""

import contextlib
import math
import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from unlaplace._readers.cells import Dialect, is_blank, is_comment
from unlaplace._readers.dialects import detect_dialect
from unlaplace._readers.formats import npy, workbook
from unlaplace._readers.quantities import quantity
from unlaplace._readers.source import Source
from unlaplace._readers.text import SUMMARY

_FEWEST = 4  # numbers in a row of the matrix
_IMAGINARY = re.compile(r"[()]|(?<=[\d.])[-+][\d.,]+(?:[eE][-+]?\d+)?[ij]")


class Grid(NamedTuple):
    """Only the first cell may be NaN. `units` are those typed into the first column and row."""

    values: NDArray[Any]
    corner: str = ""
    units: tuple[str, str] = ("", "")
    notes: tuple[str, ...] = ()
    named: bool = False  # each column has a name, so the first row may be samples


def _number(cell: str, dialect: Dialect) -> tuple[complex, str]:
    if cell.rstrip(")").endswith(("i", "j")):
        with contextlib.suppress(ValueError):
            return complex(cell.replace("i", "j").replace(dialect.decimal, ".")), ""
    return quantity(cell, dialect)


def _numbers(cells: list[str], dialect: Dialect) -> NDArray[Any]:
    if dialect.decimal == "." and "_" not in "".join(cells):
        with contextlib.suppress(ValueError):
            return np.array(cells, float)
    return np.array([_number(cell, dialect)[0] for cell in cells])


def _one_unit(cells: list[str], dialect: Dialect) -> str:
    if len(units := {_number(cell, dialect)[1] for cell in cells}) > 1:
        raise ValueError(f"an axis mixes the units {', '.join(map(repr, sorted(units)))}")
    return units.pop()


def of_lines(lines: list[str], dialect: Dialect, word: str = "line") -> Grid:
    rows: list[NDArray[Any]] = []
    first: list[str] = []
    places, edge, notes, ended = [], [], [], 0
    summed: Any = None  # whether the last column holds totals
    for place, line in enumerate(lines, 1):
        if is_blank(line) or is_comment(line):
            continue
        cells = dialect.split(line)
        if rows and cells and SUMMARY.fullmatch(cells[0].rstrip(": ")):
            notes.append(f"left out {word} {place}, as totals")
            continue
        if summed := summed or (not rows and len(cells) > _FEWEST and SUMMARY.fullmatch(cells[-1])):
            cells = cells[:-1]
        if np.isfinite(numbers := _numbers(cells, dialect)).sum() < _FEWEST:
            ended = ended or place * bool(rows)
            continue
        if ended:
            raise ValueError(f"{word} {ended} breaks the matrix in two; keep one matrix in a file")
        rows.append(numbers)
        places.append(place)
        edge.append(cells[0])
        first = first or cells
    if len(rows) < _FEWEST:
        raise ValueError(
            f"found no matrix of at least {_FEWEST} rows and {_FEWEST} columns of numbers"
        )
    if ended and any(map(str.isdigit, lines[ended - 1].strip()[:2])):
        raise ValueError(f"{word} {ended} is cut short")
    # The corner may be missing, or be several words that blanks have cut apart.
    width, words = len(rows[1]), int(np.isfinite(rows[0]).argmax())
    corner = " ".join(first[:words])
    if len(rows[0]) - words == width - 1:
        rows[0] = np.r_[math.nan, rows[0][words:]]
    for i, (row, place) in enumerate(zip(rows, places, strict=True)):
        if len(row) != width:
            raise ValueError(
                f"{word} {place} has {len(row)} cells, but {word} {places[1]} has {width}"
            )
        if (bad := np.flatnonzero(~np.isfinite(row[i == 0 :]))).size:
            raise ValueError(
                f"{word} {place}, column {bad[0] + 1 + (i == 0)}: this is no number, "
                "and a map needs every sample"
            )
    units = _one_unit(edge[1:], dialect), _one_unit(first[1 - width :], dialect)
    above = (dialect.split(line) for line in lines[: places[0] - 1])
    named = any(len(set(filter(None, cells))) >= width for cells in above)
    return Grid(
        np.array(rows),
        corner,
        units,
        (*notes, *["left out the last column, as totals"] * bool(summed)),
        named and dialect.delimiter != " ",
    )


def _of_workbook(source: Source, wanted: str | None) -> Grid:
    sheets = [
        (name, hidden, lines or []) for name, hidden, lines in workbook.sheets_in(source.data)
    ]
    names = ", ".join(f"{i} ({name})" for i, (name, _, _) in enumerate(sheets, 1))
    if wanted is None:
        chosen = [
            s for s in sheets if not s[1] and sum(not is_blank(line) for line in s[2]) >= _FEWEST
        ]
        chosen = [s for s in chosen if max(line.count("\t") for line in s[2]) >= _FEWEST - 1]
    else:
        chosen = [s for s in sheets if s[0].casefold() == wanted.casefold()]
        chosen += [s for i, s in enumerate(sheets, 1) if str(i) == wanted]
    if not chosen:
        raise ValueError(f"found no such sheet, or none with a matrix; the sheets are {names}")
    name, _, lines = chosen[0]
    # A matrix need not start in the first column.
    margin = min(
        (
            len(line) - len(line.lstrip("\t"))
            for line in lines
            if line.count("\t") >= _FEWEST and not is_blank(line)
        ),
        default=0,
    )
    lines = [line[margin:] if line.startswith("\t" * margin) else line for line in lines]
    grid = of_lines(lines, workbook.dialect_of(lines, True), f"sheet {name!r}, row")
    note = f"took the sheet {name!r} of {names}; choose with --table"
    return grid._replace(notes=grid.notes + (note,) * (wanted is None and len(sheets) > 1))


def read(source: Source, table: str | None) -> Grid:
    if workbook.matches(source):
        return _of_workbook(source, table)
    if table is not None:
        raise ValueError("--table chooses a sheet, but this is no workbook")
    if not npy.matches(source):
        real_parts = [_IMAGINARY.sub("", line[:4000]) for line in source.lines]
        return of_lines(source.lines, detect_dialect(real_parts))
    array = npy.array_in(source)[0]
    if array.ndim != 2 or min(array.shape) < _FEWEST:
        raise ValueError(
            f"the array must be a matrix of at least 4 by 4, but has shape {array.shape}"
        )
    return Grid(array)

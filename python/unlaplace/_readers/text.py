"""Delimited text, and any other grid of cells with a table of numbers in it."""

import math
import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from unlaplace._readers import header
from unlaplace._readers.cells import Dialect, detect_dialect, is_comment, sample
from unlaplace._readers.measurement import Table
from unlaplace._readers.source import Source
from unlaplace._support.checks import Floats


class NoTableError(ValueError):
    """There are no rows of numbers at all."""


def matches(source: Source) -> bool:
    return True


def read(source: Source) -> Table:
    return parse(source.lines)


def parse(
    lines: list[str], first_number: int = 1, dialect: Dialect | None = None, word: str = "line"
) -> Table:
    """The table in these lines. Errors count them from `first_number`, and call each a `word`."""
    dialect = dialect or detect_dialect(lines)
    # Rows with nothing but separators are empty too.
    kept = [i for i, line in enumerate(lines) if line.strip(' \t,;|"\xa0') and not is_comment(line)]
    layout = _find_layout([lines[kept[i]] for i in sample(len(kept))], dialect)
    start = next(n for n, i in enumerate(kept) if layout.is_row(lines[i]))
    while start > 0 and layout.is_spoilt_row(
        lines[kept[start - 1]], lines[kept[start - 2]] if start > 1 else ""
    ):
        start -= 1
    stop = len(kept)
    while layout.is_prose(lines[kept[stop - 1]]):
        stop -= 1

    above = [line for line in lines[: kept[start]] if line.strip(' \t,;|"')]
    names, units, used = _find_names(above, layout)
    rows = [lines[i] for i in kept[start:stop]]
    if (values := layout.read_plain(rows)) is None:
        values = np.array(
            [layout.read_row(lines[i], f"{word} {i + first_number}") for i in kept[start:stop]]
        )
    table = Table(values, names, units)
    table.metadata = header.entries(above[: len(above) - used])
    if stop < len(kept):
        table.notes.append(
            f"ignored the text after the table, from {word} {kept[stop] + first_number}: "
            f"{lines[kept[stop]].strip()[:40]!r}"
        )
    bad = np.isnan(table.values)
    for column in np.flatnonzero(bad.any(axis=0)).tolist():
        i = kept[start + int(bad[:, column].argmax())]
        cell = [*dialect.split(lines[i])[column:], ""][0]
        problem = f"{cell[:40]!r} is not a finite number" if cell else "the cell is empty"
        table.faults[column] = f"{word} {i + first_number}, column {column + 1}: {problem}"
    return table


@dataclass(frozen=True)
class _Layout:
    """What most rows look like."""

    dialect: Dialect
    width: int
    numeric: tuple[int, ...]

    def _numbers(self, line: str) -> list[bool]:
        cells = self.dialect.split(line)
        return [
            i < len(cells) and not math.isnan(self.dialect.number(cells[i])) for i in self.numeric
        ]

    def read_plain(self, rows: list[str]) -> Floats | None:
        """All rows at NumPy's speed, if they hold nothing but finite numbers in plain spelling."""
        delimiter = None if self.dialect.delimiter == " " else self.dialect.delimiter
        if self.dialect.decimal != ".":
            return None
        try:
            values = np.loadtxt(rows, delimiter=delimiter, comments=None, ndmin=2)
        except ValueError:
            return None
        return (
            values
            if values.shape == (len(rows), self.width) and np.isfinite(values).all()
            else None
        )

    def read_row(self, line: str, place: str) -> list[float]:
        """A number for each column, with NaN for a bad cell."""
        values = [self.dialect.number(cell) for cell in self.dialect.split(line)]
        count, width = len(values), self.width
        if not all(map(math.isnan, values[width:])):
            raise ValueError(f"{place} has {count} cells, but the table has {width} columns")
        if count < width == len(self.numeric) and self.dialect.delimiter == " ":
            raise ValueError(
                f"{place} has {count} of the table's {width} cells: {line.strip()[:40]!r}"
            )
        return values[:width] + [math.nan] * (width - count)

    def is_row(self, line: str) -> bool:
        return all(self._numbers(line))

    def is_prose(self, line: str) -> bool:
        return not any(self._numbers(line)) and not re.match(
            r"\W*(\d|nan|inf)", line, re.IGNORECASE
        )

    def is_spoilt_row(self, line: str, before: str) -> bool:
        """Whether a line just above the first good row is data too, rather than a header."""
        numbers, cells = self._numbers(line), self.dialect.split(line)
        if len(cells) > self.width or not any(numbers) or re.match(r"[^\d]*[:=]", line[:200]):
            return False
        if numbers[0] or re.match(r"\W*(\d|nan|inf|n/a)", cells[self.numeric[0]], re.IGNORECASE):
            return True
        # Signals may be named by numbers, but a header does not stand below another.
        return len(self.dialect.split(before)) == self.width and ":" not in before


def _find_layout(lines: list[str], dialect: Dialect) -> _Layout:
    patterns: Counter[tuple[int, ...]] = Counter()
    widths: dict[tuple[int, ...], Counter[int]] = {}
    for line in lines:
        cells = dialect.split(line)
        numeric = tuple(i for i, cell in enumerate(cells) if not math.isnan(dialect.number(cell)))
        if len(numeric) >= 2:
            patterns[numeric] += 1
            widths.setdefault(numeric, Counter())[len(cells)] += 1
    if not patterns:
        raise NoTableError("found no table with at least two columns of numbers")
    numeric = patterns.most_common(1)[0][0]
    return _Layout(dialect, widths[numeric].most_common(1)[0][0], numeric)


def _find_names(above: list[str], layout: _Layout) -> tuple[list[str], list[str], int]:
    """Each column's name and unit, and how many of the last lines gave them."""
    width, dialect = layout.width, layout.dialect

    def cells_of(line: str) -> list[str]:
        return dialect.split(re.sub(r"^\s*(#+|%+|!|//) *(?=[^,;\t])", "", line))

    def names_in(line: str) -> list[str] | None:
        cells = cells_of(line)
        if dialect.delimiter == "\t" and len(cells) == 1:
            cells = cells[0].split()
        if (
            dialect.delimiter == " "
            and len(wide := re.split(r"\s{2,}|\t", line.strip("#%! \t"))) == width
        ):
            cells = wide
        if (
            width > 2 and len(cells) == width - 1 and not is_comment(line)
        ):  # no name over the row numbers
            cells = ["", *cells]
        return header.fit_names(cells, width)

    lines = [line for line in above if line.strip("-=_*# \t")]
    plain = [line for line in lines if not is_comment(line)]
    if plain and names_in(plain[-1]):  # comments between the header and the rows are no names
        lines = plain
    blank = [""] * width
    if len(lines) > 1 and (names := names_in(lines[-2])):
        units = cells_of(lines[-1])
        if len(units) <= width and header.looks_like_units(units):
            return names, [header.plain_unit(unit) for unit in (units + blank)[:width]], 2
    if lines and (names := names_in(lines[-1])):
        return names, [header.split_unit(name)[1] for name in names], 1
    return blank, blank.copy(), 0

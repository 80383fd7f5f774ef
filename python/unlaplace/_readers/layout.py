"""What the rows of a table of text look like, and which lines above them name its columns."""

import itertools
import math
import re
from collections import Counter
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from unlaplace._models.units import plain_unit
from unlaplace._readers import header, names
from unlaplace._readers.cells import Dialect, is_comment
from unlaplace._readers.quantities import quantity
from unlaplace._readers.table import NoTableError
from unlaplace._support.checks import Floats


def _names_time(cell: str) -> bool:
    return bool(names.TIME.fullmatch(names.plain(header.split_unit(cell)[0])))


@dataclass(frozen=True)
class Layout:
    """What most rows look like."""

    dialect: Dialect
    width: int
    numeric: tuple[int, ...]

    def _numbers(self, line: str) -> list[bool]:
        cells = self.dialect.split(line)
        return [
            i < len(cells) and not math.isnan(quantity(cells[i], self.dialect)[0])
            for i in self.numeric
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

    def widened(self, title: str, first_row: str) -> Self:
        """For last columns that end early, or that have a name but nothing in them."""
        if self.dialect.delimiter == " ":
            return self
        cells, width = self.dialect.split(title), self.width
        timed = any(map(_names_time, cells))
        if timed and all(cells[1:]) and not re.search("[:=]", title) and not is_comment(title):
            width = max(width, len(cells))
        first = self.dialect.split(first_row)
        if not math.isnan(quantity(first[-1], self.dialect)[0]) and not self.has_note(first):
            width = max(width, len(first))
        return replace(self, width=width)

    def has_note(self, cells: list[str]) -> bool:
        """Whether words stand beside the table, beyond an empty cell."""
        gap, *beyond = cells[self.width :] or ["."]
        return not gap and any(cell and math.isnan(self.dialect.number(cell)) for cell in beyond)

    def padded(self, cells: list[str], place: str) -> list[str]:
        """One for each column."""
        count, width = len(cells), self.width
        if (
            any(not math.isnan(self.dialect.number(cell)) for cell in cells[width:])
            and cells[width]
        ):
            raise ValueError(f"{place} has {count} cells, but the table has {width} columns")
        if count < width == len(self.numeric) and self.dialect.delimiter == " ":
            raise ValueError(
                f"{place} has {count} of the table's {width} cells: {' '.join(cells)[:40]!r}"
            )
        return cells[:width] + [""] * (width - count)

    def is_row(self, line: str) -> bool:
        return all(self._numbers(line))

    def is_prose(self, line: str) -> bool:
        return not any(self._numbers(line)) and not re.match(
            r"\W*(\d|nan|inf)", line, re.IGNORECASE
        )

    def is_spoilt_row(self, line: str, before: str) -> bool:
        """Whether a line just above the first good row is data too, rather than a header."""
        numbers, cells = self._numbers(line), self.dialect.split(line)
        too_wide = len(cells) > self.width and not self.has_note(cells)
        if too_wide or not any(numbers) or re.match(r"[^\d]*[:=]", line[:200]):
            return False
        if numbers[0] or re.match(r"\W*(\d|nan|inf|n/a)", cells[self.numeric[0]], re.IGNORECASE):
            return True
        if _names_time(cells[0]) or (not cells[0] and all(cell.isdecimal() for cell in cells[1:])):
            return False
        # Signals may be named by numbers, but a header does not stand below another.
        return len(self.dialect.split(before)) == self.width and ":" not in before


def _has_unreadable(cells: list[str], numeric: tuple[int, ...]) -> bool:
    """Whether a second cell is meant for a number, so that the error can name it."""
    others = (cell for i, cell in enumerate(cells) if i not in numeric)
    return len(cells) == 2 and any(re.match(r"\d|=\w|#[A-Z]", cell) for cell in others)


def find_layout(lines: list[str], dialect: Dialect, fewest: int) -> Layout:
    patterns: Counter[tuple[int, ...]] = Counter()
    widths: dict[tuple[int, ...], Counter[int]] = {}
    for line in lines:
        cells = dialect.split(line)
        numeric = tuple(
            i for i, cell in enumerate(cells) if not math.isnan(quantity(cell, dialect)[0])
        )
        if len(numeric) >= 2 or (numeric and (fewest == 1 or _has_unreadable(cells, numeric))):
            patterns[numeric] += 1
            widths.setdefault(numeric, Counter())[len(cells)] += 1
    if not patterns:
        raise NoTableError("found no table with at least two columns of numbers")
    numeric = patterns.most_common(1)[0][0]
    return Layout(dialect, widths[numeric].most_common(1)[0][0], numeric)


def _two_rows(upper: list[str], lower: list[str], width: int) -> list[str] | None:
    """Names of groups over those of their columns. An empty cell is merged with the one before."""
    if not (1 < len(upper) <= width == len(lower) and all(lower[1:]) and upper[1]) or bool(
        upper[0]
    ) == bool(lower[0]):
        return None
    titles, group = [], ""
    for above, name in itertools.zip_longest(upper, lower):
        titles.append(f"{(group := above or group)} {name}".strip())
    return titles


def find_names(above: list[str], layout: Layout) -> tuple[list[str], list[str], int]:
    """Each column's name and unit, and how many of the last lines gave them."""
    width, dialect = layout.width, layout.dialect

    def cells_of(line: str) -> list[str]:
        return dialect.split(re.sub(r"^\s*(#+|%+|!|//) *(?=[^,;\t])", "", line))

    def names_in(line: str) -> list[str] | None:
        cells = cells_of(line)
        cells = cells[:width] if layout.has_note(cells) else cells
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
    if len(lines) > 1 and (titles := names_in(lines[-2])):
        units = cells_of(lines[-1])
        if len(units) <= width and header.looks_like_units(units):
            return titles, [plain_unit(unit) for unit in (units + blank)[:width]], 2
    if len(lines) > 1 and (titles := _two_rows(cells_of(lines[-2]), cells_of(lines[-1]), width)):
        return titles, [header.split_unit(name)[1] for name in titles], 2
    if lines and (titles := names_in(lines[-1])):
        return titles, [header.split_unit(name)[1] for name in titles], 1
    return blank, blank.copy(), 0

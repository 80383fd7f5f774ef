"""What the rows of a table of text look like, and which lines above them name its columns."""

import itertools
import math
import re
from collections import Counter
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from unlaplace._models.units import is_known
from unlaplace._readers import header, names
from unlaplace._readers.cells import Dialect, is_comment
from unlaplace._readers.quantities import is_quantity
from unlaplace._readers.table import NoTableError
from unlaplace._support.checks import Floats

_COMMENT_MARK = re.compile(r"^\s*(#+|%+|!|//) *(?=[^,;\t])")


def _names_time(cell: str) -> bool:
    return bool(names.TIME.fullmatch(names.plain(header.split_unit(cell)[0])))


@dataclass(frozen=True)
class Layout:
    """What most rows look like."""

    dialect: Dialect
    width: int
    numeric: tuple[int, ...]

    def _is_number(self, cell: str) -> bool:
        return is_quantity(cell, self.dialect)

    def _numbers(self, line: str) -> list[bool]:
        cells = self.dialect.split(line)
        return [i < len(cells) and self._is_number(cells[i]) for i in self.numeric]

    def read_plain(self, rows: list[str]) -> Floats | None:
        """All rows at NumPy's speed, if they hold nothing but finite numbers in plain spelling."""
        delimiter = None if self.dialect.delimiter == " " else self.dialect.delimiter
        if self.dialect.decimal != ".":
            return None
        try:
            values = np.loadtxt(rows, delimiter=delimiter, comments=None, ndmin=2)
        except ValueError:
            return None
        whole = values.shape == (len(rows), self.width) and np.isfinite(values).all()
        return values if whole else None

    def widened(self, title: str, first_row: str) -> Self:
        """For last columns that end early, or that have a name but nothing in them."""
        if self.dialect.delimiter == " ":
            return self
        cells, width = self.dialect.split(title), self.width
        timed = any(map(_names_time, cells)) and all(cells[1:])
        noted = self.has_note(cells) and any(map(self._is_number, cells[width:]))
        if timed and not (noted or re.search("[:=]", title) or is_comment(title)):
            width = max(width, len(cells))
        first = self.dialect.split(first_row)
        if self._is_number(first[-1]) and not self.has_note(first):
            width = max(width, len(first))
        return replace(self, width=width)

    def has_note(self, cells: list[str]) -> bool:
        """Whether words stand beside the table. Only an empty cell sets numbers apart from it."""
        beyond = cells[self.width :]
        words = [bool(cell) and math.isnan(self.dialect.number(cell)) for cell in beyond]
        return any(words) and (not beyond[0] or (words[0] and self.dialect.delimiter != " "))

    def padded(self, cells: list[str], place: str) -> list[str]:
        """One for each column."""
        count, width = len(cells), self.width
        numbers = any(not math.isnan(self.dialect.number(cell)) for cell in cells[width:])
        if numbers and cells[width] and not self.has_note(cells):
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
        elsewhere = len(cells) > self.numeric[0] and sum(map(self._is_number, cells)) > 1
        if too_wide or not (any(numbers) or elsewhere) or re.match(r"[^\d]*[:=]", line[:200]):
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
        numeric = tuple(i for i, cell in enumerate(cells) if is_quantity(cell, dialect))
        if len(numeric) >= 2 or (numeric and (fewest == 1 or _has_unreadable(cells, numeric))):
            patterns[numeric] += 1
            widths.setdefault(numeric, Counter())[len(cells)] += 1
    if not patterns:
        raise NoTableError("found no table with at least two columns of numbers")
    numeric = patterns.most_common(1)[0][0]
    return Layout(dialect, widths[numeric].most_common(1)[0][0], numeric)


def _two_rows(upper: list[str], lower: list[str], width: int) -> list[str] | None:
    """Names of groups over those of their columns. An empty cell is merged with the one before."""
    if not (1 < len(upper) <= width == len(lower) and all(lower[1:]) and upper[1]):
        return None
    numbered = {bool(re.fullmatch(r"[-+\d.,eE]+", cell)) for cell in upper[1:] if cell}
    if bool(upper[0]) == bool(lower[0]) or len(numbered) > 1:  # as in a setting and its value
        return None
    titles, group = [], ""
    for above, name in itertools.zip_longest(upper, lower):
        titles.append(f"{(group := above or group)} {name}".strip())
    return titles


def _header_cells(line: str, layout: Layout) -> list[str]:
    """Without what stands beyond the last column. A header may be separated unlike its rows."""
    width, delimiter = layout.width, layout.dialect.delimiter
    line = _COMMENT_MARK.sub("", line)
    cells = layout.dialect.split(line)
    if delimiter == "\t" and len(cells) == 1:
        return cells[0].split()
    if delimiter == " " and '\t"' not in f"\t{line}":
        wide = re.split(r"\s{2,}|\t", line.strip())
        tabbed = [cell.strip() for cell in line.strip().split("\t")]
        return wide if len(wide) == width else tabbed[:width] if len(tabbed) > width else cells
    if not layout.has_note(cells):
        return cells
    # A title may have commas too, but then it neither starts with an axis nor ends in a setting.
    key, unit = header.split_unit(names.plain(cells[0]))
    axis = names.TIME.fullmatch(key) or names.LETTER.fullmatch(key) or names.is_frequency(key, unit)
    setting = any(is_quantity(cell, layout.dialect) for cell in cells[width:])
    return cells[:width] if axis or is_known(key) or setting or not cells[width] else cells


def find_names(above: list[str], layout: Layout) -> tuple[list[str], list[str], int]:
    """Each column's name and unit, and how many of the last lines gave them."""
    width = layout.width

    def names_in(line: str) -> list[str] | None:
        cells = _header_cells(line, layout)
        if width > 2 and len(cells) == width - 1 and not is_comment(line):
            cells = ["", *cells]  # no name over the row numbers
        elif len(cells) == width and 0 not in layout.numeric and cells[0].endswith(":"):
            cells[0] = ""  # a caption, in a column of its own
        return header.fit_names(cells, width)

    lines = [line for line in above if line.strip("-=_*# \t")]
    plain = [line for line in lines if not is_comment(line)]
    if plain and names_in(plain[-1]):  # comments between the header and the rows are no names
        lines = plain
    *_, upper, lower = "", "", *lines
    cells, units = _header_cells(lower, layout), [""] * width
    if (titles := names_in(upper)) and len(cells) <= width and header.looks_like_units(cells):
        units[: len(cells)], used = map(header.unit_in_row, cells), 2
    elif titles := _two_rows(layout.dialect.split(_COMMENT_MARK.sub("", upper)), cells, width):
        used = 2
    elif titles := names_in(lower):
        used = 1
    else:
        titles, used = [""] * width, 0
    units = [own or header.split_unit(name)[1] for own, name in zip(units, titles, strict=True)]
    return titles, units, used

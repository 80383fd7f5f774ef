"""Finds a table's columns by name, and by what their numbers look like."""

import re
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from unlaplace._readers import names
from unlaplace._readers.header import split_unit
from unlaplace._readers.table import Table
from unlaplace._support.checks import Floats

Column = str | int

_STEADY = 0.05  # of the largest value
_NUMBER_LIKE = re.compile(r"[-+<>~\s]*[.,]?\d|[=#]")


def _same_number(name: str, text: str) -> bool:
    try:
        return float(name.replace(",", ".")) == float(text)
    except ValueError:
        return False


def without(columns: Iterable[int], others: Iterable[int | None]) -> list[int]:
    unwanted = set(others)
    return [i for i in columns if i not in unwanted]


def restarts(x: Floats) -> NDArray[np.intp]:
    """Where an axis goes back against its usual direction."""
    steps = np.sign(np.diff(x))
    return np.flatnonzero(steps * np.sign(np.nansum(steps)) < 0) + 1


def unlike(first: Floats, second: Floats) -> bool:
    """Whether two rows or columns differ as an axis and a signal do, and not as neighbours."""
    return bool(np.abs(second - first).max() > 0.35 * np.abs(first).max())


class Columns:
    def __init__(self, table: Table) -> None:
        self.table = table
        self.keys = [names.plain(split_unit(name)[0]) for name in table.names]
        self.all = list(range(len(self.keys)))
        self.numeric = table.numeric
        self.numbers = frozenset(self.numeric)

    def __getitem__(self, column: int) -> Floats:
        """Its numbers, without gaps."""
        values = self.table.values[:, column].real
        return values[~np.isnan(values)]

    def find(self, wanted: Column) -> int:
        """Text is first taken for a name, and an integer for a place."""
        text, table = str(wanted).strip(), self.table
        numbered = text.isdecimal() and 1 <= int(text) <= len(self.keys)
        titles, key = table.names, names.plain(text)
        for found in (
            [i for i in self.all if titles[i] == text],
            [i for i in self.all if key in (self.keys[i], names.plain(titles[i]))],
            [i for i in self.all if _same_number(titles[i], text)],
        ):
            if not text or (numbered and not isinstance(wanted, str)):
                break
            if len(found) > 1:
                raise ValueError(f"{text!r} names {table.describe(found)}; choose by number")
            if found:
                return found[0]
        if numbered:
            return int(text) - 1
        raise ValueError(f"there is no column {text!r}, only {table.describe(self.all)}")

    def named(self, pattern: re.Pattern[str], among: list[int]) -> list[int]:
        return [i for i in among if pattern.fullmatch(self.keys[i])]

    def meaning(self, column: int) -> tuple[str, str]:
        return self.keys[column], self.table.units[column]

    def is_temperature(self, column: int, axis: int) -> bool:
        """A bare "T" may be a time or a signal, unless it is steady within each curve."""
        name, unit = split_unit(self.table.names[column])[0], self.table.units[column]
        if name != "T" or unit or column not in self.numbers:
            return names.is_temperature(name, unit)
        x, values = self.table.values[:, [axis, column]].real.T
        known = ~np.isnan(values)
        curves = np.split(values[known], restarts(x[known]))
        return bool(max(map(np.ptp, curves)) <= _STEADY * np.abs(values[known]).max())

    def counts_rows(self, column: int) -> bool:
        """A spoilt row may have lost its number."""
        values = self.table.values[:, column].real
        rows = np.flatnonzero(~np.isnan(values))
        steps = np.diff(values[rows])
        counts = (steps == 1).all() or (steps == np.diff(rows)).all()
        return bool(len(rows) and values[rows[0]] in (0, 1) and counts)

    def labels_curves(self, column: int, axis: int) -> bool:
        """Whether it changes only where the axis starts again, as the number of a run does."""
        x, values = self.table.values[:, [axis, column]].real.T
        changes = np.flatnonzero(np.diff(values)) + 1
        return 0 < len(changes) < len(x) / 2 and bool(np.isin(changes, restarts(x)).all())

    def rises(self, column: int) -> bool:
        return len(self[column]) > 1 and bool((np.diff(self[column]) > 0).all())

    def is_ordered(self, column: int) -> bool:
        steps = np.diff(self[column])
        return bool(steps.any() and ((steps >= 0).all() or (steps <= 0).all()))

    def is_unreadable(self, column: int) -> bool:
        """Whether it looks like changing numbers, but is none that could be read."""
        cells = [cell for cell in self.table.texts.get(column, ()) if cell]
        likely = sum(bool(_NUMBER_LIKE.match(cell)) for cell in cells)
        changing = len(set(cells)) > len(cells) / 2 or any(cell[0] in "=#" for cell in cells)
        return changing and likely > len(cells) / 2

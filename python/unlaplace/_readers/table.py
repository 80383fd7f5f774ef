"""What a reader finds in a file."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from unlaplace._support.machine import require_memory

Detector = tuple[str, int]
"""A photon counter's serial number, if the file has it, and the detector's number there."""


def few(items: Sequence[str], most: int = 8) -> str:
    """A list for a message."""
    return ", ".join(items[:most]) + ", ..." * (len(items) > most)


class NoTableError(ValueError):
    """There are no rows of numbers at all."""


@dataclass(eq=False)
class Table:
    """Columns of numbers, before any is chosen. Columns count from 0."""

    values: NDArray[Any]  # rows by columns, NaN where a cell is no number
    names: list[str]  # empty where there is none
    units: list[str]
    name: str = ""
    skipped: str = ""  # why it is not taken unless it is asked for
    error: str | None = None  # why it could not be read
    word: str = "row"  # for a place in the file
    places: NDArray[np.intp] = field(default_factory=lambda: np.empty(0, np.intp))  # of the rows
    missing: NDArray[np.bool_] = field(default_factory=lambda: np.empty(0, bool))  # like `values`
    faults: dict[int, str] = field(default_factory=dict)  # the first bad cell of each column
    texts: dict[int, list[str]] = field(default_factory=dict)  # the columns that are not numbers
    remarks: dict[int, str] = field(default_factory=dict)  # notes, for a column that is used
    epochs: dict[int, float] = field(default_factory=dict)  # what columns of dates count from
    metadata: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    # What an instrument's format settles:
    kind: str | None = None
    axis: int | None = None
    signals: list[int] | None = None
    own_axes: dict[int, int] = field(default_factory=dict)  # of the signals that do not share it
    imaginary: int | None = None
    period: float | None = None
    image: Callable[[], NDArray[Any]] | None = None  # gives the pixels, if these are their sum
    photons: float = 0  # of several histograms, the brightest is taken
    detector: Detector | None = None
    conditions: dict[str, Any] = field(default_factory=dict)  # one value, or one for each column

    def __post_init__(self) -> None:
        if not self.places.size:
            self.places = np.arange(1, len(self.values) + 1)
        if not self.missing.size:
            self.missing = np.zeros(self.values.shape, bool)

    @classmethod
    def of_curves(cls, curves: Sequence[tuple[str, Any, Any]], unit: str, kind: str | None) -> Self:
        """From each signal's name, axis and samples. NaN marks a missing sample."""
        rows = max(len(x) for _, x, _ in curves)
        require_memory(40 * rows * len(curves), "the table")
        values = np.full((rows, 2 * len(curves)), np.nan, np.result_type(float, curves[0][2]))
        for i, (_, x, y) in enumerate(curves):
            values[: len(x), 2 * i], values[: len(x), 2 * i + 1] = x, y
        signals = list(range(1, values.shape[1], 2))
        return cls(
            values,
            [name for label, _, _ in curves for name in ("time", label)],
            [unit, ""] * len(curves),
            missing=np.isnan(values),
            kind=kind,
            axis=0,
            signals=signals,
            own_axes={i: i - 1 for i in signals},
        )

    @classmethod
    def of_echoes(cls, y: Any, spacing: float, unit: str) -> Self:
        """The first comes one spacing after the pulse."""
        return cls.of_curves([("signal", spacing * np.arange(1, len(y) + 1), y)], unit, "decay")

    @classmethod
    def attempt(cls, name: str, read: Callable[..., Self], *arguments: Any) -> Self:
        """One of several tables. Its error counts only if it is chosen."""
        try:
            table = read(*arguments)
        except ValueError as error:
            table = cls(np.empty((0, 0)), [], [])
            table.error = None if isinstance(error, NoTableError) else str(error)
        table.name = name
        return table

    @property
    def numeric(self) -> list[int]:
        """The columns that hold numbers, though perhaps not in every cell."""
        filled = np.flatnonzero(~np.isnan(self.values).all(axis=0)).tolist()
        return [i for i in filled if i not in self.texts]

    def keep(self, rows: Any) -> None:
        self.texts = {i: np.array(text)[rows].tolist() for i, text in self.texts.items()}
        self.values, self.missing = self.values[rows], self.missing[rows]
        self.places = self.places[rows]

    def leave_out(self, rows: Any, why: str) -> None:
        """With a note, if there are any."""
        wanted = np.ones(len(self.values), bool)
        wanted[rows] = False
        if not wanted.all():
            self.notes.append(f"left out {self.describe_rows(rows)}, {why}")
            self.keep(wanted)

    def cell(self, row: int, column: int) -> str:
        return f"{self.word} {self.places[row]}, column {column + 1}"

    def require_clean(self) -> None:
        """For a format in which every cell is a number."""
        if self.faults:
            raise ValueError(next(iter(self.faults.values())))
        if self.missing.any():
            raise ValueError(f"{self.cell(*np.argwhere(self.missing)[0])}: the cell is empty")

    def describe(self, columns: Sequence[int]) -> str:
        shown = [f"{i + 1}" + f" ({self.names[i]})" * bool(self.names[i]) for i in columns]
        return f"column{'s' * (len(columns) > 1)} {few(shown, 6)}"

    def describe_rows(self, rows: Any) -> str:
        """Such as "lines 3, 7 to 9"."""
        places = self.places[rows]
        runs = np.split(places, np.flatnonzero(np.diff(places) != 1) + 1)
        shown = [f"{run[0]}" + f" to {run[-1]}" * (len(run) > 1) for run in runs]
        return f"{self.word}{'s' * (len(places) > 1)} {few(shown, 10)}"

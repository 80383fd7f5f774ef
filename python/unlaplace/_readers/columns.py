"""Decides which columns are the axis, the signals and their errors, and says when it guessed."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from unlaplace._readers.header import split_unit
from unlaplace._readers.measurement import Measurement, Table
from unlaplace._support.checks import Floats

Column = str | int

_AXIS = re.compile(r"x|t|s|b|te|ti|tau|zeit|temps|(.*[ _])?(time|delay|lag)s?([ _].*)?|b.?value")
_INDEX = re.compile(r"|#|i|n|no\.?|nr\.?|id|idx|index|row|point|echo|number|unnamed: 0")
_SIGMA = re.compile(
    r"(.*[ _])?(sigma|sd|std|stdev|stddev|err|error|uncertainty|noise)([ _].*)?"
    r"|dy|yerr|\N{GREEK SMALL LETTER SIGMA}"
)
_IMAGINARY = re.compile(r"(.*[ _])?(im|imag|imaginary)([ _].*)?")
_DERIVED = re.compile(r"abs|mag|magn|magnitude|modulus|phase")


class _Columns:
    def __init__(self, table: Table) -> None:
        self.table = table
        self.keys = [split_unit(name)[0].casefold() for name in table.names]
        self.numeric: list[int] = np.flatnonzero(np.isnan(table.values).mean(axis=0) < 1).tolist()

    def __getitem__(self, column: int) -> Floats:
        return self.table.values[:, column].real

    def describe(self, columns: Sequence[int]) -> str:
        shown = [
            f"{i + 1} ({self.table.names[i]})" if self.table.names[i] else f"{i + 1}"
            for i in columns[:6]
        ]
        return (
            "column"
            + "s" * (len(columns) > 1)
            + " "
            + ", ".join(shown)
            + ", ..." * (len(columns) > 6)
        )

    def find(self, wanted: Column) -> int:
        text = str(wanted).strip()
        for known in (self.table.names, self.keys, [name.casefold() for name in self.table.names]):
            found = [i for i, name in enumerate(known) if name and name in (text, text.casefold())]
            if isinstance(wanted, str) and len(found) > 1:
                raise ValueError(f"{text!r} names {self.describe(found)}; choose by number")
            if isinstance(wanted, str) and found:
                return found[0]
        if text.isdecimal() and 1 <= int(text) <= len(self.keys):
            return int(text) - 1
        raise ValueError(
            f"there is no column {text!r}, only {self.describe(range(len(self.keys)))}"
        )

    def named(self, pattern: re.Pattern[str], among: list[int]) -> list[int]:
        return [i for i in among if pattern.fullmatch(self.keys[i])]

    def guess_axis(self, free: list[int], needs_signal: bool) -> tuple[int, list[int]]:
        """The axis, and the columns before it that only count rows."""
        first = self[free[0]]
        counts = len(free) > 1 + needs_signal and first[0] in (0, 1) and np.all(np.diff(first) == 1)
        if named := self.named(_AXIS, free):
            return named[0], free[:1] if counts and named[0] != free[0] else []
        if counts:
            steps = np.diff(self[free[1]])
            unnamed = not any(self.keys)
            if not (steps < 0).any() or (not unnamed and self.named(_INDEX, free[:1])):
                return free[1], free[:1]
        return free[0], []

    def guess_roles(self, rest: list[int]) -> tuple[list[int], int | None, list[int]]:
        """Signals, an imaginary part and errors, by their names or else by their numbers."""
        sigmas, imaginary = self.named(_SIGMA, rest[1:]), self.named(_IMAGINARY, rest[1:])
        if len(imaginary) == 1:
            others = [
                i for i in rest if i not in (*sigmas, *imaginary, *self.named(_DERIVED, rest[1:]))
            ]
            if len(others) == 1:
                return others, imaginary[0], sigmas
        if sigmas:
            return [i for i in rest if i not in sigmas], None, sigmas
        if len(rest) == 3:
            size = np.hypot(self[rest[0]], self[rest[1]])
            if np.all(np.abs(self[rest[2]] - size) <= 1e-3 * size + 1e-4 * size.max()):
                return rest[:1], rest[1], []
        if len(rest) == 2 and not any(self.keys):
            signal, other = self[rest[0]], self[rest[1]]
            small = np.abs(other).max() < 0.2 * np.abs(signal).max()
            if small and other.min() > 0.5 * other.max():
                return rest[:1], None, rest[1:]
            if small and np.std(np.diff(other)) > np.std(other):  # nothing but noise
                return rest[:1], rest[1], []
        return rest, None, []


def choose(
    table: Table, x: Column | None, y: Column | Sequence[Column] | None, sigma: Column | None
) -> Measurement:
    columns = _Columns(table)
    axis = table.axis if x is None else columns.find(x)
    signals = (
        None
        if y is None
        else [columns.find(one) for one in ([y] if isinstance(y, str | int) else y)]
    )
    sigmas = [] if sigma is None else [columns.find(sigma)]
    imaginary, guessed = None, False
    taken = {axis, *(signals or ()), *sigmas}
    free = [i for i in columns.numeric if i not in taken]
    if len(free) < (axis is None) + (signals is None) or signals == []:
        raise ValueError("too few columns of numbers are left for an axis and a signal")

    if signals is None and table.signals:
        signals, imaginary = [i for i in table.signals if i not in taken] or None, table.imaginary
    if axis is None:
        axis, counters = columns.guess_axis(free, signals is None)
        guessed = len(free) > 1 + (signals is None) or axis != free[0]
        free = [i for i in free if i != axis and i not in counters]
    if signals is None:
        signals, imaginary, found = columns.guess_roles(free)
        guessed, sigmas = guessed or len(free) > 1, sigmas or found
    if axis in signals or set(sigmas) & {axis, *signals}:
        raise ValueError("one column cannot have two roles")
    if len(sigmas) not in (0, 1, len(signals)):
        raise ValueError(
            f"cannot tell which signal the errors in {columns.describe(sigmas)} belong to; "
            "choose the columns"
        )

    used = [axis, *signals, *sigmas, *([] if imaginary is None else [imaginary])]
    for column in used:
        if column in table.faults:
            raise ValueError(table.faults[column])
    notes = list(table.notes)
    if guessed:
        roles = [
            (f"{columns.describe([axis])} as the axis"),
            f"{columns.describe(signals)} as the signal",
        ]
        roles += (
            [f"{columns.describe([imaginary])} as its imaginary part"]
            if imaginary is not None
            else []
        )
        roles += [f"{columns.describe(sigmas)} as its standard deviation"] if sigmas else []
        notes.append(f"took {', '.join(roles)}; choose others with --x, --y and --sigma")

    values = table.values[:, signals].T
    if imaginary is not None:
        values = values + 1j * columns[imaginary]
    which = 0 if len(signals) == 1 else slice(None)
    optics = table.optics and replace(
        table.optics, angle=np.asarray(table.optics.angle)[signals][which]
    )
    return Measurement(
        x=columns[axis].copy(),
        y=values[which],
        sigma=table.values[:, sigmas].T.real[0 if len(sigmas) == 1 else slice(None)]
        if sigmas
        else None,
        kind=table.kind,
        unit=table.units[axis] or None,
        labels=tuple(table.names[i] or f"column {i + 1}" for i in signals),
        optics=optics,
        metadata=table.metadata,
        notes=tuple(notes),
    )

"""Decides which columns are the axis, the signals and their errors.

It never takes another column in place of one that could be the data but cannot be read.
"""

import bisect
import itertools
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from unlaplace._models.units import PASCALS, SECONDS
from unlaplace._readers import names
from unlaplace._readers.columns import Column, Columns, unlike, without
from unlaplace._readers.table import Table
from unlaplace._support.checks import Floats


@dataclass(frozen=True)
class Load:
    """A stress or a strain, with a value for each row, in the file's unit."""

    name: str
    values: Floats
    unit: str
    column: int | None = None
    doubt: str = ""


@dataclass
class Roles:
    axis: int
    signals: list[int]
    sigmas: list[int]
    group: int | None
    imaginary: int | None = None
    own_axes: dict[int, int] = field(default_factory=dict)  # of signals that do not share the axis
    left: dict[int, str] = field(default_factory=dict)  # columns, with the reason
    kind: str | None = None
    guessed: bool = False
    chosen: bool = False  # the user named the signals
    loads: dict[int, Load] = field(default_factory=dict)  # what divides each signal

    def axis_of(self, signal: int) -> int:
        return self.own_axes.get(signal, self.axis)

    def spare(self, columns: Iterable[int]) -> list[int]:
        """Those that may describe the signals, as a group does."""
        used = self.by_column()
        return [i for i in columns if i == self.group or i not in used]

    def by_column(self) -> dict[int | None, str]:
        second = "loss modulus" if self.kind == "moduli" else "imaginary part"
        return (
            {self.group: "group", self.imaginary: second}
            | {load.column: "load" for load in self.loads.values()}
            | dict.fromkeys(self.sigmas, "standard deviation")
            | dict.fromkeys(self.signals, "storage modulus" if self.kind == "moduli" else "signal")
            | dict.fromkeys(map(self.axis_of, self.signals), "axis")
        )


def refusal(table: Table, column: int, role: str) -> ValueError:
    problem = table.faults.get(column, "it is empty")
    return ValueError(f"{table.describe([column])} could be {role}, but cannot be read: {problem}")


def _named_axes(columns: Columns, among: list[int]) -> list[int]:
    """The likeliest first."""
    before = [i for i in among if i in columns.numbers and not columns.counts_rows(i)]

    def is_axis(i: int) -> bool:
        key, unit = columns.meaning(i)
        if names.TIME.fullmatch(key) or names.is_b(key, unit):
            return True
        short = names.LETTER.fullmatch(key) or names.is_frequency(key, unit)
        likely = not before or i <= before[0] or (key == "t" and unit in SECONDS)
        return bool(short) and not names.is_aside(key, unit) and (likely or columns.rises(i))

    found = [i for i in among if is_axis(i)]
    frequencies = [i for i in among if names.is_frequency(*columns.meaning(i))]
    if columns.named(names.STORAGE, among) and columns.named(names.LOSS, among):
        found = frequencies or found
    elif sum(unit in PASCALS for unit in columns.table.units) > 1:  # moduli by other names
        found = list(filter(columns.is_ordered, frequencies)) or found
    # Elapsed time goes before the time of day, but only a date gives way if it cannot be read.
    clocks = [
        i for i in found if i in columns.table.remarks or re.match("date|.*stamp", columns.keys[i])
    ]
    letters = [i for i in columns.named(names.LETTER, found) if not columns.table.units[i]]
    return sorted(found, key=lambda i: 2 * (i in letters and not columns.rises(i)) + (i in clocks))


def _are_padded_signals(rows: Floats) -> bool:
    """Zeros at both ends could be dead channels, but then the rows would not each run one way."""
    live = rows[:, rows.any(axis=0)]
    if live.shape[1] <= max(len(rows), 8) or rows[:, [0, -1]].any():
        return False
    return bool((2 * np.abs(live[:, -1] - live[:, 0]) > np.abs(np.diff(live)).sum(axis=1)).all())


def _is_no_axis(columns: Columns, axis: int, free: list[int]) -> bool:
    """Whether a wide table starts with one more signal, or with labels for signals in its rows."""
    beside = columns[free[-1 if axis == free[-1] else free.index(axis) + 1]]
    if len(free) > 8 and len(beside) == len(columns[axis]) and not unlike(beside, columns[axis]):
        return True
    rows = columns.table.values[:, without(free, [axis])].real
    return len(free) > 4 and (not columns.is_ordered(axis) or _are_padded_signals(rows))


def _guess_axis(columns: Columns, among: list[int], needs_signal: bool) -> int:
    if len(among) > 2:  # so that the temperatures of isotherms may come first
        following = dict(itertools.pairwise(columns.numeric))
        warm = [i for i in among if columns.is_temperature(i, following.get(i, i))]
        among = [i for i in among if i not in warm or columns.rises(i)]
    table, free = columns.table, [i for i in among if i in columns.numbers]
    if named := _named_axes(columns, among):
        if named[0] not in free:
            raise refusal(table, named[0], "the axis")
        return named[0]
    counts = bool(free) and len(free) > 1 + needs_signal and columns.counts_rows(free[0])
    numbered = counts and (
        not (np.diff(columns[free[1]]) < 0).any()
        or (any(columns.keys) and bool(columns.named(names.INDEX, free[:1])))
    )
    axis = free[numbered] if free else len(columns.all)
    for i in among:
        next_after_numbers = i == axis + 1 and bool(free) and columns.counts_rows(axis)
        if (i < axis or next_after_numbers) and columns.is_unreadable(i):
            raise refusal(table, i, "the axis")
    if len(free) > needs_signal and not any(columns.keys) and _is_no_axis(columns, axis, free):
        raise ValueError(
            f"{table.describe([axis])} does not look like an axis; give one with --step X or "
            f"--axis FILE, or name its column, as in --x {axis + 1}"
        )
    return axis


def _further_axes(columns: Columns, axis: int, rest: list[int]) -> list[int]:
    def stem(i: int) -> str:
        return columns.keys[i].rstrip("0123456789._ ")

    later = [i for i in rest if i > axis]
    if found := [
        i
        for i in later
        if (names.TIME.fullmatch(columns.keys[i]) or (stem(i) and stem(i) == stem(axis)))
        and (i not in columns.numbers or columns.is_ordered(i))
    ]:
        return found
    later = [i for i in later if i in columns.numbers]
    alternate = len(later) % 2 and all(columns.rises(i) == n % 2 for n, i in enumerate(later))
    return later[1::2] if alternate and columns.rises(axis) else []


def _reason_to_leave(columns: Columns, i: int, axis: int) -> str | None:
    values = columns.table.values[:, i]
    if i not in columns.numbers:
        return "text" if i in columns.table.texts else "empty"
    if columns.is_temperature(i, axis):
        return "temperature"
    if len(np.unique(values[~np.isnan(values)])) == 1 and i not in columns.table.faults:
        return "constant" if np.nansum(values) else "all zero"
    if names.is_aside(*columns.meaning(i)) or names.TIME.fullmatch(columns.keys[i]):
        return "no signal, by its name"
    if columns.labels_curves(i, axis):
        return "one value for each curve"
    return "row numbers" if columns.counts_rows(i) else None


def _is_noise(other: Floats, signal: Floats) -> bool:
    """But for the little of the signal that an imperfect phase leaves in an imaginary part."""
    other, signal = (values / (np.abs(signal).max() or 1) for values in (other, signal))
    change = signal - signal.mean()
    left = other - np.clip(change @ other / (change @ change or 1), -0.1, 0.1) * change
    return any(
        np.std(np.diff(values)) > np.std(values) > 1e-5 * k
        for k, values in enumerate((other, left))
    )


def _sort_out(columns: Columns, rest: list[int]) -> tuple[list[int], int | None, list[int]]:
    """Signals, an imaginary part and errors, by their names or else by their numbers."""
    sigmas = columns.named(names.SIGMA, rest[1:])
    if len(imaginary := columns.named(names.IMAGINARY, rest[1:])) == 1:
        derived = columns.named(names.DERIVED, rest[1:])
        if len(others := without(rest, [*sigmas, *imaginary, *derived])) == 1:
            return others, imaginary[0], sigmas
    rest = without(rest, sigmas)
    if g2 := [i for i in rest if names.is_g2(columns.table.names[i])]:
        return g2 if len(g2) > 1 or len(rest) < 8 else rest, None, sigmas
    if sigmas or len({len(columns[i]) for i in rest}) > 1:
        return rest, None, sigmas
    if len(rest) == 3:
        size = np.hypot(columns[rest[0]], columns[rest[1]])
        if np.all(np.abs(columns[rest[2]] - size) <= 1e-3 * size + 1e-4 * size.max()):
            return rest[:1], rest[1], []
    if len(rest) == 2 and not any(columns.keys) and len(columns[rest[0]]) > 1:
        signal, other = columns[rest[0]], columns[rest[1]]
        small = np.abs(other).max() < 0.2 * np.abs(signal).max()
        if small and other.min() > 0.5 * other.max():
            return rest[:1], None, rest[1:]
        if small and _is_noise(other, signal):
            return rest[:1], rest[1], []
    return rest, None, []


def _guess_signals(columns: Columns, roles: Roles, rest: list[int]) -> None:
    table = columns.table
    measured = [
        i
        for i in rest
        if names.is_modulus(*columns.meaning(i)) or names.is_compliance(table.names[i])
    ]
    if len(measured) == 1:
        # A "sigma" in pascals is the error of a modulus, but the stress behind a compliance.
        errors = (
            []
            if names.is_compliance(table.names[measured[0]])
            else columns.named(names.SIGMA, rest)
        )
        others = [i for i in rest if names.is_mechanical(*columns.meaning(i))]
        rest = without(rest, without(others, [*measured, *errors]))
    for i in rest:
        if i > roles.axis and columns.is_unreadable(i) and not columns.keys[i].startswith("date"):
            raise refusal(table, i, "a signal")
    reasons = {i: _reason_to_leave(columns, i, roles.axis) for i in rest}
    # A constant may still be the noise, and a file whose only signal is flat still has that one.
    likely = [i for i in rest if reasons[i] in (None, "constant")]
    roles.signals, roles.imaginary, found = _sort_out(columns, likely)
    numeric = [i for i in rest if i in columns.numbers]
    alone = len(numeric) == 1 or all(reasons[i] == "temperature" for i in numeric)  # cooling
    roles.signals = [i for i in roles.signals if not reasons[i]] or numeric * alone
    roles.sigmas = roles.sigmas or found
    roles.left = {i: reason for i, reason in reasons.items() if reason}


def _moduli(columns: Columns, roles: Roles, rest: list[int], wanted: bool) -> list[int]:
    """The storage and the loss column, if there are such. One complex column holds both."""
    among = roles.signals or rest
    storage, loss = columns.named(names.STORAGE, among), columns.named(names.LOSS, among)
    if roles.chosen:
        named = storage + loss == among and len(storage) == 1
        return among if len(among) == 2 and (named or (wanted and among[0] not in loss)) else []
    if storage and loss and len(storage + loss) > 2:
        raise ValueError(
            f"there are several moduli, in {columns.table.describe(sorted(storage + loss))}; "
            "give one storage and one loss column with --y"
        )
    if storage and loss:
        return storage + loss
    if not wanted or np.iscomplexobj(columns.table.values):
        return []
    later = [i for i in rest if i > roles.axis][:2]
    if len(later) < 2 or any(columns.keys[i] for i in later):
        raise ValueError("moduli need a storage and a loss column; give the two with --y")
    return later


def find_roles(
    table: Table,
    x: Column | None,
    y: Column | Sequence[Column] | None,
    sigma: Column | None,
    group: Column | None,
    moduli: bool = False,
) -> Roles:
    columns = Columns(table)
    signals = [] if y is None else list(map(columns.find, [y] if isinstance(y, str | int) else y))
    sigmas = [] if sigma is None else [columns.find(sigma)]
    axis = table.axis if x is None else columns.find(x)
    key = None if group is None else columns.find(group)
    rest = without(columns.all, [axis, key, *signals, *sigmas])
    guessed = axis is None and len(rest) > 1 + (y is None)
    if axis is None:
        axis = _guess_axis(columns, rest, y is None)
        rest = [i for i in rest if i != axis]
    if axis not in columns.all:
        raise ValueError("too few columns of numbers are left for an axis and a signal")

    roles = Roles(axis, signals, sigmas, key, kind=table.kind, chosen=y is not None)
    axes = [] if x is not None or table.signals or moduli else _further_axes(columns, axis, rest)
    rest = without(rest, axes)
    if y is None and table.signals == []:
        raise ValueError("no column holds what this format is read for; choose with --x and --y")
    if y is None and table.signals:
        roles.signals = without(table.signals, [axis, key, *sigmas])
        roles.imaginary = table.imaginary
    elif pair := _moduli(columns, roles, rest, moduli):
        roles.signals, roles.imaginary, roles.kind = pair[:1], pair[1], "moduli"
    elif y is None:
        _guess_signals(columns, roles, rest)
        roles.kind = "moduli" if moduli else roles.kind
    roles.guessed = guessed or (y is None and not table.signals and len(rest) > 1)
    # A second column of times is another signal's axis only if a signal stands between the two.
    first = min((i for i in without(columns.numeric, axes) if i > axis), default=axis)
    later = sorted(a for a in axes if a > first)
    roles.own_axes = (table.own_axes if x is None else {}) | {
        i: later[k - 1] for i in roles.signals if (k := bisect.bisect_left(later, i))
    }
    _check(table, roles)
    return roles


def _check(table: Table, roles: Roles) -> None:
    if not roles.signals:
        raise ValueError("too few columns of numbers are left for an axis and a signal")
    if roles.axis in roles.signals or set(roles.sigmas) & {roles.axis, *roles.signals}:
        raise ValueError("one column cannot have two roles")
    if len(roles.sigmas) not in (0, 1, len(roles.signals)):
        raise ValueError(
            f"cannot tell which signal the errors in {table.describe(roles.sigmas)} belong to; "
            "choose the columns"
        )
    for column, role in roles.by_column().items():
        if column is not None and role != "group" and column in table.faults:
            raise ValueError(
                table.faults[column] + f", in {table.names[column]!r}" * bool(table.names[column])
            )

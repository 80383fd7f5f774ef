"""Tables whose signals run across, or whose axis is in another file."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from unlaplace._readers.columns import Columns, unlike
from unlaplace._readers.header import split_unit
from unlaplace._readers.roles import refusal
from unlaplace._readers.table import Table
from unlaplace._support.checks import Floats, even_step

_FEWEST_ACROSS = 8


class Axis(NamedTuple):
    values: Floats
    name: str
    unit: str
    is_standard: bool = False  # the format fixes the unit, so no flag can correct it


def axis_of(table: Table, file_name: str) -> Axis:
    """From a table of one column or one row."""
    numeric = table.numeric
    if len(numeric) == 2 < len(table.values) and Columns(table).counts_rows(numeric[0]):
        numeric = numeric[1:]
    values = _numbers(table, numeric)
    if min(values.shape) != 1 or np.isnan(values).any():
        raise ValueError("it must be one column or one row of numbers, with no gaps")
    name = next((cells[0] for cells in table.texts.values()), table.names[numeric[0]])
    unit = table.units[numeric[0]] or split_unit(name)[1]
    return Axis(values.real.ravel(), name, unit or "ms" * (file_name == "T2Axis.dat"))


def _numbers(table: Table, numeric: list[int]) -> Floats:
    for i, fault in table.faults.items():
        if i in numeric:
            raise ValueError(fault)
        if Columns(table).is_unreadable(i):
            raise refusal(table, i, "data")
    return table.values[:, numeric]


def _rows_as_columns(table: Table, numeric: list[int]) -> Table:
    labels = next(iter(table.texts.values()), [""] * len(table.values))
    return replace(
        table,
        values=_numbers(table, numeric).T,
        missing=table.missing[:, numeric].T,
        names=list(labels),
        units=[split_unit(label)[1] for label in labels],
        word="place",
        places=np.array(numeric) + 1,
        faults={},
        texts={},
        remarks={},
        epochs={},
    )


def upright(table: Table) -> Table:
    """With the axis in a column, if it is in the first row."""
    numeric = table.numeric
    if table.axis is not None or len(numeric) < max(_FEWEST_ACROSS, len(table.values) + 1):
        return table
    first = table.values[0, numeric].real
    if any(table.names) or not (np.diff(first) > 0).all() or Columns(table).rises(numeric[0]):
        return table
    turned = _rows_as_columns(table, numeric)
    if not unlike(first, table.values[1, numeric]):
        return table  # it is one more signal that rises
    turned.axis, turned.notes = 0, [*table.notes, "took the first row as the axis"]
    return turned


def _stands_apart(samples: Floats) -> bool:
    """Whether the first row is far from where the next ones lead, in every column."""
    steps = np.abs(np.diff(samples[:6], axis=0))
    return len(steps) == 5 and bool((steps[0] > 10 * steps[1:].max(axis=0)).all())


def only_samples(table: Table) -> Table:
    """Of a file with no axis: without a first line that counts the rest, or a label on each row."""
    numeric = table.numeric
    values = table.values[:, numeric].real
    if len(numeric) == 1 and values[0, 0] == len(values) - 1 > 4:
        if _stands_apart(values):
            table.leave_out([0], "which counts the samples")
        else:
            table.notes.append(
                f"took {table.describe_rows([0])} for a sample; if it counts them, delete it"
            )
    elif 2 < len(values) < len(numeric) and not table.texts and np.diff(values[:, 0]).all():
        padded = not values[:, 1].any()
        if padded or (even_step(values[:, 0], 1e-6) and _stands_apart(values.T)):
            table.notes.append("took the first number of each row as its label")
            return replace(table, texts={numeric[0]: [f"{label:g}" for label in values[:, 0]]})
    return table


def _drop_padding(table: Table, signals: list[int]) -> None:
    """Zeros at the ends, from which every signal jumps. The samples between keep their times."""
    values = table.values[:, signals].real
    if len(live := np.flatnonzero(values.any(axis=1))) < 2:
        return
    first, last = live[0], live[-1]
    start = first if first and _stands_apart(values[first - 1 :]) else 0
    stop = last + 1 if _stands_apart(values[last + 1 :: -1]) else len(values)
    if stop - start < len(values) and (values % 1).any():  # a count of zero is a sample
        table.notes.append(f"left out {len(values) - stop + start} zeros at the ends of each row")
        table.keep(slice(start, stop))


def with_axis(table: Table, axis: Axis) -> Table:
    if table.axis is not None:
        raise ValueError("this file has an axis of its own")
    numeric, count = table.numeric, len(axis.values)
    values = _numbers(table, numeric)
    if count not in values.shape:
        raise ValueError(
            f"the axis has {count} points, but the table has {len(values)} rows and "
            f"{len(numeric)} columns of numbers"
        )
    across = len(numeric) == count
    if across and len(values) == count:
        raise ValueError(
            "the table is square, so the lengths do not show whether its rows or its columns are "
            "the signals; put the axis in it, as the first column"
        )
    if across:
        table = _rows_as_columns(table, numeric)
        table.names = [name or f"row {i + 1}" for i, name in enumerate(table.names)]
        numeric = list(range(len(table.names)))
    table = replace(
        table,
        values=np.column_stack([table.values, axis.values]),
        missing=np.column_stack([table.missing, np.zeros(count, bool)]),
        names=[*table.names, axis.name],
        units=[*table.units, axis.unit],
        axis=len(table.names),
        signals=None if any(table.names) and not across else numeric,
        notes=[*table.notes, f"took each {'row' if across else 'column'} as a signal"],
    )
    if across:
        _drop_padding(table, numeric)
    return table

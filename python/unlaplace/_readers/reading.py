"""One file's way to a `Measurement`, in steps that `unlaplace inspect` can show."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from unlaplace._readers import correlograms, formats, loads, matrix
from unlaplace._readers.assemble import assemble
from unlaplace._readers.columns import Column, Columns
from unlaplace._readers.measurement import Measurement
from unlaplace._readers.roles import Roles, find_roles
from unlaplace._readers.selection import select
from unlaplace._readers.source import Source
from unlaplace._readers.table import Table
from unlaplace._support import checks as check


class Reading:
    """`table` is the `chosen` one of the `tables`, with its axis as a column."""

    def __init__(
        self,
        path: str | os.PathLike[str],
        axis: str | os.PathLike[str] | None = None,
        step: float | None = None,
    ) -> None:
        source = Source(formats.file_in(Path(path)), bare=axis is not None or step is not None)
        self.format, self.tables = formats.read(source)
        self.path, self._axis, self._step = path, axis, step
        self.chosen: Table | None = None
        self.table: Table | None = None
        self.roles: Roles | None = None

    def measurement(
        self,
        table: str | int | None,
        x: Column | None,
        y: Column | Sequence[Column] | None,
        sigma: Column | None,
        group: Column | None,
        kernel: str | None = None,
    ) -> Measurement:
        self.chosen = select(self.tables, table)
        self.table = replace(self.chosen, notes=self.chosen.notes.copy())
        if self._axis is not None or self._step is not None:
            self.table = matrix.only_samples(self.table)
        count = max(len(self.table.values), len(self.table.numeric))
        if axis := given_axis(self._axis, self._step, kernel, count):
            self.table = matrix.with_axis(self.table, axis)
        elif x is None:
            self.table = matrix.upright(self.table)
        roles = find_roles(self.table, x, y, sigma, group, kernel == "moduli")
        correlograms.drop_filler(self.table, roles)
        self.roles = loads.with_loads(Columns(self.table), roles, kernel)
        return assemble(self.table, self.roles, kernel, Path(self.path).name)


def read_axis(path: Path) -> matrix.Axis:
    try:
        return matrix.axis_of(select(formats.read(Source(path, bare=True))[1], None), path.name)
    except ValueError as error:
        raise ValueError(f"the axis {path}: {error}") from None


def given_axis(
    path: str | os.PathLike[str] | None, step: float | None, kernel: str | None, count: int
) -> matrix.Axis | None:
    """From a file or a step. It starts at 0, but a train of echoes starts one step later."""
    if step is None:
        return None if path is None else read_axis(Path(path))
    if path is not None:
        raise ValueError("give an axis or a step, not both")
    return matrix.Axis(
        check.positive(step, "step") * (np.arange(count, dtype=float) + (kernel == "cpmg")), "", ""
    )

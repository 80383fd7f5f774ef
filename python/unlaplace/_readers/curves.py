"""Takes the signals out of a table, each with its axis, and lays them on one common axis."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from unlaplace._models.units import PASCALS, SECONDS
from unlaplace._readers import names
from unlaplace._readers.roles import Roles
from unlaplace._readers.table import Table, few
from unlaplace._support.checks import Floats
from unlaplace._support.machine import require_memory


@dataclass(frozen=True)
class Curve:
    label: str
    column: int
    rows: Any  # of the table
    x: Floats
    y: Any
    sigma: Floats | None
    missing: Any
    kelvin: Floats  # NaN where the file has no temperature

    def part(self, keep: Any, label: str = "") -> "Curve":
        return replace(
            self,
            label=label or self.label,
            sigma=None if self.sigma is None else self.sigma[keep],
            **{name: getattr(self, name)[keep] for name in ("rows", "x", "y", "missing", "kelvin")},
        )


def _scale(table: Table, axis: int, main: int) -> float:
    own, common = table.units[axis], table.units[main]
    if own == common or not own:
        return 1.0
    if own not in SECONDS or common not in SECONDS:
        raise ValueError(f"the axes in {table.describe([main, axis])} have different units")
    return SECONDS[own] / SECONDS[common]


def _in_same_unit(table: Table, part: int, main: int) -> Floats:
    """The second part of a complex signal, such as a loss modulus."""
    own, common = (PASCALS.get(table.units[i].replace("^", "")) for i in (part, main))
    if own and common and own != common:
        table.notes.append(f"converted {table.describe([part])} to {table.units[main]}")
        return table.values[:, part].real * (own / common)
    if own != common and table.units[part] and table.units[main]:
        raise ValueError(f"the two parts in {table.describe([main, part])} have different units")
    return table.values[:, part].real


def take(table: Table, roles: Roles, kelvins: list[Floats]) -> list[Curve]:
    """`kelvins` are columns of temperatures: one for each signal, or the first for all."""
    kelvins = kelvins or [np.full(len(table.values), np.nan)]
    curves = []
    for n, column in enumerate(roles.signals):
        axis, y, missing = roles.axis_of(column), table.values[:, column], table.missing[:, column]
        if roles.imaginary is not None:
            y = y + 1j * _in_same_unit(table, roles.imaginary, column)
            missing = missing | table.missing[:, roles.imaginary]
        errors = roles.sigmas[n % len(roles.sigmas)] if roles.sigmas else None
        for needed in (axis, errors):
            if needed is not None and (lacks := table.missing[:, needed] & ~missing).any():
                raise ValueError(f"{table.cell(int(lacks.argmax()), needed)}: the cell is empty")
        if missing.all():
            raise ValueError(f"{table.describe([column])} is empty")
        curve = Curve(
            table.names[column] or f"column {column + 1}",
            column,
            np.arange(len(y)),
            table.values[:, axis].real * _scale(table, axis, roles.axis),
            y,
            None if errors is None else table.values[:, errors].real,
            missing,
            kelvins[n if len(kelvins) == len(roles.signals) else 0],
        )
        curves.append(curve.part(~table.missing[:, axis]))
    return curves


def keys_of(table: Table, column: int) -> Any:
    """A column as labels."""
    if column in table.texts:
        return np.array(table.texts[column])
    if column in table.faults:
        raise ValueError(table.faults[column])
    return np.array([f"{v:.12g}" if v == v else "" for v in table.values[:, column].real.tolist()])


def grouped(table: Table, column: int, curves: list[Curve]) -> list[Curve]:
    """An empty cell belongs to the group above it, as under a merged cell. Case does not count."""
    keys = keys_of(table, column)
    keys = keys[np.maximum.accumulate(np.arange(len(keys)) * (keys != ""))]
    if not keys[0]:
        raise ValueError(f"{table.cell(0, column)}: the first curve has no name")
    spellings: dict[str, str] = {}
    keys = np.array(
        [spellings.setdefault(names.plain(key).rstrip("."), key) for key in keys.tolist()]
    )
    groups = list(spellings.values())
    if len(groups) > len(keys) / 2:
        raise ValueError(
            f"{table.describe([column])} has {len(groups)} values in {len(keys)} rows, so it does "
            "not tell curves apart"
        )
    prefix = "" if column in table.texts else f"{table.names[column] or 'group'} "
    parts = [
        curve.part(keys[curve.rows] == key, prefix + key + f", {curve.label}" * (len(curves) > 1))
        for key in groups
        for curve in curves
    ]
    if empty := [part.label for part in parts if not len(part.x)]:
        table.notes.append(f"left out {few(empty)}, with no samples")
    return [part for part in parts if len(part.x)]


def _distinct(x: Floats) -> Any:
    """Each point, with how often it came before as the imaginary part."""
    order = np.argsort(x, kind="stable")
    repeats = np.empty(len(x))
    repeats[order] = np.arange(len(x)) - np.searchsorted(x[order], x[order])
    return x + 1j * repeats


def on_one_axis(curves: list[Curve]) -> tuple[Floats, Any, Floats | None, bool]:
    """The axis, the signals and their errors as rows, and whether the axes differed."""
    x, places = curves[0].x, [slice(None)] * len(curves)
    if differ := any(not np.array_equal(curve.x, x) for curve in curves):
        points = [_distinct(curve.x) for curve in curves]
        union = np.unique(np.concatenate(points))
        x, places = union.real.copy(), [np.searchsorted(union, own) for own in points]
    shape = len(curves), len(x)
    require_memory(32 * shape[0] * shape[1], "the batch")
    y, missing = np.full(shape, np.nan, curves[0].y.dtype), np.ones(shape, bool)
    sigma = None if curves[0].sigma is None else np.ones(shape)
    for i, (curve, place) in enumerate(zip(curves, places, strict=True)):
        y[i, place], missing[i, place] = curve.y, curve.missing
        if sigma is not None:
            sigma[i, place] = np.where(curve.missing, 1, curve.sigma)  # type: ignore[arg-type]
    return x, np.ma.array(y, mask=missing) if missing.any() else y, sigma, differ

"""A step of stress or of strain. The response over the step is a compliance or a modulus."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from unlaplace._readers import names
from unlaplace._readers.cells import Dialect
from unlaplace._readers.columns import Columns, restarts
from unlaplace._readers.curves import Curve
from unlaplace._readers.header import split_unit
from unlaplace._readers.quantities import quantity
from unlaplace._readers.roles import Roles
from unlaplace._readers.table import Table
from unlaplace._support.checks import Floats

_HELD = 0.03  # how far a load may stray from its level


@dataclass(frozen=True)
class Load:
    """`values` has one for each row, and is a fraction if the file has percent."""

    name: str
    values: Floats
    unit: str
    column: int | None = None


def _fraction(unit: str) -> float:
    return 0.01 if unit == "%" else 1


def _find(columns: Columns, is_named: Callable[[str, str], bool]) -> Load | None:
    """From a column, or else from the header."""
    table = columns.table
    for i in columns.numeric:
        if is_named(*columns.meaning(i)):
            unit = table.units[i]
            return Load(table.describe([i]), table.values[:, i].real * _fraction(unit), unit, i)
    for key, text in table.metadata.items():
        (name, unit), (value, own) = split_unit(key), quantity(text, Dialect(" ", "."))
        if is_named(names.plain(name), unit := own or unit) and not math.isnan(value):
            values = np.full(len(table.values), value * _fraction(unit))
            return Load(f"the header's {name}", values, unit)
    return None


def _spread(values: Floats) -> float:
    """Relative to the level, and blind to a short rise."""
    if not len(values := values[~np.isnan(values)]) or not (level := np.median(values)):
        return math.inf
    return float(np.median(np.abs(values / level - 1)))


def find_load(columns: Columns, roles: Roles, kernel: str | None) -> Load | None:
    """What was held, if the signals are the response to it. They become the only signals."""
    table = columns.table
    stress, strain = _find(columns, names.is_stress), _find(columns, names.is_strain)
    strains = [i for i in roles.signals if names.is_strain(*columns.meaning(i))]
    if stress and strain and not roles.kind and roles.axis not in (stress.column, strain.column):
        end = restarts(table.values[:, roles.axis].real).min(initial=len(table.values))
        size = np.nan_to_num(np.abs(stress.values[:end]))  # of the first curve
        on = np.flatnonzero(size > 0.1 * size.max())  # not the recovery after creep
        of_stress, of_strain = _spread(stress.values[on]), _spread(strain.values[on])
        creeps = kernel == "creep" or (kernel is None and not roles.chosen)
        relaxes = kernel in (None, "decay") and not roles.chosen and stress.column in roles.signals
        if creeps and strains and of_stress <= min(of_strain, _HELD):
            roles.signals, roles.kind, roles.load = strains, "creep", stress.column
            roles.sigmas = [i for i in roles.sigmas if i != stress.column]
            return stress
        if relaxes and stress.column is not None and of_strain < min(of_stress, _HELD):
            roles.signals, roles.load = [stress.column], strain.column
            return strain
    if strains and kernel == "creep":
        table.notes.append(
            "the signal is a strain, and there is no steady stress to divide it by, so the "
            "compliances are too high, and the viscosity too low, by the factor of that stress"
        )
    return None


def per_load(table: Table, curve: Curve, load: Load) -> Curve:
    """Over the first stretch in which the load is held, with times from when it was put on."""
    own = np.nan_to_num(load.values[curve.rows])
    if not own.any():
        raise ValueError(f"{load.name} is zero for {curve.label}; choose the signal with --y")
    level = np.median(own[np.abs(own) > 0.5 * np.abs(own).max()])
    held = np.flatnonzero(np.abs(own / level - 1) <= _HELD)
    off = np.flatnonzero(np.abs(load.values[curve.rows] / level) < _HELD)
    if len(held := held[held < off[off > held.min(initial=len(own))].min(initial=len(own))]) < 2:
        raise ValueError(f"{load.name} is not held steady; choose the signal with --y")
    start = curve.x[off[off < held[0]]].max(initial=0)
    kept, scale = curve.part(slice(held[0], held[-1] + 1)), _fraction(table.units[curve.column])
    note = f"divided {curve.label} by {load.name}, {level / _fraction(load.unit):.4g} {load.unit}"
    if len(left := np.setdiff1d(curve.rows, kept.rows)):
        note = f"{note.strip()}; left out {table.describe_rows(left)}, where that is not held"
    table.notes.append(note.strip() + f"; counted the time from {start:g}" * bool(start))
    return replace(
        kept,
        x=kept.x - start,
        y=kept.y * scale / level,
        sigma=None if kept.sigma is None else kept.sigma * scale / abs(level),
    )

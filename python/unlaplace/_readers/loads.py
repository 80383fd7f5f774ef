"""A step of stress or of strain. The response over the step is a compliance or a modulus."""

import itertools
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


def _held(ratio: Floats) -> slice:
    """The first long stretch in which the load's ratio to its level is 1."""
    held = np.flatnonzero(~(np.abs(ratio - 1) > _HELD))
    breaks = np.cumsum(np.abs(ratio - 1) > 3 * _HELD)
    runs = np.split(held, np.flatnonzero(np.diff(breaks[held])) + 1)
    run = next(run for run in runs if 2 * len(run) >= max(map(len, runs)))
    return slice(run[0], run[-1] + 1)


def _divided(table: Table, curve: Curve, load: Load) -> Curve:
    """Where the load is held, with times from when it was put on."""
    curve = curve.part(slice(None, None, 1 if curve.x[0] <= curve.x[-1] else -1))
    own = load.values[curve.rows]
    level = np.quantile(own[np.abs(own) > 0.1 * np.nanmax(np.abs(own))], 0.5, method="lower")
    held = _held(own / level)
    kept, unloaded = curve.part(held), np.abs(own[: held.start] / level) < _HELD
    start = curve.x[: held.start][unloaded].max(initial=0)
    if held.start and kept.x[0] - start > 0.2 * (kept.x[-1] - start):
        raise ValueError(
            f"{load.name} is not one step for {curve.label}; give only the first step, or choose "
            "the signal with --y"
        )
    size = f"{level / _fraction(load.unit):.4g} {load.unit}".strip()
    note = f"divided {curve.label} by {load.name}, {size}"
    if len(left := np.setdiff1d(curve.rows, kept.rows)):
        note += f"; left out {table.describe_rows(left)}, where that is not held"
    table.notes.append(note + f"; counted the time from {start:g}" * bool(start))
    scale = _fraction(table.units[curve.column]) / level
    sigma = None if kept.sigma is None else kept.sigma * abs(scale)
    return replace(kept, x=kept.x - start, y=kept.y * scale, sigma=sigma)


def per_load(table: Table, curves: list[Curve], load: Load) -> list[Curve]:
    """Without those that bear none, as in recovery."""
    loaded = [bool(np.nan_to_num(load.values[curve.rows]).any()) for curve in curves]
    if not any(loaded):
        raise ValueError(f"{load.name} is zero wherever there is a signal")
    if idle := [curve.label for curve, on in zip(curves, loaded, strict=True) if not on]:
        table.notes.append(f"left out {', '.join(idle[:8])}, with no load")
    return [_divided(table, curve, load) for curve in itertools.compress(curves, loaded)]

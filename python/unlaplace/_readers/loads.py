"""A step of stress or of strain. The response over the step is a compliance or a modulus."""

import itertools
import math
import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from unlaplace._models.units import PASCALS
from unlaplace._readers import names
from unlaplace._readers.columns import Columns, restarts, without
from unlaplace._readers.curves import Curve
from unlaplace._readers.header import split_unit
from unlaplace._readers.quantities import quantity
from unlaplace._readers.roles import Load, Roles
from unlaplace._readers.table import Table, few
from unlaplace._support.checks import Floats

_HELD = 0.03  # how far a load may stray from its level


def _fraction(unit: str) -> float:
    return names.strain_fraction(unit) or 1


def _find(columns: Columns, is_named: Callable[[str, str], bool]) -> list[Load]:
    """From the columns, or else one from the header."""
    table = columns.table
    if found := [i for i in columns.numeric if is_named(*columns.meaning(i))]:
        return [
            Load(table.describe([i]), table.values[:, i].real, table.units[i], i) for i in found
        ]
    for key, text in table.metadata.items():
        name, unit = split_unit(key)
        value, own = quantity(text.replace(",", "."))
        if is_named(names.plain(name), unit := own or unit) and not math.isnan(value):
            thousands = bool(re.match(r"[1-9]\d{0,2},\d{3}(?!\d)", text))
            doubt = f"took the comma in the header's {name}, {text}, for a decimal one" * thousands
            values = np.full(len(table.values), value)
            return [Load(f"the header's {name}", values, unit, doubt=doubt)]
    return []


def _spread(values: Floats) -> float:
    """Relative to the level, and blind to a short rise."""
    if not len(values := values[~np.isnan(values)]) or not (level := np.median(values)):
        return math.inf
    return float(np.median(np.abs(values / level - 1)))


def _paired(roles: Roles, responses: list[Load], loads: list[Load]) -> Roles:
    """With as many loads as responses, each has its own. Otherwise the first is for all."""
    if len(loads) != len(responses):
        doubt = f"cannot pair the loads with the signals, so {loads[0].name} divides them all"
        loads = [
            replace(loads[0], doubt=doubt) if min(len(loads), len(responses)) > 1 else loads[0]
        ]
    own = dict(zip((response.column for response in responses), itertools.cycle(loads)))
    pairs = {i: own[i] for i in roles.signals if i in own}
    sigmas = without(roles.sigmas, (load.column for load in pairs.values()))
    return replace(roles, signals=list(pairs), sigmas=sigmas, loads=pairs)


def with_loads(columns: Columns, roles: Roles, kernel: str | None) -> Roles:
    """If a stress or a strain was held, the responses to it become the only signals."""
    table = columns.table
    stresses, strains = _find(columns, names.is_stress), _find(columns, names.is_strain)
    if stresses and strains and not roles.kind:
        stress, strain = stresses[0], strains[0]
        end = restarts(table.values[:, roles.axis].real).min(initial=len(table.values))
        size = np.nan_to_num(np.abs(stress.values[:end]))  # of the first curve
        on = np.flatnonzero(size > 0.1 * size.max())  # not the recovery after creep
        of_stress, of_strain = _spread(stress.values[on]), _spread(strain.values[on])
        creeps = kernel == "creep" or (kernel is None and not roles.chosen)
        relaxes = kernel in (None, "decay") and not roles.chosen and stress.column in roles.signals
        if roles.axis in (stress.column, strain.column):
            creeps = relaxes = False
        has_strain = any(strain.column in roles.signals for strain in strains)
        if creeps and has_strain and of_stress <= min(of_strain, _HELD):
            return _paired(replace(roles, kind="creep"), strains, stresses)
        if relaxes and of_strain < min(of_stress, _HELD):
            return _paired(roles, stresses, strains)
    return roles


def doubts(columns: Columns, roles: Roles, kernel: str | None) -> list[str]:
    """What may put every result off by a factor."""
    found = [load.doubt for load in roles.loads.values() if load.doubt]
    used = {*roles.loads, *(load.column for load in roles.loads.values())}
    for strain in _find(columns, names.is_strain):
        words = f"took {strain.name} for a fraction, though"
        if strain.column in used and names.strain_fraction(strain.unit) is None:
            found.append(f"{words} its unit is {strain.unit!r}, which is not known")
        elif strain.column in used and not strain.unit and (np.abs(strain.values) > 1).any():
            found.append(f"{words} it exceeds 1; if it is in percent, put (%) after its name")
        elif kernel == "creep" and not roles.loads and strain.column in roles.signals:
            size = 1 / _fraction(strain.unit)
            found.append(
                "the signal is a strain, and there is no steady stress to divide it by, so the "
                "compliances are too high, and the viscosity too low, by the factor of that stress"
                + f" times {size:,.0f}, as the strain is in {strain.unit}"
                * (size != 1)
            )
    return list(dict.fromkeys(found))


def _held(ratio: Floats) -> slice:
    """The first long stretch in which the load's ratio to its level is 1."""
    held = np.flatnonzero(~(np.abs(ratio - 1) > _HELD))
    breaks = np.cumsum(np.abs(ratio - 1) > 3 * _HELD)
    runs = np.split(held, np.flatnonzero(np.diff(breaks[held])) + 1)
    run = next(run for run in runs if 2 * len(run) >= max(map(len, runs)))
    return slice(run[0], run[-1] + 1)


def _divided(table: Table, curve: Curve, load: Load, unit: str, creeps: bool) -> Curve:
    """Where the load is held, with times from when it was put on. A stress is in `unit`."""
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
    note = f"divided {curve.label} by {load.name}, {level:.4g} {load.unit}".strip()
    before = curve.y[: held.start][np.abs(own[: held.start] / level) < _HELD / 10]
    before = before[~np.isnan(before)][-9:]
    if baseline := np.median(before) if creeps and len(before) else 0:
        note += f"; first took off {baseline:.4g}, the strain before the load"
    if len(left := np.setdiff1d(curve.rows, kept.rows)):
        note += f"; left out {table.describe_rows(left)}, where that is not held"
    table.notes.append(note + f"; counted the time from {start:g}" * bool(start))
    if creeps:
        level *= PASCALS[load.unit] / PASCALS[unit] if {load.unit, unit} <= set(PASCALS) else 1
    scale = _fraction(table.units[curve.column]) / (level * _fraction(load.unit))
    sigma = None if kept.sigma is None else kept.sigma * abs(scale)
    return replace(kept, x=kept.x - start, y=(kept.y - baseline) * scale, sigma=sigma)


def per_load(table: Table, roles: Roles, curves: list[Curve]) -> list[Curve]:
    """Without those that bear none, as in recovery."""
    loads, first = roles.loads, roles.loads[roles.signals[0]]
    loaded = [bool(np.nan_to_num(loads[c.column].values[c.rows]).any()) for c in curves]
    if not any(loaded):
        raise ValueError(f"{first.name} is zero wherever there is a signal")
    if idle := [curve.label for curve, on in zip(curves, loaded, strict=True) if not on]:
        table.notes.append(f"left out {few(idle)}, with no load")
    return [
        _divided(table, curve, loads[curve.column], first.unit, roles.kind == "creep")
        for curve in itertools.compress(curves, loaded)
    ]

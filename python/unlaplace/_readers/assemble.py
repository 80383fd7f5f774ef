"""From a table and its columns' roles to a `Measurement`, with notes of what was taken and left."""

import itertools

import numpy as np

from unlaplace._models.optics import CONDITIONS, Optics
from unlaplace._models.units import HERTZ, RADIANS, RADIANS_PER, plain_signal_unit
from unlaplace._readers import conditions, correlograms, curves, loads, names, series
from unlaplace._readers.columns import Columns, restarts
from unlaplace._readers.curves import Curve
from unlaplace._readers.measurement import Measurement
from unlaplace._readers.roles import Roles
from unlaplace._readers.table import Table, few
from unlaplace._support.checks import Floats, even_step


def _kind(columns: Columns, roles: Roles) -> str | None:
    """As far as the names show it, but for light scattering."""
    titles = [columns.table.names[i] for i in roles.signals]
    if roles.kind or all(map(names.is_g1, titles)):
        return roles.kind or "decay"
    if all(map(names.is_compliance, titles)):
        return "creep"
    return "diffusion" if names.is_b(*columns.meaning(roles.axis)) else None


def _describe(table: Table, roles: Roles) -> list[str]:
    used = roles.by_column()
    notes = [remark for column, remark in table.remarks.items() if column in used]
    wide = not any(table.names) and len(roles.signals) > len(table.values) > 1
    if not roles.guessed:
        return notes
    if wide and even_step(table.values[:, roles.axis].real, 1e-6):  # the rows' labels, perhaps
        notes.append("if each row is a signal, give their axis with --step X or --axis FILE")
    by_role: dict[str, list[int]] = {}
    for column in sorted(i for i in used if i is not None):
        by_role.setdefault(used[column], []).append(column)
    taken = [f"{table.describe(columns)} as the {role}" for role, columns in by_role.items()]
    left = [
        f"{table.describe([i])} [{roles.left[i]}]" if i in roles.left else table.describe([i])
        for i in range(len(table.names))
        if i not in used and (table.names[i] or not table.missing[:, i].all())
    ]
    rest = f"; left {few(left)}" * bool(left)
    return [*notes, f"took {', '.join(taken)}{rest}; choose others with --x, --y and --sigma"]


def _quoted(name: str) -> str:
    """For any shell."""
    return name if name.replace("_", "").isalnum() else f'"{name}"'


def _check_stacking(table: Table, roles: Roles, curve: Curve) -> list[str]:
    """Refuses curves that follow one another in the same columns, unless they are repeats."""
    starts = restarts(curve.x)
    if not 0 < len(starts) < len(curve.x) / 4 or np.diff([0, *starts, len(curve.x)]).max() < 4:
        return []
    order = np.flatnonzero(~curve.missing)[np.argsort(curve.x[~curve.missing], kind="stable")]
    y = curve.y[order]
    if np.abs(np.diff(y)).sum() > 0.05 * len(y) * np.abs(y - y.mean()).max():
        for column in range(len(table.names)):
            if column in table.faults and column not in table.texts:
                continue
            keys = curves.keys_of(table, column)[curve.rows]
            changes = np.flatnonzero((keys[1:] != keys[:-1]) & (keys[1:] != "")) + 1
            if column != roles.axis and set(starts) <= set(changes) and len(changes) < len(y) / 3:
                raise ValueError(
                    f"this holds {len(changes) + 1} curves, one below the other; split them with "
                    f"--group {_quoted(table.names[column] or str(column + 1))}"
                )
    return [
        f"the axis starts again on {table.describe_rows(curve.rows[starts])}; all parts were "
        "taken for one signal"
    ]


def _missing_notes(table: Table, roles: Roles, found: list[Curve]) -> list[str]:
    gaps = [curve for curve in found if curve.missing.any()]
    notes = [
        f"{curve.label} has no sample on {table.describe_rows(curve.rows[curve.missing])}"
        for curve in gaps[:8]
    ]
    if not roles.own_axes and (empty := table.missing[:, roles.axis]).any():
        notes.append(f"left out {table.describe_rows(empty)}, with no axis and no signal")
    return notes + [f"{len(gaps) - 8} more signals have missing samples"] * (len(gaps) > 8)


def _separated(table: Table, roles: Roles, found: list[Curve]) -> list[Curve]:
    """Curves that share their columns, told apart by a group or by their temperatures."""
    if roles.group is not None:
        found = curves.grouped(table, roles.group, found)
    whole = len(found)
    found = [part for curve in found for part in series.isotherms(curve, whole > 1)]
    if len(found) > whole:
        table.notes.append(f"took a signal for each temperature, {len(found)} in all")
    if roles.group is None:
        table.notes += _check_stacking(table, roles, found[0])
    return found


def _labels(found: list[Curve]) -> tuple[str, ...]:
    seen: dict[str, int] = {}
    labels = []
    for curve in found:
        seen[curve.label] = count = seen.get(curve.label, 0) + 1
        labels.append(curve.label + f" ({count})" * (count > 1))
    return tuple(labels)


def _angular(table: Table, x: Floats, key: str, unit: str) -> tuple[Floats, str]:
    """The axis of moduli, in rad/s if its unit is known."""
    if len(x) > 1 and np.ptp(x) <= 0.01 * np.abs(x).max():
        raise ValueError(
            f"there is only one frequency, {x[0]:g} {unit}".strip()
            + ", as in a sweep of time, strain or temperature; a spectrum needs a frequency sweep"
        )
    if unit in HERTZ:
        table.notes.append(f"converted the axis from {unit} to rad/s")
        return RADIANS_PER[unit] * x, RADIANS
    return x, RADIANS if names.ANGULAR.fullmatch(key) and unit in ("", "1/s") else unit


def _signal_unit(table: Table, roles: Roles, found: list[Curve], kind: str | None) -> str | None:
    units = {plain_signal_unit(table.units[curve.column]) for curve in found}
    if roles.loads and kind == "creep":
        units = {f"1/{roles.loads[roles.signals[0]].unit}"}
    unit, *others = units
    return unit if names.is_signal_unit(unit) and not others and kind != "dls" else None


def assemble(table: Table, roles: Roles, kernel: str | None, file_name: str) -> Measurement:
    columns = Columns(table)
    key, own_unit = columns.meaning(roles.axis)
    if names.is_gradient(key, own_unit):
        raise ValueError(
            f"{table.describe([roles.axis])} is a gradient strength, but diffusion needs "
            "b = (gamma G delta)^2 (Delta - delta / 3); add a column with that"
        )
    table.notes += _describe(table, roles)

    kind = _kind(columns, roles)
    modulus = all(names.is_modulus(*columns.meaning(i)) for i in roles.signals)
    modulus = modulus or (bool(roles.loads) and kind is None)  # a stress over its strain
    rheological = modulus or kind in ("moduli", "creep")
    known, remarks = conditions.from_entries(table.metadata, rheological)
    known |= table.conditions
    if not kind and correlograms.is_correlogram(columns, roles, known, not (kernel or rheological)):
        kind = "dls"

    kelvins = series.temperature_columns(columns, roles, rheological)
    found = curves.take(table, roles, kelvins)
    if kind == "dls":
        table.notes += itertools.chain(*remarks.values())
        found = correlograms.without_padding(table, found)
    elif not kelvins and "temperature" not in table.conditions:
        table.notes += remarks.get("temperature", [])
    table.notes += _missing_notes(table, roles, found)
    found = _separated(table, roles, found)
    if roles.loads:
        found = loads.per_load(table, roles, found)
    doubts = loads.doubts(columns, roles, kernel)

    x, y, sigma, own_axes = curves.on_one_axis(found)
    x, unit = _angular(table, x, key, own_unit) if kind == "moduli" else (x, own_unit)
    if kind == "moduli" and unit == "1/s":
        doubts.append(  # --unit withdraws the notes that say "from 1/s to"
            "took the axis for an angular frequency, with no factor from 1/s to rad/s; "
            "if it counts cycles, give --unit Hz"
        )
    which = 0 if len(found) == 1 else slice(None)
    known = conditions.of_columns(known, [curve.column for curve in found])
    times = series.times(table, roles, found, known.pop("time", np.nan), file_name)
    temperatures = series.temperatures(table, found, known.get("temperature", np.nan))
    shared = sigma is not None and len(roles.sigmas) == 1 and (sigma == sigma[0]).all()
    return Measurement(
        x=x.copy(),
        y=y[which],
        sigma=None if sigma is None else sigma[0 if shared else which],
        kind=kind,
        unit=unit or None,
        labels=_labels(found),
        optics=Optics(**known) if set(CONDITIONS) <= set(known) else None,
        metadata=table.metadata,
        notes=(*table.notes, *doubts),
        _doubts=tuple(doubts),
        _conditions=known,
        _own_axes=own_axes,
        _frequency=kind == "moduli" or names.is_frequency(key, own_unit),
        _hertz=own_unit if kind == "moduli" and own_unit in HERTZ else None,
        period=table.period,
        _detector=table.detector,
        modulus=modulus,
        temperatures=temperatures,
        times=times,
        signal_unit=_signal_unit(table, roles, found, kind),
        _named_axis=bool(key),
    )

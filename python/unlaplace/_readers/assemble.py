"""From a table and its columns' roles to a `Measurement`, with notes of what was taken and left."""

from typing import Any

import numpy as np

from unlaplace._models.optics import CONDITIONS, Optics
from unlaplace._models.units import HERTZ, RADIANS, RADIANS_PER
from unlaplace._readers import conditions, curves, names, series
from unlaplace._readers.columns import Columns, restarts
from unlaplace._readers.curves import Curve
from unlaplace._readers.measurement import Measurement
from unlaplace._readers.roles import Roles
from unlaplace._readers.table import Table

_LEAST_PADDING = 3  # zeros at the end of a correlogram


def _kind(columns: Columns, roles: Roles, known: dict[str, Any]) -> str | None:
    titles = [columns.table.names[i] for i in roles.signals]
    if roles.kind or all(map(names.is_g1, titles)):
        return roles.kind or "decay"
    if all(map(names.is_compliance, titles)):
        return "creep"
    if names.is_b(*columns.meaning(roles.axis)):
        return "diffusion"
    scattering = {"angle", "wavelength", "viscosity"} <= set(known)
    x, unit = columns[roles.axis], columns.table.units[roles.axis]
    # C(t) could also be a concentration, but not over so many decades of microseconds.
    lags = names.is_lag(columns.table.names[roles.axis]) or (
        set(titles) == {"C(t)"} and unit == "us" and len(x) > 0 and x.max() > 1e3 * x.min() > 0
    )
    return "dls" if scattering or lags or all(map(names.is_g2, titles)) else None


def _describe(table: Table, roles: Roles) -> list[str]:
    used = roles.by_column()
    notes = [remark for column, remark in table.remarks.items() if column in used]
    if not roles.guessed:
        return notes
    by_role: dict[str, list[int]] = {}
    for column in sorted(i for i in used if i is not None):
        by_role.setdefault(used[column], []).append(column)
    taken = [f"{table.describe(columns)} as the {role}" for role, columns in by_role.items()]
    left = [
        f"{table.describe([i])} [{roles.left[i]}]" if i in roles.left else table.describe([i])
        for i in range(len(table.names))
        if i not in used and (table.names[i] or not table.missing[:, i].all())
    ]
    rest = f"; left {', '.join(left[:8])}{', ...' * (len(left) > 8)}" * bool(left)
    return [*notes, f"took {', '.join(taken)}{rest}; choose others with --x, --y and --sigma"]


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
                    f"--group {table.names[column] or column + 1}"
                )
    return [
        f"the axis starts again on {table.describe_rows(curve.rows[starts])}; all parts were "
        "taken for one signal"
    ]


def _drop_filler(table: Table, roles: Roles) -> None:
    """Rows of 0 or -1 at the end, where an axis that rose is back at zero."""
    x = table.values[:, roles.axis].real
    end = 1 + int(np.flatnonzero(x != 0).max(initial=-1))
    filler = np.unique(table.values[end:, roles.signals].real).tolist()
    if (
        end > 3
        and (filler == [-1] or (filler == [0] and end < len(x) - 1))
        and (np.diff(x[:end]) > 0).all()
    ):
        table.notes.append(
            f"left out {table.describe_rows(slice(end, None))}, which only pad the end"
        )
        table.keep(slice(end))


def _without_padding(found: list[Curve]) -> tuple[list[Curve], list[str]]:
    ends = [1 + int(np.flatnonzero((c.y != 0) & ~c.missing).max(initial=-1)) for c in found]
    ends = [
        e if 0 < e <= len(c.y) - _LEAST_PADDING else len(c.y)
        for c, e in zip(found, ends, strict=True)
    ]
    padded = [np.sum(~c.missing[end:]) for c, end in zip(found, ends, strict=True)]
    if not any(padded):
        return found, []
    cut = [curve.part(slice(end)) for curve, end in zip(found, ends, strict=True)]
    return cut, [f"left out the zeros that pad the end, up to {max(padded)} of them"]


def _missing_notes(table: Table, found: list[Curve]) -> list[str]:
    gaps = [curve for curve in found if curve.missing.any()]
    notes = [
        f"{curve.label} has no sample on {table.describe_rows(curve.rows[curve.missing])}"
        for curve in gaps[:8]
    ]
    return notes + [f"{len(gaps) - 8} more signals have missing samples"] * (len(gaps) > 8)


def _labels(found: list[Curve]) -> tuple[str, ...]:
    seen: dict[str, int] = {}
    labels = []
    for curve in found:
        seen[curve.label] = count = seen.get(curve.label, 0) + 1
        labels.append(curve.label + f" ({count})" * (count > 1))
    return tuple(labels)


def assemble(table: Table, roles: Roles, file_name: str) -> Measurement:
    columns = Columns(table)
    key, unit = columns.meaning(roles.axis)
    if names.is_gradient(key, unit):
        raise ValueError(
            f"{table.describe([roles.axis])} is a gradient strength, but diffusion needs "
            "b = (gamma G delta)^2 (Delta - delta / 3); add a column with that"
        )
    modulus = all(names.is_modulus(*columns.meaning(i)) for i in roles.signals)
    mechanical = modulus or _kind(columns, roles, {}) in ("moduli", "creep")
    known, remarks = conditions.from_entries(table.metadata, mechanical)
    known |= table.conditions
    _drop_filler(table, roles)
    kind, found = _kind(columns, roles, known), curves.take(table, roles)
    kelvin = series.temperature_of_rows(columns, roles, mechanical)
    notes = [*table.notes, *_describe(table, roles)]
    if kind == "dls":
        found, padding = _without_padding(found)
        notes += remarks + padding
    elif mechanical and kelvin is None:
        notes += [remark for remark in remarks if "temp" in remark.lower()]
    notes += _missing_notes(table, found)
    if roles.group is not None:
        found = curves.grouped(table, roles.group, found)
    whole = len(found)
    if kelvin is not None:
        found = [
            part
            for curve in found
            for part in series.isotherms(curve, kelvin, f"{curve.label}, " * (whole > 1))
        ]
    if len(found) > whole:
        notes.append(f"took a signal for each temperature, {len(found)} in all")
    if roles.group is None:
        notes += _check_stacking(table, roles, found[0])
    x, y, sigma, own_axes = curves.on_one_axis(found)

    frequency = names.is_frequency(key, unit) or kind == "moduli"
    if hertz := (unit if kind == "moduli" and unit in HERTZ else None):
        notes.append(f"converted the axis from {unit} to rad/s")
        x, unit = RADIANS_PER[unit] * x, RADIANS
    elif kind == "moduli" and names.ANGULAR.fullmatch(key):
        unit = RADIANS if unit in ("", "1/s") else unit
    which = 0 if len(found) == 1 else slice(None)
    known = conditions.of_columns(known, [curve.column for curve in found])
    times = series.times(table, roles, found, known.pop("time", np.nan), file_name)
    temperatures = series.temperatures(table, found, kelvin, known.get("temperature", np.nan))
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
        notes=tuple(notes),
        _conditions=known,
        _own_axes=own_axes,
        _frequency=frequency,
        _hertz=hertz,
        period=table.period,
        _detector=table.detector,
        modulus=modulus,
        temperatures=temperatures,
        times=times,
        _named_axis=bool(key),
    )

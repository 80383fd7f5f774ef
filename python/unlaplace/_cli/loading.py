"""A file's contents, with what the flags add to them. Where the two differ, the flag wins."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from unlaplace._cli import output
from unlaplace._cli.arguments import grid_from
from unlaplace._models.optics import CONDITIONS, Optics
from unlaplace._models.units import RADIANS, RADIANS_PER, SECONDS, plain_unit
from unlaplace._readers import Measurement, read_signals
from unlaplace._support import checks as check
from unlaplace._support.checks import Floats


def flags_for(names: list[str]) -> str:
    return ", ".join(f"--{name.replace('_', '-')}" for name in names)


def chosen_unit(path: Path, own: str | None, flag: str | None, name: str) -> str | None:
    """The unit of an axis, from the file's own and that of the flag with this name."""
    unit = flag and plain_unit(flag)
    if unit and own and unit != own:
        output.complain(
            "warning", f"{path}: took the axis to be in {unit}, as {name} says; the file says {own}"
        )
    return unit or own


def _with_unit(data: Measurement, flag: str | None, path: Path) -> Measurement:
    """The reader turns Hz into rad/s, so a flag applies to the numbers that the file has."""
    own = data._hertz or data.unit
    if (unit := chosen_unit(path, own, flag, "--unit")) == own:
        return data
    x = data.x / RADIANS_PER[data._hertz or RADIANS]
    if data.kind == "moduli" and unit in RADIANS_PER:
        x, unit = RADIANS_PER[unit] * x, RADIANS
    notes = tuple(note for note in data.notes if f"from {own} to" not in note)
    return replace(data, x=x, unit=unit, notes=notes)


def _with_optics(data: Measurement, options: Namespace) -> Measurement:
    """The file's conditions, with those given as flags in their place."""
    flags = {name: value for name in CONDITIONS if (value := getattr(options, name)) is not None}
    known: dict[str, Any] = ((data._conditions or {}) if data.kind == "dls" else {}) | flags
    missing = [name for name in CONDITIONS if name not in known]
    if flags and missing:
        raise ValueError(f"radii also need {flags_for(missing)}")
    notes = list(data.notes)
    if known and data.unit not in SECONDS and not flags:
        known, notes = {}, [*notes, "radii also need the unit of the lag time; give it with --unit"]
    elif missing and data.kind == "dls":
        notes.append(f"radii also need {flags_for(missing)}")
    optics = Optics(**known) if known and not missing else None
    return replace(data, optics=optics, notes=tuple(notes), _conditions=known)


def with_flags(data: Measurement, options: Namespace, path: Path) -> Measurement:
    """For `distribution`."""
    data = replace(data, kind=options.kernel or data.kind or "decay")
    data = _with_unit(data, options.unit, path)
    if data.kind != "moduli" and (data._frequency or data.unit in RADIANS_PER):
        raise ValueError(
            f"the axis is a frequency, which the kernel {data.kind!r} cannot take; "
            "a frequency sweep needs a storage and a loss column"
        )
    if data.kind == "moduli" and data.unit is None:
        if data._named_axis:
            raise ValueError(
                "the file does not say whether its axis is in Hz or rad/s; give --unit"
            )
        note = "took the axis to be in rad/s; if it is in Hz, give --unit Hz"
        data = replace(data, unit=RADIANS, notes=(*data.notes, note))
    return _with_optics(data, options)


def _in_unit(data: Measurement, unit: str | None) -> Measurement:
    if data.unit == unit or data.unit not in SECONDS or unit not in SECONDS:
        return data
    note = f"converted the axis from {data.unit} to {unit}, the unit of the earlier files"
    x = data.x * (SECONDS[data.unit] / SECONDS[unit])
    period = data.period and data.period * (SECONDS[data.unit] / SECONDS[unit])
    return replace(data, x=x, unit=unit, period=period, notes=(*data.notes, note))


def response_for(data: Measurement, path: Path, step: float | None = None) -> Floats:
    """On the data's channels, cut into as many parts as it has. Beyond its own ends it is zero."""
    try:
        found = _in_unit(read_signals(path), data.unit)
    except ValueError:
        if step is None:
            raise
        found = read_signals(path, step=step)  # it has no axis either
    if len(found.labels) > 1 or np.ma.is_masked(found.y):
        raise ValueError(f"the response {path} must be one signal, with no missing samples")
    step, own = (np.ptp(x) / max(len(x) - 1, 1) for x in (data.x, found.x))
    places = (found.x - data.x.min()) / step
    if np.abs(places - places[0].round() - np.arange(len(places))).max() <= 0.2:
        wanted = ((data.x - data.x.min()) / step).round()
        return np.interp(wanted, places.round(), found.y.real, 0, 0)
    if (
        not 0 < own < 0.95 * step
        or check.even_step(found.x, 0.2) is None
        or found.x[0] > found.x[-1]
    ):
        raise ValueError(f"the response {path} is not on the signal's axis, or on a finer one")
    parts = min(round(step / own), 4)
    edges = data.x.min() + step / parts * np.arange(parts * len(data.x) + 1)
    counted = np.cumsum([0, *found.y.real])
    return np.diff(np.interp(edges, found.x[0] + own * np.arange(len(counted)), counted))


def load(path: Path, options: Namespace, unit: str | None, bin: int | None = None) -> Measurement:
    """With its notes printed. Times are converted to `unit`, if there is one."""
    choices = ("x", "y", "sigma", "table", "group", "axis", "step")
    kernel = getattr(options, "kernel", None)
    data = read_signals(
        path, kernel=kernel, bin=bin, **{name: getattr(options, name) for name in choices}
    )
    try:
        if options.command == "distribution":
            data = _in_unit(with_flags(data, options, path), unit)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    for note in data.notes:
        output.complain("note", f"{path}: {note}")
    return data


def bins_of(options: Namespace) -> Floats | None:
    return grid_from(options.tau, "tau", np.geomspace)


def keywords(data: Measurement, options: Namespace) -> dict[str, Any]:
    """For `distribution`."""
    names = "method", "noise", "offset", "skip", "origin", "period", "t1", "duration"
    flags = {name: getattr(options, name) for name in names} | {"modulus": options.modulus or None}
    flags["control_angle"] = options.control_angle
    flags["response"] = options.response and response_for(data, options.response, options.step)
    return data._options({name: value for name, value in flags.items() if value is not None})

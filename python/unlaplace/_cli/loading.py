"""A file's contents, with what the flags add to them. Where the two differ, the flag wins."""

from argparse import Namespace
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from unlaplace._api.master_curve import in_signal_unit
from unlaplace._cli import output
from unlaplace._cli.arguments import grid_from
from unlaplace._models.kernels import KERNELS
from unlaplace._models.optics import CONDITIONS, Optics
from unlaplace._models.units import (
    RADIANS,
    RADIANS_PER,
    SAME,
    SECONDS,
    plain_signal_unit,
    plain_unit,
)
from unlaplace._readers import Measurement
from unlaplace._readers.conditions import kelvin
from unlaplace._readers.images import Image, described
from unlaplace._readers.matrix import Axis
from unlaplace._readers.reading import Reading
from unlaplace._readers.response import read_response
from unlaplace._readers.selection import why_skipped
from unlaplace._readers.table import Table
from unlaplace._results import Distribution
from unlaplace._support import checks as check
from unlaplace._support.checks import Floats
from unlaplace._support.errors import naming
from unlaplace._text.layout import number

_FILLED = 0.9  # of a channel


def flags_for(names: list[str]) -> str:
    return ", ".join(f"--{name.replace('_', '-')}" for name in names)


def warn_of_unused(options: Namespace, names: Sequence[str], why: str) -> None:
    if given := [name for name in names if getattr(options, name) is not None]:
        output.complain("warning", f"ignored {flags_for(given)}, since {why}")


def warn_of_cut_offs(results: Sequence[Distribution], options: Namespace) -> None:
    """Once for each --below that cuts no bins, as one that was meant in another unit does not."""
    for cut in options.below:
        for result in results:
            if (covered := result._covered(cut)).min() == 1 or covered.max() == 0:
                unit = KERNELS[result.kernel].tau_unit(result.unit)
                words = f"in {unit}" if unit else "in their unit, which is not stated"
                output.complain(
                    "warning",
                    f"--below {cut:g} lies outside the bins, from {number(result.tau[0], 3)} to "
                    f"{number(result.tau[-1], 3)}, so the fraction is {covered[0]:g} whatever the "
                    f"signal; give it {words}",
                )
                break


def inputs_of(options: Namespace) -> list[Path]:
    others = (getattr(options, name, None) for name in ("axis", "mask", "response"))
    return [*options.files, *filter(None, others)]


def chosen_unit(
    path: Path | str, own: str | None, flag: str | None, name: str, of: str = "axis"
) -> str | None:
    """The unit of an axis or a signal, from the file's own and that of the flag with this name."""
    unit = flag and plain_unit(flag)
    if unit and own and unit != own:
        output.complain(
            "warning", f"{path}: took the {of} to be in {unit}, as {name} says; the file says {own}"
        )
    return unit or own


def _with_unit(data: Measurement, flag: str | None, path: Path | str) -> Measurement:
    """The reader turns Hz into rad/s, so a flag applies to the numbers that the file has."""
    own = data._hertz or data.unit
    if (unit := chosen_unit(path, own, flag, "--unit")) == own:
        return data
    x, hertz = data.x / RADIANS_PER[data._hertz or RADIANS], None
    if data.kind == "moduli" and unit in RADIANS_PER:
        x, unit, hertz = RADIANS_PER[unit] * x, RADIANS, unit
    notes = tuple(note for note in data.notes if f"from {own} to" not in note)
    return replace(data, x=x, unit=unit, notes=notes, _hertz=hertz)


def _in_file_unit(data: Measurement) -> Measurement:
    """The reader turns Hz into rad/s. The window, the warnings and the picture keep the file's."""
    if data._hertz is None:
        return data
    return replace(data, x=data.x / RADIANS_PER[data._hertz], unit=data._hertz, _hertz=None)


def _with_optics(data: Measurement, options: Namespace) -> Measurement:
    """The file's conditions, with those given as flags in their place."""
    flags = {name: value for name in CONDITIONS if (value := getattr(options, name)) is not None}
    known: dict[str, Any] = ((data._conditions or {}) if data.kind == "dls" else {}) | flags
    missing = [name for name in CONDITIONS if name not in known]
    if flags and data.kind != "dls":
        why = (
            f"the optics belong to light scattering (--kernel dls), and the kernel is {data.kind!r}"
        )
        if data.kind == "cpmg":
            why += "; its refocusing angle is fitted, and --control-angle is for lowered pulses"
        if missing:
            raise ValueError(f"cannot use {flags_for(list(flags))}, since {why}")
        warn_of_unused(options, list(flags), why)
    elif flags and missing:
        raise ValueError(f"radii also need {flags_for(missing)}")
    notes = list(data.notes)
    if known and data.unit not in SECONDS and not flags:
        known, notes = {}, [*notes, "radii also need the unit of the lag time; give it with --unit"]
    elif missing and data.kind == "dls":
        notes.append(f"radii also need {flags_for(missing)}")
    optics = Optics(**known) if known and not missing else None
    return replace(data, optics=optics, notes=tuple(notes), _conditions=known)


def _whole_channels(data: Measurement, flag: float | None) -> Measurement:
    """Without a last channel or two that the laser's period fills only in part."""
    if data.period is None or len(data.x) < 2:
        return data
    period = data.period if flag is None else flag
    whole = int(np.searchsorted(data.x + _FILLED * (data.x[1] - data.x[0]), period))
    if not 0 < len(data.x) - whole <= 2:
        return data
    note = f"fitted {whole} of {len(data.x)} channels, as the laser's period cuts the rest short"
    return replace(data, x=data.x[:whole], y=data.y[..., :whole], notes=(*data.notes, note))


def with_flags(
    data: Measurement, options: Namespace, path: Path | str, unit: str | None = None
) -> Measurement:
    """For `distribution`. Times are converted to `unit`, if there is one."""
    data = replace(data, kind=options.kernel or data.kind or "decay")
    data = _with_unit(data, options.unit, path)
    if flag := getattr(options, "signal_unit", None):
        own = chosen_unit(
            path, data.signal_unit, plain_signal_unit(flag), "--signal-unit", "signal"
        )
        data = replace(data, signal_unit=own)
    if data.kind != "moduli" and (data._frequency or data.unit in RADIANS_PER):
        raise ValueError(
            f"the axis is a frequency, which the kernel {data.kind!r} cannot take; "
            "a frequency sweep needs a storage and a loss column, as in "
            "--kernel moduli --y STORAGE --y LOSS"
        )
    if data.kind == "moduli" and data.unit is None:
        if data._named_axis:
            raise ValueError(
                "the file does not say whether its axis is in Hz or rad/s; give --unit"
            )
        note = "took the axis to be in rad/s; if it is in Hz, give --unit Hz"
        data = replace(data, unit=RADIANS, notes=(*data.notes, note))
    if data._hertz and getattr(options, "window", None):
        note = f"took --window to be in {data._hertz}, as the file's axis is"
        data = replace(data, notes=(*data.notes, note))
    data = _in_unit(_with_optics(data, options), unit)
    if getattr(options, "diameters", None) and options.plot and data.optics is None:
        raise ValueError("--diameters needs radii, and so the kernel 'dls' with all five optics")
    return _whole_channels(data, getattr(options, "period", None))


def _in_unit(data: Measurement, unit: str | None) -> Measurement:
    if data.unit == unit or data.unit not in SECONDS or unit not in SECONDS:
        return data
    note = f"converted the axis from {data.unit} to {unit}, the unit of the earlier files"
    x = data.x * (SECONDS[data.unit] / SECONDS[unit])
    period = data.period and data.period * (SECONDS[data.unit] / SECONDS[unit])
    return replace(data, x=x, unit=unit, period=period, notes=(*data.notes, note))


def in_earlier_unit(data: Measurement, unit: str | None, path: Path) -> Measurement:
    """A modulus or a compliance is converted to that of the earlier files."""
    own, data = data.signal_unit, in_signal_unit(data, unit)
    if data.signal_unit != own:
        note = f"converted the signal from {own} to {unit}, the unit of the earlier files"
        output.complain("note", f"{path}: {note}")
    elif own and unit and own != unit:
        output.complain(
            "warning", f"{path}: the signal is in {own}, but earlier ones are in {unit}"
        )
    return data


def of_image(image: Image, axis: Axis | None, notes: list[str], options: Namespace) -> Measurement:
    """BIDS has its times in s, whatever `--unit` says, so they are converted to that."""
    data, unit = described(image, axis, notes), plain_unit(options.unit or "")
    if axis and axis.is_standard and unit in SECONDS:
        return replace(data, x=data.x * (SECONDS[axis.unit] / SECONDS[unit]), unit=unit)
    return data


def response_for(data: Measurement, options: Namespace) -> Floats:
    """On the data's channels, cut into as many parts as it has. Beyond its own ends it is zero."""
    path = options.response
    found = read_response(path, data, options.response_table, options.step)
    for note in found.notes:
        output.complain("note", f"{path}: {note}")
    other = found._detector and data._detector and found._detector != data._detector
    if other and options.response_table is None:
        output.complain(
            "warning",
            f"{path} has no response of the signal's detector, so {found.labels[0]} was taken; "
            "confirm it with --response-table",
        )
    found = _in_unit(found, data.unit)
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


def with_notes_said(
    data: Measurement, name: Path | str, options: Namespace, unit: str | None
) -> Measurement:
    """With the flags applied. Times are converted to `unit`, if there is one."""
    if options.command == "distribution":
        with naming(name):
            data = _in_file_unit(with_flags(data, options, name, unit))
    for note in data.notes:
        output.complain("warning" if note in data._doubts else "note", f"{name}: {note}")
    return data


def _wanted(tables: list[Table], options: Namespace) -> Sequence[str | int | None]:
    """The one that was asked for. But a master curve takes all that hold data."""
    if getattr(options, "master_curve", None) is None or options.table:
        return [options.table]
    numbers = [n for n, table in enumerate(tables, 1) if not why_skipped(tables, table)]
    return numbers if len(numbers) > 1 else [None]


def load(path: Path, options: Namespace, unit: str | None) -> Iterator[tuple[str, Measurement]]:
    """Each table that is wanted, with its name if there are several."""
    columns = options.x, options.y, options.sigma, options.group
    with naming(path):
        reading = Reading(path, options.axis, options.step)
    for table in (tables := _wanted(reading.tables, options)):
        with naming(path):
            data = reading.measurement(table, *columns, getattr(options, "kernel", None))
        yield f"table {table}" * (len(tables) > 1), with_notes_said(data, path, options, unit)


def circumstances(data: Measurement, row: int = 0) -> dict[str, Any]:
    """What the file says of one signal, and its result does not."""
    known = {"temperature_K": data.temperatures, "measured_at": data.times}
    own = {key: None if values is None else float(values[row]) for key, values in known.items()}
    return own | {"signal_unit": data.signal_unit}


def warn_of_temperatures(
    data: Sequence[Measurement], result: Distribution, options: Namespace
) -> None:
    """Where --temperatures goes against the files, or against what the reader would guess."""
    for part, own in zip(result.parts or (), data, strict=True):
        if own.temperatures is not None and abs(own.temperatures[0] - part.temperature) > SAME:
            output.complain(
                "warning",
                f"{part.label}: took the temperature to be {part.temperature:g} K, as "
                f"--temperatures says; the file says {own.temperatures[0]:g} K",
            )
    bare = [value for value, text in options.temperatures or () if text[-1] not in "CK"]
    is_said = "temperature_unit" in result.warning_codes
    if bare and not is_said and kelvin(low := min(bare), "", [], rheological=True) != low:
        output.complain(
            "warning",
            f"took --temperatures to be in K, though the lowest is {low:g}. If they are in degrees "
            f"Celsius, the activation energy is wrong: write {low:g}C, or else {low:g}K",
        )


def weighted(result: Distribution, options: Namespace) -> Distribution:
    return (
        result.weighted(options.weight, particle_index=options.particle_index)
        if options.weight
        else result
    )


def bins_of(options: Namespace) -> Floats | None:
    return grid_from(options.tau, "tau", np.geomspace)


def keywords(data: Measurement, options: Namespace) -> dict[str, Any]:
    """For `distribution`."""
    names = "method", "noise", "offset", "skip", "origin", "period", "t1", "duration"
    flags = {name: getattr(options, name) for name in names} | {"modulus": options.modulus or None}
    flags |= {"control_angle": options.control_angle, "window": options.window}
    flags["response"] = options.response and response_for(data, options)
    return data._options({name: value for name, value in flags.items() if value is not None})

"""The temperature and the optics of a sample, from a header's `key: value` entries."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np

from unlaplace._models.units import SECONDS, ZERO_CELSIUS, plain_unit
from unlaplace._readers import names

_KEYS = {
    "angle": r"((scattering|detection|detector) )?angle|theta",
    "wavelength": r"(laser )?(wave ?length|lambda)",
    "viscosity": r"((solvent|dispersant|dynamic) )?viscosity",
    "temperature": f"(sample )?{names.TEMPERATURE}",
    "refractive_index": r"((solvent|dispersant) )?(refractive index|index of refraction|ri)",
    "duration": r"((measurement|run) )?duration",
}
_FACTORS: dict[str, dict[str, float]] = {
    "angle": {"deg": 1, "degrees": 1, "\xb0": 1, "\xf8": 1, "rad": 180 / math.pi},
    "wavelength": {"nm": 1, "um": 1e3, "\u03bcm": 1e3, "m": 1e9, "\xe5": 0.1},
    "viscosity": {"cp": 1, "mpas": 1, "pas": 1e3, "p": 100, "poise": 100},
    "refractive_index": {"-": 1, "1": 1},
    "duration": SECONDS,
}
_KEY = re.compile(r"(.*?)\s*(?:[(\[/]\s*([^()\[\]]*?)\s*[)\]]?)?")
_VALUE = re.compile(r"([-+]?\d*[.,]?\d+(?:e[-+]?\d+)?)\s*(\D*)")


def which(key: str) -> tuple[str | None, str]:
    """The condition that a key names, and its unit."""
    match = _KEY.fullmatch(names.plain(key[:80]).replace("_", " "))
    words, unit = (match[1], match[2] or "") if match else ("", "")
    return next((name for name in _KEYS if re.fullmatch(_KEYS[name], words)), None), unit


def kelvin(values: Any, unit: str, notes: list[str], rheological: bool = False) -> Any:
    """With no unit, low values are in Celsius. A rheometer's melt is hotter than a solvent."""
    scale = names.temperature_scale(unit)
    if not unit and not np.isnan(values).all():
        scale = "c" if np.nanmin(values) < (250 if rheological else 150) else "k"
        words = "Celsius" if scale == "c" else "kelvin"
        notes.append(f"took the temperature of {np.nanmin(values):g} to be in {words}")
    if scale == "f":
        return (values + 459.67) / 1.8
    return values + {"k": 0, "c": ZERO_CELSIUS}.get(scale, math.nan)


def guessed_scales(notes: Iterable[str]) -> set[str]:
    """Those that `kelvin` says it has taken."""
    return {note.split()[-1] for note in notes if note.startswith("took the temperature of")}


def from_entries(
    entries: dict[str, str], rheological: bool = False
) -> tuple[dict[str, Any], dict[str, list[str]]]:
    """In the units of `Optics`, with the notes on each. A value in an unknown unit is not used."""
    known: dict[str, Any] = {}
    notes: dict[str, list[str]] = defaultdict(list)
    for key, text in entries.items():
        name, unit = which(key)
        match = _VALUE.fullmatch(names.plain(text))
        unit = plain_unit(re.sub(r"[ .*\xb7]", "", (match and match[2]) or unit))
        if re.match(r"T\s*($|[(\[/])", key) and names.temperature_scale(unit):
            name = "temperature"
        if name is None or name in known:
            continue
        value = float(match[1].replace(",", ".")) if match else math.nan
        if name == "temperature":
            value = kelvin(value, unit, notes[name], rheological)
        elif unit:
            value *= _FACTORS[name].get(unit, math.nan)
        if 0 < value < math.inf and (name != "wavelength" or value > 0.01):
            known[name] = value
        else:
            notes[name].append(f"could not use {key!r}: {text[:30]!r}")
    return known, notes


def of_columns(known: dict[str, Any], columns: list[int]) -> dict[str, Any]:
    """Some conditions have a value for each column of a table. A batch has one duration."""
    own = {}
    for name, value in known.items():
        values = np.asarray(value)[columns] if np.ndim(value) else np.array([value])
        if not np.isnan(values).any():
            own[name] = float(values.min()) if len(values) == 1 or name == "duration" else values
    return own

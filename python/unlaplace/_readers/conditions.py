"""The optics of light scattering, from a header's `key: value` entries."""

import math
import re
from typing import Any

import numpy as np

from unlaplace._models.units import SECONDS, plain_unit
from unlaplace._readers import names

_KEYS = {
    "angle": r"((scattering|detection|detector) )?angle|theta",
    "wavelength": r"(laser )?(wave ?length|lambda)",
    "viscosity": r"((solvent|dispersant|dynamic) )?viscosity",
    "temperature": r"(sample )?temp(erature|\.)?",
    "refractive_index": r"((solvent|dispersant) )?(refractive index|index of refraction|ri)",
    "duration": r"((measurement|run) )?duration",
}
_FACTORS = {
    "angle": {"deg": 1, "degrees": 1, "\xb0": 1, "\xf8": 1, "rad": 180 / math.pi},
    "wavelength": {"nm": 1, "um": 1e3, "\u03bcm": 1e3, "m": 1e9, "\xe5": 0.1},
    "viscosity": {"cp": 1, "mpas": 1, "pas": 1e3, "p": 100, "poise": 100},
    "temperature": {"k": 1, "c": 1, "\xb0c": 1, "degc": 1},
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


def from_entries(entries: dict[str, str]) -> tuple[dict[str, Any], list[str]]:
    """In the units of `Optics`, with notes. A value in an unknown unit is not used."""
    known: dict[str, Any] = {}
    notes = []
    for key, text in entries.items():
        name, unit = which(key)
        if name is None or name in known:
            continue
        match = _VALUE.fullmatch(names.plain(text))
        unit = plain_unit(re.sub(r"[ .*\xb7]", "", (match and match[2]) or unit))
        value = float(match[1].replace(",", ".")) if match else math.nan
        value *= _FACTORS[name].get(unit, math.nan) if unit else 1  # type: ignore[attr-defined]
        if name == "temperature" and (unit.endswith("c") or (not unit and value < 150)):
            notes += [f"took the temperature of {value:g} to be in Celsius"] * (not unit)
            value += 273.15
        if 0 < value < math.inf and (name != "wavelength" or value > 0.01):
            known[name] = value
        else:
            notes.append(f"could not use {key!r}: {text[:30]!r}")
    return known, notes


def of_columns(known: dict[str, Any], columns: list[int]) -> dict[str, Any]:
    """Some conditions have a value for each column of a table. A batch has one duration."""
    own = {}
    for name, value in known.items():
        values = np.asarray(value)[columns] if np.ndim(value) else np.array([value])
        if not np.isnan(values).any():
            own[name] = float(values.min()) if len(values) == 1 or name == "duration" else values
    return own

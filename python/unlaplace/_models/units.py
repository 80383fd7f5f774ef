"""The units that an axis can be converted between."""

import math
import re
from typing import Any

from unlaplace._support.checks import as_times, numeric

SECONDS = {"ps": 1e-12, "ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1.0, "min": 60.0, "h": 3600.0}
HERTZ = {"mHz": 1e-3, "Hz": 1.0, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9}
PASCALS = {
    "mPa": 1e-3,
    "Pa": 1.0,
    "kPa": 1e3,
    "MPa": 1e6,
    "GPa": 1e9,
    "dyn/cm2": 0.1,
    "N/m2": 1.0,
    "N/mm2": 1e6,
    "psi": 6894.757,
}
ZERO_CELSIUS = 273.15  # in K
WANDER = 2  # in K: temperatures that differ by less are one setting of a thermostat
SAME = 0.5  # in K: isotherms that differ by no more are at one temperature
RADIANS = "rad/s"
RADIANS_PER = {unit: math.tau * hertz for unit, hertz in HERTZ.items()} | {RADIANS: 1.0}

_SPELLINGS = {unit: unit for unit in SECONDS} | {
    "sec": "s", "secs": "s", "second": "s", "seconds": "s", "msec": "ms", "milliseconds": "ms",
    "\N{MICRO SIGN}s": "us", "\N{GREEK SMALL LETTER MU}s": "us", "usec": "us", "microseconds": "us",
    "\N{REPLACEMENT CHARACTER}s": "us", "\xe2\u03bcs": "us",  # a micro sign that was garbled
    "nsec": "ns", "nanoseconds": "ns", "minutes": "min", "hours": "h",
    "hz": "Hz", "khz": "kHz", "ghz": "GHz",
    "rad/s": RADIANS, "rad/sec": RADIANS, "rad s-1": RADIANS, "rad s^-1": RADIANS,
}  # fmt: skip


def plain_unit(text: str) -> str:
    """In the spelling of the tables above, if it is one of theirs."""
    unit = text.strip("()[] ")
    return _SPELLINGS.get(unit.lower(), unit)


def plain_signal_unit(text: str) -> str:
    """A compliance's is spelt as in "1/Pa", and not as in "Pa^-1"."""
    return re.sub(r"^(\w?Pa) ?\^?[-\u2212]1$", r"1/\1", plain_unit(text))


def is_known(text: str) -> bool:
    return plain_unit(text) in (*SECONDS, *RADIANS_PER)


def is_time(values: Any) -> bool:
    """Whether these are dates or durations, which bring their own unit."""
    return values is not None and as_times(values).dtype.kind in "mM"


def in_unit(values: Any, unit: str | None) -> Any:
    """Dates and durations as numbers, by default of seconds. Anything else stays as it is."""
    if not is_time(values):
        return values
    if plain_unit(unit or "s") not in SECONDS:
        raise ValueError(f"dates and durations need a unit of time, but unit is {unit!r}")
    return numeric(values, "time") / SECONDS[plain_unit(unit or "s")]


def with_unit(name: str, unit: str | None) -> str:
    """For an axis or a column."""
    return f"{name} ({unit})" if unit else name

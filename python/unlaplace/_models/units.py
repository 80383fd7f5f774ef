"""The units that an axis can be converted between."""

import math

SECONDS = {"ps": 1e-12, "ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1.0, "min": 60.0, "h": 3600.0}
HERTZ = {"mHz": 1e-3, "Hz": 1.0, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9}
RADIANS = "rad/s"
RADIANS_PER = {unit: math.tau * hertz for unit, hertz in HERTZ.items()} | {RADIANS: 1.0}

_SPELLINGS = {unit: unit for unit in SECONDS} | {
    "sec": "s", "secs": "s", "second": "s", "seconds": "s", "msec": "ms", "milliseconds": "ms",
    "\N{MICRO SIGN}s": "us", "\N{GREEK SMALL LETTER MU}s": "us", "usec": "us", "microseconds": "us",
    "nsec": "ns", "nanoseconds": "ns", "minutes": "min", "hours": "h",
    "hz": "Hz", "khz": "kHz", "ghz": "GHz",
    "rad/s": RADIANS, "rad/sec": RADIANS, "rad s-1": RADIANS, "rad s^-1": RADIANS,
}  # fmt: skip


def plain_unit(text: str) -> str:
    """In the spelling of the tables above, if it is one of theirs."""
    unit = text.strip("()[] ")
    return _SPELLINGS.get(unit.lower(), unit)


def is_known(text: str) -> bool:
    return plain_unit(text) in (*SECONDS, *RADIANS_PER)

"""Cells that are no plain numbers: complex, with a unit, a time, or a mark for no value."""

import contextlib
import math
import re
from collections import Counter
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from unlaplace._models.units import SECONDS, plain_unit
from unlaplace._readers.cells import PART, PLAIN, SIGN, Dialect
from unlaplace._support.checks import Floats

_NO_VALUE = re.compile(
    r"|#?n/a|n\.?a\.?|null|none|missing|eliminated|-{1,3}|[\u2013\u2014]|\*+", re.IGNORECASE
)
_UNIT = r" ?([^\W\d_]{1,12}(?:/[a-z]{1,3})?|[%\u2030])"
_WITH_UNIT = re.compile(r"(.{0,40}[\d.])" + _UNIT)
_COMPLEX = re.compile(rf"(?:\( *)?({SIGN}?{PART}) ?({SIGN}) ?({PART})[ij]\b(?: *\))?(?:{_UNIT})?")
_CLOCK = re.compile(r"(?:(\d{1,6}):)?(\d{1,4}):([0-5]\d(?:[.,]\d{1,9})?)(?: ?([AP])M)?")
_DATE = re.compile(r"\d{4}-\d\d-\d\d[T ]\d")
_PREFIXES = {"n": "ns", "u": "us", "m": "ms"}  # as spectrometers write times
_DAY = 86400


def iso_date(text: str) -> float:
    """Seconds since 1970, in UTC if no zone is given. NaN if it is no such date."""
    try:
        moment = datetime.fromisoformat(text)
        return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    except (ValueError, OverflowError):
        return math.nan


def quantity(cell: str, dialect: Dialect = PLAIN) -> tuple[float, str]:
    """The number, or its real part, and its unit.

    Clock times and dates are seconds, whose unit starts with ":".
    """
    if not math.isnan(value := dialect.number(cell)):
        return value, ""
    if match := _COMPLEX.fullmatch(cell):
        return dialect.number(match[1]), plain_unit(match[4] or "")
    if match := _CLOCK.fullmatch(cell):
        hours = int(match[1] or 0) % (12 if match[4] else 10**6) + 12 * (match[4] == "P")
        seconds = 3600 * hours + 60 * int(match[2]) + float(match[3].replace(",", "."))
        return seconds, ":hours" if match[1] else ":minutes"
    if _DATE.match(cell):
        return iso_date(cell), ":date"
    if match := _WITH_UNIT.fullmatch(cell):
        return dialect.number(match[1]), plain_unit(match[2])
    return math.nan, ""


def is_quantity(cell: str, dialect: Dialect) -> bool:
    return not math.isnan(quantity(cell, dialect)[0])


@dataclass
class Parsed:
    """One column. A cell that is NaN but not missing is bad."""

    values: NDArray[Any]
    missing: list[bool]
    unit: str
    remark: str = ""
    epoch: float | None = None  # of dates: the earliest, in seconds since 1970


def _from_clock(seconds: Floats, forms: set[str]) -> tuple[Floats, str]:
    known = ~np.isnan(seconds)
    steps = np.diff(seconds[known])
    # No time of day is past 24 hours, or starts one step after midnight.
    if (
        ":date" not in forms
        and len(steps)
        and (steps > 0).all()
        and (seconds[known][-1] > _DAY or seconds[known][0] <= 1.01 * steps[0])
    ):
        return (
            seconds,
            "elapsed times, in seconds" if ":hours" in forms else "minutes:seconds, in seconds",
        )
    if ":date" not in forms:
        seconds[known] += _DAY * np.cumsum(np.diff(seconds[known], prepend=0) < -_DAY / 2)
    first, last = seconds[known].min(), seconds[known].max()
    form = "minutes:seconds" if forms == {":minutes"} else "clock times"
    if ":date" in forms or first > min(last - first, 3600):
        return seconds - first, f"{form}, in seconds from the earliest"
    return seconds, f"{form}, in seconds"


def _complex(cell: str, dialect: Dialect) -> tuple[complex, str]:
    """Among complex numbers, a lone "j" marks an imaginary one, and is no unit."""
    value, unit = quantity(cell, dialect)
    if match := _COMPLEX.fullmatch(cell):
        return complex(value, dialect.number(match[2] + match[3])), unit
    return (1j * value, "") if unit in ("i", "j") else (value, unit)


def read_column(cells: list[str], dialect: Dialect, unit: str = "") -> Parsed:
    """`unit` is the header's. A unit in a cell counts only if most cells have one."""
    if dialect.decimal == "." and "_" not in "".join(cells):
        with contextlib.suppress(ValueError):  # plain numbers go at NumPy's speed
            if np.isfinite(values := np.array(cells, float)).all():
                return Parsed(values, [False] * len(cells), unit)
    missing = [bool(_NO_VALUE.fullmatch(cell)) for cell in cells]
    parse = _complex if any(map(_COMPLEX.fullmatch, cells)) else quantity
    numbers, units = zip(*(parse(cell, dialect) for cell in cells), strict=True)
    values = np.array(numbers)
    counts = Counter(
        own for own, value in zip(units, numbers, strict=True) if own and value == value
    )
    if 2 * counts.total() <= len(cells) - sum(missing):
        # A few times in another unit can be converted if the header says to what.
        factors = [
            SECONDS.get(own, math.nan) / SECONDS.get(unit, math.nan) if own else 1 for own in units
        ]
        return Parsed(values * factors, missing, unit)
    bare = np.array([not own for own in units]) & (values != 0)
    if all(own.startswith(":") for own in counts):
        epoch = float(np.nanmin(values.real[~bare])) if ":date" in counts else None
        values, remark = _from_clock(np.where(bare, np.nan, values.real), set(counts))
        return Parsed(values, missing, "s", remark, epoch)
    # A lone "m" could be minutes or metres.
    spelt = {own: own if set(counts) == {"m"} else _PREFIXES.get(own, own) for own in counts}
    common = spelt[counts.most_common(1)[0][0]]
    target = unit if unit in SECONDS and common in SECONDS else common

    def factor(own: str) -> float:
        own = spelt.get(own, unit or "?")
        return 1 if own == target else SECONDS.get(own, math.nan) / SECONDS.get(target, math.nan)

    scaled = values * [
        factor(own) if value else 1 for own, value in zip(units, numbers, strict=True)
    ]
    return Parsed(scaled, missing, target)

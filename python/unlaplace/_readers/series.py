"""What tells the members of a series apart: each one's temperature, and when it was measured."""

import contextlib
import itertools
import math
import re
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime

import numpy as np

from unlaplace._models.units import SECONDS, WANDER, ZERO_CELSIUS
from unlaplace._readers import conditions, names
from unlaplace._readers.columns import Columns, restarts
from unlaplace._readers.curves import Curve
from unlaplace._readers.quantities import iso_date, quantity
from unlaplace._readers.roles import Roles
from unlaplace._readers.table import Table
from unlaplace._support.checks import Floats

_IN_TITLE = re.compile(r"(?<![\d.,])((?:(?<!\w)-)?\d+(?:[.,]\d+)?)( ?(?:\xb0|deg) ?[CF]| [CK])\b")
_LEAD_IN = re.compile(rf"(.*(\b(at|t|{names.TEMPERATURE})[ =:]*|@))? *", re.IGNORECASE)
_DATED = re.compile(r"((measur\w+|start|run|acquisition) ?)?(date|time)(( and |\W*)(time|stamp))?")
_DAYS = "%Y-%m-%d", "%Y/%m/%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%d-%m-%Y", "%m-%d-%Y"
_SPELT_DAYS = "%d %B %Y", "%B %d %Y", "%A %B %d %Y", "%A %d %B %Y"
_HOURS = "%H:%M:%S", "%H:%M", "%I:%M:%S %p", "%I:%M %p"


def temperature_columns(columns: Columns, roles: Roles, rheological: bool) -> list[Floats]:
    """In K, of those that have no other role."""
    table = columns.table
    return [
        conditions.kelvin(table.values[:, i].real, table.units[i], table.notes, rheological)
        if i in columns.numbers
        else np.array(list(map(_in_title, table.texts[i])))
        for i in roles.spare([*columns.numeric, *table.texts])
        if columns.is_temperature(i, roles.axis)
    ]


def _mean(values: Floats) -> float:
    return math.nan if np.isnan(values).all() else float(np.nanmean(values))


def _differ(gaps: Floats | np.float64) -> bool:
    return bool((gaps.round(6) >= WANDER).all())


def isotherms(curve: Curve, with_label: bool) -> list[Curve]:
    """The curve in a part for each temperature, if it goes over its axis again at each."""
    if np.isnan(own := curve.kelvin).all():
        return [curve]
    parts = np.split(np.arange(len(own)), restarts(curve.x))
    if len(parts) == 1 or min(map(len, parts)) < 2:  # in another order, only set points will do
        levels = np.unique(own)
        repeats = len(parts) > 1 or 2 * len(np.unique(curve.x)) <= len(own)
        if not repeats or 2 * len(levels) > len(own) or not _differ(np.diff(levels)):
            return [curve]
        parts = [np.flatnonzero(own == level) for level in levels]
    means = [_mean(own[part]) for part in parts]
    if not _differ(np.ptp(means)):
        return [curve]
    prefix = f"{curve.label}, " * with_label
    return [
        curve.part(part, f"{prefix}{round(mean - ZERO_CELSIUS, 1) + 0:g} \xb0C")
        for part, mean in zip(parts, means, strict=True)
    ]


def _in_title(title: str) -> float:
    """With no sign for degrees, a number after a name may be part of it, as in "PEG 10 K"."""
    if not (match := _IN_TITLE.search(title)):
        return math.nan
    if match[2] in (" C", " K") and not _LEAD_IN.fullmatch(title[: match.start()]):
        return math.nan
    return float(conditions.kelvin(float(match[1].replace(",", ".")), match[2], []))


def temperatures(table: Table, curves: list[Curve], stated: float | Floats) -> Floats | None:
    """From a column, or else from the signals' names, the header or the table's name."""
    for curve in curves[:8]:
        if len(own := curve.kelvin[curve.kelvin > 0]) and _differ(np.ptp(own)):
            table.notes.append(f"the temperature of {curve.label} varies by {np.ptp(own):.3g} K")
    for found in (
        [_mean(curve.kelvin) for curve in curves],
        [_in_title(curve.label) for curve in curves],
        stated,
        _in_title(table.name),
    ):
        if (np.asarray(found) > 0).all():
            return np.full(len(curves), found)
    return None


def moment(text: str) -> float:
    """Seconds since 1970, in UTC if no zone is given. NaN if day and month cannot be told apart."""
    text, found = " ".join(re.sub('[",;]', " ", text[:80]).split()), set()
    if not re.search(r"\d{4}", text) or ":" not in text:
        return math.nan
    if not math.isnan(exact := iso_date(text)):
        return exact
    text = re.sub(r"( (1[3-9]|2\d):[\d:]+) PM", r"\1", text)
    for day, hour in itertools.product(_DAYS + _SPELT_DAYS, _HOURS):
        with contextlib.suppress(ValueError):
            found.add(datetime.strptime(text, f"{day} {hour}").replace(tzinfo=UTC).timestamp())
    return found.pop() if len(found) == 1 else math.nan


def _is_dated(key: str) -> bool:
    return bool(_DATED.fullmatch(names.plain(key).replace("_", " ")))


def _in_header(entries: dict[str, str], file_name: str) -> float:
    """A file may also be named for its time, as 20181022093809.dps is."""
    dated = sorted(
        (key for key in entries if _is_dated(key)), key=lambda k: "date" not in k.lower()
    )
    texts = [" ".join(entries[key] for key in dated[:count]) for count in (1, 2)]
    digits = r"(?<!\d)((?:19|20)\d\d)-?(\d\d)-?(\d\d)[T_ -]?(\d\d)[-.]?(\d\d)[-.]?(\d\d)(?!\d)"
    texts += ["{}-{}-{} {}:{}:{}".format(*parts) for parts in re.findall(digits, file_name)]
    return next((found for found in map(moment, texts) if not math.isnan(found)), math.nan)


def times_of_rows(table: Table, rows: Sequence[int], among: Iterable[int]) -> Floats | None:
    """From the first of these columns that has dates or elapsed times."""
    for i in among:
        if i in table.texts and _is_dated(table.names[i]):
            found = np.array([moment(table.texts[i][row]) for row in rows])
        elif table.units[i] in SECONDS:
            found = table.values[rows, i].real * SECONDS[table.units[i]]
            found = found + table.epochs[i] if i in table.epochs else found - found.min()
        else:
            continue
        if np.isfinite(found).all() and found.any():
            return found
    return None


def times(
    table: Table, roles: Roles, curves: list[Curve], stated: float | Floats, file_name: str
) -> Floats | None:
    """From a column, or else from names such as "10 min", the header or the file's name."""
    starts, spare = [curve.rows[0] for curve in curves], roles.spare(range(len(table.names)))
    if (found := times_of_rows(table, starts, spare)) is not None:
        return found
    ages = [quantity(curve.label) for curve in curves]
    # Names in seconds alone are more likely a map's delays.
    if len(curves) > 1 and {"min", "h"} & {unit for _, unit in ages}:
        found = np.array([age * SECONDS.get(unit, math.nan) for age, unit in ages])
        stated = found - found.min()
    if np.isnan(stated).any():
        stated = _in_header(table.metadata, file_name)
    return None if np.isnan(stated).any() else np.full(len(curves), stated)

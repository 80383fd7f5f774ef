"""Tells a correlogram of light scattering from a plain decay, and takes off its padding."""

import re
from typing import Any

import numpy as np

from unlaplace._readers import names
from unlaplace._readers.columns import Columns
from unlaplace._readers.curves import Curve
from unlaplace._readers.roles import Roles
from unlaplace._readers.table import Table
from unlaplace._support.checks import Floats

_LEAST_PADDING = 3  # zeros at the end


def _falls_to_one(y: Floats) -> bool:
    """As g2 does, from at most 2."""
    if len(y := np.trim_zeros(y, "b")) < 20:
        return False
    intercept, baseline = np.median(y[: len(y) // 10]) - 1, np.median(y[-len(y) // 10 :]) - 1
    return bool(0.02 < intercept < 1.1 and abs(baseline) < 0.05 * intercept)


def is_correlogram(columns: Columns, roles: Roles, known: dict[str, Any], guess: bool) -> bool:
    """By its names or its optics. With `guess`, a vague name will do if the numbers agree."""
    table, x = columns.table, columns[roles.axis]
    titles = [table.names[i] for i in roles.signals]
    decades = x.any() and x.max() > 1e3 * np.abs(x[x != 0]).min()
    if (
        {"angle", "wavelength", "viscosity"} <= set(known)
        or names.is_lag(table.names[roles.axis])
        or all(map(names.is_g2, titles))
        # C(t) could also be a concentration, but not over so many decades of microseconds.
        or (set(titles) == {"C(t)"} and table.units[roles.axis] == "us" and decades)
    ):
        return True
    if not guess:
        return False
    named = all(re.search(r"[ck]orr[e\xe9]l|\bacf\b", names.plain(title)) for title in titles)
    like_lags = decades and np.median(x) < x.max() / 20
    like_g2 = (named or like_lags) and all(_falls_to_one(columns[i]) for i in roles.signals)
    if named and like_g2:
        table.notes.append(
            "took the signal for g2 of light scattering, as it falls to 1; if it is a plain "
            "decay, give --kernel decay"
        )
        return True
    if named or like_g2:
        table.notes.append(
            f"took the {'correlation' if named else 'signal'} for a plain decay; if it is g2 or "
            "g2 - 1 of light scattering, give --kernel dls, or its times will come out halved"
        )
    return False


def drop_filler(table: Table, roles: Roles) -> None:
    """Rows of 0 or -1 at the end, where an axis that rose is back at zero."""
    x = table.values[:, roles.axis].real
    end = 1 + int(np.flatnonzero(x != 0).max(initial=-1))
    filler = np.unique(table.values[end:, roles.signals].real).tolist()
    if (
        end > 3
        and (filler == [-1] or (filler == [0] and end < len(x) - 1))
        and (np.diff(x[:end]) > 0).all()
    ):
        table.leave_out(slice(end, None), "which only pad the end")


def without_padding(table: Table, found: list[Curve]) -> list[Curve]:
    kept, most = [], 0
    for curve in found:
        end = 1 + int(np.flatnonzero((curve.y != 0) & ~curve.missing).max(initial=-1))
        end = end if 0 < end <= len(curve.y) - _LEAST_PADDING else len(curve.y)
        kept.append(curve.part(slice(end)))
        most = max(most, np.sum(~curve.missing[end:]))
    if most:
        table.notes.append(f"left out the zeros that pad the end, up to {most} of them")
    return kept

"""Signals that were measured one after another: when, how warm, and their main peaks."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from unlaplace._models.units import WANDER, ZERO_CELSIUS
from unlaplace._support.checks import Floats
from unlaplace._text.layout import is_doubtful
from unlaplace._text.summary import Record

_FEWEST = 5  # signals, that make a series
_MAIN_PEAKS = 3


def _values(entries: Sequence[Record], key: str) -> Floats:
    return np.array([entry.get(key) for entry in entries], float)


def _elapsed(entries: Sequence[Record]) -> Floats:
    """NaN unless every signal has a time, since one that has none may be the earliest."""
    solved = [entry for entry in entries if "error" not in entry] or entries
    return _values(entries, "measured_at") - _values(solved, "measured_at").min()


def are_told_apart(entries: Sequence[Record]) -> bool:
    """Whether the signals differ in their times or their temperatures."""
    return any(np.ptp(_values(entries, key)) > 0 for key in ("measured_at", "temperature_K"))


def coordinate(entries: Sequence[Record]) -> tuple[str, Floats] | None:
    """The name and the values of what tells the signals apart, if their files say."""
    if len(entries) < _FEWEST:
        return None
    kelvin, seconds = _values(entries, "temperature_K"), _elapsed(entries)
    steps = len(np.unique(kelvin.round())) if np.ptp(kelvin) >= WANDER else 0
    is_timed = np.isfinite(seconds).all() and 2 * len(np.unique(seconds)) > len(entries)
    # A jump to one new temperature is followed in time.
    if steps > 2 or (steps and not is_timed):
        return "temperature (°C)", kelvin - ZERO_CELSIUS
    if not is_timed:
        return None
    units = {"d": 86400, "h": 3600, "min": 60}
    unit = next((name for name, size in units.items() if seconds.max() >= 3 * size), "s")
    return f"elapsed time ({unit})", seconds / units.get(unit, 1)


def _main_peaks(entry: Record) -> dict[str, Any]:
    """The largest, and after it those that are not doubtful, by falling share."""
    ranked = sorted(entry.get("peaks") or (), key=lambda peak: -peak.share)
    main = ranked[:1] + [peak for peak in ranked[1:] if not is_doubtful(peak.probability)]
    columns = {}
    for rank, peak in enumerate(main[:_MAIN_PEAKS], 1):
        for name in ("position", "share", "radius_nm"):
            head, ends = f"peak{rank}_{name}", getattr(peak, f"{name}_interval")
            columns[head] = getattr(peak, name)
            if ends is not None:
                columns |= {f"{head}_lower": ends[0], f"{head}_upper": ends[1]}
    return columns


def series_columns(entries: Sequence[Record]) -> list[dict[str, Any]]:
    """For each signal, with the same keys: those for which any has a value."""
    rows = [
        {"elapsed_s": seconds, "temperature_K": entry.get("temperature_K")} | _main_peaks(entry)
        for entry, seconds in zip(entries, _elapsed(entries).tolist(), strict=True)
    ]
    known = [
        [k for k, own in row.items() if own is not None and not math.isnan(own)] for row in rows
    ]
    heads = sorted(
        dict.fromkeys(k for own in known for k in own), key=lambda k: k.startswith("peak")
    )
    return [{head: row.get(head) for head in heads} for row in rows]

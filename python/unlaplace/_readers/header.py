"""Names, units and `key: value` entries, from the lines above a table."""

import re
import unicodedata

from unlaplace._models.optics import SECONDS

_ENTRY = re.compile(r"[\s#%!/\"]*([^:=]{1,80}?)\s*[:=][\s,;]*(.*?)[\s,;]*$")
_BRACKETED = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]")
_SUFFIXED = re.compile(r"(.+?)(?:\s*[/_,]\s*|\s+in\s+|\s+)(\w+)")
_TIME_UNITS = {unit: unit for unit in SECONDS} | {
    "sec": "s", "secs": "s", "second": "s", "seconds": "s", "msec": "ms", "milliseconds": "ms",
    "\N{MICRO SIGN}s": "us", "\N{GREEK SMALL LETTER MU}s": "us", "usec": "us", "microseconds": "us",
    "minutes": "min", "hours": "h",
}  # fmt: skip


def entries(lines: list[str]) -> dict[str, str]:
    found = (_ENTRY.match(" ".join(line[:1000].split())) for line in lines)
    return {match[1]: match[2].strip('"') for match in found if match}


def plain_unit(text: str) -> str:
    unit = text.strip("()[] ")
    return _TIME_UNITS.get(unit.lower(), unit)


def split_unit(name: str) -> tuple[str, str]:
    """("time", "ms") from "time (ms)", "time / ms", "time_ms" and the like."""
    if 0 < len(name := unicodedata.normalize("NFKC", name)) < 200:
        if (match := _BRACKETED.fullmatch(name)) and (
            match[1] != name[0] or match[2] in _TIME_UNITS or " " in name
        ):
            return match[1], plain_unit(match[2])
        if (match := _SUFFIXED.fullmatch(name)) and match[2].lower() in _TIME_UNITS:
            return match[1], plain_unit(match[2])
    return name, ""


def fit_names(cells: list[str], width: int) -> list[str] | None:
    """A header line's cells as one name for each column, if they can be."""
    if len(cells) > width:
        cells = cells[1:] if cells[0].endswith(":") else cells
        merged: list[str] = []
        for cell in cells:  # blanks as separators cut "time (ms)" in two
            if merged and (cell.startswith(("(", "[", "/")) or merged[-1].endswith("/")):
                merged[-1] += " " + cell
            else:
                merged.append(cell)
        cells = merged
    if not cells or any(cell.endswith((":", "=")) for cell in cells):
        return None
    return cells if len(cells) == width else None


def looks_like_units(cells: list[str]) -> bool:
    return any(
        cell.lower() in _TIME_UNITS or cell.startswith(("(", "[")) or "/" in cell for cell in cells
    ) and all(
        len(cell) <= 14 and (cell.startswith(("(", "[")) or not split_unit(cell)[1] or "/" in cell)
        for cell in cells
    )

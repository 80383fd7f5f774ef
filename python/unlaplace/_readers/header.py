"""Names, units and `key: value` entries, from the lines above a table."""

import re
import unicodedata

from unlaplace._models.units import PASCALS, is_known, plain_unit
from unlaplace._readers import conditions, names

_ENTRY = re.compile(r"[\s#%!/\"]*([^:=]{1,80}?)\s*[:=][\s,;]*(.*?)[\s,;]*$")
PARAMETERS = re.compile(r"[#\s]*(\w+ *=[^;=]*; *)+(\w+ *=[^;=]*|[;\s]*)")
_BRACKETED = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]")
_SUFFIXED = re.compile(r"(.+?)(?:\s*[/_,]\s*|\s+in\s+|\s+)((?:rad/|\xb0)?\w+|\w+/m|[%\u2030])")
_PREFIXED = re.compile(r"(%|percent|micro)[ _]?(.+)", re.IGNORECASE)
_KNOWN_IN_BRACKETS = re.compile(r"(.*?)\s*[(\[]([^()\[\]]{1,12})[)\]]")
_PAIR = re.compile(r'[\s#"]*([^\t,;]{1,40}?)"?[\t,;]+"?([^\t;"]{1,30}?)[\s,;"]*')


def entries(lines: list[str]) -> dict[str, str]:
    """A condition of light scattering may also stand in two cells."""
    found: dict[str, str] = {}
    for line in lines:
        if PARAMETERS.fullmatch(line[:1000]):
            found |= dict(re.findall(r"(\w+) *= *([^;]*?)\s*(?:;|$)", line))
        elif match := _ENTRY.match(" ".join(line[:1000].split())):
            found[match[1]] = match[2].strip('"')
        elif (match := _PAIR.fullmatch(line[:100])) and conditions.which(match[1])[0]:
            found[match[1]] = match[2]
    return found


def _is_unit(text: str, name: str) -> bool:
    warm = names.temperature_scale(text) and names.is_temperature(name, text)
    scaled = names.is_strain(names.plain(name), text) and (names.strain_fraction(text) or 1) < 1
    return (
        is_known(text)
        or text in PASCALS
        or bool(warm or scaled)
        or (text == "%" and "strain" in name.lower())
    )


def split_unit(name: str) -> tuple[str, str]:
    """("time", "ms") from "time (ms)", "time / ms", "time_ms" and the like."""
    if 0 < len(name := unicodedata.normalize("NFKC", name)) < 200:
        if (match := _KNOWN_IN_BRACKETS.match(name)) and is_known(match[2]):
            return match[1], plain_unit(match[2])
        if (match := _BRACKETED.fullmatch(name)) and (
            match[1] != name[0] or _is_unit(match[2], match[1]) or " " in name
        ):
            return match[1], plain_unit(match[2])
        if (match := _SUFFIXED.fullmatch(name)) and _is_unit(match[2], match[1]):
            return match[1], plain_unit(match[2])
        if (match := _PREFIXED.fullmatch(name)) and names.is_strain(names.plain(match[2]), ""):
            return match[2], "microstrain" if match[1].lower() == "micro" else "%"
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


def unit_in_row(cell: str) -> str:
    """Of a row of units, in which a dash stands for none."""
    return plain_unit(cell).strip("-\u2013\u2014")


def looks_like_units(cells: list[str]) -> bool:
    def is_unit(cell: str) -> bool:
        return is_known(cell) or cell in PASCALS or cell.startswith(("(", "[")) or "/" in cell

    short = all(
        len(cell) <= 14 and (cell.startswith(("(", "[")) or not split_unit(cell)[1] or "/" in cell)
        for cell in cells
    )
    if sum(is_known(cell) or cell in (*PASCALS, "\xb0C") for cell in cells) > 1:
        return True
    given = [cell for cell in cells if cell.lower() not in ("n/a", "#n/a")]
    dashed = any(cell and not unit_in_row(cell) for cell in cells)
    return short and (any(map(is_unit, given)) or (dashed and not re.search(r"\d", "".join(cells))))

"""A script: from a workbook on standard input to JSON, with each sheet's rows as lines of text.

Its arguments are the most memory that it may add, the sheet to start with, and where calamine is.
It imports nothing of the package, to start fast.
"""

import contextlib
import datetime
import importlib
import io
import json
import re
import sys
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

MARK = "\x02"  # before each answer, since Python's start-up may print too

_CELL = re.compile(rb"<c ([^>]{0,200})>(<f[^<]*(?:</f>)?)?(?:<v>([^<]*)</v>)?")
_DURATION = re.compile(r"P(?:(\d+)D)?T(\d+)H(?:(\d+)M)?(?:(\d+\.?\d*)S)?")
_NO_VALUE = "=formula with no stored value"


def _clock(total: float) -> str:
    minutes, seconds = divmod(round(total, 6), 60)
    return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, datetime.timedelta):
        return f"{cell.total_seconds()!r} s"
    if type(cell) is datetime.date:  # midnight, among other moments
        cell = datetime.datetime.combine(cell, datetime.time())
    # A time of over a day may come as a date just after the epoch, or in ISO's form.
    if isinstance(cell, datetime.datetime) and cell < datetime.datetime(1900, 3, 1):
        return _clock((cell - datetime.datetime(1899, 12, 31)).total_seconds())
    if isinstance(cell, str) and (match := _DURATION.fullmatch(cell)):
        days, hours, minutes, seconds = (float(part or 0) for part in match.groups())
        return _clock(((24 * days + hours) * 60 + minutes) * 60 + seconds)
    return " ".join(str(cell).replace('"', "''").split())


def _blind_spots(data: bytes) -> dict[str, dict[tuple[int, int], str]]:
    """The errors and the formulas without values in an .xlsx, which calamine gives as empty."""
    if not data.startswith(b"PK"):
        return {}
    found: dict[str, dict[tuple[int, int], str]] = {}
    with zipfile.ZipFile(io.BytesIO(data)) as archive, contextlib.suppress(KeyError):
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        targets = {link.get("Id"): link.get("Target", "") for link in links}
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(
            ".//{*}sheet"
        ):
            link = next(value for key, value in sheet.items() if key.endswith("}id"))
            xml = archive.read("xl/" + targets[link].removeprefix("/xl/"))
            cells = found[sheet.get("name", "")] = {}
            for attributes, formula, value in (match.groups() for match in _CELL.finditer(xml)):
                unsaved = formula and not value and b't="str"' not in attributes
                place = (unsaved or b't="e"' in attributes) and re.search(
                    rb'\br="([A-Z]{1,3})(\d{1,7})"', attributes
                )
                if place:
                    column = sum((letter - 64) * 26**i for i, letter in enumerate(place[1][::-1]))
                    cells[int(place[2]) - 1, column - 1] = value.decode() if value else _NO_VALUE
    return found


def _lines(sheet: Any, blind: dict[tuple[int, int], str]) -> list[str]:
    cells = sheet.to_python(skip_empty_area=True)
    if len(cells) + len(blind) < 2 and sum(map(len, cells)) < 2:  # a stray cell, however far out
        return []
    top, left = sheet.start or (0, 0)
    rows = {top + i: [""] * left + list(map(_text, row)) for i, row in enumerate(cells)}
    for (place, column), text in blind.items():
        row = rows.setdefault(place, [])
        row += [""] * (column + 1 - len(row))
        row[column] = text
    return ["\t".join(rows.get(i, ())).rstrip("\t") for i in range(max(rows) + 1)]


def answers(data: bytes, first: int) -> Iterator[Any]:
    """The list of sheets, or why there is none; then the lines of each from this one on."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        book, blind = CalamineWorkbook.from_filelike(io.BytesIO(data)), _blind_spots(data)
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    except Exception as error:  # a damaged file can raise nearly anything, from three libraries
        yield " ".join(str(error).split())[:200] or "it has too many cells"
        return
    yield [[sheet.name, sheet.visible != SheetVisibleEnum.Visible] for sheet in sheets]
    for sheet in sheets[first:]:
        try:
            yield _lines(book.get_sheet_by_name(sheet.name), blind.get(sheet.name, {}))
        except Exception:
            yield None


def _limit_memory(extra: int) -> None:
    if sys.platform == "linux":  # elsewhere the limit is missing, or not enforced
        import resource

        now = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with contextlib.suppress(ValueError):  # a lower limit holds already
            resource.setrlimit(resource.RLIMIT_AS, (now + extra, now + extra))


def main() -> None:
    sys.path.append(sys.argv[3])
    importlib.import_module("python_calamine")
    data = sys.stdin.buffer.read()
    print(MARK, flush=True)
    _limit_memory(int(sys.argv[1]))
    for answer in answers(data, int(sys.argv[2])):
        print(MARK + json.dumps(answer), flush=True)


if __name__ == "__main__":
    main()

"""A script: from a workbook on standard input to JSON, with each sheet's rows as lines of text.

Its argument is the most memory that it may add. It imports nothing of the package, to start fast.
"""

import contextlib
import datetime
import io
import json
import re
import sys
import zipfile
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

_CELL = re.compile(rb"<c ([^>]{0,200})>(<f[^<]*(?:</f>)?)?(?:<v>([^<]*)</v>)?")
_NO_VALUE = "=formula with no stored value"


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    if type(cell) is datetime.date:  # midnight, among other moments
        return f"{cell} 00:00:00"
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


def _sheets(data: bytes) -> list[Any]:
    book, sheets, blind = CalamineWorkbook.from_filelike(io.BytesIO(data)), [], _blind_spots(data)
    for sheet in book.sheets_metadata:
        if sheet.typ != SheetTypeEnum.WorkSheet:
            continue
        cells = book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
        rows = [list(map(_text, row)) for row in cells]
        for (row, column), text in blind.get(sheet.name, {}).items():
            rows += [[] for _ in range(row + 1 - len(rows))]
            rows[row] += [""] * (column + 1 - len(rows[row]))
            rows[row][column] = text
        lines = ["\t".join(row).rstrip("\t") for row in rows]
        sheets.append([sheet.name, sheet.visible != SheetVisibleEnum.Visible, lines])
    return sheets


def _limit_memory(extra: int) -> None:
    if sys.platform == "linux":  # elsewhere the limit is missing, or not enforced
        import resource

        now = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with contextlib.suppress(ValueError):  # a lower limit holds already
            resource.setrlimit(resource.RLIMIT_AS, (now + extra, now + extra))


def main() -> None:
    data = sys.stdin.buffer.read()
    _limit_memory(int(sys.argv[1]))
    try:
        answer: Any = _sheets(data)
    except Exception as error:  # a damaged file can raise nearly anything, from three libraries
        answer = " ".join(str(error).split())[:200] or "it has too many cells"
    json.dump(answer, sys.stdout)


if __name__ == "__main__":
    main()

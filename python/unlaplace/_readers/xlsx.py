"""Excel's .xlsx: the first sheet with a table, read as if it were text."""

import io
import warnings
import zipfile
from typing import Any

from unlaplace._readers import text
from unlaplace._readers.cells import Dialect, detect_dialect
from unlaplace._readers.measurement import Table
from unlaplace._readers.source import MOST_BYTES, Source

MOST_UNPACKED_BYTES = 200_000_000


def matches(source: Source) -> bool:
    return source.data.startswith(b"PK\x03\x04")


def _line(row: tuple[Any, ...]) -> str:
    return "\t".join(
        "" if cell is None else " ".join(str(cell).replace('"', "'").split()) for cell in row
    ).rstrip("\t")


def _sheets(data: bytes) -> dict[str, list[str]]:
    import openpyxl  # slow to import

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        sheets: dict[str, list[str]] = {}
        cells = 0
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # the stated ones are often wrong
            lines = sheets[sheet.title] = []
            for row in sheet.iter_rows(values_only=True):
                if (cells := cells + len(row) + 10) > MOST_BYTES // 10:
                    raise ValueError("its sheets have too many cells")
                lines.append(_line(row))
    return sheets


def read(source: Source) -> Table:
    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > MOST_UNPACKED_BYTES:
            raise ValueError(
                f"it is too large: it unpacks to {unpacked // 10**6} MB, "
                f"and the limit is {MOST_UNPACKED_BYTES // 10**6} MB"
            )
        sheets = _sheets(source.data)
    except Exception as error:  # a damaged archive can raise nearly anything, from three libraries
        raise ValueError(f"cannot read this as an .xlsx workbook: {error}") from None

    for title, lines in sheets.items():
        # Numbers kept as text may have decimal commas, or whole rows may sit in one cell.
        dialect = detect_dialect(lines)
        if dialect.delimiter == " " and any("\t" in line for line in lines):
            dialect = Dialect("\t", dialect.decimal)
        try:
            table = text.parse(lines, dialect=dialect, word=f"sheet {title!r}, row")
        except text.NoTableError:
            continue
        if sum(map(any, sheets.values())) > 1:
            table.notes.append(f"read the sheet {title!r}, the first with a table")
        return table
    raise ValueError("no sheet has a table with at least two columns of numbers")

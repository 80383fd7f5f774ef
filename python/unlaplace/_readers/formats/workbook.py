"""Workbooks (.xlsx, .xlsb, .xls and .ods): each sheet is read as if it were text."""

import io
import json
import subprocess
import sys
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from unlaplace._readers.cells import Dialect
from unlaplace._readers.dialects import detect_dialect
from unlaplace._readers.formats import delimited
from unlaplace._readers.source import COMPOUND, ZIP, Source
from unlaplace._readers.table import Table

NAME = "workbook"
MOST_UNPACKED_BYTES = 200_000_000


def matches(source: Source) -> bool:
    return source.data.startswith((ZIP, COMPOUND))


def _unpacked_size(data: bytes) -> int:
    if not data.startswith(ZIP):
        return len(data)
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return sum(member.file_size for member in archive.infolist())
    except Exception as error:  # a damaged archive can raise nearly anything
        raise ValueError(f"cannot read this as a workbook: {error}") from None


def sheets_in(data: bytes) -> list[Any]:
    """In another process: a damaged file can make calamine abort, or take all memory."""
    if (size := _unpacked_size(data)) > MOST_UNPACKED_BYTES:
        raise ValueError(
            f"the workbook is too large: it unpacks to {size // 10**6} MB, "
            f"and the limit is {MOST_UNPACKED_BYTES // 10**6} MB"
        )
    script = Path(__file__).with_name("workbook_cells.py")
    try:
        child = subprocess.run(
            [sys.executable, "-P", str(script), str(2**27 + 30 * size)],
            input=data,
            capture_output=True,
            timeout=10 + size / 10**6,
            check=True,
        )
    except (subprocess.CalledProcessError, subprocess.TimeoutExpired):
        raise ValueError(
            "cannot read this as a workbook: it is damaged, or has too many cells"
        ) from None
    if isinstance(sheets := json.loads(child.stdout), str):
        raise ValueError(f"cannot read this as a workbook: {sheets}")
    return sheets


def dialect_of(lines: list[str], bare: bool) -> Dialect:
    """Numbers kept as text may have decimal commas, or whole rows may sit in one cell."""
    dialect = detect_dialect(lines, bare)
    in_cells = dialect.delimiter == " " and any("\t" in line for line in lines)
    return Dialect("\t", dialect.decimal) if in_cells else dialect


def _tables(name: str, lines: list[str], bare: bool) -> list[Table]:
    try:
        dialect = dialect_of(lines, bare)
    except ValueError as error:
        return [Table(np.empty((0, 0)), [], [], name, error=str(error))]
    tables = delimited.tables_in(lines, dialect, f"sheet {name!r}, row", bare)
    for i, table in enumerate(tables):
        table.name = name + f", part {i + 1}" * (len(tables) > 1)
    return tables


def read(source: Source) -> list[Table]:
    tables = []
    for name, hidden, lines in sorted(sheets_in(source.data), key=lambda sheet: sheet[1]):
        for table in _tables(name, lines, source.bare):
            table.hidden = hidden
            tables.append(table)
    return tables

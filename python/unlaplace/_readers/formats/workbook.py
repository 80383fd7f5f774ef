"""Workbooks (.xlsx, .xlsb, .xls and .ods): each sheet is read as if it were text."""

import importlib.util
import io
import itertools
import json
import subprocess
import sys
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from unlaplace._readers.cells import Dialect
from unlaplace._readers.dialects import detect_dialect
from unlaplace._readers.formats import delimited, workbook_cells
from unlaplace._readers.source import COMPOUND, ZIP, Source
from unlaplace._readers.table import Table

NAME = "workbook"
MOST_UNPACKED_BYTES = 200_000_000
_MOST_ATTEMPTS = 4  # each of which may die of one sheet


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


def _from_child(data: bytes, size: int, first: int) -> list[Any]:
    """The answers that another process gave, from this sheet on, until it ended or died."""
    spec = importlib.util.find_spec("python_calamine")
    folder = Path(spec.origin).parents[1] if spec and spec.origin else ""
    command = [
        sys.executable,
        "-P",
        workbook_cells.__file__,
        str(2**27 + 30 * size),
        str(first),
        str(folder),
    ]
    try:
        child: Any = subprocess.run(
            command, input=data, capture_output=True, timeout=10 + size / 10**6, check=False
        )
    except subprocess.TimeoutExpired as stopped:
        child = stopped
    except OSError as error:
        raise ValueError(f"cannot start Python to read the workbook: {error}") from None
    parts = (child.stdout or b"").decode(errors="replace").split(workbook_cells.MARK)
    if len(parts) == 1:
        said = (child.stderr or b"").decode(errors="replace").strip().rpartition("\n")[2]
        raise ValueError(
            f"the process that reads workbooks did not start: {said or sys.executable}"
        )
    return [json.loads(part.partition("\n")[0]) for part in parts[2:] if "\n" in part]


def sheets_in(data: bytes) -> list[Any]:
    """Each one's name, whether it is hidden, and its lines, or None if it cannot be read.

    They are read in another process, since a damaged file can make calamine abort or take all
    memory. A frozen program has no Python to start, and takes that risk.
    """
    if (size := _unpacked_size(data)) > MOST_UNPACKED_BYTES:
        raise ValueError(
            f"the workbook is too large: it unpacks to {size // 10**6} MB, "
            f"and the limit is {MOST_UNPACKED_BYTES // 10**6} MB"
        )
    frozen = (
        getattr(sys, "frozen", False)
        or not sys.executable
        or not Path(workbook_cells.__file__).is_file()
    )
    found: list[Any] = []
    for _ in range(_MOST_ATTEMPTS):
        answers = (
            list(workbook_cells.answers(data, len(found)))
            if frozen
            else _from_child(data, size, len(found))
        )
        sheets, *lines = answers or ["it is damaged, or has too many cells"]
        if isinstance(sheets, str):
            raise ValueError(f"cannot read this as a workbook: {sheets}")
        if len(found := [*found, *lines, None][: len(sheets)]) == len(sheets):
            break
    if sheets and all(lines is None for lines in found):
        raise ValueError("cannot read this as a workbook: it is damaged, or has too many cells")
    return [[*sheet, lines] for sheet, lines in itertools.zip_longest(sheets, found)]


def dialect_of(lines: list[str], bare: bool) -> Dialect:
    """Numbers kept as text may have decimal commas, or whole rows may sit in one cell."""
    dialect = detect_dialect(lines, bare)
    in_cells = dialect.delimiter == " " and any("\t" in line for line in lines)
    return Dialect("\t", dialect.decimal) if in_cells else dialect


def _tables(name: str, lines: list[str] | None, bare: bool) -> list[Table]:
    try:
        if lines is None:
            raise ValueError("it is damaged, or its cells lie too far apart")
        return delimited.tables_in(lines, dialect_of(lines, bare), f"sheet {name!r}, row", bare)
    except ValueError as error:
        return [Table(np.empty((0, 0)), [], [], error=str(error))]


def read(source: Source) -> list[Table]:
    tables = []
    for name, hidden, lines in sorted(sheets_in(source.data), key=lambda sheet: sheet[1]):
        for i, table in enumerate(parts := _tables(name, lines, source.bare), 1):
            table.name, table.skipped = name + f", part {i}" * (len(parts) > 1), "hidden" * hidden
        tables += parts
    return tables

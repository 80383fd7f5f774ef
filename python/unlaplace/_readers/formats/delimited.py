"""Any text with tables of numbers in it."""

import functools
import re

import numpy as np

from unlaplace._readers import blocks, header, text
from unlaplace._readers.cells import Dialect, is_blank
from unlaplace._readers.dialects import detect_dialect, sample
from unlaplace._readers.source import Source
from unlaplace._readers.table import Table

NAME = "delimited text"
_REAL = r"\d{1,30}(?:\.\d{0,30})?(?:[eE][-+]?\d{1,3})?"
_COMPLEX = re.compile(rf"\(?(?<![\w.])([-+]?{_REAL}) ?([-+] ?{_REAL})[ij]\b\)?")
_FEWEST_ROWS = 3  # fewer, beside a real table, are part of a header or a footer


def _part(match: re.Match[str], with_imaginary: int) -> str:
    return repr(float(match[1]) + with_imaginary * float(match[2].replace(" ", "")))


def matches(source: Source) -> bool:
    return True


def read(source: Source) -> list[Table]:
    lines = blocks.join_quoted(source.lines)
    if not any(_COMPLEX.search(lines[i]) for i in sample(len(lines))):
        return tables_in(lines, detect_dialect(lines, source.bare), "line", source.bare)
    # Read once with the real parts, and once with the sums of both parts.
    real, both = (
        [_COMPLEX.sub(functools.partial(_part, with_imaginary=k), line) for line in lines]
        for k in (0, 1)
    )
    dialect = detect_dialect(real, source.bare)
    tables, sums = (tables_in(own, dialect, "line", source.bare) for own in (real, both))
    for table, other in zip(tables, sums, strict=True):
        if other.values.shape != table.values.shape:
            raise ValueError("the real and the imaginary parts do not make the same table")
        table.values = table.values + 1j * np.nan_to_num(other.values - table.values)
    return tables


def _title(lines: list[str], table: Table, first_number: int) -> str:
    """The line above the header, or else the header."""
    above = [line for line in lines[: table.places[0] - first_number] if not is_blank(line)]
    plain = [line for line in above[-3:] if not header.entries([line]) and "[step]" not in line]
    return " ".join(plain[0].strip('#%" \t,;').split())[:60] if plain else ""


def tables_in(lines: list[str], dialect: Dialect, word: str, bare: bool) -> list[Table]:
    parts = blocks.split(lines, dialect)
    tables = []
    metadata: dict[str, str] = {}
    for part in parts:
        table = Table.attempt("", text.parse, lines[part], part.start + 1, dialect, word, bare)
        if len(parts) > 1 and table.values.size:
            table.name = _title(lines[part], table, part.start + 1)
        own = table.metadata if table.values.size else header.entries(lines[part][:200])
        table.metadata = metadata = metadata | own
        digits = sum(any(map(str.isdigit, line)) for line in lines[part][:50])
        tables.append(
            (table, len(table.values) if table.values.size else digits * bool(table.error))
        )
    real = [table for table, rows in tables if rows >= _FEWEST_ROWS]
    if not real:
        return [max(tables, key=lambda pair: pair[1])[0]]
    small = [
        t.describe_rows(slice(None)) for t, rows in tables if rows < _FEWEST_ROWS and t.values.size
    ]
    for table in real if small else ():
        table.notes.append(
            f"ignored the numbers on {', '.join(small[:5])}, which are too few to be data"
        )
    return real

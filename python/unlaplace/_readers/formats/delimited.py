"""Any text with tables of numbers in it."""

from unlaplace._readers import blocks, header, text
from unlaplace._readers.cells import Dialect, is_blank
from unlaplace._readers.dialects import detect_dialect
from unlaplace._readers.source import Source
from unlaplace._readers.table import Table, few

NAME = "delimited text"
_FEWEST_ROWS = 3  # fewer, beside a real table, are part of a header or a footer


def matches(source: Source) -> bool:
    return True


def read(source: Source) -> list[Table]:
    lines = blocks.join_quoted(source.lines)
    return tables_in(lines, detect_dialect(lines, source.bare), "line", source.bare)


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
        table.notes.append(f"ignored the numbers on {few(small, 5)}, which are too few to be data")
    return real

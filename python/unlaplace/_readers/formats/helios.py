"""Helios .hrd: a row of parameters, with the echo time in s and the count; then the two parts."""

from unlaplace._readers import text
from unlaplace._readers.cells import is_blank, stated
from unlaplace._readers.source import Source
from unlaplace._readers.table import Table

NAME = "Helios"


def matches(source: Source) -> bool:
    rows = [line.split() for line in source.lines[:9] if not is_blank(line)]
    if len(rows) != 3 or len(rows[0]) < 10:
        return False
    return 0 < stated(rows[0][1]) < 0.1 and stated(rows[0][2]) == len(rows[1]) >= 10


def read(source: Source) -> list[Table]:
    first = source.lines.index(next(filter(str.strip, source.lines))) + 1
    parts = text.parse(source.lines[first:], first + 1)
    parts.require_clean()
    if len(parts.values) != 2:
        raise ValueError("a Helios file needs a row of real and a row of imaginary parts")
    spacing = stated(source.first_line.split()[1])
    return [Table.of_echoes(parts.values[0] + 1j * parts.values[1], spacing, "s")]

"""Oxford GeoSpec text: sections of `key=value`, then [Data] with X in ms, Y, Real, Imaginary."""

from unlaplace._readers import header, text
from unlaplace._readers.source import Source
from unlaplace._readers.table import Table

NAME = "Oxford GeoSpec"
_KINDS = {"3": "decay", "7": "inversion"}


def matches(source: Source) -> bool:
    return source.first_line.startswith("[GITData]")


def read(source: Source) -> list[Table]:
    marks = [i for i, line in enumerate(source.lines) if line.strip().startswith("[Data]")]
    if not marks:
        raise ValueError("this GeoSpec file has no [Data] section")
    start = marks[0] + 1
    metadata = header.entries([line for line in source.lines[:start] if not line.startswith(";")])
    if (test := metadata.get("TestType")) not in _KINDS:
        raise ValueError(f"GeoSpec's TestType {test} is not supported, only 3 (T2) and 7 (T1)")
    table = text.parse(source.lines[start:], start + 1)
    if not {"X", "Real", "Imaginary"} <= set(table.names):
        raise ValueError("the [Data] section must have the columns X, Real and Imaginary")
    table.axis, table.imaginary = table.names.index("X"), table.names.index("Imaginary")
    table.signals, table.units[table.axis] = [table.names.index("Real")], "ms"
    table.kind, table.metadata = _KINDS[test], metadata
    stated = metadata.get("Dimensions", "").partition(",")[0]
    if stated.isdecimal() and int(stated) != len(table.values):
        table.notes.append(f"the header announces {stated} rows, but there are {len(table.values)}")
    return [table]

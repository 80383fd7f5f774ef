"""NMR-MOUSE: one decay on each line of data2D.dat, and the axis in ms in T2Axis.dat beside it."""

from unlaplace._readers import matrix, text
from unlaplace._readers.source import Source
from unlaplace._readers.table import Table

NAME = "NMR-MOUSE"
DATA, _AXIS = "data2D.dat", "T2Axis.dat"


def matches(source: Source) -> bool:
    return source.path.name == DATA and not source.bare and source.path.with_name(_AXIS).is_file()


def read(source: Source) -> list[Table]:
    times = text.parse(Source(source.path.with_name(_AXIS)).lines, word=f"{_AXIS}, line", bare=True)
    table = matrix.with_axis(text.parse(source.lines), matrix.axis_of(times, _AXIS))
    table.kind = "decay"
    table.notes.append(f"took the axis from {_AXIS}")
    return [table]

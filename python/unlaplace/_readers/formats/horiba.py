"""Horiba DataStation and EzTime text: the time per channel, then the columns Chan and Data."""

import re

from unlaplace._models.units import SECONDS, plain_unit
from unlaplace._readers import text
from unlaplace._readers.cells import stated
from unlaplace._readers.source import Source
from unlaplace._readers.table import Table

NAME = "Horiba"
_CALIBRATION = re.compile(r"Time calibration\s*:\s*([-+.,\dEe]*)\s*(.*?)(/ch)?\s*$")


def _calibration(source: Source) -> re.Match[str] | None:
    return next(filter(None, (_CALIBRATION.match(line[:200]) for line in source.lines[:40])), None)


def matches(source: Source) -> bool:
    return _calibration(source) is not None


def read(source: Source) -> list[Table]:
    match = _calibration(source)
    step = stated(match and match[1])
    if not match or not step > 0 or (unit := plain_unit(match[2])) not in SECONDS:
        raise ValueError("its time calibration is not a time per channel")
    table = text.parse(source.lines)
    if not table.names[0].startswith("Chan"):
        raise ValueError("the first column of this Horiba file is not 'Chan'")
    table.values[:, 0] *= step
    table.names[0], table.units[0], table.axis, table.kind = "time", unit, 0, "decay"
    return [table]

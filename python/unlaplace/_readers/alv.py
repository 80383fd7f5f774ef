"""ALV correlators' .ASC: a header, then "Correlation" with the lag in ms and g2 - 1 by channel.

The block "StandardDeviation" is not used: it can be ten times the real scatter.
"""

import math
import re

import numpy as np

from unlaplace._models.optics import Optics
from unlaplace._readers import header, text
from unlaplace._readers.cells import Dialect
from unlaplace._readers.measurement import Table
from unlaplace._readers.source import Source

_CONDITIONS = {
    "wavelength": "Wavelength",
    "viscosity": "Viscosity",
    "temperature": "Temperature",
    "refractive_index": "Refractive",
}


def matches(source: Source) -> bool:
    return source.first_line.startswith("ALV-") and any(map(_opens_block, source.lines))


def _opens_block(line: str) -> bool:
    return line.strip(' \t"').startswith("Correlation")


def _values(metadata: dict[str, str], start: str) -> list[float]:
    number = Dialect(" ", ".").number
    return [
        number(value.replace(",", ".")) for key, value in metadata.items() if key.startswith(start)
    ]


def read(source: Source) -> Table:
    lines = source.lines
    start = 1 + next(i for i, line in enumerate(lines) if _opens_block(line))
    title = re.compile(r'\s*("[A-Z]|Monitor Diode)')
    stop = next((i for i in range(start, len(lines)) if title.match(lines[i])), len(lines))
    block, metadata = text.parse(lines[start:stop], start + 1), header.entries(lines[:start])
    if block.faults:
        raise ValueError(next(iter(block.faults.values())))

    channels = block.values[:, 1:]
    angles = _values(metadata, "Angle") or [math.nan]
    if len(angles) not in (1, channels.shape[1]):
        raise ValueError(f"the header has {len(angles)} angles for {channels.shape[1]} channels")
    live = channels.any(axis=0)
    if not live.any():
        raise ValueError("every correlation channel is empty")
    distinct, group = np.unique(np.broadcast_to(angles, live.shape)[live], return_inverse=True)
    means = [channels[:, live][:, group == i].mean(axis=1) for i in range(len(distinct))]

    names = ["lag time", *(f"{angle:g} deg" for angle in distinct)]
    table = Table(np.column_stack([block.values[:, 0], *means]), names, ["ms"] + [""] * len(means))
    table.kind, table.axis, table.signals = "dls", 0, list(range(1, len(names)))
    table.metadata, table.notes = metadata, block.notes
    conditions = {name: [*_values(metadata, key), math.nan][0] for name, key in _CONDITIONS.items()}
    duration = [*_values(metadata, "Duration"), math.nan][0]
    if all(value > 0 for value in (*conditions.values(), *distinct)):
        table.optics = Optics(
            angle=np.r_[math.nan, distinct],
            **conditions,
            duration=duration if duration > 0 else None,
        )
    return table

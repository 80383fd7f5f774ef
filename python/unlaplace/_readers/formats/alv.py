"""ALV correlators' .ASC: a header, then "Correlation" with the lag in ms and g2 - 1 by channel.

The block "StandardDeviation" is not used: it can be ten times the real scatter.
"""

import math
import re

import numpy as np

from unlaplace._readers import conditions, header, text
from unlaplace._readers.cells import stated
from unlaplace._readers.source import Source
from unlaplace._readers.table import Table

NAME = "ALV"
_NEXT_BLOCK = re.compile(r'\s*("(?!Lag)[A-Z]|Monitor Diode)')


def matches(source: Source) -> bool:
    return source.first_line.startswith("ALV-")


def _crossed(mode: str) -> list[bool]:
    """For each channel. "A-CH0+1  C-CH0/1+1/0" is two autocorrelations and two cross ones."""
    groups = re.findall(r"\b([AC])-CH([\d/+]+)", mode)
    return [letter == "C" for letter, channels in groups for _ in channels.split("+")]


def _by_angle(block: Table, angles: list[float], mode: str) -> tuple[Table, list[float]]:
    channels = block.values[:, 1:]
    if len(angles) not in (1, channels.shape[1]):
        raise ValueError(f"the header has {len(angles)} angles for {channels.shape[1]} channels")
    taken, crossed, notes = np.atleast_1d(channels.any(axis=0)), _crossed(mode), block.notes
    if any(crossed) and not all(crossed):
        if len(crossed) > len(taken):
            raise ValueError(f"the mode {mode!r} has more channels than the file's {len(taken)}")
        cross = taken & np.array(crossed + [False] * (len(taken) - len(crossed)))
        taken = cross if cross.any() else taken
        notes.append(
            "took the cross-correlations, and left the autocorrelations with their afterpulses"
            if cross.any()
            else "took the autocorrelations, since the cross-correlations are empty"
        )
    if not taken.any():
        raise ValueError("every correlation channel that could be used is empty")
    distinct, group = np.unique(np.broadcast_to(angles, taken.shape)[taken], return_inverse=True)
    means = [channels[:, taken][:, group == i].mean(axis=1) for i in range(len(distinct))]
    names = [f"{angle:g} deg" if angle > 0 else "g2 - 1" for angle in distinct]
    table = Table(
        np.column_stack([block.values[:, 0], *means]), ["", *names], [""] * (1 + len(names))
    )
    table.signals, table.notes = list(range(1, 1 + len(names))), notes
    return table, [math.nan, *distinct]


def read(source: Source) -> list[Table]:
    lines = source.lines
    starts = [i + 1 for i, line in enumerate(lines) if line.strip(' \t"').startswith("Correlation")]
    if not starts:
        raise ValueError('this ALV file has no block "Correlation"')
    start = starts[0]
    stop = next((i for i in range(start, len(lines)) if _NEXT_BLOCK.match(lines[i])), len(lines))
    table, metadata = text.parse(lines[start:stop], start + 1), header.entries(lines[:start])
    table.require_clean()
    angles = [stated(v) for key, v in metadata.items() if key.startswith("Angle")]
    angles = [angle if angle > 0 else math.nan for angle in angles] or [math.nan]

    if "Multi" in lines[start - 1]:  # the average, and then each run
        runs = max(len(table.names) - 2, 1)
        duration = conditions.from_entries(metadata)[0].get("duration", math.nan)
        table.names = [" ".join(name.split()) for name in table.names]
        table.signals = [1]
        table.conditions = {
            "angle": angles[0],
            "duration": [duration, runs * duration] + [duration] * runs,
        }
        table.notes.append(f"took the average of {runs} runs; choose runs with --y")
    else:
        table, by_column = _by_angle(table, angles, metadata.get("Mode", ""))
        table.conditions = {"angle": by_column}
    table.names[0], table.units[0] = "lag time", "ms"
    table.kind, table.axis, table.metadata = "dls", 0, metadata
    return [table]

"""Finds, in another file or the same, the instrument response that belongs to a signal."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from unlaplace._readers.measurement import Measurement
from unlaplace._readers.reading import Reading
from unlaplace._readers.selection import listed, title


def _is_signal(found: Measurement, signal: Measurement) -> bool:
    size = signal.y.size  # 0 for an image that is yet to be read
    return size > 0 and found.y.ndim == 1 and np.array_equal(found.y[:size], signal.y)


def _chosen(reading: Reading, signal: Measurement, wanted: str | None) -> Measurement:
    """The table that is wanted, or that of the signal's detector, or the file's first choice."""
    tables = reading.tables
    same_detector = [
        number
        for number, table in enumerate(tables, 1)
        if table.photons and table.detector and table.detector == signal._detector
    ]
    choices: list[str | int | None] = [*same_detector, None] if wanted is None else [wanted]
    for choice in choices:
        found = reading.measurement(choice, None, None, None, None)
        if not _is_signal(found, signal):
            break
    else:
        hint = f"; choose among {listed(tables, tables)} with --response-table"
        raise ValueError("the response is the signal itself" + hint * (len(tables) > 1))
    notes = []
    if wanted is None and len(tables) > 1 and reading.chosen:
        notes.append(
            f"took table {title(tables, reading.chosen)} as the response; "
            "choose with --response-table"
        )
    return replace(found, notes=tuple(notes))


def read_response(
    path: Path, signal: Measurement, table: str | None, step: float | None
) -> Measurement:
    """`step` serves a file that has no axis. The only note is on which table was taken."""
    failures = []
    for own_step in dict.fromkeys([None, step]):
        try:
            return _chosen(Reading(path, step=own_step), signal, table)
        except ValueError as error:
            failures.append(error)
    raise ValueError(f"--response {path}: {failures[-1]}")

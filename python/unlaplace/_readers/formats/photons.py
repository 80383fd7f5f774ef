"""Photon counters' binary files: Becker & Hickl's .sdt, and PicoQuant's .phu and .ptu.

Each block or detector is a table, whose signal is the sum of its pixels.
"""

import functools
import logging
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from unlaplace._readers.source import Source
from unlaplace._readers.table import Table
from unlaplace._support.errors import TooLargeError
from unlaplace._support.machine import require_memory
from unlaplace._support.optional import needed

NAME = "photon counts"
_NS = 1e9

Histograms = Iterator[tuple[str, Any, float, float, Any]]
"""A name, the counts with the channels last, their width in s, the laser's rate in Hz or 0,
and what gives the pixels if the counts are their sum."""


def matches(source: Source) -> bool:
    return source.photons is not None


def _sdt(library: Any, path: Path) -> Histograms:
    file = library.SdtFile(path)
    for i, (counts, times) in enumerate(zip(file.data, file.times, strict=True)):
        info = file.measure_info[int(file.block_headers[i].meas_desc_block_no)]
        rate = np.ravel(info.StopInfo.max_sync_rate)[0] if "StopInfo" in info.dtype.names else 0
        yield f"block {i + 1}", counts, times[1] - times[0], rate, None


def _phu(library: Any, path: Path) -> Histograms:
    with library.PhuFile(path) as file:
        steps = file.tags["HistResDscr_MDescResolution"]
        rates = file.tags.get("HistResDscr_SyncRate", [0] * len(steps))
        for i, counts in enumerate(file.histograms()):
            yield f"curve {i + 1}", counts, steps[i], rates[i], None


def _ptu(library: Any, path: Path) -> Histograms:
    with library.PtuFile(path) as file:
        if not file.is_t3:
            raise ValueError("it was taken in T2 mode, which has no times after the pulse")
        for i, counts in enumerate(file.decode_histogram()):
            image = functools.partial(_ptu_image, library, path, i) if file.is_image else None
            yield f"detector {i + 1}", counts, file.tcspc_resolution, file.syncrate, image


def _ptu_image(library: Any, path: Path, detector: int) -> Any:
    """With its frames summed."""
    with library.PtuFile(path) as file:
        require_memory(4 * math.prod(file.shape[1:]), "the image")
        return file.decode_image(frame=-1, dtype="u4")[0, :, :, detector]


def _table(name: str, counts: Any, step: float, rate: float, image: Any) -> Table:
    counts = np.squeeze(counts)
    summed = counts.reshape(-1, counts.shape[-1]).sum(axis=0, dtype=float)
    period = _NS / float(rate) if rate > 0 and math.isfinite(rate) else None
    time = _NS * float(step) * np.arange(len(summed))
    # A histogram may have far more channels than a period fills.
    end = len(summed) if period is None else np.searchsorted(time, period)
    end = max(end, 1 + np.flatnonzero(summed).max(initial=0))
    table = Table.of_curves([(name, time[:end], summed[:end])], "ns", "decay")
    table.name, table.period, table.photons = name, period, summed.sum()
    table.image = (lambda: counts) if counts.ndim > 1 else image
    if table.image:
        table.notes.append("summed all pixels; --bin N solves the image")
    return table


def read(source: Source) -> list[Table]:
    name = "sdtfile" if source.photons == "sdt" else "ptufile"
    library = needed(name, "photons", f"a .{source.photons} file")
    if not source.path.is_file():
        raise ValueError(f"a .{source.photons} file cannot be read from a pipe")
    histograms = {"sdt": _sdt, "phu": _phu, "ptu": _ptu}[source.photons or ""]
    complaints: list[str] = []

    def note(record: logging.LogRecord) -> bool:
        complaints.append(f"{name} says: {record.getMessage()}")
        return False

    logging.getLogger(name).addFilter(note)
    try:
        tables = [_table(*found) for found in histograms(library, source.path)]
    except TooLargeError:
        raise
    except Exception as error:  # a damaged file may raise any kind
        raise ValueError(f"this .{source.photons} file cannot be read: {error}") from None
    finally:
        logging.getLogger(name).removeFilter(note)
    if not any(table.photons for table in tables):
        raise ValueError("the file holds no photons")
    for table in tables:
        table.notes += complaints[:3]
    return tables

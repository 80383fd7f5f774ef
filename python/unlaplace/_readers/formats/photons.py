"""Photon counters' binary files: Becker & Hickl's .sdt, and PicoQuant's .phu and .ptu.

Each block or detector is a table, whose signal is the sum of its pixels.
"""

import functools
import logging
import math
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from unlaplace._readers.source import Source
from unlaplace._readers.table import Detector, Table
from unlaplace._support.errors import TooLargeError
from unlaplace._support.machine import require_memory
from unlaplace._support.optional import needed

NAME = "photon counts"
SUMMED = "summed all pixels; --bin N solves the image"
_NS = 1e9
# What else a block of an .sdt file may hold, by sdtfile's names.
_NO_DECAYS = {
    "MCS_BLOCK": "an intensity trace (MCS)",
    "MCSTA_BLOCK": "a triggered intensity trace (MCS)",
    "IMG_MCS_BLOCK": "an image of intensity traces (MCS)",
    "FCS_BLOCK": "a correlation curve (FCS)",
    "FIDA_BLOCK": "a histogram of intensities (FIDA)",
    "FILDA_BLOCK": "a histogram of lifetimes (FILDA)",
    "MOM_BLOCK": "a list of moments",
    "IMG_INT_BLOCK": "an image of intensities",
    "IMG_LIFE_BLOCK": "an image of lifetimes",
}


def matches(source: Source) -> bool:
    return source.photons is not None


def _table(name: str, counts: Any, step: float, rate: float, detector: Detector | None) -> Table:
    """The channels are last in `counts`, and `step` s wide. The laser's `rate` is in Hz, or 0."""
    counts = np.squeeze(counts)
    summed = counts.reshape(-1, counts.shape[-1]).sum(axis=0, dtype=float)
    period = _NS / float(rate) if rate > 0 and math.isfinite(rate) else None
    time = _NS * float(step) * np.arange(len(summed))
    # A histogram may have far more channels than a period fills.
    end = len(summed) if period is None else np.searchsorted(time, period)
    end = max(end, 1 + np.flatnonzero(summed).max(initial=0))
    table = Table.of_curves([(name, time[:end], summed[:end])], "ns", "decay")
    table.name, table.period, table.photons = name, period, summed.sum()
    table.detector = detector
    if counts.ndim > 1:
        table.image = lambda: counts
    if not table.photons:
        table.skipped = "no photons"
        table.notes.append(f"{name} holds no photons")
    return table


def _by_detector(counts: Any, info: Any, contents: str) -> Any:
    """A block's counts, with its routing channels on the first axis."""

    def size(*names: str) -> int:
        return math.prod(int(info[name]) if name in info.dtype.names else 0 for name in names)

    # sdtfile tries the size of a scan first, which an image's description has from earlier use.
    pixels = size("image_rx", "image_ry", "image_y", "image_x")
    if contents == "IMG_BLOCK" and math.prod(counts.shape[:-1]) == pixels:
        return counts.reshape(-1, size("image_y"), size("image_x"), counts.shape[-1])
    if counts.ndim > 3:
        return counts.reshape(-1, *counts.shape[-3:])
    routing = size("ncx", "ncy"), size("scan_rx", "scan_ry"), size("image_rx", "image_ry")
    return counts if counts.ndim == 2 and len(counts) in routing else counts[None]


def _sdt(library: Any, path: Path) -> Iterator[Table]:
    file = library.SdtFile(path)
    decays: Counter[str] = Counter()  # so far, of each module
    blocks = zip(file.block_headers, file.data, file.times, strict=True)
    for block, (header, counts, times) in enumerate(blocks, 1):
        contents = library.BlockType(header.block_type).contents
        if other := _NO_DECAYS.get(contents):
            error = f"it is {other}, and no decay"
            yield Table(np.empty((0, 0)), [], [], f"block {block}", skipped=other, error=error)
            continue
        info = file.measure_info[int(header.meas_desc_block_no)]
        rate = info.StopInfo.max_sync_rate if "StopInfo" in info.dtype.names else 0
        module, routed = str(info.mod_ser_no), _by_detector(counts, info, contents)
        for number, own in enumerate(routed, 1):
            name = f"block {block}" + f", detector {number}" * (len(routed) > 1)
            decays[module] += 1
            yield _table(name, own, times[1] - times[0], rate, (module, decays[module]))


def _phu(library: Any, path: Path) -> Iterator[Table]:
    with library.PhuFile(path) as file:
        steps = file.tags["HistResDscr_MDescResolution"]
        rates = file.tags.get("HistResDscr_SyncRate", [0] * len(steps))
        for i, counts in enumerate(file.histograms()):
            yield _table(f"curve {i + 1}", counts, steps[i], rates[i], None)


def _ptu(library: Any, path: Path) -> Iterator[Table]:
    with library.PtuFile(path) as file:
        if not file.is_t3:
            raise ValueError("it was taken in T2 mode, which has no times after the pulse")
        # ptufile counts from the first detector that has photons.
        unused = min(file.active_channels, default=0)
        histograms = np.pad(file.decode_histogram(), [(unused, 0), (0, 0)])
        for i, counts in enumerate(histograms):
            name, detector = f"detector {i + 1}", ("", i + 1)
            table = _table(name, counts, file.tcspc_resolution, file.syncrate, detector)
            if file.is_image and table.photons:
                table.image = functools.partial(_ptu_image, library, path, i - unused)
            yield table


def _ptu_image(library: Any, path: Path, channel: int) -> Any:
    """With its frames summed."""
    with library.PtuFile(path) as file:
        require_memory(4 * math.prod(file.shape[1:3]) * file.shape[-1], "the image")
        return file.decode_image(frame=-1, channel=channel, dtype="u4")[0, :, :, 0]


def read(source: Source) -> list[Table]:
    name = "sdtfile" if source.photons == "sdt" else "ptufile"
    library = needed(name, "photons", f"a .{source.photons} file")
    if not source.path.is_file():
        raise ValueError(f"a .{source.photons} file cannot be read from a pipe")
    tables_of = {"sdt": _sdt, "phu": _phu, "ptu": _ptu}[source.photons or ""]
    complaints: list[str] = []

    def note(record: logging.LogRecord) -> bool:
        complaints.append(f"{name} says: {record.getMessage()}")
        return False

    logging.getLogger(name).addFilter(note)
    try:
        tables = list(tables_of(library, source.path))
    except TooLargeError:
        raise
    except Exception as error:  # a damaged file may raise any kind
        raise ValueError(f"this .{source.photons} file cannot be read: {error}") from None
    finally:
        logging.getLogger(name).removeFilter(note)
    if not any(table.photons for table in tables):
        others = sorted({table.skipped for table in tables if table.error})
        what = f"no decay, but only {' and '.join(others)}" if others else "no photons"
        raise ValueError(f"the file holds {what}")
    for table in tables:
        table.notes += [SUMMED] * bool(table.image) + complaints[:3]
    return tables

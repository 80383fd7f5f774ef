"""Magritek Prospa and Spinsolve .1d: binary, with `acqu.par` beside it.

Little-endian: 12 bytes of signature, a type, four sizes, the axis if there is one, and the samples.
"""

import re
import struct

import numpy as np

from unlaplace._readers import header
from unlaplace._readers.cells import Dialect
from unlaplace._readers.source import PROSPA, Source
from unlaplace._readers.table import Table

NAME = "Prospa .1d"
_HEADER = struct.Struct("<12s5i")
# Whether there is an axis, and a sample's type.
_TYPES = {500: (False, "<f4"), 501: (False, "<c8"), 503: (True, "<f4"), 504: (True, "<c8")}


def matches(source: Source) -> bool:
    return source.data.startswith(PROSPA)


def parameters(source: Source) -> dict[str, str]:
    beside = source.beside("acqu.par")
    return header.entries(beside.lines) if beside else {}


def _kernel(experiment: str) -> str | None:
    if re.search(r"pgs|diff", name := experiment.casefold()):
        raise ValueError(
            f"the axis of the experiment {experiment!r} is a gradient strength; "
            "DiffusionPlot.1d has b"
        )
    if "t1" in name and "rho" not in name:
        return "saturation" if re.search(r"sat|sr", name) else "inversion"
    if name and not re.search(r"t2|cpmg|rho", name):
        raise ValueError(f"the experiment {experiment!r} is not one of relaxation")
    return "decay" if name else None


def _unit(x: np.ndarray, entries: dict[str, str], kind: str | None) -> str:
    """The file has none, but the parameters have the same times in a known one."""
    number = Dialect(" ", ".").number
    if kind in ("inversion", "saturation"):
        found, stated = x.max(), number(entries.get("maxTau", entries.get("maxDelay", "")))
    else:
        found, stated = np.median(np.diff(x)), number(entries.get("echoTime", "")) / 1e3
    units = {"s": 1e-3, "ms": 1, "us": 1e3}
    return next((u for u in units if stated and abs(found / stated / units[u] - 1) < 0.2), "")


def read(source: Source) -> list[Table]:
    if len(source.data) < _HEADER.size:
        raise ValueError("this Prospa file ends within its header")
    signature, code, count, *others = _HEADER.unpack_from(source.data)
    if signature[8:] != b"1.1V" or code not in _TYPES:
        raise ValueError(f"Prospa's version {signature[:7:-1]!r} with type {code} is not supported")
    if count < 2 or others != [1, 1, 1]:
        raise ValueError(
            f"this Prospa file has the sizes {[count, *others]}, not those of one curve"
        )
    has_axis, sample = _TYPES[code]
    start = _HEADER.size + 4 * count * has_axis
    if (size := start + count * np.dtype(sample).itemsize) != len(source.data):
        raise ValueError(f"its header asks for {size} bytes, but the file has {len(source.data)}")

    entries = parameters(source)
    is_b = has_axis and source.path.name.casefold().startswith("diffusionplot")
    kind = "diffusion" if is_b else _kernel(entries.get("experiment", ""))
    y = np.frombuffer(source.data, sample, count, start)
    x = np.frombuffer(source.data, "<f4", count * has_axis, _HEADER.size)
    if not (np.isfinite(x).all() and np.isfinite(y).all()):
        raise ValueError("this Prospa file holds NaN or infinity")
    spacing = Dialect(" ", ".").number(entries.get("echoTime", "")) / 1e3
    if has_axis:
        table = Table.of_curves(
            [("signal", x, y)], "" if is_b else _unit(x.astype(float), entries, kind), kind
        )
    elif source.bare:
        table = Table(y[:, None].astype(np.result_type(y, float)), ["signal"], [""], kind=kind)
    elif spacing > 0 and kind in ("decay", None):
        table = Table.of_curves([("signal", spacing * np.arange(1, count + 1), y)], "ms", "decay")
    else:
        raise ValueError("it has no axis, and no acqu.par of an echo train beside it; use --axis")
    table.metadata = entries
    return [table]

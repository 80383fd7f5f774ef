"""Magritek Prospa and Spinsolve .1d and .2d: binary, with `acqu.par` beside it.

Little-endian: 12 bytes of signature, a type, four sizes, the axis if there is one, and the samples.
"""

import re
import struct

import numpy as np

from unlaplace._readers import header
from unlaplace._readers.cells import stated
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


def _kernel(experiment: str, has_b: bool) -> str | None:
    if re.search(r"pgs|diff", name := experiment.casefold()):
        if has_b:
            return "diffusion"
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
    if kind == "diffusion":
        return "1e9 s/m^2"
    if kind in ("inversion", "saturation"):
        found, known = x.max(), stated(entries.get("maxTau", entries.get("maxDelay")))
    else:
        found, known = np.median(np.diff(x)), stated(entries.get("echoTime")) / 1e3
    units = {"s": 1e-3, "ms": 1, "us": 1e3}
    return next((u for u in units if known and abs(found / known / units[u] - 1) < 0.2), "")


def _sizes_of(fids: np.ndarray) -> np.ndarray:
    """The mean of each one's first points, before its lines dephase, so that all count alike."""
    strongest = fids[np.abs(fids[:, 0]).argmax()]
    coherent = np.abs(strongest - strongest[0]) <= 0.1 * np.abs(strongest[0])
    return fids[:, : np.cumprod(coherent).sum()].mean(axis=1)


def read(source: Source) -> list[Table]:
    if len(source.data) < _HEADER.size:
        raise ValueError("this Prospa file ends within its header")
    signature, code, count, steps, *others = _HEADER.unpack_from(source.data)
    if signature[8:] != b"1.1V" or code not in _TYPES:
        raise ValueError(f"Prospa's version {signature[:7:-1]!r} with type {code} is not supported")
    if count < 2 or steps < 1 or others != [1, 1]:
        raise ValueError(
            f"this Prospa file has the sizes {[count, steps, *others]}, not those of one curve"
        )
    has_axis, sample = _TYPES[code]
    start = _HEADER.size + 4 * count * has_axis
    if (size := start + count * steps * np.dtype(sample).itemsize) != len(source.data):
        raise ValueError(f"its header asks for {size} bytes, but the file has {len(source.data)}")

    entries = parameters(source)
    y = np.frombuffer(source.data, sample, count * steps, start)
    x = np.frombuffer(source.data, "<f4", count * has_axis, _HEADER.size)
    if not (np.isfinite(x).all() and np.isfinite(y).all()):
        raise ValueError("this Prospa file holds NaN or infinity")
    y, spacing = y.astype(np.result_type(y, float)), stated(entries.get("echoTime")) / 1e3
    if steps > 1:  # an FID for each step, and any axis is the FIDs'
        y, has_axis = _sizes_of(y.reshape(steps, count)), False
        spacing = stated(entries.get("techo")) * stated(entries.get("echoesperstep")) / 1e3
    is_b = has_axis and source.path.name.casefold().startswith("diffusionplot")
    experiment = "diffusion" if is_b else entries.get("experiment", "")
    kind = _kernel(experiment, is_b or (source.bare and not has_axis))
    if has_axis:
        table = Table.of_curves([("signal", x, y)], _unit(x.astype(float), entries, kind), kind)
    elif source.bare:
        table = Table(y[:, None], ["signal"], [""], kind=kind)
    elif spacing > 0 and kind in ("decay", None):
        table = Table.of_echoes(y, spacing, "ms")
    else:
        raise ValueError(
            "it has no axis, and no acqu.par of an echo train beside it; use --axis or --step"
        )
    if steps > 1:
        apart = f", {spacing:g} ms apart (techo x echoesperstep)" * (not source.bare)
        table.notes.append(f"took the start of each of the {steps} FIDs as a sample{apart}")
    table.metadata = entries
    return [table]

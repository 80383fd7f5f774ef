"""Bruker TopSpin's ct1t2.txt: the fitted model, and then a table of delays for each peak."""

import math
import re

import numpy as np

from unlaplace._readers import header
from unlaplace._readers.cells import PLAIN
from unlaplace._readers.quantities import quantity
from unlaplace._readers.source import Source
from unlaplace._readers.table import Table
from unlaplace._support.checks import Floats

NAME = "TopSpin ct1t2"
_MODEL = re.compile(r"\s*(INTENSITY|AREA) fit\s*:(.*)")
_PEAK = re.compile(r"\s*(\d{1,9}) points for ([^,]*)")
_SECONDS = {"n": 1e-9, "u": 1e-6, "m": 1e-3, "s": 1.0, "": 1.0}


def _model(source: Source) -> tuple[str, str] | None:
    """What was measured of each peak, and the formula, which may be on the next line."""
    for i, line in enumerate(source.lines[:20]):
        if match := _MODEL.match(line):
            return match[1], match[2].strip() or " ".join(source.lines[i + 1 : i + 2]).strip()
    return None


def matches(source: Source) -> bool:
    start = source.first_line
    return start.startswith("SIMFIT RESULTS") or (
        start.startswith("Dataset") and bool(_model(source))
    )


def _kernel(model: str) -> str:
    formula = model.replace(" ", "").casefold()
    if re.search(r"diff|grad|gamma", formula):
        raise ValueError("this is a fit of diffusion, whose axis is a gradient strength and not b")
    if re.search(r"inver|i\[0\]\+p\*exp|\(1-2", formula):
        return "inversion"
    if re.search(r"satur|\(1-exp", formula):
        return "saturation"
    if re.search(r"=(i\[0\]|p)\*?exp\(-t/t\w*\)$", formula):
        return "decay"
    raise ValueError(f"TopSpin's model {model[:80]!r} is not one that is known here")


def _curve(lines: list[str], first: int, measured: str) -> tuple[Floats, Floats]:
    wanted = {"expt", "integral" if measured == "AREA" else "intensity"}
    rows, titles = [], None
    for number, line in enumerate(lines, first + 1):
        cells = line.casefold().split()
        if titles is None:
            titles = cells if "tau" in cells and wanted & set(cells) else None
        elif cells and not line.startswith("="):
            row = dict(zip(titles, cells, strict=False))
            delay, unit = quantity(row.get("tau", ""))
            delay *= _SECONDS.get(unit, math.nan)
            value = PLAIN.number(cell := row.get((wanted & set(titles)).pop(), ""))
            unreadable = math.isnan(value) and cell != "eliminated"
            if len(cells) != len(titles) or not delay >= 0 or unreadable:
                raise ValueError(f"line {number} is no row of the table: {line.strip()[:50]!r}")
            rows.append((delay, value))
        elif rows:
            break
    if not rows:
        raise ValueError(f"the peak on line {first + 1} has no table of delays")
    x, y = np.array(rows).T
    return x, y


def read(source: Source) -> list[Table]:
    lines, model = source.lines, _model(source)
    peaks = {i: match for i, line in enumerate(lines) if (match := _PEAK.match(line))}
    if not model or not peaks:
        raise ValueError("this TopSpin file has no line 'INTENSITY fit' or 'AREA fit', or no peak")
    kind, curves, notes = _kernel(model[1]), [], []
    for start, stop in zip(peaks, [*list(peaks)[1:], len(lines)], strict=True):
        (stated, name), (x, y) = peaks[start].groups(), _curve(lines[start:stop], start, model[0])
        curves.append((name.strip(), x, y))
        if len(x) < int(stated):
            notes.append(f"{name} announces {stated} points, but has {len(x)}")
    table = Table.of_curves(curves, "s", kind)
    table.metadata, table.notes = header.entries(lines[: min(peaks)]), notes
    return [table]

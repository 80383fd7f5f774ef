"""What is said of a whole image, as a record for JSON and as text."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from unlaplace._cli.images.solving import STATUSES, Maps
from unlaplace._text.layout import Summary, quantity
from unlaplace._text.summary import common_rows

_NO_NUMBERS = "status", "pooled", "warnings"

Legend = dict[str, dict[str, int]]


def warning_bits(
    codes: dict[str, NDArray[np.bool_]], shape: tuple[int, ...]
) -> tuple[NDArray[Any], Legend]:
    """A map with a bit for each warning that occurs, and its legend."""
    bits = np.zeros(shape, np.min_scalar_type(2 ** len(codes) - 1))
    legend = {}
    for bit, code in enumerate(sorted(codes)):
        bits[codes[code]] += 2**bit
        legend[code] = {"bit": bit, "value": 2**bit, "voxels": int(codes[code].sum())}
    return bits, legend


def quartiles(maps: Maps, voxels: NDArray[np.bool_]) -> Maps:
    """The median, and then the two quartiles, of each number that these voxels have."""
    return {
        name: np.percentile(known, [50, 25, 75])
        for name, values in maps.items()
        if name not in _NO_NUMBERS and not name.endswith(("_lower", "_upper"))
        if len(known := values[voxels & np.isfinite(values)])
    }


def record(
    file: str, unit: str | None, maps: Maps, foreground: NDArray[np.bool_], legend: Legend
) -> dict[str, Any]:
    tally = np.bincount(maps["status"].ravel(), minlength=len(STATUSES))
    solved = maps["status"] == STATUSES.index("ok")
    found = quartiles(maps, solved & foreground)
    return {
        "file": file,
        "shape": solved.shape,
        "unit": unit,
        "status": dict(zip(STATUSES, tally.tolist(), strict=True)),
        "warnings": legend,
        "alone": int((maps["pooled"][solved] == 0).sum()) if "pooled" in maps else None,
        "background": int((solved & ~foreground).sum()),
        "median": {name: three[0] for name, three in found.items()},
        "quartiles": {name: three[1:] for name, three in found.items()},
    }


def text(found: dict[str, Any]) -> str:
    statuses = enumerate(found["status"].items())
    warnings = found["warnings"].items()
    facts = {
        "status (its code)": ", ".join(f"{n} {name} ({code})" for code, (name, n) in statuses if n),
        "warnings (their value)": ", ".join(
            f"{own['voxels']} {code} ({own['value']})" for code, own in warnings
        ),
        "solved by themselves": f"{found['alone']} voxels" * (found["alone"] is not None),
        "background": f"{found['background']} faint voxels, which are in no median"
        * bool(found["background"]),
    }
    facts = {name: words for name, words in facts.items() if words} | {
        name: quantity(value, found["quartiles"][name]) for name, value in found["median"].items()
    }
    size, unit = " x ".join(map(str, found["shape"])), found["unit"]
    title = f"{found['file']}: {size} voxels" + f", axis in {unit}" * bool(unit)
    tables = list(filter(None, [common_rows([found])]))
    return Summary(f"{title}; medians, and quartiles in brackets", facts, tables).text()

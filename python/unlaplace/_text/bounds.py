"""Bounds as a summary and as columns, from their record."""

import math
from typing import Any

import numpy as np

from unlaplace._text.layout import Rows, Summary, formed, number, quantity, under_heads
from unlaplace._text.summary import NUMBERS, Record, fraction_names

BOUNDED = (
    "zero_shear_viscosity", "intensity_mean", "amplitude_mean", "log_mean", "radius_nm", "total",
    "flow", "dashpot", "scatter",
)  # fmt: skip
_APPROXIMATIONS = {
    "noise": "the noise model was chosen from the data",
    "counts": "counts are taken for normal",
    "theta": "the kernel's fitted parameter is linearised",
    "square": "the square is linearised",
    "gains": "the gains are linearised",
}


def _between(ends: Any, unit: str | None = None, form: str = ".4g") -> str:
    """Ends that lie close together get the digits that tell them apart."""
    if form.endswith("g") and 0 < (gap := ends[1] - ends[0]) < ends[1]:
        form = f".{max(int(form[1:-1]), 2 + math.ceil(math.log10(ends[1] / gap)))}g"
    low, high = (formed(end, form) for end in ends)
    after = f" {unit}" if unit else ""
    return f"at least {low}{after}" if math.isinf(ends[1]) else f"{low} to {high}{after}"


def facts(bounds: Record, of_tau: str | None) -> dict[str, str]:
    found = {
        title: _between(bounds[name], of_tau if unit == "{}" else unit, form)
        for name, (title, unit, form) in NUMBERS.items()
        if bounds.get(name) is not None
    }
    for cut, ends in zip(bounds.get("below", ()), bounds.get("fraction", ()), strict=True):
        found[f"share below {number(cut, 6)}"] = _between(ends, form=".1%")
    resolution = bounds["resolution"]
    found["resolution"] = "none" if math.isinf(resolution) else f"{resolution:.2g} decades"
    is_void = "bounds_misfit" in bounds["warning_codes"]
    if "least_peaks" in bounds:
        found["proven peaks"] = "-" if is_void else str(bounds["least_peaks"])
        found["assumed range"] = _between(bounds["tau_range"], of_tau, ".3g")
    proof = "void" if is_void else "approximate" if bounds["approximations"] else "exact"
    return found | {"proof": proof}


def _details(bounds: Record, of_tau: str | None) -> Rows:
    if "peaks" in bounds:
        ranges, unit = bounds["peaks"], of_tau
        if "peak_radii_nm" in bounds:
            ranges, unit = bounds["peak_radii_nm"], "nm"
        head = f"a proven top, under a width of {bounds['peak_width']:g} decades"
        return [[head], *([_between(ends, unit, ".3g")] for ends in ranges)] * bounds["_has_tops"]
    band = bounds["mollified"]
    return [
        ["t", f"the mean of f over {band.width:.2g} decades"],
        *(
            [number(band.x[i]), quantity(band.value[i], (band.lower[i], band.upper[i]))]
            for i in np.linspace(0, len(band.x) - 1, min(len(band.x), 11)).astype(int)
        ),
    ]


def _title(bounds: Record) -> str:
    return f"Bounds that hold together at {100 * bounds['level']:.6g}%, whatever the shape"


def of_bounds(bounds: Record, of_tau: str | None) -> Summary:
    found = facts(bounds, of_tau)
    if found["proof"] == "void":
        found["proof"] += ", since the model misfits"
    elif reasons := [_APPROXIMATIONS[name] for name in bounds["approximations"]]:
        found["proof"] += ": " + "; ".join(reasons)
    return Summary(_title(bounds), found, list(filter(None, [_details(bounds, of_tau)])))


def of_many(named: list[tuple[str, Record]], of_tau: str | None) -> Summary:
    rows = [{"signal": name} | facts(bounds, of_tau) for name, bounds in named]
    return Summary(_title(named[0][1]), {}, [under_heads(rows)])


def band_columns(bounds: Record | None, grid: Any) -> dict[str, Any]:
    """The mollified curve at a result's own points. It has no value at t = 0."""
    columns = np.full((4, len(grid)), np.nan)
    if bounds:
        band = bounds["mollified"]
        columns[:, grid > 0] = band.value, band.lower, band.upper, np.full(len(band.x), band.width)
    names = "mollified", "mollified_lower", "mollified_upper", "mollified_width"
    return dict(zip(names, columns, strict=True))


def number_columns(bounds: Record | None) -> dict[str, Any]:
    if not bounds:
        return {}
    pairs = {name: bounds[name] for name in BOUNDED if bounds.get(name) is not None}
    pairs |= zip(fraction_names(bounds.get("below", ())), bounds.get("fraction", ()), strict=True)
    columns = {
        f"{name}_{word}": end
        for name, ends in pairs.items()
        for word, end in zip(("least", "most"), ends, strict=True)
    }
    return columns | {
        name: bounds[name] for name in ("resolution", "least_peaks") if name in bounds
    }

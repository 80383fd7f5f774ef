"""Results as plain data, one record for each signal: for JSON, tables and summaries."""

import dataclasses
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from unlaplace._text.bounds import band_columns, number_columns
from unlaplace._text.layout import printable
from unlaplace._text.series import series_columns
from unlaplace._text.summary import Record, fraction_names, fractions, tau_unit, typical_noise

_SUMMARY = (
    "status", "kernel", "unit", "log_mean", "log_mean_interval", "total", "total_interval",
    "offset", "radius_nm", "radius_nm_interval", "method", "beta", "noise", "skipped",
    "warnings", "noise_model", "z_average_nm", "z_average_nm_interval", "polydispersity",
    "polydispersity_interval", "amplitude_mean", "amplitude_mean_interval", "intensity_mean",
    "intensity_mean_interval", "shift", "offset_interval", "shift_interval", "scatter",
    "scatter_interval", "reduced_chi2", "zero_shear_viscosity", "zero_shear_viscosity_interval",
    "dashpot", "dashpot_interval", "flow", "flow_interval", "refocusing_angle",
    "refocusing_angle_interval", "z_average_diameter_nm", "z_average_diameter_nm_interval",
    "weighting", "pooled", "inversion_factor", "inversion_factor_interval",
)  # fmt: skip


def plain(value: Any) -> Any:
    """Only what strict JSON has: NaN and infinity become None, and a complex number a pair.

    What is private is left out.
    """
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, complex):
        value = value.real, value.imag
    if dataclasses.is_dataclass(value):
        value = vars(value)
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items() if not key.startswith("_")}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, str):
        return printable(value)
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _shift_laws(entry: Record) -> dict[str, Any]:
    """The columns that carry a master curve's spectrum to other temperatures."""
    if not (reference := entry.get("reference_temperature")):
        return {}
    constants = {name: entry[name] for name in ("wlf_c1", "wlf_c2", "activation_energy")}
    return {"reference_temperature_K": reference} | constants


def discrete_table(entries: Sequence[Record]) -> Iterator[list[Any]]:
    """A row for each component. In rheology each also has the series' other terms and its units."""
    keys = ["file", "label"] * (len(entries) > 1)
    names = list(dict.fromkeys(name for entry in entries for name in entry["discrete"]))
    has_units = len(names) > 2
    laws = _shift_laws(entries[0]) if entries else {}
    yield [*keys, *names, *["tau_unit", "amplitude_unit"] * has_units, *laws]
    for entry in entries:
        columns = np.broadcast_arrays(*(entry["discrete"].get(name, math.nan) for name in names))
        units = [tau_unit(entry), entry["signal_unit"]] * has_units
        for row in np.array(columns, float).T.tolist():
            yield [*(entry[key] for key in keys), *row, *units, *laws.values()]


def result_table(entries: Sequence[Record], is_series: bool = False) -> Iterator[list[Any]]:
    """A row for each time or bin; for a batch, one signal after the other."""
    candidates = ("t", "f") if "f" in entries[0] else ("tau", "radii_nm", "amplitude")
    names = [name for name in (*candidates, "lower", "upper") if entries[0][name] is not None]
    batch = len(entries) > 1
    added = series_columns(entries) if is_series else [{}] * len(entries)
    for entry, own in zip(entries, added, strict=True):
        columns = {name: entry[name] for name in names}
        if "bounds" in entry:
            columns |= band_columns(entry["bounds"], entry[names[0]])
        if entry is entries[0]:
            yield ["label"] * batch + [*columns, *own]
        for row in np.column_stack(list(columns.values())).tolist():
            yield [entry.get("label")] * batch + [*row, *own.values()]


def _shift_columns(part: Any) -> dict[str, Any]:
    columns = {"isotherm": part.label, "temperature_K": part.temperature}
    for name in ("log_shift", "gain"):
        if (ends := getattr(part, f"{name}_interval")) is not None:
            columns |= {
                name: getattr(part, name),
                f"{name}_lower": ends[0],
                f"{name}_upper": ends[1],
            }
    return columns


def master_table(entry: Record) -> Iterator[list[Any]]:
    """A row for each bin, and beside those a row for each isotherm. The shorter ends in blanks."""
    laws, (heads, *bins) = _shift_laws(entry), result_table([entry])
    shifts = [_shift_columns(part) for part in entry["parts"]]
    yield [*heads, *laws, *shifts[0]]
    for row, own in itertools.zip_longest(bins, shifts):
        own = own or dict.fromkeys(shifts[0])
        yield [*(row or [None] * len(heads)), *laws.values(), *own.values()]


def summary_table(entries: Sequence[Record]) -> Iterator[list[Any]]:
    """A row for each signal, and one for each file that failed."""
    names = [
        name
        for name in _SUMMARY
        if name == "warnings" or any(entry.get(name) is not None for entry in entries)
    ]
    heads = [
        [name.replace("interval", end) for end in ("lower", "upper")]
        if "interval" in name
        else [name]
        for name in names
    ]
    cuts = max(([cut for cut, *_ in fractions(entry)] for entry in entries), key=len, default=[])
    ends = [name + end for name in fraction_names(cuts) for end in ("", "_lower", "_upper")]
    bounds = [number_columns(entry.get("bounds")) for entry in entries]
    bounded = list(dict.fromkeys(name for own in bounds for name in own))
    added = series_columns(entries)
    yield [
        "file",
        "label",
        *(head for group in heads for head in group),
        *ends,
        *bounded,
        *added[0],
    ]
    for entry, own, more in zip(entries, bounds, added, strict=True):
        row = [entry["file"], entry.get("label")]
        for name, group in zip(names, heads, strict=True):
            value = typical_noise(entry) if name == "noise" and name in entry else entry.get(name)
            if name == "warnings":
                value = entry.get("error") or "; ".join(entry["warnings"])
            row += [None] * len(group) if value is None else np.atleast_1d(value).tolist()
        for _, share, interval in fractions(entry):
            row += [share, *([None, None] if interval is None else interval)]
        row += [None] * len(ends) * ("error" in entry) + [own.get(name) for name in bounded]
        yield [*row, *more.values()]


def summary_columns(batch: Record) -> dict[str, Any]:
    """The same as columns, from the fields of a batch in memory."""
    count, columns = batch["status"].size, {}
    for name in (name for name in (*_SUMMARY, "warning_codes") if batch.get(name) is not None):
        values = batch[name]
        if name.endswith("interval"):
            for k, end in enumerate(("lower", "upper")):
                columns[name.replace("interval", end)] = values[..., k].ravel()
        elif name.startswith("warning"):
            columns[name] = list(map("; ".join, values.ravel()))
        elif name == "noise" and values.size > count:
            columns[name] = np.median(values, axis=-1).ravel()
        else:
            columns[name] = [values] * count if isinstance(values, str) else values.ravel()
    return columns

"""What a person reads on the terminal."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from unlaplace._cli.output import printable
from unlaplace._cli.records import Record, typical_noise
from unlaplace._models.kernels import KERNELS
from unlaplace._results.peak import Peak, is_doubtful


def aligned(rows: Sequence[Sequence[str]], indent: str = "") -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        indent + printable("  ".join(map(str.ljust, row, widths))).rstrip() for row in rows
    )


def _quantity(value: Any, interval: Any = None, unit: str | None = None, form: str = ".4g") -> str:
    if value is None or not np.isfinite(value):
        return "-"
    text = f"{value:{form}}" + (f" {unit}" if unit else "")
    return text if interval is None else f"{text} ({interval[0]:{form}} to {interval[1]:{form}})"


def tau_unit(entry: Record) -> str | None:
    return KERNELS[entry["kernel"]].tau_unit(entry["unit"]) if "kernel" in entry else None


def _facts(entry: Record) -> dict[str, str]:
    noise = {"noise": _quantity(typical_noise(entry), form=".3g")}
    if "f" in entry:
        return noise | (
            {} if entry["beta"] is None else {"beta": _quantity(entry["beta"], form=".3g")}
        )
    unit = tau_unit(entry)
    facts = {}
    if entry["z_average_nm"] is not None:
        facts["z-average radius"] = _quantity(
            entry["z_average_nm"], entry["z_average_nm_interval"], "nm"
        )
    if entry["polydispersity"] is not None:
        facts["polydispersity"] = _quantity(
            entry["polydispersity"], entry["polydispersity_interval"], form=".3f"
        )
    for weight in ("intensity", "amplitude") * (entry["intensity_mean"] is not None):
        mean, interval = entry[f"{weight}_mean"], entry[f"{weight}_mean_interval"]
        facts[f"{weight}-weighted mean"] = _quantity(mean, interval, unit)
    facts["log-mean"] = _quantity(entry["log_mean"], entry["log_mean_interval"], unit)
    if entry["radius_nm"] is not None:
        facts["log-mean radius"] = _quantity(entry["radius_nm"], entry["radius_nm_interval"], "nm")
    facts["total"] = _quantity(entry["total"], entry["total_interval"])
    if entry["offset"]:
        facts["offset"] = _quantity(entry["offset"])
    if entry["shift"] is not None:
        channels = entry["shift"] * (len(entry["time"]) - 1) / np.ptp(entry["time"])
        facts["shift of the response"] = (
            f"{_quantity(entry['shift'], None, unit)}, {channels:.2f} channels"
        )
    if entry["inversion_factor"] is not None:
        facts["inversion factor"] = _quantity(entry["inversion_factor"])
    return facts | noise


def _peak_row(peak: Peak) -> dict[str, str]:
    row = {
        "peak's top": _quantity(peak.top),
        "its log-mean": _quantity(peak.position, peak.position_interval),
    }
    if peak.radius_nm is not None:
        row = {
            "peak's radius": _quantity(peak.radius_nm, peak.radius_nm_interval, "nm"),
            "top": _quantity(peak.radius_nm * (peak.top or 0) / peak.position, unit="nm"),
        }
    row["share"] = _quantity(peak.share, peak.share_interval, form=".1%")
    row["width in decades"] = _quantity(peak.width, peak.width_interval, form=".2f")
    if peak.probability is not None:
        row["real"] = f"{peak.probability:.0%}" + ", doubtful" * is_doubtful(peak)
    return row


def _details(entry: Record) -> list[list[str]]:
    if "f" in entry:
        picks = np.unique(np.linspace(0, len(entry["t"]) - 1, 11).astype(int))
        bands = [
            None if entry["lower"] is None else (entry["lower"][i], entry["upper"][i])
            for i in picks
        ]
        return [
            ["t", "f"],
            *(
                [f"{entry['t'][i]:.4g}", _quantity(entry["f"][i], band)]
                for i, band in zip(picks, bands, strict=True)
            ),
        ]
    rows = [_peak_row(peak) for peak in entry["peaks"]]
    return [list(rows[0]), *(list(row.values()) for row in rows)] if rows else [["no peaks"]]


def of_one(entry: Record) -> str:
    kernel = f"{entry['kernel']}, " if "kernel" in entry else ""
    title = f"{entry['file']}: {kernel}{len(entry['fit'])} samples, method {entry['method']}"
    title += "; 95% intervals in brackets" * (entry["lower"] is not None)
    tables = [*_facts(entry).items(), ("noise model", entry["noise_model"])], _details(entry)
    return "\n\n".join([printable(title), *(aligned(rows, "  ") for rows in tables)])


def of_many(entries: Sequence[Record]) -> str:
    keys = ["file", "label"] if len({entry["file"] for entry in entries}) > 1 else ["label"]
    rows = [
        {key: entry.get(key, "") for key in (*keys, "status")}
        | (
            {}
            if "error" in entry
            else _facts(entry) | {"noise model": entry["noise_model"].split(",")[0]}
        )
        for entry in entries
    ]
    heads = list(dict.fromkeys(key for row in rows for key in row))
    return aligned([heads, *([str(row.get(head, "")) for head in heads] for row in rows)])

"""The summary of a `Distribution` or an `Inversion`, from its fields by name."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from unlaplace._models.kernels import KERNELS
from unlaplace._models.units import PASCALS, ZERO_CELSIUS, plain_signal_unit, with_unit
from unlaplace._text.layout import Rows, Summary, aligned, how_real, number, quantity, under_heads

Record = dict[str, Any]

# Those that have intervals, with their titles, their units and their forms. "{}" is tau's unit.
NUMBERS = {
    "z_average_nm": ("z-average radius", "nm", ".4g"),
    "z_average_diameter_nm": ("z-average diameter", "nm", ".4g"),
    "zero_shear_viscosity": ("zero-shear viscosity", None, ".5g"),
    "polydispersity": ("polydispersity", None, ".3f"),
    "intensity_mean": ("intensity-weighted mean", "{}", ".4g"),
    "amplitude_mean": ("amplitude-weighted mean", "{}", ".4g"),
    "log_mean": ("log-mean", "{}", ".4g"),
    "radius_nm": ("log-mean radius", "nm", ".4g"),
    "total": ("total", None, ".4g"),
    "offset": ("offset", None, ".4g"),
    "flow": ("steady flow", None, ".4g"),
    "dashpot": ("dashpot", None, ".4g"),
    "refocusing_angle": ("refocusing angle", "degrees", ".1f"),
    "shift": ("shift of the response", "{}", ".4g"),
    "scatter": ("scattered light", None, ".2%"),
    "inversion_factor": ("inversion factor", None, ".4g"),
    "wlf_c1": ("WLF C1", None, ".4g"),
    "wlf_c2": ("WLF C2", "K", ".4g"),
    "activation_energy": ("activation energy", "kJ/mol", ".4g"),
}

_CONSTANTS = {"equilibrium_modulus": "equilibrium", "instant_compliance": "instant"}


def title_of(name: str, unit: str | None, own_unit: str | None = None) -> str:
    """For an axis. `unit` is that of tau, and `own_unit` is for a number that has no fixed one."""
    other = name.replace("_", " "), "{}" * name.startswith("tau_"), ""
    title, own, _ = NUMBERS.get(name, other)
    return with_unit(title, unit if own == "{}" else own or own_unit)


def unit_from_signal(name: str, signal_unit: str | None, of_tau: str | None) -> str | None:
    """Of a number that is in the unit of the signal, or made from it."""
    if not signal_unit or name in ("total", "offset"):
        return signal_unit
    stress = plain_signal_unit(signal_unit).removeprefix("1/")
    viscosity = f"{stress} {of_tau}"
    units = {"zero_shear_viscosity": viscosity, "dashpot": viscosity, "flow": f"1/({viscosity})"}
    return units.get(name) if of_tau and stress in PASCALS else None


def temperature(kelvin: float) -> str:
    """Files and warnings have kelvin, and pictures Celsius."""
    return f"{kelvin:.2f} K ({kelvin - ZERO_CELSIUS:z.1f} C)"


def typical_noise(entry: Record) -> float:
    known = [value for value in np.atleast_1d(entry["noise"]) if not math.isnan(value)]
    return float(np.median(known)) if known else math.nan


def tau_unit(entry: Record) -> str | None:
    return KERNELS[entry["kernel"]].tau_unit(entry["unit"]) if "kernel" in entry else None


def fraction_names(cuts: Sequence[float]) -> list[str]:
    """Of each cut-off's column or map."""
    return ["fraction" + f"_below_{cut:g}" * (len(cuts) > 1) for cut in cuts]


def fractions(entry: Record) -> list[tuple[float, float, Any]]:
    """Each cut-off that was asked for, with its share and that share's interval."""
    if "below" not in entry:
        return []
    own = entry["below"], entry["fraction"], entry["fraction_interval"]
    return list(zip(*own, strict=True)) if np.ndim(own[0]) else [own]


def _numbers(entry: Record, of_tau: str | None) -> dict[str, str]:
    return {
        title: quantity(
            entry[name],
            entry[f"{name}_interval"],
            of_tau
            if unit == "{}"
            else unit or unit_from_signal(name, entry.get("signal_unit"), of_tau),
            form,
        )
        for name, (title, unit, form) in NUMBERS.items()
        if entry.get(name) is not None and (name != "offset" or entry[name])
    }


def common_record(whole: Record) -> Record:
    """The numbers and the warnings of a pooled batch's sum."""
    names = [name + end for name in NUMBERS if whole[name] is not None for end in ("", "_interval")]
    return {name: whole[name] for name in (*names, "unit", "warnings", "warning_codes")}


def common_rows(entries: Sequence[Record]) -> Rows:
    """For pooled lifetimes."""
    common = next((entry["common"] for entry in entries if entry.get("common")), None)
    if not common:
        return []
    heads = ["the sum of all", "with the doubt that they share, which their own intervals lack"]
    return [heads, *map(list, _numbers(common, common["unit"]).items())]


def _facts(entry: Record) -> dict[str, str]:
    noise = {"noise": quantity(typical_noise(entry), form=".3g")}
    if entry["reduced_chi2"] is not None:
        noise["reduced chi-squared"] = quantity(entry["reduced_chi2"], form=".3f")
    if "f" in entry:
        impulses = ", ".join(f"{number(w)} at t = {number(t)}" for t, w in entry["impulses"])
        horizon = math.inf if entry["horizon"] is None else entry["horizon"]
        found = {
            "beta": entry["beta"] is not None and quantity(entry["beta"], form=".3g"),
            "impulses": impulses,
            "informative up to": math.isfinite(horizon) and f"t = {number(horizon, 3)}",
        }
        return noise | {name: text for name, text in found.items() if text}
    facts = _numbers(entry, tau_unit(entry))
    if entry["kernel"] == "creep":
        facts = {key.replace("offset", "instant compliance"): text for key, text in facts.items()}
    if (ends := entry["zero_shear_viscosity_interval"]) is not None and math.isinf(ends[1]):
        facts["zero-shear viscosity"] += ", a lower bound"
    for cut, share, ends in fractions(entry):
        facts[f"share below {number(cut, 6)}"] = quantity(share, ends, form=".1%")
    if entry["pooled"] is not None:
        facts["prior"] = "the batch's" if entry["pooled"] else "its own, being rare"
    if entry["shift"] is not None:
        channels = entry["shift"] * (len(entry["time"]) - 1) / np.ptp(entry["time"])
        facts["shift of the response"] += f", {channels:.2f} channels"
    return facts | noise


def _peak_row(peak: Any, unit: str | None) -> dict[str, str]:
    row = {
        "peak's top": quantity(peak.top, peak.top_interval, unit),
        "its log-mean": quantity(peak.position, peak.position_interval, unit),
    }
    if peak.radius_nm is not None:
        nm = peak.radius_nm / peak.position
        tops = peak.top_interval and np.multiply(nm, peak.top_interval)
        row = {
            "peak's radius": quantity(peak.radius_nm, peak.radius_nm_interval, "nm"),
            "top": quantity(nm * (peak.top or 0), tops, "nm"),
        }
    row["share"] = quantity(peak.share, peak.share_interval, form=".1%")
    for name in ("intensity", "viscosity"):
        if (share := getattr(peak, f"{name}_share")) is not None:
            row[f"of the {name}"] = quantity(
                share, getattr(peak, f"{name}_share_interval"), form=".1%"
            )
    row["width in decades"] = quantity(peak.width, peak.width_interval, form=".2f")
    if peak.probability is not None:
        row["real"] = how_real(peak.probability)
    return row


def _details(entry: Record) -> Rows:
    if "f" in entry:
        picks = np.linspace(0, len(entry["t"]) - 1, min(len(entry["t"]), 11)).astype(int)
        bands = [
            None if entry["lower"] is None else (entry["lower"][i], entry["upper"][i])
            for i in picks
        ]
        return [
            ["t", "f"],
            *(
                [number(entry["t"][i]), quantity(entry["f"][i], band)]
                for i, band in zip(picks, bands, strict=True)
            ),
        ]
    rows = [_peak_row(peak, tau_unit(entry)) for peak in entry["peaks"]]
    for row, is_proven in zip(rows, (entry.get("bounds") or {}).get("proven", ()), strict=False):
        row["proven"] = "yes" if is_proven else "no"
    return under_heads(rows) if rows else [["no peaks"]]


def _isotherm_row(part: Any) -> dict[str, str]:
    row = {
        "isotherm": part.label,
        "temperature": temperature(part.temperature),
        "shift in decades": quantity(part.log_shift, part.log_shift_interval, form=".3f"),
    }
    if part.gain_interval:
        row["vertical shift"] = quantity(part.gain, part.gain_interval, form=".3f")
    return row


def _parts(entry: Record) -> Rows:
    if entry.get("reference_temperature"):
        return under_heads(list(map(_isotherm_row, entry["parts"])))
    rows = [
        {
            "measurement": part.label + ", left out" * (not part.included),
            "gain": quantity(part.gain),
        }
        | ({"offset": quantity(part.offset)} if entry["offset"] else {})
        | {"noise": quantity(part.noise, form=".3g"), "noise model": part.noise_model.split(",")[0]}
        for part in entry.get("parts") or ()
    ]
    return under_heads(rows) if rows else []


def _discrete(entries: Sequence[Record]) -> Rows:
    rows = []
    for entry in (entry for entry in entries if "discrete" in entry):
        found = entry["discrete"]
        terms = [
            (quantity(tau, unit=tau_unit(entry)), amplitude)
            for tau, amplitude in zip(found["tau"], found["amplitude"], strict=True)
        ]
        terms += [(title, found[name]) for name, title in _CONSTANTS.items() if found.get(name)]
        rows += [
            ({"label": entry["label"]} if len(entries) > 1 else {})
            | {"discrete tau": term, "amplitude": quantity(size, unit=entry.get("signal_unit"))}
            for term, size in terms
        ]
    return under_heads(rows) if rows else []


def verdict(entry: Record) -> str | None:
    """For a result that is not refused, since earlier releases gave it, but must not be used."""
    if "isotherms_joined" not in entry["warning_codes"]:
        return None
    return "not valid: isotherms share no spectrum until they are shifted; use `master_curve`"


def of_one(
    entry: Record, name: str, window: str | None, reword: Callable[[str], str] = str
) -> Summary:
    kernel = f"{entry['kernel']}, " if "kernel" in entry else ""
    title = f"{name}: {kernel}{len(entry['fit'])} samples, method {entry['method']}"
    title += f", by {entry['weighting']}" if entry.get("weighting") else ""
    if reference := entry.get("reference_temperature"):
        title += f", master curve at {temperature(reference)}"
    bands = "error estimates" if entry["method"] == "contour" else "95% intervals"
    title += f"; {bands} in brackets" * (entry["lower"] is not None)
    facts = _facts(entry) | {"noise model": str(entry["noise_model"])}
    if window:
        facts = {"window": window} | facts
    if words := verdict(entry):
        facts = {"result": reword(words)} | facts
    tables = _details(entry), _parts(entry), _discrete([entry]), common_rows([entry])
    return Summary(title, facts, list(filter(None, tables)))


def rows_of_many(entries: Sequence[Record], keys: Sequence[str]) -> Rows:
    def found(entry: Record) -> dict[str, str]:
        return _facts(entry) | {"noise model": str(entry["noise_model"]).split(",")[0]}

    return under_heads(
        [
            {key: str(entry.get(key, "")) for key in (*keys, "status")}
            | ({} if "error" in entry else found(entry))
            for entry in entries
        ]
    )


def of_many(entries: Sequence[Record]) -> str:
    several = len({entry["file"] for entry in entries}) > 1
    keys = ["file"] * several + ["label"]
    tables = rows_of_many(entries, keys), _discrete(entries), common_rows(entries)
    return "\n\n".join(map(aligned, filter(None, tables)))

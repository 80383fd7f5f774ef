"""The summary of a map."""

from collections.abc import Mapping
from typing import Any

from unlaplace._models.kernels import KERNELS, map_symbols
from unlaplace._text.layout import Summary, how_real, quantity, under_heads


def summarise_map(result: Any, name: str, regions: Mapping[str, Any]) -> Summary:
    symbols = map_symbols(result.kernels)
    units = [
        KERNELS[k].tau_unit(unit) for k, unit in zip(result.kernels, result.units, strict=True)
    ]
    has_ratio = all(symbol.startswith("T") for symbol in symbols) and units[0] == units[1]

    def means(part: Any, form: str) -> dict[str, str]:
        return {
            f"log-mean {symbols[k]}": quantity(
                part.log_mean[k], part.log_mean_interval[k], units[k], form
            )
            for k in (0, 1)
        }

    def row(part: Any) -> dict[str, str]:
        ratio = {" / ".join(symbols): quantity(part.ratio, part.ratio_interval, form=".3g")}
        share = quantity(part.share, part.share_interval, form=".1%")
        return {"share": share} | means(part, ".4g") | (ratio if has_ratio else {})

    facts = means(result, ".4g") | {"total": quantity(result.total, result.total_interval)}
    if result.offset:
        facts["offset"] = quantity(result.offset, result.offset_interval)
    for kind in ("inversion", "saturation"):
        if (factor := getattr(result, f"{kind}_factor")) is not None:
            facts[f"{kind} factor"] = quantity(factor, getattr(result, f"{kind}_factor_interval"))
    if result.reduced_chi2 is not None:
        facts["reduced chi-squared"] = quantity(result.reduced_chi2, form=".3f")
    facts |= {
        "noise": quantity(result.noise, form=".3g"),
        "residual": quantity(result.residual, form=".3g"),
        "noise model": result.noise_model,
    }
    peaks = [
        {
            f"top {symbols[k]}": quantity(
                peak.top[k], peak.top_interval and peak.top_interval[k], form=".3g"
            )
            for k in (0, 1)
        }
        | row(peak)
        | {"real": how_real(peak.probability)}
        for peak in result.peaks
    ]
    tables = [under_heads(peaks) if peaks else [["no peaks"]]]
    if regions:
        tables.append(under_heads([{"region": key} | row(part) for key, part in regions.items()]))
    size = " x ".join(map(str, result.fit.shape))
    title = f"{name}: {' and '.join(result.kernels)}, {size} samples; 95% intervals in brackets"
    return Summary(title, facts, tables)

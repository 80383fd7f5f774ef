"""What the core makes of a finished `Distribution`: a few components, or another weighting."""

import math
import numbers
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

import numpy as np

from unlaplace._models import parts
from unlaplace._models.optics import CONDITIONS
from unlaplace._models.options import Options
from unlaplace._models.units import SECONDS
from unlaplace._results.peak import peaks_from
from unlaplace._support import checks as check
from unlaplace._support.checks import Floats
from unlaplace._support.errors import warn
from unlaplace._support.native import core

# What a weighting gives only if the result has draws, as those of "logtime" and of a pool do not.
_DRAWN = (
    "lower",
    "upper",
    "total_interval",
    "log_mean_interval",
    "radius_nm_interval",
    "_cumulative_band",
    "_peaks",
)


def options_of(result: Any) -> Options:
    """On the result's own bins."""
    if result.weighting:
        raise ValueError(
            f"this is weighted by {result.weighting}; use the result that it came from"
        )
    if result.reference_temperature is not None:  # its samples were cut before they were shifted
        return replace(Options.restored(result._options), tau=result.tau, window=None, skip=None)
    if result._options is not None:
        return replace(Options.restored(result._options), tau=result.tau)
    if result.kernel == "custom" or (result.amplitude_mean is not None and result.response is None):
        raise ValueError("this result was stored without its kernel or its origin; solve it again")
    same = {name: getattr(result, name) for name in ("time", "tau", "kernel", "unit", "response")}
    return Options(**same, offset=bool(np.any(np.nan_to_num(result.offset))))


def for_core(single: Any) -> dict[str, Any]:
    samples = {name: parts.stacked(getattr(single, name), 0) for name in ("signal", "fit", "sigma")}
    return vars(single) | samples


def discrete(result: Any, count: int | None, threads: int = 1) -> tuple[Floats, Floats]:
    wanted = 0 if count is None else check.integer(count, "count", least=1)
    options = options_of(result)
    if result._reduced:
        matrix, fit = result._reduced["matrix"], result._reduced["fit"]
        options = Options(time=np.arange(1.0, len(fit) + 1), tau=result.tau, matrix=matrix)
        samples = {"signal": fit, "fit": fit, "sigma": np.ones(len(fit))}
        result = replace(result, **samples, offset=0.0, skipped=0)
    plan = options.plan()

    def of_row(single: Any) -> tuple[Floats, Floats]:
        return plan.discrete(for_core(single), min(wanted, 2**31))

    with ThreadPoolExecutor(threads) as pool:  # the core takes milliseconds for each row
        rows = list((pool.map if threads > 1 else map)(of_row, result._each()))
    both = np.full((2, len(rows), max((len(tau) for tau, _ in rows), default=0)), np.nan)
    for i, row in enumerate(rows):
        both[:, i, : len(row[0])] = row
    tau, amplitude = both.reshape(2, *result.fit.shape[:-1], both.shape[-1])
    return tau, amplitude


def discrete_record(single: Any, count: int | None) -> dict[str, Any]:
    """In rheology, with the terms that the components lack."""
    tau, amplitude = discrete(single, count)
    found: dict[str, Any] = {"tau": tau, "amplitude": amplitude}
    if single.kernel == "creep":
        return found | {"instant_compliance": single.offset, "flow": single.flow}
    if not single._is_modulus:
        return found
    instant = single.offset + amplitude.sum()
    return found | {
        "equilibrium_modulus": single.offset,
        "instant_modulus": instant,
        "relative_modulus": amplitude / (instant or math.nan),
    }


def _weighted_row(single: Any, by: str, conditions: Any, particle_index: complex | None) -> Any:
    if single.status != "ok" or not single.peaks:
        return single
    nm, bands = single.radii_nm[0] / single.tau[0], single._draws is not None
    peaks = [(p.position, p.share, p.probability or math.nan) for p in single.peaks]
    found = core.weighted(
        for_core(single),
        peaks,
        core.Weighting.__members__[by],
        conditions,
        SECONDS[single.unit],
        particle_index,
    )
    ends = np.array(found["log_mean_interval"])
    band = np.array([found["cumulative_lower"], found["cumulative_upper"]])
    drawn = (found["lower"], found["upper"], np.ones(2), ends, nm * ends, band)
    of_draws = zip(_DRAWN, (*drawn, peaks_from(found["peaks"])), strict=True)
    return replace(
        single,
        amplitude=found["amplitude"],
        total=1.0,
        log_mean=found["log_mean"],
        radius_nm=nm * found["log_mean"],
        warnings=(*single.warnings, *found["warnings"]),
        warning_codes=(*single.warning_codes, *found["warning_codes"]),
        **dict(of_draws if bands else ()),
    )


def weighted(result: Any, by: str, particle_index: complex | None) -> Any:
    check.choice(by, "the weighting", core.Weighting.__members__)
    optics, shape = options_of(result).optics, result.fit.shape[:-1]
    if result.radii_nm is None:
        raise ValueError(f"a weighting by {by} needs radii, and so the kernel 'dls' with optics")
    if particle_index is not None and not isinstance(particle_index, numbers.Number):
        raise ValueError(f"particle_index must be one number, not {particle_index!r}")
    if particle_index is not None and not optics:
        raise ValueError("this result was stored without its optics; solve it again")
    singles, rows = result._each(), []
    for single, row in zip(singles, np.ndindex(shape), strict=True):
        own = optics and [np.broadcast_to(getattr(optics, name), shape)[row] for name in CONDITIONS]
        rows.append(_weighted_row(single, by, own, particle_index))
    added = [
        row.warnings[len(single.warnings) :] for row, single in zip(rows, singles, strict=True)
    ]
    for message in next(filter(None, added), ()):
        warn(message + f" (in {sum(map(bool, added))} of {len(rows)} rows)" * bool(shape))
    spent = ("_draws", "_draw_weights", *(_DRAWN if result._draws is None else ()))
    return replace(result._gathered(rows), weighting=by, **dict.fromkeys(spent))

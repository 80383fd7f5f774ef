"""The samples and the noise behind a result, handed back to the core for its bounds."""

from dataclasses import replace
from typing import Any

import numpy as np

from unlaplace._models import parts
from unlaplace._models.options import Options
from unlaplace._results.derived import options_of
from unlaplace._support import checks as check
from unlaplace._support.machine import thread_count
from unlaplace._support.native import core

_KINDS = core.NoiseKind.__members__


def noise_as_asked(noise: Any, covariance: Any) -> str | float | None:
    """What a result's options keep of these two arguments."""
    if covariance is not None:
        return "a covariance"
    if noise is None or isinstance(noise, str):
        return noise
    is_number = not (np.ndim(noise) or hasattr(noise, "dask"))
    return float(np.real(np.asarray(noise))) if is_number else "as in sigma"


def _signals(samples: Any, sigma: Any, asked: Any, covariance: Any) -> "core.Signals":
    """A covariance that was not `asked` for is a pool's, which has no size of its own."""
    if asked == "a covariance" and covariance is None:
        raise ValueError("this result was stored without its covariance; solve it again")
    values, sigma = parts.stacked(samples, 0), parts.stacked(sigma, 0)
    masked, stated = np.isnan(values), None
    if covariance is not None and len(covariance) < len(values):
        covariance = np.kron(np.eye(2), covariance)
    if isinstance(asked, float):
        stated = np.array([[asked]])
    elif asked == "as in sigma":
        stated = np.where(np.isfinite(sigma), sigma, np.nanmax(sigma))[None]
    elif covariance is not None and asked != "a covariance":
        covariance = covariance * np.nanmedian(sigma**2 / np.diag(covariance))
    if stated is not None:
        covariance = None
    kind = _KINDS.get(asked if covariance is None else "auto", _KINDS["auto"])
    return core.Signals(values[None], None, stated, covariance, None, masked[None], kind)


def _require_one(result: Any) -> None:
    if result.fit.ndim > 1:
        raise ValueError("bounds are of one signal; take a row of the batch, as in result[0]")
    if result.status in ("nan", "failed", "kernel"):
        raise ValueError(f"this signal was not solved, so it has no bounds: {result.warnings[0]}")


def _of_part(part: Any) -> tuple[Any, ...]:
    if (given := part._given) is None:
        raise ValueError("this joint result was stored without its options; solve it again")
    signals = _signals(part.signal, part.sigma, given["noise"], given["covariance"])
    return Options.restored(given).plan(), signals, part.label, given["tau_ratio"]


def of_distribution(result: Any, level: float) -> "core.Bounds":
    _require_one(result)
    options = options_of(result)
    if result._joined:
        given = [_of_part(part) for part in result.parts if part.included]
    else:
        asked = result.options.get("noise")
        signals = _signals(result.signal, result.sigma, asked, result._covariance)
        given = [(replace(options, method="auto").plan(), signals, "", 1.0)]
    fields = vars(result) | dict.fromkeys(("signal", "fit", "sigma", "_draws", "_draw_weights"))
    return core.bound_distribution(given, fields, level, thread_count(None))


def of_inversion(result: Any, level: float, norm: float | None) -> "core.CurveBounds":
    _require_one(result)
    if "shift" not in (options := result.options):
        raise ValueError(
            "bounds need the options that `invert` was given, and this result has none. "
            "Call `invert` on samples of g"
        )
    signals = _signals(result.g, result.sigma, options["noise"], result._covariance)
    norm = None if norm is None else check.positive(norm, "norm")
    nonneg = bool(options["nonneg"])
    return core.bound_inversion(vars(result), signals, nonneg, options["shift"], norm, level)

"""A result's signal at other points."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from unlaplace._models import parts
from unlaplace._models.units import RADIANS_PER, SECONDS, in_unit, plain_unit
from unlaplace._results.derived import for_core, options_of
from unlaplace._support import checks as check
from unlaplace._support.checks import Floats

_MOST_FITTED = 2000


def _require_within(points: Floats, x: Floats, what: str) -> None:
    if points.size and not x.min() <= points.min() <= points.max() <= x.max():
        raise ValueError(
            f"{what} is known only between its samples, from {x.min():g} to {x.max():g}"
        )


def _between(x: Floats, fit: NDArray[Any], points: Floats, what: str) -> NDArray[Any]:
    """By a cubic spline along the last axis."""
    from scipy.interpolate import make_interp_spline

    _require_within(points, x, what)
    known, first = np.unique(x, return_index=True)
    spline = make_interp_spline(known, fit[..., first], axis=fit.ndim - 1, check_finite=False)
    return spline(points)


def of_distribution(result: Any, x: ArrayLike) -> NDArray[Any]:
    options = options_of(result)
    points = check.real_array(in_unit(x, result.unit), "x")
    if len(result._joined) > 1:
        own = next(part for part in result.parts if part.included)
        units = [SECONDS.get(plain_unit(unit or "")) for unit in (result.unit, own.unit)]
        if units[0] and units[1]:
            points = points * units[0] / units[1]
        if own is not result.parts[0] or own.kernel in ("cpmg", "creep", "inversion", "moduli"):
            return _between(own.time, own.fit, points, "this measurement's fit")
        result = replace(result, time=own.time, signal=own.signal, fit=own.fit, sigma=own.sigma)
    if options.matrix is not None or options.response is not None:
        return _between(result.time, result.fit, points, "this kernel")
    count, flat, order = len(result.time), points.ravel(), np.argsort(result.time)
    plan = replace(options, time=np.r_[result.time, flat], method="logtime", skip=None).plan()
    rows = []
    for single in result._each():
        signal: Any = plan.signal(for_core(single))
        signal = parts.joined(signal, 0) if options.two_parts else signal
        if result.kernel == "moduli" and single.dashpot is not None:
            signal = signal + 1j * single.dashpot * np.r_[result.time, flat]
        # What else the fit has, such as afterpulses, is known only between the samples.
        rest = (single.fit - signal[:count])[order]
        rows.append(signal[count:] + np.interp(flat, result.time[order], rest, 0, 0))
    return np.reshape(rows, result.fit.shape[:-1] + points.shape)[()]


def of_transform(s: Floats, fit: Floats, x: ArrayLike) -> Floats:
    """As the least sum of exponentials that passes through the fit."""
    points = check.real_array(x, "x")
    _require_within(points, s, "the transform")
    known, first = np.unique(s, return_index=True)
    if len(known) > _MOST_FITTED:
        return _between(s, fit, points, "the transform")
    times = np.r_[0, np.geomspace(0.01 / np.ptp(known), 10 / (known[1] - known[0]), 200)]
    inverse = np.linalg.pinv(np.exp(-np.outer(known - known[0], times)), 1e-10)
    at = np.exp(-np.outer(np.r_[known, points.ravel()] - known[0], times))
    smooth = fit[..., first] @ inverse.T @ at.T
    rest = _between(known, fit[..., first] - smooth[..., : len(known)], points.ravel(), "")
    return (smooth[..., len(known) :] + rest).reshape(fit.shape[:-1] + points.shape)[()]


def _side(result: Any, k: int, x: ArrayLike) -> NDArray[Any]:
    """The kernel of one of a map's axes."""
    name, unit, tau = result.kernels[k], result.units[k], (result.tau1, result.tau2)[k]
    points = check.real_vector(np.atleast_1d(in_unit(x, unit)), f"x{k + 1}")[:, None]
    if name == "custom":
        raise ValueError("a map does not keep a kernel of your own, so it cannot predict")
    if name == "moduli":
        modes = 1j * RADIANS_PER.get(plain_unit(unit or ""), 1) * points * tau
        return modes / (1 + modes)
    left = np.exp(
        -check.not_negative(points, f"x{k + 1}") * (tau if name == "diffusion" else 1 / tau)
    )
    if name in ("inversion", "saturation"):
        return 1 - (getattr(result, f"{name}_factor") or 1) * left
    return left


def of_map(result: Any, x: tuple[ArrayLike, ArrayLike]) -> NDArray[Any]:
    return _side(result, 0, x[0]) @ result.amplitude @ _side(result, 1, x[1]).T + result.offset

"""Prepares a map's arguments for the core, and makes a result of what comes back."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from unlaplace._models import parts
from unlaplace._models.custom import KernelLike, tabulate
from unlaplace._models.units import RADIANS_PER, in_unit, is_time, plain_unit
from unlaplace._results.map import Distribution2d, Marginal
from unlaplace._results.region import Peak2d, from_core
from unlaplace._support import checks as check
from unlaplace._support.checks import Floats
from unlaplace._support.machine import require_memory, thread_count
from unlaplace._support.native import core

_IN_CORE = ("decay", "inversion", "saturation", "diffusion", "moduli")
_NONE = np.empty(0)


class _Side:
    """An axis as the core takes it."""

    def __init__(
        self, number: int, x: ArrayLike, tau: ArrayLike | None, kernel: KernelLike, unit: str | None
    ) -> None:
        self.x = self.points = check.real_vector(x, f"x{number}")
        self.tau = _NONE if tau is None else check.real_vector(tau, f"tau{number}")
        if tau is not None and not len(self.tau):
            raise ValueError(f"tau{number} must have at least 3 bins, but has 0")
        self.matrix, self.name, self.kind = _NONE, "custom", core.Kernel.decay
        if isinstance(kernel, str):
            self.name = check.choice(kernel, "a map's kernel", _IN_CORE)
            self.kind, self.complex = getattr(core.Kernel, self.name), self.name == "moduli"
        else:
            matrix = tabulate(kernel, self.x, tau, f"tau{number}")
            self.matrix, self.complex = parts.stacked(matrix, axis=0), np.iscomplexobj(matrix)
        if self.name == "moduli" and isinstance(unit, str):
            self.points = RADIANS_PER.get(plain_unit(unit), 1) * self.x


def _two(values: Sequence[Any], name: str) -> Sequence[Any]:
    if isinstance(values, str) or not hasattr(values, "__len__") or len(values) != 2:
        raise ValueError(f"{name} must be a pair, with one for x1 and one for x2")
    return values


def _checked_signal(signal: ArrayLike, shape: tuple[int, ...]) -> NDArray[Any]:
    if np.ma.is_masked(signal):
        raise ValueError("a map needs every sample; leave out the masked ones' rows or columns")
    values = check.numeric(signal, "signal")
    if values.shape != shape:
        hint = "; it looks transposed, so give signal.T" if values.shape == shape[::-1] else ""
        raise ValueError(
            f"signal must have the shape (len(x1), len(x2)) = {shape}, but has {values.shape}{hint}"
        )
    require_memory(64 * values.size + 4000 * max(shape), "the map")
    check.require_finite(values, "signal")
    return values


def _phased(values: NDArray[Any], offset: bool) -> Floats:
    """Up to its sign. A receiver's offset has a phase of its own, and so is left out."""
    centred = (values - offset * values.mean(dtype=complex)).ravel()
    centred /= max(np.abs(centred).max(), 1e-300)
    return (values * np.exp(-0.5j * np.angle(centred @ centred))).real


def solve_map(
    x: Sequence[ArrayLike],
    signal: ArrayLike,
    tau: Sequence[ArrayLike | None],
    kernels: Sequence[KernelLike],
    noise: float | None,
    offset: bool,
    workers: int | None,
    units: Sequence[str | None],
) -> Distribution2d:
    kernels, units = _two(kernels, "kernels"), _two(units, "units")
    units = [unit or ("s" if is_time(own) else None) for own, unit in zip(x, units, strict=True)]
    one, two = [
        _Side(k + 1, in_unit(x[k], units[k]), in_unit(tau[k], units[k]), kernels[k], units[k])
        for k in (0, 1)
    ]
    values = _checked_signal(signal, (len(one.x), len(two.x)))
    is_complex, stacked = values.dtype.kind == "c", int(two.complex)
    if one.complex and two.complex:
        raise ValueError("only one of a map's kernels may be complex")
    if one.complex or two.complex:
        if not is_complex or offset:
            raise ValueError(
                "a complex kernel needs a complex signal, and takes no offset in a map"
            )
        values, is_complex = parts.stacked(values, stacked), False
    found = core.solve_map(
        (one.points, two.points),
        _phased(values, offset) if is_complex and values.size else values.real,
        (one.tau, two.tau),
        (one.kind, two.kind),
        (one.matrix, two.matrix),
        None if noise is None else check.number(noise, "noise"),
        bool(offset),
        is_complex,
        thread_count(workers),
    )

    def samples(name: str) -> NDArray[Any]:
        matrix = found[name].reshape(values.shape)
        return parts.joined(matrix, stacked) if one.complex or two.complex else matrix

    first, second = (Marginal(*arrays) for arrays in found["marginals"])
    shape = len(first.tau), len(second.tau)
    factors = [
        name for name in ("inversion_factor", "saturation_factor") if not math.isnan(found[name])
    ]
    return Distribution2d(
        tau1=first.tau,
        tau2=second.tau,
        **{name: found[name].reshape(shape) for name in ("amplitude", "lower", "upper")},
        **from_core(found, ("total", "total_interval", "log_mean", "log_mean_interval")),
        **from_core(found, ("offset", "offset_interval")),
        **from_core(found, ("noise", "residual", "noise_model", "status")),
        **from_core(found, ("warnings", "warning_codes")),
        **from_core(found, [*factors, *(f"{name}_interval" for name in factors)]),
        reduced_chi2=None if math.isnan(found["reduced_chi2"]) else found["reduced_chi2"],
        marginals=(first, second),
        peaks=tuple(Peak2d(**from_core(peak)) for peak in found["peaks"]),
        x1=one.x,
        x2=two.x,
        signal=samples("signal"),
        fit=samples("fit"),
        kernels=(one.name, two.name),
        units=(units[0], units[1]),
        _draws=found["draws"].astype(np.float32),
        _draw_weights=found["draw_weights"],
        _widening=1,
        _options={
            "kernels": (one.name, two.name),
            "noise": noise and float(noise),
            "offset": bool(offset),
            "units": tuple(units),
        },
    )

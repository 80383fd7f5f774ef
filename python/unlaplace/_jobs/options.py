"""Checks the options of the front doors, and chooses the job for them."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from unlaplace._batch.job import Job
from unlaplace._jobs.distribution import DistributionJob
from unlaplace._jobs.harmonic import HarmonicJob
from unlaplace._jobs.invert import InvertJob
from unlaplace._models.kernels import NAMED
from unlaplace._models.optics import Optics
from unlaplace._models.units import RADIANS, RADIANS_PER, SECONDS, plain_unit
from unlaplace._results import Distribution, Inversion
from unlaplace._support import checks as check
from unlaplace._support.machine import require_memory
from unlaplace.rules import Rule, resolve

DISTRIBUTION_METHODS = ("auto", "logtime")
INVERT_METHODS = ("auto", "logtime", "harmonic")
_MOLLIFIERS = {"cauchy": 1.0, "gauss": 2.0}


def _in_unit(duration: float | None, optics: Optics | None, unit: str | None) -> float | None:
    if duration is None and (optics is None or (duration := optics.duration) is None):
        return None
    if unit not in SECONDS:
        raise ValueError(
            f"a duration needs the unit of the lag time, one of {', '.join(SECONDS)}; "
            f"unit is {unit!r}"
        )
    return check.positive(duration, "duration") / SECONDS[unit]


def distribution_job(
    time: ArrayLike,
    tau: ArrayLike | None,
    method: str,
    kernel: str | NDArray[Any],
    offset: bool,
    skip: int | None,
    unit: str | None,
    optics: Optics | None,
    duration: float | None = None,
    origin: float | None = None,
    response: ArrayLike | None = None,
    period: float | None = None,
) -> Job[Distribution]:
    if method == "harmonic":
        raise ValueError(
            "the harmonic method cannot keep amplitudes non-negative; use 'auto' or 'logtime'"
        )
    check.choice(method, "method", DISTRIBUTION_METHODS)
    name = check.choice(kernel, "kernel", NAMED) if isinstance(kernel, str) else "custom"
    points, offset = check.real_vector(time, "time"), bool(offset)
    skip = None if skip is None else min(check.integer(skip, "skip", least=0), 2**31 - 1)
    bins = None if tau is None else check.real_vector(tau, "tau")
    if bins is not None:
        require_memory(60 * len(bins) ** 2, f"a tau of {len(bins)} bins")
        if not len(bins):
            raise ValueError("tau must have at least 3 bins, but has 0")
    if name != "dls" and (optics is not None or duration is not None):
        raise ValueError(f"optics and duration belong to the kernel 'dls', not {name!r}")
    if origin is not None or response is not None or name == "moduli":
        require_memory(100 * len(points) * (150 if bins is None else len(bins)), "the kernel")
    elif name == "decay" and (points < 0).any():
        raise ValueError(
            f"time must not be negative, but holds {points.min():g}; if the decay starts later, "
            "say when with origin"
        )
    if name == "moduli" and unit:
        if (unit := plain_unit(unit)) not in ("1/s", *RADIANS_PER):
            raise ValueError(
                f"the axis of moduli is a frequency, in rad/s or Hz, but unit is {unit!r}"
            )
        points, unit = RADIANS_PER.get(unit, 1) * points, RADIANS
    pulse = None if response is None else check.real_vector(response, "response")
    if pulse is not None and not len(pulse):
        raise ValueError(f"lengths differ: time has {len(points)} samples, but response has 0")
    return DistributionJob(
        points,
        bins,
        method,
        name,
        offset,
        skip,
        unit,
        optics,
        _in_unit(duration, optics, unit),
        None if origin is None else check.number(origin, "origin"),
        pulse,
        None if isinstance(kernel, str) else kernel,
        None if period is None else check.positive(period, "period"),
    )


def _order_of(mollifier: str | float | None) -> float:
    if isinstance(mollifier, str):
        return _MOLLIFIERS[check.choice(mollifier, "mollifier", _MOLLIFIERS)]
    return 1.0 if mollifier is None else check.positive(mollifier, "the mollifier's order")


def invert_job(
    s: ArrayLike,
    t: ArrayLike | None,
    method: str,
    beta: float | None,
    nonneg: bool,
    shift: float | None,
    rule: str | Rule | None,
    mollifier: str | float | None,
) -> Job[Inversion]:
    check.choice(method, "method", INVERT_METHODS)
    if method == "auto" and any(option is not None for option in (beta, rule, mollifier)):
        method = "logtime"
    if beta is not None and rule is not None:
        raise ValueError("give beta or a rule for it, not both")
    beta = None if beta is None else check.positive(beta, "beta")
    shift = None if shift is None else check.number(shift, "shift")
    chosen, order = resolve(rule, method), _order_of(mollifier)
    points = check.real_vector(s, "s")
    times = None if t is None else check.real_vector(np.atleast_1d(t), "t")
    if method != "harmonic":
        return InvertJob(points, times, method, beta, chosen, shift, bool(nonneg), order)
    if nonneg or order != 1:
        raise ValueError(
            "the harmonic method takes neither nonneg nor another mollifier; use 'logtime'"
        )
    return HarmonicJob(points, times, beta, chosen, shift)

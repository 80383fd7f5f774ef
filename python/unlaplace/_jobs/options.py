"""Checks the options of the front doors, and chooses the job for them."""

import numpy as np
from numpy.typing import ArrayLike

from unlaplace._batch.job import Job
from unlaplace._jobs.distribution import DistributionJob
from unlaplace._jobs.dls import LightScatteringJob
from unlaplace._jobs.harmonic import HarmonicJob
from unlaplace._jobs.invert import InvertJob
from unlaplace._models.kernels import KERNELS
from unlaplace._models.optics import Optics
from unlaplace._models.units import SECONDS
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
    kernel: str,
    offset: bool,
    skip: int | None,
    unit: str | None,
    optics: Optics | None,
    duration: float | None = None,
) -> Job[Distribution]:
    if method == "harmonic":
        raise ValueError(
            "the harmonic method cannot keep amplitudes non-negative; use 'auto' or 'logtime'"
        )
    check.choice(method, "method", DISTRIBUTION_METHODS)
    check.choice(kernel, "kernel", KERNELS)
    points = check.real_vector(time, "time")
    skip = None if skip is None else min(check.integer(skip, "skip", least=0), 2**31 - 1)
    bins = None if tau is None else check.real_vector(tau, "tau")
    if bins is not None:
        if not len(bins):
            raise ValueError("tau must have at least 3 bins, but has 0")
        require_memory(60 * len(bins) ** 2, f"a tau of {len(bins)} bins")
    if kernel == "dls":
        return LightScatteringJob(
            points, bins, method, bool(offset), skip, unit, optics, _in_unit(duration, optics, unit)
        )
    if optics is not None or duration is not None:
        raise ValueError(f"optics and duration belong to the kernel 'dls', not {kernel!r}")
    return DistributionJob(points, bins, method, kernel, bool(offset), skip, unit)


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

"""Checks the options of `invert`, and chooses the job for them."""

import numpy as np
from numpy.typing import ArrayLike

from unlaplace._batch.job import Job
from unlaplace._jobs.harmonic import HarmonicJob
from unlaplace._jobs.invert import InvertJob
from unlaplace._models.mollifier import MollifierLike
from unlaplace._results import Inversion
from unlaplace._support import checks as check
from unlaplace._support.machine import require_memory
from unlaplace.rules import Rule, resolve

INVERT_METHODS = ("auto", "logtime", "harmonic")


def invert_job(
    s: ArrayLike,
    t: ArrayLike | None,
    method: str,
    beta: float | None,
    nonneg: bool,
    shift: float | None,
    rule: str | Rule | None,
    mollifier: MollifierLike,
) -> Job[Inversion]:
    check.choice(method, "method", INVERT_METHODS)
    if method == "auto" and any(option is not None for option in (beta, rule, mollifier)):
        method = "logtime"
    if beta is not None and rule is not None:
        raise ValueError("give beta or a rule for it, not both")
    beta = None if beta is None else check.positive(beta, "beta")
    shift = None if shift is None else check.number(shift, "shift")
    chosen = resolve(rule, method)
    points = check.real_vector(s, "s")
    times = None if t is None else check.real_vector(np.atleast_1d(t), "t")
    if method != "harmonic":
        require_memory(850 * len(points), f"a g of {len(points):,} samples")
        if times is not None:
            require_memory(
                (4200 if method == "auto" else 80) * len(times), f"a t of {len(times):,} times"
            )
        return InvertJob(points, times, method, beta, chosen, shift, bool(nonneg), mollifier)
    if nonneg:
        raise ValueError("the harmonic method does not take nonneg; use 'logtime'")
    return HarmonicJob(points, times, beta, chosen, shift, mollifier)

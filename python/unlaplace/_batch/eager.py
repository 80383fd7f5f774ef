"""Signals in memory: one, whose faults are errors, or a batch, whose faults are statuses."""

from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from unlaplace._batch.job import Job, R, Solved
from unlaplace._batch.messages import grouped
from unlaplace._batch.noise import stated_noise
from unlaplace._batch.pooling import pooled
from unlaplace._batch.rows import solve_rows
from unlaplace._results.base import Result
from unlaplace._support import checks as check
from unlaplace._support.errors import ConvergenceError, warn
from unlaplace._support.machine import within_memory


@within_memory("this problem")
def run(
    job: Job[R],
    signal: ArrayLike,
    noise: Any,
    covariance: Any,
    threads: int,
    progress: bool = False,
    pool: bool = False,
) -> R:
    """The result, with its warnings raised."""
    values = check.maskable(signal, job.signal_name)
    job.check(values.shape, values.dtype)
    stated = stated_noise(noise, covariance, values.shape)
    job.check_noise(stated)
    if hasattr(stated.sigma, "dask"):
        stated = replace(stated, sigma=check.numeric(stated.sigma.compute(), "noise"))
    rows = np.atleast_2d(values)
    if pool:
        job = pooled(job, rows, stated, threads)
    solved = solve_rows(job, rows, stated, threads, progress)
    if values.ndim > 1:
        result = job.finish(solved.result)
        summarise(result)
        return result
    result = only_row(solved)
    for message in result.warnings:
        warn(message)
    return job.finish(result)


def only_row(solved: Solved[R]) -> R:
    """The result of one signal, whose failure is an error."""
    if failure := solved.failures.get(0):
        raise (ValueError if failure.bad_input else ConvergenceError)(failure.message)
    return solved.result._singles([(0,)])[0]


def summarise(result: Result) -> None:
    """One warning for a whole batch."""
    noted = np.argwhere(result.warnings.astype(bool))
    of_sum = getattr(getattr(result, "common", None), "warnings", ())
    if len(noted) or of_sum:
        flagged = Counter(result.status[result.status != "ok"].tolist())
        counts = "".join(f", {count} with status {name!r}" for name, count in flagged.items())
        lines = grouped(
            (f"row {', '.join(map(str, row))}", result.warning_codes[row], result.warnings[row])
            for row in map(tuple, noted.tolist())
        )
        lines += [f"their sum, in .common: {words}" for words in of_sum]
        warn(
            "\n  ".join(
                [f"{len(noted)} of {result.status.size} rows have .warnings{counts}.", *lines]
            )
        )

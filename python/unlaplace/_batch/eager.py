"""Signals in memory: one, whose faults are errors, or a batch, whose faults are statuses."""

import contextlib
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from unlaplace._batch.job import Advance, Job, R, Solved
from unlaplace._batch.messages import grouped
from unlaplace._batch.noise import Noise, stated_noise
from unlaplace._batch.outputs import keep_outputs, named, solved_blocks
from unlaplace._batch.pooling import pooled
from unlaplace._batch.rows import solve_rows
from unlaplace._results.base import Result
from unlaplace._support import checks as check
from unlaplace._support.errors import ConvergenceError, warn
from unlaplace._support.machine import within_memory


@contextlib.contextmanager
def _bar(count: int, wanted: bool) -> Iterator[Advance | None]:
    if not wanted or count < 2:
        yield None
        return
    from tqdm import tqdm

    with tqdm(total=count, unit="signal") as bar:
        yield bar.update


@within_memory("this problem")
def run(
    job: Job[R],
    signal: ArrayLike,
    noise: Any,
    covariance: Any,
    threads: int,
    progress: bool = False,
    pool: bool = False,
    outputs: Sequence[str] | None = None,
) -> Any:
    """The result, or only these outputs of it, with its warnings raised."""
    values = check.maskable(signal, job.signal_name)
    job.check(values.shape, values.dtype)
    stated = stated_noise(noise, covariance, values.shape)
    job.check_noise(stated)
    if hasattr(stated.sigma, "dask"):
        stated = replace(stated, sigma=check.numeric(stated.sigma.compute(), "noise"))
    rows = np.atleast_2d(values)
    if outputs is not None and values.ndim < 2:
        raise ValueError("outputs are for a batch; one signal's result has them all")
    if pool:
        job = pooled(job, rows, stated, threads)
    with _bar(math.prod(rows.shape[:-1]), progress) as advance:
        if outputs is not None:
            return _only(job, rows, stated, threads, outputs, advance)
        solved = solve_rows(job, rows, stated, threads, advance)
    if values.ndim > 1:
        result = job.finish(solved.result)
        summarise(result)
        return result
    result = only_row(solved)
    for message in result.warnings:
        warn(message)
    return job.finish(result)


def _only(
    job: Job[R],
    rows: Any,
    noise: Noise,
    threads: int,
    names: Sequence[str],
    advance: Advance | None,
) -> dict[str, Any]:
    blocks = solved_blocks(job, rows, noise, threads, advance)
    kept = keep_outputs(blocks, rows.shape[:-1], lambda result: named(result, names))
    lines = [group.line() for group in kept.warnings.values()]
    _warn_of_rows(kept.arrays["status"], kept.arrays["warning_codes"], lines, job.common)
    return kept.arrays | ({"common": job.common} if job.common else {})


def only_row(solved: Solved[R]) -> R:
    """The result of one signal, whose failure is an error."""
    if failure := solved.failures.get(0):
        raise (ValueError if failure.bad_input else ConvergenceError)(failure.message)
    return solved.result._singles([(0,)])[0]


def summarise(result: Result) -> None:
    """One warning for a whole batch."""
    noted = np.argwhere(result.warnings.astype(bool))
    lines = grouped(
        (f"row {', '.join(map(str, row))}", result.warning_codes[row], result.warnings[row])
        for row in map(tuple, noted.tolist())
    )
    _warn_of_rows(result.status, result.warning_codes, lines, getattr(result, "common", None))


def _warn_of_rows(status: Any, codes: Any, lines: list[str], common: Result | None) -> None:
    if common is not None:
        lines += [f"their sum, in .common: {words}" for words in common.warnings]
    if lines:
        flagged = Counter(status[status != "ok"].tolist())
        counts = "".join(f", {count} with status {name!r}" for name, count in flagged.items())
        noted = codes.astype(bool).sum()
        warn("\n  ".join([f"{noted} of {status.size} rows have .warnings{counts}.", *lines]))

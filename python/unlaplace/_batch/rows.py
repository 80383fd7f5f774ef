"""Takes rows through a job, a block at a time. This is the one place where a row fails."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from unlaplace._batch.job import Advance, Block, Failure, Job, R, RowError, Solved
from unlaplace._batch.noise import Noise
from unlaplace._support.errors import ConvergenceError
from unlaplace._support.machine import require_memory

VALUES_PER_BLOCK = 2**17  # larger blocks take more memory, and smaller ones more calls


def blank(template: NDArray[Any], count: int) -> NDArray[Any]:
    array = np.empty((count, *template.shape[1:]), template.dtype)
    array.fill({"f": np.nan, "c": np.nan, "O": (), "U": ""}.get(array.dtype.kind, 0))
    return array


def block_of(part: NDArray[Any], noise: Noise, threads: int) -> Block:
    masked = np.ma.getmaskarray(part) if np.ma.is_masked(part) else None
    values = np.ma.filled(part.astype(complex if part.dtype.kind == "c" else float), np.nan)
    return Block(values, masked, noise, threads)


def _attempt(job: Job[R], block: Block) -> Solved[R] | Failure:
    """Only a block of one row can take the blame for an error. In larger ones the core does so."""
    try:
        return job.solve(block)
    except (ValueError, ArithmeticError, ConvergenceError) as error:
        if job.rows_per_block > 1 or isinstance(error, MemoryError):
            raise
        if isinstance(error, RowError):
            return error.failure
        return Failure("failed", str(error), isinstance(error, ValueError))


def solve_rows(
    job: Job[R], values: NDArray[Any], noise: Noise, threads: int, advance: Advance | None = None
) -> Solved[R]:
    """For an array, masked or not, with at least one leading axis. Failures count rows flatly."""
    leading, empty = values.shape[:-1], job.empty()
    count, templates = math.prod(leading), empty._by_row()
    require_memory(
        8 * count * sum(math.prod(a.shape[1:]) for a in templates.values()), "the result"
    )
    fields = {name: blank(template, count) for name, template in templates.items()}
    failures: dict[int, Failure] = {}
    spread = job.rows_per_block == 1 and min(count, threads) > 1
    size = min(job.rows_per_block, max(VALUES_PER_BLOCK // job.samples, threads))

    shown = 0

    def show(done: int) -> None:
        nonlocal shown
        if advance and done > shown:
            advance(done - shown)
            shown = done

    def solve_from(start: int) -> int:
        """Returns where its rows end."""
        rows = slice(start, min(start + size, count))
        index = np.unravel_index(np.arange(rows.start, rows.stop), leading)
        block = block_of(values[index], noise.of_rows(index, leading), 1 if spread else threads)
        if advance and not spread:
            block = replace(block, report=lambda done: show(start + int(done * len(index[0]))))
        solved = _attempt(job, block)
        if isinstance(solved, Failure):
            fields[job.signal_name][rows], failures[start] = block.values.real, solved
            return rows.stop
        for name, array in solved.result._by_row().items():
            fields[name][rows] = array
        failures.update({start + row: failure for row, failure in solved.failures.items()})
        return rows.stop

    pool = ThreadPoolExecutor(threads)
    try:
        for end in (pool.map if spread else map)(solve_from, range(0, count, size)):
            show(end)
    finally:
        pool.shutdown(cancel_futures=True)

    for row, failure in failures.items():
        fields["noise_model"][row] = ""
        fields["status"][row], fields["warnings"][row] = failure.status, (failure.message,)
        fields["warning_codes"][row] = (failure.status,)
    if noise.by_sample:
        fields["noise"] = fields["sigma"].real
    shaped = {name: array.reshape(leading + array.shape[1:]) for name, array in fields.items()}
    return Solved(replace(empty, **shaped), failures)

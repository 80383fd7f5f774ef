"""`distribution` for a signal that starts at `origin`. Earlier samples tell only its offset."""

from dataclasses import replace
from typing import Any

import numpy as np

from unlaplace._batch.job import Block, Job, Solved
from unlaplace._jobs import lifetimes
from unlaplace._jobs.distribution import DistributionJob, Table
from unlaplace._models import counts
from unlaplace._models.phase import phase
from unlaplace._results import Distribution
from unlaplace._support.checks import Floats


class OriginJob(Job[Distribution]):
    """For the kernel "decay"."""

    axis_name, signal_name, rows_per_block = "time", "signal", 1

    def __init__(
        self,
        time: Floats,
        tau: Floats | None,
        method: str,
        offset: bool,
        skip: int | None,
        unit: str | None,
        origin: float,
    ) -> None:
        self._time, self._order, self.samples = time, np.argsort(time, kind="stable"), len(time)
        age = np.where(np.isclose(time, origin, rtol=1e-12, atol=0), 0, time - origin)
        self._before, self._skip, self._offset = int(np.sum(age < 0)), skip or 0, offset
        if self._before > len(time) - 4:
            raise ValueError(f"origin is {origin:g}, which leaves too few samples after it")
        tau = DistributionJob(age[age >= 0], tau, "logtime", "decay", False, skip, unit).tau
        table = Table(np.exp(-np.minimum(np.abs(age)[:, None] / tau, 200)) * (age >= 0)[:, None])
        self._jobs = [
            DistributionJob(time, tau, method, "decay", constant, None, unit, table)
            for constant in (offset, True)
        ]

    def empty(self) -> Distribution:
        return lifetimes.with_means(
            replace(self._jobs[0].empty(), _left_out=np.empty((0, self.samples), bool)), None
        )

    def _shows_offset(self, early: Floats) -> bool:
        return len(early) > 2 and bool(abs(early.mean()) > 3 * early.std() / np.sqrt(len(early)))

    def solve(self, block: Block) -> Solved[Distribution]:
        order, before = self._order, self._before
        if block.values.dtype.kind == "c":
            turned = phase(block.values, order[before:], rises=False, free_constant=self._offset)
            block = replace(block, values=turned[0])
        y = block.values[0, order]
        out = counts.left_out(y, before)
        out[before : before + self._skip] = True
        masked: Any = np.zeros((1, self.samples), bool) if block.masked is None else block.masked
        early = y[:before][~(out | masked[0, order])[:before]]
        masked = masked | (out & np.isfinite(y))[np.argsort(order)]
        job = self._jobs[self._shows_offset(early)]
        solved, drawn = job.solve_and_draw(replace(block, masked=masked), None)
        skipped = np.array([self._skip])
        return replace(
            solved,
            result=lifetimes.with_means(
                replace(solved.result, skipped=skipped, _left_out=masked), drawn
            ),
        )

"""`distribution` with a linear kernel, which the core does whole."""

from dataclasses import replace
from typing import Any

import numpy as np

from unlaplace._batch.job import Block, Job, Solved
from unlaplace._jobs import bridge
from unlaplace._models.phase import phase
from unlaplace._results import Distribution
from unlaplace._results.peak import peaks_from
from unlaplace._support.checks import Floats
from unlaplace._support.native import core


class DistributionJob(Job[Distribution]):
    axis_name, signal_name = "time", "signal"

    def __init__(
        self,
        time: Floats,
        tau: Floats | None,
        method: str,
        kernel: str,
        offset: bool,
        skip: int | None,
        unit: str | None,
    ) -> None:
        self._plan = core.DistributionPlan(
            time,
            np.empty(0) if tau is None else tau,
            core.Method.__members__[method],
            core.Kernel.__members__[kernel],
            offset,
            skip,
        )
        self._time, self._method, self._kernel, self._unit = time, method, kernel, unit
        self.samples, self.rows_per_block = len(time), 2048 if method == "logtime" else 256

    def solve(self, block: Block, beta: Floats | None = None) -> Solved[Distribution]:
        imaginary, bands = None, self._method == "auto"
        if block.values.dtype.kind == "c":
            order = np.argsort(self._time, kind="stable")
            real, imaginary = phase(block.values, order, changes_sign=self._kernel == "inversion")
            block = replace(block, values=real)
        rows = self._plan.solve(bridge.signals(block, imaginary, beta), bands, block.threads)
        result = Distribution(
            tau=self._plan.tau,
            amplitude=rows.amplitude,
            total=rows.total,
            log_mean=rows.log_mean,
            offset=rows.offset,
            inversion_factor=rows.inversion_factor if self._kernel == "inversion" else None,
            time=self._time.copy(),
            signal=block.values,
            skipped=rows.skipped.astype(int),
            kernel=self._kernel,
            method=self._method,
            unit=self._unit,
            **bridge.common_fields(rows, bands),
            **(_uncertainty(rows) if bands else {}),
        )
        return Solved(result, bridge.failures(rows))


def _uncertainty(rows: "core.DistributionRows") -> dict[str, Any]:
    return {
        "total_interval": rows.total_interval,
        "log_mean_interval": rows.log_mean_interval,
        "_cumulative_band": np.stack([rows.cumulative_lower, rows.cumulative_upper], axis=1),
        "_peaks": bridge.tuples(len(rows.peaks), dict(enumerate(map(peaks_from, rows.peaks)))),
    }

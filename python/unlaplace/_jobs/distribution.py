"""`distribution` with a linear kernel, which the core does whole."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from unlaplace._batch.job import Block, Job, Solved
from unlaplace._jobs import bridge
from unlaplace._models.phase import phase
from unlaplace._results import Distribution
from unlaplace._results.peak import peaks_from
from unlaplace._support.checks import Floats
from unlaplace._support.native import core


class Drawn(NamedTuple):
    """The posterior of one signal. "logtime" has no draws."""

    amplitudes: Floats  # a row for each draw
    weights: Floats
    log_evidence: float
    nuisance: Floats  # the coefficients of those columns


class Table(NamedTuple):
    """A kernel as a matrix, with a row for each sample. The core's `KernelTable` says more."""

    matrix: Floats = np.empty(0)
    nuisance: Floats = np.empty(0)
    positions: Floats = np.empty(0)
    histogram: bool = False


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
        table: Table | None = None,
    ) -> None:
        self._plan = core.DistributionPlan(
            time,
            np.empty(0) if tau is None else tau,
            core.Method.__members__[method],
            core.Kernel.__members__[kernel],
            offset,
            skip,
            *(table or Table()),
        )
        self._time, self._method, self._kernel, self._unit = time, method, kernel, unit
        self._offset = offset
        self.samples, self.rows_per_block = len(time), 2048 if method == "logtime" else 256

    @property
    def tau(self) -> Floats:
        return self._plan.tau

    def solve(self, block: Block) -> Solved[Distribution]:
        return self._solve(block, None, draws=False)[0]

    def solve_and_draw(
        self, block: Block, beta: Floats | None
    ) -> tuple[Solved[Distribution], Drawn]:
        """For a block of one row."""
        solved, rows = self._solve(block, beta, draws=True)
        amplitudes, weights, nuisance = rows.draws[0]
        return solved, Drawn(
            amplitudes.reshape(-1, len(self.tau)), weights, rows.log_evidence[0], nuisance
        )

    def _solve(
        self, block: Block, beta: Floats | None, draws: bool
    ) -> tuple[Solved[Distribution], "core.DistributionRows"]:
        imaginary, bands = None, self._method == "auto"
        if block.values.dtype.kind == "c":
            real, imaginary = phase(
                block.values,
                np.argsort(self._time, kind="stable"),
                rises=self._kernel in ("inversion", "saturation"),
                free_constant=self._offset or self._kernel == "inversion",
            )
            block = replace(block, values=real)
        rows = self._plan.solve(bridge.signals(block, imaginary, beta), bands, draws, block.threads)
        for row, signal in rows.signal.items():
            block.values[row] = signal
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
        return Solved(result, bridge.failures(rows)), rows


def _uncertainty(rows: "core.DistributionRows") -> dict[str, Any]:
    return {
        "total_interval": rows.total_interval,
        "log_mean_interval": rows.log_mean_interval,
        "_cumulative_band": np.stack([rows.cumulative_lower, rows.cumulative_upper], axis=1),
        "_peaks": bridge.tuples(len(rows.peaks), dict(enumerate(map(peaks_from, rows.peaks)))),
    }

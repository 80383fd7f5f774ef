"""`distribution` with an instrument response. Each signal has its own shift, and so its own kernel.

The core fits the derivative by the shift beside the background, so the bands allow for both.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from unlaplace._batch.job import Block, Job, Solved
from unlaplace._jobs import lifetimes
from unlaplace._jobs.distribution import DistributionJob, Table
from unlaplace._jobs.single import used_samples
from unlaplace._models import counts
from unlaplace._models.response import Convolution, ShiftSearch, without_background
from unlaplace._results import Distribution
from unlaplace._support.checks import Floats
from unlaplace._support.native import core

_SHORTEST = 0.7  # channels; a faster decay cannot be told from a shift
_MOST_ROUNDS = 4
_CLOSE = 0.03  # of the response's width; up to such a step the signal is linear in the shift


class ReconvolutionJob(Job[Distribution]):
    axis_name, signal_name, rows_per_block = "time", "signal", 1

    def __init__(
        self,
        time: Floats,
        tau: Floats | None,
        method: str,
        skip: int | None,
        unit: str | None,
        response: Floats,
    ) -> None:
        if len(response) != len(time):
            raise ValueError(
                f"lengths differ: time has {len(time)} samples, but response has {len(response)}"
            )
        self._time, self._order, self.samples = time, np.argsort(time, kind="stable"), len(time)
        self._step = np.ptp(time) / max(len(time) - 1, 1) if len(time) else 0
        strays = time[self._order] - time.min(initial=np.inf) - self._step * np.arange(len(time))
        if len(time) < 16 or not np.abs(strays).max() < 0.2 * self._step:
            raise ValueError("a response needs at least 16 evenly spaced times")
        self._clean = without_background(response[self._order])
        # A slower decay could not be told from an uneven background.
        span = (len(time) - int(self._clean.argmax())) / 1.5
        usual = self._step * core.log_bins(_SHORTEST, max(span, 8))
        self._tau = usual if tau is None else core.checked_bins(tau)
        self._convolution = Convolution(self._clean, self._tau / self._step)
        self._search = ShiftSearch(self._clean, _SHORTEST, max(span, 8))
        self._response, self._rank = response, np.argsort(self._order)
        self._method, self._skip, self._unit = method, skip or 0, unit

    def check(self, shape: tuple[int, ...], dtype: np.dtype[Any]) -> None:
        super().check(shape, dtype)
        if dtype.kind == "c":
            raise ValueError("with a response, the signal must be real")

    def _finished(self, result: Distribution, shift: float, drawn: Any, out: Any) -> Distribution:
        rows = len(result.fit)
        return replace(
            lifetimes.with_means(result, drawn),
            time=self._time,
            response=self._response,
            shift=np.full(rows, shift * self._step),
            _left_out=np.tile(out[self._rank], (rows, 1)),
            skipped=np.full(rows, self._skip),
        )

    def _job(self, shift: float, slope: Floats) -> DistributionJob:
        nuisance = np.c_[np.ones(self.samples), slope][self._rank]
        table = Table(self._convolution.at(shift)[self._rank], nuisance, histogram=True)
        return DistributionJob(
            self._time, self._tau, self._method, "decay", True, None, self._unit, table
        )

    def empty(self) -> Distribution:
        plain = DistributionJob(
            np.arange(4.0) * self._tau[1], self._tau, self._method, "decay", False, 0, self._unit
        )
        none = np.empty((0, self.samples))
        return self._finished(
            replace(plain.empty(), signal=none, fit=none, sigma=none), 0, None, self._rank < 0
        )

    def solve(self, block: Block) -> Solved[Distribution]:
        used_samples(block, self._order, self.signal_name)
        y = block.values[0, self._order]
        out = counts.left_out(y, 0) | np.isnan(y) | (np.arange(self.samples) < self._skip)
        if np.sum(~out) < 16:
            raise ValueError("too few samples: a response needs 16 live channels")
        shift, slope = self._search.run(y, ~out) if np.ptp(y[~out]) else (0.0, 0 * y)
        for _ in range(_MOST_ROUNDS):
            slope = slope if slope.any() else self._clean
            job = self._job(shift, slope)
            solved, drawn = job.solve_and_draw(replace(block, masked=out[None, self._rank]), None)
            if solved.result.status[0] != "ok" or solved.failures:
                return replace(solved, result=self._finished(solved.result, np.nan, drawn, out))
            width = 1 / self._clean.max()
            step = float(np.clip(drawn.nuisance[1], -width, width))
            shift += step
            if abs(step) < _CLOSE * width:
                break
            later, earlier = (self._convolution.at(shift + h) for h in (0.05, -0.05))
            slope = (later - earlier) @ solved.result.amplitude[0] / 0.1
        else:
            solved.result.warnings[0] += ("the shift of the response did not settle",)
        return Solved(self._finished(solved.result, shift, drawn, out))

"""`distribution` for light scattering: each row is linearised, and then solved as a decay."""

from dataclasses import replace
from typing import Any

import numpy as np

from unlaplace._batch.job import Block, Job, RowError, Solved
from unlaplace._jobs.distribution import DistributionJob
from unlaplace._jobs.single import used_samples
from unlaplace._models.dls import Linearised, linearise
from unlaplace._models.optics import Optics, radius_per_time
from unlaplace._models.phase import phase
from unlaplace._noise.stated import Noise
from unlaplace._results import Distribution
from unlaplace._support.checks import Floats
from unlaplace._support.native import core

_CLOSE_FIT = np.array([1e-5])  # a beta that leaves only noise in the residual


class LightScatteringJob(Job[Distribution]):
    axis_name, signal_name, rows_per_block = "time", "signal", 1

    def __init__(
        self,
        time: Floats,
        tau: Floats | None,
        method: str,
        offset: bool,
        skip: int | None,
        unit: str | None,
        optics: Optics | None,
    ) -> None:
        if tau is None:
            tau = (
                DistributionJob(time, None, "logtime", "decay", False, skip or 0, unit).empty().tau
            )
            if tau[0] < 1e-4 * time.max():  # a correlator's first decade shows its detector
                tau = core.log_bins(12 * tau[0], tau[-1])
        self._linear = DistributionJob(time, tau, method, "decay", False, skip, unit)
        self._pilot = DistributionJob(time, tau, "logtime", "decay", False, skip or 0, unit)
        self._order = np.argsort(time, kind="stable")
        self._skip, self._offset, self._unit, self._optics = skip or 0, offset, unit, optics
        self.samples = len(time)

    def check(self, shape: tuple[int, ...], dtype: np.dtype[Any]) -> None:
        super().check(shape, dtype)
        if self._optics is not None:
            radius_per_time(self._optics, self._unit, shape[:-1])

    def empty(self) -> Distribution:
        return replace(self._linear.empty(), kernel="dls")

    def solve(self, block: Block) -> Solved[Distribution]:
        if block.values.dtype.kind == "c":
            block = replace(block, values=phase(block.values, self._order, changes_sign=False)[0])
        used, y, sigma = used_samples(block, self._order[self._skip :], self.signal_name)
        unit = np.abs(y).max()
        if unit == 0:
            return self._linear.solve(block)

        def solve(
            job: DistributionJob, linear: Linearised, beta: Floats | None = None
        ) -> Distribution:
            values, deviations = np.full((2, 1, self.samples), np.nan)
            values[0, used], deviations[0, used] = linear.values, linear.sigma
            noise = Noise(deviations, shape_only=sigma is None)
            solved = job.solve(Block(values, block.masked, noise, 1), beta)
            if solved.failures:
                raise RowError(*solved.failures[0])
            return solved.result

        stated = None if sigma is None else np.minimum(sigma, 1e30 * unit) / unit
        linear = linearise(
            y / unit,
            stated,
            self._offset,
            lambda near: solve(self._pilot, near, _CLOSE_FIT).fit[0, used],
        )
        result = solve(self._linear, linear)
        assert result.sigma is not None
        deviations = np.full((1, self.samples), np.nan)
        deviations[0, used] = unit * result.sigma[0, used] * linear.slope
        scaled = {
            name: np.sqrt(unit) * value
            for name in ("amplitude", "lower", "upper", "total", "total_interval")
            if (value := getattr(result, name)) is not None
        }
        return Solved(
            replace(
                result,
                **scaled,
                signal=block.values,
                fit=unit * (np.square(result.fit) + linear.baseline),
                offset=np.array([unit * linear.baseline]),
                sigma=deviations,
                noise=np.nanmedian(deviations, axis=1),
            )
        )

    def finish(self, result: Distribution) -> Distribution:
        if self._optics is None:
            return result
        factor = radius_per_time(self._optics, self._unit, result.amplitude.shape[:-1])
        interval = result.log_mean_interval
        return replace(
            result,
            radii_nm=factor[..., None] * result.tau,
            radius_nm=result.log_mean * factor[()],
            radius_nm_interval=None if interval is None else interval * factor[..., None],
        )

"""`distribution` for light scattering: each row is linearised, and then solved as a decay."""

from dataclasses import replace
from typing import Any

import numpy as np

from unlaplace._batch.job import Block, Job, RowError, Solved
from unlaplace._jobs import dls_report
from unlaplace._jobs.correlogram import Correlogram
from unlaplace._jobs.distribution import DistributionJob
from unlaplace._jobs.single import used_samples
from unlaplace._models.channels import Channels
from unlaplace._models.dls import baseline_of_one
from unlaplace._models.optics import Optics, radius_per_time
from unlaplace._models.phase import phase
from unlaplace._noise.stated import Noise
from unlaplace._results import Distribution
from unlaplace._support.checks import Floats
from unlaplace._support.native import core

_AMPLITUDES = ("amplitude", "lower", "upper", "total", "total_interval")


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
        duration: float | None,
    ) -> None:
        """`duration` is in the unit of `time`."""
        usual = DistributionJob(time, None, "logtime", "decay", False, skip or 0, unit).tau
        if usual[0] < 1e-4 * time.max():  # a correlator's first decade shows its detector
            usual = core.log_bins(12 * usual[0], usual[-1])
        tau = usual if tau is None else tau
        self._time, self._order = time, np.argsort(time, kind="stable")
        self._kept = self._order[skip or 0 :]
        self._channels = Channels(time[self._kept])
        self._linear = DistributionJob(self._channels.lag, tau, method, "decay", False, 0, unit)
        self._plain = DistributionJob(
            self._channels.lag, usual[::2] / 2, "logtime", "decay", True, 0, unit
        )
        self._whole = DistributionJob(time, tau, method, "decay", False, skip or 0, unit)
        self._skip, self._offset, self._unit = skip, offset, unit
        self._optics, self._duration, self.samples = optics, duration, len(time)

    def check(self, shape: tuple[int, ...], dtype: np.dtype[Any]) -> None:
        super().check(shape, dtype)
        if self._optics is not None:
            radius_per_time(self._optics, self._unit, shape[:-1])

    def _unsized(self, result: Distribution) -> Distribution:
        one, two = np.full(len(result.fit), np.nan), np.full((len(result.fit), 2), np.nan)
        interval = None if result.lower is None else two
        return replace(
            result,
            kernel="dls",
            z_average_nm=one,
            z_average_nm_interval=interval,
            polydispersity=one,
            polydispersity_interval=interval,
        )

    def empty(self) -> Distribution:
        return self._unsized(self._whole.empty())

    def _stated(self, noise: Noise, unit: float) -> Floats | None:
        """The covariance between the channels, if the user gave any."""
        channels, kept = self._channels, self._kept
        if noise.covariance is not None:
            return channels.average(
                channels.average(noise.covariance[np.ix_(kept, kept)] / unit / unit).T
            )
        if noise.sigma is None:
            return None
        sigma = np.minimum(np.broadcast_to(noise.sigma[0], self.samples)[kept], 1e6 * unit) / unit
        return np.diag(channels.average(np.square(sigma)) / channels.counts)

    def solve(self, block: Block) -> Solved[Distribution]:
        if block.values.dtype.kind == "c":
            block = replace(
                block, values=phase(block.values, self._order, rises=False, free_constant=False)[0]
            )
        _, samples, _ = used_samples(block, self._kept, self.signal_name)
        one = float(baseline_of_one(samples))
        if (unit := np.abs(samples - one).max()) == 0:
            return Solved(self._unsized(self._whole.solve(block).result))

        tenth = max(len(samples) // 10, 2)
        start, end = np.median(samples[: 3 * tenth]), np.median(samples[-tenth:])
        if end - start > 0.3 * np.ptp(samples) + 3 * np.median(np.abs(np.diff(samples))):
            raise RowError(
                "kernel",
                f"the signal rises from {start:.3g} to {end:.3g}, as no correlogram does",
            )

        channels, stated = self._channels, self._stated(block.noise, unit)
        y = channels.average((block.values[0, self._kept] - one) / unit)
        correlogram = Correlogram(channels.lag, y, self._linear, self._plain)
        noise = correlogram.noise(block.noise.kind, stated, self._duration, unit)
        solutions = correlogram.solutions(noise, stated is not None, self._offset or bool(one))
        best, used = solutions[0], np.flatnonzero(correlogram.used)
        result = best.result

        def at_samples(values: Floats) -> Floats:
            return np.interp(self._time, channels.lag[used], values)[None]

        field = np.exp(-self._time[:, None] / result.tau) @ result.amplitude[0]
        exact = len(channels.lag) == len(self._kept)
        if exact:
            field[self._kept] = result.fit[0]
        sigma = unit * at_samples(np.sqrt(np.diag(noise.covariance) * channels.counts[used]))
        if block.noise.sigma is not None and not self._duration:
            sigma = np.broadcast_to(block.noise.sigma, sigma.shape)
        outliers = self._kept[np.isin(channels.of_sample, used[noise.outliers])]
        result.warnings[0] += dls_report.notes(best, outliers)
        leading = int(np.argmin(np.isin(self._kept, outliers)))
        scaled = {
            name: np.sqrt(unit) * value
            for name in _AMPLITUDES
            if (value := getattr(result, name)) is not None
        }
        return Solved(
            replace(
                self._unsized(result),
                **scaled,
                **dls_report.sizes(solutions),
                time=self._time,
                signal=block.values,
                fit=one + unit * (np.square(field) + at_samples(best.added)),
                offset=np.array([one + unit * best.added[-1]]),
                sigma=sigma,
                noise=np.nanmedian(sigma, axis=1),
                noise_model=np.array(
                    [dls_report.describe_noise(block.noise, self._duration, len(outliers))], object
                ),
                skipped=np.array([leading if self._skip is None else self._skip]),
            )
        )

    def finish(self, result: Distribution) -> Distribution:
        """Until here, the z-average is a time."""
        if self._optics is None:
            return replace(result, z_average_nm=None, z_average_nm_interval=None)
        factor = radius_per_time(self._optics, self._unit, result.amplitude.shape[:-1])

        def radii(times: Any) -> Any:
            return None if times is None else times * factor[..., None]

        return replace(
            result,
            radii_nm=radii(result.tau),
            radius_nm=result.log_mean * factor[()],
            radius_nm_interval=radii(result.log_mean_interval),
            z_average_nm=result.z_average_nm * factor[()],
            z_average_nm_interval=radii(result.z_average_nm_interval),
        )

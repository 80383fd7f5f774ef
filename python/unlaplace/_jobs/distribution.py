"""`distribution`, which the core does whole. Python phases the signals, and names the results."""

import copy
import math
from dataclasses import replace
from typing import Any, Self

import numpy as np

from unlaplace._batch.job import Block, Job, Place, Solved
from unlaplace._batch.noise import Noise
from unlaplace._batch.rows import solve_rows
from unlaplace._jobs import bridge
from unlaplace._models import parts
from unlaplace._models.optics import doubts, radius_per_time
from unlaplace._models.options import Options
from unlaplace._results import Distribution
from unlaplace._results.peak import peaks_from
from unlaplace._support.checks import Floats
from unlaplace._support.native import core


class DistributionJob(Job[Distribution]):
    axis_name, signal_name = "time", "signal"

    def __init__(self, options: Options) -> None:
        self.options, self.plan, self.samples = options, options.plan(), len(options.time)
        self.rows_per_block = 2048 if options.method == "logtime" else 256
        self._pool: core.Pool | None = None

    def check_pool(self) -> None:
        if self.options.method != "auto":
            raise ValueError("pool needs the method 'auto', since 'logtime' has no prior to learn")

    def learn(self, sample: Block) -> Any:
        return core.learn_pool(self.plan, bridge.signals(*self.real(sample)), sample.threads)

    def sums_rows(self, count: int, dtype: np.dtype[Any]) -> bool:
        return self.plan.has_common_doubt and count > 1 and dtype.kind != "c"

    def pooled(self, prior: Any, threads: int, total: Any = None, kind: str = "auto") -> Self:
        job = copy.copy(self)
        job._pool, job.rows_per_block = core.Pool(self.plan, prior, threads), 4096 if prior else 256
        if total is not None:
            whole = solve_rows(self, total[None], Noise(kind=kind), threads).result[0]
            job.common = whole if whole.status == "ok" else None
        return job

    def check(self, shape: tuple[int, ...], dtype: np.dtype[Any]) -> None:
        super().check(shape, dtype)
        if self.options.two_parts and dtype.kind != "c":
            hint = ": give the storage modulus plus 1j times the loss modulus"
            raise ValueError(
                "the kernel is complex, so the signal must be too"
                + hint * (self.options.matrix is None)
            )
        if self.options.response is not None and dtype.kind == "c":
            raise ValueError("with a response, the signal must be real")
        if self.options.optics is not None:
            radius_per_time(self.options.optics, self.options.unit, shape[:-1])

    def real(self, block: Block) -> tuple[Block, Floats | None]:
        """With what phasing left in the imaginary part, if that is a second look at the noise."""
        if self.options.two_parts:
            masked = None if block.masked is None else np.tile(block.masked, 2)
            values = parts.stacked(block.values.astype(complex), axis=1)
            noise = block.noise.for_both_parts(self.samples)
            return replace(block, values=values, masked=masked, noise=noise), None
        if block.values.dtype.kind != "c":
            return block, None
        order, inside = np.argsort(self.options.time, kind="stable"), self.options.in_window
        order = order[inside[order]]
        real, imaginary = parts.phase(
            block.values,
            order
            if self.options.origin is None
            else order[self.options.time[order] >= self.options.origin],
            rises=self.options.kernel in ("inversion", "saturation"),
            free_constant=self.options.offset or self.options.kernel == "inversion",
        )
        if self.options.matrix is not None:
            real = parts.upright(real, self.options.matrix, self.options.offset, inside)
        return replace(block, values=real), imaginary

    def fields(self, rows: "core.DistributionRows") -> dict[str, Any]:
        """Those of a `Distribution`, but for its signal."""
        options, bands = self.options, self.options.method == "auto"
        fields = bridge.common_fields(rows, bands) | rows.numbers
        bridge.add_warnings(fields, doubts(options.optics))
        for name in ("z_average", "z_average_interval"):  # a time, until `finish`
            if (time := fields.pop(name, None)) is not None and options.optics:
                fields[name.replace("z_average", "z_average_nm")] = time
        fields["_left_out"] = rows.left_out
        if bands:
            peaks = {row: peaks_from(found) for row, found in rows.peaks.items()}
            fields["_peaks"] = bridge.tuples(len(rows.fit), peaks)
            fields["_cumulative_band"] = np.stack([rows.cumulative_lower, rows.cumulative_upper], 1)
        if hasattr(rows, "draws"):
            fields["_draws"] = rows.draws.astype(np.float32)
            fields["_draw_weights"] = rows.draw_weights
        same = {name: getattr(options, name) for name in ("kernel", "method", "unit", "response")}
        fields |= same | {"tau": self.plan.tau, "time": options.time.copy()}
        fields |= {"amplitude": rows.amplitude, "skipped": rows.skipped.astype(int)}
        return fields | {"_options": options.stored()}

    def solve(self, block: Block) -> Solved[Distribution]:
        block, imaginary = self.real(block)
        signals = bridge.signals(block, imaginary)
        rows = self.plan.solve(self._pool, signals, block.threads)
        for row, signal in rows.signal.items():
            block.values[row] = signal
        fields: dict[str, Any] = self.fields(rows) | {"signal": block.values}
        for name in ("signal", "fit", "sigma") * self.options.two_parts:
            fields[name] = parts.joined(fields[name], axis=1)
        fields["pooled"] = rows.pooled if self._pool else None
        return Solved(Distribution(**fields), bridge.failures(rows))

    def finish(self, result: Distribution, place: Place | None = None) -> Distribution:
        """Add what the rows have in common, and turn times into radii."""
        if self.common is not None:
            result = replace(result, common=self.common)
        if self._pool is not None and len(shape := self._pool.covariance()):
            result = replace(result, _covariance=shape.reshape(math.isqrt(len(shape)), -1))
        if (optics := self.options.optics) is None:
            return result
        leading, rows = place or (result.amplitude.shape[:-1], ...)
        factor = radius_per_time(optics, self.options.unit, leading, rows)

        def radii(times: Any, multiple: int = 1) -> Any:
            return None if times is None else multiple * times * factor[..., None]

        return replace(
            result,
            radii_nm=radii(result.tau),
            radius_nm=result.log_mean * factor[()],
            radius_nm_interval=radii(result.log_mean_interval),
            z_average_nm=result.z_average_nm * factor[()],
            z_average_nm_interval=radii(result.z_average_nm_interval),
            z_average_diameter_nm=2 * result.z_average_nm * factor[()],
            z_average_diameter_nm_interval=radii(result.z_average_nm_interval, 2),
        )

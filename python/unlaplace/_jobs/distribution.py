"""`distribution`, which the core does whole. Python phases the signals, and names the results."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from unlaplace._batch.job import Block, Job, Solved
from unlaplace._jobs import bridge
from unlaplace._models import parts
from unlaplace._models.optics import Optics, radius_per_time
from unlaplace._models.units import SECONDS
from unlaplace._results import Distribution
from unlaplace._results.peak import peaks_from
from unlaplace._support.checks import Floats
from unlaplace._support.native import core

_NONE = np.empty(0)
_AFTERPULSES = 1e-6  # seconds, for which a detector's may last


@dataclass
class DistributionJob(Job[Distribution]):
    """Its options are checked, and `duration` is in the unit of the axis."""

    axis_name, signal_name = "time", "signal"

    time: Floats
    tau: Floats | None
    method: str
    kernel: str
    offset: bool
    skip: int | None
    unit: str | None
    optics: Optics | None
    duration: float | None
    origin: float | None
    response: Floats | None
    matrix: NDArray[Any] | None
    period: float | None

    def __post_init__(self) -> None:
        self.samples = len(self.time)
        self._two_parts = self.kernel == "moduli" or (
            self.matrix is not None and np.iscomplexobj(self.matrix)
        )
        self._lifetimes = self.origin is not None or self.response is not None
        self._plan = core.DistributionPlan(
            self.time,
            _NONE if self.tau is None else self.tau,
            core.Method.__members__[self.method],
            core.Kernel.__members__.get(self.kernel, core.Kernel.decay),
            self.offset,
            self.skip,
            _NONE if self.matrix is None else parts.stacked(self.matrix, axis=0),
            _NONE if self.response is None else self.response,
            self.origin,
            self.duration,
            _AFTERPULSES / SECONDS[self.unit] if self.unit in SECONDS else None,
            self.period,
        )
        self.rows_per_block = 2048 if self.method == "logtime" else 256

    def check(self, shape: tuple[int, ...], dtype: np.dtype[Any]) -> None:
        super().check(shape, dtype)
        if self._two_parts and dtype.kind != "c":
            hint = ": give the storage modulus plus 1j times the loss modulus"
            raise ValueError(
                "the kernel is complex, so the signal must be too" + hint * (self.matrix is None)
            )
        if self.response is not None and dtype.kind == "c":
            raise ValueError("with a response, the signal must be real")
        if self.optics is not None:
            radius_per_time(self.optics, self.unit, shape[:-1])

    def _real(self, block: Block) -> tuple[Block, Floats | None]:
        """With what phasing left in the imaginary part, if that is a second look at the noise."""
        if self._two_parts:
            masked = None if block.masked is None else np.tile(block.masked, 2)
            values = parts.stacked(block.values.astype(complex), axis=1)
            return Block(values, masked, block.noise.twice(), block.threads), None
        if block.values.dtype.kind != "c":
            return block, None
        order = np.argsort(self.time, kind="stable")
        real, imaginary = parts.phase(
            block.values,
            order if self.origin is None else order[self.time[order] >= self.origin],
            rises=self.kernel in ("inversion", "saturation"),
            free_constant=self.offset or self.kernel == "inversion",
        )
        if self.matrix is not None:
            real = parts.upright(real, self.matrix, self.offset)
        return replace(block, values=real), imaginary

    def _estimates(self, rows: "core.DistributionRows", bands: bool) -> dict[str, Any]:
        """The numbers that this kernel has, with their intervals. The z-average is still a time."""
        names = ["total", "log_mean", "offset"]
        names += ["inversion_factor"] * (self.kernel == "inversion")
        names += ["amplitude_mean", "intensity_mean"] * self._lifetimes
        names += ["shift"] * (self.response is not None)
        names += ["scatter"] * (self.response is not None and bands)
        names += ["polydispersity"] * (self.kernel == "dls")
        names += ["z_average"] * (self.optics is not None)
        names += [f"{name}_interval" for name in names] * bands
        return {name.replace("z_average", "z_average_nm"): getattr(rows, name) for name in names}

    def solve(self, block: Block) -> Solved[Distribution]:
        bands = self.method == "auto"
        block, imaginary = self._real(block)
        signals = bridge.signals(block, imaginary)
        rows = self._plan.solve(signals, bands, self._lifetimes, block.threads)
        for row, signal in rows.signal.items():
            block.values[row] = signal
        fields = bridge.common_fields(rows, bands) | self._estimates(rows, bands)
        fields["signal"] = block.values
        for name in ("signal", "fit", "sigma") * self._two_parts:
            fields[name] = parts.joined(fields[name], axis=1)
        if bands:
            peaks = dict(enumerate(map(peaks_from, rows.peaks)))
            fields["_peaks"] = bridge.tuples(len(peaks), peaks)
            fields["_cumulative_band"] = np.stack([rows.cumulative_lower, rows.cumulative_upper], 1)
        result = Distribution(
            tau=self._plan.tau,
            amplitude=rows.amplitude,
            time=self.time.copy(),
            skipped=rows.skipped.astype(int),
            kernel=self.kernel,
            method=self.method,
            unit=self.unit,
            response=self.response,
            _left_out=rows.left_out == 1 if self._lifetimes else None,
            **fields,
        )
        return Solved(result, bridge.failures(rows))

    def finish(self, result: Distribution) -> Distribution:
        """Turn times into radii."""
        if (optics := self.optics) is None:
            return result
        factor = radius_per_time(optics, self.unit, result.amplitude.shape[:-1])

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

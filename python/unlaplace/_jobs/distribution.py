"""`distribution`, which the core does whole. Python phases the signals, and names the results."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from unlaplace._batch.job import Block, Job, Solved
from unlaplace._jobs import bridge
from unlaplace._models import parts
from unlaplace._models.optics import Optics, radius_per_time
from unlaplace._models.phase import phase, upright
from unlaplace._results import Distribution
from unlaplace._results.peak import peaks_from
from unlaplace._support.checks import Floats
from unlaplace._support.native import core

_NONE = np.empty(0)


@dataclass(frozen=True)
class Options:
    """Checked, and with `duration` in the unit of the axis."""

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


class DistributionJob(Job[Distribution]):
    axis_name, signal_name = "time", "signal"

    def __init__(self, time: Floats, tau: Floats | None, options: Options) -> None:
        self._time, self._options, self.samples = time, options, len(time)
        self._two_parts = options.kernel == "moduli" or np.iscomplexobj(options.matrix)
        self._lifetimes = options.origin is not None or options.response is not None
        self._plan = core.DistributionPlan(
            time,
            _NONE if tau is None else tau,
            core.Method.__members__[options.method],
            core.Kernel.__members__.get(options.kernel, core.Kernel.decay),
            options.offset,
            options.skip,
            _NONE if options.matrix is None else parts.stacked(options.matrix, axis=0),
            _NONE if options.response is None else options.response,
            options.origin,
            options.duration,
        )
        self.rows_per_block = 2048 if options.method == "logtime" else 256

    def check(self, shape: tuple[int, ...], dtype: np.dtype[Any]) -> None:
        super().check(shape, dtype)
        options = self._options
        if self._two_parts and dtype.kind != "c":
            hint = ": give the storage modulus plus 1j times the loss modulus"
            raise ValueError(
                "the kernel is complex, so the signal must be too" + hint * (options.matrix is None)
            )
        if options.response is not None and dtype.kind == "c":
            raise ValueError("with a response, the signal must be real")
        if options.optics is not None:
            radius_per_time(options.optics, options.unit, shape[:-1])

    def _real(self, block: Block) -> tuple[Block, Floats | None]:
        """With what phasing left in the imaginary part, if that is a second look at the noise."""
        options = self._options
        if self._two_parts:
            masked = None if block.masked is None else np.tile(block.masked, 2)
            values = parts.stacked(block.values.astype(complex), axis=1)
            return Block(values, masked, block.noise.twice(), block.threads), None
        if block.values.dtype.kind != "c":
            return block, None
        order = np.argsort(self._time, kind="stable")
        real, imaginary = phase(
            block.values,
            order if options.origin is None else order[self._time[order] >= options.origin],
            rises=options.kernel in ("inversion", "saturation"),
            free_constant=options.offset or options.kernel == "inversion",
        )
        if options.matrix is not None:
            real = upright(real, options.matrix, options.offset)
        return replace(block, values=real), imaginary

    def _estimates(self, rows: "core.DistributionRows", bands: bool) -> dict[str, Any]:
        """The numbers that this kernel has, with their intervals. The z-average is still a time."""
        options = self._options
        names = ["total", "log_mean", "offset"]
        names += ["inversion_factor"] * (options.kernel == "inversion")
        names += ["amplitude_mean", "intensity_mean"] * self._lifetimes
        names += ["shift"] * (options.response is not None)
        names += ["polydispersity"] * (options.kernel == "dls")
        names += ["z_average"] * (options.optics is not None)
        names += [f"{name}_interval" for name in names] * bands
        return {name.replace("z_average", "z_average_nm"): getattr(rows, name) for name in names}

    def solve(self, block: Block) -> Solved[Distribution]:
        options, bands = self._options, self._options.method == "auto"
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
            time=self._time.copy(),
            skipped=rows.skipped.astype(int),
            kernel=options.kernel,
            method=options.method,
            unit=options.unit,
            response=options.response,
            _left_out=rows.left_out == 1 if self._lifetimes else None,
            **fields,
        )
        return Solved(result, bridge.failures(rows))

    def finish(self, result: Distribution) -> Distribution:
        """Turn times into radii."""
        if (optics := self._options.optics) is None:
            return result
        factor = radius_per_time(optics, self._options.unit, result.amplitude.shape[:-1])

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

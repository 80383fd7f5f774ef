"""Takes signals of any shape through a method, a block of rows at a time."""

import math
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from unlaplace import _checks as check
from unlaplace._axis import Axis
from unlaplace._checks import Floats
from unlaplace._errors import ConvergenceError, warn
from unlaplace._machine import require_memory, serial_blas
from unlaplace._methods.rows import Fields, Rows
from unlaplace._rounding import FINE, to_bits
from unlaplace._warnings import NOT_WHITE

_VALUES_PER_BLOCK = 2**17
_SIGNAL_GAIN = 30  # a fit must lower chi-squared by this much to count as a signal

Shapes = dict[str, tuple[tuple[int, ...], Any]]
"""For each field, its shape for one row, and its type."""


class Job(ABC):
    """`invert` or `distribution`, with everything fixed but the signal and its noise."""

    axis: Axis
    signal_name: str
    rows_per_block: int
    zero_with_signal: tuple[str, ...]  # the fields that a signal of zeros makes zero

    @abstractmethod
    def shapes(self) -> Shapes:
        """The job's own fields."""

    @abstractmethod
    def solve(self, rows: Rows) -> Fields:
        """Those fields with `fit`, `noise`, `status` and `warnings`, in the signal's unit."""

    @abstractmethod
    def result(self, fields: dict[str, Any]) -> Any: ...

    def check_batch(self, shape: tuple[int, ...]) -> None:  # noqa: B027
        """Refuse a leading shape that the options do not fit, before any work is done."""

    def phase(self, values: NDArray[np.complex128]) -> tuple[Floats, Floats]:
        raise ValueError(f"{self.signal_name} must be real, not complex")


def status_of(rows: Rows, fit: Floats, baseline: Floats | float, noise: Floats) -> NDArray[np.str_]:
    """ "ok" where the fit explains clearly more than the baseline does, and else "noise"."""
    before, after = (
        np.square((rows.values - model) * rows.roots).sum(axis=1) for model in (baseline, fit)
    )
    return np.where(
        before - after > _SIGNAL_GAIN * np.square(np.maximum(noise, 1e-12)), "ok", "noise"
    )


def check_shape(job: Job, shape: tuple[int, ...]) -> None:
    if shape[-1:] != job.axis.x.shape:
        raise ValueError(
            f"lengths differ: {job.axis.name} has {len(job.axis.x)} samples, but {job.signal_name} "
            f"has shape {shape}, and must have them on its last axis"
        )
    job.check_batch(shape[:-1])


def shape_noise(noise: Any, shape: tuple[int, ...]) -> Any:
    """`noise` with as many axes as the signal, and a last axis of 1 unless it is by sample."""
    if noise.shape == shape[:-1] and noise.shape != shape[-1:]:
        noise = noise[..., None]
    if noise.ndim > len(shape) or any(
        a not in (1, b) for a, b in zip(noise.shape[::-1], shape[::-1], strict=False)
    ):
        raise ValueError(
            f"lengths differ: noise must be one number or one for each sample or row, but has "
            f"shape {noise.shape} for a signal of shape {shape}"
        )
    return noise[(None,) * (len(shape) - noise.ndim)]


def field_shapes(job: Job, noise_by_sample: bool) -> Shapes:
    samples = job.axis.x.shape
    return job.shapes() | {
        job.signal_name: (samples, float),
        "fit": (samples, float),
        "noise": (samples if noise_by_sample else (), float),
        "status": ((), "<U6"),
        "warnings": ((), object),
    }


def blank_fields(job: Job, count: int, noise_by_sample: bool) -> Fields:
    """Fields for rows that have no result yet."""
    shapes = field_shapes(job, noise_by_sample)
    require_memory(8 * count * sum(math.prod(shape) for shape, _ in shapes.values()), "the result")
    fields = {name: np.empty((count, *shape), kind) for name, (shape, kind) in shapes.items()}
    for array in fields.values():
        array.fill({"f": np.nan, "O": ()}.get(array.dtype.kind, 0))
    return fields


def run(job: Job, signal: ArrayLike, noise: ArrayLike | None, threads: int) -> Any:
    """The result for a signal in memory, with its warnings raised."""
    values = check.numeric(signal, job.signal_name)
    check_shape(job, values.shape)
    levels = None if noise is None else shape_noise(check.numeric(noise, "noise"), values.shape)
    if values.ndim > 1:
        fields = solve_batch(job, values, levels, threads)
        _summarise(fields)
        return job.result(fields)
    check.require_finite(values, job.signal_name)
    fields = solve_batch(job, values[None], None if levels is None else levels[None], threads)
    if (status := fields["status"][0]) in ("kernel", "failed"):
        raise (ValueError if status == "kernel" else ConvergenceError)(fields["warnings"][0][0])
    for message in fields["warnings"][0]:
        warn(message)
    return job.result(
        {name: array[0] if array.ndim > 1 else array.item() for name, array in fields.items()}
    )


def _summarise(fields: Fields) -> None:
    """One warning for a whole batch."""
    noted = [notes for notes in fields["warnings"].flat if notes]
    if noted:
        flagged = Counter(fields["status"][fields["status"] != "ok"].tolist())
        counts = "".join(f", {count} with status {name!r}" for name, count in flagged.items())
        warn(
            f"{len(noted)} of {fields['status'].size} rows have .warnings{counts}. "
            f"The first: {noted[0][0]}"
        )


def solve_batch(job: Job, values: NDArray[Any], noise: NDArray[Any] | None, threads: int) -> Fields:
    """Every field, for a signal with at least one leading axis."""
    leading, samples = values.shape[:-1], values.shape[-1]
    count = math.prod(leading)
    fields = blank_fields(job, count, noise is not None and noise.shape[-1] > 1)
    if noise is not None:
        if noise.size == noise.shape[-1]:  # shared by all rows, so no one row can take the blame
            check.require_finite(noise.squeeze(), "noise")
        noise = np.broadcast_to(noise, (*leading, noise.shape[-1]))

    size = max(min(job.rows_per_block, _VALUES_PER_BLOCK // samples), threads)
    with serial_blas:
        for start in range(0, count, size):
            index = np.unravel_index(np.arange(start, min(start + size, count)), leading)
            block = {name: array[start : start + size] for name, array in fields.items()}
            _solve_block(
                job, values[index], None if noise is None else noise[index], threads, block
            )
    return {name: array.reshape(leading + array.shape[1:]) for name, array in fields.items()}


def _solve_block(
    job: Job, values: NDArray[Any], noise: NDArray[Any] | None, threads: int, out: Fields
) -> None:
    order = job.axis.order
    finite = np.isfinite(values).all(axis=1)
    if noise is not None:
        if noise.dtype.kind == "c":
            raise ValueError("noise must be real, not complex")
        finite &= np.isfinite(noise).all(axis=1)
        noise = check.not_negative(np.where(finite[:, None], noise, 0.0), "noise")
    real, imaginary = np.where(finite[:, None], values, 0)[:, order], None
    if values.dtype.kind == "c":
        real, imaginary = job.phase(real.astype(complex))
    real = real.astype(float, copy=False)
    out[job.signal_name][:, order] = np.where(finite[:, None], real, values.real[:, order])

    unit = np.abs(real).max(axis=1)
    zero = finite & (unit == 0)
    _flag(out, ~finite, "nan", "the row holds NaN or infinity")
    _flag(out, zero, "zero", "the signal is zero at all samples")
    for name in {"fit", "noise", *job.zero_with_signal} & out.keys():
        out[name][zero] = 0

    for chosen, roots, level in _by_weights(np.flatnonzero(unit > 0), noise, order):
        scale = unit[chosen]
        rows = Rows(
            real[chosen] / scale[:, None],
            scale,
            roots,
            None if level is None else level / scale,
            None if imaginary is None else imaginary[chosen] / scale[:, None],
            threads,
        )
        _store(job, rows, chosen, out)


def _store(job: Job, rows: Rows, chosen: NDArray[np.intp], out: Fields) -> None:
    try:
        fields = job.solve(rows)
    except ConvergenceError as error:
        if len(chosen) == 1:
            _flag(out, chosen, "failed", str(error))
        else:
            for i in range(len(chosen)):
                _store(job, rows.select([i]), chosen[[i]], out)
        return
    for row in np.flatnonzero(fields["status"] == "noise"):
        # Other warnings are beside the point, unless this is a signal that did not fit.
        fields["warnings"][row] = (
            f"no signal shows above the noise of {fields['noise'][row]:.3g}",
            *(note for note in fields["warnings"][row] if note.startswith(NOT_WHITE)),
        )
    if out["noise"].ndim > fields["noise"].ndim:
        fields["noise"] = fields["noise"][:, None] / rows.roots
    for name, array in fields.items():
        by_sample = name in ("fit", "noise") and array.ndim == 2
        out[name][np.ix_(chosen, job.axis.order) if by_sample else chosen] = array


def _flag(out: Fields, rows: NDArray[Any], status: str, message: str) -> None:
    notes = np.empty((), dtype=object)
    notes[()] = (message,)
    out["status"][rows], out["warnings"][rows] = status, notes


def _by_weights(
    chosen: NDArray[np.intp], noise: Floats | None, order: NDArray[np.intp]
) -> Iterator[tuple[NDArray[np.intp], Floats, Floats | None]]:
    """Groups of rows that weigh their samples alike: the rows, the weights' roots, their noise."""
    if not len(chosen):
        return
    if noise is None or noise.shape[1] == 1:
        yield chosen, np.ones(len(order)), None if noise is None else noise[chosen, 0]
        return
    groups: dict[bytes, list[int]] = {}
    for row in chosen:
        if noise[row].any() and not noise[row].all():
            raise ValueError(
                "noise is zero for some samples and not for others; give those a small value"
            )
        relative = noise[row, order] / noise[row].max() if noise[row].any() else np.ones(len(order))
        groups.setdefault(to_bits(relative, FINE).tobytes(), []).append(row)
    for key, members in groups.items():
        roots = 1 / np.frombuffer(key)
        typical = np.sqrt(np.mean(np.square(roots)))
        yield np.array(members), roots / typical, noise[members].max(axis=1) / typical

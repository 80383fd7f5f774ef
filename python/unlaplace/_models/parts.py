"""The core takes real numbers: a complex signal is phased, or its two parts are stacked."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from unlaplace._support.checks import Floats

_LEAST_CHANGE = 0.05  # of a signal's power; a smaller change tells its phase too poorly


def _square(rows: NDArray[np.complex128]) -> NDArray[np.complex128]:
    """Products of neighbours keep the signal's square and average the noise's away."""
    return (rows[:, 1:] * rows[:, :-1]).sum(axis=1, keepdims=True)


def phase(
    values: NDArray[np.complex128], order: NDArray[np.intp], *, rises: bool, free_constant: bool
) -> tuple[Floats, Floats]:
    """The real and imaginary parts of each row, turned. `order` sorts the samples.

    A receiver's offset has a phase of its own, so the phase is that of the part that changes.
    """
    finite = np.isfinite(values[:, order])
    known = np.where(finite, values[:, order], 0)
    known /= np.maximum(np.abs(known).max(axis=1, keepdims=True), 1e-300)
    counts = np.maximum(finite.sum(axis=1, keepdims=True), 1)
    change = finite * (known - known.sum(axis=1, keepdims=True) / counts)
    whole, changing = _square(known), _square(change)
    by_change = free_constant | (np.abs(changing) > _LEAST_CHANGE * np.abs(whole))
    turn = np.exp(-0.5j * np.angle(np.where(by_change, changing, whole)))

    trend = np.linspace(-1, 1, len(order)) * (1 if rises else -1)
    upright = (turn * change).real @ trend if free_constant else (turn * known).real.sum(axis=1)
    turn[upright < 0] *= -1
    with np.errstate(invalid="ignore"):
        turned = turn * values
    return turned.real, turned.imag


def upright(rows: Floats, kernel: Floats, offset: bool, used: NDArray[np.bool_]) -> Floats:
    """Each row with the sign that some column of the kernel has, at the samples that are used."""
    columns = kernel[used] - offset * kernel[used].mean(axis=0)
    columns = columns / (np.linalg.norm(columns, axis=0) + 1e-300)
    likeness = np.nan_to_num(rows[:, used]) @ columns
    return np.where((likeness.max(axis=1) >= -likeness.min(axis=1))[:, None], rows, -rows)


def stacked(values: NDArray[Any], axis: int) -> Floats:
    return np.concatenate([values.real, values.imag], axis) if np.iscomplexobj(values) else values


def joined(parts: Floats, axis: int) -> NDArray[np.complex128]:
    real, imaginary = np.split(parts, 2, axis)
    return real + 1j * imaginary

"""Turns complex signals onto the real axis."""

import numpy as np
from numpy.typing import NDArray

from unlaplace._support.checks import Floats


def phase(
    values: NDArray[np.complex128], order: NDArray[np.intp], *, changes_sign: bool
) -> tuple[Floats, Floats]:
    """The real and imaginary parts of each row, turned. `order` sorts the samples."""
    known = np.where(np.isfinite(values), values, 0)[:, order]
    known /= np.maximum(np.abs(known).max(axis=1, keepdims=True), 1e-300)
    # Products of neighbours keep the signal's square and average the noise's away.
    turn = np.exp(-0.5j * np.angle((known[:, 1:] * known[:, :-1]).sum(axis=1, keepdims=True)))
    real, count = (turn * known).real, max(len(order) // 10, 2)
    start, end = real[:, :count].mean(axis=1), real[:, -count:].mean(axis=1)
    turn[(end - start if changes_sign else start + end) < 0] *= -1
    with np.errstate(invalid="ignore"):
        turned = turn * values
    return turned.real, turned.imag

"""The core takes a complex kernel's real and imaginary parts as two data sets, stacked."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from unlaplace._support.checks import Floats


def stacked(values: NDArray[Any], axis: int) -> Floats:
    return np.concatenate([values.real, values.imag], axis) if np.iscomplexobj(values) else values


def joined(parts: Floats, axis: int) -> NDArray[np.complex128]:
    real, imaginary = np.split(parts, 2, axis)
    return real + 1j * imaginary

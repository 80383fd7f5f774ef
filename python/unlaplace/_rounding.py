"""Drops the last bits of a number, which depend on the unit that it came in.

The searches in the method "auto" branch, so they can turn a difference of rounding into one of
a few percent. Given the same bits, they return the same bits.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

FINE = 36  # bits, for the axes: 1.5e-11
COARSE = 12  # for levels of noise and weights, which are never known better


def to_bits(values: ArrayLike, bits: int) -> Any:
    mantissa, exponent = np.frexp(values)
    return np.ldexp(np.round(np.ldexp(mantissa, bits)), exponent - bits)

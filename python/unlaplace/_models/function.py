"""A transform that is given as a function, which may fail at some points."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from unlaplace._support.checks import Floats

_FAULTS = (ArithmeticError, ValueError)


class Sampler:
    """Calls g with arrays if it takes them. It gives NaN where g has no real, finite value."""

    def __init__(self, g: Callable[[Any], Any]) -> None:
        self._g, self._takes_arrays = g, True
        self.fault: Exception | None = None  # the last that a single point raised

    def _one(self, s: float) -> complex:
        try:
            value = self._g(s)
        except _FAULTS as fault:
            self.fault = fault
            return math.nan
        if np.size(value) != 1 or value is None:
            raise ValueError(f"g must return one number for each s, but g({s:g}) is {value!r}")
        return complex(np.ravel(value)[0])

    def _all(self, s: Floats) -> Any:
        if self._takes_arrays:
            try:
                values = np.asarray(self._g(s.copy()), complex)
            except (TypeError, AttributeError, IndexError, NotImplementedError, *_FAULTS):
                values = np.empty(0)
            if values.shape == s.shape:
                return values
            self._takes_arrays = False
        return np.array([self._one(point) for point in s.tolist()], complex)

    def __call__(self, s: Floats) -> Floats:
        with np.errstate(all="ignore"):
            values = self._all(s)
            real = np.isfinite(values) & (np.abs(values.imag) <= 1e-9 * np.abs(values.real))
        return np.where(real, values.real, np.nan)

    def abscissa(self, s: Floats, values: Floats) -> float | None:
        """The last of g's poles and branch points among these increasing s, if it has any."""
        known = np.flatnonzero(np.isfinite(values))
        size, sign = np.abs(values[known]), np.sign(values[known])
        grows = np.diff(size) > 0
        poles = np.flatnonzero((sign[1:-2] * sign[2:-1] < 0) & grows[:-2] & ~grows[2:]) + 1
        if len(poles):
            low, high = known[poles[-1]], known[poles[-1] + 1]
        elif len(known) and known[0] and size[0] < 1e100:  # or else it merely overflows
            low, high = known[0] - 1, known[0]
        else:
            return None
        left, right = s[low], s[high]
        for _ in range(45):
            middle = (left + right) / 2
            beyond = self(np.array([middle]))[0] * values[high] > 0
            left, right = (left, middle) if beyond else (middle, right)
        return float(right)

"""Calls a transform that may take arrays or not, return arrays or not, and fail at some points."""

import contextlib
import math
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from unlaplace._support.checks import Floats

Complexes = NDArray[np.complex128]
_Call = Callable[[NDArray[Any]], Complexes]

_FAULTS = (ArithmeticError, ValueError)  # at a point
_MISFITS = (TypeError, AttributeError, IndexError, NotImplementedError, *_FAULTS)  # of an array
_MOST_AXES = 3  # of g's own arrays, against which s may have to broadcast


class Sampler:
    """Gives g with a row for each of its values and a column for each s, and NaN where it fails."""

    def __init__(self, g: Callable[[Any], Any]) -> None:
        self._g = g
        self._call: _Call | None = None
        self.shape: tuple[int, ...] = ()  # of g at one s
        self.fault: Exception | None = None  # the last that a single point raised

    def __call__(self, s: NDArray[Any]) -> Complexes:
        """At real or complex s of any shape, which follows the axis of the rows."""
        flat = s.ravel()
        with np.errstate(all="ignore"), warnings.catch_warnings():
            # What g drops of a complex s is found from its values, and named then.
            warnings.simplefilter("ignore", np.exceptions.ComplexWarning)
            self._call = self._call or self._way_to_call(flat)
            try:
                values = self._call(flat)
            except _MISFITS:
                if self._call == self._one_by_one:
                    raise
                values = self._one_by_one(flat)
        return np.where(np.isfinite(values), values, np.nan).reshape(-1, *s.shape)

    def real(self, s: Floats) -> Floats:
        """NaN also where g is not real."""
        values = self(s)
        return np.where(np.abs(values.imag) <= 1e-9 * np.abs(values.real), values.real, np.nan)

    def _way_to_call(self, s: NDArray[Any]) -> _Call:
        """Finds out how g takes many s: as a vector, as a column, or one by one."""
        for axes in range(_MOST_AXES + 1):
            with contextlib.suppress(Exception):  # a true fault comes again, one by one
                if call := self._with_arrays(s, (-1,) + (1,) * axes):
                    return call
        return self._one_by_one

    def _with_arrays(self, s: NDArray[Any], layout: tuple[int, ...]) -> _Call | None:
        def call(points: NDArray[Any]) -> Complexes:
            return np.asarray(self._g(points.reshape(layout).copy()), complex)

        # The axis of s is the one that follows their number. Its length alone could be chance.
        three, two = call(s[:3]), call(s[:2])
        axes = np.flatnonzero(np.subtract(three.shape, two.shape))
        if len(axes) != 1 or (three.shape[axes[0]], two.shape[axes[0]]) != (3, 2):
            return None
        first = three.take(0, axes[0])
        if len(layout) > 1:  # g was not written for a column, and may mean something else by it
            alone = np.asarray(self._g(s[0].item()), complex)
            if alone.shape != first.shape or not np.allclose(alone, first, 1e-9, 0):
                return None
        self._settle(first.shape)
        return lambda points: np.moveaxis(call(points), axes[0], -1)

    def _settle(self, shape: tuple[int, ...]) -> None:
        if not math.prod(shape):
            raise ValueError("g returns an empty array")
        self.shape = shape if math.prod(shape) > 1 else ()

    def _one(self, s: complex) -> Complexes | None:
        try:
            value = self._g(s)
        except _FAULTS as fault:
            self.fault = fault
            return None
        except TypeError as fault:
            if isinstance(s, float):
                raise
            raise ValueError(
                f'method="contour" needs a g that takes complex s, but g({s:.3g}) raised '
                f'"{fault}". Use numpy or cmath in place of math, scipy.special.kv in place of k0, '
                "or the default method"
            ) from fault
        try:
            if value is not None:
                return np.asarray(value, complex)
        except (TypeError, ValueError):
            pass
        raise ValueError(
            f"g must return one number or one array for each s, but g({s:g}) is {value!r}"
        )

    def _one_by_one(self, s: NDArray[Any]) -> Complexes:
        found = [self._one(point) for point in s.tolist()]
        shapes = {() if value.size == 1 else value.shape for value in found if value is not None}
        if len(shapes) > 1:
            raise ValueError(f"g must return one shape at every s, not {sorted(shapes)}")
        if shapes:
            self._settle(shapes.pop())
        missing = np.full(math.prod(self.shape), np.nan, complex)
        return np.transpose([missing if value is None else value.ravel() for value in found])

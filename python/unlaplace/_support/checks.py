"""Turns what callers pass into clean arrays and numbers, or says what is wrong with it."""

import datetime
import math
import numbers
from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]


def as_times(values: Any) -> NDArray[Any]:
    """An array, with NumPy's types for any of Python's dates and durations."""
    try:
        array = np.asarray(values)
    except ValueError:  # it is ragged, which is said later
        return np.array(values, object)
    first = array.flat[0] if array.dtype == object and array.size else None
    if isinstance(first, datetime.timedelta):
        micros = [item / datetime.timedelta(microseconds=1) for item in array.flat]
        return (1e3 * np.reshape(micros, array.shape)).round().astype("m8[ns]")
    if isinstance(first, datetime.datetime):
        plain = [
            item.astimezone(datetime.UTC).replace(tzinfo=None) if item.tzinfo else item
            for item in array.flat
        ]
        return np.array(plain, "M8[us]").reshape(array.shape)
    return array


def numeric(values: ArrayLike, name: str) -> NDArray[Any]:
    """An array of real or complex numbers, not copied if it is one. Masked entries are NaN.

    Durations become seconds, and dates seconds from the earliest.
    """
    try:
        if isinstance(values, np.ma.MaskedArray):
            return np.where(np.ma.getmaskarray(values), np.nan, values.data)
        array = as_times(values)
        if array.dtype.kind in "mM":
            known = array[~np.isnat(array)]
            start = known.min() if array.dtype.kind == "M" else np.timedelta64(0, "s")
            return np.asarray((array - start) / np.timedelta64(1, "s"))
        return array if array.dtype.kind in "biufc" else array.astype(float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be an array of numbers: {error}") from None


def maskable(values: ArrayLike, name: str) -> NDArray[Any]:
    """The same, but a masked array keeps its mask."""
    if isinstance(values, list | tuple) and any(map(np.ma.isMaskedArray, values)):
        values = np.ma.array(values)
    if isinstance(values, np.ma.MaskedArray):
        return np.ma.array(numeric(values.data, name), mask=values.mask)
    return numeric(values, name)


def require_finite(array: NDArray[Any], name: str) -> None:
    finite = np.isfinite(array)
    if not finite.all():
        first = np.unravel_index(np.argmin(finite), array.shape)
        place = f"[{', '.join(map(str, first))}]" if first else ""
        raise ValueError(
            f"{name} must be finite, with no NaN or infinity: {name}{place} is {array[first]}"
        )


def real_array(values: ArrayLike, name: str) -> Floats:
    """A finite float64 copy."""
    array = numeric(values, name)
    if array.dtype.kind == "c":
        raise ValueError(f"{name} must be real, not complex")
    require_finite(array, name)
    return np.array(array, dtype=float, order="C")


def real_vector(values: ArrayLike, name: str) -> Floats:
    array = real_array(values, name)
    if array.ndim != 1:
        raise ValueError(f"{name} must be one-dimensional, but has shape {array.shape}")
    return array


def not_negative(array: Floats, name: str) -> Floats:
    if (array < 0).any():
        raise ValueError(f"{name} must not be negative, but holds {array.min():g}")
    return array


def deviations(sigma: Floats) -> Floats:
    """Finite standard deviations, which may be zero only all together."""
    if not_negative(sigma, "noise").any() and not sigma.all():
        raise ValueError(
            "noise is zero for some samples and not for others; give those a small value"
        )
    return sigma


def number(value: float, name: str) -> float:
    array = real_array(value, name)
    if array.ndim:
        raise ValueError(f"{name} must be a single number, but has shape {array.shape}")
    return float(array)


def positive(value: float, name: str) -> float:
    if not (checked := number(value, name)) > 0:
        raise ValueError(f"{name} must be positive, but is {checked:g}")
    return checked


def integer(value: float, name: str, least: float = -math.inf) -> int:
    if not isinstance(value, numbers.Real) or not float(value).is_integer():
        raise ValueError(f"{name} must be an integer, but is {value!r}")
    if value < least:
        raise ValueError(f"{name} must be at least {least}, but is {value}")
    return int(value)


def choice(value: str, name: str, allowed: Collection[str]) -> str:
    if not isinstance(value, str) or value not in allowed:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, allowed))}, not {value!r}")
    return value


def even_step(values: Floats, tolerance: float) -> float | None:
    """The step of `values`, if each lies within `tolerance` steps of an even grid."""
    even, step = np.linspace(values[0], values[-1], len(values), retstep=True)
    return float(step) if np.abs(values - even).max() <= tolerance * abs(step) else None

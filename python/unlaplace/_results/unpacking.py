"""From a signal and a noise of pandas or xarray to arrays, with the names for their result."""

import sys
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from unlaplace._results.alignment import (
    Dimension,
    aligned_covariance,
    aligned_noise,
    as_array,
    dimensions,
    order_of,
)
from unlaplace._results.labelled import SIGNAL, Names, of_labels
from unlaplace._support.checks import as_times, maskable, numeric
from unlaplace._support.errors import warn


class Unpacked(NamedTuple):
    """Arrays have the samples last."""

    signal: Any
    noise: Any
    covariance: Any
    names: Names


def _is(value: Any, module: str, name: str) -> bool:
    return module in sys.modules and isinstance(value, getattr(sys.modules[module], name))


def _is_pandas(value: Any) -> bool:
    return _is(value, "pandas", "DataFrame") or _is(value, "pandas", "Series")


def _is_labelled(value: Any) -> bool:
    return _is_pandas(value) or (_is(value, "xarray", "DataArray") and value.ndim > 0)


def is_lazy(value: Any) -> bool:
    return _is(value, "dask.array", "Array")


def dimension_of(axis: Any) -> Any:
    return axis.dims[0] if _is(axis, "xarray", "DataArray") and axis.ndim == 1 else None


def labels_of(axis: Any) -> Any:
    """Those of an axis that is a column or a variable, if they could be taken for its values."""
    if not _is_labelled(axis) or axis.ndim != 1:
        return None
    (own,) = dimensions(axis)
    if own.labels is None or order_of(own.labels, axis) is None:
        return None
    return as_array(own.labels)


def _values(value: Any, name: str) -> Any:
    """Without any labels. What is on Dask stays there, and what pandas lacks is masked."""
    if _is(value, "xarray", "DataArray"):
        return value.data if is_lazy(value.data) else value.to_numpy()
    if not _is_pandas(value):
        return value
    values, missing = value.to_numpy(), value.isna().to_numpy()
    if values.dtype == object:  # as with nullable columns
        values = np.where(missing, np.nan, values)
        if any(isinstance(item, complex) for item in values.flat):
            values = values.astype(complex)
    values = numeric(values, name)
    return np.ma.array(values, mask=missing) if missing.any() else values


def _holds(values: Any, axis: Any) -> bool:
    return np.array_equal(as_times(values), as_times(axis))


def _likeness(own: Dimension, axis: Any) -> int:
    """2 if its labels are the axis, 1 if they are that in another order, and otherwise 0."""
    if own.labels is None:
        return 0
    if _holds(own.labels, axis):
        return 2
    return int(order_of(own.labels, axis) is not None and not _numbers_rows(own))


def _numbers_rows(own: Dimension) -> bool:
    """Consecutive integers, in any order, are what sorting a table leaves of its default index."""
    labels = as_array(own.labels)
    return labels.dtype.kind in "iu" and bool((np.diff(np.sort(labels)) == 1).all())


def _order(samples: Dimension, axis: Any, dimension: Any, labels: Any) -> NDArray[np.intp] | None:
    """What puts the samples in the axis's order, if their labels show that they are in another."""
    if samples.is_plain or (order := order_of(samples.labels, axis)) is None:
        return None
    is_beside_axis = labels is not None and _holds(samples.labels, labels)  # in one table
    if is_beside_axis or (order == np.arange(len(order))).all():
        return None
    if not _numbers_rows(samples) or (labels is not None and samples.name == dimension is not None):
        return order
    if samples.name is not None:
        warn(
            f"the signal's labels along {samples.name!r} are the axis's values in another order, "
            "but may only number its rows, so it was taken by position; make them floats to go by "
            "label, or give a plain array"
        )
    return None


def _sample_dimension(signal: Any, axis: Any, dimension: Any) -> Any:
    """The axis's own; or the last, as for any array; or the only one that is as long."""
    fitting = {
        own.name: _likeness(own, axis) for own in dimensions(signal) if own.size == len(axis)
    }
    same = [name for name, likeness in fitting.items() if likeness == max(fitting.values())]
    if dimension in fitting:
        return dimension
    if len(same) > 1 and signal.dims[-1] not in same:
        raise ValueError(
            f"the samples could lie along {' or '.join(map(str, same))}; "
            "give the axis as a coordinate"
        )
    return same[-1] if same else signal.dims[-1]


def _has_samples_down(frame: Any, axis: Any) -> bool:
    """If its rows can be the signals they are, as in any array, unless its index is the axis."""
    down, across = dimensions(frame)
    return down.size == len(axis) and (
        across.size != len(axis) or _likeness(down, axis) > _likeness(across, axis)
    )


def _names_of(signal: Any) -> Names:
    """For one that has its samples last."""
    if _is(signal, "pandas", "DataFrame"):
        name = signal.index.name
        return of_labels(signal.index, name if isinstance(name, str) else SIGNAL)
    if _is(signal, "pandas", "Series"):
        if not isinstance(signal.name, str):
            return None
        return {"dims": (), "coords": {SIGNAL: ((), np.array(signal.name))}, "samples": None}
    lazy = is_lazy(signal.data)
    coords = {
        name: (own.dims, own.data if lazy and is_lazy(own.data) else own.to_numpy())
        for name, own in signal.coords.items()
    }
    return {"dims": signal.dims[:-1], "coords": coords, "samples": signal.dims[-1]}


def _aligned(noise: Any, signal: Any, targets: list[Dimension], was_turned: bool) -> Any:
    """A labelled noise, as an array that goes with the signal's."""
    values, own, count = _values(noise, "noise"), dimensions(noise), len(targets)
    if _is(signal, "pandas", "Series") and noise.ndim == 2:  # the column that has its name
        (column,) = dimensions(signal.to_frame().columns.to_series())
        return aligned_noise(values, own, [column, *targets], (1, 0))[0]
    if was_turned and noise.ndim == 2:
        usual = [1, 0]
    elif noise.shape == signal.shape[:-1] != signal.shape[-1:]:
        usual = list(range(count - 1))
    else:
        usual = list(range(count - noise.ndim, count))
    values = aligned_noise(values, own, targets, usual)
    # What all signals share has one axis, so that a fault in it is an error.
    return values.ravel() if _is(noise, "pandas", "Series") and values.shape[-1] > 1 else values


def _reordered(signal: Any, noise: Any, covariance: Any, order: Any) -> tuple[Any, Any, Any]:
    """Noise goes with its samples. One of a wrong shape is left, to be refused later."""
    shape = signal.shape
    if noise is not None and not isinstance(noise, str):
        sigma = noise if is_lazy(noise) else maskable(noise, "noise")
        if sigma.shape[-1:] == shape[-1:] and not sigma.shape == shape[:-1] != shape[-1:]:
            noise = sigma[..., order]
    if (
        covariance is not None
        and (matrix := numeric(covariance, "covariance")).shape == 2 * shape[-1:]
    ):
        covariance = matrix[np.ix_(order, order)]
    signal = signal.take(order, axis=signal.ndim - 1) if _is_pandas(signal) else signal[..., order]
    return signal, noise, covariance


def unpacked(
    signal: Any, noise: Any, covariance: Any, axis: Any, dimension: Any, labels: Any
) -> Unpacked:
    """`dimension` and `labels` are the `dimension_of` and the `labels_of` the axis as it came."""
    if not _is_labelled(signal):
        return Unpacked(signal, _values(noise, "noise"), covariance, None)
    turned = _is(signal, "pandas", "DataFrame") and _has_samples_down(signal, axis)
    if turned:
        if not _is_labelled(noise) and np.ndim(noise) == 2 and np.shape(noise) == signal.shape:
            noise = np.transpose(noise)
        signal = signal.T
    elif not _is_pandas(signal):
        signal = signal.transpose(..., _sample_dimension(signal, axis, dimension))
    *leading, samples = dimensions(signal)
    if samples.size == len(axis):  # or else that is the fault to report
        order = _order(samples, axis, dimension, labels)
        samples = replace(samples, points=axis if order is None else samples.labels)
        if _is_labelled(noise):
            noise = _aligned(noise, signal, [*leading, samples], turned)
        if _is_labelled(covariance):
            own = dimensions(covariance)
            covariance = aligned_covariance(_values(covariance, "covariance"), own, samples)
        if order is not None:
            signal, noise, covariance = _reordered(signal, noise, covariance, order)
    return Unpacked(
        _values(signal, "signal"), _values(noise, "noise"), covariance, _names_of(signal)
    )


def map_values(signal: Any, x1: Any, x2: Any) -> Any:
    """A map's samples, with a row for each x1 even if their labels show the reverse."""
    if _is_labelled(signal) and signal.ndim == 2:

        def lies_along(own: Dimension, axis: Any) -> bool:
            if own.name is not None and own.name == dimension_of(axis):
                return True
            return not own.is_plain and _holds(own.labels, axis)

        rows, columns = dimensions(signal)
        if lies_along(rows, x2) and lies_along(columns, x1) and not lies_along(rows, x1):
            signal = signal.T
    return _values(signal, "signal")

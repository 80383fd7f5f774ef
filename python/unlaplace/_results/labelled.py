"""From pandas and xarray to arrays, and back.

A batch's names are plain data: "dims", which names its leading axes; "coords", with the dimensions
and the values of each coordinate; and "samples", which names its last axis.
"""

import sys
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from unlaplace._support.checks import as_times
from unlaplace._support.optional import needed

Names = dict[str, Any] | None
_SIGNAL = "label"  # the dimension of signals that have no other


def library(name: str) -> Any:
    return needed(name, "frames", "this", ImportError)


def _is(value: Any, module: str, name: str) -> bool:
    return module in sys.modules and isinstance(value, getattr(sys.modules[module], name))


def dimension_of(axis: Any) -> Any:
    return axis.dims[0] if _is(axis, "xarray", "DataArray") and axis.ndim == 1 else None


def of_labels(labels: Any, dimension: str = _SIGNAL) -> dict[str, Any]:
    values = np.asarray(labels) if hasattr(labels, "dtype") else np.array(labels, object)
    return {"dims": (dimension,), "coords": {dimension: ((dimension,), values)}, "samples": None}


def _holds(values: Any, axis: Any) -> bool:
    return np.array_equal(as_times(values), as_times(axis))


def _sample_dimension(signal: Any, axis: Any, dimension: Any) -> Any:
    """The axis's own; or the last, as for any array; or the only one that is as long."""
    fitting = [name for name in signal.dims if signal.sizes[name] == len(axis)]
    same = [name for name in fitting if name in signal.coords and _holds(signal[name], axis)]
    if dimension in fitting:
        return dimension
    if len(same := same or fitting) > 1 and signal.dims[-1] not in same:
        raise ValueError(
            f"the samples could lie along {' or '.join(map(str, same))}; "
            "give the axis as a coordinate"
        )
    return same[-1] if same else signal.dims[-1]


def unpacked(signal: Any, noise: Any, axis: Any, dimension: Any) -> tuple[Any, Any, Names]:
    """With the samples last."""
    if _is(signal, "pandas", "DataFrame"):
        down, across = (size == len(axis) for size in signal.shape)
        # If its rows can be the signals they are, as in any array, unless its index is the axis.
        if down and (
            not across or (_holds(signal.index, axis) and not _holds(signal.columns, axis))
        ):
            signal, noise = (
                signal.T,
                noise.T if np.ndim(noise) == 2 and noise.shape == signal.shape else noise,
            )
        name = signal.index.name
        kind = complex if any(own.kind == "c" for own in set(signal.dtypes)) else float
        return (
            signal.to_numpy(kind, na_value=np.nan),
            noise,
            of_labels(signal.index, name if isinstance(name, str) else _SIGNAL),
        )
    if _is(signal, "pandas", "Series") and isinstance(signal.name, str):
        return (
            signal,
            noise,
            {"dims": (), "coords": {_SIGNAL: ((), np.array(signal.name))}, "samples": None},
        )
    if not _is(signal, "xarray", "DataArray") or not signal.ndim:
        return signal, noise, None
    along = _sample_dimension(signal, axis, dimension)
    signal = signal.transpose(..., along)
    if _is(noise, "xarray", "DataArray") and noise.ndim and set(noise.dims) <= set(signal.dims):
        noise = (
            noise.expand_dims([name for name in signal.dims if name not in noise.dims])
            .transpose(*signal.dims)
            .to_numpy()
        )
    coords = {name: (own.dims, own.to_numpy()) for name, own in signal.coords.items()}
    return signal.to_numpy(), noise, {"dims": signal.dims[:-1], "coords": coords, "samples": along}


def _along(names: Names, k: int) -> Any:
    """The labels of one leading axis, if it has any."""
    return names["coords"].get(names["dims"][k], (0, None))[1] if names and names["dims"] else None


def label(names: Names, row: Sequence[int]) -> str:
    if not len(row):
        alone = [values for dims, values in names["coords"].values() if not dims] if names else []
        return ", ".join(map(str, alone))
    return ", ".join(
        str(i if (own := _along(names, k)) is None else own[i]) for k, i in enumerate(row)
    )


def place(names: Names, index: Any) -> tuple[Any, ...]:
    """As a tuple that says nothing of the axes after the leading ones."""
    if isinstance(index, str):
        if (own := _along(names, 0)) is None or index not in own.tolist():
            raise KeyError(index)
        return (own.tolist().index(index),)
    index = index if isinstance(index, tuple) else (index,)
    if any(item is Ellipsis for item in index):
        raise IndexError("index a batch without ..., as in batch[:, 0]")
    return index


def part(names: Names, index: tuple[Any, ...]) -> Names:
    """Those of the indexed batch."""
    simple = all(isinstance(item, slice | int | np.integer) for item in index)
    if not names or not (simple or (len(index) == 1 and np.ndim(index[0]) == 1)):
        return None
    by_name = dict(zip(names["dims"], index, strict=False))

    def kept(dims: Sequence[Any]) -> tuple[Any, ...]:
        return tuple(name for name in dims if not isinstance(by_name.get(name), int | np.integer))

    coords = {
        name: (
            kept(dims),
            np.asarray(values[(*(by_name.get(own, slice(None)) for own in dims), ...)]),
        )
        for name, (dims, values) in names["coords"].items()
    }
    return names | {"dims": kept(names["dims"]), "coords": coords}


def frame(columns: Mapping[str, Any], names: Names = None, shape: tuple[int, ...] = ()) -> Any:
    pandas = library("pandas")
    levels = [
        pandas.Index(
            range(size)
            if (own := _along(names, k)) is None
            else own.tolist()
            if own.dtype == object
            else own
        )
        for k, size in enumerate(shape)
    ]
    for level, name in zip(levels, names["dims"] if names else (), strict=False):
        level.name = name
    index = pandas.MultiIndex.from_product(levels) if len(levels) > 1 else next(iter(levels), None)
    return pandas.DataFrame(columns, index)


def dataset(
    fields: Mapping[str, Any],
    axes: Mapping[str, Sequence[str]],
    shared: Sequence[str],
    names: Names,
    leading: int,
) -> Any:
    """`axes` has the bins and then the samples, each with the fields along it."""
    dims = names["dims"] if names else tuple(f"dim_{k}" for k in range(leading))
    coords = dict(names["coords"]) if names else {}
    (bins, by_bin), (samples, _) = axes.items()
    along = (names and names["samples"]) or samples + "_" * (samples in dims)
    grid = bins + "_" * (bins in (*dims, along, *coords))
    coords = {along: ((along,), fields[samples])} | coords | {grid: ((grid,), fields[bins])}
    variables = {}
    for name, values in fields.items():
        if name in shared or values is None or name in ("warnings", "warning_codes", "impulses"):
            continue
        last = grid if name in by_bin else "end" if name.endswith("_interval") else along
        variables[name + "_" * (name in (*dims, *coords))] = (
            (*dims, last)[: np.ndim(values)],
            values,
        )
    if any("end" in own for own, _ in variables.values()):
        coords["end"] = (("end",), ["lower", "upper"])
    attributes = {name: fields[name] for name in shared if isinstance(fields.get(name), str)}
    return library("xarray").Dataset(variables, coords, attributes)

"""The labels of a batch, and its results as pandas and xarray have them.

A batch's names are plain data: "dims", which names its leading axes; "coords", with the dimensions
and the values of each coordinate; and "samples", which names its last axis. The values
of a lazy result's coordinates may be Dask arrays.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from unlaplace._support.optional import needed

Names = dict[str, Any] | None
SIGNAL = "label"  # the dimension of signals that have no other


def library(name: str) -> Any:
    return needed(name, "frames", "this", ImportError)


def of_labels(labels: Any, dimension: str = SIGNAL) -> dict[str, Any]:
    values = np.asarray(labels) if hasattr(labels, "dtype") else np.array(labels, object)
    return {"dims": (dimension,), "coords": {dimension: ((dimension,), values)}, "samples": None}


def _along(names: Names, k: int) -> Any:
    """The labels of one leading axis, if it has any."""
    if not names or not names["dims"] or names["dims"][k] not in names["coords"]:
        return None
    return np.asarray(names["coords"][names["dims"][k]][1])


def label(names: Names, row: Sequence[int]) -> str:
    if not len(row):
        alone = [values for dims, values in names["coords"].values() if not dims] if names else []
        return ", ".join(str(np.asarray(values)) for values in alone)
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


def part(names: Names, index: tuple[Any, ...], lazy: bool = False) -> Names:
    """Those of the indexed batch. Unless that is `lazy`, they are computed."""
    simple = all(isinstance(item, slice | int | np.integer) for item in index)
    if not names or not (simple or (len(index) == 1 and np.ndim(index[0]) == 1)):
        return None
    by_name = dict(zip(names["dims"], index, strict=False))

    def kept(dims: Sequence[Any]) -> tuple[Any, ...]:
        return tuple(name for name in dims if not isinstance(by_name.get(name), int | np.integer))

    coords = {}
    for name, (dims, values) in names["coords"].items():
        some = values[(*(by_name.get(own, slice(None)) for own in dims), ...)]
        coords[name] = kept(dims), some if lazy else np.asarray(some)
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

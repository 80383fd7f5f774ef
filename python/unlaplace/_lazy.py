"""Dask arrays in, lazy Dask arrays out. Each chunk of rows is solved once, whatever is asked."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import dask.array as da
import numpy as np

from unlaplace import _batch
from unlaplace._machine import thread_count

if TYPE_CHECKING:
    from unlaplace._plan import Plan


def _solve_chunk(values: Any, noise: Any = None, *, plan: Plan, workers: int) -> Any:
    """The chunk's fields, boxed in an array of one element."""
    fields = _batch.solve_batch(
        plan._job, values[None], None if noise is None else noise[None], thread_count(workers)
    )
    box = np.empty((1,) * values.ndim, dtype=object)
    box.flat[0] = {name: array[0, ...] for name, array in fields.items()}
    return box


def _unbox(box: Any, name: str) -> Any:
    return box.flat[0][name]


def run_lazily(plan: Plan, signal: Any, noise: Any, workers: int | None) -> Any:
    if np.isnan(signal.shape).any():
        raise ValueError("the Dask array's chunk sizes are unknown; call compute_chunk_sizes()")
    _batch.check_shape(plan._job, signal.shape)
    arrays = [signal.rechunk({signal.ndim - 1: -1})]
    leading = arrays[0].chunks[:-1]
    if noise is not None:
        noise = _batch.shape_noise(da.asarray(noise), signal.shape)
        arrays.append(
            da.broadcast_to(noise, (*signal.shape[:-1], noise.shape[-1])).rechunk((*leading, -1))
        )

    # Dask spreads the chunks over the cores, so by default each takes one thread.
    boxes = da.map_blocks(
        _solve_chunk,
        *arrays,
        plan=plan,
        workers=1 if workers is None else workers,
        chunks=(*((1,) * len(sizes) for sizes in leading), (1,)),
        meta=np.empty((0,) * signal.ndim, object),
    )
    fields = {}
    for name, (shape, kind) in _batch.field_shapes(
        plan._job, noise is not None and noise.shape[-1] > 1
    ).items():
        fields[name] = boxes.map_blocks(
            _unbox,
            name,
            drop_axis=len(leading),
            new_axis=list(range(len(leading), len(leading) + len(shape))),
            chunks=(*leading, *((size,) for size in shape)),
            meta=np.empty((0,) * (len(leading) + len(shape)), kind),
        )
    return plan._job.result(fields)

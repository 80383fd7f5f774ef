"""Dask arrays in, lazy Dask arrays out. Each chunk of rows is solved once, whatever is asked."""

from dataclasses import replace
from typing import Any, Protocol

import dask.array as da
import numpy as np

from unlaplace._batch.job import Job
from unlaplace._batch.noise import Noise, stated_noise
from unlaplace._batch.rows import solve_rows
from unlaplace._support import checks as check
from unlaplace._support.machine import thread_count


class Picklable(Protocol):
    """A job cannot travel to a worker, but what it was made from can."""

    _job: Job[Any]


def _solve_chunk(
    values: Any, sigma: Any = None, *, plan: Picklable, noise: Noise, workers: int
) -> Any:
    """The chunk's fields, boxed in an array of one element."""
    job = plan._job
    rows = check.maskable(values, job.signal_name)[None]
    own = replace(noise, sigma=None if sigma is None else sigma[None])
    result = solve_rows(job, rows, own, thread_count(workers)).result
    box = np.empty((1,) * values.ndim, dtype=object)
    box.flat[0] = {name: array[0, ...] for name, array in result._by_row().items()}
    return box


def _unbox(box: Any, name: str) -> Any:
    return box.flat[0][name]


def run(plan: Picklable, signal: Any, noise: Any, covariance: Any, workers: int | None) -> Any:
    job = plan._job
    if np.isnan(signal.shape).any():
        raise ValueError("the Dask array's chunk sizes are unknown; call compute_chunk_sizes()")
    job.check(signal.shape, signal.dtype)
    stated = stated_noise(noise, covariance, signal.shape)
    job.check_noise(stated)
    arrays = [signal.rechunk({signal.ndim - 1: -1})]
    leading = arrays[0].chunks[:-1]
    if stated.sigma is not None:
        sigma = da.ma.filled(da.asanyarray(stated.sigma).astype(float), np.nan)
        arrays.append(
            da.broadcast_to(sigma, (*signal.shape[:-1], sigma.shape[-1])).rechunk((*leading, -1))
        )

    # Dask spreads the chunks over the cores, so by default each takes one thread.
    boxes = da.map_blocks(
        _solve_chunk,
        *arrays,
        plan=plan,
        noise=replace(stated, sigma=None),
        workers=1 if workers is None else workers,
        chunks=(*((1,) * len(sizes) for sizes in leading), (1,)),
        meta=np.empty((0,) * signal.ndim, object),
    )
    empty, fields = job.empty(), {}
    for name, template in empty._by_row().items():
        shape = template.shape[1:]
        fields[name] = boxes.map_blocks(
            _unbox,
            name,
            drop_axis=len(leading),
            new_axis=list(range(len(leading), len(leading) + len(shape))),
            chunks=(*leading, *((size,) for size in shape)),
            meta=np.empty((0,) * (len(leading) + len(shape)), template.dtype),
        )
    if stated.by_sample:
        fields["noise"] = fields["sigma"].real
    return job.finish(replace(empty, **fields))

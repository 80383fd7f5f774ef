"""Dask arrays in, lazy Dask arrays out. Each chunk of rows is solved once, whatever is asked."""

from dataclasses import replace
from typing import Any, Protocol

import dask
import dask.array as da
import numpy as np

from unlaplace._batch.job import Job
from unlaplace._batch.noise import Noise, stated_noise
from unlaplace._batch.pooling import Light, sample_of
from unlaplace._batch.rows import block_of, solve_rows
from unlaplace._support import checks as check
from unlaplace._support.machine import thread_count


class Picklable(Protocol):
    """A job cannot travel to a worker, but what it was made from can."""

    _job: Job[Any]


class _Prior:
    """Each process prepares its job once."""

    def __init__(self, learnt: Any) -> None:
        self.learnt = learnt
        self._job: Job[Any] | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return _Prior, (self.learnt,)

    def job(self, plan: Picklable, threads: int) -> Job[Any]:
        self._job = self._job or plan._job.pooled(self.learnt, threads)
        return self._job


def _sampled(array: Any, index: tuple[Any, ...]) -> Any:
    """These rows, computed from one chunk at a time."""
    starts = [np.cumsum((0, *sizes)) for sizes in array.chunks[:-1]]
    boxes = [np.searchsorted(own, i, "right") - 1 for own, i in zip(starts, index, strict=True)]
    within = np.array([i - own[box] for i, own, box in zip(index, starts, boxes, strict=True)])
    numbers, chunks = np.ravel_multi_index(boxes, array.numblocks[:-1]), array.to_delayed().ravel()
    parts = dask.compute(*(chunks[n][tuple(within[:, numbers == n])] for n in np.unique(numbers)))
    join: Any = np.ma.concatenate
    return join(parts)[np.argsort(np.argsort(numbers, kind="stable"))]


def _learn(job: Job[Any], arrays: list[Any], noise: Noise, threads: int) -> tuple[_Prior, Any]:
    """With the rows' sum, if that is wanted.

    Now, since a prior inside the graph would make every chunk wait for it in memory.
    """
    signal, light = arrays[0], None
    if signal.ndim == 1 or not signal.size:
        return _Prior([]), None
    if job.sums_rows(signal.size // job.samples, signal.dtype):
        light = Light(*dask.compute(*Light.of(da.ma.filled(signal.astype(float), np.nan))))
    places = sample_of(signal.shape, light)
    if not len(places):
        return _Prior([]), None
    index = np.unravel_index(places, signal.shape[:-1])
    values, *sigma = (_sampled(array, index) for array in arrays)
    own = replace(noise, sigma=sigma[0].filled(np.nan)) if sigma else noise
    prior = job.learn(block_of(check.maskable(values, job.signal_name), own, threads))
    return _Prior(prior), light and light.total()


def _solve_chunk(
    values: Any, sigma: Any = None, *, plan: Picklable, noise: Noise, workers: int, prior: Any
) -> Any:
    """The chunk's fields, boxed in an array of one element."""
    job = plan._job if prior is None else prior.job(plan, thread_count(workers))
    rows = check.maskable(values, job.signal_name)[None]
    own = replace(noise, sigma=None if sigma is None else sigma[None])
    result = solve_rows(job, rows, own, thread_count(workers)).result
    box = np.empty((1,) * values.ndim, dtype=object)
    box.flat[0] = {name: array[0, ...] for name, array in result._by_row().items()}
    return box


def _unbox(box: Any, name: str) -> Any:
    return box.flat[0][name]


def run(
    plan: Picklable, signal: Any, noise: Any, covariance: Any, workers: int | None, pool: bool
) -> Any:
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

    prior, shared = None, replace(stated, sigma=None)
    if pool:
        prior, total = _learn(job, arrays, shared, thread_count(workers))
        job = job.pooled(prior.learnt, thread_count(workers), total, stated.kind)

    # Dask spreads the chunks over the cores, so by default each takes one thread.
    boxes = da.map_blocks(
        _solve_chunk,
        *arrays,
        plan=plan,
        noise=shared,
        prior=prior,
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

"""What a pooled batch is asked before its rows are solved: a sample of them, and their sum."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from unlaplace._batch.job import Index, Job, R
from unlaplace._batch.noise import Noise
from unlaplace._batch.rows import VALUES_PER_BLOCK, block_of
from unlaplace._support.native import core

_MOST_MISSING = 1e-3  # of the light: a sample that more lacks is left out of the sum


class Light(NamedTuple):
    """Sums of counts, which may be lazy."""

    by_row: Any
    by_sample: Any
    missing: Any  # by sample: the light of the rows that lack it

    @classmethod
    def of(cls, rows: Any) -> "Light":
        """Of floats, with NaN where one is missing."""
        known, leading = np.isfinite(rows), tuple(range(rows.ndim - 1))
        counts = np.where(known, rows, 0)
        by_row = counts.sum(axis=-1)
        return cls(by_row, counts.sum(axis=leading), (by_row[..., None] * ~known).sum(axis=leading))

    def total(self) -> Any:
        return np.ma.masked_where(self.missing > _MOST_MISSING * self.by_row.sum(), self.by_sample)


def sample_of(shape: tuple[int, ...], light: Light | None) -> NDArray[np.intp]:
    """The flat places of the rows that the prior is learnt from."""
    by_row = light and light.by_row.ravel()
    return np.array(core.pool_sample(math.prod(shape[:-1]), shape[-1], by_row), np.intp)


def pooled(
    job: Job[R], values: NDArray[Any], noise: Noise, threads: int, rows: Index | None = None
) -> Job[R]:
    """The job for a batch in memory, or for these rows of it."""
    leading = values.shape[:-1]
    count, light = math.prod(leading) if rows is None else len(rows[0]), None

    def index_of(places: NDArray[np.intp]) -> Index:
        return np.unravel_index(places, leading) if rows is None else tuple(k[places] for k in rows)

    if job.sums_rows(count, values.dtype):
        blocks = np.array_split(np.arange(count), math.ceil(count * job.samples / VALUES_PER_BLOCK))
        parts = [Light.of(block_of(values[index_of(own)], noise, 1).values) for own in blocks]
        by_row, by_sample, missing = zip(*parts, strict=True)
        light = Light(np.concatenate(by_row), sum(by_sample), sum(missing))
    index = index_of(sample_of((count, job.samples), light))
    prior = job.learn(block_of(values[index], noise.of_rows(index, leading), threads))
    return job.pooled(prior, threads, light and light.total(), noise.kind)

"""Takes an image's voxels through the solver. Only their numbers are kept, and not their bins."""

from argparse import Namespace
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from unlaplace._api.plan import Plan
from unlaplace._batch.job import Index, Job
from unlaplace._batch.messages import Group
from unlaplace._batch.noise import Noise, stated_noise
from unlaplace._batch.outputs import keep_outputs, solved_blocks
from unlaplace._batch.pooling import pooled
from unlaplace._batch.rows import solve_rows
from unlaplace._cli.loading import bins_of, keywords, warn_of_cut_offs, weighted
from unlaplace._cli.progress import progress
from unlaplace._readers import Measurement
from unlaplace._results import Distribution, derived
from unlaplace._support.machine import thread_count
from unlaplace._text.summary import NUMBERS, common_record, fraction_names

STATUSES = ("outside", "ok", "noise", "zero", "nan", "kernel", "failed", "dark")
_VALUES_AT_ONCE = 2**19

Maps = dict[str, NDArray[Any]]


class Solved(NamedTuple):
    maps: Maps
    codes: dict[str, NDArray[np.bool_]]  # the voxels that have each warning
    groups: dict[str, Group]  # the warnings in words
    common: dict[str, Any] | None  # the numbers of the sum of pooled lifetimes
    is_counted: bool  # most voxels have Poisson's noise


def blocks_of(voxels: NDArray[np.bool_], samples: int) -> Iterator[Index]:
    """The indices of these voxels, a few at a time."""
    index, size = np.nonzero(voxels), max(_VALUES_AT_ONCE // samples, 1)
    for start in range(0, len(index[0]), size):
        yield tuple(own[start : start + size] for own in index)


def _components(result: Distribution, count: int, threads: int) -> Iterator[tuple[str, Any]]:
    """With a `count` of 0, each voxel has the fewest that fit."""
    tau, amplitude = derived.discrete(result, count or None, threads)
    total = np.nansum(amplitude, axis=1)
    found = (result.status == "ok") & (total > 0)
    for k in range(tau.shape[1]):
        yield f"tau_{k + 1}", np.where(found, tau[:, k], np.nan)
        yield f"share_{k + 1}", amplitude[:, k] / np.where(found, total, np.nan)
    if not count:
        yield "components", np.where(found, np.isfinite(tau).sum(axis=1), np.nan)


def _with_ends(name: str, values: Any, interval: Any) -> Iterator[tuple[str, Any]]:
    yield name, values
    if interval is not None:
        yield f"{name}_lower", interval[:, 0]
        yield f"{name}_upper", interval[:, 1]


def _numbers(result: Distribution, options: Namespace, threads: int) -> Iterator[tuple[str, Any]]:
    """Each with its name. Those that were asked for, or that a field looks at first, come first."""
    for name, cut in zip(fraction_names(options.below), options.below, strict=True):
        yield from _with_ends(name, result.fraction(cut), result.fraction_interval(cut))
    if options.discrete is not None:
        yield from _components(result, options.discrete, threads)
    fitted = result._options and (result._options["offset"] or result.response is not None)
    for name in NUMBERS:
        if (values := getattr(result, name)) is not None and (
            name != "offset" or fitted or result.kernel in ("creep", "dls")
        ):
            yield from _with_ends(name, values, getattr(result, f"{name}_interval"))
    for name in ("noise", "reduced_chi2", "pooled"):
        if (values := getattr(result, name)) is not None and np.isfinite(values).any():
            yield name, values


def _check_sum(
    job: Job[Distribution],
    values: NDArray[Any],
    voxels: NDArray[np.bool_],
    noise: Noise,
    threads: int,
) -> None:
    """Refuse an image that runs against its kernel, which a dim voxel is too noisy to show."""
    if values.dtype.kind == "c":  # voxels of different phases have no meaningful sum
        return
    total = np.zeros(job.samples)
    for where in blocks_of(voxels, job.samples):
        rows = values[where]
        total += rows[np.isfinite(rows).all(axis=1)].sum(axis=0, dtype=float)
    failure = solve_rows(job, total[None], Noise(kind=noise.kind), threads).failures.get(0)
    if failure and failure.status == "kernel":
        raise ValueError(f"in the sum of all voxels, {failure.message}")


def solve(
    values: NDArray[Any], voxels: NDArray[np.bool_], data: Measurement, options: Namespace
) -> Solved:
    given, threads = keywords(data, options), thread_count(options.workers)
    count, _ = shape = int(voxels.sum()), values.shape[-1]
    noise = stated_noise(given.pop("noise"), None, shape)
    job = Plan(data.x, bins_of(options), **given)._job
    job.check(shape, values.dtype)
    if options.pool:
        job.check_pool()
    _check_sum(job, values, voxels, noise, threads)
    warn_of_cut_offs([job.empty()], options)
    counted = 0

    def read(result: Distribution) -> Iterator[tuple[str, Any]]:
        nonlocal counted
        yield "status", (result.status[:, None] == STATUSES).argmax(axis=1).astype(np.uint8)
        for name, numbers in _numbers(result, options, threads):
            yield name, numbers.astype(np.float32)
        yield "warning_codes", result.warning_codes
        models = result.noise_model[result.status == "ok"]
        counted += sum(1 if "Poisson" in model else -1 for model in models)

    with progress(count, "voxel") as advance:
        if options.pool:
            job = pooled(job, values, noise, threads, np.nonzero(voxels))
        results = solved_blocks(job, values, noise, threads, advance, np.nonzero(voxels))
        weighed = ((index, weighted(result, options)) for index, result in results)
        maps, groups = keep_outputs(weighed, voxels.shape, read)
    said = maps.pop("warning_codes")
    codes: dict[str, NDArray[np.bool_]] = defaultdict(lambda: np.zeros(voxels.shape, bool))
    for voxel in map(tuple, np.argwhere(said.astype(bool))):
        for code in said[voxel]:
            codes[code][voxel] = True
    common = job.common and common_record(job.common._public())
    return Solved(maps, dict(codes), groups, common, counted > 0)

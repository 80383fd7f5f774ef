"""A batch of which only a few outputs are kept, so that its memory is theirs alone."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from unlaplace._batch.job import Advance, Index, Job, R
from unlaplace._batch.messages import Group, add_to_groups
from unlaplace._batch.noise import Noise
from unlaplace._batch.rows import VALUES_PER_BLOCK, blank, solve_rows
from unlaplace._support.machine import require_memory

ALWAYS = ("status", "warning_codes")
_FRACTION = re.compile(r"fraction_below_(\d*\.?\d+(?:e[-+]?\d+)?)(_interval)?")


class Kept(NamedTuple):
    arrays: dict[str, NDArray[Any]]  # each has the batch's leading shape
    warnings: dict[str, Group]


def _output(result: Any, name: str) -> Any:
    has_peaks = hasattr(type(result), "peaks")
    known = [own for own in result._by_row() if not own.startswith("_")] + ["peaks"] * has_peaks
    if name in known:
        return getattr(result, name)
    if has_peaks and (cut := _FRACTION.fullmatch(name)):
        value = (result.fraction_interval if cut[2] else result.fraction)(float(cut[1]))
        if value is not None:
            return value
    known += ["fraction_below_40 and the like"] * has_peaks
    raise ValueError(f"these results have no output {name!r}; they have {', '.join(known)}")


def named(result: Any, names: Sequence[str]) -> Iterator[tuple[str, Any]]:
    """These outputs, and those that say whether they can be trusted."""
    for name in dict.fromkeys((*names, *ALWAYS)):
        yield name, _output(result, name)


def solved_blocks(
    job: Job[R],
    values: NDArray[Any],
    noise: Noise,
    threads: int,
    advance: Advance | None,
    rows: Index | None = None,
) -> Iterator[tuple[Index, R]]:
    """A few at a time of all rows, or of these, with their result."""
    leading = values.shape[:-1]
    count = math.prod(leading) if rows is None else len(rows[0])
    size = max(min(job.rows_per_block, VALUES_PER_BLOCK // job.samples), threads)
    for start in range(0, max(count, 1), size):
        places = np.arange(start, min(start + size, count))
        index = (
            np.unravel_index(places, leading) if rows is None else tuple(k[places] for k in rows)
        )
        solved = solve_rows(job, values[index], noise.of_rows(index, leading), threads, advance)
        yield index, job.finish(solved.result, (leading, index))


def keep_outputs(
    blocks: Iterable[tuple[Index, R]],
    leading: tuple[int, ...],
    read: Callable[[R], Iterable[tuple[str, Any]]],
) -> Kept:
    """What `read` takes from each block's result."""
    kept = Kept({}, {})
    for index, result in blocks:
        for name, array in read(result):
            if name not in kept.arrays:
                shape = leading + array.shape[1:]
                require_memory(array.itemsize * math.prod(shape), f"the output {name}")
                kept.arrays[name] = blank(array, math.prod(leading)).reshape(shape)
            kept.arrays[name][index] = array
        for row in np.flatnonzero(result.warnings.astype(bool)):
            label = "row " + ", ".join(str(own[row]) for own in index)
            add_to_groups(kept.warnings, label, result.warning_codes[row], result.warnings[row])
    return kept

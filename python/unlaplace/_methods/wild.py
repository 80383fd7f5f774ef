"""Finds wild first samples, which a fit would otherwise turn into a false fast peak."""

import numpy as np
from numpy.typing import NDArray

from unlaplace._checks import Floats
from unlaplace._condense import UNMIXED
from unlaplace._kernels import Kernel
from unlaplace._methods.rows import Compressed, Rows
from unlaplace._native import core
from unlaplace._subspace import Subspace, log_grid

SEEN_AFTER_SKIP = 0.5
"""Decays faster than this times the first sample that is kept were seen by skipped ones alone."""


def fastest_resolved(x: Floats) -> float:
    """The shortest decay time that more than the first sample can see."""
    return float(max(x[0] / 2, 0.8 * (x[x > x[0]][0] - x[0])))


def count_wild(
    space: Subspace, x: Floats, kernel: Kernel, free_constant: bool, rows: Rows
) -> NDArray[np.int32]:
    """How many of each row's first samples no distribution can explain."""
    condensed, suspects = space.condensed, min(UNMIXED, len(x) // 8)
    if suspects == 0:
        return np.zeros(len(rows.values), np.int32)
    noise = np.maximum(Compressed(space, rows).noise, 1e-12)
    data, leftover = condensed.project(kernel.sign * rows.values / noise[:, None])
    # The user's bins may be too coarse to fit good samples, so the test has its own. They start
    # at the fastest resolved decay, because a faster one is what a wild sample looks like.
    low = fastest_resolved(x)
    times = log_grid(low, 100.0, max(0.1, np.log(100 / low) / 600))
    decays = np.exp(-np.outer(condensed.nodes, 1 / times))
    return core.count_wild(
        condensed.roots[:, None] * (decays + kernel.constant),
        condensed.roots if free_constant else np.empty(0),
        condensed.roots[0] * decays[0] * (times < 1.5 * low),
        np.searchsorted(times, SEEN_AFTER_SKIP * x[: suspects + 1]).tolist(),
        data,
        leftover,
        space.samples,
        rows.threads,
    )

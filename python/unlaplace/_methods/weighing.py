"""Runs the "auto" method on one row, at a level of noise that its own residual bears out."""

import math
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from unlaplace._checks import Floats
from unlaplace._methods.rows import Compressed, Rows
from unlaplace._native import core
from unlaplace._rounding import COARSE, to_bits
from unlaplace._subspace import Subspace
from unlaplace._warnings import noise_ratio_limits

T = TypeVar("T")


def weigh(
    space: Subspace,
    row: Rows,
    solve: Callable[[Floats, float], tuple[T, core.FitQuality]],
    precision: float,
) -> tuple[T, float]:
    """Returns what `solve(coordinates / noise, noise)` gave last, and the noise to report.

    The candidates are trusted only to `precision` times the signal's norm, so exact data count
    as having that much noise. A stated noise gives way if the residual is far above it.
    """
    data = Compressed(space, row)
    y, noise, stated = data.coordinates[0], float(data.noise[0]), row.noise is not None
    norm = float(np.linalg.norm(y))
    least = max(precision * norm, 1e-12 * math.sqrt(space.samples))
    free = float(space.samples - np.count_nonzero(np.abs(y) > 3 * noise))
    for _ in range(4):
        # A noise known from few samples may be too low: widen it as Student's t would.
        level = max(noise if stated else noise * (1 + 1.3 / max(free, 2)), least)
        level = float(to_bits(level, COARSE))
        rank = max(np.count_nonzero(space.strength * (norm + 30 * level) > 1e-3 * level), 1)
        result, quality = solve(np.round(y[:rank] / level, 3), level)
        squares = quality.squared_residual * level**2 + y[rank:] @ y[rank:] + data.leftover[0]
        free = space.samples - quality.parameters
        if free < 1.5:
            break
        found = math.sqrt(squares / free)
        if data.imaginary_noise is not None:
            found = math.hypot(found, data.imaginary_noise[0]) / math.sqrt(2)
        if free < 4 and found < noise:  # too few to trust with good news
            break
        if stated and found < noise_ratio_limits(free)[1] * level:
            break
        settled = not stated and abs(math.log(max(found, least) / max(noise, least))) < 0.2
        noise, stated = (min(noise, found) if found < least else found), False
        if settled:
            break
    return result, noise

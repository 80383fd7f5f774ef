"""How bright each voxel is, and which of them are more than background."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from unlaplace._cli.images.solving import blocks_of
from unlaplace._support.checks import Floats

# A voxel is background below these shares of a bright voxel's level. The second is for one whose
# samples are flat, as are dark counts and the noise in a magnitude image.
_FAINT, _FAINT_IF_FLAT = 0.15, 0.5
_SIGNIFICANT = 4  # Student's t of a correlation


def _bright_level(levels: Floats) -> float:
    """Their median, weighted by their squares so that a wide background does not count.

    The brightest thousandth, which may be hot pixels, is first brought down to the rest.
    """
    levels = np.sort(levels)
    hot = min(max(len(levels) // 1000, 2), len(levels) // 20)
    levels = np.minimum(levels, levels[-1 - hot])
    weights = np.cumsum(levels**2)
    return float(levels[np.searchsorted(weights, weights[-1] / 2)])


def counts_and_foreground(
    values: NDArray[Any], inside: NDArray[np.bool_]
) -> tuple[Floats, NDArray[np.bool_]]:
    """The counts are the sum of the samples' magnitudes, and NaN outside.

    A voxel's level is that sum with most weight where the whole image's signal is strong.
    """
    counts, whole = np.full(inside.shape, np.nan), np.zeros(values.shape[-1])

    def magnitudes(where: Any) -> Floats:
        return np.abs(values[where] * np.float64(1), dtype=float)

    for where in blocks_of(inside, values.shape[-1]):
        samples = magnitudes(where)
        counts[where] = samples.sum(axis=1)
        whole += samples[np.isfinite(counts[where])].sum(axis=0)
    finite = np.isfinite(counts)
    if not np.ptp(whole):
        return counts, finite
    weights = ((whole - whole.min()) / np.ptp(whole)) ** 2
    shape = (whole - whole.mean()) / np.linalg.norm(whole - whole.mean())
    levels, flat = np.zeros(inside.shape), np.ones(inside.shape, bool)
    for where in blocks_of(finite, len(whole)):
        samples = magnitudes(where)
        levels[where], along = samples @ weights, samples @ shape
        rest = np.maximum(len(whole) * samples.var(axis=1) - along**2, 0)
        flat[where] = along * np.sqrt(len(whole) - 2) <= _SIGNIFICANT * np.sqrt(rest)
    bright = _bright_level(levels[finite if flat.all() else ~flat])
    return counts, finite & (levels >= bright * np.where(flat, _FAINT_IF_FLAT, _FAINT))

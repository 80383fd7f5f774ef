"""Which channels of a photon counter's histogram are dead, and which hold only its background."""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter1d

from unlaplace._support.checks import Floats

_NEIGHBOURS = 30


def live_range(y: Floats) -> slice:
    """Outside the converter's range the channels are exactly zero, and at its edges too low."""
    counted = np.flatnonzero(np.nan_to_num(y))
    if len(counted) < 2:
        return slice(0, len(y))
    first, stop = int(counted[0]), int(counted[-1]) + 1

    def dead(zeros: int, beside: Floats) -> int:
        """Zeros may also be what a dim decay has come down to, or a lack of any background."""
        near = np.nan_to_num(beside[: 2 * _NEIGHBOURS])
        if zeros < 3 or np.mean(near[:_NEIGHBOURS] != 0) < 0.5:
            return 0
        low = near[np.maximum.accumulate(near) < 0.2 * np.nanmax(y)]
        if len(low) == 0:
            return zeros
        if len(low) < 8:
            return 0
        outer, inner = (np.median(part) for part in np.array_split(low, 4)[1:3])
        if inner > 2 * outer + 2:  # the foot of a pulse, where a background would be level
            return 0
        return zeros + int(np.argmax(near >= np.median(low)))

    return slice(dead(first, y[first:stop]), len(y) - dead(len(y) - stop, y[first:stop][::-1]))


def quiet_start(y: Floats) -> int:
    """How many of these samples come before the rise that they may end in."""
    known = y[np.isfinite(y)]
    if len(known) < 8:
        return len(y)
    early, width = known[: max(len(known) // 2, 4)], min(9, len(known) // 4)
    level, spread = early.mean(), np.diff(early).std() / np.sqrt(2)
    smooth = uniform_filter1d(np.where(np.isfinite(y), y, level), width, mode="nearest")
    if smooth[-width:].max() <= level + 4 * spread / np.sqrt(width):
        return len(y)
    last = int(np.flatnonzero(smooth <= level + spread / np.sqrt(width)).max(initial=0))
    return max(last - (len(y) - last) // 2, 0)


def left_out(y: Floats, before: int) -> NDArray[np.bool_]:
    """The dead channels, and among the first `before` those that are more than background."""
    out, live = np.ones(len(y), bool), live_range(y)
    out[live] = False
    if before > live.start:
        out[live.start + quiet_start(y[live.start : before]) : before] = True
    return out

"""The forward transform."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel

from unlaplace._support import checks as check
from unlaplace._support.checks import Floats


def _falling_ramp(x: Floats) -> Floats:
    """The integral of (1 - u) exp(-xu) over [0, 1], for x >= 0."""
    small, safe = np.minimum(x, 0.01), np.maximum(x, 0.01)
    series = np.polyval([-1 / 5040, 1 / 720, -1 / 120, 1 / 24, -1 / 6, 1 / 2], small)
    return np.where(x < 0.01, series, (1 + np.expm1(-safe) / safe) / safe)


def transform(t: ArrayLike, f: ArrayLike, s: ArrayLike) -> Floats:
    """g(s) = integral of f(t) exp(-st) dt, for a sampled f.

    It is exact for the f that is linear between its samples and zero outside them, however large
    s is. For a smooth f the error therefore falls like the square of the step.

    Parameters
    ----------
    t : array
        Times, not negative, in any order. A repeated time makes a jump.
    f : array
        The values at `t`, on its last axis. Other axes make a batch.
    s : array
        Real points of any shape, which takes the place of f's last axis.
    """
    times = check.not_negative(check.real_vector(t, "t"), "t")
    values, points = check.real_array(f, "f"), check.real_array(s, "s")
    if values.shape[-1:] != times.shape:
        raise ValueError(
            f"lengths differ: t has {len(times)} samples, but f has shape {values.shape}"
        )
    if len(times) < 2:
        raise ValueError(f"too few samples: at least 2 are needed, and there are {len(times)}")
    if (exponent := -points.min(initial=0) * times.max()) > 700:
        raise ValueError(f"s is too far below zero: exp(-st) reaches exp({exponent:.0f})")
    order = np.argsort(times, kind="stable")
    times, values = times[order], values[..., order]

    steps, parts = np.diff(times), []
    for part in np.array_split(points.reshape(-1, 1), 1 + points.size * len(times) // 2**18):
        # Each piece is measured from the end where exp(-st) is largest.
        x, falls = np.abs(part) * steps, part >= 0
        size = steps * np.exp(-part * np.where(falls, times[:-1], times[1:]))
        near = _falling_ramp(x)
        far = np.where(x < 1, exprel(-x) - near, (exprel(-x) - np.exp(-x)) / np.maximum(x, 1))
        first, second = size * np.where(falls, near, far), size * np.where(falls, far, near)
        parts.append(values[..., :-1] @ first.T + values[..., 1:] @ second.T)
    return np.concatenate(parts, axis=-1).reshape(values.shape[:-1] + points.shape)

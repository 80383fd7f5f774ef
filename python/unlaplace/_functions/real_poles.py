"""Finds a pole on the positive real axis, even a weak one or one behind a delay, from real s alone.

A high difference of ln |g| removes what is smooth, and a delay with it. It peaks at a pole, but
also at a zero or a flaw of g. Ever finer samples tell them apart: only at a pole does the
difference of g itself stay sharp, and grow.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d

from unlaplace._support.checks import Floats

_Rows = Callable[[Floats], NDArray[Any]]

_ORDER = 12  # of the differences
_ASIDE = 10  # samples, from a peak to where it has died away
_OFFSETS = np.arange(-30, 31) + 0.37  # of finer samples; they avoid the one that gave the guess
_SPACINGS = 0.015 / 8.0 ** np.arange(5)  # of those, over s
_ROUNDING = 1e-13


def _roughness(values: NDArray[Any]) -> Floats:
    return np.nan_to_num(np.abs(np.diff(values, _ORDER)) / 2**_ORDER, posinf=0)


def _confirmed(g: _Rows, place: float) -> float:
    """Just to the right of the pole that is near this place, or else 0."""
    heights, sharp = [], []
    for spacing in _SPACINGS:
        s = place * (1 + spacing * _OFFSETS)
        values = g(s)
        slopes = np.median(np.nan_to_num(np.diff(np.log(np.abs(values))), posinf=0, neginf=0), 1)
        level = values * np.exp(-slopes[:, None] * _OFFSETS)
        rough = _roughness(level)
        clear = np.nan_to_num(rough / np.fmax.reduce(np.abs(level), axis=1, keepdims=True))
        row, k = np.unravel_index(clear.argmax(), clear.shape)
        if clear[row, k] < _ROUNDING:
            return 0.0
        place = s[k + _ORDER // 2]
        heights.append(rough[row, k])
        sharp.append(rough[row, k] > 1e5 * np.median(rough[row]))
    grows = heights[-1] > 10 * min(heights[1:-1])
    return float(place * (1 + 2 * _SPACINGS[-1])) if grows and all(sharp[-2:]) else 0.0


def last_real_pole(g: _Rows, s: Floats, values: NDArray[Any]) -> float:
    """Of any row, or else 0. `values` is g at these s, which rise in steps of about 10%."""
    with np.errstate(all="ignore"):
        logs = np.log(np.where(np.abs(values) > 1e-290, np.abs(values), np.nan))
        inner = logs[:, 1:-1]  # a sample may have hit the pole
        np.copyto(inner, (logs[:, :-2] + logs[:, 2:]) / 2, where=np.isnan(inner))
        rough = _roughness(logs)
        around = maximum_filter1d(rough, 5)
        padded = np.pad(around, ((0, 0), (_ASIDE, _ASIDE)), constant_values=np.inf)
        aside = np.minimum(padded[:, : -2 * _ASIDE], padded[:, 2 * _ASIDE :])
        middle = slice(_ORDER // 2, -_ORDER // 2)
        floor = np.maximum(100 * aside, _ROUNDING * (1 + np.abs(logs[:, middle])))
        for place in s[middle][((rough == around) & (rough > floor)).any(axis=0)][::-1]:
            if pole := _confirmed(g, place):
                return pole
    return 0.0

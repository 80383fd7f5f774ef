"""How large f is, as far as g on the real axis shows it."""

import numpy as np
from scipy.special import gammaln

from unlaplace._support.checks import Floats

_PRODUCTS = np.geomspace(0.1, 3, 12)[:, None]  # s t
_STEEP = 30  # a power of 1 / s


def typical_size(s: Floats, g: Floats, t: Floats) -> Floats:
    """Of f around each time: the largest |s g(s)| from s = 0.1 / t to 3 / t, along g's last axis.

    Where f grows like t^n, that is n! / (st)^n times too large, and is divided by it. Here n is the
    least power with which s g has fallen up to that s, so that a delay does not count as growth.
    """
    places = np.minimum(np.searchsorted(s, _PRODUCTS / t), len(s) - 2)
    with np.errstate(all="ignore"):
        logs = np.log(np.abs(s * g))
        powers = np.fmin.accumulate(-np.diff(logs) / np.diff(np.log(s)), axis=-1)
        n = np.maximum(powers, 0)[..., places]
        sizes = logs[..., places] + n * np.log(np.minimum(s[places] * t, 1)) - gammaln(1 + n)
        return np.fmax.reduce(np.exp(sizes), axis=-2, initial=0)


def growth_rate(s: Floats, g: Floats, last: float) -> float:
    """That of an f which outgrows every power of t, as for exp(1 / s), at the last time; or 0.

    It is the saddle point, where |g| exp(s last) is least. Further left, g soon dwarfs f.
    """
    with np.errstate(all="ignore"):
        logs = np.log(np.abs(g))
        powers = -np.diff(logs) / np.diff(np.log(s))
    saddles = np.nan_to_num(logs + s * last, nan=np.inf)[:, :-1].argmin(axis=1)
    rows = np.arange(len(g))
    first = powers[rows, np.isfinite(powers).argmax(axis=1)]
    steep = (first > _STEEP) & (first > 3 * s[saddles] * last) & (saddles > 0)
    return float(s[saddles[steep]].max(initial=0))

"""How large f is, as far as g on the real axis shows it."""

import numpy as np
from scipy.special import gammaln

from unlaplace._support.checks import Floats

_PRODUCTS = np.geomspace(0.1, 3, 12)[:, None]  # s t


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

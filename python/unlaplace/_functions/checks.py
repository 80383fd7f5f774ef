"""Refuses a function that is no transform of a real f that starts at t = 0."""

import math
from collections.abc import Callable

import numpy as np

from unlaplace._functions.sampler import Complexes
from unlaplace._support.checks import Floats

_CIRCLE = np.exp(2j * math.pi * np.arange(8) / 8)
_RISING = 12  # samples
_STEEP_FALL = math.log(1e3)  # of ln |g|, over the decade of s before its least value


def require_analytic(g: Callable[[Complexes], Complexes], times: Floats) -> None:
    """On a small circle, an analytic g has no term in the conjugate of s."""
    centres = (3 + 2.1j) / times[:, None]
    values = g(np.hstack([centres * (1 + 1e-3 * _CIRCLE), centres.conj()]))
    terms = np.fft.fft(values[..., :-1]) / len(_CIRCLE)
    noise = 100 * np.abs(terms[..., 4:7]).max(axis=-1) + 1e-9 * np.abs(terms[..., 0]) + 1e-200
    if (np.abs(terms[..., -1]) > noise).any():
        raise ValueError(
            "g is not analytic: it seems to drop the imaginary part of s or of its value, as abs, "
            '.real, float and an array of floats do. method="contour" needs both parts; the '
            "default method calls g only at real s"
        )
    if (np.abs(values[..., -1].conj() - terms[..., 0]) > 100 * noise).any():
        raise ValueError(
            "g is not the transform of a real f, since g(conj s) is not conj g(s). For a complex "
            "f, invert (g(s) + conj g(conj s)) / 2 and (g(s) - conj g(conj s)) / 2i"
        )


def require_one_sided(s: Floats, values: Floats, needed: float, shape: tuple[int, ...]) -> Floats:
    """If f reaches below t = 0, then ln |g| ends up convex and rising, until g overflows.

    `values` has rows at these increasing s. A rise that starts beyond `needed` does no harm.
    Nor does one after a steep fall, as of a late Gaussian pulse: the least g bounds f's mass
    below 0. Returns the values, with NaN for such a rise.
    """
    values = values.copy()
    end = len(s) - 1 - np.isfinite(values[:, ::-1]).argmax(axis=1)
    for k in np.flatnonzero(np.nan_to_num(np.abs(values)).argmax(axis=1) == end):
        row = values[k]
        known = np.isfinite(row) & (row != 0)
        x, logs = s[known], np.log(np.abs(row[known]))
        slopes = np.diff(logs) / np.diff(x)
        last = slopes[-_RISING:]
        convex = len(last) == _RISING and (last[1:] > 0.99 * last[:-1]).all()
        if convex and last[-1] * x[-1] > 30 and (slopes[x[1:] > needed] > 0).all():
            if np.interp(x[logs.argmin()] / 10, x, logs) - logs.min() > _STEEP_FALL:
                row[s > x[logs.argmin()]] = np.nan
                continue
            name = f"g[{', '.join(map(str, np.unravel_index(k, shape)))}]" if shape else "g"
            raise ValueError(
                f"{name} is no one-sided Laplace transform: it grows like exp({last[-1]:.3g} s) or "
                "faster, as a two-sided generating function does. If f starts at a time -a, give "
                "g exp(-as); check the sign of s; and if f grows very fast, give a `shift`"
            )
    return values

"""The cosine transform of one column u(x, y) of a field, and what lies beyond its top."""

import numpy as np
from scipy.special import sici

from unlaplace._support import checks as check
from unlaplace._support.checks import Floats
from unlaplace.harmonic._grid import Grid

_SMALL_SUM = 2**16  # terms; below this the plain sum beats the FFT


def column_at(u: Floats, grid: Grid, x: float) -> Floats:
    """u(x, y), by the polynomial through the five nearest columns."""
    place = (x - grid.c) / (grid.x_max - grid.c) * grid.nx
    nodes = np.clip(round(place) - 2, 0, grid.nx - 4) + np.arange(5)
    others = [nodes[nodes != node] for node in nodes]
    weights = [np.prod((place - rest) / (i - rest)) for i, rest in zip(nodes, others, strict=True)]
    return u[:, nodes] @ weights


def cosine_integral(u: Floats, y: Floats, t: Floats) -> Floats:
    """(2/pi) * integral of cos(yt) u dy over the grid, by the trapezoid rule."""
    terms = 2 / np.pi * y[1] * u
    terms[[0, -1]] /= 2
    size = len(t) * len(y)
    if size > _SMALL_SUM and len(t) > 1 and (step := check.even_step(t, 1e-9)):
        return _fractional_cosine_sum(terms, y[1] * t[0], y[1] * step, len(t))
    parts = np.array_split(t, 1 + size // _SMALL_SUM)
    return np.concatenate([np.cos(np.outer(part, y)) @ terms for part in parts])


def _fractional_cosine_sum(terms: Floats, first: float, step: float, count: int) -> Floats:
    """The sums of terms[j] cos(j (first + k step)) for k < count."""
    from scipy.signal import czt  # slow to import, and seldom needed

    return czt(terms, count, w=np.exp(-1j * step), a=np.exp(1j * first)).real


def _at_top(u: Floats, y: Floats) -> Floats:
    """u (y / y_max)^2 on the upper half, which would be constant if u fell as 1/y^2."""
    return (u * np.square(y / y[-1]))[len(y) // 2 :]


def tail_height(u: Floats, y: Floats) -> float:
    """The a for which u is nearest to a (y_max / y)^2."""
    return float(_at_top(u, y).mean())


def tail_integral(u: Floats, y: Floats, t: Floats) -> Floats:
    """(2/pi) * integral of cos(yt) a (y_max / y)^2 dy, from y_max on."""
    phase = y[-1] * t
    shape = np.cos(phase) - phase * (np.pi / 2 - sici(phase)[0])
    return 2 / np.pi * tail_height(u, y) * y[-1] * shape


def _envelope(u: Floats, y: Floats) -> float:
    """The tail's height, for a u that may swing as it falls."""
    return float(np.sqrt(np.mean(np.square(_at_top(u, y)))))


def tail_share(u: Floats, y: Floats) -> float:
    """The tail's L2 norm over that of u with it. By Parseval's identity that holds for f too."""
    u = u / (np.abs(u).max() or 1.0)
    beyond = _envelope(u, y) ** 2 * y[-1] / 3
    within = y[1] * (np.square(u).sum() - (u[0] ** 2 + u[-1] ** 2) / 2)
    return float(np.sqrt(beyond / (within + beyond or 1.0)))


def tail_size(u: Floats, y: Floats, t: Floats) -> Floats:
    """About how large the tail's integral is around each t, between its swings."""
    unit = np.abs(u).max() or 1.0
    return 2 / np.pi * unit * _envelope(u / unit, y) * y[-1] / np.hypot(1, y[-1] * t)


def hidden_from(u: Floats, edge: Floats, y: Floats, t: Floats, rate: float) -> float | None:
    """The first t at which the error from u, times exp(rate t), hides the f from `edge`."""
    peak = 2 / np.pi * y[1] * np.abs(edge).sum()  # a bound on that f
    error = np.exp(np.minimum(rate * t, 700)) * tail_size(u, y, t)
    lost = t[(error > peak / 2) & (rate * t > 1)]
    return float(lost.min()) if len(lost) else None

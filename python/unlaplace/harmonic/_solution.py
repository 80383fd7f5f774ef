"""The harmonic field, and f from it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from unlaplace._results.saved import Saved
from unlaplace._support import checks as check
from unlaplace._support.checks import Floats
from unlaplace.harmonic._grid import Grid

_SMALL_SUM = 2**16  # terms; below this the plain sum beats the FFT


@dataclass(frozen=True, eq=False)
class Solution(Saved, public="unlaplace.harmonic"):
    """What `solve` returns.

    Attributes
    ----------
    u : array of shape (ny + 1, nx + 1)
        Re g(x + iy) on the grid.
    beta : float
        The mollifier's width.
    residual : float
        |AU - B|.
    iterations : int
        Applications of the preconditioner in the solve at `beta`.
    solves : int
        How many betas were tried.
    grid : Grid
    """

    u: Floats
    beta: float
    residual: float
    iterations: int
    solves: int
    grid: Grid

    def recover(self, t: ArrayLike) -> Floats:
        """exp(-ct) f(t) = (2/pi) * integral of cos(yt) u(c, y) dy, by the trapezoid rule.

        Evenly spaced t take a fractional FFT. The sum has period 2 pi / hy, so it means
        something only for t well below pi / hy.

        Parameters
        ----------
        t : array of any shape, not negative
        """
        shaped = check.not_negative(check.real_array(t, "t"), "t")
        times, y = shaped.ravel(), self.grid.y
        terms = 2 / np.pi * y[1] * self.u[:, 0]
        terms[[0, -1]] /= 2
        size = len(times) * len(y)
        if size > _SMALL_SUM and len(times) > 1 and (step := check.even_step(times, 1e-9)):
            values = _fractional_cosine_sum(terms, y[1] * times[0], y[1] * step, len(times))
        else:
            parts = np.array_split(times, 1 + size // _SMALL_SUM)
            values = np.concatenate([np.cos(np.outer(part, y)) @ terms for part in parts])
        return values.reshape(shaped.shape)


def _fractional_cosine_sum(terms: Floats, first: float, step: float, count: int) -> Floats:
    """The sums of terms[j] cos(j (first + k step)) for k < count."""
    from scipy.signal import czt  # slow to import, and seldom needed

    return czt(terms, count, w=np.exp(-1j * step), a=np.exp(1j * first)).real

"""The harmonic field, and f from it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from unlaplace._results.saved import Saved
from unlaplace._support import checks as check
from unlaplace._support.checks import Floats
from unlaplace._support.errors import warn
from unlaplace.harmonic import _recovery as recovery
from unlaplace.harmonic._grid import Grid


@dataclass(frozen=True, eq=False)
class Solution(Saved, public="unlaplace.harmonic"):
    """What `solve` returns. Printed, it gives these numbers and `cut_error`.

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
    penalty : float
        |(I - C_beta) U|, with the scaling's weight, so that U minimises residual^2 + penalty^2.
        NaN in a solution that was stored before format 4.
    """

    u: Floats
    beta: float
    residual: float
    iterations: int
    solves: int
    grid: Grid
    penalty: float = np.nan
    _options: dict[str, Any] | None = None

    @property
    def cut_error(self) -> float:
        """An estimate of the relative L2 error in f from ending its integral at y_max.

        It takes u to fall as 1/y^2 beyond the grid. The smoothing and the noise add errors of their
        own, and where f jumps the cut costs several times more.
        """
        return recovery.tail_share(self.u[:, 0], self.grid.y)

    def __repr__(self) -> str:
        (m, n), y_max = self.grid.shape, self.grid.y_max
        return (
            f"harmonic solution on {n} x {m} points, at beta = {self.beta:.3g}\n"
            f"residual {self.residual:.3g}, penalty {self.penalty:.3g}\n"
            f"the cut at y_max = {y_max:g} costs about {100 * self.cut_error:.2g}% of f"
        )

    def recover(self, t: ArrayLike, *, x: float | None = None, tail: bool = False) -> Floats:
        """exp(-ct) f(t) = exp((x - c) t) (2/pi) * integral of cos(yt) u(x, y) dy.

        The integral is the trapezoid rule up to y_max, and evenly spaced t take a fractional FFT.
        That sum is even in t and has period 2 pi / hy, so a t above pi / hy gets a warning.

        Parameters
        ----------
        t : array of any shape, not negative
        x : float, optional
            The line along which u is read, from c, the default, to x_max. Between the grid's
            columns u is interpolated. Any x estimates the same function, but its errors grow as
            exp((x - c) t), and it warns from where they hide f.
        tail : bool
            Whether to go on beyond y_max with a / y^2, fitted to the upper half of u. That is how u
            falls if f is smooth after t = 0. It helps where `cut_error` is most of the error.
        """
        shaped = check.not_negative(check.real_array(t, "t"), "t")
        times, grid, y = shaped.ravel(), self.grid, self.grid.y
        x = grid.c if x is None else check.number(x, "x")
        if not grid.c <= x <= grid.x_max:
            raise ValueError(
                f"x must lie on the grid, from c = {grid.c:g} to x_max = {grid.x_max:g}, "
                f"but is {x:g}"
            )
        if (latest := times.max(initial=0)) > (limit := np.pi / y[1]):
            warn(
                f"t = {latest:.4g} is beyond pi / hy = {limit:.4g}, so its value is an alias of an "
                f"earlier one. Use ny well above {latest * grid.y_max / np.pi:.3g}"
            )
        column = recovery.column_at(self.u, grid, x)
        values = recovery.cosine_integral(column, y, times)
        if tail:
            values += recovery.tail_integral(column, y, times)
        if x > grid.c:
            if lost := recovery.hidden_from(column, self.u[:, 0], y, times, x - grid.c):
                warn(
                    f"along x = {x:g} errors grow as exp({x - grid.c:g} t), and from "
                    f"t = {lost:.3g} on they hide f. Use an x nearer to c = {grid.c:g}"
                )
            values *= np.exp(np.minimum((x - grid.c) * times, 700))
        return values.reshape(shaped.shape)

    def plot(self, ax: Any = None, *, t: ArrayLike | None = None) -> Any:
        """Draw the field, its column at x = c, and the f from that, with and without a tail.

        Parameters
        ----------
        ax : three matplotlib axes, or one for f alone, optional
            By default a new figure is made.
        t : array, optional
            Where to draw f. By default up to 70 / (x_max - c), which is 10 on the paper's grid.

        Returns
        -------
        The axes drawn on.
        """
        from unlaplace._plots.harmonic import plot_solution

        grid, y = self.grid, self.grid.y
        if t is None:
            t = np.linspace(0, min(70 / (grid.x_max - grid.c), 3 / y[1]), 501)
        height = recovery.tail_height(self.u[:, 0], y)
        return plot_solution(self, np.sort(check.real_vector(t, "t")), height, ax)

"""The grid, and the two operators on it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from unlaplace._models.mollifier import Mollifier, MollifierLike
from unlaplace._stored import Stored
from unlaplace._support import checks as check
from unlaplace._support.checks import Floats
from unlaplace._support.errors import TooLargeError
from unlaplace._support.machine import require_memory, thread_count
from unlaplace._support.native import core


@dataclass(frozen=True)
class Grid(Stored, public="unlaplace.harmonic"):
    """The rectangle [c, x_max] x [0, y_max]. The defaults are the paper's grid.

    Parameters
    ----------
    c, x_max : float
        The first and last s at which g is sampled.
    y_max : float
        The height, which is the highest angular frequency recovered in f.
    nx, ny : int
        Numbers of intervals: at least 4 and 2.
    """

    c: float = 0.0
    x_max: float = 7.0
    y_max: float = 4.0
    nx: int = 28
    ny: int = 160

    def __post_init__(self) -> None:
        checked = {
            "c": check.number(self.c, "c"),
            "x_max": check.number(self.x_max, "x_max"),
            "y_max": check.positive(self.y_max, "y_max"),
            "nx": check.integer(self.nx, "nx", least=4),
            "ny": check.integer(self.ny, "ny", least=2),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        if self.x_max <= self.c:
            raise ValueError(f"x_max must exceed c, but they are {self.x_max:g} and {self.c:g}")

    @property
    def shape(self) -> tuple[int, int]:
        """The shape (ny + 1, nx + 1) of a field on this grid."""
        return self.ny + 1, self.nx + 1

    @property
    def x(self) -> Floats:
        """The points at which g is sampled."""
        return np.linspace(self.c, self.x_max, self.nx + 1)

    @property
    def y(self) -> Floats:
        """The height of each row of a field."""
        return np.linspace(0, self.y_max, self.ny + 1)


def scheme_for(grid: Grid, scaling: str, per_point: float, per_x_pair: float = 0) -> core.Scheme:
    """The core's view of a grid, if memory holds this many bytes per point and per pair of x."""
    if not isinstance(grid, Grid):
        raise TypeError(f"grid must be a harmonic.Grid, not {type(grid).__name__}")
    consistent = check.choice(scaling, "scaling", ("consistent", "paper")) == "consistent"
    m, n = grid.shape
    name = f"a grid of {n} by {m} points"
    require_memory(per_point * m * n + per_x_pair * n * n, name)
    if max(m, n) >= 2**31:
        raise TooLargeError(f"{name} is too large to index")
    return core.Scheme(grid.c, grid.x_max, grid.y_max, grid.nx, grid.ny, consistent)


def assemble(grid: Grid, scaling: str = "consistent") -> sparse.csr_array:
    """The block matrix A, which acts on a field flattened row by row.

    Its block rows are [I], [D1/2, D], and then [D, D1, D] shifted along, where
    D = H1 + (r/12) H2, D1 = (5r/6) H2 - 2 H1 and r = (hy/hx)^2.

    Parameters
    ----------
    grid : Grid
    scaling : {"consistent", "paper"}
        "paper" is the literal system. "consistent" multiplies every block row but the first by
        (ny/160)^1.5, so that refining the grid leaves the continuous functional unchanged.
    """
    values, columns, starts = scheme_for(grid, scaling, per_point=200).assemble()
    if len(values) < 2**31:  # SuperLU takes only 32-bit indices
        columns, starts = columns.astype(np.int32), starts.astype(np.int32)
    return sparse.csr_array((values, columns, starts), shape=(len(starts) - 1,) * 2)


def symbol_on(grid: Grid, mollifier: Mollifier, beta: float) -> float | Floats:
    """The core's view of a mollifier: its order, or the eigenvalues of I - C_beta on this grid."""
    if mollifier.symbol is None:
        return mollifier.order
    (m, n), hx, hy = grid.shape, (grid.x_max - grid.c) / grid.nx, grid.y_max / grid.ny
    xi, eta = np.pi * np.arange(n) / (n * hx), np.pi * np.arange(m) / (m * hy)
    penalty = mollifier.penalty(*np.meshgrid(beta * xi, beta * eta))
    penalty[0, 0] = 0
    return penalty


def mollify(
    u: ArrayLike,
    grid: Grid,
    beta: float,
    *,
    mollifier: MollifierLike = "cauchy",
    workers: int | None = None,
) -> Floats:
    """C_beta u: convolution with the mollifier, with the field reflected at its edges.

    The kernel is far narrower than a grid step, so it is never sampled. Its symbol, by default
    Cauchy's exp(-beta (|xi| + |eta|)), multiplies the 2-D DCT-II of u.

    Parameters
    ----------
    u : array of shape (ny + 1, nx + 1)
    grid : Grid
    beta : float
        The kernel's width, in the unit of x and y.
    mollifier, workers : optional
        As in `solve`.
    """
    scheme = scheme_for(grid, "paper", per_point=80 if callable(mollifier) else 24)
    field = check.real_array(u, "u")
    if field.shape != grid.shape:
        raise ValueError(f"u must have shape (ny + 1, nx + 1) = {grid.shape}, not {field.shape}")
    if (beta := check.number(beta, "beta")) < 0:
        raise ValueError(f"beta must not be negative, but is {beta:g}")
    symbol = symbol_on(grid, Mollifier(mollifier, 2), beta)
    return scheme.mollify(field, beta, thread_count(workers), symbol)

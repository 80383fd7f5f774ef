"""The checked inputs that a solve, a sweep and the open system share."""

from numpy.typing import ArrayLike

from unlaplace._models.mollifier import Mollifier
from unlaplace._support import checks as check
from unlaplace._support.checks import Floats
from unlaplace.harmonic._grid import Grid, scheme_for, symbol_on

# Peak bytes per grid point, and per pair of x.
_MEMORY = {"spectral": (100, 150), "splu": (4000, 0), "open": (300, 150)}
_FOR_A_SYMBOL = 60  # more bytes per point


class Problem:
    """Everything but beta. The samples `g` are scaled by `unit` to a largest value of 1."""

    def __init__(
        self,
        g: ArrayLike,
        grid: Grid,
        scaling: str,
        mollifier: Mollifier,
        threads: int,
        route: str = "spectral",
    ) -> None:
        per_point, per_x_pair = _MEMORY[route]
        per_point += _FOR_A_SYMBOL * callable(mollifier.symbol)
        self.scheme = scheme_for(grid, scaling, per_point, per_x_pair)
        self.grid, self.scaling, self.mollifier, self.threads = grid, scaling, mollifier, threads
        samples = check.real_vector(g, "g")
        if len(samples) != grid.nx + 1:
            raise ValueError(f"g must have length nx + 1 = {grid.nx + 1}, not {len(samples)}")
        self.unit = float(abs(samples).max()) or 1.0
        self.g = samples / self.unit

    def symbol(self, beta: float) -> float | Floats:
        return symbol_on(self.grid, self.mollifier, beta)

"""The compiled core. The C++ headers say what each call does; `_core_avx2` is the same."""

from enum import Enum

import numpy as np
from numpy.typing import NDArray

from unlaplace._checks import Floats

def processor_has_avx2() -> bool: ...

class Morozov:
    def __init__(self, tau: float, q: float, beta0: float) -> None: ...

class Discrepancy:
    def __init__(
        self, delta: float, samples: float, first_beta: float, lowest_beta: float
    ) -> None: ...
    @property
    def delta(self) -> float: ...

class MorozovSearch:
    def __init__(self, rule: Morozov, discrepancy: Discrepancy) -> None: ...
    def next(self) -> float | None: ...
    def report(self, residual: float) -> None: ...
    @property
    def beta(self) -> float: ...
    @property
    def bound_met(self) -> bool: ...

class Scheme:
    def __init__(
        self, c: float, x_max: float, y_max: float, nx: int, ny: int, consistent: bool, /
    ) -> None: ...
    @property
    def penalty_weight(self) -> float: ...
    def assemble(self) -> tuple[Floats, NDArray[np.signedinteger], NDArray[np.signedinteger]]: ...
    def mollify(self, u: Floats, beta: float, workers: int, /) -> Floats: ...
    def penalty_squared(self, u: Floats, beta: float, workers: int, /) -> Floats: ...
    def discrepancy(self, g: Floats, noise: float, /) -> Discrepancy: ...

class SpectralSystem:
    def __init__(self, scheme: Scheme, beta: float, g: Floats, workers: int, /) -> None: ...
    def start(self, workers: int, /) -> Floats: ...
    def gradient(self, x: Floats, workers: int, /) -> tuple[Floats, float]: ...
    def normal(self, x: Floats, workers: int, /) -> Floats: ...
    def precondition(self, x: Floats, workers: int, /) -> Floats: ...
    def to_grid(self, x: Floats, workers: int, /) -> Floats: ...

class Verdict(Enum):
    go_on = 0
    converged = 1
    failed = 2

class Refinement:
    def judge(self, correction: float, /) -> Verdict: ...

class LogTime:
    def __init__(
        self, kernel: Floats, step: float, order: float, nonneg: bool, zero_ends: bool
    ) -> None: ...
    def solve(
        self,
        data: Floats,
        leftover: Floats,
        beta: Floats,
        delta: Floats,
        samples: float,
        rule: Morozov,
        workers: int,
        /,
    ) -> tuple[Floats, Floats, Floats, NDArray[np.int8]]: ...

def count_wild(
    kernel: Floats,
    constant: Floats,
    fastest: Floats,
    unseen: list[int],
    data: Floats,
    leftover: Floats,
    samples: float,
    workers: int,
    /,
) -> NDArray[np.int32]: ...

class FitQuality:
    @property
    def squared_residual(self) -> float: ...
    @property
    def parameters(self) -> float: ...

class SignedAuto:
    def __init__(
        self, nodes: Floats, basis: Floats, lowest: float, t: Floats, nonneg: bool, /
    ) -> None: ...
    def solve(
        self, coordinates: Floats, /
    ) -> tuple[Floats, Floats, Floats, Floats, FitQuality]: ...

class DistributionAuto:
    def __init__(
        self, nodes: Floats, basis: Floats, tau: Floats, sight: Floats, constant: float, /
    ) -> None: ...
    def solve(
        self, coordinates: Floats, height: float, /
    ) -> tuple[Floats, Floats, Floats, Floats, FitQuality]: ...

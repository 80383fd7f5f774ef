"""What the batch asks of `invert` and `distribution`."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Generic, NamedTuple, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from unlaplace._batch.noise import Noise
from unlaplace._results.base import Result

R = TypeVar("R", bound=Result)
Index = tuple[NDArray[np.intp], ...]
Place = tuple[tuple[int, ...], Index]  # a batch's leading shape, and some of its rows
Advance = Callable[[int], Any]  # takes how many more rows are done


@dataclass(frozen=True)
class Block:
    """A few rows of samples, in the order given. Masked samples hold NaN."""

    values: NDArray[Any]
    masked: NDArray[np.bool_] | None
    noise: Noise
    threads: int
    report: Callable[[float], None] | None = None  # takes the share of them that is done


class Failure(NamedTuple):
    """Why a row has no result."""

    status: str
    message: str
    bad_input: bool  # or else the solver is at fault


class RowError(ValueError):
    """Raised for a block of one row, to give it a status other than "failed"."""

    def __init__(self, status: str, message: str, bad_input: bool = True) -> None:
        super().__init__(message)
        self.failure = Failure(status, message, bad_input)


@dataclass(frozen=True)
class Solved(Generic[R]):
    """A result with one leading axis, and the rows of it that failed."""

    result: R
    failures: dict[int, Failure] = field(default_factory=dict)


class Job(ABC, Generic[R]):
    """A front door with everything fixed but the signal and its noise."""

    samples: int
    axis_name: str
    signal_name: str
    rows_per_block: int  # at 1, the batch spreads the rows over threads
    common: R | None = None  # the result of a pooled batch's sum

    @abstractmethod
    def solve(self, block: Block) -> Solved[R]: ...

    def empty(self) -> R:
        """The result of no rows, which shows each field's shape and type."""
        return self.solve(Block(np.empty((0, self.samples)), None, Noise(), 1)).result

    def check(self, shape: tuple[int, ...], dtype: np.dtype[Any]) -> None:
        """Refuse signals that the options do not fit, before any work is done."""
        if shape[-1:] != (self.samples,):
            raise ValueError(
                f"lengths differ: {self.axis_name} has {self.samples} samples, but "
                f"{self.signal_name} has shape {shape}, and must have them on its last axis"
            )

    def check_noise(self, noise: Noise) -> None:
        """The same for a noise that the method cannot use."""

    def check_pool(self) -> None:
        """And for pooling."""
        raise ValueError("pool belongs to distributions")

    def learn(self, sample: Block) -> Any:
        """The prior that these rows share, as data that can be pickled."""
        raise NotImplementedError

    def sums_rows(self, count: int, dtype: np.dtype[Any]) -> bool:
        """Whether the sum of a pooled batch tells what its rows have in common."""
        return False

    def pooled(self, prior: Any, threads: int, total: Any = None, kind: str = "auto") -> Self:
        """The job that solves under that prior, and adds the result of that sum.

        The sum has the `kind` of noise that the rows have, but not their size of it.
        """
        raise NotImplementedError

    def finish(self, result: R, place: Place | None = None) -> R:
        """Add what depends on a row's place. Without one, this is the batch, which may be lazy."""
        return result

"""What a method is given, and what it gives back."""

import functools
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from unlaplace._checks import Floats
from unlaplace._subspace import Subspace

T = TypeVar("T")

Fields = dict[str, NDArray[Any]]
"""Attributes of a result by name, each with one entry for each row."""


@dataclass(frozen=True)
class Rows:
    """Finite signals on a sorted axis, each scaled to a largest magnitude of 1.

    The noise of sample j in row i is `noise[i] / roots[j]`.
    """

    values: Floats
    unit: Floats  # what each row was divided by
    roots: Floats
    noise: Floats | None  # None if it is to be estimated
    imaginary: Floats | None  # what phasing left of a complex signal
    threads: int

    def select(self, rows: Any, first: int = 0) -> "Rows":
        """Some of the rows, from sample `first` on."""
        return replace(
            self,
            values=self.values[rows, first:],
            unit=self.unit[rows],
            roots=self.roots[first:],
            noise=None if self.noise is None else self.noise[rows],
            imaginary=None if self.imaginary is None else self.imaginary[rows, first:],
        )

    def each(self, solve: Callable[["Rows"], Fields]) -> Fields:
        """Solve the rows one by one, on as many threads as there are."""
        singles = [self.select([row]) for row in range(len(self.values))]
        if self.threads == 1 or len(singles) == 1:
            parts = list(map(solve, singles))
        else:
            pool = ThreadPoolExecutor(self.threads)
            try:
                parts = list(pool.map(solve, singles))
            finally:
                pool.shutdown(cancel_futures=True)
        return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


class Compressed:
    """Rows as coordinates in a subspace, with their noise as stated or as estimated."""

    def __init__(self, space: Subspace, rows: Rows) -> None:
        self.coordinates, self.leftover = space.compress(rows.values)
        self.imaginary_noise = None
        if rows.noise is not None:
            self.noise = rows.noise
            return
        self.noise = space.estimate_noise(self.coordinates, self.leftover)
        if rows.imaginary is not None:
            other = space.estimate_noise(*space.compress(rows.imaginary))
            # An imaginary part that is empty, or far quieter, is no second look at the noise.
            self.imaginary_noise = np.where(other > 0.2 * self.noise, other, self.noise)
            self.noise = np.hypot(self.noise, self.imaginary_noise) / np.sqrt(2)


class Setups(Generic[T]):
    """Keeps what was built for the last few sets of weights."""

    def __init__(self, build: Callable[[Floats], T]) -> None:
        self._cached = functools.lru_cache(maxsize=8)(lambda key: build(np.frombuffer(key)))

    def __call__(self, roots: Floats) -> T:
        return self._cached(roots.tobytes())

"""The noisy data sets of the accuracy benchmark, and the peers' scores on them."""

import json
import zlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

import functions
import shapes

DRAWS = 5
CACHE = Path(__file__).parents[1] / "build" / "peer_scores"


@dataclass(frozen=True)
class Case:
    truth: Any  # a functions.Pair or a shapes.Shape
    sampling: str
    x: Any
    exact: Any
    sigma: float

    @property
    def name(self) -> str:
        return f"{self.truth.name}, {self.sampling}"

    def draws(self) -> Any:
        rng = np.random.default_rng(zlib.crc32(self.name.encode()))
        return self.exact + self.sigma * rng.standard_normal((DRAWS, len(self.x)))

    def median_error(self, estimates: Iterable[Any]) -> float:
        return float(np.median([self.truth.error(estimate) for estimate in estimates]))

    def peer_score(self, package: str, fit: Callable[..., Any]) -> float:
        """A peer's median error. The peers are slow, so it is kept for these very data."""
        draws = self.draws()
        key = zlib.crc32(draws.astype(np.float32).tobytes())
        path = CACHE / f"{package}-{version(package)}-{key:08x}.json"
        if not path.exists():
            score = self.median_error(fit(self.x, y, shapes.TAU, self.sigma) for y in draws)
            CACHE.mkdir(parents=True, exist_ok=True)
            path.write_text(json.dumps(score))
        return json.loads(path.read_text("utf-8"))


def signed_cases(pairs: list[functions.Pair]) -> Iterator[Case]:
    """Each pair meets every sampling and every level of noise once, in a Latin square."""
    for i, pair in enumerate(pairs):
        for j, (name, s) in enumerate(pair.samplings()):
            level, g = functions.LEVELS[(i + j) % 3], pair.transform(s)
            yield Case(pair, f"{name}, noise {level:.0e}", s, g, level * np.sqrt(np.mean(g**2)))


def distribution_cases(truths: list[shapes.Shape]) -> Iterator[Case]:
    """Each shape meets both short samplings, and the two long ones take turns."""
    samplings = list(shapes.SAMPLINGS.items())
    for i, shape in enumerate(truths):
        for name, (time, snr) in (*samplings[:2], samplings[2 + i % 2]):
            yield Case(shape, name, time, shape.signal(time), 1 / snr)

"""The samples of all isotherms that are shifted, as one list of real values."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from unlaplace._batch.noise import stated_noise
from unlaplace._jobs.joint import Given
from unlaplace._models import parts
from unlaplace._support import checks as check
from unlaplace._support.checks import Floats
from unlaplace._support.errors import naming

Indices = NDArray[np.intp]
_FEWEST = 4
_MOST = 100  # samples of an isotherm; more are averaged over as many equal steps of log x


@dataclass(frozen=True)
class Isotherm:
    """`place` has the index in `x` of each sample that was given, or -1 if it is left out."""

    x: Floats
    y: NDArray[Any]
    count: Floats  # of the samples in each mean
    variance: Floats | None  # of each mean, if the noise was stated
    place: Indices

    @classmethod
    def of(cls, given: Given) -> Self:
        with naming(given.label):
            return cls._checked(given)

    @classmethod
    def _checked(cls, given: Given) -> Self:
        options, signal = given.options, check.maskable(given.signal, "signal")
        x = options.time
        if len(signal) != len(x):
            raise ValueError(f"lengths differ: time has {len(x)} samples, and signal {len(signal)}")
        if np.iscomplexobj(signal) != options.two_parts:
            raise ValueError(
                "give the storage modulus plus 1j times the loss modulus"
                if options.two_parts
                else "the signal is complex; for a frequency sweep, give `kernel='moduli'`"
            )
        used = options.in_window & (x > 0) & ~np.ma.getmaskarray(signal)
        used[np.argsort(x, kind="stable")[: options.skip or 0]] = False
        y, log_x = np.ma.getdata(signal)[used], np.log10(x[used])
        if not (np.isfinite(y).all() and np.isfinite(x).all()):
            raise ValueError("time and signal must be finite, with no NaN or infinity")
        if options.two_parts and len(y) and not (y.imag > 0).any():
            raise ValueError("the loss modulus is nowhere positive")
        if len(np.unique(log_x[y.real > 0])) < _FEWEST:
            raise ValueError(f"too few samples: a shift needs {_FEWEST} that are positive")
        cells = np.arange(len(y))
        if len(y) > _MOST:
            steps = np.floor((log_x - log_x.min()) / np.ptp(log_x) * (_MOST - 0.5))
            cells = np.unique(steps, return_inverse=True)[1]
        count, place = np.bincount(cells).astype(float), np.full(len(x), -1)
        place[used] = cells

        def mean(values: Floats) -> Floats:
            return np.bincount(cells, values) / count

        sigma, variance = stated_noise(given.noise, None, signal.shape).sigma, None
        if sigma is not None:
            variance = mean(np.broadcast_to(sigma, x.shape)[used] ** 2) / count
        means = mean(y.real) + 1j * mean(y.imag) if options.two_parts else mean(y)
        middles = mean(x[used])
        if len(y) > _MOST:  # the mean of a curve lies off it, by half its curvature times var(x)
            curvature = np.gradient(np.gradient(means, middles), middles)
            means -= curvature / 2 * mean((x[used] - middles[cells]) ** 2)
        return cls(middles, means, count, variance, place)


@dataclass(frozen=True)
class Samples:
    """For moduli, all values of the storage modulus come first, and then all of the loss."""

    log_x: Floats  # in decades, and in one unit
    y: Floats
    member: Indices
    part: Indices  # 1 for the loss modulus
    count: Floats
    variance: Floats | None

    @classmethod
    def of(cls, isotherms: Sequence[Isotherm], units: Floats) -> Self:
        """`units` has each one's unit of x, over the shared one."""
        y = parts.stacked(np.concatenate([own.y for own in isotherms]), 0)
        member = np.concatenate([np.full(len(own.x), k) for k, own in enumerate(isotherms)])
        sets, stated = len(y) // len(member), [own.variance for own in isotherms]
        known = [variance for variance in stated if variance is not None]
        if 0 < len(known) < len(stated):
            raise ValueError("either all isotherms have their noise stated, or none")
        return cls(
            np.tile(np.log10(np.concatenate([own.x for own in isotherms]) * units[member]), sets),
            y,
            np.tile(member, sets),
            np.repeat(np.arange(sets), len(member)),
            np.tile(np.concatenate([own.count for own in isotherms]), sets),
            np.tile(np.concatenate(known), sets) if known else None,
        )

    @property
    def members(self) -> int:
        return int(self.member.max()) + 1

    @property
    def sets(self) -> int:
        return int(self.part.max()) + 1

    def series(self, usable: NDArray[np.bool_]) -> dict[tuple[int, int], Indices]:
        """For each member and part, the indices of its usable samples, along the axis."""
        order = np.argsort(self.log_x, kind="stable")
        order = order[usable[order]]
        return {
            (k, p): order[(self.member[order] == k) & (self.part[order] == p)]
            for k in range(self.members)
            for p in range(self.sets)
        }

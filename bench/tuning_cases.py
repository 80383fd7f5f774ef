"""The cases that constants are tuned on, in groups. Each yields a Score for each of its cases."""

import functools
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.signal import find_peaks

import brains
import correlograms
import echoes
import functions
import map_shapes
import maps
import noise
import pool
import shapes
import unlaplace
from cases import distribution_cases, signed_cases
from measure import geometric_mean, relative_error

ALL_TUNING = shapes.TUNING + shapes.NATURAL_TUNING + shapes.BROAD_TUNING + shapes.CHANCE_TUNING


class Score(NamedTuple):
    error: float
    band: float  # the share of the points that it holds
    holds: float = np.nan  # the same for the intervals of shares
    width: float = np.nan  # of those, or else of the band
    peaks: float = np.nan  # how often their number is right


def inside(truth: Any, lower: Any, upper: Any) -> Any:
    return (lower - 1e-9 <= truth) & (truth <= upper + 1e-9)


def score(result: Any, shape: shapes.Shape) -> Score:
    truth, edges = shape.amplitude, np.sqrt(shapes.TAU[1:] * shapes.TAU[:-1])
    cuts = np.searchsorted(truth.cumsum(), [0.1, 0.3, 0.5, 0.7, 0.9])
    lower, upper = np.array([result.fraction_interval(edges[j]) for j in cuts]).T
    tops = find_peaks(np.pad(truth, 1), prominence=0.02 * truth.max())[0]
    return Score(
        geometric_mean(map(shape.error, result.amplitude)),
        inside(truth, result.lower, result.upper)[:, truth > 0.05 * truth.max()].mean(),
        inside(truth.cumsum()[cuts], lower, upper).mean(),
        np.mean(upper - lower),
        np.mean([len(peaks) == len(tops) for peaks in result.peaks]),
    )


def decays(truths: list[shapes.Shape] = ALL_TUNING) -> Iterator[Score]:
    for case in distribution_cases(truths):
        result = unlaplace.distribution(case.x, case.draws(), shapes.TAU, noise=case.sigma)
        yield score(result, case.truth)


def signed() -> Iterator[Score]:
    for case in signed_cases(functions.TUNING):
        t, pair = functions.T, case.truth
        result = unlaplace.invert(case.x, case.draws()[:2], t, noise=case.sigma, shift=pair.c)
        holds = (result.lower <= pair.f(t)) & (pair.f(t) <= result.upper)
        width = np.median(result.upper - result.lower) + 1e-300
        yield Score(geometric_mean(map(pair.error, result.f)), holds.mean(), width=width)


def noises(truths: list[shapes.Shape] = shapes.NATURAL_TUNING) -> Iterator[Score]:
    for kind in noise.KINDS:
        for i, shape in enumerate(truths):
            time = noise.SAMPLINGS[i % len(noise.SAMPLINGS)]
            draws = noise.draws_of(kind, shape.name, shape.signal(time), 3)
            yield score(unlaplace.distribution(time, draws, shapes.TAU), shape)


def scattering(truths: list[shapes.Shape] = shapes.NATURAL_TUNING) -> Iterator[Score]:
    """Clean, with a baseline, and with dust; and with the duration known or not."""
    lag = correlograms.LAG
    solve = functools.partial(unlaplace.distribution, lag, tau=shapes.TAU, kernel="dls", unit="s")
    for shape in truths:
        draws = np.array([correlograms.correlogram(shape, draw) for draw in range(4)])
        for added in (0, 0.01, 0.04 * np.exp(-lag / 20)):
            for duration in (correlograms.DURATION, None):
                yield score(solve(draws + added, duration=duration), shape)


def two_dimensions() -> Iterator[Score]:
    for truth in map_shapes.TUNING:
        for level in maps.NOISES:
            exact, tau, signal = truth.amplitude, map_shapes.TAU, maps.samples(truth, level, 0)
            result = unlaplace.distribution2d(
                maps.DELAYS, maps.ECHOES, signal, tau, tau, kernels=(truth.first_kernel, "decay")
            )
            limits, shares = zip(*maps.regions(exact), strict=True)
            lower, upper = np.array([result.region(*each).share_interval for each in limits]).T
            yield Score(
                relative_error(result.amplitude, exact),
                inside(exact, result.lower, result.upper)[exact > 0.05 * exact.max()].mean(),
                inside(np.array(shares), lower, upper).mean(),
                np.mean(upper - lower),
            )


def pooled() -> Iterator[Score]:
    """Of the myelin water fraction."""
    images = [brains.brain(scan, 4000, 1, lesions=0.002) for scan in brains.TUNING.values()]
    for voxels in *images, echoes.published(4000, (100, 300), 5), echoes.unrelated(2000, 5):
        yield pooled_score(voxels)


def pooled_score(voxels: echoes.Voxels) -> Score:
    result = pool.solve(voxels, voxels.signal, True, 1)
    low, high = result.fraction_interval(echoes.CUT_OFF).T
    error = np.abs(result.fraction(echoes.CUT_OFF) - voxels.share).mean()
    holds = inside(voxels.share, low - 1e-3, high + 1e-3).mean()
    return Score(error, np.nan, holds, np.mean(high - low))


# With the sources whose constants each is to judge. The first pattern that matches counts.
GROUPS: dict[str, tuple[Callable[[], Iterator[Score]], str]] = {
    "pooled": (pooled, "^pool/"),
    "scattering": (scattering, "scattering"),
    "noises": (noises, "noise"),
    "maps": (two_dimensions, "map|blob|region"),
    "signed": (signed, "signed|shapes|families"),
    "decays": (decays, ""),
}

"""The warnings of a superposition, each a code with its words."""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from unlaplace._models.units import SAME
from unlaplace._results import Distribution, Part
from unlaplace._rheology.isotherms import Samples
from unlaplace._rheology.laws import Z
from unlaplace._rheology.superposition import Superposition
from unlaplace._support.checks import Floats

_CHANCE = 1e-4  # of a false alarm
_NOTICED = 0.01  # of the signal: a smaller mismatch is let pass
_LOOSE = 0.25  # decades, in half the interval of the step between neighbours
_COLDEST = 150.0  # K


def _listed(names: Sequence[str]) -> str:
    return "; ".join(names[:4]) + f" and {len(names) - 4} more" * (len(names) > 4)


def _of_neighbours(
    found: Superposition, samples: Samples, temperatures: Floats
) -> Iterator[tuple[str, str]]:
    points, apart, loose = samples.log_x + found.moves[samples.member], [], []
    for j, k in itertools.pairwise(np.argsort(temperatures)):
        first, second = points[samples.member == j], points[samples.member == k]
        name, errors = f"{temperatures[j]:.1f} to {temperatures[k]:.1f} K", found.covariance
        if max(first.min(), second.min()) > min(first.max(), second.max()):
            apart.append(name)
        elif errors[j, j] + errors[k, k] - 2 * errors[j, k] > (_LOOSE / Z) ** 2:
            loose.append(name)
    if apart:
        yield (
            "isotherms_apart",
            f"the isotherms do not overlap from {_listed(apart)}, so the shift there only "
            "continues the curve, and may be wrong by more than its interval. Measure in between",
        )
    if loose:
        yield (
            "shifts_loose",
            f"the isotherms fix the shift from {_listed(loose)} to no better than {_LOOSE} "
            "decades, being too flat or too unlike, and it may be wrong by more than its interval",
        )


def of_order(parts: Sequence[Part]) -> Iterator[tuple[str, str]]:
    """Warmer is faster."""
    ordered: list[Any] = sorted(parts, key=lambda part: part.temperature or 0)
    slower = [
        f"{cold.temperature:.1f} to {warm.temperature:.1f} K"
        for cold, warm in itertools.pairwise(ordered)
        if warm.temperature - cold.temperature > SAME
        and warm.log_shift_interval[0] > cold.log_shift_interval[1] + _LOOSE / 2
    ]
    if slower:
        yield (
            "shifts_reversed",
            f"the sample gets slower as it warms, from {_listed(slower)}. Check that each isotherm "
            "has its own temperature, and the same unit as the others",
        )


def doubts(
    found: Superposition, samples: Samples, temperatures: Floats, labels: Sequence[str], x: Floats
) -> Iterator[tuple[str, str]]:
    """`x` has each sample's place on its own axis."""
    chance, _, sizes = found.trends
    if chance < _CHANCE and sizes.max() > _NOTICED:
        yield (
            "no_superposition",
            f"the isotherms do not superpose: they miss the master curve by {np.median(sizes):.1%} "
            f"as a rule, and {labels[int(sizes.argmax())]} by {sizes.max():.1%}, which widens the "
            "intervals. The sample may change with the temperature, or relax in two ways. Cut the "
            "instrument's limits off with `window`"
            + ", or try `vertical=True`"
            * (not found.log_gains.any()),
        )
    yield from _of_neighbours(found, samples, temperatures)
    if len(wild := np.flatnonzero(found.outliers)):
        places = list(dict.fromkeys(f"{x[i]:g} in {labels[samples.member[i]]}" for i in wild))
        yield "outliers", f"left out {len(wild)} of the samples as outliers, at {_listed(places)}"
    if temperatures.min() < _COLDEST:
        yield (
            "temperature_unit",
            f"the temperatures are taken to be in K, and the lowest is {temperatures.min():g}. If "
            "they are in degrees Celsius, the activation energy is wrong: add 273.15",
        )


def of_spectrum(result: Distribution, is_stated: bool) -> Iterator[tuple[str, str]]:
    """Its own warnings, but for those that speak of a noise or a place that nobody gave."""
    for code, words in zip(result.warning_codes, result.warnings, strict=True):
        if code == "noise_understated" and not is_stated:
            yield (
                "misfit_master",
                f"misfit: the spectrum misses the master curve by {result.reduced_chi2**0.5:.2g} "
                "times its scatter, which widens the intervals. Look at the residual in the plot",
            )
        elif code != "outliers" and (is_stated or code != "noise_overstated"):
            yield code, words

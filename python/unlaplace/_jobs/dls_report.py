"""What the user is told of a correlogram: its sizes, its noise and its warnings."""

from typing import Any

import numpy as np

from unlaplace._jobs.correlogram import Solution
from unlaplace._models.cumulants import DUST_RATIO, cumulants, median_time
from unlaplace._noise.stated import Noise
from unlaplace._support.native import core


def sizes(solutions: list[Solution]) -> dict[str, Any]:
    """The z-average and the polydispersity, averaged over the readings of the baseline."""
    best = solutions[0].result
    if best.status[0] != "ok" or not best.total[0] > 0:
        return {}
    scores = np.array([solution.score for solution in solutions])
    odds = np.exp(0.7 * (scores - scores[0]))  # tempered, as the core's evidence is
    drawn, weights = [], []
    for solution, weight in zip(solutions, odds, strict=True):
        if weight > 0.01 and solution.result.total[0] > 0:
            estimate = solution.result.amplitude[0]
            draws = solution.drawn if best.lower is not None else None
            drawn.append(
                cumulants(estimate[None] if draws is None else draws.amplitudes, best.tau, estimate)
            )
            weights.append(weight * (np.ones(1) if draws is None else draws.weights))
    fields, chances = {}, np.concatenate(weights)
    for name, values in zip(("z_average_nm", "polydispersity"), np.hstack(drawn), strict=True):
        known = np.isfinite(values)
        mean = np.average(values[known], weights=chances[known]) if known.any() else np.nan
        fields[name] = np.array([mean])
        if best.lower is not None:
            fields[f"{name}_interval"] = np.array([core.interval(values, chances, mean)])
    return fields


def describe_noise(noise: Noise, duration: float | None, outliers: int) -> str:
    if noise.sigma is not None or noise.covariance is not None:
        words = "as stated" + ", and correlated by the finite duration" * bool(duration)
    elif noise.kind != "auto":
        words = noise.kind
    else:
        words = "a correlator's, correlated along the lags, for " + (
            "the stated duration" if duration else "a duration that was estimated"
        )
    return words + f"; {outliers} outlier{'s' * (outliers > 1)}" * bool(outliers)


def notes(solution: Solution, outliers: Any) -> tuple[str, ...]:
    result, found = solution.result, []
    if result.status[0] != "ok":
        return ()
    if len(outliers):
        found.append(
            f"left out {len(outliers)} of the samples as outliers, at index "
            f"{', '.join(map(str, outliers[:5]))}{', ...' * (len(outliers) > 5)}"
        )
    amplitude = result.amplitude[0]
    slow = (
        amplitude[result.tau > DUST_RATIO * median_time(amplitude, result.tau)].sum()
        / amplitude.sum()
    )
    if slow > 0.02:
        found.append(
            f"{slow:.0%} of the intensity decays over {DUST_RATIO:g} times more slowly than the "
            "median, as from dust or aggregates. It counts in the log-mean, but not "
            "in the z-average"
        )
    if solution.reading.dust:
        found.append(
            f"{solution.reading.dust:.1%} of g2 - 1 decays very slowly, as from dust that "
            "crosses the beam. It is fitted as part of the baseline"
        )
    return tuple(found)

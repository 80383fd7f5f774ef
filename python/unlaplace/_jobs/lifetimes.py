"""The two mean lifetimes that photon counting reports."""

from dataclasses import replace
from typing import Any

import numpy as np

from unlaplace._jobs.distribution import Drawn
from unlaplace._results import Distribution
from unlaplace._support.native import core


def with_means(result: Distribution, drawn: Drawn | None) -> Distribution:
    """For a result of one row, or of none."""
    fields: dict[str, Any] = {}
    for name, weight in (("amplitude_mean", result.tau**0), ("intensity_mean", result.tau)):
        with np.errstate(invalid="ignore"):
            fields[name] = result.amplitude @ (weight * result.tau) / (result.amplitude @ weight)
            if result.lower is None:
                continue
            ends = fields[f"{name}_interval"] = np.full((len(result.amplitude), 2), np.nan)
            if drawn and len(drawn.weights):
                means = drawn.amplitudes @ (weight * result.tau) / (drawn.amplitudes @ weight)
                ends[0] = core.interval(means, drawn.weights, fields[name][0])
    return replace(result, **fields)

"""Parts of a map."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from unlaplace._results.peak import Interval
from unlaplace._stored import Stored

Pair = tuple[float, float]


@dataclass(frozen=True)
class Region(Stored, public="unlaplace"):
    """A part of a map. Intervals hold 95%.

    Attributes
    ----------
    share, share_interval
        Its part of the total, from 0 to 1.
    log_mean, log_mean_interval
        Its geometric means of `tau1` and of `tau2`, which are NaN if it is empty.
    ratio, ratio_interval
        The first of them over the second, such as T1 / T2.
    """

    share: float
    share_interval: Interval
    log_mean: Pair
    log_mean_interval: tuple[Interval, Interval]
    ratio: float
    ratio_interval: Interval


@dataclass(frozen=True)
class Peak2d(Region, public="unlaplace"):
    """The `Region` that rises to one top.

    Attributes
    ----------
    share, share_interval, log_mean, log_mean_interval, ratio, ratio_interval
        As for any region.
    top, top_interval
        Where it is highest: a value of `tau1`, and one of `tau2`.
    probability
        That the map has a peak of its own here.
    """

    top: Pair
    probability: float
    top_interval: tuple[Interval, Interval] | None = None


def widened(region: Region, factor: float) -> Region:
    """With the ends of each interval that much further from its estimate."""

    def in_logs(estimate: float, ends: Interval) -> Interval:
        low, high = (estimate * (end / estimate) ** factor for end in ends)
        return ends if math.isnan(estimate) else (low, high)

    low, high = (region.share + factor * (end - region.share) for end in region.share_interval)
    first, second = map(in_logs, region.log_mean, region.log_mean_interval)
    return replace(
        region,
        share_interval=(max(low, 0.0), min(high, 1.0)),
        log_mean_interval=(first, second),
        ratio_interval=in_logs(region.ratio, region.ratio_interval),
    )


def from_core(fields: Mapping[str, Any], names: Iterable[str] | None = None) -> dict[str, Any]:
    """With tuples for lists."""

    def frozen(value: Any) -> Any:
        return tuple(map(frozen, value)) if isinstance(value, list) else value

    return {name: frozen(fields[name]) for name in (fields if names is None else names)}

"""The peaks of a distribution."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from unlaplace._stored import Stored
from unlaplace._support.checks import Floats
from unlaplace._support.native import core

Interval = tuple[float, float]


@dataclass(frozen=True)
class Peak(Stored, public="unlaplace"):
    """The part of a distribution between two valleys. Intervals hold 95%, or are None.

    Attributes
    ----------
    position, position_interval
        Its log-mean, in the unit of `tau`.
    share, share_interval
        Its part of the total, from 0 to 1.
    width, width_interval
        Its standard deviation in log10(tau), that is, in decades.
    top, top_interval
        Where it is highest, in the unit of `tau`.
    probability
        That the distribution has a peak of its own here. None for the method "logtime".
    radius_nm, radius_nm_interval
        With `optics`: its position as a hydrodynamic radius.
    intensity_share, intensity_share_interval
        For lifetimes: its part of the emitted light, which is the sum of amplitude times tau.
    viscosity_share, viscosity_share_interval
        For a modulus: its part of the same sum, which is then a viscosity.
    """

    position: float
    share: float
    width: float
    position_interval: Interval | None = None
    share_interval: Interval | None = None
    width_interval: Interval | None = None
    top: float | None = None
    probability: float | None = None
    radius_nm: float | None = None
    radius_nm_interval: Interval | None = None
    top_interval: Interval | None = None
    intensity_share: float | None = None
    intensity_share_interval: Interval | None = None
    viscosity_share: float | None = None
    viscosity_share_interval: Interval | None = None


def with_radii(peaks: tuple[Peak, ...], factor: float) -> tuple[Peak, ...]:
    """`factor` turns a time into nm."""

    def radii(times: Interval | None) -> Interval | None:
        return times and (float(factor * times[0]), float(factor * times[1]))

    return tuple(
        replace(
            peak,
            radius_nm=float(factor * peak.position),
            radius_nm_interval=radii(peak.position_interval),
        )
        for peak in peaks
    )


def _available(value: float | list[float]) -> float | tuple[float, ...] | None:
    if isinstance(value, list):
        return None if math.isnan(value[0]) else tuple(value)
    return None if math.isnan(value) else value


def peaks_from(found: list[dict[str, Any]]) -> tuple[Peak, ...]:
    """From the core's, which have NaN for None."""
    fields: list[Any] = [{key: _available(item) for key, item in peak.items()} for peak in found]
    return tuple(Peak(**peak) for peak in fields)


def peaks_of_rows(amplitudes: Floats, tau: Floats, moment: str) -> NDArray[np.object_]:
    peaks = np.empty(amplitudes.shape[:-1], dtype=object)
    for row in np.ndindex(peaks.shape):
        peaks[row] = peaks_from(
            core.find_peaks(amplitudes[row], tau, core.Moment.__members__[moment])
        )
    return peaks


def peaks_from_bands(
    peaks: Any, amplitudes: Floats, bands: Floats, wanted: Any, tau: Floats, moment: str
) -> Any:
    """Fills in the rows that are wanted. Only those that `auto` solved come with peaks."""
    filled = np.empty(amplitudes.shape[:-1], object)
    filled[()] = peaks
    for row in map(tuple, np.argwhere(wanted)):
        filled[row] = filled[row] or peaks_from(
            core.banded_peaks(amplitudes[row], tau, bands[row], core.Moment.__members__[moment])
        )
    return filled

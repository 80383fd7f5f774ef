"""From a correlation time to a particle's radius."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from unlaplace._models.units import SECONDS
from unlaplace._stored import Stored
from unlaplace._support import checks as check
from unlaplace._support.checks import Floats
from unlaplace._support.native import core

CONDITIONS = ("angle", "wavelength", "viscosity", "temperature", "refractive_index")


@dataclass(frozen=True, kw_only=True)
class Optics(Stored, public="unlaplace"):
    """The conditions of a light-scattering measurement. All but the duration may vary over a batch.

    Parameters
    ----------
    angle : float or array
        The scattering angle, in degrees.
    wavelength : float or array
        In vacuum, in nm.
    viscosity : float or array
        Of the solvent, in mPa s (cP).
    temperature : float or array
        In kelvin.
    refractive_index : float or array
        Of the solvent.
    duration : float, optional
        How long the correlator ran, in seconds. It sets most of the noise.
    """

    angle: ArrayLike
    wavelength: ArrayLike
    viscosity: ArrayLike
    temperature: ArrayLike
    refractive_index: ArrayLike
    duration: float | None = None


def _conditions(optics: Optics) -> list[Floats]:
    return [check.real_array(getattr(optics, name), name) for name in CONDITIONS]


def doubts(optics: Optics | None) -> list[tuple[str, str]]:
    """Codes and words for conditions that are possible, but more likely in the wrong unit."""
    return [] if optics is None else core.viscosity_warnings(np.min(optics.viscosity))


def radius_per_time(
    optics: Optics, unit: str | None, shape: tuple[int, ...], rows: Any = ...
) -> Floats:
    """nm of radius for each unit of decay time, for a batch of this shape or these rows of it."""
    if unit not in SECONDS:
        raise ValueError(
            f"radii need the unit of the lag time, one of {', '.join(SECONDS)}; unit is {unit!r}"
        )
    values = _conditions(optics)
    for name, value in zip(CONDITIONS, values, strict=True):
        if value.shape not in ((), shape):
            raise ValueError(
                f"{name} must be one number or have the batch's shape {shape}, not {value.shape}"
            )
    factor = core.radius_per_second(*(value[rows] if value.shape else value for value in values))
    return np.broadcast_to(SECONDS[unit] * factor, np.broadcast_to(0, shape)[rows].shape)

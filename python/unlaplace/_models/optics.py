"""From a correlation time to a particle's radius."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from unlaplace._models.units import SECONDS
from unlaplace._stored import Stored
from unlaplace._support import checks as check
from unlaplace._support.checks import Floats

_BOLTZMANN = 1.380649e-23  # J/K
_THINNEST = 0.05  # mPa s, which is below every common liquid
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


def scattering_vector(optics: Optics) -> Floats:
    """q = 4 pi n sin(angle / 2) / wavelength, in 1/nm."""
    angle, index = np.radians(optics.angle), np.asarray(optics.refractive_index, float)
    return 4 * np.pi * index * np.sin(angle / 2) / np.asarray(optics.wavelength, float)


def doubts(optics: Optics | None) -> list[tuple[str, str]]:
    """Codes and words for conditions that are possible, but more likely in the wrong unit."""
    if optics is None or (least := np.min(optics.viscosity)) >= _THINNEST:
        return []
    words = (
        f"the viscosity is {least:g} mPa s, where water has 0.89; if it is in Pa s, the radii "
        "are a thousand times too large"
    )
    return [("solvent_viscosity", words)]


def radius_per_time(optics: Optics, unit: str | None, shape: tuple[int, ...]) -> Floats:
    """nm of radius for each unit of decay time: k T q^2 / (6 pi viscosity), by Stokes-Einstein."""
    if unit not in SECONDS:
        raise ValueError(
            f"radii need the unit of the lag time, one of {', '.join(SECONDS)}; unit is {unit!r}"
        )
    values = []
    for name in CONDITIONS:
        value = check.real_array(getattr(optics, name), name)
        if value.shape not in ((), shape):
            raise ValueError(
                f"{name} must be one number or have the batch's shape {shape}, not {value.shape}"
            )
        if not (value > 0).all():
            raise ValueError(f"{name} must be positive, but holds {value.min():g}")
        values.append(value)
    angle, _, viscosity, temperature, _ = values
    if angle.max() > 180:
        raise ValueError(f"angle must be at most 180 degrees, but holds {angle.max():g}")
    if temperature.min() < 100:
        raise ValueError(f"temperature must be in kelvin, but holds {temperature.min():g}")
    q = 1e9 * scattering_vector(optics)
    metres_per_second = _BOLTZMANN * temperature * q**2 / (6e-3 * np.pi * viscosity)
    return np.broadcast_to(1e9 * SECONDS[unit] * metres_per_second, shape)

"""What a distribution's axes are called, and what its amplitudes are a density in."""

import math
from typing import Any

import numpy as np

from unlaplace._models.kernels import KERNELS
from unlaplace._models.units import with_unit
from unlaplace._plots.curve import Names, View
from unlaplace._support.checks import Floats

DECADE = math.log(10)


def bin_widths(tau: Floats, per: float = DECADE) -> Floats:
    """In steps of `per` in ln tau. Amplitudes over these do not depend on the bins."""
    return np.asarray(np.gradient(np.log(tau)) / per)


def _density(result: Any, unit: str | None) -> str:
    if result.weighting:
        return f"share of the {result.weighting} per decade"
    if result.kernel == "dls":
        return "intensity per decade"
    if result.zero_shear_viscosity is not None:
        return with_unit("L(τ)" if result.kernel == "creep" else "H(τ)", unit)
    return with_unit("amplitude per decade", unit)


def names_of(result: Any, view: View) -> Names:
    kernel = KERNELS[result.kernel]
    signal, grid = kernel.signal_name, kernel.tau_name
    if result.response is not None:
        signal, grid = "counts", "lifetime"
    if result._is_modulus:
        signal = "modulus"
    grid = with_unit(grid, kernel.tau_unit(result.unit))
    if result.radii_nm is not None:
        grid = f"hydrodynamic {'diameter' if view.diameters else 'radius'} (nm)"
    elif view.diameters:
        raise ValueError("`diameters=True` needs radii, and so the kernel 'dls' with optics")
    return Names(
        with_unit(kernel.x_name, result.unit),
        with_unit(signal, None if view.signal_unit == signal else view.signal_unit),
        grid,
        _density(result, view.signal_unit),
    )

"""What a distribution's axes are called, and what its amplitudes are a density in."""

import math
from typing import Any

import numpy as np

from unlaplace._models.kernels import KERNELS
from unlaplace._models.units import with_unit
from unlaplace._plots.curve import Names, View
from unlaplace._support.checks import Floats
from unlaplace._text.summary import NUMBERS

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


def is_mixed(result: Any) -> bool:
    """Whether a joint result has moduli beside signals in time."""
    return len({part.kernel == "moduli" for part in result.parts or ()}) > 1


def frequency_unit(result: Any) -> str | None:
    """Moduli that came in Hz are drawn in Hz."""
    return None if is_mixed(result) else result.options.get("frequency_unit")


def _axis(result: Any) -> str:
    kernel = KERNELS[result.kernel]
    if is_mixed(result):
        return with_unit("time, or 1 / angular frequency", kernel.tau_unit(result.unit))
    hertz = frequency_unit(result)
    name = with_unit("frequency" if hertz else kernel.x_name, hertz or result.unit)
    return name if result.reference_temperature is None else f"reduced {name}"


def numbers_of_series(result: Any, view: View) -> tuple[str, str]:
    """The two that its field looks at first."""
    if result.kernel != "dls":
        return next(name for name in NUMBERS if getattr(result, name) is not None), "total"
    size = "z_average_diameter_nm" if view.diameters else "z_average_nm"
    return "log_mean" if result.radii_nm is None else size, "polydispersity"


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
        _axis(result),
        with_unit(signal, None if view.signal_unit == signal else view.signal_unit),
        grid,
        _density(result, view.signal_unit),
    )

"""One of the measurements behind a joint result."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from unlaplace._models.kernels import KERNELS
from unlaplace._models.units import SECONDS, ZERO_CELSIUS, plain_unit
from unlaplace._stored import Stored
from unlaplace._support.checks import Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Part(Stored, public="unlaplace"):
    """A measurement, with the fit that the shared distribution gives it.

    Attributes
    ----------
    label, kernel, unit : str
    time, signal, fit, sigma : array
        As in a `Distribution`. The last two are NaN if it could not be solved.
    gain : float
        The size of its signal, over that of the first one that is included. In a master curve it
        is the vertical shift, over the reference, and has a `gain_interval` if it was fitted.
    offset, noise : float
    noise_model : str
    included : bool
        False if it disagrees with the rest, or could not be solved.
    warnings, warning_codes : tuple of str
        Those that it has when it is solved alone.
    temperature : float or None
        In K, if it is known.
    log_shift, log_shift_interval
        In a master curve: log10 of its relaxation times over those at the reference.
    """

    label: str
    kernel: str
    unit: str | None
    time: Floats
    signal: NDArray[Any]
    fit: NDArray[Any]
    sigma: NDArray[Any]
    gain: float
    offset: float
    noise: float
    noise_model: str
    included: bool
    warnings: tuple[str, ...] = ()
    warning_codes: tuple[str, ...] = ()
    _given: dict[str, Any] | None = field(default=None, repr=False)  # its options and its noise
    _left_out: NDArray[np.bool_] | None = field(default=None, repr=False)  # as in a Distribution
    temperature: float | None = None
    log_shift: float | None = None
    log_shift_interval: tuple[float, float] | None = None
    gain_interval: tuple[float, float] | None = None
    _to_master: float | None = field(default=None, repr=False)  # the factor of its axis

    def _samples(self, as_times: bool, unit: str | None) -> dict[str, Any]:
        """What to draw of it, with times in this unit. An isotherm is drawn shifted."""
        x = 1 / self.time if as_times and self.kernel == "moduli" else self.time
        own = KERNELS[self.kernel].tau_unit(self.unit)
        sizes = [SECONDS.get(plain_unit(name or "")) for name in (own, unit)]
        samples: dict[str, Any] = {
            "label": self.label + ", left out" * (not self.included),
            "x": x * sizes[0] / sizes[1] if sizes[0] and sizes[1] else x,
            "y": self.signal,
            "fit": self.fit,
            "sigma": self.sigma,
            "parts": KERNELS[self.kernel].parts,
            "left_out": self._left_out,
        }
        if self._to_master is None:
            return samples
        shifted = {name: samples[name] / self.gain for name in ("y", "fit", "sigma")}
        label = f"{(self.temperature or np.nan) - ZERO_CELSIUS:z.1f} °C"
        return samples | shifted | {"x": self._to_master * self.time, "label": label}

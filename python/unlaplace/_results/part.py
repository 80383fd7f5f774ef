"""One of the measurements behind a joint result."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray

from unlaplace._models.kernels import KERNELS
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
        The size of its signal, over that of the first one that is included.
    offset, noise : float
    noise_model : str
    included : bool
        False if it disagrees with the rest, or could not be solved.
    warnings, warning_codes : tuple of str
        Those that it has when it is solved alone.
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

    def _samples(self, as_times: bool) -> dict[str, Any]:
        """What to draw of it."""
        return {
            "label": self.label + ", left out" * (not self.included),
            "x": 1 / self.time if as_times and self.kernel == "moduli" else self.time,
            "y": self.signal,
            "fit": self.fit,
            "sigma": self.sigma,
            "parts": KERNELS[self.kernel].parts,
        }

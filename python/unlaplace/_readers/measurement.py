"""What the user gets of a file."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from unlaplace._models.optics import Optics
from unlaplace._readers.table import Detector
from unlaplace._stored import Stored
from unlaplace._support.checks import Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Measurement(Stored, public="unlaplace"):
    """The contents of a file.

    Attributes
    ----------
    x : array
        The axis, in the file's own unit and order; for moduli, in rad/s. Where the signals have
        different axes it holds the points of all, sorted, and `split` separates them.
    y : array
        The signal, real or complex. Several signals are the rows of a batch. It is a masked array
        if samples are missing.
    sigma : array or None
        Standard deviations, if the file has a column of them.
    kind : str or None
        The kernel, if the file says what was measured.
    unit : str or None
        The unit of `x`, if the file names it.
    labels : tuple of str
        A name for each signal.
    optics : Optics or None
        The conditions of a light-scattering measurement, if the file has all five.
    metadata : dict
        The `key: value` entries of the file's header, as text.
    notes : tuple of str
        What was guessed or left out.
    period : float or None
        The time between a laser's pulses, in the unit of `x`, if the file has it.
    modulus : bool
        Whether the header shows the signal to be a relaxation modulus, such as G(t).
    temperatures : array or None
        One for each signal, in K, if the file has them.
    times : array or None
        When each signal was measured, in seconds since 1970, or since the first signal if the file
        has only elapsed times. A time with no zone counts as UTC.
    signal_unit : str or None
        The unit of `y`, if the file names one for all signals.
    map, kernels, units
        If the signals make a map: the first three arguments of `distribution2d`, and those two.
    """

    x: Floats
    y: NDArray[Any]
    sigma: Floats | None
    kind: str | None
    unit: str | None
    labels: tuple[str, ...]
    optics: Optics | None
    metadata: dict[str, str]
    notes: tuple[str, ...]
    _conditions: dict[str, Any] | None = field(default=None, repr=False)  # even if not all five
    _own_axes: bool = field(default=False, repr=False)
    _frequency: bool = field(default=False, repr=False)  # the axis is one
    _hertz: str | None = field(default=None, repr=False)  # the file's unit, if it became rad/s
    period: float | None = None
    modulus: bool = False
    map: tuple[Floats, Floats, NDArray[Any]] | None = None
    kernels: tuple[str, str] | None = None
    units: tuple[str | None, str | None] = (None, None)
    temperatures: Floats | None = None
    times: Floats | None = None
    signal_unit: str | None = None
    _named_axis: bool = field(default=True, repr=False)
    _detector: Detector | None = field(default=None, repr=False)
    _doubts: tuple[str, ...] = field(default=(), repr=False)  # notes that the command warns of

    def _options(self, given: dict[str, Any]) -> dict[str, Any]:
        """These options of `distribution`, with what the file adds to them."""
        kernel = given.get("kernel", self.kind or "decay")
        name, pulsed = (
            kernel if isinstance(kernel, str) else "",
            any(given.get(key) is not None for key in ("origin", "response")),
        )
        own = {
            "kernel": kernel,
            "unit": self.unit,
            "noise": None if "covariance" in given else self.sigma,
        }
        if name == "dls":
            own |= {"optics": self.optics, "duration": (self._conditions or {}).get("duration")}
        if pulsed:
            own["period"] = self.period
        elif name == "decay":
            own["modulus"] = self.modulus
        return own | given

    def split(self) -> list[Self]:
        """Each signal by itself, on the points that it has."""

        def of_row(values: dict[str, Any], row: int) -> dict[str, Any]:
            return {key: value[row] if np.ndim(value) else value for key, value in values.items()}

        if self.y.ndim > 2:
            raise ValueError("an image has too many signals to split; index its y instead")
        parts, rows = [], np.atleast_2d(self.y)
        for row, label in enumerate(self.labels):
            has = ~np.ma.getmaskarray(rows[row])
            sigma = (
                None if self.sigma is None else np.broadcast_to(self.sigma, rows.shape)[row, has]
            )
            parts.append(
                replace(
                    self,
                    x=self.x[has],
                    y=np.ma.getdata(rows[row])[has],
                    sigma=sigma,
                    labels=(label,),
                    optics=self.optics and Optics(**of_row(vars(self.optics), row)),
                    _conditions=of_row(self._conditions or {}, row),
                    temperatures=None if self.temperatures is None else self.temperatures[[row]],
                    times=None if self.times is None else self.times[[row]],
                    _own_axes=False,
                    map=None,
                )
            )
        return parts

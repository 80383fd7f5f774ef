"""What `distribution2d` returns."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from unlaplace._results import labelled, prediction
from unlaplace._results.peak import Interval
from unlaplace._results.region import Pair, Peak2d, Region, from_core, widened
from unlaplace._results.saved import Saved
from unlaplace._stored import Stored
from unlaplace._support import checks as check
from unlaplace._support.checks import Floats
from unlaplace._support.native import core
from unlaplace._text.layout import Summary
from unlaplace._text.map import summarise_map

Limits = tuple[float | None, float | None]


@dataclass(frozen=True, eq=False)
class Marginal(Stored, public="unlaplace"):
    """A map summed over its other axis.

    Attributes
    ----------
    tau, amplitude, lower, upper : array
        The bins, the amplitude in each, and its pointwise 95% band.
    """

    tau: Floats
    amplitude: Floats
    lower: Floats
    upper: Floats


def _limits(given: Limits | None, name: str) -> Pair:
    try:
        low, high = (None, None) if given is None else given
        low, high = 0.0 if low is None else float(low), math.inf if high is None else float(high)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be two numbers, (low, high), but is {given!r}") from None
    if not 0 <= low < high:
        raise ValueError(f"{name} must have 0 <= low < high, but is {given!r}")
    return low, high


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Distribution2d(Saved, public="unlaplace"):
    """The map behind a matrix of samples. Bands and intervals hold 95%.

    Attributes
    ----------
    tau1, tau2 : array
        The bins' centres, increasing.
    amplitude, lower, upper : array of shape (len(tau1), len(tau2))
        The amplitude in each bin, and its pointwise band.
    total, total_interval
        The sum of the amplitudes.
    log_mean, log_mean_interval
        The geometric means of `tau1` and of `tau2`, weighted by amplitude.
    marginals : two Marginal
        The distributions of `tau1` and of `tau2`.
    peaks : tuple of Peak2d
        The largest first. Humps under 1% of the total are left out, and improbable ones under 5%.
    offset, offset_interval
        The fitted constant, or 0.
    inversion_factor, inversion_factor_interval
        Of the first kernel that is "inversion", or None.
    saturation_factor, saturation_factor_interval
        The same in 1 - factor * exp(-x / tau) for "saturation", where it is ideally 1.
    reduced_chi2 : float or None
        The square of `residual` over the noise, if that was stated.
    x1, x2, signal, fit : array
        The samples, in the order given and phased, and the model there.
    noise, residual : float
        The standard deviation of a sample, and the root mean square of `signal - fit`.
    noise_model : str
        What the noise was found to be, in words.
    kernels, units : two str
    status : str
        "ok"; "noise" if no signal shows above it; or "zero".
    warnings, warning_codes : tuple of str
        Each warning in words, and by the name that the manual gives it.
    """

    tau1: Floats
    tau2: Floats
    amplitude: Floats
    lower: Floats
    upper: Floats
    total: float
    total_interval: Interval
    log_mean: Pair
    log_mean_interval: tuple[Interval, Interval]
    marginals: tuple[Marginal, Marginal]
    peaks: tuple[Peak2d, ...]
    offset: float
    inversion_factor: float | None = None
    inversion_factor_interval: Interval | None = None
    x1: Floats
    x2: Floats
    signal: NDArray[Any]
    fit: NDArray[Any]
    noise: float
    residual: float
    noise_model: str
    kernels: tuple[str, str]
    units: tuple[str | None, str | None]
    status: str
    warnings: tuple[str, ...]
    _draws: NDArray[np.float32]
    _draw_weights: Floats
    offset_interval: Interval | None = None
    _widening: float = 1.2  # of a region's intervals; format 2 stored draws that need it
    saturation_factor: float | None = None
    saturation_factor_interval: Interval | None = None
    reduced_chi2: float | None = None
    _options: dict[str, Any] | None = None
    warning_codes: Any = None

    def _region(self, fields: dict[str, Any]) -> Region:
        region = Region(**from_core(fields))
        return region if self._widening == 1 else widened(region, self._widening)

    def _summary(self) -> Summary:
        return summarise_map(self, "Distribution2d", {})._replace(warnings=self.warnings)

    def __repr__(self) -> str:
        return self._summary().text()

    def _repr_html_(self) -> str:
        return self._summary().html()

    def region(
        self,
        tau1: Limits | None = None,
        tau2: Limits | None = None,
        *,
        polygon: ArrayLike | None = None,
    ) -> Region:
        """The share and the log-means of a part of the map. A bin that is cut counts in proportion.

        Parameters
        ----------
        tau1, tau2 : (low, high), optional
            Its limits. Either pair may be left out, and either limit may be None.
        polygon : array of (tau1, tau2), optional
            Instead, its corners. They are joined by lines that are straight on logarithmic axes.
        """
        parts = self.tau1, self.tau2, self.amplitude, self._draws, self._draw_weights
        if polygon is None:
            return self._region(
                core.box_region(parts, _limits(tau1, "tau1"), _limits(tau2, "tau2"))
            )
        if tau1 is not None or tau2 is not None:
            raise ValueError("give either a polygon or limits, not both")
        corners = check.real_array(polygon, "polygon")
        if corners.ndim != 2 or corners.shape[1] != 2:
            raise ValueError(
                f"polygon must be a list of (tau1, tau2), but has shape {corners.shape}"
            )
        return self._region(core.polygon_region(parts, corners.tolist()))

    def predict(self, x1: ArrayLike, x2: ArrayLike) -> NDArray[Any]:
        """The signal that this map gives at other points, with a row for each x1.

        Parameters
        ----------
        x1, x2 : array
        """
        return prediction.of_map(self, (x1, x2))

    def _columns(self) -> dict[str, Floats]:
        tau1, tau2 = np.meshgrid(self.tau1, self.tau2, indexing="ij")
        values = {name: getattr(self, name) for name in ("amplitude", "lower", "upper")}
        return {name: own.ravel() for name, own in ({"tau1": tau1, "tau2": tau2} | values).items()}

    def to_frame(self) -> Any:
        """A pandas DataFrame with a row for each bin."""
        return labelled.frame(self._columns())

    def to_xarray(self) -> Any:
        """An xarray Dataset of the map, its band, the signal and its fit."""
        return labelled.library("xarray").Dataset(
            {
                name: (("tau1", "tau2"), getattr(self, name))
                for name in ("amplitude", "lower", "upper")
            }
            | {name: (("x1", "x2"), getattr(self, name)) for name in ("signal", "fit")},
            {name: getattr(self, name) for name in ("tau1", "tau2", "x1", "x2")},
            {name: getattr(self, name) for name in ("total", "noise", "noise_model", "status")},
        )

    def plot(self, ax: Any = None) -> Any:
        """Draw the map with its peaks, each marginal with its band, and the residual.

        Parameters
        ----------
        ax : matplotlib axes, optional
            For the map alone. By default a new figure is made.

        Returns
        -------
        The axes of the map, of the marginals of `tau1` and `tau2`, and of the residual.
        """
        from unlaplace._plots.map import plot_map

        return plot_map(self, ax)

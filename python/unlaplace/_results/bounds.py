"""What a result's `bounds` returns."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from unlaplace._models.units import in_unit
from unlaplace._plots.curve import Band, View
from unlaplace._plots.names import DECADE
from unlaplace._results.peak import Interval
from unlaplace._stored import Stored
from unlaplace._support import checks as check
from unlaplace._support.checks import Floats
from unlaplace._support.errors import warn
from unlaplace._text import bounds as text
from unlaplace._text.layout import Summary
from unlaplace._text.summary import tau_unit

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Mollified(Stored, public="unlaplace"):
    """A curve that is smoothed by a Gaussian in log10 of `x`, with its bounds.

    Attributes
    ----------
    x : array
        Values of tau, or of t.
    value, lower, upper : array
        For a distribution, the amplitude per decade. For an f, its weighted mean around `x`. A
        bound may be infinite.
    width : float
        The Gaussian's standard deviation, in decades.
    """

    x: Floats
    value: Floats
    lower: Floats
    upper: Floats
    width: float


class CurveBounds:
    """Bounds on a mollified curve, which hold together whatever its shape.

    Each is worked out when it is first asked for. A pickle holds the result that they came from.

    Attributes
    ----------
    level : float
        The probability with which all of them hold together.
    approximations : tuple of str
        What keeps the proof from being exact: "noise", "counts", "theta", "square" or "gains".
    warnings, warning_codes : tuple of str
        Their own, and then the result's.
    """

    def __init__(self, result: Any, found: Any, arguments: dict[str, Any]) -> None:
        self._result, self._core, self._arguments = result, found, arguments
        self._known: dict[str, Any] = {}
        self.level = float(arguments["level"])
        self.approximations = tuple(found.approximations)
        is_learnt = result._covariance is not None and result.options["noise"] != "a covariance"
        if is_learnt and "noise" not in self.approximations:
            self.approximations = ("noise", *self.approximations)
        self.warnings, self.warning_codes = tuple(found.warnings), tuple(found.warning_codes)
        for words in self.warnings:
            if words not in result.warnings:
                warn(words)

    def __reduce__(self) -> tuple[Any, ...]:
        return operator.methodcaller("bounds", **self._arguments), (self._result,)

    def _once(self, name: str, find: Callable[[], T]) -> T:
        if name not in self._known:
            self._known[name] = find()
        return self._known[name]

    def _sharpest(self) -> Any:
        return self._once("band", lambda: self._core.mollified(None, []))

    def _in_unit(self, x: Any) -> Any:
        return in_unit(x, getattr(self._result, "unit", None))

    @property
    def resolution(self) -> float:
        """The least width, in decades, at which the band is under a quarter of the curve's top.

        It is infinite if no width up to 2 decades is enough.
        """
        return self._sharpest().width if self._sharpest().is_resolved else math.inf

    def mollified(self, width: float | None = None, x: ArrayLike | None = None) -> Mollified:
        """The curve, smoothed by a Gaussian in log10 of tau or of t, with its bounds.

        Parameters
        ----------
        width : float, optional
            The Gaussian's standard deviation, from 0.025 to 10 decades. By default it is the
            resolution, or 0.2 if there is none.
        x : array, optional
            Where to give the curve. By default, at the result's `tau`, or at its positive `t`.
        """
        points = np.empty(0)
        if x is not None:
            points = check.real_vector(np.atleast_1d(self._in_unit(x)), "x")
            if not len(points):
                raise ValueError("x must have at least one point")
        if width is None and x is None:
            found = self._sharpest()
        else:
            width = self._sharpest().width if width is None else check.positive(width, "width")
            found = self._core.mollified(width, points)
        arrays = {name: np.array(getattr(found, name)) for name in ("x", "value", "lower", "upper")}
        return Mollified(**arrays, width=found.width)

    def _band(self, found: Mollified, view: View) -> Band:
        curve = self._result._curve("", view)
        return Band(curve, found.x, found.value, found.lower, found.upper, found.width, self.level)

    def plot(
        self,
        ax: Any = None,
        *,
        width: float | None = None,
        signal_unit: str | None = None,
        diameters: bool = False,
    ) -> Any:
        """Draw the mollified curve with its bounds, and mark the peaks that are proven.

        Parameters
        ----------
        ax : matplotlib axes, optional
            By default a new figure is made.
        width : float, optional
            As for `mollified`.
        signal_unit : str, optional
            For a distribution: the unit of the signal, for the axis's label.
        diameters : bool
            For light scattering with optics: draw diameters in place of radii.

        Returns
        -------
        The axes drawn on.
        """
        from unlaplace._plots.bounds import plot_bands

        view = View(signal_unit or getattr(self._result, "signal_unit", None), diameters)
        return plot_bands([self._band(self.mollified(width), view)], ax)

    def _record(self, width: float | None = None) -> dict[str, Any]:
        """What there is to say of them."""
        names = "level", "resolution", "approximations", "warnings", "warning_codes"
        own = {name: getattr(self, name) for name in names}
        return own | {"mollified": self.mollified(width)}

    def _summary(self) -> Summary:
        return text.of_bounds(self._record(), tau_unit(vars(self._result)))

    def __repr__(self) -> str:
        return self._summary()._replace(warnings=self.warnings).text()

    def _repr_html_(self) -> str:
        return self._summary()._replace(warnings=self.warnings).html()


def _number(name: str) -> Any:
    def bounds(self: Bounds) -> Interval | None:
        low, high = self._once(name, lambda: self._core.number(name))
        return None if math.isnan(low) else (low, high)

    return property(bounds)


class Bounds(CurveBounds):
    """Bounds on a distribution, which hold together whatever its shape.

    Each is a pair (low, high), and an end may be infinite. A number that the result lacks has
    None. The rest is as in `CurveBounds`.

    Attributes
    ----------
    total, log_mean, radius_nm, amplitude_mean, intensity_mean, scatter
    zero_shear_viscosity, dashpot, flow
        The bounds of the result's numbers of the same names.
    """

    total = _number("total")
    log_mean = _number("log_mean")
    amplitude_mean = _number("amplitude_mean")
    intensity_mean = _number("intensity_mean")
    scatter = _number("scatter")
    zero_shear_viscosity = _number("zero_shear_viscosity")
    dashpot = _number("dashpot")
    flow = _number("flow")

    def _scale(self) -> float:
        """From tau to the radius, if there is one."""
        radii = self._result.radii_nm
        return 1.0 if radii is None else float(radii[0] / self._result.tau[0])

    @property
    def radius_nm(self) -> Interval | None:
        """The bounds of the log-mean radius, with `optics`."""
        if self._result.radii_nm is None:
            return None
        return self._scale() * self.log_mean[0], self._scale() * self.log_mean[1]

    def fraction(self, below: float) -> Interval:
        """The bounds of the share of the total at `tau` below a cut-off.

        Parameters
        ----------
        below : float
            The cut-off, in the unit of `tau`.
        """
        low, high = self._core.fraction(check.positive(self._in_unit(below), "below"))
        return low, high

    def mean(self, values: ArrayLike) -> Interval:
        """The bounds of the mean, by amplitude, of any function of tau.

        Parameters
        ----------
        values : array
            The function at each of the result's `tau`. Between them it is interpolated.
        """
        if callable(values):
            raise ValueError("give the function's values at the result's tau, and not the function")
        low, high = self._core.mean(check.real_vector(values, "values"))
        return low, high

    @property
    def peaks(self) -> tuple[Interval, ...]:
        """For each peak that is proven, by increasing tau: the range in which it has its top."""
        return tuple(map(tuple, self._once("peaks", self._core.peaks).ranges))

    @property
    def least_peaks(self) -> int:
        """The number of peaks that every distribution within the bounds has."""
        return len(self.peaks)

    @property
    def peak_width(self) -> float:
        """The mollifier's width under which they are proven. They hold at any smaller one."""
        return self._once("peaks", self._core.peaks).width

    @property
    def proven(self) -> tuple[bool, ...]:
        """For each of the result's peaks: whether it is the largest in a proven one's range."""
        own = self._result.peaks
        within = [
            [peak for peak in own if low <= (peak.top or peak.position) <= high]
            for low, high in self._located()
        ]
        largest = [max(peaks, key=lambda peak: peak.share) for peaks in within if peaks]
        return tuple(peak in largest for peak in own)

    def _located(self) -> list[Interval]:
        """A misfit proves none. And any distribution has a top somewhere in its bins."""
        if "bounds_misfit" in self.warning_codes:
            return []
        return [ends for ends in self.peaks if ends != tuple(self._result.tau[[0, -1]])]

    def _band(self, found: Mollified, view: View) -> Band:
        band = super()._band(found, view)
        scale, per = band.curve.grid[0] / self._result.tau[0], DECADE if band.curve.spectrum else 1
        band = band._replace(value=band.value / per, lower=band.lower / per, upper=band.upper / per)
        peaks = scale * np.array(self._located())
        return band._replace(x=scale * band.x, peaks=peaks, peak_width=self.peak_width)

    def _record(self, width: float | None = None) -> dict[str, Any]:
        names = *text.BOUNDED, "least_peaks", "peaks", "peak_width", "proven"
        own = {name: getattr(self, name) for name in names}
        own |= {"tau_range": self._result.tau[[0, -1]], "_has_tops": bool(self._located())}
        if self._result.radii_nm is not None:
            own["peak_radii_nm"] = self._scale() * np.array(self.peaks)
        return own | super()._record(width)

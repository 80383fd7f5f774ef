"""What `distribution` returns."""

from __future__ import annotations

import functools
import sys
from dataclasses import field
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from unlaplace._models.kernels import KERNELS
from unlaplace._models.options import Options
from unlaplace._models.units import RADIANS, RADIANS_PER, in_unit
from unlaplace._plots.curve import Curve, Mark, View
from unlaplace._plots.names import (
    DECADE,
    bin_widths,
    frequency_unit,
    is_mixed,
    names_of,
    numbers_of_series,
)
from unlaplace._results import derived, evidence, prediction
from unlaplace._results.base import PerRow, Result, result_class
from unlaplace._results.bounds import Bounds
from unlaplace._results.part import Part
from unlaplace._results.peak import peaks_from_bands, peaks_of_rows, with_radii
from unlaplace._support import checks as check
from unlaplace._support.checks import Floats
from unlaplace._support.native import core
from unlaplace._text.layout import is_doubtful, number
from unlaplace._text.summary import common_record, title_of, unit_from_signal


def _by_channel(response: Floats, time: Floats) -> Floats:
    padded = np.pad(response, (0, max(len(time) - len(response), 0)))
    return padded.reshape(len(time), -1).sum(axis=1)


@result_class
class Distribution(Result, public="unlaplace"):
    """The distribution behind a decay. For a batch, values gain its leading shape.

    Bands and intervals hold 95%. Only the method "auto" gives them; otherwise they are None.

    Attributes
    ----------
    tau : array
        The bins' centres, increasing: times, or diffusion coefficients.
    amplitude, lower, upper : array
        The amplitude in each bin, and its pointwise band.
    total, total_interval
        The sum of the amplitudes.
    log_mean, log_mean_interval
        The geometric mean of `tau`, weighted by amplitude. NaN if the total is zero.
    offset, offset_interval
        The fitted constant, or 0.
    inversion_factor, inversion_factor_interval
        For the kernel "inversion": the factor in 1 - factor * exp(-time / tau), ideally 2.
    radii_nm, radius_nm, radius_nm_interval
        With `optics`: the hydrodynamic radius of each bin, and their log-mean.
    z_average_nm, z_average_nm_interval
        With `optics`: the mean radius by cumulants, as in ISO 22412, with dust left out.
    z_average_diameter_nm, z_average_diameter_nm_interval
        Twice that, which is what most instruments call the z-average.
    weighting : str or None
        "volume" or "number", if this came from `weighted`.
    polydispersity, polydispersity_interval
        For the kernel "dls": the polydispersity index of the same fit.
    amplitude_mean, amplitude_mean_interval, intensity_mean, intensity_mean_interval
        With `origin` or `response`: the mean lifetime by amplitude, and by amplitude times tau.
    response, shift, shift_interval
        The instrument response, and how much later it had to be put, in the unit of `time`.
    scatter, scatter_interval
        With `response` and "auto": the share of the photons that were scattered, not emitted.
    zero_shear_viscosity, zero_shear_viscosity_interval
        For "moduli", "creep" and `modulus`, in the signal's unit and that of `tau`. Short of the
        terminal zone it is a lower bound, and its interval has no upper end.
    dashpot, dashpot_interval
        For "moduli" and "auto": the viscosity of modes that are too fast for the bins.
    flow, flow_interval
        For "creep": the slope of the steady flow. `offset` is the instant compliance.
    refocusing_angle, refocusing_angle_interval
        For "cpmg", in degrees.
    time, signal, fit : array
        The samples, in the order given, and the model there. Complex samples are phased, unless
        the kernel is complex too.
    noise : float or array
        The standard deviation of a typical sample, as stated or as estimated. It is an array
        only if it was stated for each sample.
    sigma : array
        The standard deviation of each sample. If the fit is complex, so is this: one for each part.
    noise_model : str
        What the noise was found to be, in words.
    reduced_chi2 : float or None
        Chi-squared per degree of freedom, if the noise was stated or the samples are counts. In a
        batch, NaN stands for None.
    pooled : bool or None
        With `pool`: whether the batch's prior served, or else this row was solved by itself.
    common : Distribution or None
        With `pool`, for lifetimes: the result of all rows' sum. It has the shift, and the doubt
        about the background and the fastest bins, which is the same for every row. The rows' own
        intervals leave that doubt out, so that they tell one row from another.
    parts : tuple of Part, or None
        From `joint`: each measurement with its fit. `time`, `signal`, `fit` and `sigma` then hold
        them all, one after another, and `total` and `offset` are those of the first one included.
        From `master_curve`: each isotherm. Those four then hold the shifted samples.
    reference_temperature : float or None
        From `master_curve`, in K.
    wlf_c1, wlf_c1_interval, wlf_c2, wlf_c2_interval
        Its WLF constants at that temperature, the second in K. None if there are only two
        temperatures, or if the shifts bend against that law.
    activation_energy, activation_energy_interval
        That of Arrhenius's law, in kJ/mol.
    skipped : int
        How many of the earliest samples were left out.
    beta : float or None
        The mollifier's width, for the method "logtime".
    kernel, method, unit : str
    signal_unit : str or None
        That of the files, if the result is the command's, or is made from Measurements.
    status : str
        As for `Inversion`, and "kernel" for a row of a batch that runs against its kernel.
    warnings, warning_codes : tuple of str
        Each warning in words, and by the name that the manual gives it.
    """

    tau: Floats
    amplitude: Floats
    lower: Floats | None = None
    upper: Floats | None = None
    total: PerRow
    total_interval: Floats | None = None
    log_mean: PerRow
    log_mean_interval: Floats | None = None
    offset: PerRow
    inversion_factor: PerRow = None
    radii_nm: Floats | None = None
    radius_nm: PerRow = None
    radius_nm_interval: Floats | None = None
    time: Floats
    signal: NDArray[Any]
    fit: NDArray[Any]
    noise: PerRow
    skipped: PerRow
    beta: PerRow = None
    kernel: str
    method: str
    unit: str | None = None
    status: PerRow
    warnings: PerRow
    sigma: NDArray[Any] | None = None
    noise_model: PerRow = None
    z_average_nm: PerRow = None
    z_average_nm_interval: Floats | None = None
    polydispersity: PerRow = None
    polydispersity_interval: Floats | None = None
    amplitude_mean: PerRow = None
    amplitude_mean_interval: Floats | None = None
    intensity_mean: PerRow = None
    intensity_mean_interval: Floats | None = None
    response: Floats | None = None
    shift: PerRow = None
    _left_out: NDArray[np.bool_] | None = field(default=None)  # of each part of the signal
    _peaks: PerRow = field(default=None)
    _cumulative_band: Floats | None = field(default=None)  # of the share up to each bin's top
    offset_interval: Floats | None = None
    inversion_factor_interval: Floats | None = None
    shift_interval: Floats | None = None
    scatter: PerRow = None
    scatter_interval: Floats | None = None
    reduced_chi2: PerRow = None
    zero_shear_viscosity: PerRow = None
    zero_shear_viscosity_interval: Floats | None = None
    dashpot: PerRow = None
    dashpot_interval: Floats | None = None
    flow: PerRow = None
    flow_interval: Floats | None = None
    refocusing_angle: PerRow = None
    refocusing_angle_interval: Floats | None = None
    z_average_diameter_nm: PerRow = None
    z_average_diameter_nm_interval: Floats | None = None
    weighting: str | None = None
    pooled: PerRow = None
    parts: tuple[Part, ...] | None = None
    _names: dict[str, Any] | None = field(default=None)
    _reduced: dict[str, Floats] | None = field(default=None)  # the problem that `joint` solved
    _draws: NDArray[np.float32] | None = field(default=None)  # for `weighted`
    _draw_weights: Floats | None = field(default=None)
    _options: dict[str, Any] | None = field(default=None)  # None before format 3
    warning_codes: PerRow = None
    common: Distribution | None = None
    _covariance: Floats | None = field(default=None)  # as stated, or the shape of a pool's
    reference_temperature: float | None = None
    wlf_c1: float | None = None
    wlf_c1_interval: Floats | None = None
    wlf_c2: float | None = None
    wlf_c2_interval: Floats | None = None
    activation_energy: float | None = None
    activation_energy_interval: Floats | None = None
    signal_unit: str | None = None

    _SHARED = (
        "tau",
        "time",
        "kernel",
        "method",
        "unit",
        "signal_unit",
        "response",
        "weighting",
        "_options",
        "parts",
        "common",
        "_reduced",
        "_names",
        "_covariance",
    )

    _AXES: ClassVar = {
        "tau": ("amplitude", "lower", "upper", "radii_nm"),
        "time": ("signal", "fit", "sigma"),
    }

    @property
    def peaks(self) -> PerRow:
        """A tuple of `Peak`, by increasing position. Humps under 1% of the total are left out."""
        # Not functools.cached_property, whose lock a forked child could find held.
        if "peaks" not in vars(self):
            vars(self)["peaks"] = self._find_peaks()
        return vars(self)["peaks"]

    @property
    def _is_modulus(self) -> bool:
        return self.zero_shear_viscosity is not None and self.kernel != "creep"

    @property
    def _joined(self) -> tuple[Part, ...]:
        """The parts that were fitted each by itself. A master curve is one signal."""
        return self.parts or () if self.reference_temperature is None else ()

    def _record(self) -> dict[str, Any]:
        return super()._record() | {"peaks": self.peaks, "common": self._common_record()}

    def _window(self) -> str | None:
        stored = [part._given or {} for part in self._joined] or [self.options]
        if not any(own.get("window") for own in stored):
            return None
        each = list(map(Options.restored, stored))
        first, window = each[0], stored[0]["window"]
        if any(own.window != window for own in each) or not all(map(np.isscalar, window)):
            words = "each measurement's own"
        else:
            ends = " to ".join(number(first.as_given * end, 6) for end in window)
            words = f"{ends} {first.frequency_unit or first.unit or ''}".strip()
        if self.reference_temperature is not None:
            return f"{words}, before the shifts"
        return f"{words}, with {sum(own.in_window.sum() for own in each)} of the samples"

    def _common_record(self) -> dict[str, Any] | None:
        return None if self.common is None else common_record(self.common._public())

    def _find_peaks(self) -> PerRow:
        peaks, lazy = self._peaks, not isinstance(self.amplitude, np.ndarray)
        moment = (
            "intensity"
            if self.amplitude_mean is not None
            else "viscosity"
            if self._is_modulus
            else "none"
        )
        if peaks is None and lazy:
            peaks = sys.modules["dask.array"].map_blocks(
                peaks_of_rows,
                self.amplitude,
                self.tau,
                moment,
                drop_axis=self.amplitude.ndim - 1,
                meta=np.empty(0, object),
            )
        elif peaks is None:
            peaks = peaks_of_rows(self.amplitude, self.tau, moment)[()]
        elif self.pooled is not None:
            given: Any = (
                peaks,
                self.amplitude,
                self._cumulative_band,
                self.status == "ok",
            )
            fill = functools.partial(peaks_from_bands, tau=self.tau, moment=moment)
            peaks = (
                sys.modules["dask.array"].apply_gufunc(
                    fill, "(),(i),(j,i),()->()", *given, meta=np.empty(0, object)
                )
                if lazy
                else fill(*given)[()]
            )
        if self.radii_nm is None:
            return peaks
        factor = self.radii_nm[..., 0] / self.tau[0]
        if isinstance(peaks, tuple):
            return with_radii(peaks, factor)
        each = np.frompyfunc(with_radii, 2, 1)
        return (
            sys.modules["dask.array"].core.elemwise(each, peaks, factor, dtype=object)
            if lazy
            else each(peaks, factor)
        )

    def _covered(self, below: float) -> Floats:
        """How much of each bin lies below the cut-off."""
        return core.covered_below(self.tau, check.positive(in_unit(below, self.unit), "below"))

    def fraction(self, below: float) -> PerRow:
        """The share of the total at `tau` below a cut-off, such as that of bound water.

        Parameters
        ----------
        below : float
            The cut-off, in the unit of `tau`. A bin that it cuts counts in proportion.
        """
        with np.errstate(invalid="ignore"):
            return self.amplitude @ self._covered(below) / self.total

    def fraction_interval(self, below: float) -> Floats | None:
        """The interval of `fraction`.

        Parameters
        ----------
        below : float
            The cut-off.
        """
        if self._cumulative_band is None:
            return None
        return self._cumulative_band @ -np.diff(self._covered(below), append=0)

    def bounds(self, level: float = 0.95) -> Bounds:
        """Bounds that hold together whatever the shape, on its numbers, its curve and its peaks.

        They assume only amplitudes that are not negative, the kernel, the bins and the noise. So
        they are wider than the intervals, which hold on average over natural shapes.

        Parameters
        ----------
        level : float
            The probability with which all of them hold together.
        """
        level, whole = check.number(level, "level"), self._computed()
        return Bounds(whole, evidence.of_distribution(whole, level), {"level": level})

    def discrete(self, count: int | None = None) -> tuple[Floats, Floats]:
        """The few components that best stand for this result: a Prony series, or a few lifetimes.

        An offset is fitted anew, but in rheology, light scattering and magnitudes. Scattered light
        and steady flow stay as they are. A fast mode stands for a dashpot. A solid's Prony series
        also needs its equilibrium modulus, which is this result's `offset`.

        Parameters
        ----------
        count : int, optional
            How many. By default, the fewest whose signal is that of the result, within the noise.

        Returns
        -------
        tau, amplitude : array
            By increasing `tau`. A batch has a row for each signal, with NaN where one needs fewer.
        """
        return derived.discrete(self._computed(), count)

    def predict(self, x: ArrayLike) -> NDArray[Any]:
        """The signal that this result gives at other points.

        With a response or a kernel of your own, they must lie between the samples. For a joint
        result it is that of the first measurement included, and for a master curve that at the
        reference.

        Parameters
        ----------
        x : array
            In the unit of `time`, which for "moduli" is rad/s.
        """
        return prediction.of_distribution(self._computed(), x)

    def weighted(self, by: str, *, particle_index: complex | None = None) -> Distribution:
        """Light scattering's distribution by volume or by number, for spheres, with a total of 1.

        Only what the data show to be there is weighed, so a doubtful peak and the faintest tail
        of small sizes are left out. A warning says where the data cannot support the weighting.
        A pooled result keeps no draws, so its weighting has no intervals.

        Parameters
        ----------
        by : {"volume", "number"}
        particle_index : float or complex, optional
            The particles' refractive index, such as 1.59 for polystyrene; an imaginary part is
            their absorption. With it the weights follow Mie's theory. Without it they hold only
            for small particles whose index is near the solvent's.
        """
        return derived.weighted(self._computed(), by, particle_index)

    def _curve(self, label: str, view: View) -> Curve:
        kernel, names = KERNELS[self.kernel], names_of(self, view)
        of_tau = kernel.tau_unit(self.unit)
        grid = self.tau if self.radii_nm is None else self.radii_nm * (2 if view.diameters else 1)
        spectrum = self.zero_shear_viscosity is not None
        widths = bin_widths(self.tau, 1 if spectrum else DECADE)
        scale = grid[0] / self.tau[0]
        marks = [
            Mark(scale * (peak.top or peak.position), peak.share, is_doubtful(peak.probability))
            for peak in self.peaks
        ]
        return Curve(
            label,
            self.time,
            self.signal,
            self.fit,
            self.sigma,
            grid,
            self.amplitude / widths,
            None if self.lower is None else self.lower / widths,
            None if self.upper is None else self.upper / widths,
            names,
            self.skipped,
            marks,
            None if self.response is None or self.parts else _by_channel(self.response, self.time),
            kernel.parts,
            self._left_out,
            pulsed=self.amplitude_mean is not None,
            spectrum=spectrum,
            measurements=[part._samples(is_mixed(self), of_tau) for part in self.parts or ()],
            x_scale=1 / RADIANS_PER[frequency_unit(self) or RADIANS],
            numbers={
                title_of(name, of_tau, unit_from_signal(name, view.signal_unit, of_tau)): (
                    getattr(self, name),
                    getattr(self, f"{name}_interval"),
                )
                for name in numbers_of_series(self, view)
            },
        )

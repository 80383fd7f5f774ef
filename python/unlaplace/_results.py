"""What `invert` and `distribution` return."""

from __future__ import annotations

import functools
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from unlaplace import _checks as check
from unlaplace._checks import Floats
from unlaplace._peaks import peaks_of_rows

if TYPE_CHECKING:
    from collections.abc import Sequence

    from matplotlib.axes import Axes

PerRow = Any
"""A number, string or tuple for one signal; an array of the batch's leading shape for many."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Inversion:
    """f, recovered from its Laplace transform. For a batch, values gain its leading shape.

    Attributes
    ----------
    t, f : array
        The times, and f there.
    lower, upper : array or None
        A pointwise 95% band for f. Only the method "auto" gives one.
    s, g, fit : array
        The samples, in the order given, and the transform of the result at `s`.
    noise : float or array
        The standard deviation of a sample, as stated or as estimated.
    beta : float or None
        The mollifier's width, which has no unit. None for "auto", which weighs many.
    method : str
    status : str
        "ok"; "noise" if no signal shows above the noise; "zero" if all samples are; and in a
        batch "nan" or "failed" for a row that has no result.
    warnings : tuple of str
    """

    t: Floats
    f: Floats
    lower: Floats | None = None
    upper: Floats | None = None
    s: Floats
    g: Floats
    fit: Floats
    noise: PerRow
    beta: PerRow = None
    method: str
    status: PerRow
    warnings: PerRow

    def __repr__(self) -> str:
        return f"Inversion(method={self.method!r}, shape={self.f.shape})"

    def plot(
        self, ax: Axes | Sequence[Axes] | None = None, *, labels: Sequence[str] | None = None
    ) -> Any:
        """Draw the samples with their fit, the residuals, and f with its band.

        Parameters
        ----------
        ax : three matplotlib axes, or one for f alone, optional
            By default a new figure is made.
        labels : sequence of str, optional
            Names for the rows of a batch, which are overlaid.

        Returns
        -------
        The axes drawn on.
        """
        from unlaplace._plots import plot

        return plot([self], ax, labels)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Distribution:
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
    offset : float
        The fitted constant, or 0.
    inversion_factor : float or None
        For the kernel "inversion": the factor in 1 - factor * exp(-time / tau), ideally 2.
    radii_nm, radius_nm, radius_nm_interval
        With `optics`: the hydrodynamic radius of each bin, and their log-mean.
    time, signal, fit : array
        The samples, in the order given and phased if they were complex, and the model there.
    noise : float or array
        The standard deviation of a sample, as stated or as estimated.
    skipped : int
        How many of the earliest samples were left out.
    beta : float or None
        The mollifier's width, for the method "logtime".
    kernel, method, unit : str
    status : str
        As for `Inversion`, and "kernel" for a row of a batch that runs against its kernel.
    warnings : tuple of str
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
    signal: Floats
    fit: Floats
    noise: PerRow
    skipped: PerRow
    beta: PerRow = None
    kernel: str
    method: str
    unit: str | None = None
    status: PerRow
    warnings: PerRow
    _peaks: PerRow = field(default=None)
    _cumulative_band: Floats | None = field(default=None)  # of the share up to each bin's top

    def __repr__(self) -> str:
        single = (
            f", total={self.total:.4g}, log_mean={self.log_mean:.4g}"
            if self.amplitude.ndim == 1
            else ""
        )
        return f"Distribution(method={self.method!r}, shape={self.amplitude.shape}{single})"

    @functools.cached_property
    def peaks(self) -> PerRow:
        """A tuple of `Peak`, by increasing position. Humps under 1% of the total are left out."""
        if self._peaks is not None:
            return self._peaks
        if isinstance(self.amplitude, np.ndarray):
            return peaks_of_rows(self.amplitude, self.tau)[()]
        return self.amplitude.map_blocks(
            peaks_of_rows, self.tau, drop_axis=self.amplitude.ndim - 1, meta=np.empty(0, object)
        )

    def _covered(self, below: float) -> Floats:
        """How much of each bin lies below the cut-off."""
        centres = np.log(self.tau)
        edges = np.convolve(
            np.pad(centres, 1, mode="reflect", reflect_type="odd"), [0.5, 0.5], "valid"
        )
        return np.clip((np.log(check.positive(below, "below")) - edges[:-1]) / np.diff(edges), 0, 1)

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

    def plot(
        self, ax: Axes | Sequence[Axes] | None = None, *, labels: Sequence[str] | None = None
    ) -> Any:
        """Draw the samples with their fit, the residuals, and the distribution.

        Parameters
        ----------
        ax : three matplotlib axes, or one for the distribution alone, optional
            By default a new figure is made.
        labels : sequence of str, optional
            Names for the rows of a batch, which are overlaid.

        Returns
        -------
        The axes drawn on.
        """
        from unlaplace._plots import plot

        return plot([self], ax, labels)

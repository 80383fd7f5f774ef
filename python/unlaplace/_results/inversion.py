"""What `invert` returns."""

from __future__ import annotations

from dataclasses import field
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from unlaplace._plots.curve import Curve, Names, View
from unlaplace._results import evidence, prediction
from unlaplace._results.base import PerRow, Result, result_class
from unlaplace._results.bounds import CurveBounds
from unlaplace._support import checks as check
from unlaplace._support.checks import Floats


@result_class
class Inversion(Result, public="unlaplace"):
    """f, recovered from its Laplace transform. For a batch, values gain its leading shape.

    Attributes
    ----------
    t, f : array
        The times, and f there.
    lower, upper : array or None
        A pointwise 95% band for f from the method "auto", and an estimate of the largest error
        from "contour". The others give none.
    impulses : tuple of (time, weight)
        Each is a term weight * delta(t - time), which `f` leaves out. Only "auto" looks for them.
    horizon : float or None
        The `t` from which the band is about as wide as f was large; infinite if it never is.
    s, g, fit : array
        The samples, in the order given, and the transform of the result at `s`.
    noise : float or array
        The standard deviation of a typical sample, as stated or as estimated. It is an array
        only if it was stated for each sample.
    sigma : array
        The standard deviation of each sample.
    noise_model : str
        What the noise was found to be, in words.
    reduced_chi2 : float or None
        Chi-squared per degree of freedom, if the noise was stated. In a batch, NaN stands for None.
    beta : float or None
        The mollifier's width, which has no unit. None for "auto", which weighs many.
    method : str
    status : str
        "ok"; "noise" if no signal shows above the noise; "zero" if all samples are; and in a
        batch "nan" or "failed" for a row that has no result.
    warnings, warning_codes : tuple of str
        Each warning in words, and by the name that the manual gives it.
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
    sigma: Floats | None = None
    noise_model: PerRow = None
    impulses: PerRow = ()
    horizon: PerRow = None
    reduced_chi2: PerRow = None
    _options: dict[str, Any] | None = field(default=None)
    _names: dict[str, Any] | None = field(default=None)
    warning_codes: PerRow = None
    _covariance: Floats | None = field(default=None)

    _SHARED = ("t", "s", "method", "_options", "_names", "_covariance")
    _AXES: ClassVar = {"t": ("f", "lower", "upper"), "s": ("g", "fit", "sigma")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        if "impulses" not in state and self.f.ndim > 1:  # a batch, before format 3
            vars(self)["impulses"] = none = np.empty(self.f.shape[:-1], object)
            none.fill(())

    def bounds(self, level: float = 0.95, *, norm: float | None = None) -> CurveBounds:
        """Bounds on the mollified f, which hold together whatever its shape.

        They need `norm`, or a result that was solved with `nonneg=True`, and use both if they can.

        Parameters
        ----------
        level : float
            The probability with which all of them hold together.
        norm : float, optional
            A limit on the L2 norm of exp(-shift t) f(t), over all t > 0.
        """
        level, whole = check.number(level, "level"), self._computed()
        found = evidence.of_inversion(whole, level, norm)
        return CurveBounds(whole, found, {"level": level, "norm": norm})

    def predict(self, x: ArrayLike) -> Floats:
        """The transform of this result at other values of s, between the least and the largest.

        Parameters
        ----------
        x : array
        """
        return prediction.of_transform(self.s, self._computed().fit, x)

    def _curve(self, label: str, view: View) -> Curve:
        if view != View():
            raise ValueError("signal_unit, diameters and against are for distributions")
        return Curve(
            label,
            self.s,
            self.g,
            self.fit,
            self.sigma,
            self.t,
            self.f,
            self.lower,
            self.upper,
            Names("s", "g(s)", "t", "f(t)"),
            impulses=self.impulses,
            fitted=self.method != "contour",
        )

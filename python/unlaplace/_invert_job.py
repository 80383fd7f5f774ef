"""`invert`, from checked options to fields."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from unlaplace import _checks as check
from unlaplace._axis import Axis
from unlaplace._batch import Job, Shapes, status_of
from unlaplace._checks import Floats
from unlaplace._methods.logtime import SignedLogTime
from unlaplace._methods.rows import Fields, Rows, Setups
from unlaplace._methods.signed import SignedAuto, SignedHarmonic, harmonic_grid
from unlaplace._results import Inversion
from unlaplace._warnings import note_residuals, note_swings
from unlaplace.rules import Rule, resolve

METHODS = ("auto", "logtime", "harmonic")
MOLLIFIERS = {"cauchy": 1.0, "gauss": 2.0}


def _order_of(mollifier: str | float | None) -> float:
    if isinstance(mollifier, str):
        return MOLLIFIERS[check.choice(mollifier, "mollifier", MOLLIFIERS)]
    return 1.0 if mollifier is None else check.positive(mollifier, "the mollifier's order")


class InvertJob(Job):
    signal_name = "g"
    zero_with_signal = ("f", "lower", "upper")

    def __init__(
        self,
        s: ArrayLike,
        t: ArrayLike | None,
        method: str,
        beta: float | None,
        nonneg: bool,
        shift: float | None,
        rule: str | Rule | None,
        mollifier: str | float | None,
    ) -> None:
        self._method = check.choice(method, "method", METHODS)
        if method == "auto" and any(option is not None for option in (beta, rule, mollifier)):
            self._method = "logtime"
        if beta is not None and rule is not None:
            raise ValueError("give beta or a rule for it, not both")
        self._beta = None if beta is None else check.positive(beta, "beta")
        self._rule, self._order, self._nonneg = (
            resolve(rule, self._method),
            _order_of(mollifier),
            bool(nonneg),
        )
        if self._method == "harmonic" and (nonneg or self._order != 1):
            raise ValueError(
                "the harmonic method takes neither nonneg nor another mollifier; use 'logtime'"
            )

        self._s = check.real_vector(s, "s")
        # A transform that exists at a negative s belongs to an f that decays at least that fast.
        least = self._s.min(initial=np.inf)
        origin = min(least, 0.0) if shift is None else check.number(shift, "shift")
        if origin > least + 1e-9 * np.abs(self._s).max(initial=0):
            raise ValueError(
                f"shift must not exceed the smallest s, but they are {origin:g} and {least:g}"
            )
        shifted = self._s - origin
        self.axis = Axis(np.where(shifted > 1e-12 * abs(origin), shifted, 0), "s")
        if self._method == "harmonic":
            harmonic_grid(self.axis.x)

        self._t = (
            self._default_times(origin)
            if t is None
            else check.not_negative(check.real_vector(np.atleast_1d(t), "t"), "t")
        )
        exponent = (least if self._method == "harmonic" else origin) * self._t.max(initial=0)
        if exponent > 600:
            raise ValueError(f"t is too large: f would carry a factor of exp({exponent:.0f})")
        self._to_f = self.axis.unit * np.exp(origin * self._t)
        self._setups = Setups(self._build)
        self.rows_per_block = 512 if self._method == "logtime" else 32

    def _default_times(self, origin: float) -> Floats:
        """From where the largest s stops resolving f to where the smallest stops seeing it."""
        x, unit = self.axis.x, self.axis.unit
        if self._method == "harmonic":
            times = np.linspace(0, min(70 / (1 - x[0]), 5 / max(x[0], 1e-9)), 201)
        else:
            times = np.geomspace(0.1, (2.5 if x[0] == 0 else 5) / self.axis.lowest, 200)
        return times * min(1 / unit, 100 / max(origin * times[-1], 1e-300))

    def _build(self, roots: Floats) -> SignedAuto | SignedLogTime | SignedHarmonic:
        x, t, beta = self.axis.x, self._t * self.axis.unit, self._beta
        if self._method == "auto":
            return SignedAuto(x, t, roots, self._nonneg)
        if self._method == "harmonic":
            return SignedHarmonic(x, t, roots, beta, self._rule)
        rule = self._rule if beta is None else lambda *_: beta
        return SignedLogTime(x, t, roots, self._order, self._nonneg, rule)

    def shapes(self) -> Shapes:
        if self._method == "auto":
            return dict.fromkeys(("f", "lower", "upper"), (self._t.shape, float))
        return {"f": (self._t.shape, float), "beta": ((), float)}

    def solve(self, rows: Rows) -> Fields:
        fields = self._setups(rows.roots).solve(rows)
        fields["status"] = status_of(rows, fields["fit"], 0.0, fields["noise"])
        # A given beta or rule says how closely to fit, and the harmonic method puts most of its
        # residual above the real axis.
        if self._beta is None and self._rule is None and self._method != "harmonic":
            residuals = (rows.values - fields["fit"]) * rows.roots
            note_residuals(
                fields["warnings"],
                residuals,
                rows.noise,
                rows.unit,
                close_fit=self._method == "auto",
            )
            if (least := self.axis.x[0]) > 0:
                note_swings(fields["warnings"], fields["f"], self._t * self.axis.unit, least)
        for name in {"f", "lower", "upper"} & fields.keys():
            fields[name] = fields[name] * rows.unit[:, None] * self._to_f
        return fields | {
            "fit": fields["fit"] * rows.unit[:, None],
            "noise": fields["noise"] * rows.unit,
        }

    def result(self, fields: dict[str, Any]) -> Inversion:
        return Inversion(t=self._t.copy(), s=self._s.copy(), method=self._method, **fields)

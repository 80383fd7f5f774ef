"""`distribution`, from checked options to fields."""

import functools
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from unlaplace import _checks as check
from unlaplace._axis import Axis
from unlaplace._batch import Job, Shapes, blank_fields, status_of
from unlaplace._checks import Floats
from unlaplace._kernels import KERNELS
from unlaplace._machine import require_memory
from unlaplace._methods import trend
from unlaplace._methods.bins import Bins, Layout
from unlaplace._methods.rows import Fields, Rows, Setups
from unlaplace._methods.squared import linearise
from unlaplace._methods.wild import fastest_resolved
from unlaplace._optics import Optics, radius_per_time
from unlaplace._peaks import log_mean
from unlaplace._results import Distribution
from unlaplace._rounding import FINE, to_bits
from unlaplace._warnings import note_range, note_residuals

METHODS = ("auto", "logtime")
_AMPLITUDES = ("amplitude", "lower", "upper", "total", "total_interval")


class DistributionJob(Job):
    signal_name = "signal"
    zero_with_signal = (*_AMPLITUDES, "offset")

    def __init__(
        self,
        time: ArrayLike,
        tau: ArrayLike | None,
        method: str,
        kernel: str,
        offset: bool,
        skip: int | None,
        unit: str | None,
        optics: Optics | None,
    ) -> None:
        if method == "harmonic":
            raise ValueError(
                "the harmonic method cannot keep amplitudes non-negative; use 'auto' or 'logtime'"
            )
        self._method = check.choice(method, "method", METHODS)
        self._kernel_name, self._kernel = kernel, KERNELS[check.choice(kernel, "kernel", KERNELS)]
        if optics is not None and not self._kernel.squared:
            raise ValueError(f"optics belong to the kernel 'dls', not {kernel!r}")
        self._unit, self._optics = unit, optics
        self._skip = None if skip is None else check.integer(skip, "skip", least=0)
        self._time = check.not_negative(check.real_vector(time, "time"), "time")
        self.axis = Axis(self._time, "time", self._skip or 0)

        self._tau = self._default_bins() if tau is None else _check_bins(tau)
        times = (1 / self._tau if self._kernel.reciprocal else self._tau) / self.axis.unit
        self._layout = Layout(
            self.axis.x, to_bits(times, FINE), self._tau, self._kernel, bool(offset)
        )
        self._setups = Setups(functools.partial(Bins, self._layout))
        self.rows_per_block = 2048 if method == "logtime" else 32

    def _default_bins(self) -> Floats:
        """From the fastest decay that is resolved to three times the last time."""
        x = self.axis.x[self._skip :]
        low, high = fastest_resolved(x), 3.0
        low = np.clip(1.6 * x[0], low / 2, low)  # a first sample near zero sizes a faster decay too
        if self._kernel.squared and low < 1e-4:  # a correlator's first decade shows its detector
            low *= 12
        count = int(np.clip(round(25 * np.log10(high / low)), 100, 400))
        times = self.axis.unit * np.geomspace(low, high, count)
        return 1 / times[::-1] if self._kernel.reciprocal else times

    def check_batch(self, shape: tuple[int, ...]) -> None:
        if self._optics is not None:
            radius_per_time(self._optics, self._unit, shape)

    def shapes(self) -> Shapes:
        bins = self._tau.shape
        shapes: dict[str, tuple[int, ...]] = {
            "amplitude": bins,
            "total": (),
            "log_mean": (),
            "offset": (),
        }
        others: Shapes = {"skipped": ((), int)}
        if self._kernel.plateau:
            shapes["inversion_factor"] = ()
        if self._method == "logtime":
            shapes["beta"] = ()
        else:
            shapes |= {"lower": bins, "upper": bins, "_cumulative_band": (2, *bins)}
            shapes |= {"total_interval": (2,), "log_mean_interval": (2,)}
            others["_peaks"] = ((), object)
        return {name: (shape, float) for name, shape in shapes.items()} | others

    def phase(self, values: NDArray[np.complex128]) -> tuple[Floats, Floats]:
        return trend.phase(values, self._kernel)

    def solve(self, rows: Rows) -> Fields:
        count, skip = len(rows.values), self._skip or 0
        out = blank_fields(self, count, noise_by_sample=False)
        del out[self.signal_name]
        wrong = trend.against_kernel(
            rows.values[:, skip:], rows.unit, self._kernel, self._kernel_name
        )
        for row, message in wrong.items():
            out["status"][row], out["warnings"][row] = "kernel", (message,)
        good = np.setdiff1d(np.arange(count), list(wrong))
        if len(good):
            chosen = rows.select(good, skip)
            fields = (
                chosen.each(self._solve_squared)
                if self._kernel.squared
                else self._solve_linear(chosen, self._setups)
            )
            for name, array in self._finish(fields, rows.select(good)).items():
                out[name][good] = array
        return out

    def _solve_linear(self, rows: Rows, setups: Setups[Bins]) -> Fields:
        """Fit, leaving out wild first samples unless the user said what to skip."""
        bins = setups(rows.roots)
        fields, wild = None, np.zeros(len(rows.values), int)
        if self._skip is None:
            suspects = np.arange(len(wild))
            if self._method == "logtime":  # the search costs more than this fit, so screen by it
                fields = bins.logtime(rows)
                early = ((rows.values - fields["fit"]) * rows.roots)[:, :3]
                suspects = np.flatnonzero(np.abs(early).max(axis=1) > 2.5 * fields["noise"])
            if len(suspects):
                wild[suspects] = bins.count_wild(rows.select(suspects))
        for first in np.unique(wild[wild > 0] if fields else wild):
            members = np.flatnonzero(wild == first)
            shortened = rows.select(members, first)
            part = getattr(setups(shortened.roots), self._method)(shortened)
            fields = fields or {
                name: np.empty((len(wild), *a.shape[1:]), a.dtype) for name, a in part.items()
            }
            for name, array in part.items():
                fields[name][members] = array
        assert fields is not None
        fields["skipped"] = wild + (self._skip or 0)
        self._judge(fields, rows, wild)
        return fields

    def _judge(self, fields: Fields, rows: Rows, wild: NDArray[np.int_]) -> None:
        """Add the status, and warnings about the samples that were fitted."""
        fit, notes = fields["fit"][:, self._skip or 0 :], fields["warnings"]
        status = fields["status"] = np.empty(len(wild), "<U6")
        for first in np.unique(wild):
            members = np.flatnonzero(wild == first)
            used, own = rows.select(members, first), notes[members]
            flat: Floats | float = 0.0
            if self._layout.offset or self._kernel.plateau:
                flat = np.average(used.values, axis=1, weights=np.square(used.roots))[:, None]
            status[members] = status_of(used, fit[members, first:], flat, fields["noise"][members])
            residuals = (used.values - fit[members, first:]) * used.roots
            note_residuals(own, residuals, used.noise, used.unit, close_fit=self._method == "auto")
            notes[members] = own
        for row in np.flatnonzero(wild):
            off = ((rows.values[row] - fit[row]) * rows.roots)[: wild[row]] / max(
                fields["noise"][row], 1e-12
            )
            notes[row] += (
                f"skipped the first {wild[row]} of the samples as wild: at "
                f"{', '.join(f'{z:+.1f}' for z in off)} standard deviations from the fit to the "
                "rest. A skip of 0 keeps them",
            )

    def _solve_squared(self, row: Rows) -> Fields:
        linear = linearise(self._layout, row)
        fields = self._solve_linear(
            linear.row, Setups(functools.partial(Bins, replace(self._layout, offset=False)))
        )
        fields["fit"] = np.square(fields["fit"]) + linear.baseline
        fields["offset"] = np.array([linear.baseline])
        fields["noise"] = fields["noise"] * np.sqrt(
            np.mean(np.square(linear.noise_shape * row.roots))
        )
        return fields

    def _finish(self, fields: Fields, rows: Rows) -> Fields:
        """Add the summaries, and restore the signal's unit."""
        amplitude, found = fields["amplitude"], fields["status"] == "ok"
        fields["total"], fields["log_mean"] = amplitude.sum(axis=1), log_mean(amplitude, self._tau)
        note_range(
            fields["warnings"],
            self._tau,
            amplitude * found[:, None],
            fields.pop("remaining") * found,
            "tau",
        )
        if "_peaks" in fields:
            for row in np.flatnonzero(~found):
                fields["_peaks"][row] = ()
        for name in {*_AMPLITUDES, "offset", "noise", "fit"} & fields.keys():
            unit = np.sqrt(rows.unit) if self._kernel.squared and name in _AMPLITUDES else rows.unit
            fields[name] = (fields[name].T * unit).T
        return fields

    def result(self, fields: dict[str, Any]) -> Distribution:
        if self._optics is not None:
            factor = radius_per_time(self._optics, self._unit, fields["amplitude"].shape[:-1])
            fields["radii_nm"], fields["radius_nm"] = (
                factor[..., None] * self._tau,
                fields["log_mean"] * factor[()],
            )
            if "log_mean_interval" in fields:
                fields["radius_nm_interval"] = fields["log_mean_interval"] * factor[..., None]
        return Distribution(
            tau=self._tau.copy(),
            time=self._time.copy(),
            kernel=self._kernel_name,
            method=self._method,
            unit=self._unit,
            **fields,
        )


def _check_bins(tau: ArrayLike) -> Floats:
    bins = np.sort(check.real_vector(tau, "tau"))
    if len(bins) < 3:
        raise ValueError(f"tau must have at least 3 bins, but has {len(bins)}")
    check.positive(bins[0], "tau")
    if not (np.diff(np.log(bins)) > 1e-9).all():
        raise ValueError("tau must not repeat a value")
    require_memory(60 * len(bins) ** 2, f"a tau of {len(bins)} bins")
    return bins

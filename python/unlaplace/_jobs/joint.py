"""Prepares measurements for the core's `joint`, and makes a result of what comes back."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from unlaplace._batch.noise import stated_noise
from unlaplace._batch.rows import block_of
from unlaplace._jobs import bridge
from unlaplace._jobs.distribution import DistributionJob
from unlaplace._models import parts
from unlaplace._models.kernels import KERNELS
from unlaplace._models.optics import radius_per_time
from unlaplace._models.options import Options
from unlaplace._models.units import SECONDS, WANDER, plain_unit
from unlaplace._results import Distribution, Part
from unlaplace._results.evidence import noise_as_asked
from unlaplace._support import checks as check
from unlaplace._support.checks import Floats
from unlaplace._support.native import core


@dataclass(frozen=True)
class Given:
    label: str
    options: Options
    signal: Any
    noise: Any
    covariance: Any
    temperature: float | None = None  # in K
    signal_unit: str | None = None


def shared_signal_unit(given: Sequence[Given], each: Sequence[Part]) -> str | None:
    """The first that is named, among the measurements that are on the result's scale."""
    pairs = zip(given, each, strict=True)
    units = (own.signal_unit for own, part in pairs if part.included and 0.5 < part.gain < 2)
    return next(filter(None, units), None)


def _tau_units(options: Sequence[Options]) -> list[str | None]:
    return [KERNELS[own.kernel].tau_unit(own.unit and plain_unit(own.unit)) for own in options]


def tau_ratios(options: Sequence[Options]) -> Floats:
    """Each one's own tau over that of the first."""
    if any(own.optics for own in options):
        if not all(own.optics for own in options):
            raise ValueError("either all measurements have optics, or none")
        radii = np.array(
            [radius_per_time(own.optics, own.unit, ()) for own in options if own.optics]
        )
        return radii[0] / radii
    units = _tau_units(options)
    if len(known := set(filter(None, units))) < 2:
        return np.ones(len(units))
    if not set(units) <= set(SECONDS):
        named = sorted(known) + ["no unit"] * (None in units)
        raise ValueError(f"the measurements cannot be compared, being in {' and '.join(named)}")
    seconds = np.array([SECONDS[unit] for unit in units if unit])
    return seconds[0] / seconds


def unit_doubts(given: Sequence[Given]) -> list[tuple[str, str]]:
    """The code and the words for measurements with no unit, beside others that have one."""
    units = _tau_units([own.options for own in given])
    bare = [own.label for own, unit in zip(given, units, strict=True) if not unit]
    if not bare or not any(units):
        return []
    who = bare[0] + f" and {len(bare) - 1} more" * (len(bare) > 1)
    words = (
        f"{who}: there is no unit, so it is taken to be {next(filter(None, units))}, as in the "
        "others. If it is not, the result is meaningless: give each one's `unit`"
    )
    return [("unit_missing", words)]


def _isotherm_doubts(given: Sequence[Given], codes: Sequence[str]) -> list[tuple[str, str]]:
    """The same for a rheometer's measurements at several temperatures."""
    moduli = [
        own for own in given if own.options.modulus or own.options.kernel in ("moduli", "creep")
    ]
    kelvin = [own.temperature for own in moduli if own.temperature]
    apart = {"members_disagree", "member_dissents", "member_unlinked"}
    if moduli and not kelvin and apart & set(codes):
        words = "if these are isotherms, they share no spectrum until shifted: use `master_curve`"
        return [("isotherms_joined", words)]
    if not kelvin or np.ptp(kelvin) < WANDER:
        return []
    words = (
        f"these are isotherms, from {min(kelvin):.1f} to {max(kelvin):.1f} K, which share no "
        "spectrum until they are shifted, so the result is meaningless. Use `master_curve`"
    )
    return [("isotherms_joined", words)]


def _prepared(own: Given, tau: Floats) -> tuple[DistributionJob, Any, "core.Signals"]:
    job = DistributionJob(replace(own.options, tau=tau))
    values = check.maskable(own.signal, "signal")
    job.check(values.shape, values.dtype)
    noise = stated_noise(own.noise, own.covariance, values.shape).of_rows((), (1,))
    block, imaginary = job.real(block_of(values[None], noise, 1))
    return job, block.values[0], bridge.signals(block, imaginary)


def _part(own: Given, signal: Floats, found: dict[str, Any], tau: Floats, ratio: float) -> Part:
    options, samples = own.options, {"signal": found["signal"] if len(found["signal"]) else signal}
    for name in ("fit", "sigma"):
        samples[name] = found[name] if len(found[name]) else np.full(len(signal), np.nan)
    joined = {name: parts.joined(both, 0) for name, both in samples.items() if options.two_parts}
    fields: dict[str, Any] = found | samples | joined
    fields |= {name: tuple(found[name]) for name in ("warnings", "warning_codes")}
    fields["_left_out"] = found["_left_out"] == 1 if len(found["fit"]) else None
    fields["_given"] = replace(options, tau=ratio * tau).stored() | {
        "tau_ratio": float(ratio),
        "noise": noise_as_asked(own.noise, own.covariance),
        "covariance": None if own.covariance is None else np.array(own.covariance, float),
    }
    fields["temperature"] = own.temperature
    return Part(
        label=own.label, kernel=options.kernel, unit=options.unit, time=options.time, **fields
    )


def solve_joint(given: Sequence[Given], tau: Floats | None, threads: int) -> Distribution:
    ratios = tau_ratios([own.options for own in given])
    if tau is None and len(given) == 1:
        tau = given[0].options.plan().tau
    elif tau is None:
        ends = [own.options.plan().tau[[0, -1]] / r for own, r in zip(given, ratios, strict=True)]
        tau = core.joint_bins(np.ravel(ends).tolist())
    inputs, signals, jobs = [], [], []
    for own, ratio in zip(given, ratios, strict=True):
        try:
            job, signal, for_core = _prepared(own, ratio * tau)
        except ValueError as error:
            raise ValueError(f"{own.label}: {error}") from None
        inputs.append((job.plan, for_core, own.label, ratio))
        signals.append(signal)
        jobs.append(job)
    first, tau = jobs[0], np.sort(tau)
    rows, found, matrix, fit = core.solve_joint(inputs, tau, threads)
    fields = first.fields(rows)
    bridge.add_warnings(
        fields, unit_doubts(given) + _isotherm_doubts(given, fields["warning_codes"][0])
    )
    each = tuple(map(_part, given, signals, found, [tau] * len(given), ratios))
    for name in ("signal", "fit", "sigma"):
        fields[name] = np.concatenate([getattr(part, name) for part in each])[None]
    fields["time"] = np.concatenate([part.time for part in each])
    fields["_left_out"] = None if len(fit) else np.array([each[0]._left_out])
    reduced = {"matrix": matrix.reshape(len(fit), -1), "fit": fit} if len(fit) else None
    fields["signal_unit"] = shared_signal_unit(given, each)
    return first.finish(Distribution(**fields, parts=each, _reduced=reduced)._each()[0])

"""From isotherms to their result. Once shifted, they are one signal, with one modulus at rest and
one viscosity. A joint fit would give each isotherm its own, and a gain besides."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from unlaplace._batch.eager import only_row
from unlaplace._batch.noise import Noise, stated_noise
from unlaplace._batch.rows import solve_rows
from unlaplace._jobs.distribution import DistributionJob
from unlaplace._jobs.joint import Given, shared_signal_unit, tau_ratios, unit_doubts
from unlaplace._models import parts
from unlaplace._models.options import Options
from unlaplace._results import Distribution, Part
from unlaplace._rheology import laws
from unlaplace._rheology.doubts import doubts, of_order, of_spectrum
from unlaplace._rheology.isotherms import Isotherm, Samples
from unlaplace._rheology.superposition import Superposition, superpose
from unlaplace._rheology.widening import widened
from unlaplace._support import checks as check
from unlaplace._support.checks import Floats
from unlaplace._support.machine import require_memory

_NOISE_MODEL = "from the scatter about the master curve"
_MOST_SLACK = 0.1  # of the storage modulus, within which it counts as terminal


def _noise_kind(given: Sequence[Given]) -> str:
    """It refuses what a master curve cannot have."""
    first = given[0].options
    for own in given:
        options = own.options
        if options.kernel not in ("moduli", "decay", "creep"):
            raise ValueError(
                f"a master curve is of moduli, G(t) or creep, not of the kernel {options.kernel!r}"
            )
        if options.origin is not None or options.response is not None or own.covariance is not None:
            raise ValueError("a master curve takes no origin, response or covariance")
        for name in ("kernel", "offset", "method"):
            if getattr(options, name) != getattr(first, name):
                raise ValueError(
                    f"the isotherms must have one {name}, but {own.label} differs from "
                    f"{given[0].label}"
                )
    kinds = {stated_noise(own.noise, None, own.options.time.shape).kind for own in given}
    if len(kinds) > 1 or "poisson" in kinds:
        raise ValueError("the isotherms must have one kind of noise, 'white' or 'relative'")
    return kinds.pop()


def _from_reference(found: Superposition, weights: Floats, others: Floats) -> Superposition:
    """The reference's shifts are those `weights` of the members', and by the `others` if not."""
    relative = np.kron(np.eye(2), np.eye(len(weights)) - weights)
    moves, log_gains = np.split(relative @ np.r_[found.moves, found.log_gains], 2)
    common = np.repeat([(weights - others) @ found.moves, 0], len(weights))
    covariance = relative @ found.covariance @ relative.T + np.outer(common, common)
    return found._replace(moves=moves, log_gains=log_gains, covariance=covariance)


def _covariance(found: Superposition, samples: Samples, sigma: Floats) -> Floats:
    """For `bounds`: the shifted samples' noise, and what the errors of the shifts do to them."""
    require_memory(24 * len(sigma) ** 2, f"a master curve of {len(sigma):,} samples")
    of_member = np.eye(samples.members)[samples.member]
    curve = found.curve / np.exp(found.log_gains)[samples.member]
    effects = curve[:, None] * np.hstack([found.slope[:, None] * of_member, of_member])
    return np.diag(sigma**2) + effects @ found.covariance @ effects.T


def _fewer_bins(options: Options, found: Superposition, gains: Floats) -> Floats | None:
    """Where G' goes as the square of the frequency, nothing relaxes, so these bins end as if the
    sweep began above that. G' is so small there that even a prior's trace of slow modes misfits."""
    if options.tau is not None or not options.two_parts:
        return None
    order = np.argsort(options.time)
    omega, storage = options.time[order], found.curve[order]
    slack = min(3 * np.median(np.sqrt(found.variance[order]) / storage), _MOST_SLACK)
    level = np.log(storage / gains[order] / omega**2)
    last = omega[np.logical_and.accumulate(np.abs(level - level[0]) <= slack)][-1]
    tau = options.plan().tau
    return tau[tau <= tau[-1] * omega[0] / last] if last > 10 * omega[0] else None


def _spectrum(first: Options, found: Superposition, samples: Samples, threads: int) -> Distribution:
    """Of the shifted samples, under the noise that their scatter shows."""
    gains = np.exp(found.log_gains)[samples.member]
    x = 10 ** (samples.log_x + found.moves[samples.member])[samples.part == 0]
    y: Any = parts.joined(samples.y / gains, 0) if first.two_parts else samples.y / gains
    sigma = (
        np.hypot(np.sqrt(found.variance), found.outliers * 10 * (samples.y - found.curve)) / gains
    )
    options = replace(first, time=x, skip=None, window=None, modulus=first.kernel == "decay")

    def solve(own: Options) -> Distribution:
        return only_row(solve_rows(DistributionJob(own), y[None], Noise(sigma[None]), threads))

    result = solve(options)
    if "misfit" in result.warning_codes and (tau := _fewer_bins(options, found, gains)) is not None:
        result = solve(replace(options, tau=tau))
    return replace(
        widened(result, found, samples),
        noise=float(np.median(sigma)),
        _left_out=np.asarray(result._left_out) | found.outliers,
        _options=options.stored() | {"noise": "a covariance"},
        _covariance=_covariance(found, samples, sigma),
    )


def _by_sample(isotherm: Isotherm, values: Any, other: Any) -> Any:
    """From a row for each part at its means, to the samples as given, one part after the other."""
    return np.where(isotherm.place < 0, other, values[:, isotherm.place]).ravel()


def _parts(
    given: Sequence[Given],
    isotherms: Sequence[Isotherm],
    samples: Samples,
    found: Superposition,
    result: Distribution,
    ratios: Floats,
) -> tuple[Part, ...]:
    halves = laws.Z * np.sqrt(np.maximum(np.diag(found.covariance), 0)).reshape(2, -1)
    sign, each = 1 if result.kernel == "moduli" else -1, []
    factors = 10**found.moves / ratios
    shifted = [
        a * own.options.time[b.place >= 0]
        for a, own, b in zip(factors, given, isotherms, strict=True)
    ]
    fits = np.split(result.predict(np.concatenate(shifted)), np.cumsum(list(map(len, shifted))))
    for k, (own, isotherm) in enumerate(zip(given, isotherms, strict=True)):
        x, gain = own.options.time, float(np.exp(found.log_gains[k]))
        mine = np.flatnonzero(samples.member == k).reshape(samples.sets, -1)
        sigma = _by_sample(isotherm, np.sqrt(found.variance * samples.count)[mine], np.nan)
        fit = np.full(len(x), np.nan, result.fit.dtype)
        fit[isotherm.place >= 0] = gain * fits[k]
        signal = check.maskable(own.signal, "signal").astype(result.fit.dtype)
        shift = float(sign * found.moves[k]) + 0.0
        each.append(
            Part(
                label=own.label,
                kernel=result.kernel,
                unit=own.options.unit,
                time=x,
                signal=np.ma.filled(signal, np.nan),
                fit=fit,
                sigma=parts.joined(sigma, 0) if own.options.two_parts else sigma,
                gain=gain,
                offset=gain * result.offset,
                noise=float(np.nanmedian(sigma)),
                noise_model=_NOISE_MODEL,
                included=True,
                temperature=own.temperature,
                log_shift=shift,
                log_shift_interval=(shift - float(halves[0, k]), shift + float(halves[0, k])),
                gain_interval=tuple((gain * np.exp([-halves[1, k], halves[1, k]])).tolist())
                if found.log_gains.any()
                else None,
                _left_out=_by_sample(isotherm, found.outliers[mine], True),
                _to_master=float(factors[k]),
            )
        )
    return tuple(each)


def _as_asked(given: Sequence[Given]) -> dict[str, Any]:
    """The options that applied before the shifts. Where the isotherms differ, each is a list."""
    asked = {name: [getattr(own.options, name) for own in given] for name in ("window", "skip")}
    return {name: each if len(set(each)) > 1 else each[0] for name, each in asked.items()}


def solve_master(
    given: Sequence[Given], reference: float | None, vertical: bool, threads: int
) -> Distribution:
    temperatures, kind = np.array([own.temperature for own in given], float), _noise_kind(given)
    reference, *weights = laws.at_reference(temperatures, reference)
    isotherms, ratios = list(map(Isotherm.of, given)), tau_ratios([own.options for own in given])
    samples = Samples.of(isotherms, 1 / ratios)
    found = _from_reference(superpose(samples, np.argsort(temperatures), vertical, kind), *weights)

    result = _spectrum(given[0].options, found, samples, threads)
    found = found._replace(outliers=np.asarray(result._left_out))
    each = _parts(given, isotherms, samples, found, result, ratios)
    as_given = np.array([own.options.as_given for own in given])[samples.member]
    places = as_given * np.tile(np.concatenate([own.x for own in isotherms]), samples.sets)
    labels, count = [own.label for own in given], len(given)
    said = [*unit_doubts(given), *doubts(found, samples, temperatures, labels, places)]
    said += of_order(each)
    said += of_spectrum(result, is_stated := samples.variance is not None)
    shifts = np.array([part.log_shift for part in each])
    return replace(
        result,
        **laws.constants_of(temperatures, reference, shifts, found.covariance[:count, :count]),
        reference_temperature=reference,
        parts=each,
        noise_model=result.noise_model if is_stated else _NOISE_MODEL,
        reduced_chi2=result.reduced_chi2 if is_stated else None,
        warnings=tuple(words for _, words in said),
        warning_codes=tuple(code for code, _ in said),
        signal_unit=shared_signal_unit(given, each),
        _options=result.options | _as_asked(given) | {"vertical": vertical},
    )

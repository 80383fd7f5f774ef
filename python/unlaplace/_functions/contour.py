"""`invert_function` for a g that takes complex s."""

import math

import numpy as np
from numpy.typing import NDArray

from unlaplace._functions import bromwich
from unlaplace._functions.checks import require_analytic, require_one_sided
from unlaplace._functions.notes import Note, as_fields, some_times
from unlaplace._functions.real_poles import last_real_pole
from unlaplace._functions.sampler import Complexes, Sampler
from unlaplace._functions.singularities import Singularities, Survey
from unlaplace._functions.size import growth_rate, typical_size
from unlaplace._results import Inversion
from unlaplace._support.checks import Floats

_TOLERANCE = 1e-6  # of f's size: a band that is worth a warning
_MOST_SHIFTS = 4
_NEGLIGIBLE = -28  # the logarithm of an oscillation's decay
_LIMIT = 10.0 ** np.arange(5, 13)  # s, times the first time, for the limit of s g(s)
_SCALE = "Write g with decaying exponentials, and with scaled functions such as scipy.special.kve"


class _Shifted:
    """g(origin + s), which is the transform of f exp(-origin t)."""

    def __init__(self, sample: Sampler, origin: float) -> None:
        self._sample, self.origin = sample, origin

    def __call__(self, s: Complexes) -> Complexes:
        return self._sample(self.origin + s)


def _beyond_singularities(g: _Shifted, span: Floats, noise: float) -> tuple[Survey, Singularities]:
    """Moves g's origin to the right of all that can be located, and surveys g from there."""
    for shifts in range(_MOST_SHIFTS + 1):
        survey = Survey(g, *span)
        found = survey.singularities(noise)
        rate = found.place.real
        grows = (found.sightings > 1) & (rate > np.maximum(2 * found.uncertainty, 1 / span[1]))
        move = (rate + found.uncertainty)[grows].max(initial=0) or last_real_pole(
            lambda s: g(s.astype(complex)), survey.s, survey.on_axis
        )
        move = move or growth_rate(survey.s, survey.on_axis.real, span[1])
        if move * span[1] <= 1 or shifts == _MOST_SHIFTS:
            break
        g.origin += move
    return survey, found


def _oscillations(found: Singularities, t: Floats, rows: int) -> tuple[Floats, Floats]:
    """At each time, the fastest that the sums can follow; and the size of those that are faster."""
    frequency = (np.abs(found.place.imag) + found.uncertainty)[:, None]
    decay = np.minimum(found.place.real + found.uncertainty, 0)[:, None] * t
    within = frequency <= bromwich.highest_frequency(t)
    missed = np.zeros((rows, len(t)))
    np.maximum.at(missed, found.row, 4 * found.size[:, None] * np.exp(decay) * ~within)
    return (frequency * within * (decay > _NEGLIGIBLE)).max(axis=0, initial=0), missed


def _at_zero(g: _Shifted, first: float) -> Floats:
    """The fields of `Sums` for f(0), which is the limit of s g(s)."""
    s = _LIMIT / first
    products = (s * g(s + 0j).real).T
    for k in range(1, len(s)):  # what has died away before it overflows stays so
        products[k, np.isnan(products[k]) & (np.abs(products[k - 1]) < 1e-30)] = 0
    f, change = bromwich.extrapolated(products)
    steps = np.abs(np.diff(products, axis=0))
    diverges = steps[-1] > 0.9 * steps[-2] + 1e-12 * np.abs(f)
    return np.array([f, np.where(diverges, np.inf, 4 * change + 1e-14 * np.abs(f)), 0 * f])


def _notes(
    t: Floats,
    lost: NDArray[np.bool_],
    wide: NDArray[np.bool_],
    acausal: NDArray[np.bool_],
    origin: float,
) -> list[Note]:
    notes: list[Note] = []
    if lost.any():
        words = f"f is NaN at {some_times(t[lost])}, where it or g overflows. {_SCALE}"
        notes += [("overflow", words)]
    if acausal.any():
        words = (
            f"f may be wrong at {some_times(t[acausal])}, even beyond its band: g has a "
            "singularity or a branch cut to the right of the contour, or is less accurate than "
            "`noise` says. If f grows, give a larger `shift`; write the root of a product as a "
            "product of roots"
        )
        notes += [("wrong_side", words)]
    if (wide := wide & ~acausal).any():
        words = (
            f"the contour's two rules do not agree to six digits at {some_times(t[wide])}, as at a "
            "jump, a kink, an impulse, a steep rise or a very fast oscillation of f. Go by the "
            "band there"
        )
        if origin * t[wide].max() > -math.log(_TOLERANCE):
            words += f". Errors grow as exp({origin:.3g} t), so give no larger `shift` than f needs"
        notes += [("rules_disagree", words)]
    return notes


def by_contour(
    sample: Sampler, t: Floats, noise: float | None, shift: float | None
) -> list[Inversion]:
    """A result for each of g's values, at increasing times."""
    positive = t[t > 0] if t.any() else np.ones(1)
    span, accuracy = np.array([positive.min(), positive.max()]), max(noise or 0, 1e-16)
    g = _Shifted(sample, shift or 0.0)
    survey, found = _beyond_singularities(g, span, accuracy)
    require_analytic(g, span)
    require_one_sided(survey.s, survey.on_axis.real, 50 / span[0], sample.shape)

    frequency, missed = _oscillations(found, positive, len(survey.on_axis))
    # Less damping amplifies the errors of g less, and lets in more of what aliases.
    damping = min(bromwich.DAMPING, 6 - math.log(accuracy))
    sums = np.array(bromwich.bromwich(g, positive, frequency, damping))
    sums[1] += missed
    fields = np.empty((*sums.shape[:2], len(t)))
    fields[..., t > 0] = sums
    with np.errstate(all="ignore"):
        if not t.all():
            fields[..., t == 0] = _at_zero(g, span[0])[..., None]
        growth = np.exp(g.origin * t)
        f, error, acausal = fields * growth
        size = typical_size(survey.s, survey.on_axis.real, np.maximum(t, span[0]))
        tolerance = max(_TOLERANCE, 1e3 * accuracy)
        wide = error > tolerance * np.maximum(np.abs(f), size * np.minimum(growth, 1e3))
        # The shift magnifies rounding too, which is no sign of a singularity.
        wrong = acausal > tolerance / 10 * np.maximum(np.abs(f), size * growth)
    lost = ~np.isfinite(f)
    if lost.all():
        raise ValueError(
            f"g has no finite value along the contour, or f overflows: it grows like "
            f"exp({g.origin:.3g} t)"
            if g.origin * t.min() > 500
            else f"g has no finite value along some of the contour, as if it overflows. {_SCALE}"
        ) from sample.fault
    f[lost] = np.nan
    notes = [_notes(t, *row, g.origin) for row in zip(lost, wide, wrong, strict=True)]
    for row in np.flatnonzero(np.isnan(survey.on_axis).all(axis=1)):
        notes[row] = [("nan", "g has no finite value")]
    if shift is not None and g.origin > shift:
        words = (
            f"g has a singularity to the right of `shift`, so the contour was moved beyond "
            f"s = {g.origin:.3g}, and f grows at about that rate"
        )
        for own in notes:
            own += [("shift_too_small", words)]
    shown = (survey.s < 50 / span[0]) & np.isfinite(survey.on_axis).any(axis=0)
    samples = survey.on_axis.real[:, shown]
    sigma = accuracy * np.abs(samples)
    return [
        Inversion(
            t=t,
            f=f[k],
            lower=f[k] - error[k],
            upper=f[k] + error[k],
            s=g.origin + survey.s[shown],
            g=samples[k],
            fit=samples[k].copy(),
            sigma=sigma[k],
            noise=float(np.median(np.nan_to_num(sigma[k]))) if shown.any() else math.nan,
            noise_model="relative" if noise is None else "as stated",
            method="contour",
            status="nan" if lost[k].all() else "ok",
            horizon=math.inf,
            **as_fields(own),
        )
        for k, own in enumerate(notes)
    ]

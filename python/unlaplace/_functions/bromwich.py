"""Bromwich's integral along vertical lines, as a Fourier series with a smooth cut-off.

With the period P, and s_k = c + 2 pi i k / P,

    f(t) = (2 / P) Re sum over k of  cutoff(k / N) g(s_k) exp(s_k t).

Later values of f alias into this with the weight exp(-cP). The cut-off blurs f, by a kernel that
dies away within a distance of about 13 P / N. So the sum converges exponentially wherever f is
smooth, whatever f does elsewhere, and g is never needed to the left of the line. N doubles until
the sum has converged. The sum is linear in g, and so as smooth in g's parameters as g is.

There are two rules, which share no sample: the trapezoid rule, k = 0, 1, ..., and the midpoint
rule, k = 1/2, 3/2, ..., on another line and with an earlier cut-off. The times of one octave share
their lines, and the octaves are fixed, so that no time depends on which others are asked for.
"""

import functools
import itertools
import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from unlaplace._functions.sampler import Complexes
from unlaplace._support.checks import Floats

DAMPING = 38.0  # cP, which suits a g that is good to its last digit
MOST_DOUBLINGS = 8

_TURN = 2j * math.pi
_PERIOD = 6  # P, over the end of the octave
_TERMS = 192  # N, at first
_OFFSETS = np.array([[0.0], [0.5]])  # of k, for each rule
_LINES = np.array([[1.0], [0.95]])  # of c
_FALLS = np.array([[0.25, 1.0], [0.15, 0.9]])  # where the cut-off falls from 1 to 0, in k / N
_STEEPNESS = 30  # it starts and ends with a slope of exp(-30)
_BEFORE_ZERO = np.array([-0.53, -0.61]) / _PERIOD  # times, over P, at which f must come out as 0
_MOST_VALUES = 2**22  # of g that are kept; beyond that they are summed block by block


class Sums(NamedTuple):
    """Each has a row for each of g's values, and a column for each time."""

    f: Floats
    error: Floats
    acausal: Floats  # the part of the error that shows as an f before t = 0


def highest_frequency(t: Floats, doublings: int = MOST_DOUBLINGS) -> Floats:
    """Up to where the sums notice an oscillation at these times, after so many doublings."""
    return math.pi * _TERMS * 2**doublings / (_PERIOD * 2 ** np.ceil(np.log2(t)))


@functools.cache
def _weights(terms: int) -> Floats:
    """For each rule: the cut-off, and N times its slope."""
    start, end = _FALLS.T[..., None]
    x = np.clip((2 * np.arange(terms) / terms - start - end) / (end - start), -1, 1)
    slope = np.exp(_STEEPNESS * (np.sqrt(1 - x * x) - 1)) * (np.abs(x) < 1)
    slope /= slope.sum(axis=1, keepdims=True)
    cutoff = np.cumsum(slope[:, ::-1], axis=1)[:, ::-1]
    cutoff[0, 0] /= 2
    return np.stack([cutoff, terms * slope], axis=1)


def _series(terms: Complexes, phases: Floats, first: int) -> Complexes:
    """The sum over k, the last axis, of terms[k] exp(2 pi i (first + k) phase), for each phase."""
    count = terms.shape[-1]
    inner = (
        count if terms.size > 32 * count else math.gcd(count, 2 ** int(math.log2(count) / 2 + 1))
    )
    step = max(2**20 // (terms.size // inner + inner), 1)
    if len(phases) > step:
        parts = [_series(terms, phases[i : i + step], first) for i in range(0, len(phases), step)]
        return np.concatenate(parts, axis=-1)
    # With k = a + b, it takes about the root of as many exponentials.
    fine = np.exp(_TURN * np.outer(np.arange(inner), phases))
    coarse = np.exp(_TURN * np.outer(np.arange(first, first + count, inner), phases))
    blocks = (terms.reshape(-1, inner) @ fine).reshape(*terms.shape[:-1], -1, len(phases))
    return (blocks * coarse).sum(axis=-2)


def extrapolated(sequence: Floats) -> tuple[Floats, Floats]:
    """The limit along the first axis, by Aitken's method over and over; and its error."""
    while len(sequence) >= 4:
        steps = np.diff(sequence, axis=0)
        ratio = steps[1:] / steps[:-1]
        sequence = sequence[2:] + np.where(np.abs(ratio) < 0.9, steps[1:] * ratio / (1 - ratio), 0)
    return sequence[-1], np.abs(sequence[-1] - sequence[-2])


def _without_overflow(values: Complexes) -> Complexes:
    """Where g has died away before its formula overflows, it is zero."""
    lost = np.isnan(values)
    if not lost.any():
        return values
    size = np.where(lost, 0, np.abs(values))
    last = np.take_along_axis(size, np.maximum(lost.argmax(axis=-1, keepdims=True) - 1, 0), -1)
    negligible = ~lost[..., :1] & (last <= 1e-20 * size.max(axis=-1, keepdims=True) + 1e-100)
    return np.where(lost & negligible, 0, values)


def _sums(
    blocks: Iterable[Complexes],
    terms: int,
    periods: Floats,
    octave: NDArray[np.intp],
    t: Floats,
    damping: float,
) -> tuple[Floats, NDArray[np.bool_]]:
    """The fields of `Sums`, and where they have converged.

    `blocks` has g by row, octave, rule and k, for one range of k after another. Each of the
    increasing times has its `octave`.
    """
    weights, phases = _weights(terms), t / periods[octave]
    borders = np.searchsorted(octave, np.arange(len(periods) + 1))
    own = [np.append(_BEFORE_ZERO, phases[a:b]) for a, b in itertools.pairwise(borders)]
    parts, mass, first = [np.zeros((), complex)] * len(own), np.zeros(()), 0
    for values in blocks:
        w = weights[..., first : first + values.shape[-1]]
        for k, phase in enumerate(own):
            parts[k] = parts[k] + _series(values[:, k, :, None] * w, phase, first)
        mass, first = mass + np.abs(values[:, :, 0]) @ w[0, 0], first + values.shape[-1]
    early = np.stack([part[:, :, 0, : len(_BEFORE_ZERO)] for part in parts], axis=1)
    sums = np.concatenate([part[..., len(_BEFORE_ZERO) :] for part in parts], axis=-1)
    growth = 2 / periods[octave] * np.exp(damping * _LINES * phases)

    by_rule = (sums[:, :, 0] * np.exp(_TURN * _OFFSETS * phases)).real * growth
    # What moving the cut-off would change. As a modulus it is never small by chance, and at a jump
    # it is half of the jump's height.
    truncation = (np.abs(sums[:, :, 1]) * growth).max(axis=1)
    before_zero = np.abs((early * np.exp(_TURN * _OFFSETS * _BEFORE_ZERO)).real).max(axis=(2, 3))
    acausal = before_zero[:, octave] * growth[0]
    rounding = 2e-16 * mass[:, octave] * growth[0]
    error = 2 * (np.abs(by_rule[:, 0] - by_rule[:, 1]) + acausal + rounding) + 1.2 * truncation
    return np.array([by_rule[:, 0], error, acausal]), truncation <= 100 * rounding + 10 * acausal


def bromwich(
    g: Callable[[Complexes], Complexes],
    t: Floats,
    frequency: Floats | float = 0,
    damping: float = DAMPING,
    doublings: int = MOST_DOUBLINGS,
) -> Sums:
    """f at increasing, positive times, at each of which it may oscillate as fast as `frequency`.

    g puts an axis of rows before those of s. It is called once for each N, unless its values
    would fill the memory. A time for which it is NaN on the line gets NaN.
    """
    periods, octave = np.unique(_PERIOD * 2 ** np.ceil(np.log2(t)), return_inverse=True)

    def more_values(first: int, last: int) -> Complexes:
        k = np.arange(first, last) + _OFFSETS
        return g((damping * _LINES + _TURN * k) / periods[:, None, None])

    values = more_values(0, _TERMS)
    found, history = np.full((3, len(values), len(t)), np.nan), []
    unfinished = np.arange(len(t))
    for doubling in itertools.count():
        with np.errstate(all="ignore"):
            values, before = _without_overflow(values), found[..., unfinished]
            terms, kept = _TERMS * 2**doubling, values.shape[-1]
            later = (_without_overflow(more_values(k, k + kept)) for k in range(kept, terms, kept))
            blocks = itertools.chain([values], later)
            sums, converged = _sums(blocks, terms, periods, octave, t[unfinished], damping)
            history.append(sums[0].copy())
            if len(history) >= 6:
                # At a kink or a jump itself the error is a series in powers of 1 / N. The band
                # stays as wide, since the sums cannot tell that time from one just beside it.
                limit, change = extrapolated(np.array(history))
                regular = (change < 1e-3 * sums[1]) & ~converged
                sums[0, regular] = limit[regular]
                converged |= regular & (change < 1e-7 * sums[1])
        lost = np.isnan(sums[0])
        found[..., unfinished] = np.where(lost, before, sums)
        too_few = (frequency > highest_frequency(t, doubling))[unfinished]
        left = too_few | ~(converged | lost).all(axis=0)
        if not left.any() or doubling == doublings:
            break
        unfinished, history = unfinished[left], [f[:, left] for f in history]
        needed, octave = np.unique(octave[left], return_inverse=True)
        values, periods = values[:, needed], periods[needed]
        if kept == terms and 2 * values.size <= _MOST_VALUES:
            values = np.concatenate([values, more_values(terms, 2 * terms)], axis=-1)
    return Sums(*found)

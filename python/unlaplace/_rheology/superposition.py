"""The shifts that put all isotherms on one smooth curve.

For isotherm k, ln y = S(log x + move_k) + ln gain_k, with a cubic spline S for each modulus. The
splines, the moves and the gains are fitted together by Gauss and Newton's method. The third
differences of a spline's coefficients are penalised, by a weight that the evidence chooses (Wood
and Fasiolo 2017). No spectrum ties the two moduli here, since real ones seldom quite agree, and
that would bend the shifts.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import interpolate, linalg, sparse

from unlaplace._rheology import scatter
from unlaplace._rheology.isotherms import Indices, Samples
from unlaplace._rheology.neighbours import GAIN_SPREAD, first_moves
from unlaplace._support.checks import Floats

_KNOTS = 0.25  # decades apart
_ROUNDS = 60
_LONGEST_STEP = 0.2  # decades
_STEP_SPREAD = 3.0  # decades between neighbours, about the first guess, a priori
_DISTRUSTED, _OUTLIER = 3.0, 5.0  # standard deviations
_CHANCE = 0.01  # trends that are less likely widen the intervals


class Superposition(NamedTuple):
    moves: Floats  # in decades; only their differences mean anything, as for the gains
    log_gains: Floats
    covariance: Floats  # of the moves, and then the logarithms of the gains
    curve: Floats  # by sample: the smooth curve, on its own isotherm's scale
    slope: Floats  # of its logarithm, per decade
    variance: Floats  # of its noise
    outliers: NDArray[np.bool_]
    trends: scatter.Trends


class _Splines:
    """One for each part, on a lattice of knots that holds these points."""

    def __init__(self, points: Floats, sets: int) -> None:
        first, last = np.floor(points.min() / _KNOTS), np.floor(points.max() / _KNOTS) + 1
        knots, own = _KNOTS * np.arange(first - 3, last + 4), points[: len(points) // sets]
        values = interpolate.BSpline.design_matrix(own, knots, 3).toarray()
        lower = interpolate.BSpline.design_matrix(own, knots[1:-1], 2)
        self.size, self.sets = values.shape[1], sets
        identity = np.eye(self.size)
        self.values = sparse.block_diag([sparse.csr_matrix(values)] * sets, "csr")
        slopes = sparse.csr_matrix(lower @ np.diff(identity, axis=0) / _KNOTS)
        self.slopes = sparse.block_diag([slopes] * sets, "csr")
        self.differences = np.diff(identity, 3, axis=0)

    def penalty(self, stiffness: Floats) -> Floats:
        """A slight one on the slope keeps a part that has no samples from being singular."""
        steps = np.diff(np.eye(self.size), axis=0)
        rough, slight = self.differences.T @ self.differences, 1e-6 * steps.T @ steps
        return linalg.block_diag(
            *(own * rough + slight + 1e-9 * np.eye(self.size) for own in stiffness)
        )

    def stiffness(self, coefficients: Floats, covariance: Floats, was: Floats) -> Floats:
        """Fellner and Schall's update."""
        found = []
        for p in range(self.sets):
            own = slice(p * self.size, (p + 1) * self.size)
            doubt = np.sum((self.differences @ covariance[own, own]) * self.differences)
            freedom = max(len(self.differences) - was[p] * doubt, 0.5)
            found.append(freedom / (np.sum((self.differences @ coefficients[own]) ** 2) + 1e-12))
        return np.clip(found, was / 10, np.minimum(10 * was, 1e8))


def _inverse(matrix: Floats) -> Floats:
    return linalg.cho_solve(linalg.cho_factor(matrix), np.eye(len(matrix)))


def _diagonal(left: Any, middle: Floats, right: Any) -> Floats:
    """Of left @ middle @ right.T, where the outer two are sparse."""
    return np.ravel(left.multiply(right @ middle).sum(axis=1))


def _prior(order: Indices, vertical: bool) -> Floats:
    """The precision of the moves and the gains. The first one's move is held, as the origin."""
    members = np.eye(len(order))
    steps = np.diff(members[order], axis=0) / _STEP_SPREAD
    moves = steps.T @ steps + 1e8 * np.outer(members[order[0]], members[order[0]])
    return linalg.block_diag(moves, members / GAIN_SPREAD**2) if vertical else moves


def superpose(samples: Samples, order: Indices, vertical: bool, kind: str) -> Superposition:
    """`order` sorts the members by temperature, and `kind` is that of the noise."""
    count, member, positive = samples.members, samples.member, samples.y > 0
    log_y = np.log(np.where(positive, samples.y, np.nan))
    log_y = np.nan_to_num(log_y - (level := np.nanmean(log_y)))
    prior, of_member = _prior(order, vertical), sparse.csr_matrix(np.eye(count)[member])
    start = np.r_[first_moves(samples, order, vertical), np.zeros(count * vertical)]
    shifts, stiffness = start.copy(), np.full(samples.sets, 1e2)
    variance, trust, used = np.full(len(log_y), 0.1**2), np.ones(len(log_y)), positive
    last_step, pace = np.zeros(len(start)), 1.0
    for turn in range(_ROUNDS):
        splines = _Splines(samples.log_x + shifts[member], samples.sets)
        gains = shifts[count:][member] if vertical else 0.0
        weight, basis = used * trust / variance, splines.values
        penalty = splines.penalty(stiffness)
        normal = (basis.T @ sparse.diags(weight) @ basis).toarray() + penalty
        doubt = _inverse(normal)
        coefficients = doubt @ (basis.T @ (weight * (log_y - gains)))
        smooth, slope = basis @ coefficients + gains, splines.slopes @ coefficients
        residual, curve = log_y - smooth, np.exp(np.clip(smooth, -80, 80) + level)

        jacobian = sparse.hstack(
            [basis, sparse.diags(slope) @ of_member, *[of_member] * vertical], "csr"
        )
        normal = (jacobian.T @ sparse.diags(weight) @ jacobian).toarray()
        covariance = _inverse(normal + linalg.block_diag(penalty, prior))
        own = slice(basis.shape[1], None)
        gradient = (jacobian.T @ (weight * residual))[own] - prior @ (shifts - start)
        # The splines are integrated out. At their best fit alone, isotherms would drift apart.
        gradient[:count] -= of_member.T @ (weight * _diagonal(splines.slopes, doubt, basis))
        step = covariance[own, own] @ gradient

        leverage = weight * _diagonal(jacobian, covariance, jacobian)
        squares = residual**2 / np.maximum(1 - leverage, 0.02)
        scores = np.sqrt(squares / variance)
        clipped = np.where(used, np.minimum(squares, _DISTRUSTED**2 * variance), np.nan)
        before = variance
        variance = np.sqrt(variance * scatter.variances(samples, curve, clipped, variance, kind))
        if turn > 3:
            trust = (_DISTRUSTED / np.maximum(scores, _DISTRUSTED)) ** 2
            # If all are so noisy, the quieter half must serve.
            used = positive & (variance <= max(scatter.FAINTEST**2, np.median(variance)))
        stiffness = splines.stiffness(coefficients, covariance, stiffness)

        step -= np.r_[np.full(count, step[order[0]]), np.zeros(count * vertical)]
        errors = np.sqrt(np.diag(covariance)[own])
        if (
            turn > 8
            and (np.abs(step) < 0.02 * errors).all()
            and np.allclose(variance, before, 0.02, 0)
        ):
            break
        pace = pace / 2 if step @ last_step < 0 else min(1.5 * pace, 1.0)
        longest = np.abs(np.diff(step[order])).max()
        shifts, last_step = shifts + step * pace * _LONGEST_STEP / max(longest, _LONGEST_STEP), step

    outliers = used & (scores > _OUTLIER)
    trends = scatter.trends(samples, residual, weight * ~outliers, len(shifts) - 1)
    whole = np.zeros((2 * count, 2 * count))
    widening = trends.excess if trends.chance < _CHANCE else 1
    whole[: len(shifts), : len(shifts)] = widening * covariance[own, own]
    log_gains = shifts[count:] if vertical else np.zeros(count)
    noise = variance * curve**2
    return Superposition(shifts[:count], log_gains, whole, curve, slope, noise, outliers, trends)

"""The shifts that put all isotherms on one smooth curve.

For isotherm k, ln y = S(log x + move_k) + ln gain_k, with a cubic spline S for each modulus. The
splines, the moves and the gains are fitted together by Gauss and Newton's method. The third
differences of a spline's coefficients are penalised, by a weight that the evidence chooses (Wood
and Fasiolo 2017). No spectrum ties the two moduli here, since real ones seldom quite agree, and
that would bend the shifts.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import interpolate, linalg, sparse

from unlaplace._rheology import scatter
from unlaplace._rheology.isotherms import Indices, Samples
from unlaplace._rheology.neighbours import GAIN_SPREAD, first_moves
from unlaplace._support.checks import Floats

_KNOTS = 0.25  # decades apart
_ROUNDS = 60
_SETTLED = 0.02  # of a standard deviation, and of a variance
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


def _inverse_root(matrix: Floats) -> Floats:
    """Times its transpose, it is the inverse."""
    return linalg.solve_triangular(linalg.cholesky(matrix), np.eye(len(matrix)))


def _precision(order: Indices, vertical: bool) -> Floats:
    """Of the moves and the gains, a priori. The first one's move is held, as the origin."""
    members = np.eye(len(order))
    steps = np.diff(members[order], axis=0) / _STEP_SPREAD
    moves = steps.T @ steps + 1e8 * np.outer(members[order[0]], members[order[0]])
    return linalg.block_diag(moves, members / GAIN_SPREAD**2) if vertical else moves


class _Round:
    """The splines that fit best under given shifts and weights, and the next step of the shifts."""

    def __init__(
        self,
        samples: Samples,
        log_y: Floats,
        weight: Floats,
        stiffness: Floats,
        shifts: Floats,
        prior: tuple[Floats, Floats],
    ) -> None:
        """The `prior` has the shifts' mean and their precision."""
        count, member = samples.members, samples.member
        splines = _Splines(samples.log_x + shifts[member], samples.sets)
        basis, penalty, weights = splines.values, splines.penalty(stiffness), sparse.diags(weight)
        gains = shifts[count:][member] if (vertical := len(shifts) > count) else 0.0
        root = _inverse_root((basis.T @ weights @ basis).toarray() + penalty)
        coefficients = root @ (root.T @ (basis.T @ (weight * (log_y - gains))))
        self.smooth = basis @ coefficients + gains
        self.slope, self.residual = splines.slopes @ coefficients, log_y - self.smooth

        of_member = sparse.csr_matrix(np.eye(count)[member])
        by_shift = sparse.hstack([sparse.diags(self.slope) @ of_member, *[of_member] * vertical])
        gradient = by_shift.T @ (weight * self.residual)
        # The splines are integrated out. At their best fit alone, isotherms would drift apart.
        pull = np.sum((splines.slopes @ root) * (basis @ root), axis=1)
        gradient[:count] -= of_member.T @ (weight * pull)

        jacobian = sparse.hstack([basis, by_shift], "csr")
        root = _inverse_root(
            (jacobian.T @ weights @ jacobian).toarray() + linalg.block_diag(penalty, prior[1])
        )
        whole, own = root @ root.T, slice(basis.shape[1], None)
        self.covariance, self.fitted = whole[own, own], jacobian @ root
        self.step = self.covariance @ (gradient - prior[1] @ (shifts - prior[0]))
        self.stiffness = splines.stiffness(coefficients, whole, stiffness)
        leverage = weight * np.sum(self.fitted**2, axis=1)
        self.squares = self.residual**2 / np.maximum(1 - leverage, 0.02)  # as if not fitted


def superpose(samples: Samples, order: Indices, vertical: bool, kind: str) -> Superposition:
    """`order` sorts the members by temperature, and `kind` is that of the noise."""
    count, positive = samples.members, samples.y > 0
    log_y = np.log(np.where(positive, samples.y, np.nan))
    log_y = np.nan_to_num(log_y - (level := np.nanmean(log_y)))
    shifts = np.r_[first_moves(samples, order, vertical), np.zeros(count * vertical)]
    prior, stiffness = (shifts, _precision(order, vertical)), np.full(samples.sets, 1e2)
    variance, trust, used = np.full(len(log_y), 0.1**2), np.ones(len(log_y)), positive
    last_step, pace = np.zeros(len(shifts)), 1.0
    for turn in range(_ROUNDS):
        weight, before = used * trust / variance, variance
        fit = _Round(samples, log_y, weight, stiffness, shifts, prior)
        curve, scores = (
            np.exp(np.clip(fit.smooth, -80, 80) + level),
            np.sqrt(fit.squares / variance),
        )
        squares = np.where(used, np.minimum(fit.squares, _DISTRUSTED**2 * variance), np.nan)
        variance = np.sqrt(variance * scatter.variances(samples, curve, squares, variance, kind))
        if turn > 3:
            trust = (_DISTRUSTED / np.maximum(scores, _DISTRUSTED)) ** 2
            # If all are so noisy, the quieter half must serve.
            used = positive & (variance <= max(scatter.FAINTEST**2, np.median(variance)))
        step, stiffness = fit.step, fit.stiffness
        step[:count] -= step[order[0]]
        settled = (step**2 < _SETTLED**2 * np.diag(fit.covariance)).all()
        if turn > 8 and settled and np.allclose(variance, before, _SETTLED, 0):
            break
        pace = pace / 2 if step @ last_step < 0 else min(1.5 * pace, 1.0)
        longest = max(np.abs(np.diff(step[order])).max(), _LONGEST_STEP)
        shifts, last_step = shifts + step * pace * _LONGEST_STEP / longest, step

    outliers = used & (scores > _OUTLIER)
    trends = scatter.trends(samples, fit.residual, weight * ~outliers, fit.fitted)
    unfitted = (0, 2 * count - len(shifts))
    covariance = np.pad(fit.covariance, unfitted) * (
        trends.excess if trends.chance < _CHANCE else 1
    )
    moves, log_gains = np.split(np.pad(shifts, unfitted), 2)
    noise = variance * curve**2
    return Superposition(moves, log_gains, covariance, curve, fit.slope, noise, outliers, trends)

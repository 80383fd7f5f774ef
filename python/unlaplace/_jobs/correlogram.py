"""One correlogram, from its channels to the distribution of g1."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from unlaplace._batch.job import Block, RowError
from unlaplace._jobs.distribution import DistributionJob, Drawn
from unlaplace._models import dls
from unlaplace._noise import correlator
from unlaplace._noise.components import FittedNoise, fit_components
from unlaplace._noise.stated import Noise
from unlaplace._results import Distribution
from unlaplace._support.checks import Floats

_CLOSE_FIT = np.array([1e-4])  # a beta that leaves only noise in the residual
_MOST_ROUNDS = 4


@dataclass(frozen=True)
class Solution:
    """Under one reading of the baseline. `added` is at the channels that were fitted."""

    result: Distribution
    drawn: Drawn
    reading: dls.Reading
    added: Floats
    score: float


class Correlogram:
    """`y` has a largest magnitude of 1, and NaN in the channels that are left out."""

    def __init__(
        self, lag: Floats, y: Floats, linear: DistributionJob, plain: DistributionJob
    ) -> None:
        self._linear, self._tau = linear, linear.tau
        self.used = np.isfinite(y)
        self._lag, self._y = lag[self.used], y[self.used]
        first = self._call(plain, self._y, Noise(kind="white"), _CLOSE_FIT)[0]
        # Weights from that fit's residual keep the noisy first channels from bending the next.
        squares = np.square(self._y - first.fit[0, self.used]) + 1e-14
        window = np.hanning(min(33, (len(squares) - 1) | 1))
        sigma = np.sqrt(np.convolve(squares, window, "same"))
        fit = self._call(
            plain, self._y, Noise(self._spread(sigma)[None], shape_only=True), _CLOSE_FIT
        )[0]
        self._outline = dls.Outline.of(self._lag, fit.amplitude[0] + 1e-300, fit.tau, fit.offset[0])

    def _spread(self, values: Floats) -> Floats:
        full = np.full(len(self.used), np.nan)
        full[self.used] = values
        return full

    def _call(
        self,
        job: DistributionJob,
        values: Floats,
        noise: Noise,
        beta: Floats | None = None,
        left_out: Any = False,
    ) -> tuple[Distribution, Drawn]:
        masked = ~self.used
        masked[self.used] |= left_out
        solved, drawn = job.solve_and_draw(
            Block(self._spread(values)[None], masked[None], noise, 1), beta
        )
        if solved.failures:
            raise RowError(*solved.failures[0])
        return solved.result, drawn

    def noise(
        self, kind: str, stated: Floats | None, duration: float | None, unit: float
    ) -> FittedNoise:
        """`stated` is a covariance between all channels, and `unit` that of `y`."""
        lag, outline = self._lag, self._outline
        intercept = max(float(outline.fast[0]), 1e-6)
        theory = (
            correlator.finite_duration(lag, outline.rate, unit * intercept) / unit**2
            if 1e-6 < unit < 1e6
            else np.zeros((len(lag),) * 2)
        )
        known = 0 * theory if stated is None else stated[np.ix_(self.used, self.used)]
        if duration and kind == "auto":
            known = known + theory / duration
        if stated is not None:
            shapes = []
        elif kind == "auto":
            shapes = correlator.fitted_parts(lag, outline.fast, outline.rate) + [theory] * (
                duration is None
            )
        else:
            power = {"white": 0, "poisson": 1, "relative": 2}[kind]
            shapes = [np.abs(outline.whole) ** k for k in {0, power}]
        times = np.geomspace(
            self._tau[0] / 2, self._tau[-1], 2 + int(2.5 * np.log(self._tau[-1] / self._tau[0]))
        )
        # Slow decays are no larger than in the outline, or they would hide the noise there.
        slow = abs(outline.slow[0]) + 1e-3 * intercept
        sizes = np.where(times * outline.rate < 10, 0.1 * intercept, slow)
        signals = np.c_[sizes * np.exp(-lag[:, None] / times), np.ones(len(lag))]
        return fit_components(self._y - outline.whole, signals, known, shapes)

    def solutions(self, noise: FittedNoise, stated: bool, offset: bool) -> list[Solution]:
        """One for each reading of the baseline, the likeliest first."""
        sigma = np.sqrt(np.diag(noise.covariance))
        found, refusals = [], []
        for reading in dls.readings(self._lag, self._outline, sigma, offset):
            try:
                found.append(self._solve(reading, noise, stated))
            except RowError as error:  # a wrong reading may leave no decay to fit
                refusals.append(error)
        if not found:
            raise refusals[0]
        return sorted(found, key=lambda solution: -solution.score)

    def _solve(self, reading: dls.Reading, noise: FittedNoise, stated: bool) -> Solution:
        kept, sigma = ~noise.outliers, np.sqrt(np.diag(noise.covariance))
        total = noise.covariance + reading.doubt @ reading.doubt.T
        total += 1e-13 * np.diag(np.diag(total))
        field, added, full = reading.field, reading.added, np.eye(len(self.used))
        for _ in range(_MOST_ROUNDS):
            values, slope = dls.linearise(self._y - reading.added, field, sigma)
            full[np.ix_(self.used, self.used)] = total / np.outer(slope, slope)
            own = Noise(covariance=full, shape_only=not stated)
            result, drawn = self._call(self._linear, values, own, left_out=noise.outliers)
            before, field = field, result.fit[0, self.used]
            pull = np.linalg.solve(
                total[np.ix_(kept, kept)], (self._y - reading.added - field**2)[kept]
            )
            added = reading.added + reading.doubt @ (reading.doubt[kept].T @ pull)
            if (np.square(field - before) < 0.3 * sigma).all():  # all that the linear form left out
                break
        score = drawn.log_evidence - np.log(slope[kept]).sum() + reading.log_prior
        if result.method == "logtime":  # which has no evidence, but does have a fit to judge by
            score = reading.log_prior - 0.5 * (
                pull @ (self._y - reading.added - field**2)[kept] + np.linalg.slogdet(total)[1]
            )
        return Solution(replace(result, kernel="dls"), drawn, reading, added, score)

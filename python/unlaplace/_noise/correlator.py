"""The noise of a correlator.

Most of it comes from the finite duration, and is so smooth along the lag axis that it looks like
signal. No residual shows that part, so it has to come from theory.
"""

import numpy as np

from unlaplace._support.checks import Floats

_DRIFT_LENGTH = 1.0  # in ln(lag): how far the slow changes of a sample or a laser reach


def channel_widths(lag: Floats) -> Floats:
    distinct, which = np.unique(lag, return_inverse=True)
    return np.gradient(distinct)[which]


def finite_duration(lag: Floats, rate: float, intercept: float) -> Floats:
    """The covariance of g2 - 1 times the duration, for a Gaussian field with g1 = exp(-rate lag).

    It follows from Isserlis' theorem. How a wide channel averages it down is a rough guess.
    """
    early, late = rate * np.minimum.outer(lag, lag), rate * np.maximum.outer(lag, lag)
    gap, both = late - early, late + early

    def decay(x: Floats) -> Floats:
        return np.exp(-np.minimum(2 * x, 200))

    second = (gap + 0.5) * decay(gap) + (both + 0.5) * decay(both)
    third = 4 * (1 + gap) * decay(late) - (2 * both + 3) * decay(both)
    averaged = (1 + (rate * channel_widths(lag) / 1.2) ** 2) ** -0.25
    return intercept**2 * (second + min(intercept, 1) * third) * np.outer(averaged, averaged) / rate


def fitted_parts(lag: Floats, signal: Floats, rate: float) -> list[Floats]:
    """The shapes of the noise whose sizes the data must tell: variances, or full matrices."""
    log_lag = np.log(lag + lag[lag > 0][0] / 2)
    late = np.minimum(rate * lag / 3, 1)
    drift = np.exp(-np.abs(np.subtract.outer(log_lag, log_lag)) / _DRIFT_LENGTH)
    return [
        np.ones(len(lag)),
        (1 + np.abs(signal)) / channel_widths(lag),  # photon counting
        np.exp(-3 * (log_lag - log_lag[0])),  # the detector's afterpulses and dead time
        drift * np.outer(late, late),
    ]

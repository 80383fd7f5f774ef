"""The mean decay time and the polydispersity index of ISO 22412, for a distribution."""

import numpy as np

from unlaplace._support.checks import Floats

DUST_RATIO = 30.0  # a part this much slower than the median decay is dust
_LOWEST_FITTED = 0.45  # of g1, so a fifth of g2 - 1; further down, higher cumulants would matter


def median_time(amplitude: Floats, tau: Floats) -> float:
    return float(tau[np.argmax(np.cumsum(amplitude) >= amplitude.sum() / 2)])


def cumulants(amplitudes: Floats, tau: Floats, estimate: Floats) -> tuple[Floats, Floats]:
    """For each row, from a parabola through ln g1. `estimate` tells dust and the range to fit.

    The standard asks for this fit, and not for the moments, which a faint fast tail would rule.
    """
    middle = median_time(estimate, tau)
    kept = tau <= DUST_RATIO * middle
    trial = middle * np.geomspace(1e-3, 10, 200)
    level = np.exp(-trial[:, None] / tau[kept]) @ estimate[kept] / estimate[kept].sum()
    last = np.interp(-_LOWEST_FITTED, -level, trial)
    x = np.linspace(0.02, 1, 50)
    with np.errstate(divide="ignore", invalid="ignore"):
        logs = np.log(amplitudes[:, kept] @ np.exp(-np.outer(last / tau[kept], x)))
        _, slope, bend = np.linalg.pinv(np.vander(x, 3, increasing=True)) @ logs.T
        return -last / slope, 2 * bend / slope**2

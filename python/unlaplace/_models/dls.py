"""Light scattering, where the signal is the square of a sum of decays: g2 - 1 = g1^2."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from unlaplace._support.checks import Floats

_ROUNDS = 3


@dataclass(frozen=True)
class Linearised:
    """One signal as a linear problem in g1, and what is needed to get back to g2 - 1."""

    values: Floats
    sigma: Floats
    slope: Floats
    baseline: float


def _running_mean(values: Floats, width: int) -> Floats:
    window = np.hanning(2 * width + 3)[1:-1]
    padded = np.pad(values, width, mode="reflect")
    return np.convolve(padded, window / window.sum(), "valid")


def _noise_profile(residual: Floats) -> Floats:
    """A correlator's noise changes along the lag axis, so take it from the residual nearby."""
    squares = np.square(residual)
    local = _running_mean(
        np.minimum(squares, np.quantile(squares, 0.98)), max(len(residual) // 10, 8)
    )
    return np.sqrt(local + 0.05 * np.median(local) + 1e-24)


def linearise(
    y: Floats, stated: Floats | None, offset: bool, smooth: Callable[[Linearised], Floats]
) -> Linearised:
    """Gauss-Newton: near a fit m, g1 has the data (y + m^2) / 2m with the noise sigma / 2m.

    A plain square root would turn the noise of the tail into a slow component.
    """
    baseline = float(np.median(y[-max(len(y) // 10, 3) :])) if offset else 0.0
    sigma = (
        _noise_profile(np.gradient(np.gradient(y))) if stated is None else np.maximum(stated, 1e-12)
    )
    fit = np.sqrt(np.maximum(y - baseline, 0))
    fit *= np.minimum.accumulate(_running_mean(fit, 2) > 0.15 * fit.max()) | (np.arange(len(y)) < 4)
    scatter = sigma * np.median(np.abs(np.diff(y)) / sigma[1:])
    for rounds_left in range(_ROUNDS, -1, -1):
        # Below the floor, the square is lost in the noise and says only that g1 is small.
        slope = 2 * np.maximum(fit, 0.5 * np.sqrt(np.maximum(scatter, 1e-12)))
        linear = Linearised(fit + (y - baseline - fit**2) / slope, sigma / slope, slope, baseline)
        if rounds_left == 0:
            break
        fit = smooth(linear)
        if offset:
            baseline = float(np.average(y - fit**2, weights=sigma**-2))
        residual = y - baseline - fit**2
        if stated is None:
            sigma = _noise_profile(residual)
        scatter = sigma * np.sqrt(np.mean(np.square(residual / sigma)))
    return linear

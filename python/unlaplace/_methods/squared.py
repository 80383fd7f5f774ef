"""Light scattering, where the signal is the square of a sum of decays: g2 - 1 = g1^2."""

from dataclasses import dataclass, replace

import numpy as np

from unlaplace._checks import Floats
from unlaplace._methods.bins import Bins, Layout
from unlaplace._methods.rows import Rows
from unlaplace._rounding import COARSE, to_bits

_ROUNDS = 3
_CLOSE_FIT = 1e-5  # a beta that leaves only noise in the residual


@dataclass(frozen=True)
class Linearised:
    """One row as a linear problem in g1, and what is needed to get back to g2 - 1."""

    row: Rows
    baseline: float
    noise_shape: Floats  # the noise of g2 - 1 at each sample, over the linear problem's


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


def linearise(layout: Layout, row: Rows) -> Linearised:
    """Gauss-Newton: near a fit m, g1 has the data (y + m^2) / 2m with the noise sigma / 2m.

    A plain square root would turn the noise of the tail into a slow component.
    """
    y, first = row.values[0], len(layout.x) - row.values.shape[1]
    plain = replace(layout, offset=False)
    baseline = float(np.median(y[-max(len(y) // 10, 3) :])) if layout.offset else 0.0
    sigma = 1 / row.roots
    if row.noise is None:
        sigma = _noise_profile(np.gradient(np.gradient(y)))
    fit = np.sqrt(np.maximum(y - baseline, 0))
    fit *= np.minimum.accumulate(_running_mean(fit, 2) > 0.15 * fit.max()) | (np.arange(len(y)) < 4)
    scatter = sigma * np.median(np.abs(np.diff(y)) / sigma[1:])
    for rounds_left in range(_ROUNDS, -1, -1):
        # Below the floor, the square is lost in the noise and says only that g1 is small.
        slope = 2 * np.maximum(fit, 0.5 * np.sqrt(np.maximum(scatter, 1e-12)))
        roots = slope / sigma
        scale = np.sqrt(np.mean(np.square(roots)))
        linear = replace(
            row,
            values=(fit + (y - baseline - fit**2) / slope)[None],
            roots=to_bits(roots / scale, COARSE),
            noise=None if row.noise is None else row.noise / scale,
            imaginary=None,
        )
        if rounds_left == 0:
            break
        fit = Bins(plain, linear.roots).logtime(linear, _CLOSE_FIT)["fit"][0, first:]
        if layout.offset:
            baseline = float(np.average(y - fit**2, weights=sigma**-2))
        residual = y - baseline - fit**2
        if row.noise is None:
            sigma = _noise_profile(residual)
        scatter = sigma * np.sqrt(np.mean(np.square(residual / sigma)))
    return Linearised(linear, baseline, sigma * scale)

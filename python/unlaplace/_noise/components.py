"""Fits a covariance that is a sum of known shapes, whatever the signal (restricted likelihood)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import solve_triangular

from unlaplace._support.checks import Floats

_ROUNDS = 40
_OUTLIER = 5.0  # standard deviations
_LEAST_VARIANCE = 1e-12  # of a signal of size 1


@dataclass(frozen=True)
class FittedNoise:
    covariance: Floats
    outliers: NDArray[np.bool_]


def _precision(covariance: Floats, signals: Floats) -> Floats:
    """The inverse of covariance + signals signals', without forming that ill-conditioned sum."""
    whitener = solve_triangular(np.linalg.cholesky(covariance), np.eye(len(covariance)), lower=True)
    stacked = np.vstack([whitener @ signals, np.eye(signals.shape[1])])
    absorbed = np.linalg.qr(stacked)[0][: len(covariance)].T @ whitener
    return whitener.T @ whitener - absorbed.T @ absorbed


def fit_components(
    residual: Floats, signals: Floats, known: Floats, shapes: list[Floats]
) -> FittedNoise:
    """`residual` is noise plus a sum of the columns of `signals`, with standard normal weights.

    The noise has the covariance `known`, plus some multiple of each shape. A vector is a diagonal.
    """
    parts = np.array([np.diag(shape) if shape.ndim == 1 else shape for shape in shapes]).reshape(
        -1, *known.shape
    )
    diagonals = np.einsum("kii->ki", parts)
    # Each part starts out large enough for all the noise, where it is largest.
    sizes = np.mean(np.square(residual)) / diagonals.max(axis=1, initial=1e-300)
    outliers = np.zeros(len(residual), bool)
    for _ in range(_ROUNDS):
        covariance = known + np.tensordot(sizes, parts, 1)
        covariance += np.diag(_LEAST_VARIANCE + 1e-10 * np.diag(covariance))
        precision = _precision(covariance + np.diag(outliers * 1.0), signals)
        pull = precision @ residual
        # A part grows if the residual has more of its shape than expected.
        expected = np.maximum(np.einsum("kij,ij->k", parts, precision), 1e-300)
        steps = np.clip(parts @ pull @ pull / expected, 0.02, 50)
        change = np.abs(np.log(steps)) * np.sqrt(sizes * expected)
        sizes *= steps
        if change.max(initial=0) < 0.1:
            scores = np.abs(pull) / np.sqrt(np.maximum(np.diag(precision), 1e-300))
            if not shapes or scores.max() < _OUTLIER or outliers.sum() >= len(residual) // 10:
                break
            outliers[scores.argmax()] = True
    return FittedNoise(covariance, outliers)

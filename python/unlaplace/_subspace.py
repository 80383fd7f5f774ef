"""The few dozen directions in which a Laplace transform can show, and the noise outside them."""

import functools

import numpy as np

from unlaplace._checks import Floats
from unlaplace._condense import Condensed

_SMALLEST_SINGULAR_VALUE = 1e-13


def log_grid(low: float, high: float, step: float) -> Floats:
    """From `low` to at least `high`, in exact steps of the logarithm."""
    return low * np.exp(step * np.arange(np.ceil(np.log(high / low) / step) + 1))


class Subspace:
    """Orthonormal coordinates for samples at sorted x >= 0, weighted by `roots**2`.

    With `offset`, the constant is taken out, so that coordinates ignore any offset.
    """

    def __init__(self, x: Floats, roots: Floats, *, offset: bool = False) -> None:
        self.condensed = condensed = Condensed(x, roots)
        self.samples = len(x) - offset
        self.lowest = float(x[x > 0][0])
        rates = np.r_[0, log_grid(0.01 / x[-1], 40 / self.lowest, 0.15)]
        columns = np.exp(-np.outer(condensed.nodes - x[0], rates)) * condensed.roots[:, None]
        self._constant = condensed.roots / np.linalg.norm(condensed.roots) * offset
        vectors, singular, _ = np.linalg.svd(self._centre(columns.T).T, full_matrices=False)
        rank = np.count_nonzero(singular > _SMALLEST_SINGULAR_VALUE * np.linalg.norm(columns))
        self._vectors = self._centre(vectors[:, :rank].T).T
        self.strength: Floats = singular[:rank] / singular[0]
        self.basis: Floats = self._vectors.T * condensed.roots
        """Takes a transform's values at the nodes to coordinates."""

    def _centre(self, rows: Floats) -> Floats:
        return rows - np.outer(rows @ self._constant, self._constant)

    def compress(self, rows: Floats) -> tuple[Floats, Floats]:
        """Coordinates of each row of samples, and the squared residual that they leave out."""
        data, leftover = self.condensed.project(rows)
        data = self._centre(data)
        coordinates = data @ self._vectors
        return coordinates, leftover + np.square(data - coordinates @ self._vectors.T).sum(axis=1)

    @functools.cached_property
    def _variances(self) -> Floats:
        """Variance of each coordinate over that of the noise, for many sizes and smoothnesses."""
        sizes = np.logspace(-2, 32, 52)[:, None]
        return np.vstack([1 + sizes * self.strength**power for power in (2, 2.6, 3.4)])

    def estimate_noise(self, coordinates: Floats, leftover: Floats) -> Floats:
        """The noise of a unit-weight sample, by marginal likelihood.

        A signal's coordinates fall with their strength and the noise's do not, so this needs no
        fit, and no stretch of the samples that is flat.
        """
        squares = np.square(coordinates) @ (1 / self._variances).T + leftover[:, None]
        log_variance = np.log(np.maximum(squares / self.samples, 1e-200))
        # Where few samples leave it open, the prior prefers the most noise that they allow.
        score = -0.5 * ((self.samples - 1) * log_variance + np.log(self._variances).sum(axis=1))
        weight = np.exp(score - score.max(axis=1, keepdims=True))
        return np.exp(0.5 * (weight * log_variance).sum(axis=1) / weight.sum(axis=1))

"""The arguments `noise` and `covariance`, checked against the signal's shape."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from unlaplace._support import checks as check
from unlaplace._support.machine import require_memory

KINDS = ("white", "poisson", "relative")


@dataclass(frozen=True)
class Noise:
    """`sigma` has as many axes as the signal, and a last axis of 1 unless it is by sample."""

    sigma: Any = None  # None if it is to be estimated
    covariance: Any = None
    kind: str = "auto"

    @property
    def by_sample(self) -> bool:
        return self.sigma is not None and self.sigma.shape[-1] > 1

    def for_both_parts(self, samples: int) -> Self:
        """For the real parts of the samples and then the imaginary ones, unless it has both."""
        if self.covariance is not None:
            return replace(self, covariance=np.kron(np.eye(2), self.covariance))
        if self.by_sample and self.sigma.shape[-1] == samples:
            return replace(self, sigma=np.tile(self.sigma, 2))
        return self

    def of_rows(self, index: tuple[Any, ...], leading: tuple[int, ...]) -> Self:
        """For these rows of a batch: one row of sigma for all, or one for each."""
        if self.sigma is None:
            return self
        if self.sigma.size == self.sigma.shape[-1]:
            return replace(self, sigma=self.sigma.reshape(1, -1))
        return replace(
            self, sigma=np.broadcast_to(self.sigma, (*leading, self.sigma.shape[-1]))[index]
        )


def _checked_covariance(covariance: Any, samples: int) -> Any:
    require_memory(30 * samples**2, f"a covariance of {samples:,} samples")
    matrix = check.real_array(covariance, "covariance")
    if matrix.shape != (samples, samples):
        raise ValueError(
            f"lengths differ: covariance must have shape {(samples, samples)}, not {matrix.shape}"
        )
    variance = np.abs(np.diag(matrix))
    sigma = np.sqrt(variance + 1e-10 * variance.max())
    if (np.abs(matrix - matrix.T) > 1e-6 * np.outer(sigma, sigma)).any():
        raise ValueError("covariance must be symmetric")
    try:  # it may be singular, and rounding may have made it slightly indefinite
        np.linalg.cholesky(matrix + np.diag(1e-5 * sigma**2))
    except np.linalg.LinAlgError:
        raise ValueError("covariance must be positive definite or semidefinite") from None
    return matrix


def stated_noise(noise: Any, covariance: Any, shape: tuple[int, ...]) -> Noise:
    """A fault in what all rows share is an error here. One in a row's own noise fails that row."""
    if covariance is not None:
        if noise is not None:
            raise ValueError("give noise or covariance, not both")
        return Noise(covariance=_checked_covariance(covariance, shape[-1]))
    if noise is None:
        return Noise()
    if isinstance(noise, str) and noise.isalpha():
        return Noise(kind=check.choice(noise, "noise", KINDS))
    lazy = hasattr(noise, "dask")
    sigma = noise if lazy else check.numeric(noise, "noise")
    if sigma.dtype.kind == "c":
        raise ValueError("noise must be real, not complex")
    if sigma.shape == shape[:-1] != shape[-1:] and sigma.ndim:
        sigma = sigma[..., None]
    if sigma.ndim > len(shape) or any(
        a not in (1, b) for a, b in zip(sigma.shape[::-1], shape[::-1], strict=False)
    ):
        raise ValueError(
            f"lengths differ: noise must be one number or one for each sample or row, but has "
            f"shape {sigma.shape} for a signal of shape {shape}"
        )
    if sigma.ndim <= 1 and not lazy:
        check.deviations(
            check.real_array(noise.compressed() if np.ma.isMaskedArray(noise) else sigma, "noise")
        )
    return Noise(sigma[(None,) * (len(shape) - sigma.ndim)])

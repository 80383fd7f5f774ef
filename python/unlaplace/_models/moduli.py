"""Dynamic moduli: G' + iG'' is a sum of Maxwell modes, i omega tau / (1 + i omega tau)."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, special

from unlaplace._support.checks import Floats
from unlaplace._support.native import core


def default_tau(omega: Floats) -> Floats:
    """Slower modes show clearly in the storage modulus, but faster ones only as a viscosity."""
    return core.log_bins(0.5 / omega.max(), 30 / omega.min())


def components(omega: Floats, tau: Floats) -> NDArray[np.complex128]:
    product = np.clip(np.outer(omega, tau), 1e-100, 1e100)
    return (product + 1j) * (product / (1 + product**2))


def disagreement(omega: Floats, moduli: NDArray[Any]) -> str | None:
    """A warning if each modulus has a spectrum, but the two have none in common."""
    tau = np.exp(np.arange(np.log(0.01 / omega.max()), np.log(100 / omega.min()), 0.5))
    modes = np.c_[components(omega, tau), np.ones(len(omega))]
    floor = 1e-9 * np.abs(moduli).max()
    parts = [
        (part(modes) / size[:, None], part(moduli) / size)
        for part in (np.real, np.imag)
        for size in [np.abs(part(moduli)) + 1e-3 * np.abs(moduli) + floor]
    ]

    def fit(matrix: Floats, y: Floats) -> tuple[Floats, int]:
        matrix = matrix / (np.linalg.norm(matrix, axis=0) + 1e-300)
        sizes = optimize.nnls(matrix, y, maxiter=30 * matrix.shape[1])[0]
        return y - matrix @ sizes, int(np.count_nonzero(sizes))

    (storage, some), (loss, more) = (fit(*part) for part in parts)
    both, _ = fit(*map(np.concatenate, zip(*parts, strict=True)))
    apart, free = float(storage @ storage + loss @ loss) + 1e-12, max(len(both) - some - more, 1)
    ratio = (both @ both - apart) / max(some, more, 1) / (apart / free)
    if (
        both @ both < max(2 * apart, 1e-5 * len(both))
        or special.fdtrc(max(some, more, 1), free, ratio) > 1e-4
    ):
        return None
    misses = [np.sqrt(np.mean(part**2)) for part in (*np.split(both, 2), storage, loss)]
    return (
        "misfit: no spectrum fits both moduli. The best misses the storage modulus by {:.1%} and "
        "the loss modulus by {:.1%}, though each alone can be fitted to {:.1%} and {:.1%}"
    ).format(*misses)

"""What unlaplace is compared with. Each takes the true noise."""

import contextlib
import io
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.optimize import brentq


def tikhonov(s: Any, g: Any, t: Any, sigma: float, shift: float) -> Any:
    """Minimum-norm Tikhonov in L2, with the discrepancy principle.

    Where the realised noise is above the bound, it stops at the residual's plateau rather than
    blow up. That makes it a stronger baseline than the plain rule.
    """
    end = max(3 * t[-1], 25 / (s - shift)[s > shift].min())
    points = np.geomspace(1e-9, end, 1000)
    weights = points * np.log(points[1] / points[0])
    u, singular, vt = np.linalg.svd(
        np.exp(-np.outer(s - shift, points)) * np.sqrt(weights), full_matrices=False
    )
    coefficients = u.T @ g

    def residual(log_alpha: float) -> float:
        return float(np.linalg.norm(coefficients / (1 + singular**2 / np.exp(log_alpha))))

    lowest = 2 * np.log(sigma / np.linalg.norm(g))
    bound = max(1.01 * sigma * np.sqrt(len(s)), np.sqrt(1 + 2 / len(s)) * residual(lowest))
    alpha = np.exp(brentq(lambda x: residual(x) - bound, lowest, 20))
    at_points = vt.T @ (singular * coefficients / (singular**2 + alpha)) / np.sqrt(weights)
    return np.exp(shift * t) * np.interp(t, points, at_points)


@contextlib.contextmanager
def quiet() -> Iterator[None]:
    with (
        warnings.catch_warnings(record=True),
        contextlib.redirect_stdout(io.StringIO()),
        contextlib.redirect_stderr(io.StringIO()),
    ):
        yield


def deerlab(time: Any, signal: Any, tau: Any, sigma: float) -> Any:
    """Its non-parametric fit with its defaults: non-negative, second differences, AIC."""
    with quiet():
        from deerlab import snlls

        return snlls(
            signal, np.exp(-time[:, None] / tau), lbl=np.zeros(len(tau)), noiselvl=sigma, uq=False
        ).lin


def iltpy(time: Any, signal: Any, tau: Any, sigma: float) -> Any:
    """Its README's workflow, with the data scaled to unit noise."""
    with quiet():
        import iltpy as ilt

        problem = ilt.iltload(data=signal / sigma, t=time)
        problem.init(tau=tau, kernel=ilt.Exponential())
        problem.invert()
        return sigma * np.ravel(problem.g)


def iltpy_signed(s: Any, g: Any, t: Any, sigma: float, shift: float) -> Any:
    """The same on a grid of tau = 1/t, with amplitudes turned into a density."""
    times = np.geomspace(0.02, 3 * t[-1], 100)
    amplitudes = iltpy(s - shift, g, 1 / times[::-1], sigma)[::-1]
    return np.exp(shift * t) * np.interp(
        t, times, amplitudes / (times * np.log(times[1] / times[0]))
    )

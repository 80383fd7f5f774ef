"""From samples of a Laplace transform to the function."""

from __future__ import annotations

from numpy.typing import ArrayLike

from unlaplace._api.plan import Plan
from unlaplace._models.mollifier import MollifierLike
from unlaplace._results import Inversion
from unlaplace.rules import Rule


def invert(
    s: ArrayLike,
    g: ArrayLike,
    t: ArrayLike | None = None,
    *,
    method: str = "auto",
    noise: ArrayLike | str | None = None,
    covariance: ArrayLike | None = None,
    beta: float | None = None,
    nonneg: bool = False,
    shift: float | None = None,
    rule: str | Rule | None = None,
    mollifier: MollifierLike = None,
    workers: int | None = None,
    progress: bool = False,
) -> Inversion:
    """Recover f from noisy samples of g(s) = integral of f(t) exp(-st) dt over t > 0.

    Parameters
    ----------
    s : array
        Real sample points, in any order, with or without repeats.
    g : array
        The samples, on its last axis. Other axes make a batch. Masked samples are left out.
    t : array, optional
        Where to evaluate f. By default, the range that the samples can resolve.
    method : {"auto", "logtime", "harmonic"}
        "auto" weighs many priors and gives a band; with `beta`, `rule` or `mollifier` it means
        "logtime". The other two are the paper's. "harmonic" needs evenly spaced s.
    noise : float, array or {"white", "poisson", "relative"}, optional
        The standard deviation of one sample: a number, or one for each sample or row. Or the
        kind of noise, whose size is then estimated. By default "auto" chooses among those kinds,
        correlated noise, unsteady first echoes and outliers, and other methods take it to be white.
        If it and `g` have labels, from pandas or xarray, it is aligned by those.
    covariance : array, optional
        Instead of `noise`: its covariance between any two samples, shared by all rows.
    beta : float, optional
        The mollifier's width: in ln t for "logtime", and on the paper's grid, where s spans 7,
        for "harmonic". By default `rule` chooses it.
    nonneg : bool
        Whether f is known not to be negative.
    shift : float, optional
        f may grow like exp(shift * t). At most the smallest s.
    rule : str or callable, optional
        One of `unlaplace.rules`. The default is "morozov".
    mollifier : {"cauchy", "gauss"}, float or callable, optional
        The kernel with the symbol exp(-|xi|^s / s), by name or by its order s. The default is
        "cauchy", of order 1. Or any real symbol that is 1 at zero, as a function of the array
        beta xi >= 0; for "harmonic", of beta xi and beta eta.
    workers : int, optional
        Threads. As in `scipy.fft`, -1 is all cores, which is also the default.
    progress : bool
        Whether to show a bar on standard error while a batch is solved.
    """
    if callable(s) or callable(g):
        raise ValueError(
            "invert takes samples; for a function, use unlaplace.invert_function(g, t)"
        )
    plan = Plan.for_invert(
        s, t, method=method, beta=beta, nonneg=nonneg, shift=shift, rule=rule, mollifier=mollifier
    )
    return plan.solve(g, noise=noise, covariance=covariance, workers=workers, progress=progress)

"""How the samples scatter about the master curve. Residuals and variances are those of ln y."""

from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from unlaplace._rheology.isotherms import Samples
from unlaplace._support.checks import Floats

_QUIETEST = 3e-4  # of the signal; a spline follows it no better
_MOST_TERMS = 8  # of a trend
FAINTEST = 0.3  # a sample whose noise is a larger share of it has no useful logarithm


def _terms(samples: Samples, curve: Floats, kind: str) -> Floats:
    """A column for each way in which the variance may go with the `curve`."""
    if samples.variance is not None:
        return (samples.variance / curve**2)[:, None]
    relative = [(samples.part == p) * 1.0 for p in range(samples.sets)]
    whole = np.tile(np.linalg.norm(curve.reshape(samples.sets, -1), axis=0), samples.sets)
    tops = np.array([whole[samples.member == k].max() for k in range(samples.members)])
    absolute = [(tops.min() / curve) ** 2, (tops[samples.member] / curve) ** 2]
    phase = [(whole / curve) ** 2] * (samples.sets > 1)
    chosen = {"relative": relative, "white": absolute[:1]}.get(kind, relative + absolute + phase)
    return np.transpose(chosen) / samples.count[:, None]


def variances(samples: Samples, curve: Floats, squares: Floats, was: Floats, kind: str) -> Floats:
    """A step of Fisher's scoring from what it `was`. `squares` is NaN where a sample is unused."""
    terms, used = _terms(samples, curve, kind), np.isfinite(squares)
    columns = terms[used] / was[used, None]
    norms = np.linalg.norm(columns, axis=0) + 1e-300
    sizes = optimize.nnls(columns / norms, squares[used] / was[used], maxiter=500)[0] / norms
    if samples.variance is not None:  # what is stated stands, unless the scatter is clearly larger
        sizes[sizes < 1 + 3 * np.sqrt(2 / used.sum())] = 1
    return terms @ sizes + _QUIETEST**2


class Trends(NamedTuple):
    """What a polynomial through each isotherm's residuals takes out of them."""

    chance: float  # that noise alone gives as much
    excess: float  # the polynomials' mean square, over what noise of the fitted size gives
    sizes: Floats  # by member: the root mean square of its larger one


def trends(samples: Samples, residual: Floats, weight: Floats, fitted: Floats) -> Trends:
    """By the F test. The fit's hat matrix is `fitted` times its transpose, when it is whitened."""
    squares, dof, sizes = np.zeros(2), np.zeros(2), np.zeros(samples.members)
    for (k, _), own in samples.series(weight > 0).items():
        root, x = np.sqrt(weight[own]), samples.log_x[own]
        if (terms := min(len(np.unique(x)) // 3, _MOST_TERMS)) == 0:
            continue
        basis = np.linalg.qr(root[:, None] * np.vander(x - x.mean(), terms))[0]
        white, hat = root * residual[own], root[:, None] * fitted[own]
        gained, spent = np.sum((white @ basis) ** 2), np.sum((basis.T @ hat) ** 2)
        squares += gained, white @ white - gained
        dof += terms - spent, len(own) - terms - (np.sum(hat**2) - spent)
        sizes[k] = max(sizes[k], np.sqrt(gained / (root @ root)))
    if dof.min() < 1 or not squares[1] > 0:
        return Trends(1.0, 1.0, sizes)
    smooth, rest = squares / dof
    return Trends(float(special.fdtrc(*dof, smooth / rest)), max(float(smooth), 1.0), sizes)

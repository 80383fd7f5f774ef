"""How the samples scatter about the master curve. Residuals and variances are those of ln y."""

from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from unlaplace._rheology.isotherms import Samples
from unlaplace._support.checks import Floats

_QUIETEST = 3e-4  # of the signal; a spline follows it no better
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
    """What a straight line in each isotherm's residuals takes out of them."""

    chance: float  # that noise alone gives as much
    excess: float  # the lines' mean square, over that of the rest
    sizes: Floats  # by member: the root mean square of its larger line


def trends(samples: Samples, residual: Floats, weight: Floats, shifts: int) -> Trends:
    """By the F test. So many `shifts` have been fitted already."""
    gained, rest, lines, dof, sizes = 0.0, 0.0, -shifts, 0, np.zeros(samples.members)
    for (k, _), own in samples.series(weight > 0).items():
        if len(own) < 3:
            continue
        root, x = np.sqrt(weight[own]), samples.log_x[own]
        columns = np.column_stack([root, root * (x - x.mean())])
        line = columns @ np.linalg.lstsq(columns, root * residual[own], rcond=None)[0]
        gained, rest = gained + line @ line, rest + np.sum((root * residual[own] - line) ** 2)
        lines, dof = lines + 2, dof + len(own) - 2
        sizes[k] = max(sizes[k], np.sqrt(line @ line / (root @ root)))
    if lines < 1 or not rest > 0:
        return Trends(1.0, 1.0, sizes)
    excess = gained / lines / (rest / dof)
    return Trends(float(special.fdtrc(lines, dof, excess)), float(excess), sizes)

"""From a matrix of samples to the map behind it."""

from __future__ import annotations

from collections.abc import Sequence

from numpy.typing import ArrayLike

from unlaplace._jobs.map import solve_map
from unlaplace._models.custom import KernelLike
from unlaplace._results import Distribution2d
from unlaplace._results.unpacking import map_values
from unlaplace._support.errors import warn


def distribution2d(
    x1: ArrayLike,
    x2: ArrayLike,
    signal: ArrayLike,
    tau1: ArrayLike | None = None,
    tau2: ArrayLike | None = None,
    *,
    kernels: Sequence[KernelLike] = ("inversion", "decay"),
    noise: float | None = None,
    offset: bool = False,
    workers: int | None = None,
    units: Sequence[str | None] = (None, None),
) -> Distribution2d:
    """Find a map of amplitudes >= 0, such as T1-T2, with signal = K1 @ amplitude @ K2.T.

    Parameters
    ----------
    x1, x2 : array
        The sample points of each axis, in any order: delays, echo times or values of b.
    signal : array of shape (len(x1), len(x2))
        A complex signal is phased, unless a kernel is complex. A DataFrame or a DataArray is
        transposed if its labels show that its rows lie along `x2`.
    tau1, tau2 : array, optional
        The bins' centres, best spaced logarithmically. By default each axis has 64, from the
        fastest decay that it resolves to three times its last time.
    kernels : two of {"decay", "inversion", "saturation", "diffusion", "moduli"} or functions
        As for `distribution`. The factor of "inversion" is fitted. One of them may be complex.
    noise : float, optional
        The standard deviation of one sample. By default it is estimated.
    offset : bool
        Whether to fit a constant of either sign as well.
    workers : int, optional
        Threads. As in `scipy.fft`, -1 is all cores, which is also the default.
    units : two str, optional
        The units of `x1` and `x2`, for labels. The frequencies of "moduli" are angular, unless
        theirs is "Hz" or a multiple.
    """
    values = map_values(signal, x1, x2)
    result = solve_map((x1, x2), values, (tau1, tau2), kernels, noise, offset, workers, units)
    for message in result.warnings:
        warn(message)
    return result

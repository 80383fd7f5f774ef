"""From a measured decay to the distribution behind it."""

from numpy.typing import ArrayLike

from unlaplace._api.plan import Plan
from unlaplace._models.optics import Optics
from unlaplace._results import Distribution


def distribution(
    time: ArrayLike,
    signal: ArrayLike,
    tau: ArrayLike | None = None,
    *,
    method: str = "auto",
    kernel: str = "decay",
    noise: ArrayLike | None = None,
    offset: bool = False,
    skip: int | None = None,
    unit: str | None = None,
    optics: Optics | None = None,
    workers: int | None = None,
) -> Distribution:
    """Find amplitudes >= 0 such that signal = sum(amplitude * exp(-time / tau)).

    Parameters
    ----------
    time : array
        Sample points, not negative, in any order, with or without repeats.
    signal : array
        The samples, on its last axis. Other axes make a batch. A complex signal is phased.
    tau : array, optional
        The bins' centres, best spaced logarithmically. By default they run from the fastest decay
        that the samples resolve to three times the last time.
    method : {"auto", "logtime"}
        "auto" weighs many priors and gives bands. "logtime" is the paper's, and far faster.
    kernel : {"decay", "inversion", "saturation", "diffusion", "dls"}
        With E = exp(-time / tau), a component is E, 1 - factor * E, or 1 - E; for "diffusion" it
        is exp(-time * tau); and for "dls" the signal is g2 - 1, the square of the sum of E.
    noise : float or array, optional
        The standard deviation of one sample: a number, or one for each sample or row. By
        default it is estimated.
    offset : bool
        Whether to fit a constant of either sign as well.
    skip : int, optional
        How many of the earliest samples to leave out. By default up to five wild ones are
        found, left out and reported.
    unit : str, optional
        The unit of `time`, for labels and for radii.
    optics : Optics, optional
        For "dls": the conditions that turn times into radii.
    workers : int, optional
        Threads. As in `scipy.fft`, -1 is all cores, which is also the default.
    """
    plan = Plan(
        time, tau, method=method, kernel=kernel, offset=offset, skip=skip, unit=unit, optics=optics
    )
    return plan.solve(signal, noise=noise, workers=workers)

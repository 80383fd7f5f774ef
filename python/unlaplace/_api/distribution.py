"""From a measured decay to the distribution behind it."""

from __future__ import annotations

from numpy.typing import ArrayLike

from unlaplace._api.plan import Plan
from unlaplace._models.custom import KernelLike
from unlaplace._models.optics import Optics
from unlaplace._results import Distribution


def distribution(
    time: ArrayLike,
    signal: ArrayLike,
    tau: ArrayLike | None = None,
    *,
    method: str = "auto",
    kernel: KernelLike = "decay",
    noise: ArrayLike | str | None = None,
    covariance: ArrayLike | None = None,
    offset: bool = False,
    skip: int | None = None,
    unit: str | None = None,
    optics: Optics | None = None,
    duration: float | None = None,
    origin: float | None = None,
    response: ArrayLike | None = None,
    period: float | None = None,
    t1: float | None = None,
    modulus: bool = False,
    control_angle: float | None = None,
    window: tuple[float | None, float | None] | None = None,
    workers: int | None = None,
    progress: bool = False,
    pool: bool = False,
) -> Distribution:
    """Find amplitudes >= 0 such that signal = sum(amplitude * exp(-time / tau)).

    Parameters
    ----------
    time : array
        Sample points, not negative, in any order, with or without repeats.
    signal : array
        The samples, on its last axis. Other axes make a batch. Masked samples are left out,
        as are pandas' missing values. A complex signal is phased, unless the kernel is complex.
    tau : array, optional
        The bins' centres, best spaced logarithmically. By default they run from the fastest decay
        that the samples resolve to three times the last time.
    method : {"auto", "logtime"}
        "auto" weighs many priors and gives bands. "logtime" is the paper's, and far faster.
    kernel : str or function
        "decay", "inversion", "saturation", "diffusion", "dls", "moduli", "creep" or "cpmg".
        With E = exp(-time / tau), a component is E, 1 - factor * E, or 1 - E; for "diffusion" it
        is exp(-time * tau); and for "dls" the signal is g2 - 1, the square of the sum of E.
        For "moduli", `time` is the angular frequency w (or a frequency, if `unit` is "Hz"), the
        signal is G' + iG'', and a component is i w tau / (1 + i w tau). For "creep" it is
        1 - E, beside an instant compliance and steady flow. For "cpmg" it is a train with
        stimulated echoes, whose refocusing angle is fitted. A function kernel(x, tau) of your own
        gets a column and a row, may return complex values, and needs `tau`. The matrix that it
        would return will do as well.
    noise : float, array or {"white", "poisson", "relative"}, optional
        The standard deviation of one sample: a number, or one for each sample or row. Or the
        kind of noise, whose size is then estimated. By default "auto" chooses among those kinds,
        correlated noise, unsteady first echoes and outliers, and other methods take it to be white.
        If it and the signal have labels, from pandas or xarray, it is aligned by those.
    covariance : array, optional
        Instead of `noise`: its covariance between any two samples, shared by all rows.
    offset : bool
        Whether to fit a constant of either sign as well. For "dls" a baseline is fitted anyway
        if the signal levels off, and a baseline of 1 is recognised.
    skip : int, optional
        How many of the earliest samples to leave out. By default "auto" leaves out
        those that nothing else explains, with a warning.
    unit : str, optional
        The unit of `time`, for labels and for radii.
    optics : Optics, optional
        For "dls": the conditions that turn times into radii.
    duration : float, optional
        For "dls": how long the correlator ran, in seconds. By default it is that of `optics`, or
        else it is estimated from the noise.
    origin : float, optional
        When the decay starts. Earlier samples, whose times may be negative, tell only the offset,
        which is fitted if they show one.
    response : array, optional
        The instrument's response at the same, evenly spaced times, or with each of those channels
        cut into several. Each decay is convolved with it, and its shift, an offset and any
        scattered light are fitted. It is used whole under any `window`, and if it is shorter than
        `time`, zeros follow it.
    period : float, optional
        With `response` or `origin`: the time between the laser's pulses, in the unit of `time`.
        The light that earlier ones left is then part of each decay.
    t1 : float, optional
        For "cpmg": T1, in the unit of `time`. By default it is 1 s, which needs `unit`.
    modulus : bool
        For "decay": whether the signal is a relaxation modulus, G(t), and so has a viscosity.
    control_angle : float, optional
        For "cpmg": the nominal angle of the refocusing pulses after the first, in degrees, if the
        scanner lowers them. With the fitted angle a, the pulses are a / 2, a, and then
        a * control_angle / 180 each. By default it is 180.
    window : (first, last), optional
        The part of the axis to fit, in the unit of `time`, with both ends included. None leaves
        an end open. The other samples are left out, whatever they hold, but `fit` covers them.
    workers : int, optional
        Threads. As in `scipy.fft`, -1 is all cores, which is also the default.
    progress : bool
        Whether to show a bar on standard error while a batch is solved.
    pool : bool
        Whether the rows of a batch resemble one another, as an image's do. The prior and the noise
        are then learnt from them, which is more accurate and far faster. A rare row gets its own.
    """
    plan = Plan(
        time,
        tau,
        method=method,
        kernel=kernel,
        offset=offset,
        skip=skip,
        unit=unit,
        optics=optics,
        duration=duration,
        origin=origin,
        response=response,
        period=period,
        t1=t1,
        modulus=modulus,
        control_angle=control_angle,
        window=window,
    )
    return plan.solve(
        signal, noise=noise, covariance=covariance, workers=workers, progress=progress, pool=pool
    )

"""The front door: `invert`, `distribution`, and the `Plan` behind both."""

import copy
import sys
from typing import Any

from numpy.typing import ArrayLike

from unlaplace import _batch
from unlaplace._distribution_job import DistributionJob
from unlaplace._invert_job import InvertJob
from unlaplace._machine import thread_count
from unlaplace._optics import Optics
from unlaplace._results import Distribution, Inversion
from unlaplace.rules import Rule

_PICKLE_FORMAT = 1


class Plan:
    """Everything that depends on the axes alone, kept for many signals.

    `Plan(time, ...)` takes the arguments of `distribution`, and `Plan.for_invert(s, ...)` those
    of `invert`, less the ones that `solve` takes. Threads may share a plan. A pickle holds only
    those arguments, so it is small and opens in later releases.
    """

    def __init__(
        self,
        time: ArrayLike,
        tau: ArrayLike | None = None,
        *,
        method: str = "auto",
        kernel: str = "decay",
        offset: bool = False,
        skip: int | None = None,
        unit: str | None = None,
        optics: Optics | None = None,
    ) -> None:
        self._start(
            "distribution",
            time=time,
            tau=tau,
            method=method,
            kernel=kernel,
            offset=offset,
            skip=skip,
            unit=unit,
            optics=None if optics is None else vars(optics),
        )

    @classmethod
    def for_invert(
        cls,
        s: ArrayLike,
        t: ArrayLike | None = None,
        *,
        method: str = "auto",
        beta: float | None = None,
        nonneg: bool = False,
        shift: float | None = None,
        rule: str | Rule | None = None,
        mollifier: str | float | None = None,
    ) -> "Plan":
        """A plan whose `solve` does what `invert` does."""
        plan = cls.__new__(cls)
        plan._start(
            "invert",
            s=s,
            t=t,
            method=method,
            beta=beta,
            nonneg=nonneg,
            shift=shift,
            rule=rule,
            mollifier=mollifier,
        )
        return plan

    def _start(self, task: str, **arguments: Any) -> None:
        self._state = {
            "format": _PICKLE_FORMAT,
            "task": task,
            "arguments": copy.deepcopy(arguments),
        }
        if arguments.get("optics"):
            arguments["optics"] = Optics(**arguments["optics"])
        self._job: _batch.Job = (InvertJob if task == "invert" else DistributionJob)(**arguments)

    def __getstate__(self) -> dict[str, Any]:
        return self._state

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["format"] > _PICKLE_FORMAT:
            raise ValueError(
                f"this plan has format {state['format']}, which needs a newer unlaplace"
            )
        self._start(state["task"], **state["arguments"])

    def solve(
        self, signal: ArrayLike, *, noise: ArrayLike | None = None, workers: int | None = None
    ) -> Any:
        """The `Distribution` or `Inversion` of a signal.

        Parameters
        ----------
        signal : array
            Of any shape, with the samples on its last axis. A Dask array gives lazy results.
        noise : float or array, optional
            As for `distribution`.
        workers : int, optional
            As for `distribution`.
        """
        if (dask := sys.modules.get("dask.array")) and isinstance(signal, dask.Array):
            from unlaplace._lazy import run_lazily

            return run_lazily(self, signal, noise, workers)
        return _batch.run(self._job, signal, noise, thread_count(workers))


def invert(
    s: ArrayLike,
    g: ArrayLike,
    t: ArrayLike | None = None,
    *,
    method: str = "auto",
    noise: ArrayLike | None = None,
    beta: float | None = None,
    nonneg: bool = False,
    shift: float | None = None,
    rule: str | Rule | None = None,
    mollifier: str | float | None = None,
    workers: int | None = None,
) -> Inversion:
    """Recover f from noisy samples of g(s) = integral of f(t) exp(-st) dt over t > 0.

    Parameters
    ----------
    s : array
        Real sample points, in any order, with or without repeats.
    g : array
        The samples, on its last axis. Other axes make a batch.
    t : array, optional
        Where to evaluate f. By default, the range that the samples can resolve.
    method : {"auto", "logtime", "harmonic"}
        "auto" weighs many priors and gives a band; with `beta`, `rule` or `mollifier` it means
        "logtime". The other two are the paper's. "harmonic" needs evenly spaced s.
    noise : float or array, optional
        The standard deviation of one sample: a number, or one for each sample or row. By
        default it is estimated.
    beta : float, optional
        The mollifier's width: in ln t for "logtime", and on the paper's grid, where s spans 7,
        for "harmonic". By default `rule` chooses it.
    nonneg : bool
        Whether f is known not to be negative.
    shift : float, optional
        f may grow like exp(shift * t). At most the smallest s.
    rule : str or callable, optional
        One of `unlaplace.rules`. The default is "morozov".
    mollifier : {"cauchy", "gauss"} or float, optional
        For "logtime": the kernel with the symbol exp(-|xi|^s / s), by name or by its order s.
        The default is "cauchy", of order 1.
    workers : int, optional
        Threads. As in `scipy.fft`, -1 is all cores, which is also the default.
    """
    plan = Plan.for_invert(
        s, t, method=method, beta=beta, nonneg=nonneg, shift=shift, rule=rule, mollifier=mollifier
    )
    return plan.solve(g, noise=noise, workers=workers)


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

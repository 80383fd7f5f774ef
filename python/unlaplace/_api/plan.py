"""The `Plan` behind `invert` and `distribution`."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from unlaplace._batch import eager
from unlaplace._batch.job import Job
from unlaplace._batch.outputs import named
from unlaplace._jobs.distribution import DistributionJob
from unlaplace._jobs.options import invert_job
from unlaplace._models.custom import KernelLike, tabulate
from unlaplace._models.mollifier import MollifierLike
from unlaplace._models.optics import Optics
from unlaplace._models.options import checked
from unlaplace._models.units import in_unit
from unlaplace._results.evidence import noise_as_asked
from unlaplace._results.unpacking import dimension_of, is_lazy, labels_of, unpacked
from unlaplace._stored import Stored
from unlaplace._support.errors import warn
from unlaplace._support.machine import thread_count, within_memory
from unlaplace.rules import Rule


def _detached(value: Any) -> Any:
    """With arrays for what only acts as one, such as a dataset in an open file."""
    if isinstance(value, dict):
        return {name: _detached(item) for name, item in value.items()}
    foreign = hasattr(value, "__array__") and not isinstance(value, np.ndarray | np.generic)
    return np.array(value) if foreign else value


class Plan(Stored, public="unlaplace"):
    """Everything that depends on the axes alone, kept for many signals.

    `Plan(time, ...)` takes the arguments of `distribution`, and `Plan.for_invert(s, ...)` those
    of `invert`, less the ones that `solve` takes. Threads may share a plan. A pickle holds only
    those arguments, with a kernel's values in place of its function, so it opens in later releases.
    """

    def __init__(
        self,
        time: ArrayLike,
        tau: ArrayLike | None = None,
        *,
        method: str = "auto",
        kernel: KernelLike = "decay",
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
    ) -> None:
        self._start(
            "distribution",
            time=time,
            tau=tau,
            method=method,
            kernel=kernel
            if isinstance(kernel, str)
            else tabulate(kernel, in_unit(time, unit), in_unit(tau, unit)),
            offset=offset,
            skip=skip,
            unit=unit,
            optics=None if optics is None else vars(optics),
            duration=duration,
            origin=origin,
            response=response,
            period=period,
            t1=t1,
            modulus=modulus,
            control_angle=control_angle,
            window=window,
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
        mollifier: MollifierLike = None,
    ) -> Plan:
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

    @within_memory("this problem")
    def _start(self, task: str, **arguments: Any) -> None:
        axis = arguments["s" if task == "invert" else "time"]
        arguments = _detached(arguments)
        self._state = {"task": task, "arguments": copy.deepcopy(arguments)}
        self._state |= {"dimension": dimension_of(axis), "labels": copy.copy(labels_of(axis))}
        if arguments.get("optics"):
            arguments["optics"] = Optics(**arguments["optics"])
        self._job: Job[Any] = (
            invert_job(**arguments) if task == "invert" else DistributionJob(checked(**arguments))
        )

    def __getstate__(self) -> dict[str, Any]:
        return self._state

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._start(state["task"], **state["arguments"])
        self._state |= {name: state.get(name) for name in ("dimension", "labels")}

    def solve(
        self,
        signal: ArrayLike,
        *,
        noise: ArrayLike | str | None = None,
        covariance: ArrayLike | None = None,
        workers: int | None = None,
        progress: bool = False,
        pool: bool = False,
        outputs: Sequence[str] | None = None,
    ) -> Any:
        """The `Distribution` or `Inversion` of a signal.

        Parameters
        ----------
        signal : array
            Of any shape, with the samples on its last axis. A Dask array gives lazy results. A
            DataFrame has a signal in each column, whose missing values are left out. A DataArray
            has its samples along the axis's dimension. Samples that are labelled with the axis's
            values are put in its order.
        noise, covariance : optional
            As for `distribution`.
        workers, progress, pool : optional
            As for `distribution`.
        outputs : sequence of str, optional
            For a large batch: keep only these, and return a dict of arrays in place of the result.
            Each is the name of a field that differs from row to row, or is like "fraction_below_40"
            or "fraction_below_40_interval". The dict also has "status" and "warning_codes", and
            for pooled lifetimes in memory, "common".
        """
        if outputs is not None:
            outputs = [outputs] if isinstance(outputs, str) else list(map(str, outputs))
        if pool:
            self._job.check_pool()
        arguments = self._state["arguments"]
        axis = arguments["time" if "time" in arguments else "s"]
        signal, noise, covariance, names = unpacked(
            signal, noise, covariance, axis, self._state["dimension"], self._state["labels"]
        )
        if is_lazy(signal):
            from unlaplace._batch import lazy

            if progress:
                warn("a lazy result has no bar of its own; use dask.diagnostics.ProgressBar")
            result = lazy.run(self, signal, noise, covariance, workers, bool(pool))
            if outputs is not None:
                return dict(named(result, outputs))
        else:
            how = thread_count(workers), progress, bool(pool), outputs
            result = eager.run(self._job, signal, noise, covariance, *how)
            if outputs is not None:
                return result
        asked = {"noise": noise_as_asked(noise, covariance), "pool": bool(pool)}
        if covariance is not None:
            result = replace(result, _covariance=np.array(covariance, float))
        own = result._options or {
            name: getattr(value, "__name__", "a function") if callable(value) else value
            for name, value in copy.deepcopy(arguments).items()
        }
        return replace(result, _options=own | asked, _names=names)

"""From a transform that can be evaluated to the function."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from unlaplace._batch.eager import summarise
from unlaplace._functions.contour import by_contour
from unlaplace._functions.notes import as_fields, some_times
from unlaplace._functions.real_axis import on_real_axis
from unlaplace._functions.sampler import Sampler
from unlaplace._results import Inversion
from unlaplace._results.base import stacked
from unlaplace._support import checks as check
from unlaplace._support.errors import warn
from unlaplace._support.machine import thread_count, within_memory


def _as_asked(result: Inversion, places: NDArray[np.intp], nonneg: bool) -> Inversion:
    """At the times in the order given, and not below zero if that is known."""
    band: dict[str, Any] = {name: getattr(result, name)[places] for name in ("f", "lower", "upper")}
    notes = list(zip(result.warning_codes, result.warnings, strict=True))
    if nonneg:
        below = band["upper"] < band["lower"] - band["upper"] - 1e-9 * np.abs(band["f"]).max()
        if below.any():
            words = (
                f"g says that f is negative at {some_times(result.t[places][below])}, and `nonneg` "
                "has made it 0 there. Check g, or leave `nonneg` out"
            )
            notes += [("negative", words)]
        band = {name: np.maximum(values, 0) for name, values in band.items()}
    return replace(result, t=result.t[places], **band, **as_fields(notes))


@within_memory("this problem")
def invert_function(
    g: Callable[[Any], Any],
    t: ArrayLike,
    *,
    method: str = "auto",
    noise: float | None = None,
    shift: float | None = None,
    nonneg: bool = False,
    workers: int | None = None,
) -> Inversion:
    """Recover f from a Laplace transform that can be evaluated.

    If g takes complex s, as most formulas do, give method="contour". It is faster than the
    default, has ten digits or more on fronts and delays too, and is smooth in g's parameters, as
    `scipy.optimize.curve_fit` needs. The default is not smooth, and can stop a fit too early.

    Parameters
    ----------
    g : callable
        Of an array of s, or of one number. It may return several values for each s, such as one
        for each position. The result is then a batch, and `f` has their shape before the axis of
        `t`.
    t : array
        Where to evaluate f. The times may span many decades.
    method : {"auto", "contour"}
        "auto" calls g only at real s: 40 times in each decade from 0.1 / max(t) to 50 / min(t),
        and about 100 times beyond. Points where it overflows or is NaN are left out. "contour"
        calls it at some thousands of complex s to the right of `shift`, in a few calls. Its band
        is an estimate of the largest error, from two independent rules. It lists no `impulses`.
    noise : float, optional
        The relative accuracy of g. By default "auto" finds it, and "contour" takes g to be exact.
    shift : float, optional
        f may grow like exp(shift * t), and g is evaluated only to the right of it. By default it
        is 0, or the last singularity that is found. "auto" finds only poles and branch points
        on the real axis.
    nonneg : bool
        Whether f is known not to be negative. Then neither it nor its band is.
    workers : int, optional
        Threads for "auto". As in `scipy.fft`, -1 is all cores, which is also the default.
    """
    if not callable(g):
        raise ValueError("g must be a function of s; for samples of one, use unlaplace.invert")
    check.choice(method, "method", ("auto", "contour"))
    asked = check.not_negative(check.real_vector(np.atleast_1d(t), "t"), "t")
    if not len(asked):
        raise ValueError("t must hold at least one time")
    if noise is not None and not 0 <= (noise := check.number(noise, "noise")) < 1:
        raise ValueError(f"noise is a relative accuracy, from 0 to below 1, but is {noise:g}")
    shift = None if shift is None else check.number(shift, "shift")
    threads, sample = thread_count(workers), Sampler(g)
    times, places = np.unique(asked, return_inverse=True)
    if method == "contour":
        rows = by_contour(sample, times, noise, shift)
    else:
        rows = on_real_axis(sample, times, noise, shift, bool(nonneg), threads)
    rows = [_as_asked(row, places, nonneg) for row in rows]
    if sample.shape:
        batch = stacked(rows)[np.arange(len(rows)).reshape(sample.shape)]
        summarise(batch)
        return batch
    for message in rows[0].warnings:
        warn(message)
    return rows[0]

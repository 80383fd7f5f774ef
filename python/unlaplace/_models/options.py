"""The options of `distribution`, checked, and the core's plan for them."""

import datetime
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from unlaplace._models import parts
from unlaplace._models.kernels import NAMED
from unlaplace._models.optics import Optics
from unlaplace._models.units import (
    HERTZ,
    RADIANS,
    RADIANS_PER,
    SECONDS,
    in_unit,
    is_time,
    plain_unit,
)
from unlaplace._support import checks as check
from unlaplace._support.checks import Floats, as_times
from unlaplace._support.machine import require_memory
from unlaplace._support.native import core

METHODS = ("auto", "logtime")
_NONE = np.empty(0)
_AFTERPULSES = 1e-6  # seconds, for which a detector's may last
_T1 = 1.0  # seconds
_ROUNDING = 1e-9  # of a place at the end of a window, as in the core


@dataclass(frozen=True, kw_only=True)
class Options:
    """Times are in the unit of the axis, and a frequency is in rad/s."""

    time: Floats
    tau: Floats | None = None
    method: str = "auto"
    kernel: str = "decay"
    offset: bool = False
    skip: int | None = None
    unit: str | None = None
    optics: Optics | None = None
    duration: float | None = None
    origin: float | None = None
    response: Floats | None = None
    matrix: NDArray[Any] | None = None
    period: float | None = None
    t1: float | None = None
    modulus: bool = False
    control_angle: float | None = None
    window: tuple[float, float] | None = None
    frequency_unit: str | None = None  # such as "Hz", if the axis of moduli was given in that

    @property
    def as_given(self) -> float:
        """The factor that turns a place on the axis back into the unit that it came in."""
        return 1 / RADIANS_PER[self.frequency_unit or RADIANS]

    @property
    def in_window(self) -> NDArray[np.bool_]:
        first, last = self.window or (-np.inf, np.inf)
        slack = _ROUNDING * np.abs(self.time)
        return (first <= self.time + slack) & (self.time - slack <= last)

    @property
    def two_parts(self) -> bool:
        return self.kernel == "moduli" or (self.matrix is not None and np.iscomplexobj(self.matrix))

    def stored(self) -> dict[str, Any]:
        """As plain data, which a result keeps."""
        return vars(self) | {"optics": self.optics and vars(self.optics)}

    @classmethod
    def restored(cls, stored: dict[str, Any]) -> Self:
        """An option that is newer than the stored ones has its default."""
        fields = {name: stored[name] for name in cls.__dataclass_fields__ if name in stored}
        fields["optics"] = stored["optics"] and Optics(**stored["optics"])
        return cls(**fields)

    def plan(self) -> "core.DistributionPlan":
        return core.DistributionPlan(
            self.time,
            _NONE if self.tau is None else self.tau,
            core.Method.__members__[self.method],
            core.Kernel.__members__.get(self.kernel, core.Kernel.decay),
            self.offset,
            self.skip,
            _NONE if self.matrix is None else parts.stacked(self.matrix, axis=0),
            _NONE if self.response is None else self.response,
            self.origin,
            self.duration,
            _AFTERPULSES / SECONDS[self.unit] if self.unit in SECONDS else None,
            self.period,
            self.t1,
            self.modulus,
            self.control_angle,
            self.window,
            self.as_given,
        )


def _from_seconds(seconds: float, unit: str | None, what: str) -> float:
    if unit not in SECONDS:
        raise ValueError(f"{what}, one of {', '.join(SECONDS)}; unit is {unit!r}")
    return seconds / SECONDS[unit]


def _window(given: Any, unit: str | None, time: Any) -> tuple[float, float]:
    """An end that is None is open. On an axis of dates it may be a date."""
    try:
        first, last = given
    except (TypeError, ValueError):
        raise ValueError(f"window must be a pair (first, last), not {given!r}") from None

    def place(end: Any, open_end: float) -> float:
        if isinstance(end, np.datetime64 | datetime.datetime):
            end = as_times([end])[0] - as_times(time).min()
        end = in_unit(end, unit)
        if end is None or (isinstance(end, float | np.floating) and np.isinf(end)):
            return open_end if end is None else float(end)
        return check.number(end, "each end of window")

    ends = place(first, -np.inf), place(last, np.inf)
    if not ends[0] < ends[1]:
        raise ValueError(f"window must end after it starts, but is from {ends[0]:g} to {ends[1]:g}")
    return ends


def checked(
    time: ArrayLike,
    tau: ArrayLike | None,
    method: str,
    kernel: str | NDArray[Any],
    offset: bool,
    skip: int | None,
    unit: str | None,
    optics: Optics | None,
    duration: float | None = None,
    origin: float | None = None,
    response: ArrayLike | None = None,
    period: float | None = None,
    t1: float | None = None,
    modulus: bool = False,
    control_angle: float | None = None,
    window: Any = None,
) -> Options:
    if method == "harmonic":
        raise ValueError(
            "the harmonic method cannot keep amplitudes non-negative; use 'auto' or 'logtime'"
        )
    check.choice(method, "method", METHODS)
    name = check.choice(kernel, "kernel", NAMED) if isinstance(kernel, str) else "custom"
    unit = unit or ("s" if is_time(time) else None)
    if isinstance(origin, np.datetime64 | datetime.datetime):
        origin = as_times([origin])[0] - as_times(time).min()
    ends = None if window is None else _window(window, unit, time)
    time, tau, origin, period, t1 = (in_unit(own, unit) for own in (time, tau, origin, period, t1))
    points = check.real_vector(time, "time")
    bins = None if tau is None else check.real_vector(tau, "tau")
    if bins is not None:
        require_memory(
            (18 if method == "auto" else 45) * len(bins) ** 2, f"a tau of {len(bins)} bins"
        )
        if not len(bins):
            raise ValueError("tau must have at least 3 bins, but has 0")
    each = 2000 if name == "dls" else 850 if method == "auto" else 300
    require_memory(each * len(points), f"a signal of {len(points):,} samples")
    if name != "dls" and (optics is not None or duration is not None):
        raise ValueError(f"optics and duration belong to the kernel 'dls', not {name!r}")
    if origin is not None or response is not None or name in ("moduli", "cpmg"):
        require_memory(100 * len(points) * (150 if bins is None else len(bins)), "the kernel")
    elif name == "decay" and (points < 0).any():
        raise ValueError(
            f"time must not be negative, but holds {points.min():g}; if the decay starts later, "
            "say when with origin"
        )
    frequency_unit = None
    if name == "moduli" and unit:
        if (unit := plain_unit(unit)) not in ("1/s", *RADIANS_PER):
            raise ValueError(
                f"the axis of moduli is a frequency, in rad/s or Hz, but unit is {unit!r}"
            )
        frequency_unit = unit if unit in HERTZ else None
        radians, unit = RADIANS_PER.get(unit, 1), RADIANS
        points, ends = radians * points, ends and (radians * ends[0], radians * ends[1])
    pulse = None if response is None else check.real_vector(response, "response")
    if pulse is not None and not len(pulse):
        raise ValueError(f"lengths differ: time has {len(points)} samples, but response has 0")
    if (duration := optics.duration if optics and duration is None else duration) is not None:
        what = "a duration needs the unit of the lag time"
        duration = _from_seconds(check.positive(duration, "duration"), unit, what)
    if name == "cpmg" and t1 is None:
        t1 = _from_seconds(
            _T1, unit and plain_unit(unit), "the kernel 'cpmg' needs t1, or the unit of the time"
        )
    return Options(
        time=points,
        tau=bins,
        method=method,
        kernel=name,
        offset=bool(offset),
        skip=None if skip is None else min(check.integer(skip, "skip", least=0), 2**31 - 1),
        unit=unit,
        optics=optics,
        duration=duration,
        origin=None if origin is None else check.number(origin, "origin"),
        response=pulse,
        matrix=None if isinstance(kernel, str) else kernel,
        period=None if period is None else check.positive(period, "period"),
        t1=None if t1 is None else check.positive(t1, "t1"),
        modulus=bool(modulus),
        control_angle=None
        if control_angle is None
        else check.number(control_angle, "control_angle"),
        window=ends,
        frequency_unit=frequency_unit,
    )

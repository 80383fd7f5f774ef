"""The compiled core. The C++ headers say what each call does; `_core_avx2` is the same."""

from collections.abc import Callable
from enum import Enum
from typing import Any, type_check_only

import numpy as np
from numpy.typing import NDArray

from unlaplace._support.checks import Floats

is_tunable: bool

def processor_has_avx2() -> bool: ...

class Morozov:
    def __init__(self, tau: float, q: float, beta0: float) -> None: ...

class Discrepancy:
    def __init__(
        self, delta: float, samples: float, first_beta: float, lowest_beta: float
    ) -> None: ...
    @property
    def delta(self) -> float: ...
    first_beta: float
    lowest_beta: float

class Mollifier:
    def __init__(
        self, order: float, width: float, table: Floats, first: float, log_step: float, /
    ) -> None: ...

class MorozovSearch:
    def __init__(self, rule: Morozov, discrepancy: Discrepancy) -> None: ...
    def next(self) -> float | None: ...
    def report(self, residual: float) -> None: ...
    @property
    def beta(self) -> float: ...
    @property
    def bound_met(self) -> bool: ...

class Scheme:
    def __init__(
        self, c: float, x_max: float, y_max: float, nx: int, ny: int, consistent: bool, /
    ) -> None: ...
    @property
    def penalty_weight(self) -> float: ...
    def assemble(self) -> tuple[Floats, NDArray[np.signedinteger], NDArray[np.signedinteger]]: ...
    def mollify(
        self, u: Floats, beta: float, workers: int, symbol: float | Floats, /
    ) -> Floats: ...
    def penalty(
        self, u: Floats, beta: float, workers: int, symbol: float | Floats, /
    ) -> Floats: ...
    def penalty_squared(
        self, u: Floats, beta: float, workers: int, symbol: float | Floats, /
    ) -> Floats: ...
    def discrepancy(self, g: Floats, noise: float, workers: int, /) -> Discrepancy: ...

class SpectralSystem:
    def __init__(
        self, scheme: Scheme, beta: float, g: Floats, workers: int, symbol: float | Floats = 1
    ) -> None: ...
    def start(self, workers: int, /) -> Floats: ...
    def gradient(self, x: Floats, workers: int, /) -> tuple[Floats, float]: ...
    def normal(self, x: Floats, workers: int, /) -> Floats: ...
    def precondition(self, x: Floats, workers: int, /) -> Floats: ...
    def penalty(self, x: Floats, workers: int, /) -> float: ...
    def invert_on_grid(self, u: Floats, workers: int, /) -> Floats: ...
    def to_grid(self, x: Floats, workers: int, /) -> Floats: ...

class Verdict(Enum):
    go_on = 0
    converged = 1
    failed = 2

class Refinement:
    def judge(self, correction: float, /) -> Verdict: ...

def morozov_warning(
    beta: float, residual: float, bound: float, met: bool, /
) -> tuple[str, str]: ...
def solve_logtime(
    kernel: Floats, y: Floats, step: float, beta: float, nonneg: bool, /
) -> Floats: ...
def shows_signal(before: float, after: float, level: float, /) -> bool: ...
def no_signal_warning(noise: float, /) -> tuple[str, str]: ...
def zero_warning() -> tuple[str, str]: ...
def find_horizon(t: Floats, f: Floats, lower: Floats, upper: Floats, /) -> float: ...
def horizon_warning(t: Floats, f: Floats, horizon: float, /) -> tuple[str, str] | None: ...
def fit_exponentials(
    s: Floats, g: Floats, t: Floats, /
) -> tuple[Floats, Floats, Floats, NDArray[np.complex128]] | None: ...
def fit_rational(
    s: Floats, y: Floats, weights: Floats, /
) -> list[tuple[Floats, NDArray[np.complex128], NDArray[np.complex128], float]]: ...
def transform_noise(x: Floats, values: Floats, /) -> float: ...
def find_peaks(amplitude: Floats, tau: Floats, moment: Moment, /) -> list[dict[str, Any]]: ...
def weighted(
    fields: dict[str, Any],
    peaks: list[Any],
    by: Weighting,
    conditions: list[float] | None,
    seconds: float,
    particle_index: complex | None,
    /,
) -> dict[str, Any]: ...

class Moment(Enum):
    none = 0
    intensity = 1
    viscosity = 2

class Weighting(Enum):
    volume = 0
    number = 1

class Method(Enum):
    auto = 0
    logtime = 1

class Kernel(Enum):
    decay = 0
    inversion = 1
    saturation = 2
    diffusion = 3
    dls = 4
    moduli = 5
    creep = 6
    cpmg = 7

class NoiseKind(Enum):
    auto = 0
    white = 1
    poisson = 2
    relative = 3

class Signals:
    def __init__(
        self,
        values: Floats,
        imaginary: Floats | None,
        sigma: Floats | None,
        covariance: Floats | None,
        beta: Floats | None,
        masked: NDArray[np.bool_] | None,
        kind: NoiseKind,
        report: Callable[[float], None] | None = None,
    ) -> None: ...

@type_check_only
class Rows:
    """A row for each signal. The dictionaries have only the rows with something to say."""

    fit: Floats
    sigma: Floats
    noise: Floats
    reduced_chi2: Floats
    beta: Floats
    lower: Floats  # the bands, intervals and peaks are there only if they were asked for
    upper: Floats
    first_noise_model: str
    noise_model: dict[int, str]  # where it is not the first row's
    status: dict[int, str]
    warnings: dict[int, list[str]]
    warning_codes: dict[int, list[str]]
    failures: dict[int, tuple[str, str, bool]]

@type_check_only
class DistributionRows(Rows):
    numbers: dict[str, Floats]  # those that the kernel has, and with bands their intervals
    amplitude: Floats
    cumulative_lower: Floats
    cumulative_upper: Floats
    draws: Floats  # only for light scattering
    draw_weights: Floats
    left_out: NDArray[np.bool_]
    skipped: NDArray[np.int32]
    signal: dict[int, list[float]]  # where its signs were restored
    peaks: dict[int, list[dict[str, Any]]]
    pooled: NDArray[np.bool_]

@type_check_only
class InversionRows(Rows):
    f: Floats
    horizon: Floats
    impulses: dict[int, list[tuple[float, float]]]

class DistributionPlan:
    def __init__(
        self,
        time: Floats,
        tau: Floats,
        method: Method,
        kernel: Kernel,
        offset: bool,
        skip: int | None,
        matrix: Floats,
        response: Floats,
        origin: float | None,
        duration: float | None,
        afterpulse_time: float | None,
        period: float | None,
        t1: float | None,
        modulus: bool,
        control_angle: float | None,
        window: tuple[float, float] | None,
        message_scale: float,
        /,
    ) -> None: ...
    @property
    def tau(self) -> Floats: ...
    @property
    def has_common_doubt(self) -> bool: ...
    def solve(self, pool: Pool | None, signals: Signals, workers: int, /) -> DistributionRows: ...
    def signal(self, fields: dict[str, Any], /) -> Floats: ...
    def discrete(self, fields: dict[str, Any], count: int, /) -> tuple[Floats, Floats]: ...

class Pool:
    def __init__(
        self, plan: DistributionPlan, prior: list[list[float]], workers: int, /
    ) -> None: ...
    def covariance(self) -> Floats: ...

class Mollified:
    x: list[float]
    value: list[float]
    lower: list[float]
    upper: list[float]
    width: float
    is_resolved: bool

class ProvenPeaks:
    ranges: list[list[float]]
    width: float

class CurveBounds:
    approximations: list[str]
    warnings: list[str]
    warning_codes: list[str]
    def mollified(self, width: float | None, x: Floats | list[float], /) -> Mollified: ...

class Bounds(CurveBounds):
    def fraction(self, below: float, /) -> list[float]: ...
    def mean(self, values: Floats, /) -> list[float]: ...
    def number(self, name: str, /) -> list[float]: ...
    def peaks(self) -> ProvenPeaks: ...

def bound_distribution(
    given: list[tuple[DistributionPlan, Signals, str, float]],
    fields: dict[str, Any],
    level: float,
    workers: int,
    /,
) -> Bounds: ...
def bound_inversion(
    fields: dict[str, Any],
    signals: Signals,
    nonneg: bool,
    shift: float | None,
    norm: float | None,
    level: float,
    /,
) -> CurveBounds: ...
def covered_below(tau: Floats, below: float, /) -> Floats: ...
def mie_form_factor(x: float, m: complex, angle: float) -> float: ...
def radius_per_second(*conditions: Floats) -> Floats | float: ...
def viscosity_warnings(viscosity: float, /) -> list[tuple[str, str]]: ...
def order_optimal(delta: float, order: float, rho: float, p: float, /) -> float: ...
def power(delta: float, order: float, c: float, theta: float, /) -> float: ...
def calibrated(delta: float, order: float, /) -> float: ...
def pool_sample(count: int, samples: int, light: Floats | None, /) -> list[int]: ...
def learn_pool(plan: DistributionPlan, sample: Signals, workers: int, /) -> list[list[float]]: ...
def banded_peaks(
    amplitude: Floats, tau: Floats, band: Floats, moment: Moment, /
) -> list[dict[str, Any]]: ...
def joint_bins(ends: list[float], /) -> Floats: ...
def solve_joint(
    inputs: list[tuple[DistributionPlan, Signals, str, float]], tau: Floats, workers: int, /
) -> tuple[DistributionRows, list[dict[str, Any]], Floats, Floats]: ...

class InvertPlan:
    def __init__(
        self,
        s: Floats,
        t: Floats | None,
        method: Method,
        nonneg: bool,
        shift: float | None,
        mollifier: Mollifier,
        impulses: bool,
        /,
    ) -> None: ...
    @property
    def t(self) -> Floats: ...
    def solve(self, signals: Signals, bands: bool, workers: int, /) -> InversionRows: ...
    def relative_noise(self, signals: Signals, workers: int, /) -> Floats: ...

class LaplaceAxis:
    def __init__(self, s: Floats, shift: float | None, /) -> None: ...
    @property
    def x(self) -> Floats: ...
    @property
    def order(self) -> NDArray[np.intp]: ...
    @property
    def unit(self) -> float: ...
    def user_times(self, times: Floats, /) -> Floats: ...
    def factors(self, t: Floats, rate: float, /) -> Floats: ...

def solve_map(
    x: tuple[Floats, Floats],
    signal: Floats,
    tau: tuple[Floats, Floats],
    kernels: tuple[Kernel, Kernel],
    matrices: tuple[Floats, Floats],
    noise: float | None,
    offset: bool,
    any_sign: bool,
    workers: int,
    /,
) -> dict[str, Any]: ...
def box_region(
    parts: tuple[NDArray[Any], ...], tau1: tuple[float, float], tau2: tuple[float, float], /
) -> dict[str, Any]: ...
def polygon_region(
    parts: tuple[NDArray[Any], ...], corners: list[list[float]], /
) -> dict[str, Any]: ...

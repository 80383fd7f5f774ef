"""What a result hands over to be drawn."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol, Self

from unlaplace._support.checks import Floats

_MOST_OVERLAID = 12


class Names(NamedTuple):
    """Of the four axes."""

    x: str
    y: str
    grid: str
    values: str


class View(NamedTuple):
    """How the user wants a distribution drawn."""

    signal_unit: str | None = None
    diameters: bool = False
    against: tuple[str, Any] | None = None  # of a series: a name, and a value for each signal


def is_series(count: int, view: View) -> bool:
    """Whether so many distributions are drawn as a heat map, or else overlaid."""
    return count > _MOST_OVERLAID or view.against is not None


class Mark(NamedTuple):
    """The top of a peak."""

    position: float
    share: float
    doubtful: bool


@dataclass(frozen=True)
class Curve:
    """One signal and its result."""

    label: str
    x: Floats
    y: Floats
    fit: Floats
    sigma: Any
    grid: Floats
    values: Floats
    lower: Floats | None
    upper: Floats | None
    names: Names
    skipped: int = 0
    marks: Sequence[Mark] | None = None  # None unless it is a distribution
    response: Floats | None = None
    parts: tuple[str, str] = ("real", "imaginary")  # of a complex signal
    left_out: Any = None  # a mask of the samples; of a complex signal, one part after the other
    pulsed: bool = False  # a decay of light after a pulse
    impulses: Sequence[tuple[float, float]] = ()
    fitted: bool = True  # or else there are no residuals, and the band is an error estimate
    spectrum: bool = False  # of rheology, which is drawn on logarithmic axes
    measurements: Sequence[dict[str, Any]] = ()  # of a joint result: the fields that differ
    x_scale: float = 1.0  # from x to the unit in its name, as from rad/s to Hz
    numbers: dict[str, tuple[float, Any]] = field(default_factory=dict)  # with their intervals


class Band(NamedTuple):
    """A result's mollified curve, with its bounds."""

    curve: Curve
    x: Floats
    value: Floats
    lower: Floats
    upper: Floats
    width: float
    level: float
    peaks: Any = ()  # the range of each one that is proven
    peak_width: float = 0.0
    label: str = ""


class Drawable(Protocol):
    @property
    def fit(self) -> Any: ...
    def _singles(self, rows: Sequence[tuple[Any, ...]]) -> Sequence[Self]: ...
    def _label(self, row: tuple[int, ...]) -> str: ...
    def _curve(self, label: str, view: View) -> Curve: ...

"""What a result hands over to be drawn."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol, Self

from unlaplace._support.checks import Floats


class Names(NamedTuple):
    """Of the four axes."""

    x: str
    y: str
    grid: str
    values: str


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
    spectrum: bool = False  # of rheology, which is drawn on logarithmic axes
    measurements: Sequence[dict[str, Any]] = ()  # of a joint result: the fields that differ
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
    def _curve(self, label: str) -> Curve: ...

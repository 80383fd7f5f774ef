"""What a reader finds in a file, and what the user gets."""

from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray

from unlaplace._models.optics import Optics
from unlaplace._stored import Stored
from unlaplace._support.checks import Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Measurement(Stored, public="unlaplace"):
    """The contents of a file.

    Attributes
    ----------
    x : array
        The axis, in the file's own unit and order.
    y : array
        The signal, real or complex. Several signals are the rows of a batch.
    sigma : array or None
        Standard deviations, if the file has a column of them.
    kind : str or None
        The kernel, if the file says what was measured.
    unit : str or None
        The unit of `x`, if the file names it.
    labels : tuple of str
        A name for each signal.
    optics : Optics or None
        The conditions of a light-scattering measurement.
    metadata : dict
        The `key: value` entries of the file's header, as text.
    notes : tuple of str
        What was guessed or left out.
    """

    x: Floats
    y: NDArray[Any]
    sigma: Floats | None
    kind: str | None
    unit: str | None
    labels: tuple[str, ...]
    optics: Optics | None
    metadata: dict[str, str]
    notes: tuple[str, ...]


@dataclass
class Table:
    """Columns of numbers, before any is chosen. Columns count from 0."""

    values: NDArray[Any]  # rows by columns, NaN where a cell is no number
    names: list[str]  # empty where there is none
    units: list[str]
    faults: dict[int, str] = field(default_factory=dict)  # the first bad cell of each column
    metadata: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    # What an instrument's format settles:
    kind: str | None = None
    axis: int | None = None
    signals: list[int] | None = None
    imaginary: int | None = None
    optics: Optics | None = None  # with an angle for every column

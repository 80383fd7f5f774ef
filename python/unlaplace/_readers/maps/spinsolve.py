"""Magritek Spinsolve in two dimensions: `<experiment>.dat`, with `acqu.par` beside it.

It has a line for each step, with real and imaginary parts in turn.
"""

from pathlib import Path

import numpy as np

from unlaplace._readers.cells import PLAIN, stated
from unlaplace._readers.formats import prospa
from unlaplace._readers.maps import grid
from unlaplace._readers.maps.axes import MapSamples
from unlaplace._readers.matrix import Axis
from unlaplace._readers.source import Source


def file_in(path: Path) -> Path:
    """The path itself, or the data file of a folder."""
    if str(path) == "-" or not path.is_dir():
        return path
    if not (path / "acqu.par").is_file():
        raise ValueError("this is a directory with no acqu.par; name a file in it")
    name = prospa.parameters(Source(path / "acqu.par")).get("experiment", "")
    files = sorted(path.glob("*.dat"))
    if len(found := [file for file in files if file.stem == name] or files) != 1:
        raise ValueError(f"this Spinsolve folder has no {name}.dat; name the file with the samples")
    return found[0]


def matches(source: Source) -> bool:
    return source.path.suffix == ".dat" and "nrEchoes" in prospa.parameters(source)


def read(source: Source, axes: list[Axis]) -> MapSamples:
    entries = prospa.parameters(source)

    def number(key: str) -> float:
        if not (value := stated(entries.get(key))) >= 0:
            raise ValueError(f"acqu.par has no number for {key}")
        return value

    values = grid.of_lines([line.replace(",", " ") for line in source.lines], PLAIN).values
    name, echoes = entries.get("experiment", ""), number("nrEchoes")
    is_t1 = name.upper().startswith("T1IRT2")
    if not (is_t1 or axes):
        raise ValueError(
            f"the first axis of the experiment {name!r} is not known; "
            "give it with --axis, and give --kernels"
        )
    steps = len(axes[0].values) if axes else number("tauSteps")
    if values.shape != (steps, 2 * echoes) or np.isnan(values[0, 0]):
        raise ValueError(
            f"{steps:g} steps of {echoes:g} complex echoes were expected, but {source.path.name} "
            f"has {len(values)} lines of {values.shape[1]} numbers"
        )
    if not axes:
        geometric = entries.get("logspace", "").casefold() == "yes"
        if geometric and not number("minTau") * number("maxTau"):
            raise ValueError("acqu.par asks for logarithmic delays that start at zero")
        delays = (np.geomspace if geometric else np.linspace)(
            number("minTau"), number("maxTau"), len(values)
        )
        axes = [Axis(delays, "delay", "ms")]
    if len(axes) == 1:
        axes = [*axes, Axis(number("echoTime") / 1e3 * np.arange(1, echoes + 1), "time", "ms")]
    first, second = axes[:2]
    signal = values[:, ::2] + 1j * values[:, 1::2]
    kernels = ("inversion", "decay") if is_t1 else None
    return MapSamples((first.values, second.values), signal, (first.unit, second.unit), (), kernels)

"""A module for each format, with a `NAME`, `matches(source)`, and `read(source)` for its tables."""

from pathlib import Path

from unlaplace._readers.formats import (
    alv,
    delimited,
    geospec,
    helios,
    horiba,
    lsi,
    minispec,
    mouse,
    npy,
    photons,
    picoharp,
    prospa,
    reptate,
    rheoplus,
    spcm,
    topspin,
    workbook,
    zetasizer,
)
from unlaplace._readers.source import Source
from unlaplace._readers.table import Table

# The first that matches reads the file.
_FORMATS = (
    npy, workbook, photons, prospa, alv, geospec, minispec, lsi, topspin, horiba, picoharp,
    spcm, helios, rheoplus, zetasizer, mouse, reptate, delimited,
)  # fmt: skip


def read(source: Source) -> tuple[str, list[Table]]:
    module = next(module for module in _FORMATS if module.matches(source))
    return module.NAME, list(map(zetasizer.recognise, module.read(source)))


def file_in(path: Path) -> Path:
    """The path itself, or the data file of an instrument's folder."""
    if str(path) == "-" or not path.is_dir():
        return path
    for pattern in ("DiffusionPlot.1d", "data.1d", "*.1d", mouse.DATA):
        if len(found := sorted(path.glob(pattern))) == 1:
            return found[0]
        if found:
            raise ValueError(f"this directory has {len(found)} .1d files; name one of them")
    if any(path.glob("T1IRT2*.dat")):
        raise ValueError("this is a measurement in two dimensions; use `unlaplace distribution2d`")
    if (path / "data.2d").is_file():
        return path / "data.2d"
    raise ValueError(f"this is a directory with no .1d file and no {mouse.DATA}; name a file in it")

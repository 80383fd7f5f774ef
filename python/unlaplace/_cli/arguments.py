"""The command's flags."""

import argparse
import contextlib
import math
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from unlaplace import __version__, _core, rules
from unlaplace._batch.noise import KINDS
from unlaplace._jobs.options import INVERT_METHODS
from unlaplace._models.kernels import NAMED
from unlaplace._models.options import METHODS
from unlaplace._models.units import ZERO_CELSIUS
from unlaplace._support import checks as check
from unlaplace._support.checks import Floats
from unlaplace._support.machine import require_memory

_GRID: dict[str, Any] = {"nargs": 3, "type": float, "metavar": ("FIRST", "LAST", "COUNT")}
OPTICS = {
    "angle": "in degrees",
    "wavelength": "in nm",
    "viscosity": "in mPa s",
    "temperature": "in K",
    "refractive_index": "of the solvent",
}


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, **options)
        self._negative_number_matcher = re.compile(r"-\.?\d|-inf$")  # -20C and -1e-9 are no flags

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"unlaplace: error: {message}\n")


class _PrintCMakeDir(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        print(Path(_core.__file__).parent / "lib" / "cmake" / "unlaplace")
        parser.exit()


def _number_or_word(text: str) -> str | float:
    return text if text.isalpha() else float(text)


def _index(text: str) -> complex:
    try:
        return complex(text.replace(" ", "").replace("i", "j"))
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"{text!r} is no index, such as 1.59 or 0.2+3.3i"
        ) from None


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is no count of at least 1")
    return int(text)


def _not_negative(text: str) -> float:
    with contextlib.suppress(ValueError):
        if 0 <= (number := float(text)) < math.inf:
            return number
    raise argparse.ArgumentTypeError(f"{text!r} is no number of at least 0")


def _kelvin(text: str) -> float:
    if not (match := re.fullmatch(r"([-+]?(?:\d+\.?\d*|\.\d+)) ?\N{DEGREE SIGN}?([CK]?)", text)):
        raise argparse.ArgumentTypeError(f"{text!r} is no temperature, such as 298.15 or 25C")
    return float(match[1]) + ZERO_CELSIUS * (match[2] == "C")


def _kelvin_and_text(text: str) -> tuple[float, str]:
    return _kelvin(text), text


def grid_from(flag: list[float] | None, name: str, space: Callable[..., Floats]) -> Floats | None:
    if flag is None:
        return None
    first, last, count = flag
    limit = check.positive if space is np.geomspace else check.number
    require_memory(8 * count, f"--{name} with {count:g} points")
    return space(
        limit(first, f"--{name}"),
        limit(last, f"--{name}"),
        check.integer(count, f"the count of --{name}", 1),
    )


def _add_input(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "files", nargs="+", type=Path, metavar="FILE", help="or - for standard input"
    )
    group = command.add_argument_group("what to read, by name or by number from 1")
    group.add_argument("--table", metavar="NAME", help="a sheet or a block")
    group.add_argument("--x", metavar="COLUMN", help="the axis")
    group.add_argument("--y", metavar="COLUMN", action="append", help="a signal; repeat for more")
    group.add_argument("--sigma", metavar="COLUMN", help="the standard deviation of each sample")
    group.add_argument("--group", metavar="COLUMN", help="what tells stacked curves apart")
    group.add_argument("--axis", type=Path, metavar="FILE", help="for a matrix that has none")
    group.add_argument(
        "--step", type=float, metavar="X", help="instead, the spacing of the samples"
    )


def _add_conditions(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--kernel", choices=NAMED, help="what was measured (default: as the file says, or decay)"
    )
    command.add_argument("--unit", help="of the axis; it overrides the file's")
    group = command.add_argument_group("light scattering")
    for name, text in OPTICS.items():
        group.add_argument(f"--{name.replace('_', '-')}", type=float, metavar="X", help=text)
    group.add_argument("--duration", type=float, metavar="X", help="of the measurement, in s")


def _add_common(command: argparse.ArgumentParser, methods: tuple[str, ...]) -> None:
    _add_input(command)
    command.add_argument("--method", choices=methods, default="auto")
    command.add_argument(
        "--noise",
        type=_number_or_word,
        help=f"standard deviation of a sample, or one of {', '.join(KINDS)} "
        "(default: chosen from the data)",
    )
    command.add_argument(
        "--bounds", action="store_true", help="also give bounds that hold whatever the shape"
    )
    command.add_argument(
        "--bounds-width",
        type=float,
        metavar="DECADES",
        help="of the Gaussian that smooths their curve (default: the resolution)",
    )
    _add_output(command, "write the result, or a summary of many files")


def _add_output(command: argparse.ArgumentParser, table: str) -> None:
    command.add_argument("--workers", type=int, metavar="N", help="threads (default: all cores)")
    group = command.add_argument_group("output")
    group.add_argument("--json", action="store_true", help="print JSON instead of a summary")
    group.add_argument(
        "-o", "--output", type=Path, metavar="FILE", help=f"{table}: .csv, .json or .npz"
    )
    group.add_argument("--plot", type=Path, metavar="PICTURE", help="draw it (.png, .pdf, .svg)")


def _add_map(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("file", type=Path, metavar="FILE", help="a matrix, or a Spinsolve folder")
    add(
        "--axis",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="twice, for a matrix that has no axes",
    )
    add("--table", metavar="NAME", help="a sheet, by name or by number from 1")
    add(
        "--kernels",
        nargs=2,
        choices=("inversion", "saturation", "decay", "diffusion"),
        help="of the two axes (default: inversion decay)",
    )
    add("--units", nargs=2, metavar="UNIT", help="of the two axes; they override the file's")
    add("--tau1", help="logarithmic bins of the first axis", **_GRID)
    add("--tau2", help="those of the second", **_GRID)
    add("--noise", type=float, help="standard deviation of a sample (default: estimated)")
    add("--offset", action="store_true", help="fit a constant too")
    add(
        "--region",
        nargs=4,
        type=float,
        action="append",
        default=[],
        metavar=("LOW1", "HIGH1", "LOW2", "HIGH2"),
        help="give the share within these limits, with 0 and inf for none; repeat for more",
    )
    _add_output(command, "write the map, with a row for each bin")


def parser() -> argparse.ArgumentParser:
    main = _Parser(
        prog="unlaplace", description="Invert the Laplace transform from noisy real samples."
    )
    main.add_argument("--version", action="version", version=f"unlaplace {__version__}")
    main.add_argument(
        "--cmake-dir",
        action=_PrintCMakeDir,
        nargs=0,
        help="print where CMake finds the C++ library",
    )
    commands = main.add_subparsers(dest="command", required=True)

    command = commands.add_parser(
        "distribution", help="find the distribution behind a measured decay"
    )
    _add_common(command, METHODS)
    _add_conditions(command)
    command.add_argument("--tau", help="logarithmic bins", **_GRID)
    command.add_argument("--origin", type=float, metavar="X", help="when the decay starts")
    command.add_argument(
        "--response",
        type=Path,
        metavar="FILE",
        help="the instrument response, on the same channels or finer",
    )
    command.add_argument(
        "--response-table",
        metavar="NAME",
        help="its sheet, block or detector (default: that of the signal's detector)",
    )
    command.add_argument("--period", type=float, metavar="X", help="between the laser's pulses")
    command.add_argument(
        "--t1", type=float, metavar="X", help="for cpmg, in the axis's unit (default: 1 s)"
    )
    command.add_argument(
        "--control-angle",
        type=float,
        metavar="DEGREES",
        help="for cpmg, the nominal angle of the later refocusing pulses (default: 180)",
    )
    command.add_argument(
        "--modulus", action="store_true", help="the decay is G(t), though the file does not say so"
    )
    command.add_argument(
        "--weight", choices=("volume", "number"), help="for light scattering (default: intensity)"
    )
    command.add_argument(
        "--particle-index",
        type=_index,
        metavar="N",
        help="for --weight by Mie's theory, such as 1.59 or 0.2+3.3i",
    )
    command.add_argument(
        "--diameters", action="store_true", default=None, help="draw diameters in place of radii"
    )
    command.add_argument(
        "--signal-unit", metavar="UNIT", help="such as Pa, for the picture and a Prony series"
    )
    command.add_argument(
        "--discrete",
        type=_count,
        nargs="?",
        const=0,
        metavar="N",
        help="also give N exponentials, or the fewest that fit; -o then writes those",
    )
    command.add_argument("--offset", action="store_true", help="fit a constant too")
    command.add_argument(
        "--skip",
        type=int,
        metavar="N",
        help="leave out the first N samples (default: those that nothing explains)",
    )
    command.add_argument(
        "--window",
        type=float,
        nargs=2,
        metavar=("FIRST", "LAST"),
        help="fit only this part of the axis, in the file's unit; LAST may be inf",
    )

    command.add_argument(
        "--below",
        type=float,
        action="append",
        default=[],
        metavar="X",
        help="give the share below this tau; repeat for more",
    )
    group = command.add_argument_group("many signals")
    together = group.add_mutually_exclusive_group().add_argument
    together("--joint", action="store_true", help="find one distribution for all of them")
    together("--pool", action="store_true", help="they resemble one another, as an image's do")
    together(
        "--master-curve",
        type=_kelvin,
        nargs="?",
        const=math.nan,
        metavar="REFERENCE",
        help="shift isotherms onto one curve, at this temperature: in K, or as 25C "
        "(default: the middle one)",
    )
    group.add_argument(
        "--temperatures",
        type=_kelvin_and_text,
        nargs="+",
        metavar="T",
        help="of the isotherms, likewise (default: as the files say)",
    )
    group.add_argument(
        "--vertical", action="store_true", default=None, help="shift them vertically too"
    )
    group.add_argument("--mask", type=Path, metavar="FILE", help="an image of the voxels to solve")
    group.add_argument("--bin", type=_count, metavar="N", help="sum N x N pixels of an image")
    group.add_argument(
        "--min-counts",
        type=_not_negative,
        metavar="N",
        help="leave out the pixels whose samples sum to less, after --bin",
    )

    _add_map(commands.add_parser("distribution2d", help="find a map, such as T1-T2"))

    command = commands.add_parser("inspect", help="show what would be read from a file")
    _add_input(command)
    _add_conditions(command)
    command.add_argument("--json", action="store_true", help="print JSON")

    command = commands.add_parser("invert", help="recover f(t) from samples of g(s)")
    _add_common(command, INVERT_METHODS)
    command.add_argument("--t", help="evenly spaced times", **_GRID)
    command.add_argument("--beta", type=float, help="the mollifier's width")
    command.add_argument("--rule", choices=rules.NAMES, help="how to choose beta")
    command.add_argument("--mollifier", type=_number_or_word, help="cauchy, gauss, or an order")
    command.add_argument("--nonneg", action="store_true", help="f is not negative")
    command.add_argument("--shift", type=float, metavar="C", help="f may grow like exp(Ct)")
    command.add_argument(
        "--norm", type=float, metavar="M", help="for --bounds: the most that f's L2 norm can be"
    )

    command = commands.add_parser(
        "demo", help="invert the paper's examples, and write and invert decay.csv"
    )
    command.add_argument("--plot", type=Path, default=Path("unlaplace-demo.png"), metavar="PICTURE")
    return main

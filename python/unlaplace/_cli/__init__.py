"""The `unlaplace` command."""

import glob
import os
import sys
import warnings
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

from unlaplace._cli import demo, files, images, inspection, maps
from unlaplace._cli.arguments import parser
from unlaplace._cli.loading import warn_of_unused
from unlaplace._cli.output import FAILURES, complain, describe
from unlaplace._support import checks as check
from unlaplace._support.errors import UnlaplaceWarning


def _matches(path: Path) -> list[Path]:
    """Windows leaves wildcards to the program."""
    if str(path) == "-" or os.path.lexists(path):
        return [path]
    return sorted(map(Path, glob.glob(str(path)))) or [path]  # noqa: PTH207


def _run(options: Namespace) -> int:
    modules = {"demo": demo, "inspect": inspection, "distribution2d": maps}
    if options.command in modules:
        return modules[options.command].run(options)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UnlaplaceWarning)  # each signal's are printed in the end
        if options.command == "distribution":
            for cut in options.below:
                check.positive(cut, "--below")
            if options.weight and options.discrete is not None:
                raise ValueError(
                    "--discrete components are by intensity, so they go without --weight"
                )
            if options.response is None:
                warn_of_unused(options, ["response_table"], "there is no --response")
            if options.weight is None:
                warn_of_unused(options, ["particle_index"], "there is no --weight")
            if options.plot is None:
                warn_of_unused(options, ["diameters"], "there is no --plot")
            if options.master_curve is None:
                warn_of_unused(options, ["temperatures", "vertical"], "there is no --master-curve")
            if found := images.find(options):
                return images.run(*found, options)
        return files.run(options)


def main(argv: Sequence[str] | None = None) -> int:
    """Returns 0, or 2 if anything could not be done."""
    options = parser().parse_args(argv)
    if hasattr(sys.stdout, "reconfigure"):  # a name must never be too exotic to print
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        if hasattr(options, "files"):
            options.files = [found for path in options.files for found in _matches(path)]
        status = _run(options)
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except FAILURES as error:
        complain("error", describe(error))
        return 2
    except KeyboardInterrupt:
        return 130
    return status

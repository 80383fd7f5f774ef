"""The `unlaplace` command."""

import glob
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from unlaplace._cli import demo, files, images, inspection, maps
from unlaplace._cli.arguments import parser
from unlaplace._cli.output import FAILURES, complain, describe


def _matches(path: Path) -> list[Path]:
    """Windows leaves wildcards to the program."""
    if str(path) == "-" or os.path.lexists(path):
        return [path]
    return sorted(map(Path, glob.glob(str(path)))) or [path]  # noqa: PTH207


def main(argv: Sequence[str] | None = None) -> int:
    """Returns 0, or 2 if anything could not be done."""
    options = parser().parse_args(argv)
    if hasattr(sys.stdout, "reconfigure"):  # a name must never be too exotic to print
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        modules = {"demo": demo, "inspect": inspection, "distribution2d": maps}
        if hasattr(options, "files"):
            options.files = [found for path in options.files for found in _matches(path)]
        if options.command == "distribution" and any(
            images.is_image(path, options) for path in options.files
        ):
            modules["distribution"] = images
        status = modules.get(options.command, files).run(options)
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

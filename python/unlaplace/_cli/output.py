"""Messages and files: safe to print, safe to open in a spreadsheet, and never half written."""

import contextlib
import csv
import itertools
import math
import os
import secrets
import shutil
import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from tqdm import tqdm

from unlaplace._support.errors import ConvergenceError
from unlaplace._text.layout import printable

FAILURES = (ValueError, OSError, MemoryError, ConvergenceError)


def describe(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}"
    return str(error) or type(error).__name__


def complain(kind: str, message: str) -> None:
    tqdm.write(printable(f"unlaplace: {kind}: {message}"), file=sys.stderr)


def _same(first: Path, second: Path) -> bool:
    return (
        first.samefile(second)
        if first.exists() and second.exists()
        else first.resolve() == second.resolve()
    )


def check_outputs(inputs: Sequence[Path], table: Path | None, picture: Path | None) -> None:
    """Refuse a bad destination before any work is done."""
    outputs = [path for path in (table, picture) if path]
    for output, path in itertools.product(outputs, inputs):
        in_folder = path.is_dir() and output.exists() and _same(output.resolve().parent, path)
        if _same(output, path) or (in_folder and output.suffix in (".1d", ".par", ".dat")):
            raise ValueError(f"{output} is an input, and will not be overwritten")
    if len(outputs) == 2 and _same(*outputs):
        raise ValueError(f"the table and the picture cannot both be {table}")
    for output in outputs:
        if output.is_dir() or not output.resolve().parent.is_dir():
            raise ValueError(
                f"cannot write {output}: "
                + ("it is a folder" if output.is_dir() else "its folder does not exist")
            )
    if picture:
        from matplotlib.backend_bases import FigureCanvasBase

        if _format(picture) not in FigureCanvasBase.get_supported_filetypes():
            raise ValueError(f"cannot draw {picture}: use a name that ends in .png, .pdf or .svg")


def _format(picture: Path) -> str:
    return picture.suffix[1:].lower() or "png"


@contextlib.contextmanager
def _replacing(path: Path) -> Iterator[Path]:
    """A path to write to, which takes the place of `path` only once it is complete."""
    if path.exists() and not path.is_file():  # a pipe or a device
        yield path
        return
    target = path.resolve()
    draft = target.with_name(f".unlaplace-{secrets.token_hex(8)}")
    try:
        yield draft
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        draft.unlink(missing_ok=True)


def _cell(value: Any) -> Any:
    if isinstance(value, str):  # a spreadsheet would run these as formulas
        return "'" + value if value.lstrip().startswith(("=", "+", "-", "@")) else value
    return "" if value is None or not math.isfinite(value) else value


def write_table(path: Path, rows: Iterable[Sequence[Any]]) -> None:
    with (
        _replacing(path) as draft,
        draft.open("w", newline="", encoding="utf-8", errors="backslashreplace") as stream,
    ):
        csv.writer(stream, lineterminator="\n").writerows(map(_cell, row) for row in rows)


def write_picture(path: Path, figure: Any, dpi: int = 130) -> None:
    with _replacing(path) as draft:
        figure.savefig(draft, format=_format(path), dpi=dpi)

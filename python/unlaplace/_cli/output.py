"""Messages and files: safe to print, safe to open in a spreadsheet, and never half written."""

import csv
import itertools
import json
import math
import re
import sys
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

from tqdm import tqdm

from unlaplace._support.errors import ConvergenceError
from unlaplace._support.files import replacing
from unlaplace._text.layout import printable
from unlaplace._text.records import plain

FAILURES = (ValueError, OSError, MemoryError, ConvergenceError)
_ARGUMENT = re.compile(r"`(\w+)(?:=([^`]+))?`")


def with_flags(message: str) -> str:
    """The core's advice names arguments, as in `offset=True`. The command's names flags."""

    def flag(argument: re.Match[str]) -> str:
        value = (argument[2] or "").strip("'")
        return f"--{argument[1].replace('_', '-')}" + f" {value}" * (value not in ("", "True"))

    return _ARGUMENT.sub(flag, message)


def describe(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}"
    return with_flags(str(error)) or type(error).__name__


def complain(kind: str, message: str) -> None:
    tqdm.write(printable(f"unlaplace: {kind}: {message}"), file=sys.stderr)


def complain_of_sum(common: dict[str, Any] | None) -> None:
    """The warnings of what pooled lifetimes have in common."""
    for words in common["warnings"] if common else ():
        complain("warning", f"the sum of all: {with_flags(words)}")


def same(first: Path, second: Path) -> bool:
    return (
        first.samefile(second)
        if first.exists() and second.exists()
        else first.resolve() == second.resolve()
    )


def check_outputs(inputs: Sequence[Path], table: Path | None, picture: Path | None) -> None:
    """Refuse a bad destination before any work is done."""
    outputs = [path for path in (table, picture) if path]
    for output, path in itertools.product(outputs, inputs):
        in_folder = path.is_dir() and output.exists() and same(output.resolve().parent, path)
        if same(output, path) or (in_folder and output.suffix in (".1d", ".par", ".dat")):
            raise ValueError(f"{output} is an input, and will not be overwritten")
    if len(outputs) == 2 and same(*outputs):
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


def _cell(value: Any) -> Any:
    if isinstance(value, str):  # a spreadsheet would run these as formulas
        text = printable(value)
        return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text
    return "" if value is None or not math.isfinite(value) else value


def write_table(path: Path, rows: Iterable[Sequence[Any]]) -> None:
    with (
        replacing(path) as draft,
        draft.open("w", newline="", encoding="utf-8", errors="backslashreplace") as stream,
    ):
        csv.writer(stream, lineterminator="\n").writerows(map(_cell, row) for row in rows)


def as_json(value: Any) -> str:
    return json.dumps(plain(value), allow_nan=False)


def write(
    path: Path, table: Iterable[Sequence[Any]], record: Any, result: Callable[[], Any]
) -> None:
    """Whichever of the three the name asks for."""
    suffix = path.suffix.lower()
    if suffix == ".npz":
        result().save(path)
    elif suffix == ".json":
        with replacing(path) as draft:
            draft.write_text(as_json(record) + "\n", encoding="utf-8")
    else:
        if suffix in (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"):
            complain("warning", f"{path} holds CSV, and is no workbook; name it .csv")
        write_table(path, table)


def write_picture(path: Path, figure: Any, dpi: int = 130) -> None:
    with replacing(path) as draft:
        figure.savefig(draft, format=_format(path), dpi=dpi)

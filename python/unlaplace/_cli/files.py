"""`unlaplace distribution` and `unlaplace invert`."""

import json
import warnings
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from tqdm import tqdm

from unlaplace._api.distribution import distribution
from unlaplace._api.invert import invert
from unlaplace._batch.messages import grouped
from unlaplace._cli import output, summary
from unlaplace._cli.arguments import OPTICS
from unlaplace._cli.records import Record, plain, records, result_table, summary_table
from unlaplace._models.optics import Optics
from unlaplace._readers import Measurement, read
from unlaplace._results import Distribution, Inversion
from unlaplace._support import checks as check
from unlaplace._support.checks import Floats
from unlaplace._support.errors import UnlaplaceWarning
from unlaplace._support.machine import require_memory


def _grid(flag: list[float] | None, name: str, space: Callable[..., Floats]) -> Floats | None:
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


def _optics(data: Measurement, options: Namespace) -> Optics | None:
    """The file's conditions, with those given as flags in their place."""
    flags = {name: value for name in OPTICS if (value := getattr(options, name)) is not None}
    known = (vars(data.optics) if data.optics and options.kernel in (None, "dls") else {}) | flags
    if known and (
        missing := [f"--{name.replace('_', '-')}" for name in OPTICS if name not in known]
    ):
        raise ValueError(f"radii also need {', '.join(missing)}")
    return Optics(**known) if known else None


def _solve(data: Measurement, options: Namespace) -> Inversion | Distribution:
    noise = data.sigma if options.noise is None else options.noise
    common: dict[str, Any] = {"method": options.method, "noise": noise, "workers": options.workers}
    if options.command == "invert":
        own = {
            name: getattr(options, name)
            for name in ("beta", "nonneg", "shift", "rule", "mollifier")
        }
        return invert(data.x, data.y, _grid(options.t, "t", np.linspace), **common, **own)
    return distribution(
        data.x,
        data.y,
        _grid(options.tau, "tau", np.geomspace),
        kernel=options.kernel or data.kind or "decay",
        offset=options.offset,
        skip=options.skip,
        unit=options.unit or data.unit,
        optics=_optics(data, options),
        duration=options.duration,
        **common,
    )


def _process(path: Path, options: Namespace) -> tuple[Inversion | Distribution, list[Record]]:
    data = read(path, x=options.x, y=options.y, sigma=options.sigma)
    for note in data.notes:
        output.complain("note", f"{path}: {note}")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UnlaplaceWarning)  # each row's are printed below
            result = _solve(data, options)
        entries = list(records(result, str(path), data.labels))
        if all(entry["status"] in ("nan", "kernel", "failed") for entry in entries):
            raise ValueError(entries[0]["warnings"][0])
    except output.FAILURES as error:
        raise ValueError(f"{path}: {output.describe(error)}") from None
    return result, entries


def _name(entry: Record, entries: list[Record]) -> str:
    if len(entries) > 1 and entries[0]["file"] == entries[-1]["file"]:
        return entry["label"]
    return entry["file"] + f", {entry['label']}" * (
        sum(other["file"] == entry["file"] for other in entries) > 1
    )


def _draw(path: Path, results: list[Inversion | Distribution], entries: list[Record]) -> None:
    from matplotlib.figure import Figure

    from unlaplace._plots.draw import FIGURE, plot, three_axes

    names = [output.printable(Path(entry["file"]).name) for entry in entries]
    labels = [output.printable(entry["label"]) for entry in entries]
    figure = Figure(**FIGURE)
    if len(results) == 1:
        figure.suptitle(names[0], parse_math=False)
    else:
        labels = [
            name if names.count(name) == 1 else f"{name}, {label}"
            for name, label in zip(names, labels, strict=True)
        ]
    plot(results, three_axes(figure), labels)
    output.write_picture(path, figure)


def run(options: Namespace) -> int:
    output.check_outputs(options.files, options.output, options.plot)
    many = len(options.files) > 1
    results, entries = [], []
    for path in tqdm(options.files, unit="file", leave=False, disable=None if many else True):
        try:
            result, found = _process(path, options)
        except output.FAILURES as error:
            if not many:
                raise
            output.complain("error", output.describe(error))
            entries.append({"file": str(path), "status": "error", "error": output.describe(error)})
        else:
            results.append(result)
            entries += found

    solved = [entry for entry in entries if "error" not in entry]
    for line in grouped((_name(entry, entries), entry["warnings"]) for entry in solved):
        output.complain("warning", line)
    if options.output:
        output.write_table(
            options.output, summary_table(entries) if many else result_table(entries)
        )
    if options.plot and results:
        _draw(options.plot, results, solved)
    if options.json:
        print(json.dumps(plain(entries if len(entries) > 1 else entries[0]), allow_nan=False))
    else:
        print(summary.of_many(entries) if len(entries) > 1 else summary.of_one(entries[0]))
    if failed := len(entries) - len(solved):
        output.complain("error", f"{failed} of {len(options.files)} files failed")
    return 2 if failed else 0

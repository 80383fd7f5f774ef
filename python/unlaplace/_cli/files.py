"""`unlaplace distribution` and `unlaplace invert`."""

import json
import warnings
from argparse import Namespace
from pathlib import Path
from typing import Any

import numpy as np
from tqdm import tqdm

from unlaplace._api.distribution import distribution
from unlaplace._api.invert import invert
from unlaplace._batch.messages import grouped
from unlaplace._cli import output
from unlaplace._cli.arguments import grid_from
from unlaplace._cli.loading import load, response_for
from unlaplace._cli.records import discrete_table, plain, records, result_table, summary_table
from unlaplace._models.units import SECONDS
from unlaplace._readers import Measurement
from unlaplace._results import Distribution, Inversion
from unlaplace._support.errors import UnlaplaceWarning
from unlaplace._text import summary
from unlaplace._text.layout import printable
from unlaplace._text.summary import Record


def _solve(data: Measurement, options: Namespace) -> Inversion | Distribution:
    noise = data.sigma if options.noise is None else options.noise
    common: dict[str, Any] = {"method": options.method, "noise": noise, "workers": options.workers}
    if options.command == "invert":
        own = {
            name: getattr(options, name)
            for name in ("beta", "nonneg", "shift", "rule", "mollifier")
        }
        return invert(data.x, data.y, grid_from(options.t, "t", np.linspace), **common, **own)
    pulsed = options.response is not None or options.origin is not None
    result = distribution(
        data.x,
        data.y,
        grid_from(options.tau, "tau", np.geomspace),
        kernel=data.kind or "decay",
        offset=options.offset,
        skip=options.skip,
        unit=data.unit,
        optics=data.optics,
        origin=options.origin,
        period=data.period if options.period is None and pulsed else options.period,
        t1=options.t1,
        modulus=options.modulus or (data.modulus and data.kind == "decay" and not pulsed),
        response=options.response and response_for(data, options.response),
        duration=(data._conditions or {}).get("duration")
        if options.duration is None
        else options.duration,
        **common,
    )
    return result.weighted(options.weight) if options.weight else result


def _process(
    path: Path, data: Measurement, options: Namespace
) -> tuple[list[Inversion | Distribution], list[Record]]:
    """Of signals with their own axes, one that fails gets a record of its error."""
    results, entries, errors = [], [], []
    for part in data.split() if data._own_axes else [data]:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", UnlaplaceWarning)  # each row's are printed later
                result = _solve(part, options)
            found = list(records(result, str(path), part.labels, options))
            if all(entry["status"] in ("nan", "kernel", "failed") for entry in found):
                raise ValueError(found[0]["warnings"][0])
        except output.FAILURES as error:
            where = f"{path}, {part.labels[0]}" if data._own_axes else path
            errors.append(f"{where}: {output.describe(error)}")
            entries.append(_failed(path, errors[-1]) | {"label": part.labels[0]})
        else:
            results.append(result)
            entries += found
    if not results:
        raise ValueError(errors[0])
    for message in errors:
        output.complain("error", message)
    return results, entries


def _failed(path: Path, message: str) -> Record:
    return {"file": str(path), "status": "error", "error": message}


def _name(entry: Record, entries: list[Record]) -> str:
    if len(entries) > 1 and entries[0]["file"] == entries[-1]["file"]:
        return entry["label"]
    return entry["file"] + f", {entry['label']}" * (
        sum(other["file"] == entry["file"] for other in entries) > 1
    )


def _draw(path: Path, results: list[Inversion | Distribution], entries: list[Record]) -> None:
    from matplotlib.figure import Figure

    from unlaplace._plots.draw import FIGURE, plot, three_axes

    names = [printable(Path(entry["file"]).name) for entry in entries]
    labels = [printable(entry["label"]) for entry in entries]
    figure = Figure(**FIGURE)
    if len({entry["file"] for entry in entries}) == 1:
        figure.suptitle(names[0], parse_math=False)
    else:
        labels = [
            name if names.count(name) == 1 else f"{name}, {label}"
            for name, label in zip(names, labels, strict=True)
        ]
    plot(results, three_axes(figure), labels)
    output.write_picture(path, figure)


def run(options: Namespace) -> int:
    inputs = [*options.files, *filter(None, [options.axis, getattr(options, "response", None)])]
    output.check_outputs(inputs, options.output, options.plot)
    many = len(options.files) > 1
    results: list[Inversion | Distribution] = []
    entries: list[Record] = []
    unit = None
    for path in tqdm(options.files, unit="file", leave=False, disable=None if many else True):
        try:
            data = load(path, options, unit)
            own, found = _process(path, data, options)
        except output.FAILURES as error:
            if not many:
                raise
            output.complain("error", output.describe(error))
            entries.append(_failed(path, output.describe(error)))
        else:
            results += own
            entries += found
            unit = unit or (data.unit if data.unit in SECONDS else None)

    solved = [entry for entry in entries if "error" not in entry]
    for line in grouped((_name(entry, entries), entry["warnings"]) for entry in solved):
        output.complain("warning", line)
    if len(units := {summary.tau_unit(entry) or "no unit" for entry in solved}) > 1:
        output.complain(
            "warning", f"the results cannot be compared, being in {' and '.join(sorted(units))}"
        )
    if options.output and getattr(options, "discrete", None) is not None:
        output.write_table(options.output, discrete_table(solved))
    elif options.output:
        output.write_table(options.output, summary_table(entries) if many else result_table(solved))
    if options.plot and results:
        _draw(options.plot, results, solved)
    if options.json:
        print(json.dumps(plain(entries if len(entries) > 1 else entries[0]), allow_nan=False))
    else:
        print(
            summary.of_many(entries)
            if len(entries) > 1
            else summary.of_one(entries[0], entries[0]["file"]).text()
        )
    if failed := len(entries) - len(solved):
        output.complain(
            "error",
            f"{failed} of {len(options.files)} files failed"
            if many
            else f"{failed} of {len(entries)} signals failed",
        )
    return 2 if failed else 0

"""`unlaplace distribution2d`."""

import dataclasses
import warnings
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from unlaplace._api.distribution2d import distribution2d
from unlaplace._cli import output
from unlaplace._cli.arguments import grid_from
from unlaplace._cli.loading import chosen_unit
from unlaplace._models.units import SECONDS
from unlaplace._readers.maps import read_map
from unlaplace._results import Distribution2d
from unlaplace._support.errors import UnlaplaceWarning
from unlaplace._text.map import summarise_map


def _solve(path: Path, options: Namespace) -> Distribution2d:
    data = read_map(path, options.axis, options.table, turn=options.kernels is None)
    (x1, x2), notes = data.x, list(data.notes)
    units = [
        chosen_unit(path, own, flag, "--units") or ""
        for own, flag in zip(data.units, options.units or (None, None), strict=True)
    ]
    if units[0] != units[1] and set(units) <= set(SECONDS):
        notes.append(f"converted the first axis from {units[0]} to {units[1]}")
        x1, units[0] = x1 * (SECONDS[units[0]] / SECONDS[units[1]]), units[1]
    if not (kernels := options.kernels or data.kernels):
        kernels = "inversion", "decay"
        notes.append("took the kernels to be inversion and decay; choose others with --kernels")
    for note in notes:
        output.complain("note", f"{path}: {note}")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UnlaplaceWarning)  # they are printed later
        return distribution2d(
            x1,
            x2,
            data.signal,
            grid_from(options.tau1, "tau1", np.geomspace),
            grid_from(options.tau2, "tau2", np.geomspace),
            kernels=kernels,
            noise=options.noise,
            offset=options.offset,
            workers=options.workers,
            units=[unit or None for unit in units],
        )


def _table(result: Distribution2d) -> Iterator[list[Any]]:
    columns = result._columns()
    yield list(columns)
    yield from np.transpose(list(columns.values())).tolist()


def _draw(path: Path, result: Distribution2d) -> None:
    from matplotlib.figure import Figure

    from unlaplace._plots.map import FIGURE, draw_map

    figure = Figure(**FIGURE)
    draw_map(figure, result)
    output.write_picture(path, figure, dpi=200)


def run(options: Namespace) -> int:
    path = options.file
    output.check_outputs(
        [path, path.with_name("acqu.par") if path.name else path, *options.axis],
        options.output,
        options.plot,
    )
    for limits in options.region:
        if not (0 <= limits[0] < limits[1] and 0 <= limits[2] < limits[3]):
            raise ValueError("--region takes LOW1 HIGH1 LOW2 HIGH2, each with 0 <= low < high")
    try:
        result = _solve(path, options)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    regions = [
        (limits, result.region((limits[0], limits[1]), (limits[2], limits[3])))
        for limits in options.region
    ]
    messages = tuple(map(output.with_flags, result.warnings))
    for message in messages:
        output.complain("warning", f"{path}: {message}")
    names = (field.name for field in dataclasses.fields(result))
    record = {"file": str(path)} | {
        name: getattr(result, name)
        for name in names
        if name[0] != "_" and name not in ("signal", "fit")
    }
    record["warnings"] = messages
    record["regions"] = [
        {"tau1": limits[:2], "tau2": limits[2:]} | vars(part) for limits, part in regions
    ]
    if options.output:
        output.write(options.output, _table(result), record, lambda: result)
    if options.plot:
        _draw(options.plot, result)
    named = {"{:g} to {:g}, {:g} to {:g}".format(*limits): part for limits, part in regions}
    print(
        output.as_json(record) if options.json else summarise_map(result, str(path), named).text()
    )
    return 0

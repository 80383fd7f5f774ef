"""`unlaplace distribution` and `unlaplace invert`."""

import contextlib
import math
from argparse import Namespace
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from unlaplace._api.distribution import distribution
from unlaplace._api.invert import invert
from unlaplace._api.joint import check_window, joint
from unlaplace._api.master_curve import master_curve
from unlaplace._batch.messages import grouped
from unlaplace._cli import bounds, output
from unlaplace._cli.arguments import grid_from
from unlaplace._cli.loading import (
    bins_of,
    circumstances,
    in_earlier_unit,
    inputs_of,
    keywords,
    load,
    warn_of_cut_offs,
    warn_of_temperatures,
    weighted,
)
from unlaplace._cli.progress import progress
from unlaplace._models.units import RADIANS_PER, SECONDS
from unlaplace._plots.curve import View
from unlaplace._readers import Measurement
from unlaplace._readers.conditions import guessed_scales
from unlaplace._results import Distribution, Inversion
from unlaplace._results.base import stacked
from unlaplace._results.derived import discrete_record
from unlaplace._support.checks import Floats
from unlaplace._text import series, summary
from unlaplace._text.layout import printable
from unlaplace._text.records import discrete_table, master_table, result_table, summary_table
from unlaplace._text.summary import Record


def _solve(data: Measurement, options: Namespace) -> Inversion | Distribution:
    if options.command == "invert":
        names = "method", "workers", "beta", "nonneg", "shift", "rule", "mollifier"
        own = {name: getattr(options, name) for name in names}
        noise = data.sigma if options.noise is None else options.noise
        return invert(data.x, data.y, grid_from(options.t, "t", np.linspace), noise=noise, **own)
    given = keywords(data, options) | {"workers": options.workers, "pool": options.pool}
    result = distribution(data.x, data.y, bins_of(options), **given)
    return weighted(replace(result, signal_unit=data.signal_unit), options)


def _records(
    result: Inversion | Distribution, file: str, labels: Sequence[str], options: Namespace
) -> Iterator[Record]:
    """With what the flags ask for beside the result's own fields."""
    for label, single in zip(labels, result._each(), strict=True):
        entry = {"file": file, "label": label} | single._record()
        entry["warnings"] = tuple(map(output.with_flags, single.warnings))
        if isinstance(single, Distribution) and (parts := single.parts):
            entry["parts"] = tuple(
                replace(part, warnings=tuple(map(output.with_flags, part.warnings)))
                for part in parts
            )
        if isinstance(single, Distribution) and options.discrete is not None:
            entry["discrete"] = discrete_record(single, options.discrete or None)
        if isinstance(single, Distribution) and options.below:
            shares = [
                (cut, single.fraction(cut), single.fraction_interval(cut)) for cut in options.below
            ]
            columns = shares[0] if len(shares) == 1 else zip(*shares, strict=True)
            entry |= dict(zip(("below", "fraction", "fraction_interval"), columns, strict=True))
        if options.bounds:
            bounds.add_to(entry, single, options)
        yield entry


def _process(
    path: Path, data: Measurement, options: Namespace
) -> tuple[list[Inversion | Distribution], list[Record]]:
    """Of signals with their own axes, one that fails gets a record of its error."""
    results, entries, errors = [], [], []
    for part in data.split() if data._own_axes else [data]:
        try:
            result = _solve(part, options)._labelled(part.labels)
            found = list(_records(result, str(path), part.labels, options))
            if all(entry["status"] in ("nan", "kernel", "failed") for entry in found):
                raise ValueError(found[0]["warnings"][0])
        except output.FAILURES as error:
            where = f"{path}, {part.labels[0]}" if data._own_axes else path
            errors.append(f"{where}: {output.describe(error)}")
            entries.append(_failed(path, errors[-1]) | {"label": part.labels[0]})
        else:
            results.append(result)
            entries += [entry | circumstances(part, row) for row, entry in enumerate(found)]
    if not results:
        raise ValueError(errors[0])
    for message in errors:
        output.complain("error", message)
    return results, entries


def _failed(path: Path, message: str) -> Record:
    return {"file": str(path), "status": "error", "error": message}


def _name(entry: Record, files: Counter[str]) -> str:
    """`files` has the number of signals in each."""
    if files[entry["file"]] == 1:
        return entry["file"]
    return entry["label"] if len(files) == 1 else f"{entry['file']}, {entry['label']}"


def _view(entries: list[Record], options: Namespace) -> View:
    if options.command == "invert":
        return View()
    units = {entry.get("signal_unit") for entry in entries}
    unit = units.pop() if len(units) == 1 else None
    return View(unit, bool(options.diameters), series.coordinate(entries))


def _draw(
    path: Path, results: list[Inversion | Distribution], entries: list[Record], view: View
) -> None:
    from matplotlib.figure import Figure

    from unlaplace._plots.draw import FIGURE, plot

    names = [printable(Path(entry["file"]).name) for entry in entries]
    labels = [printable(entry["label"]) for entry in entries]
    figure: Any = Figure(**FIGURE)
    if len({entry["file"] for entry in entries}) == 1:
        title = names[0] + ", joint fit" * (labels == ["joint"])
        if verdict := summary.verdict(entries[0]):
            title += "\n" + output.with_flags(verdict)
        figure.suptitle(title, parse_math=False)
    else:
        counts = Counter(names)
        labels = [
            name if counts[name] == 1 else f"{name}, {label}"
            for name, label in zip(names, labels, strict=True)
        ]
    upper = figure
    if any(entry.get("bounds") for entry in entries):
        figure.set_figheight(1.7 * figure.get_figheight())
        upper, lower = figure.subfigures(2, height_ratios=[1, 0.7])
        bounds.draw(lower, entries, labels, view)
    plot(results, None, labels, upper, view=view)
    output.write_picture(path, figure)


def _loaded(
    options: Namespace, entries: list[Record], use: Callable[[Path, str, Measurement], None]
) -> None:
    """Each file, in the first one's units. Of several, one that fails gets an entry."""
    many, unit, signal_unit = len(options.files) > 1, None, None
    scales: set[str] = set()
    silent = contextlib.nullcontext(lambda _: None)
    with progress(len(options.files), "file") if many else silent as advance:
        for path in options.files:
            try:
                for table, data in load(path, options, unit):
                    use(path, table, in_earlier_unit(data, signal_unit, path))
                    signal_unit = signal_unit or data.signal_unit
                    scales |= guessed_scales(data.notes)
            except output.FAILURES as error:
                if not many:
                    raise
                output.complain("error", output.describe(error))
                entries.append(_failed(path, output.describe(error)))
            else:
                unit = unit or (data.unit if data.unit in SECONDS else None)
            advance(1)
    if len(scales) > 1:
        output.complain(
            "warning",
            "some temperatures with no unit were taken to be in Celsius and others in kelvin; "
            "put their unit in the files",
        )


def _separately(options: Namespace) -> tuple[list[Inversion | Distribution], list[Record]]:
    results: list[Inversion | Distribution] = []
    entries: list[Record] = []

    def solve(path: Path, _: str, data: Measurement) -> None:
        own, found = _process(path, data, options)
        results.extend(own)
        entries.extend(found)

    _loaded(options, entries, solve)
    return results, entries


def _angular(data: Measurement) -> Floats:
    """The axis, in rad/s if it is a frequency."""
    return RADIANS_PER.get(data.unit or "", 1) * data.x


def _is_joint(options: Namespace) -> bool:
    return options.command == "distribution" and (options.joint or options.master_curve is not None)


def _together(options: Namespace) -> tuple[list[Inversion | Distribution], list[Record]]:
    """For --joint and --master-curve, and for --pool on several files."""
    signals: list[tuple[Path, str, Measurement, dict[str, Any]]] = []
    failed: list[Record] = []

    def keep(path: Path, table: str, data: Measurement) -> None:
        for own in data.split():
            name = [str(path)] * (len(options.files) > 1) + [table] * bool(table)
            name += [own.labels[0]] * (len(data.labels) > 1)
            signals.append((path, ", ".join(name) or str(path), own, keywords(own, options)))

    _loaded(options, failed, keep)
    if not signals:
        return [], failed
    paths, labels, data, given = zip(*signals, strict=True)
    if _is_joint(options):
        each: dict[str, Any] = {
            name: [own.get(name) for own in given] for own in given for name in own
        }
        each |= {"tau": bins_of(options), "labels": labels, "workers": options.workers}
        each["window"] = options.window
        if options.joint:
            result, label = joint(data, **each), "joint"
        else:
            reference = None if math.isnan(options.master_curve) else options.master_curve
            each["vertical"], label = options.vertical, "master curve"
            kelvin = options.temperatures and [value for value, _ in options.temperatures]
            result = master_curve(data, kelvin, reference, **each)
            warn_of_temperatures(data, result, options)
        file = str(paths[0]) + f" and {len(set(paths)) - 1} more" * (len(set(paths)) > 1)
        result = weighted(result, options)
        (entry,) = _records(result, file, [label], options)
        return [result], [entry, *failed]
    check_window(options.window, [(own.kind, own.unit) for own in data])
    for label, own, its in zip(labels, data, given, strict=True):
        if (
            own.x.shape != data[0].x.shape
            or not np.allclose(_angular(own), _angular(data[0]), 1e-6, 0)
            or (its["kernel"], own.optics) != (given[0]["kernel"], data[0].optics)
        ):
            raise ValueError(
                f"--pool needs one axis, kernel and optics, but {label} differs from {labels[0]}"
            )
        if not np.array_equal(its.get("response", ()), given[0].get("response", ())):
            raise ValueError(f"--pool needs one response, but {label} has another detector's")
    sigmas = [own.sigma for own in data]
    batch = replace(
        data[0],
        y=np.array([own.y for own in data]),
        sigma=None if any(s is None for s in sigmas) else np.array(sigmas),
    )
    pooled = _solve(batch, options)._labelled(labels)
    entries = _records(pooled, "", [own.labels[0] for own in data], options)
    return [pooled], [
        entry | {"file": str(path)} | circumstances(own)
        for entry, path, own in zip(entries, paths, data, strict=True)
    ] + failed


def _only(
    results: list[Inversion | Distribution], entries: list[Record]
) -> Inversion | Distribution:
    """For a saved result."""
    if len(results) == 1:
        return results[0]
    labels = [", ".join(filter(None, [entry["file"], entry["label"]])) for entry in entries]
    return stacked([single for result in results for single in result._each()])._labelled(labels)


def run(options: Namespace) -> int:
    output.check_outputs(inputs_of(options), options.output, options.plot)
    bounds.check(options)
    many, is_joint = len(options.files) > 1, _is_joint(options)
    together = is_joint or (many and getattr(options, "pool", False))
    results, entries = (_together if together else _separately)(options)

    solved = [entry for entry in entries if "error" not in entry]
    files = Counter(entry["file"] for entry in entries)
    for line in grouped(
        (_name(entry, files), entry["warning_codes"], entry["warnings"]) for entry in solved
    ):
        output.complain("warning", line)
    output.complain_of_sum(solved[0].get("common") if solved else None)
    if options.command == "distribution":
        warn_of_cut_offs([own for own in results if isinstance(own, Distribution)], options)
    if len(units := {summary.tau_unit(entry) or "no unit" for entry in solved}) > 1:
        output.complain(
            "warning", f"the results cannot be compared, being in {' and '.join(sorted(units))}"
        )
    shown = solved if is_joint and solved else entries
    record = shown if len(shown) > 1 else shown[0]
    view = _view(solved, options)
    if options.plot and results:
        _draw(options.plot, results, solved, view)
    if options.json:
        print(output.as_json(record))
    else:
        print(
            summary.of_many(shown)
            if len(shown) > 1 or not solved
            else summary.of_one(
                shown[0], shown[0]["file"], results[0]._window(), output.with_flags
            ).text()
        )
        if options.bounds and solved:
            print("\n" + bounds.summary(solved, [_name(entry, files) for entry in solved]))
    if options.output and (solved or options.output.suffix.lower() != ".npz"):
        if getattr(options, "discrete", None) is not None:
            table = discrete_table(solved)
        elif solved and solved[0].get("reference_temperature"):
            table = master_table(solved[0])
        else:
            table = (
                summary_table(entries)
                if many and not (is_joint and solved)
                else result_table(
                    solved, bool(solved) and "tau" in solved[0] and series.are_told_apart(solved)
                )
            )
        output.write(options.output, table, record, lambda: _only(results, solved))
    if failed := len(entries) - len(solved):
        output.complain(
            "error",
            f"{failed} of {len(options.files)} files failed"
            if many
            else f"{failed} of {len(entries)} signals failed",
        )
    return 2 if failed else 0

"""`unlaplace inspect`: what would be read from a file, and what left."""

from argparse import Namespace
from pathlib import Path
from typing import Any

import numpy as np

from unlaplace._cli import output
from unlaplace._cli.loading import of_image, warn_of_unused, with_flags
from unlaplace._readers import Measurement
from unlaplace._readers.images import NO_AXIS, Image, is_image_file, is_nifti, open_array
from unlaplace._readers.maps import with_any_map
from unlaplace._readers.reading import Reading
from unlaplace._readers.selection import why_skipped
from unlaplace._text.layout import aligned, number, printable

_MOST_LISTED = 40


def _tables(reading: Reading) -> list[dict[str, Any]]:
    return [
        {
            "number": i + 1,
            "name": table.name,
            "rows": len(table.values),
            "columns": table.values.shape[1],
            "use": "taken"
            if table is reading.chosen
            else why_skipped(reading.tables, table) or ("unreadable" if table.error else "left"),
        }
        for i, table in enumerate(reading.tables)
    ]


def _columns(reading: Reading) -> list[dict[str, Any]]:
    if (table := reading.table) is None:
        return []
    roles = reading.roles.by_column() if reading.roles else {}
    left = reading.roles.left if reading.roles else {}
    columns = []
    for i, values in enumerate(table.values.real.T):
        known = values[~np.isnan(values)]
        unused = f"left: {left[i]}" if i in left else "left" * bool(roles)
        columns.append(
            {"number": i + 1, "name": table.names[i], "unit": table.units[i]}
            | {"role": roles.get(i, unused)}
            | {"first": known[0] if len(known) else None, "last": known[-1] if len(known) else None}
        )
    return columns


def _signals(data: Measurement) -> dict[str, Any]:
    facts: dict[str, Any] = {"kernel": data.kind, "unit": data.unit, "samples": len(data.x)}
    facts |= {"temperatures": data.temperatures, "times": data.times}
    return facts | {"signals": data.labels, "optics": data._conditions, "notes": data.notes}


def _grid(image: Image) -> dict[str, Any]:
    directions, sizes = image.orientation() if image.header is not None else (None, None)
    letters = None
    if directions is not None and image.is_placed:
        letters = "".join(("LPI", "RAS")[int(sign > 0)][int(axis)] for axis, sign in directions)
    return {"shape": image.shape, "voxel_size": sizes, "orientation": letters}


def _inspect_image(paths: list[Path], options: Namespace) -> dict[str, Any]:
    """That its axis has yet to be given is no error."""
    facts: dict[str, Any] = {"file": str(paths[0])}
    warn_of_unused(options, ["table", "x", "y", "sigma", "group"], "an image has no columns")
    try:
        kind = "a NIfTI image" if is_nifti(paths[0]) else "a NumPy .npy image"
        facts |= {"format": kind, "tables": [], "columns": [], "image": _grid(Image.open(paths[0]))}
        image, axis, notes = open_array(paths, options.axis, options.step, options.kernel)
        facts |= {"file": image.name, "image": _grid(image)}
        if axis is None:
            facts |= {"kernel": options.kernel, "unit": options.unit, "samples": image.shape[-1]}
            return facts | {"signals": [image.name], "optics": {}, "notes": [*notes, NO_AXIS]}
        data = with_flags(of_image(image, axis, notes, options), options, image.name)
        facts["image"]["axis"] = data.x
        facts |= _signals(data)
    except output.FAILURES as error:
        facts["error"] = output.describe(error)
    return facts


def _inspect(path: Path, options: Namespace) -> dict[str, Any]:
    """As much as was found before any error."""
    facts: dict[str, Any] = {"file": str(path)}
    readings: list[Reading] = []
    choices = options.x, options.y, options.sigma, options.group

    def signals() -> Measurement:
        readings.append(Reading(path, options.axis, options.step))
        return readings[0].measurement(options.table, *choices, options.kernel)

    try:
        chosen = any((*choices, options.axis, options.step))
        data = with_flags(
            signals() if chosen else with_any_map(path, options.table, signals), options, path
        )
        if data.map:
            facts |= {"format": "a map", "tables": [], "columns": []}
            facts["map"] = {
                "shape": data.map[2].shape,
                "kernels": data.kernels,
                "units": data.units,
            }
            if data.y is data.map[2]:  # it could not be read as signals
                readings.clear()
        facts |= _signals(data)
    except ValueError as error:
        facts["error"] = f"{path}: {error}"
    except output.FAILURES as error:
        facts["error"] = output.describe(error)
    for reading in readings:
        facts |= {
            "format": reading.format,
            "tables": _tables(reading),
            "columns": _columns(reading),
        }
    return facts


def _cell(value: Any) -> str:
    if np.ndim(value):
        return ", ".join(map(_cell, value[:12])) + f", ... ({len(value)} in all)" * (
            len(value) > 12
        )
    return "" if value is None else number(value, 6) if isinstance(value, float) else str(value)


def _when(seconds: float) -> str:
    """No series lasts ten years, so more is a date."""
    return f"{seconds:g} s" if seconds < 3e8 else str(np.datetime64(round(seconds), "s"))


def _listing(title: str, rows: list[dict[str, Any]]) -> str:
    heads = [title, *list(rows[0])[1:]]
    lines = aligned([heads, *(list(map(_cell, row.values())) for row in rows[:_MOST_LISTED])], "  ")
    return lines + f"\n  and {len(rows) - _MOST_LISTED} more" * (len(rows) > _MOST_LISTED)


def _text(facts: dict[str, Any]) -> str:
    parts = [printable(f"{facts['file']}: {facts['format']}")]
    parts += [_listing("table", facts["tables"])] if facts["tables"] else []
    parts += [_listing("column", facts["columns"])] if facts["columns"] else []
    if grid := facts.get("image"):
        rows = [[key.replace("_", " "), _cell(own) or "not given"] for key, own in grid.items()]
        parts.append(aligned(rows, "  "))
    if "error" not in facts:
        rows = [
            [key, _cell(facts[key]) or "not given"]
            for key in ("kernel", "unit", "samples", "signals")
        ]
        if facts.get("temperatures") is not None:
            rows.append(["temperatures (K)", _cell(facts["temperatures"])])
        if facts.get("times") is not None:
            rows.append(["times", _cell(list(map(_when, facts["times"])))])
        optics = [f"{name} {_cell(value)}" for name, value in facts["optics"].items()]
        rows += [
            ["optics", "; ".join(optics) or "none"],
            *(["note", note] for note in facts["notes"]),
        ]
        if found := facts.get("map"):
            rows.append(
                ["map", "{} x {} samples, for `unlaplace distribution2d`".format(*found["shape"])]
            )
            for key in ("kernels", "units"):
                rows.append(
                    [f"its {key}", " and ".join(own or "not given" for own in found[key] or [""])]
                )
        parts.append(aligned(rows, "  "))
    return "\n\n".join(parts)


def _is_one_echo(path: Path) -> bool:
    try:
        return is_nifti(path) and len(Image.open(path).shape) == 3
    except output.FAILURES:  # it is named when it is inspected by itself
        return False


def run(options: Namespace) -> int:
    echoes = list(filter(_is_one_echo, options.files))
    found = [_inspect_image(echoes, options)] if echoes else []
    found += [
        _inspect_image([path], options) if is_image_file(path) else _inspect(path, options)
        for path in options.files
        if path not in echoes
    ]
    if options.json:
        print(output.as_json(found if len(found) > 1 else found[0]))
    elif texts := [_text(facts) for facts in found if "format" in facts]:
        print("\n\n".join(texts))
    errors = [facts["error"] for facts in found if "error" in facts]
    for error in errors:
        output.complain("error", error)
    return 2 if errors else 0

"""From a block to the core, and from the core's rows to the fields that all results have."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from unlaplace._batch.job import Block, Failure
from unlaplace._support.checks import Floats
from unlaplace._support.native import core

STATUS = "<U6"


def signals(
    block: Block, imaginary: Floats | None = None, beta: Floats | None = None
) -> core.Signals:
    noise = block.noise
    return core.Signals(
        block.values,
        imaginary,
        noise.sigma,
        noise.covariance,
        beta,
        block.masked,
        core.NoiseKind.__members__[noise.kind],
        block.report,
    )


def tuples(count: int, items: Mapping[int, Any]) -> NDArray[np.object_]:
    """A tuple for each row, which is empty unless `items` has it."""
    array = np.empty(count, dtype=object)
    array.fill(())
    for row, item in items.items():
        array[row] = tuple(item)
    return array


def common_fields(rows: "core.Rows", bands: bool) -> dict[str, Any]:
    status = np.full(len(rows.fit), "ok", STATUS)
    status[list(rows.status)] = list(rows.status.values())
    models = np.empty(len(status), object)
    models.fill(rows.first_noise_model)  # np.full would make a string for each row
    models[list(rows.noise_model)] = list(rows.noise_model.values())
    return {
        "noise_model": models,
        "fit": rows.fit,
        "noise": rows.noise,
        "reduced_chi2": rows.reduced_chi2,
        "sigma": rows.sigma,
        "status": status,
        "warnings": tuples(len(status), rows.warnings),
        "warning_codes": tuples(len(status), rows.warning_codes),
    } | ({"lower": rows.lower, "upper": rows.upper} if bands else {"beta": rows.beta})


def add_warnings(fields: dict[str, Any], found: Iterable[tuple[str, str]]) -> None:
    """Gives every row these too, each a code with its words."""
    for pair in found:
        for name, item in zip(("warning_codes", "warnings"), pair, strict=True):
            rows = {row: (*own, item) for row, own in enumerate(fields[name])}
            fields[name] = tuples(len(rows), rows)


def failures(rows: "core.Rows") -> dict[int, Failure]:
    return {row: Failure(*reason) for row, reason in rows.failures.items()}

"""Warnings about some of the times."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from unlaplace._support.checks import Floats

Note = tuple[str, str]  # a code and its words


def some_times(t: Floats) -> str:
    times = np.unique(t)
    if len(times) > 4:
        return f"{len(times)} times from t = {times[0]:.4g} to {times[-1]:.4g}"
    return "t = " + ", ".join(f"{time:.4g}" for time in times)


def as_fields(notes: Iterable[Note]) -> dict[str, Any]:
    """Those of a result, with the first note of each code."""
    once: dict[str, str] = {}
    for code, words in notes:
        once.setdefault(code, words)
    return {"warning_codes": tuple(once), "warnings": tuple(once.values())}

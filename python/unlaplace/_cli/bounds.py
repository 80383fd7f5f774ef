"""What --bounds adds to a signal's record, to the summary and to the picture."""

from argparse import Namespace
from collections.abc import Sequence
from typing import Any

import numpy as np

from unlaplace._cli import output
from unlaplace._results import Inversion
from unlaplace._text import bounds as text
from unlaplace._text.summary import Record, tau_unit

_MOST_DRAWN = 8


def check(options: Namespace) -> None:
    """Before any work is done."""
    norm = getattr(options, "norm", None)
    if not options.bounds and (norm is not None or options.bounds_width is not None):
        raise ValueError(f"--{'bounds-width' if norm is None else 'norm'} goes with --bounds")
    if options.bounds and options.command == "invert" and norm is None and not options.nonneg:
        raise ValueError("--bounds needs --nonneg, or --norm with a limit on the L2 norm of f")
    if options.bounds and getattr(options, "weight", None):
        raise ValueError("--bounds are by intensity, so they go without --weight")


def add_to(entry: Record, single: Any, options: Namespace) -> None:
    """A signal that was not solved has None."""
    entry["bounds"] = None
    if single.status not in ("ok", "noise"):
        return
    if isinstance(single, Inversion):
        found: Any = single.bounds(norm=options.norm)
        shares = {}
    else:
        found = single.bounds()
        shares = {"below": options.below, "fraction": list(map(found.fraction, options.below))}
    record = entry["bounds"] = found._record(options.bounds_width) | shares
    record["warnings"] = tuple(map(output.with_flags, found.warnings))
    record["_band"] = found._band(record["mollified"])
    for code, words in zip(found.warning_codes, record["warnings"], strict=True):
        if code not in single.warning_codes:
            entry["warning_codes"] += (code,)
            entry["warnings"] += (words,)


def summary(entries: Sequence[Record], names: Sequence[str]) -> str:
    named = [(name, e["bounds"]) for name, e in zip(names, entries, strict=True) if e["bounds"]]
    if not named:
        return "No signal has bounds."
    unit = tau_unit(entries[0])
    found = text.of_many(named, unit) if len(entries) > 1 else text.of_bounds(named[0][1], unit)
    return found.text()


def draw(figure: Any, entries: Sequence[Record], labels: Sequence[str]) -> None:
    """An even selection of them."""
    from unlaplace._plots.bounds import plot_bands

    bands = [
        entry["bounds"]["_band"]._replace(label=label)
        for entry, label in zip(entries, labels, strict=True)
        if entry["bounds"]
    ]
    shown = np.linspace(0, len(bands) - 1, min(len(bands), _MOST_DRAWN)).round().astype(int)
    ax = plot_bands([bands[i] for i in shown], figure.add_subplot())
    if len(shown) < len(bands):
        ax.set_title(f"{len(shown)} of {len(bands)} signals", fontsize="medium")

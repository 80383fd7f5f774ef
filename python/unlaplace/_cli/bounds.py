"""What --bounds adds to a signal's record, to the summary and to the picture."""

from argparse import Namespace
from collections.abc import Sequence
from typing import Any

import numpy as np

from unlaplace._cli import output
from unlaplace._plots.curve import View
from unlaplace._results import Inversion
from unlaplace._text import bounds as text
from unlaplace._text.summary import Record, tau_unit

_MOST_DRAWN = 8


def check(options: Namespace) -> None:
    """Before any work is done."""
    norm = getattr(options, "norm", None)
    if not options.bounds and (norm is not None or options.bounds_width is not None):
        raise ValueError(f"--{'bounds-width' if norm is None else 'norm'} goes with --bounds")
    if options.bounds_width is not None and not 0.025 <= options.bounds_width <= 10:
        raise ValueError("--bounds-width must be from 0.025 to 10 decades")
    if options.bounds and options.command == "invert" and norm is None and not options.nonneg:
        raise ValueError("--bounds needs --nonneg, or --norm with a limit on the L2 norm of f")
    if options.bounds and getattr(options, "weight", None):
        raise ValueError("--bounds are by intensity, so they go without --weight")


def _found(single: Any, options: Namespace) -> tuple[Any, Record]:
    if isinstance(single, Inversion):
        of_curve = single.bounds(norm=options.norm)
        return of_curve, of_curve._record(options.bounds_width)
    found = single.bounds()
    shares = {"below": options.below, "fraction": list(map(found.fraction, options.below))}
    return found, found._record(options.bounds_width) | shares


def _add_warnings(entry: Record, found: list[tuple[str, str]]) -> None:
    entry["warning_codes"] += tuple(code for code, _ in found)
    entry["warnings"] += tuple(words for _, words in found)


def add_to(entry: Record, single: Any, options: Namespace) -> None:
    """A signal that was not solved has None, as has one whose bounds are refused."""
    entry["bounds"] = None
    if single.status not in ("ok", "noise"):
        return
    try:
        found, record = _found(single, options)
    except ValueError as error:
        words = output.with_flags(f"there are no bounds: {error}")
        _add_warnings(entry, [("bounds_refused", words)])
        return
    entry["bounds"] = record
    record |= {"warnings": tuple(map(output.with_flags, found.warnings)), "_bounds": found}
    pairs = zip(found.warning_codes, record["warnings"], strict=True)
    _add_warnings(entry, [pair for pair in pairs if pair[0] not in single.warning_codes])


def summary(entries: Sequence[Record], names: Sequence[str]) -> str:
    named = [(name, e["bounds"]) for name, e in zip(names, entries, strict=True) if e["bounds"]]
    if not named:
        return "No signal has bounds."
    unit = tau_unit(entries[0])
    found = text.of_many(named, unit) if len(entries) > 1 else text.of_bounds(named[0][1], unit)
    return found.text()


def draw(figure: Any, entries: Sequence[Record], labels: Sequence[str], view: View) -> None:
    """An even selection of them, at one width, so that they can be compared."""
    from unlaplace._plots.bounds import plot_bands

    every = [(e["bounds"], label) for e, label in zip(entries, labels, strict=True) if e["bounds"]]
    places = np.linspace(0, len(every) - 1, min(len(every), _MOST_DRAWN)).round().astype(int)
    shown = [every[i] for i in places]
    width = max(record["mollified"].width for record, _ in shown)
    bands = [
        record["_bounds"]._band(record["_bounds"].mollified(width), view)._replace(label=label)
        for record, label in shown
    ]
    ax = plot_bands(bands, figure.add_subplot())
    if len(shown) < len(every):
        ax.set_title(f"{len(shown)} of {len(every)} signals", fontsize="medium")

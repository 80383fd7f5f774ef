"""Numbers and tables as text, or as HTML."""

import html
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

Rows = Sequence[Sequence[str]]
_SURE = 0.9  # a peak that is less probable is marked as doubtful


def printable(text: str) -> str:
    """On one line, with nothing that a terminal would obey."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def aligned(rows: Rows, indent: str = "") -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        indent + printable("  ".join(map(str.ljust, row, widths))).rstrip() for row in rows
    )


def number(value: float, digits: int = 4) -> str:
    """Such as 17100, and with a power of ten only where the zeros would be hard to count."""
    if not math.isfinite(value):
        return str(value)
    mantissa, power = f"{value:.{digits - 1}e}".split("e")
    if -4 <= int(power) < 6:
        return f"{float(f'{mantissa}e{power}'):.{max(digits, 6)}g}"
    return f"{float(mantissa):.{digits}g}e{int(power)}"


def formed(value: float, form: str) -> str:
    """By one of Python's format specifications, of which those like ".4g" go through `number`."""
    return number(value, int(form[1:-1])) if form.endswith("g") else f"{value:{form}}"


def quantity(value: Any, interval: Any = None, unit: str | None = None, form: str = ".4g") -> str:
    if value is None or not math.isfinite(value):
        return "-"
    text = formed(value, form) + (f" {unit}" if unit else "")
    if interval is None:
        return text
    return f"{text} ({formed(interval[0], form)} to {formed(interval[1], form)})"


def is_doubtful(probability: float | None) -> bool:
    return probability is not None and probability < _SURE


def how_real(probability: float) -> str:
    return f"{probability:.0%}" + ", doubtful" * is_doubtful(probability)


def under_heads(rows: Sequence[dict[str, str]]) -> Rows:
    heads = list(dict.fromkeys(key for row in rows for key in row))
    return [heads, *([row.get(head, "") for head in heads] for row in rows)]


class Summary(NamedTuple):
    """A title, named facts, and tables whose first rows are heads."""

    title: str
    facts: dict[str, str]
    tables: Sequence[Rows]
    warnings: Sequence[str] = ()

    def text(self) -> str:
        tables = filter(None, [list(self.facts.items()), *self.tables])
        notes = "\n".join(f"  warning: {printable(line)}" for line in self.warnings)
        parts = [printable(self.title), *(aligned(rows, "  ") for rows in tables), notes]
        return "\n\n".join(filter(None, parts))

    def html(self) -> str:
        def cells(tag: str, *texts: str) -> str:
            return "".join(
                f'<{tag} style="text-align: left">{html.escape(t)}</{tag}>' for t in texts
            )

        tables = [[cells("th", name) + cells("td", value) for name, value in self.facts.items()]]
        tables += [
            [cells("th", *heads), *(cells("td", *row) for row in rows)]
            for heads, *rows in self.tables
        ]
        return (
            f"<p><b>{html.escape(self.title)}</b></p>"
            + "".join(
                f"<table><tr>{'</tr><tr>'.join(rows)}</tr></table>" for rows in tables if rows
            )
            + "".join(f"<p>Warning: {html.escape(line)}</p>" for line in self.warnings)
        )

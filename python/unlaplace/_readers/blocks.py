"""Cuts lines of text into the stretches that each hold one table, with the lines above it."""

import itertools
import math
import re
from dataclasses import dataclass

from unlaplace._readers.cells import Dialect, is_blank, is_comment
from unlaplace._readers.quantities import quantity

_NUMBER_FIRST = re.compile(r'[\s",;|]*[-+\u2212]?[.,]?\d')
_TEMPERATURE = re.compile(r'[\s"]*-?[\d.,]+ ?(\xb0 ?C|K)[\s",;]*')  # as a title
_OPEN_QUOTE = re.compile(r'(^|[,;\t|] *)"[^"]*$')
_MOST_LINES_IN_A_CELL = 8


def join_quoted(lines: list[str]) -> list[str]:
    """Puts a quoted cell with line breaks on one line. Empty lines keep the others' numbers."""
    lines = lines.copy()
    for i in [i for i, line in enumerate(lines) if line.count('"') % 2]:
        if lines[i].count('"') % 2 == 0 or not _OPEN_QUOTE.search(lines[i][-2000:]):
            continue
        for end in range(i + 2, min(i + _MOST_LINES_IN_A_CELL, len(lines)) + 1):
            if (joined := " ".join(lines[i:end])).count('"') % 2 == 0:
                lines[i:end] = [joined] + [""] * (end - i - 1)
                break
    return lines


@dataclass
class _Run:
    """Rows of numbers that follow one another."""

    start: int
    stop: int
    rows: int
    width: int
    first: float  # the first number of its first row
    last: float


def _runs(lines: list[str], dialect: Dialect) -> list[_Run]:
    def numbers(line: str) -> list[float]:
        values = (quantity(cell, dialect)[0] for cell in dialect.split(line[:2000]))
        return [value for value in values if not math.isnan(value)]

    def is_row(line: str) -> bool:
        if _NUMBER_FIRST.match(line):
            return not _TEMPERATURE.fullmatch(line[:100])
        return (
            not is_comment(line)
            and not re.match(r"[^\d]*[:=]|\s*\w+\s*[:=]\s", line)
            and len(numbers(line)) > 1
        )

    runs, start = [], 0
    for rows, group in itertools.groupby(map(is_row, lines)):
        stop = start + sum(1 for _ in group)
        if rows:
            # The first may be a header of numerals, and the last a row of totals.
            inner = lines[start + (stop - start > 3 and not _NUMBER_FIRST.match(lines[start]))]
            first, last = ([*numbers(line), math.nan][0] for line in (inner, lines[stop - 1]))
            width = len(dialect.split(lines[(start + stop) // 2]))
            runs.append(_Run(start, stop, stop - start, width, first, last))
        start = stop
    return runs


def _is_another(before: _Run, run: _Run, gap: list[str], dialect: Dialect) -> bool:
    direction = (before.last - before.first) or (run.last - run.first) or 1
    restarts = (run.first - before.last) * direction < 0
    widths = [
        len(dialect.split(line)) for line in gap if not is_blank(line) and not is_comment(line)
    ]
    if not widths:
        onward = (run.last - run.first) * direction > 0
        return restarts and min(before.rows, run.rows) >= 4 and onward
    titled = widths[0] < run.width <= max(widths)  # a title, and names for the columns
    after_settings = any(map(is_blank, gap)) and before.rows < 4 <= run.rows
    return (
        restarts or titled or after_settings or before.width != run.width or math.isnan(before.last)
    )


def split(lines: list[str], dialect: Dialect) -> list[slice]:
    """Text between rows starts another table if it has a title, or the rows do not carry on."""
    blocks: list[_Run] = []
    for run in _runs(lines, dialect):
        if not blocks or _is_another(blocks[-1], run, lines[blocks[-1].stop : run.start], dialect):
            blocks.append(run)
        else:
            blocks[-1].stop, blocks[-1].last = run.stop, run.last
            blocks[-1].rows += run.rows
    ends = [block.stop for block in blocks[:-1]]
    return [slice(*pair) for pair in itertools.pairwise([0, *ends, len(lines)])]

"""Finds how a text separates its cells and spells its numbers."""

import math
import re
from collections import Counter

from unlaplace._readers.cells import Dialect, is_comment
from unlaplace._readers.quantities import is_quantity

_DIALECTS = [Dialect(delimiter, decimal) for delimiter in "\t;|, " for decimal in ".,"]


def sample(count: int, size: int = 60) -> range:
    """Some line numbers, spread over a file."""
    return range(0, count, max(count // size, 1))


def detect_dialect(lines: list[str], bare: bool = False) -> Dialect:
    """The dialect in which most lines are rows of the same number of numbers.

    In a `bare` table, one is enough.
    """
    content = [line for line in lines if any(map(str.isdigit, line)) and not is_comment(line)]
    examples = [content[i][:2000] for i in sample(len(content))]

    def score(dialect: Dialect) -> tuple[int, int, int]:
        widths: Counter[int] = Counter()
        failures = ungrouped = 0
        for line in examples:
            cells = dialect.split(line)
            numbers = sum(is_quantity(cell, dialect) for cell in cells)
            if numbers >= 2 - bare:
                widths[len(cells)] += 1
                failures += sum(map(bool, cells)) - numbers
                ungrouped += (
                    sum(not math.isnan(dialect.number(cell, grouped=False)) for cell in cells)
                    == numbers
                )
        rows = max(widths.values(), default=0)
        # A few bad cells must not hand the file to a dialect that fails on every line.
        return rows * 2 - min(failures, rows), ungrouped, -_DIALECTS.index(dialect)

    best = max(_DIALECTS, key=score)
    if best.delimiter == "," and not any("." in line or '"' in line for line in examples):
        for line in examples:
            if re.fullmatch(r"[-+\deE,]*,0\d[-+\deE,]*", line.strip()):
                raise ValueError(
                    "commas seem to be both separators and decimal marks in "
                    f"{line.strip()[:40]!r}; save the file with semicolons or tabs instead"
                )
    return best

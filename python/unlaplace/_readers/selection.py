"""Chooses one of a file's tables, and says which."""

from collections.abc import Sequence
from typing import TypeVar

from unlaplace._readers import names
from unlaplace._readers.table import Table

AnyTable = TypeVar("AnyTable", bound=Table)

_FEWEST_ROWS = 4  # that can be fitted
_FEW_ROWS = 7  # so few, beside a table four times as long, are a list of settings


def title(tables: Sequence[Table], table: Table) -> str:
    number = 1 + tables.index(table)
    return f"{number} ({table.name})" if table.name else str(number)


def why_skipped(tables: Sequence[Table], table: Table) -> str | None:
    if table.skipped:
        return table.skipped
    if table.error:
        return None
    size, longest = max(table.values.shape[0], table.values.shape[1] // 4), _longest(tables)
    if size < min(_FEWEST_ROWS, longest) or size <= min(_FEW_ROWS, longest / 4) or not size:
        return "too small" if size else "no table"
    return None


def _longest(tables: Sequence[Table]) -> int:
    return max(_FEW_ROWS * 4 if t.error else len(t.values) for t in tables if not t.skipped)


def listed(tables: Sequence[Table], some: Sequence[Table]) -> str:
    def entry(table: Table) -> str:
        reason = why_skipped(tables, table) or "no decay" * names.is_no_decay(table.name)
        return title(tables, table) + f" [{reason}]" * bool(reason)

    return ", ".join(map(entry, some[:12])) + f" and {len(some) - 12} more" * (len(some) > 12)


def _find(tables: list[AnyTable], wanted: str | int) -> AnyTable:
    text = str(wanted).strip()
    exact = [table for table in tables if table.name == text] or [
        table for table in tables if table.name.casefold() == text.casefold()
    ]
    numbered = text.isdecimal() and 1 <= int(text) <= len(tables)
    if numbered and not (exact and isinstance(wanted, str)):
        return tables[int(text) - 1]
    if len(exact) == 1:
        return exact[0]
    problem = f"several tables are named {text!r}" if exact else f"there is no table {text!r}"
    raise ValueError(f"{problem}; the tables are {listed(tables, tables)}")


def select(
    tables: list[AnyTable], wanted: str | int | None, default: AnyTable | None = None
) -> AnyTable:
    if wanted is not None:
        table = _find(tables, wanted)
    elif default:
        table = default
    elif data := [table for table in tables if not why_skipped(tables, table)]:
        data.sort(key=lambda table: (names.is_no_decay(table.name), -table.photons))
        table = next((table for table in data if not names.is_count_rate(table)), data[0])
    else:
        raise ValueError(
            "found no table with at least two columns of numbers"
            + f" in {listed(tables, tables)}" * (len(tables) > 1)
            + "; a single column needs an axis, from --step X or --axis FILE"
        )
    others = [other for other in tables if other is not table]
    if table.error or not table.values.size:
        problem = table.error or "it has no table with at least two columns of numbers"
        raise ValueError(f"table {title(tables, table)}: {problem}" if others else problem)
    if others and wanted is None:
        table.notes.append(
            f"took table {title(tables, table)}, and left {listed(tables, others)}; "
            "choose with --table"
        )
    return table

"""Says each warning of a batch once, with the signals that it concerns."""

import re
from collections.abc import Iterable, Sequence

_NUMBERS = re.compile(r"[-+]?\d[\d.]*(e[-+]\d+)?(, )?|\.\.\.")
_MOST_NAMED = 8


def grouped(warnings: Iterable[tuple[str, Sequence[str]]]) -> list[str]:
    """From each signal's name and warnings. Those that differ only in their numbers are one."""
    groups: dict[str, tuple[str, list[str]]] = {}
    seen: dict[bytes, list[str]] = {}  # by the text without digits, which is far quicker to get
    for name, messages in warnings:
        for message in messages:
            if (key := message.encode(errors="replace").translate(None, b"0123456789")) not in seen:
                seen[key] = groups.setdefault(_NUMBERS.sub("", message), (message, []))[1]
            seen[key].append(name)
    lines = []
    for message, names in groups.values():
        more = f" and {len(names) - _MOST_NAMED} more" * (len(names) > _MOST_NAMED)
        whose = f" (the numbers are those of {names[0]})" * (
            len(names) > 1 and bool(_NUMBERS.search(message))
        )
        lines.append(f"{'; '.join(names[:_MOST_NAMED])}{more}: {message}{whose}")
    return lines

"""Says each warning of a batch once, with the signals that it concerns."""

import itertools
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

_NUMBERS = re.compile(r"[-+]?\d[\d.]*(e[-+]\d+)?(, )?|\.\.\.")
_MOST_NAMED = 8


@dataclass
class _Group:
    message: str
    names: list[str] = field(default_factory=list)  # the first few
    count: int = 0

    def line(self) -> str:
        more = f" and {self.count - _MOST_NAMED} more" * (self.count > _MOST_NAMED)
        differ = self.count > 1 and bool(_NUMBERS.search(self.message))
        whose = f" (the numbers are those of {self.names[0]})" * differ
        return f"{'; '.join(self.names)}{more}: {self.message}{whose}"


def grouped(warnings: Iterable[tuple[str, Sequence[str]]]) -> list[str]:
    """From each signal's name and warnings. Those that differ only in their numbers are one."""
    groups: dict[str, _Group] = {}
    seen: dict[bytes, _Group] = {}  # by the text without digits, which is far quicker to get
    for name, messages in warnings:
        for message in messages:
            if (key := message.encode(errors="replace").translate(None, b"0123456789")) not in seen:
                seen[key] = groups.setdefault(_NUMBERS.sub("", message), _Group(message))
            group = seen[key]
            group.count += 1
            if group.count <= _MOST_NAMED:
                group.names.append(name)
    return [group.line() for group in groups.values()]


def commonest(counts: Counter[str], warnings: Iterable[Sequence[str]]) -> None:
    """Counts these rows' warnings, each under the first that differs only in its numbers."""
    kinds = {_NUMBERS.sub("", message): message for message in counts}
    for message in itertools.chain.from_iterable(warnings):
        counts[kinds.setdefault(_NUMBERS.sub("", message), message)] += 1

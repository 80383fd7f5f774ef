"""Says each warning of a batch once, with the signals that it concerns."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

_MOST_NAMED = 8
_FAILURES = ("nan", "kernel", "failed")


@dataclass
class Group:
    """The signals that have one code, and the first one's words for it."""

    words: str
    names: list[str] = field(default_factory=list)  # the first few
    count: int = 0
    differ: bool = False

    def line(self) -> str:
        more = f" and {self.count - _MOST_NAMED} more" * (self.count > _MOST_NAMED)
        whose = f" (the numbers are those of {self.names[0]})" * self.differ
        return f"{'; '.join(self.names)}{more}: {self.words}{whose}"


def add_to_groups(
    groups: dict[str, Group], name: str, codes: Sequence[str], warnings: Sequence[str]
) -> None:
    for code, words in zip(codes, warnings, strict=True):
        # A row may fail for many causes, which are errors and have no codes of their own.
        key = re.sub(r"[-+\d.]", "", words) if code in _FAILURES else code
        group = groups.get(key) or groups.setdefault(key, Group(words))
        group.count += 1
        group.differ |= words != group.words
        if group.count <= _MOST_NAMED:
            group.names.append(name)


def grouped(signals: Iterable[tuple[str, Sequence[str], Sequence[str]]]) -> list[str]:
    """A line for each code, from each signal's name, codes and warnings."""
    groups: dict[str, Group] = {}
    for signal in signals:
        add_to_groups(groups, *signal)
    return [group.line() for group in groups.values()]

"""The bar that a batch may show."""

import contextlib
from collections.abc import Callable, Iterator

Advance = Callable[[int], object]


def ignore(rows: int) -> None:
    """In place of a bar."""


@contextlib.contextmanager
def bar(rows: int, wanted: bool) -> Iterator[Advance]:
    """Gives what to call with the number of rows that were just finished."""
    if not wanted or rows < 2:
        yield ignore
        return
    from tqdm import tqdm

    with tqdm(total=rows, unit="signal") as shown:
        yield shown.update

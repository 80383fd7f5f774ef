"""How far a long run has come: a bar on a terminal, and a line now and then in a log."""

import contextlib
import threading
import time
from collections.abc import Callable, Iterator

from tqdm import tqdm

from unlaplace._cli.output import complain

_FIRST_PAUSE, _LONGEST_PAUSE = 10.0, 60.0  # seconds between lines
_MANY = 2000  # so many take long enough to say so at once


@contextlib.contextmanager
def progress(total: int, unit: str) -> Iterator[Callable[[int], None]]:
    """Gives a function that takes how many more are done."""
    with tqdm(total=total, unit=unit, leave=False, disable=None) as bar:
        if not bar.disable:
            yield bar.update
            return
    done, lines, start, finished = 0, 0, time.monotonic(), threading.Event()

    def add(count: int) -> None:
        nonlocal done
        done += count

    def say() -> None:
        nonlocal lines
        lines += 1
        spent = time.monotonic() - start
        line = f"{done} of {total} {unit}s ({done / total:.0%}) after {tqdm.format_interval(spent)}"
        if 0 < done < total:
            line += f", about {tqdm.format_interval(spent * (total - done) / done)} to go"
        complain("progress", line)

    def keep_saying() -> None:
        while not finished.wait(min(_FIRST_PAUSE * max(lines, 1), _LONGEST_PAUSE)):
            say()

    if total >= _MANY:
        say()
    # On a thread, since one call of the core, as when a prior is learnt, may take minutes.
    thread = threading.Thread(target=keep_saying, daemon=True)
    thread.start()
    try:
        yield add
    finally:
        finished.set()
        thread.join()
    if lines:
        say()

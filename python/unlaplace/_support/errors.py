"""The package's own errors and warnings."""

import contextlib
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from types import FrameType


class UnlaplaceWarning(UserWarning):
    """A result was returned, but something about it deserves a look."""


class ConvergenceError(RuntimeError):
    """A solve did not reach the accuracy that it promises."""


class TooLargeError(MemoryError, ValueError):
    """The problem would not fit in this machine's memory."""


def warn(message: str) -> None:
    """Warn, pointing at the first caller outside this package."""
    package = str(Path(__file__).parents[1])
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_code.co_filename.startswith((package, contextlib.__file__)):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, UnlaplaceWarning, stacklevel=level)


@contextlib.contextmanager
def naming(file: object) -> Iterator[None]:
    """Puts a file's name before the message of a ValueError."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{file}: {error}") from None

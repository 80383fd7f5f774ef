"""Cores and memory: how much there is, and who gets it."""

import contextlib
import functools
import math
import os
import threading
from pathlib import Path
from typing import Any

from threadpoolctl import ThreadpoolController

from unlaplace._checks import integer
from unlaplace._errors import TooLargeError

_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def thread_count(workers: int | None) -> int:
    """As in `scipy.fft`, negative counts wrap around from all cores; None is all of them."""
    cores = (
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    )
    if workers is None:
        return cores
    if (count := integer(workers, "workers", least=-cores)) == 0:
        raise ValueError("workers must not be zero")
    return min(count, 1024) if count > 0 else cores + 1 + count


@functools.cache
def _memory() -> float:
    limits = [math.inf]
    with contextlib.suppress(AttributeError, OSError, ValueError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for path in _CONTAINER_LIMITS:
        with contextlib.suppress(OSError, ValueError):
            limits.append(int(Path(path).read_text()))
    return min(limits)


def require_memory(needed: float, what: str) -> None:
    """Refuse at once what the system would otherwise grant, and kill the process for later."""
    if needed > 0.9 * _memory():
        raise TooLargeError(
            f"{what} is too large for memory: it needs about {needed / 1e9:.3g} GB, "
            f"and this machine has {_memory() / 1e9:.3g} GB"
        )


class _SerialBlas:
    """Holds NumPy's BLAS to one thread while any call into this package is running.

    Our matrices are too small to gain from its threads, which would go on spinning on the cores
    that the compiled solvers need. The setting is global, so overlapping calls share it.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0
        self._limit: Any = None

    @functools.cached_property
    def _controller(self) -> Any:
        return ThreadpoolController()

    def __enter__(self) -> None:
        with self._lock:
            if self._users == 0:
                self._limit = self._controller.limit(limits=1, user_api="blas")
            self._users += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if self._users == 0:
                self._limit.restore_original_limits()


serial_blas = _SerialBlas()

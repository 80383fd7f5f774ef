"""Cores and memory: how much of each this process may use."""

import contextlib
import ctypes
import functools
import math
import os
import sys
from collections.abc import Iterator
from pathlib import Path

from unlaplace._support.checks import integer
from unlaplace._support.errors import TooLargeError

_ROOT = Path("/")


def _control_groups(controller: str) -> Iterator[Path]:
    """The folders of this process's groups and of all above them, since each may set a limit."""
    try:
        lines = (_ROOT / "proc/self/cgroup").read_text().splitlines()
    except OSError:
        return
    for line in lines:
        _, controllers, path = line.split(":", 2)
        if controllers == "" or controller in controllers.split(","):  # version 2, or version 1
            group = Path(path.lstrip("/"))
            for part in (group, *group.parents):
                yield _ROOT / "sys/fs/cgroup" / controllers / part


def _limit(*files: Path) -> float:
    """The number in the files, or the ratio of the two. Infinity where they set no limit."""
    try:
        amount, per, *_ = (*(int(word) for file in files for word in file.read_text().split()), 1)
        return amount / per if amount > 0 else math.inf
    except (OSError, ValueError):
        return math.inf


@functools.cache
def _cpu_quota() -> float:
    limits = [math.inf]
    for group in _control_groups("cpu"):
        limits.append(_limit(group / "cpu.max"))
        limits.append(_limit(group / "cpu.cfs_quota_us", group / "cpu.cfs_period_us"))
    return min(limits)


def _physical_memory() -> float:
    if sys.platform == "win32":
        # MEMORYSTATUSEX: its own size in the first four bytes, and the total in the second field.
        status = (ctypes.c_uint64 * 8)(64)
        return status[1] if ctypes.windll.kernel32.GlobalMemoryStatusEx(status) else math.inf
    with contextlib.suppress(AttributeError, OSError, ValueError):
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return math.inf


@functools.cache
def _memory() -> float:
    limits = [_physical_memory()]
    for group in _control_groups("memory"):
        limits += [_limit(group / "memory.max"), _limit(group / "memory.limit_in_bytes")]
    return min(limits)


def thread_count(workers: int | None) -> int:
    """As in `scipy.fft`, negative counts wrap around from all cores; None is all of them."""
    cores = (
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    )
    cores = math.ceil(min(cores, _cpu_quota()))
    if workers is None:
        return cores
    if (count := integer(workers, "workers", least=-cores)) == 0:
        raise ValueError("workers must not be zero")
    return min(count, 1024) if count > 0 else cores + 1 + count


def _left_under_cap() -> float:
    """Of the process's own limits, such as `ulimit -v`, where they are enforced."""
    left = math.inf
    if sys.platform == "linux":
        import resource

        for kind, place in (resource.RLIMIT_AS, 0), (resource.RLIMIT_DATA, 5):
            if (cap := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                with contextlib.suppress(OSError):
                    pages = int(Path("/proc/self/statm").read_text(encoding="ascii").split()[place])
                    cap -= pages * resource.getpagesize()
                left = min(left, max(cap, 0))
    return left


def require_memory(needed: float, what: str) -> None:
    """Refuse at once what the system would otherwise grant, and kill the process for later."""
    if (needed := 1.1 * needed) > (allowed := min(_memory(), _left_under_cap())):
        raise TooLargeError(
            f"{what} is too large for memory: it needs about {needed / 1e9:.3g} GB, "
            f"and this process may use {allowed / 1e9:.3g} GB"
        )


@contextlib.contextmanager
def within_memory(what: str) -> Iterator[None]:
    """For what the estimates let through."""
    try:
        yield
    except TooLargeError:
        raise
    except MemoryError:
        raise TooLargeError(
            f"{what} is too large for the memory that this process may use"
        ) from None

"""What the benchmarks share: timing, peak memory, and tables."""

import multiprocessing
import os
import platform
import re
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np


def data_folder() -> Path:
    """Of the real measurements, which belong to others. `tests/real_files.csv` lists them."""
    named = os.environ.get("UNLAPLACE_DATA")
    if named and not Path(named).is_dir():
        raise NotADirectoryError(f"UNLAPLACE_DATA names {named}, which is no folder")
    return Path(named or Path(__file__).parents[2] / "shared" / "data").resolve()


def seconds(call: Callable[[], Any], budget: float = 1.0, least: int = 3) -> float:
    """The fastest of at least `least` calls, repeated for about `budget` seconds."""
    times: list[float] = []
    while len(times) < least or sum(times) < budget:
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return min(times)


def peak_memory() -> float:
    """This process's peak resident bytes so far. NaN where Linux's /proc is not there to say."""
    status = Path("/proc/self/status")
    found = status.exists() and re.search(r"VmHWM:\s*(\d+) kB", status.read_text("utf-8"))
    return 1024.0 * int(found[1]) if found else np.nan


def in_new_process(function: Callable[..., Any], *arguments: Any) -> Any:
    """So that the peak memory is the call's own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def relative_error(estimate: Any, truth: Any) -> float:
    return float(np.linalg.norm(estimate - truth) / np.linalg.norm(truth))


def geometric_mean(values: Iterable[float]) -> float:
    return float(np.exp(np.mean(np.log(list(values)))))


def machine() -> str:
    info = Path("/proc/cpuinfo")
    found = info.exists() and re.search(r"model name\s*: (.*)", info.read_text("utf-8"))
    return f"{found[1] if found else platform.machine()}, {multiprocessing.cpu_count()} cores"


def table(heads: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """In Markdown, with numbers to three figures."""

    def cell(value: Any) -> str:
        return f"{float(f'{value:.3g}'):g}" if isinstance(value, float) else str(value)

    lines = [heads, ["---"] * len(heads), *rows]
    return "".join(f"| {' | '.join(map(cell, line))} |\n" for line in lines)

"""20,000 decays of 32 echoes on 40 bins, beside a loop of scipy.optimize.nnls."""

import functools
import sys
import time
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import nnls

import echoes
import unlaplace
from measure import in_new_process, machine, peak_memory, seconds, table

COUNT, SLOW_COUNT, SIGMA = 20_000, 500, 5e-3
CORD_NOISE = 220  # the root mean square of its residuals
ECHOES = np.arange(1, 33) * 10.0
TAU = np.geomspace(8, 2000, 40)
KERNEL = np.exp(-ECHOES[:, None] / TAU)


def decays(count: int) -> tuple[Any, Any]:
    """Amplitudes and signals, with a small fast peak and a large slow one as in brain tissue."""
    rng = np.random.default_rng(0)

    def peaks(low: float, high: float) -> Any:
        centre, width = rng.uniform((low, 0.15), (high, 0.4), (count, 2)).T[..., None]
        amplitude = np.exp(-0.5 * (np.log(TAU / centre) / width) ** 2)
        return amplitude / amplitude.sum(axis=1, keepdims=True)

    share = rng.uniform(0.05, 0.3, (count, 1))
    truth = share * peaks(15, 30) + (1 - share) * peaks(60, 150)
    return truth, truth @ KERNEL.T + rng.normal(0, SIGMA, (count, len(ECHOES)))


def nnls_loop(signals: Any) -> Any:
    """Tikhonov's penalty, with its weight bisected to the discrepancy in at most ten solves."""
    bound, size = 1.01 * SIGMA * np.sqrt(len(ECHOES)), len(TAU)
    stacked, padded = np.vstack([KERNEL, np.eye(size)]), np.zeros(len(ECHOES) + size)
    diagonal, results = (
        (len(ECHOES) + np.arange(size), np.arange(size)),
        np.empty((len(signals), size)),
    )
    for row, signal in enumerate(signals):
        padded[: len(signal)] = signal
        low, high = np.log(3e-2), np.log(10)  # of floors from 1e-3 to 0.1, this has the least error
        for _ in range(10):
            stacked[diagonal] = np.exp(middle := (low + high) / 2)
            results[row] = nnls(stacked, padded)[0]
            excess = np.linalg.norm(KERNEL @ results[row] - signal) / bound - 1
            if abs(excess) < 0.005:
                break
            low, high = (low, middle) if excess > 0 else (middle, high)
    return results


def solve(signals: Any, **options: Any) -> unlaplace.Distribution:
    warnings.simplefilter("ignore", unlaplace.UnlaplaceWarning)
    return unlaplace.distribution(ECHOES, signals, TAU, noise=SIGMA, **options)


def extra_memory(count: int) -> float:
    """Peak bytes beyond the interpreter, the input and the output."""
    signals = np.tile(decays(1000)[1], (count // 1000, 1))
    solve(signals[:10], method="logtime")
    before, result = peak_memory(), solve(signals, method="logtime")
    used = peak_memory() - before
    texts = sum(
        sys.getsizeof(item) for notes in result.warnings if notes for item in (notes, *notes)
    )
    return used - texts - sum(getattr(value, "nbytes", 0) for value in vars(result).values())


def main() -> None:
    truth, signals = decays(COUNT)

    def ours(rows: Any, **options: Any) -> Any:
        return solve(rows, **options).amplitude

    methods: list[tuple[str, int, Callable[[Any], Any]]] = [
        ("nnls loop", COUNT, nnls_loop),
        ("logtime", COUNT, functools.partial(ours, method="logtime")),
        ("logtime, one thread", COUNT, functools.partial(ours, method="logtime", workers=1)),
        ("auto", SLOW_COUNT, ours),
    ]
    # A real image has the same echoes. It is scaled to the noise that the methods are told.
    cord = echoes.spinal_cord()
    real = cord and cord.signal[::5] * SIGMA / CORD_NOISE
    rows: list[list[Any]] = []
    for name, count, method in methods:
        start = time.perf_counter()
        estimate = method(signals[:count])
        each = 1e6 * (time.perf_counter() - start) / count
        errors = np.linalg.norm(estimate - truth[:count], axis=1) / np.linalg.norm(
            truth[:count], axis=1
        )
        rows.append(
            [
                name,
                count,
                each,
                (rows[0][2] if rows else each) / each,
                np.median(errors),
                np.mean(errors),
                1e6 * seconds(functools.partial(method, real), 0, 1) / len(real) if cord else "",
            ]
        )
    print(machine(), end="\n\n")
    heads = ["", "decays", "µs each", "speed-up", "median error", "mean error"]
    print(table([*heads, "µs each, on a real cord"], rows))
    memory = ([count, in_new_process(extra_memory, count) / 1e6] for count in (COUNT, 10 * COUNT))
    print(table(["decays", "MB beyond input and output"], memory))


if __name__ == "__main__":
    main()

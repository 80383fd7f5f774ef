"""Maps from 24 x 2,000 samples, beside BRD and ILTpy: errors, intervals and times.

Set OPENBLAS_NUM_THREADS=1, so that BRD runs on one core. The peers are told the inversion factor
and the noise, and `distribution2d` neither.
"""

import argparse
import functools
import itertools
import time
import warnings
import zlib
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

import map_baselines
import unlaplace
from map_shapes import DELAYS, ECHOES, HELD_OUT, TAU, TUNING, Map
from measure import geometric_mean, in_new_process, machine, peak_memory, relative_error, table

FACTOR, NOISES = 1.85, (1e-2, 1e-3)


def kernels(truth: Map, delays: Any = DELAYS, echoes: Any = ECHOES) -> tuple[Any, Any]:
    first = np.exp(-delays[:, None] / TAU)
    inverts = truth.first_kernel == "inversion"
    return 1 - FACTOR * first if inverts else first, np.exp(-echoes[:, None] / TAU)


def regions(amplitude: Any) -> Iterator[tuple[list[Any], float]]:
    """Limits and true shares: cuts near the quartiles of each marginal, and two quadrants."""
    edges = np.sqrt(TAU[1:] * TAU[:-1])
    one, two = (np.searchsorted(amplitude.sum(axis=k).cumsum(), [0.25, 0.5, 0.75]) for k in (1, 0))
    for i, j in zip(one, two, strict=True):
        yield [(0, edges[i]), None], amplitude[: i + 1].sum()
        yield [None, (0, edges[j])], amplitude[:, : j + 1].sum()
    i, j = one[1], two[1]
    yield [(0, edges[i]), (0, edges[j])], amplitude[: i + 1, : j + 1].sum()
    yield [(edges[i], None), (0, edges[j])], amplitude[i + 1 :, : j + 1].sum()


def timed(call: Callable[[], Any]) -> tuple[Any, float]:
    start = time.perf_counter()
    return call(), time.perf_counter() - start


def samples(truth: Map, noise: float, draw: int) -> Any:
    first, second = kernels(truth)
    rng = np.random.default_rng(zlib.crc32(f"{truth.name} {noise} {draw}".encode()))
    return rng.normal(first @ truth.amplitude @ second.T, noise)


def score(truth: Map, noise: float, draw: int) -> dict[str, float]:
    signal, exact = samples(truth, noise, draw), truth.amplitude
    solve = functools.partial(
        unlaplace.distribution2d,
        DELAYS,
        ECHOES,
        signal,
        TAU,
        TAU,
        kernels=(truth.first_kernel, "decay"),
    )
    result, seconds = timed(solve)
    usual, usual_seconds = timed(lambda: map_baselines.brd(*kernels(truth), signal, noise))
    found = [(result.region(*limits), share) for limits, share in regions(exact)]
    seen = exact > 0.05 * exact.max()
    return {
        "error": relative_error(result.amplitude, exact),
        "BRD": relative_error(usual, exact),
        "holds": np.mean([r.share_interval[0] <= s <= r.share_interval[1] for r, s in found]),
        "half-width": np.mean([np.ptp(r.share_interval) / 2 for r, _ in found]),
        "miss": np.mean([(r.share - s) ** 2 for r, s in found]),
        "band": np.mean(((result.lower <= exact) & (exact <= result.upper))[seen]),
        "seconds": seconds,
        "one core": timed(functools.partial(solve, workers=1))[1] if draw == 0 else np.nan,
        "BRD seconds": usual_seconds,
    }


def beside_iltpy(truth: Map, noise: float) -> list[Any]:
    """For one draw. The times are the processor's."""
    signal, kinds = samples(truth, noise, 0), (truth.first_kernel, "decay")
    calls = [
        lambda: unlaplace.distribution2d(DELAYS, ECHOES, signal, TAU, TAU, kernels=kinds).amplitude,
        lambda: map_baselines.iltpy((DELAYS, ECHOES), TAU, kinds[0], FACTOR, signal, noise),
    ]
    cells = [f"{truth.name}, noise {noise:g}"]
    for call in calls:
        start = time.process_time()
        cells += [relative_error(call(), truth.amplitude), time.process_time() - start]
    return cells


def row(name: str, cases: list[list[dict[str, float]]]) -> list[Any]:
    def each(key: str, average: Callable[..., Any] = np.mean) -> Any:
        return np.array([average([draw[key] for draw in case]) for case in cases])

    errors = each("error", np.median)
    ratios = errors / each("BRD", np.median)
    widths = each("half-width") / np.sqrt(each("miss"))
    shares = (f"{each(key).mean():.0%}" for key in ("holds", "band"))
    return [
        name,
        geometric_mean(errors),
        geometric_mean(ratios),
        ratios.max(),
        *shares,
        geometric_mean(widths),
    ]


def large(rows: int, cols: int) -> list[Any]:
    delays, echoes = np.geomspace(1e-3, 10, rows), np.arange(1, cols + 1) * 2 / cols
    first, second = kernels(HELD_OUT[2], delays, echoes)
    signal = np.random.default_rng(0).normal(0, 0.01, (rows, cols))
    for i in range(rows):
        signal[i] += second @ (first[i] @ HELD_OUT[2].amplitude)
    before = peak_memory()
    seconds = timed(lambda: unlaplace.distribution2d(delays, echoes, signal))[1]
    return [f"{rows} x {cols:,}", seconds, (peak_memory() - before) / 1e6]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--tuning", action="store_true", help="use the half that constants are tuned on"
    )
    parser.add_argument(
        "--iltpy", action="store_true", help="instead, run ILTpy on a third of the maps"
    )
    parser.add_argument("--draws", type=int, default=3)
    options = parser.parse_args()
    warnings.simplefilter("ignore", unlaplace.UnlaplaceWarning)
    pool = TUNING if options.tuning else HELD_OUT
    print(machine(), end="\n\n")
    if options.iltpy:
        rows = (beside_iltpy(*case) for case in zip(pool[2::3], itertools.cycle(NOISES)))
        print(table(["", "error", "seconds", "ILTpy's error", "its seconds"], rows))
        return
    groups: dict[str, list[Any]] = {"**all**": [], "**Gaussian**": [], "**not Gaussian**": []}
    for truth in pool:
        for noise in NOISES:
            case = [score(truth, noise, draw) for draw in range(options.draws)]
            for name in (
                "**all**",
                "**Gaussian**" if truth.gaussian else "**not Gaussian**",
                truth.name,
            ):
                groups.setdefault(name, []).append(case)
    heads = [
        "",
        "error",
        "over BRD",
        "worst case",
        "region holds",
        "in band",
        "half-width over miss",
    ]
    print(table(heads, (row(*group) for group in groups.items())))

    def typical(key: str) -> float:
        return geometric_mean(case[0][key] for case in groups["**all**"])

    names = {
        "BRD seconds": "BRD, one core",
        "seconds": "ours, all cores",
        "one core": "ours, one core",
    }
    times = (
        [name, typical(key), typical(key) / typical("BRD seconds")] for key, name in names.items()
    )
    print(table(["", "seconds", "over BRD"], times))
    sizes = (in_new_process(large, *shape) for shape in ((32, 12_500), (64, 25_000), (128, 50_000)))
    print(table(["samples", "seconds", "MB beyond the input"], sizes))


if __name__ == "__main__":
    main()

"""Pooled batches in white noise: accuracy, speed beside the usual method, and memory."""

import argparse
import time
import warnings
from typing import Any

import numpy as np
import threadpoolctl

import echoes
import unlaplace
from measure import in_new_process, machine, peak_memory, seconds, table
from myelin import BEST_PUBLISHED

COMPARED = 1000  # rows, for the methods that take each by itself


def solve(voxels: echoes.Voxels, signal: Any, pool: bool, workers: int | None = None) -> Any:
    warnings.simplefilter("ignore", unlaplace.UnlaplaceWarning)
    options: dict[str, Any] = {"kernel": "cpmg", "unit": "ms", "pool": pool, "workers": workers}
    return unlaplace.distribution(voxels.time, signal, echoes.BINS, **options)


def accuracy(name: str, voxels: echoes.Voxels) -> list[Any]:
    """A share that is all but zero counts as held within a thousandth."""
    some, truth = slice(COMPARED), voxels.share
    pooled, alone = solve(voxels, voxels.signal, True), solve(voxels, voxels.signal[some], False)
    found = pooled.fraction(echoes.CUT_OFF)
    low, high = pooled.fraction_interval(echoes.CUT_OFF).T
    others = alone.fraction(echoes.CUT_OFF), echoes.usual_method(voxels, some)
    return [
        name,
        float(np.abs(found - truth).mean()),
        *(float(np.abs(own - truth[some]).mean()) for own in others),
        float(np.corrcoef(found, truth)[0, 1]),
        f"{np.mean((low - 1e-3 <= truth) & (truth <= high + 1e-3)):.0%}",
        f"{1 - pooled.pooled.mean():.1%}",
    ]


def run(rows: int) -> tuple[float, float]:
    """Seconds on one core, and the bytes beyond the input and the result."""
    voxels, rng = echoes.published(10_000, (150, 300)), np.random.default_rng(1)
    signal = voxels.signal[rng.integers(10_000, size=rows) if rows > 10_000 else slice(None)]
    before, start = peak_memory(), time.perf_counter()
    result = solve(voxels, signal, True, 1)
    took = time.perf_counter() - start
    kept = sum(own.nbytes for own in vars(result).values() if isinstance(own, np.ndarray))
    return took, max(peak_memory() - before - kept, 0)


def product_rate() -> float:
    """Seconds for each row, of NumPy's product with a table as large as the hot loop's."""
    rows, directions = np.ones((512, 32)), np.ones((32, 64 * 6))
    out = rows @ directions
    return seconds(lambda: np.matmul(rows, directions, out=out)) / len(rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--most", type=int, default=10**6, help="rows, which take 3.5 kB each")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    print(machine(), end="\n\n")
    batches = {
        f"published, SNR {a} to {b}": echoes.published(10_000, (a, b), options.seed)
        for a, b in BEST_PUBLISHED
    }
    batches["a head"] = echoes.phantom(10_000, options.seed)[0]
    batches["nothing in common"] = echoes.unrelated(3000, options.seed)
    batches["50 rows, SNR 150 to 300"] = echoes.published(50, (150, 300), options.seed)
    heads = [
        "batch",
        "pooled",
        "row by row",
        "usual method",
        "correlation",
        "holds",
        "rare",
    ]
    print(table(heads, [accuracy(*item) for item in batches.items()]))

    with threadpoolctl.threadpool_limits(1):
        voxels = echoes.published(COMPARED, (150, 300))
        usual, product = (
            seconds(lambda: echoes.usual_method(voxels), 0, 2) / COMPARED,
            product_rate(),
        )
    rows: list[list[Any]] = []
    if cord := echoes.spinal_cord():
        each = seconds(lambda: solve(cord, cord.signal, True, 1), 0, 2) / len(cord.signal)
        with threadpoolctl.threadpool_limits(1):
            slow = seconds(lambda: echoes.usual_method(cord), 0, 1) / len(cord.signal)
        rows.append(
            [f"{len(cord.signal):,}, a real cord", 1e6 * each, slow / each, each / product, ""]
        )
    for count in (10**4, 10**5, options.most):
        took, extra = in_new_process(run, count)
        rows.append(
            [
                f"{count:,}",
                1e6 * took / count,
                usual * count / took,
                took / count / product,
                extra / 1e6,
            ]
        )
    print(
        table(
            [
                "rows",
                "µs a row",
                "gain over the usual method",
                "over the matrix product",
                "extra memory, MB",
            ],
            rows,
        )
    )


if __name__ == "__main__":
    main()

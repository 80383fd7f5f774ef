"""Pooling on real images, and on made-up brains with a real one's noise. All on one core."""

import argparse
import time
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import threadpoolctl

import brains
import echoes
import unlaplace
from measure import data_folder, machine, table
from pool import solve

COMPARED = 500  # rows, for the usual method
CELLS_LIFETIME = 1.65  # ns, by intensity, of the summed decay


def timed(call: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    start = time.process_time()
    return call(*arguments), time.process_time() - start


def measures(voxels: echoes.Voxels) -> dict[str, Any]:
    count = len(voxels.signal)
    some = slice(None, None, max(count // COMPARED, 1))
    echoes.usual_method(voxels, slice(1))  # its table is not timed
    usual, slow = timed(echoes.usual_method, voxels, some)
    result, took = timed(solve, voxels, voxels.signal, True, 1)
    found = result.fraction(echoes.CUT_OFF)
    low, high = result.fraction_interval(echoes.CUT_OFF).T
    # Less what the two parts differ by when they are solved together.
    halves = [
        solve(voxels, voxels.signal[k:26_000:2], True).fraction(echoes.CUT_OFF).mean()
        / found[k:26_000:2].mean()
        for k in (0, 1)
    ]
    errors = [np.abs(own - voxels.share[some]).mean() for own in (found[some], usual)]
    return {
        "voxels": f"{count:,}",
        "µs a voxel": 1e6 * took / count,
        "gain": slow / len(usual) * count / took,
        "rare": f"{1 - result.pooled.mean():.1%}",
        "halves differ": f"{abs(halves[0] - halves[1]):.1%}",
        "error / usual": errors[0] / errors[1],
        "holds": f"{np.mean((low <= voxels.share) & (voxels.share <= high)):.0%}",
        "correlation": np.corrcoef(found, voxels.share)[0, 1],
    }


def images(most: int, seed: int) -> Iterator[tuple[str, dict[str, Any]]]:
    if cord := echoes.spinal_cord():  # its owner's map is no truth
        yield "real: a spinal cord", measures(cord) | {"error / usual": "", "holds": ""}
    for name, scan in brains.HELD_OUT.items():
        yield f"made up: {name}", measures(brains.brain(scan, 13_000, seed))
    name, scan = next(iter(brains.HELD_OUT.items()))
    yield f"made up: {name}", measures(brains.brain(scan, most, seed))


def cells() -> Iterator[list[Any]]:
    folder = data_folder() / "flim"
    if not folder.is_dir():
        return
    whole, response = (unlaplace.read(folder / f"{name}.sdt") for name in ("cells", "response"))
    # On four parts of each channel.
    edges = whole.x[0] + (whole.x[1] - whole.x[0]) / 4 * np.arange(4 * len(whole.x) + 1)
    counted = np.cumsum([0, *response.y])
    own_edges = response.x[0] + (response.x[1] - response.x[0]) * np.arange(len(counted))
    pulse = np.diff(np.interp(edges, own_edges, counted))
    plan = unlaplace.Plan(whole.x, response=pulse, period=whole.period)
    for size in 2, 4, 8, 16, 32, 64, 128:
        counts = unlaplace.read(folder / "cells.sdt", bin=size).y
        result, took = timed(lambda rows: plan.solve(rows, pool=True, workers=1), counts)
        ok, photons = result.status == "ok", counts.sum(axis=-1)
        mean = np.average(result.intensity_mean[ok], weights=photons[ok])
        bright = ok & (photons >= np.percentile(photons[ok], 95))
        yield [
            size,
            f"{ok.sum():,}",
            1e6 * took / ok.sum(),
            mean,
            f"{mean / CELLS_LIFETIME - 1:+.1%}",
            float(np.median(photons[bright])),
            np.median(np.diff(result.intensity_mean_interval[bright])) / 2,
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--most", type=int, default=200_000, help="voxels of the largest brain")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    warnings.simplefilter("ignore", unlaplace.UnlaplaceWarning)
    print(machine(), end="\n\n")
    with threadpoolctl.threadpool_limits(1):
        rows = list(images(options.most, options.seed))
        print(table(["image", *rows[0][1]], [[name, *own.values()] for name, own in rows]))
        heads = ["bin", "lit pixels", "µs each", "mean, ns", "off by"]
        print(table([*heads, "photons of a bright pixel", "its interval, ± ns"], cells()))


if __name__ == "__main__":
    main()

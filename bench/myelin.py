"""The myelin water fraction on a published benchmark, beside the field's usual method."""

import argparse
import time
import warnings
from typing import Any

import numpy as np

import echoes
import unlaplace
from measure import machine, table

BEST_PUBLISHED = {(50, 150): 0.0544, (150, 300): 0.0433}  # of the paper's ten methods


def scores(found: Any, truth: Any, ends: Any = None) -> list[Any]:
    holds = "" if ends is None else f"{np.mean((ends[:, 0] <= truth) & (truth <= ends[:, 1])):.0%}"
    return [float(np.abs(found - truth).mean()), float(np.corrcoef(found, truth)[0, 1]), holds]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    warnings.simplefilter("ignore", unlaplace.UnlaplaceWarning)
    rows = []
    for snr, best in BEST_PUBLISHED.items():
        voxels, name = echoes.published(options.rows, snr, options.seed), "{} to {}".format(*snr)
        echoes.usual_method(voxels, slice(1))
        start = time.perf_counter()
        usual = echoes.usual_method(voxels)
        each = 1e3 * (time.perf_counter() - start) / options.rows
        rows += [[name, "the paper's best", best, "", "", ""]]
        rows += [[name, "the usual method", *scores(usual, voxels.share), each]]
        for kernel in ("decay", "cpmg"):
            start = time.perf_counter()
            result = unlaplace.distribution(
                voxels.time, voxels.signal, echoes.BINS, kernel=kernel, unit="ms", workers=1
            )
            each = 1e3 * (time.perf_counter() - start) / options.rows
            found = result.fraction(echoes.CUT_OFF), result.fraction_interval(echoes.CUT_OFF)
            rows += [[name, f"`{kernel}`", *scores(found[0], voxels.share, found[1]), each]]
    if cord := echoes.spinal_cord():  # beside its owner's map
        some, plan = (
            slice(None, None, 10),
            unlaplace.Plan(cord.time, echoes.BINS, kernel="cpmg", unit="ms"),
        )
        for name, method in {
            "the usual method": lambda: echoes.usual_method(cord, some),
            "`cpmg`": lambda: plan.solve(cord.signal[some], workers=1).fraction(echoes.CUT_OFF),
        }.items():
            start = time.perf_counter()
            found = method()
            each = 1e3 * (time.perf_counter() - start) / len(found)
            rows += [["a real cord", name, *scores(found, cord.share[some]), each]]
    print(machine(), end="\n\n")
    print(table(["SNR", "method", "error", "correlation", "holds", "ms a row"], rows))


if __name__ == "__main__":
    main()

"""`invert_function` on practical transforms, each at 41 times, beside mpmath's de Hoog.

To set the real axis beside another release too, install that by `pip install --target FOLDER
CHECKOUT`, and name the folder.
"""

import argparse
import functools
import json
import os
import re
import subprocess
import sys
import time
import warnings
from pathlib import Path
from typing import Any, NamedTuple

import mpmath
import numpy as np
import threadpoolctl

import unlaplace
from measure import machine, seconds, table
from practical_functions import OTHERS, THIRTY, Practical

SETS = {"thirty": THIRTY, "others": OTHERS}
REFERENCE = 1e-13  # the accuracy of the true values, over their largest
SUMMARY = [
    "Median error",
    "Errors under 1e-4, 1e-7 and 1e-10",
    "Results that warn",
    "Outside the band by over its half-width, with no warning",
    "Median time, ms",
    "Speed over de Hoog's: the median, and the least",
]


class Score(NamedTuple):
    error: float  # the largest where f is continuous, over the largest |f|
    outside: bool  # of the band, by over its half-width
    warns: bool
    seconds: float


def score(case: Practical, truth: Any, **options: Any) -> Score:
    call = functools.partial(unlaplace.invert_function, case.g, case.t, workers=1, **options)
    start = time.process_time()
    result = call()
    took = time.process_time() - start
    if took < 0.05:
        took = seconds(call, 0.05)
    f, lower, upper = (a[case.continuous] for a in (result.f, result.lower, result.upper))
    size, beyond = np.abs(truth).max(), np.maximum(lower - truth, truth - upper)
    outside = (beyond > (upper - lower) / 2 + REFERENCE * size).any()
    return Score(np.abs(f - truth).max() / size, bool(outside), bool(result.warnings), took)


def de_hoog_seconds(case: Practical) -> float:
    """It solves each time by itself, so three of them stand for all."""
    times, start = case.t[[6, 20, 34]], time.process_time()
    for t in times:
        mpmath.invertlaplace(lambda s: case.formula(s, mpmath), t, method="dehoog")
    return (time.process_time() - start) * len(case.t) / len(times)


def in_release(folder: str, truths: list[Any]) -> list[Score]:
    printed = subprocess.check_output(
        [sys.executable, *sys.argv, "--worker"],
        input=json.dumps([truth.tolist() for truth in truths]).encode(),
        env=os.environ | {"PYTHONPATH": folder},
    )
    return [Score(*own) for own in json.loads(printed)]


def summary(scores: list[Score], de_hoog: list[float]) -> list[Any]:
    errors, outside, warns, took = map(np.array, zip(*scores, strict=True))
    ratios = np.divide(de_hoog, took)
    return [
        f"{np.median(errors):.0e}",
        ", ".join(str(np.sum(errors < bound)) for bound in (1e-4, 1e-7, 1e-10)),
        np.sum(warns),
        np.sum(outside & ~warns),
        1e3 * np.median(took),
        f"{np.median(ratios):.3g}, {ratios.min():.2g}",
    ]


def cells(own: Score) -> list[Any]:
    return [f"{own.error:.0e}{', outside' * own.outside}{', warns' * own.warns}", 1e3 * own.seconds]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", help="that of another release")
    parser.add_argument("--set", choices=SETS, default="thirty")
    parser.add_argument("--match", default="", help="only the transforms that have this pattern")
    parser.add_argument("--worker", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    cases = [case for case in SETS[options.set] if re.search(options.match, case.name)]
    warnings.simplefilter("ignore")
    threadpoolctl.threadpool_limits(1)
    if options.worker:
        print(json.dumps(list(map(score, cases, map(np.array, json.load(sys.stdin))))))
        return
    if options.folder and not Path(options.folder, "unlaplace").is_dir():
        parser.error(f"no unlaplace is installed in {options.folder}")

    truths = [case.f(case.t)[case.continuous] for case in cases]
    scores = {
        method: list(map(functools.partial(score, method=method), cases, truths))
        for method in ("contour", "auto")
    }
    if options.folder:
        scores["that release"] = in_release(options.folder, truths)
    de_hoog = list(map(de_hoog_seconds, cases))
    print(machine(), end="\n\n")
    columns = [summary(own, de_hoog) for own in scores.values()]
    print(table(["", *scores], zip(SUMMARY, *columns, strict=True)))
    heads = ["", "de Hoog, ms", *(head for name in scores for head in (name, "ms"))]
    rows = [
        [case.name, 1e3 * took, *(cell for own in found for cell in cells(own))]
        for case, took, *found in zip(cases, de_hoog, *scores.values(), strict=True)
    ]
    print(table(heads, rows))


if __name__ == "__main__":
    main()

"""`invert_function` on practical transforms, each at 41 times: the contour beside mpmath's de Hoog,
and the real axis beside another release.

Install that release first, as in `pip install --target build/before CHECKOUT`.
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
from measure import geometric_mean, machine, seconds, table
from practical_functions import OTHERS, THIRTY, Practical

SETS = {"thirty": THIRTY, "others": OTHERS}
FLOOR = 1e-10  # of an error, in a ratio of two
REFERENCE = 1e-13  # the accuracy of the true values, over their largest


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


def silent(scores: list[Score]) -> str:
    return f"{sum(own.outside and not own.warns for own in scores)} of {len(scores)}"


def summary(
    contour: list[Score], de_hoog: list[float], real: list[Score], before: list[Score]
) -> list[list[str]]:
    errors = np.array([own.error for own in contour])
    ratios = np.divide(de_hoog, [own.seconds for own in contour])
    now, then = (np.median([own.seconds for own in scores]) for scores in (real, before))
    error_ratios = [
        max(new.error, FLOOR) / max(old.error, FLOOR) for new, old in zip(real, before, strict=True)
    ]
    return [
        [
            "Contour: error under 1e-7, where f is continuous",
            f"{np.sum(errors < 1e-7)} of {len(errors)}, and {np.sum(errors < 1e-10)} under 1e-10",
        ],
        [
            "Contour: time, over mpmath's de Hoog",
            f"1/{np.median(ratios):,.0f} in the median, and 1/{ratios.min():,.0f} at worst",
        ],
        [
            "Real axis: outside the band by over its half-width, with no warning",
            f"{silent(real)}; that release {silent(before)}",
        ],
        [
            "Real axis: median time, over that release's",
            f"{now / then:.2f}, at {geometric_mean(error_ratios):.2g} of its error",
        ],
    ]


def cells(own: Score) -> list[Any]:
    return [f"{own.error:.0e}{', outside' * own.outside}{', warns' * own.warns}", 1e3 * own.seconds]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", default="build/before", help="that release's")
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
    if not Path(options.folder, "unlaplace").is_dir():
        parser.error(f"no unlaplace is installed in {options.folder}")

    truths = [case.f(case.t)[case.continuous] for case in cases]
    contour = list(map(functools.partial(score, method="contour"), cases, truths))
    de_hoog, real = list(map(de_hoog_seconds, cases)), list(map(score, cases, truths))
    before = in_release(options.folder, truths)
    print(machine(), end="\n\n")
    print(table(["", "measured"], summary(contour, de_hoog, real, before)))
    heads = ["", "de Hoog, ms", "contour", "ms", "real axis", "ms", "that release", "ms"]
    rows = [
        [case.name, 1e3 * took, *(cell for own in scores for cell in cells(own))]
        for case, took, *scores in zip(cases, de_hoog, contour, real, before, strict=True)
    ]
    print(table(heads, rows))


if __name__ == "__main__":
    main()

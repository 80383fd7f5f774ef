"""This build beside another release, in one run: the error, the coverage, the width and the time of
each route, on the same noisy samples of the held-out shapes.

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
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import threadpoolctl

import echoes
import shapes
import terms
import tuning_cases
import unlaplace
from measure import machine, table
from tuning_cases import Score, inside

NATURAL = shapes.NATURAL_HELD_OUT


def term(own: terms.Term) -> Iterator[Score]:
    """The interval is that of the term's own number."""
    rng = np.random.default_rng(1)
    for shape in NATURAL * 12:
        strength = rng.uniform(0.1, 1)
        x, y, total, options = own.make(shape.amplitude, strength, rng)
        result = unlaplace.distribution(x, y, shapes.TAU, workers=1, **options)
        truth, seen = (
            own.truth(shape.amplitude, strength),
            shape.amplitude > 0.05 * shape.amplitude.max(),
        )
        low, high = getattr(result, f"{own.number}_interval")
        yield Score(
            shape.error(result.amplitude / total),
            inside(total * shape.amplitude, result.lower, result.upper)[seen].mean(),
            float(low <= truth <= high),
            min(high / truth, 10) - low / truth + 1e-9,
        )


def joined() -> Iterator[Score]:
    rng = np.random.default_rng(0)
    for shape in NATURAL * 4:
        for axis, snr in list(shapes.SAMPLINGS.values())[:2]:
            gains = np.r_[1, rng.uniform(0.7, 1.4, 4)][:, None]
            signals = rng.normal(gains * shape.signal(axis), 1 / snr)
            result = unlaplace.joint([(axis, signals)], shapes.TAU, workers=1)
            truth, seen = (
                np.exp(shape.amplitude @ shapes.U),
                shape.amplitude > 0.05 * shape.amplitude.max(),
            )
            low, high = result.log_mean_interval
            band = inside(shape.amplitude, result.lower, result.upper)[seen].mean()
            yield Score(
                shape.error(result.amplitude), band, float(low <= truth <= high), high / low - 1
            )


def pooled() -> Iterator[Score]:
    """Of the myelin water fraction."""
    for snr in (50, 100), (150, 300):
        yield tuning_cases.pooled_score(echoes.published(30_000, snr, 0))


def logtime() -> Iterator[Score]:
    rng, (axis, snr) = np.random.default_rng(0), shapes.SAMPLINGS["32 log, SNR 300"]
    for shape in NATURAL:
        signals = rng.normal(shape.signal(axis), 1 / snr, (1000, len(axis)))
        result = unlaplace.distribution(axis, signals, shapes.TAU, method="logtime", workers=1)
        yield Score(np.mean(np.linalg.norm(result.amplitude - shape.amplitude, axis=1)), np.nan)


ROUTES: dict[str, Callable[[], Iterator[Score]]] = {
    "decays": functools.partial(
        tuning_cases.decays,
        shapes.HELD_OUT + NATURAL + shapes.BROAD_HELD_OUT + shapes.CHANCE_HELD_OUT,
    ),
    "kinds of noise": functools.partial(tuning_cases.noises, NATURAL),
    "light scattering": functools.partial(tuning_cases.scattering, NATURAL),
    **{name: functools.partial(term, own) for name, own in terms.TERMS.items()},
    "five joined": joined,
    "pooled": pooled,
    "logtime": logtime,
}


def work(route: str) -> tuple[list[Score], float]:
    """Only the time within the package counts."""
    seconds = []

    def timed(call: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
        start = time.process_time()
        result = call(*arguments, **options)
        seconds.append(time.process_time() - start)
        return result

    for name in "distribution", "joint":
        setattr(unlaplace, name, functools.partial(timed, getattr(unlaplace, name)))
    warnings.simplefilter("ignore", unlaplace.UnlaplaceWarning)
    with threadpoolctl.threadpool_limits(1):
        return list(ROUTES[route]()), sum(seconds)


def measure(route: str, folder: str | None) -> tuple[Any, float]:
    """The scores, a row for each case, and the processor's seconds."""
    environment = os.environ | ({"PYTHONPATH": folder} if folder else {})
    printed = subprocess.check_output(
        [sys.executable, __file__, "--worker", route], env=environment
    )
    scores, seconds = json.loads(printed)
    return np.array(scores), seconds


def compared(route: str, folder: str) -> list[str]:
    runs = [measure(route, own) for own in (folder, None) * 2]
    (before, took), (now, takes) = (min(runs[k::2], key=lambda run: run[1]) for k in (0, 1))
    error, width = np.log(now[:, [0, 3]] / before[:, [0, 3]]).T
    shares = [f"{before[:, k].mean():.1%} to {now[:, k].mean():.1%}" for k in (1, 2)]
    cells = [
        f"{np.expm1(error.mean()):+.1%} ± {error.std() / np.sqrt(len(error)):.1%}",
        *shares,
        f"{np.expm1(width.mean()):+.0%}",
        f"{takes / took:.2f}",
    ]
    return [route, *("" if "nan" in cell else cell for cell in cells)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", default="build/before", help="that release's")
    parser.add_argument("--match", default="", help="only the routes that have this pattern")
    parser.add_argument("--worker", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.worker:
        print(json.dumps(work(options.worker)))
        return
    if not Path(options.folder, "unlaplace").is_dir():
        parser.error(f"no unlaplace is installed in {options.folder}")
    print(machine(), end="\n\n")
    print(table(["", "error", "in band", "intervals hold", "their width", "time"], []), end="")
    for route in ROUTES:
        if re.search(options.match, route):
            print(f"| {' | '.join(compared(route, options.folder))} |", flush=True)


if __name__ == "__main__":
    main()

"""What each candidate and each tuned constant of method="auto" is worth on the tuning cases.

They are found in the C++ source, and set through the environment of a build that reads it, which
`make tunable` installs. A candidate is left out. A constant is multiplied and divided by 1.5, or
if it is a log prior, moved by 1. A correction can also be switched off.
Each row compares with the default on the same noisy samples.
"""

import argparse
import json
import os
import re
import subprocess
import sys
import time
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import unlaplace
from measure import table
from tuning_cases import GROUPS

SOURCE = Path(__file__).parents[1] / "cpp" / "src"
DECLARATION = re.compile(
    r'\b(TUNED|CORRECTION|tuned|candidate)\("?(\w+)"?, ([\d.e-]+)(?:, ([\d.e-]+))?\)'
)
Change = dict[str, float]


def declared(corrections: bool = False) -> Iterator[tuple[str, str, list[float]]]:
    """Each name, with its group of cases and the values to try; or each correction, off."""
    for path in sorted(SOURCE.rglob("*.?pp")):
        where = path.relative_to(SOURCE).as_posix()
        group = next(name for name, (_, files) in GROUPS.items() if re.search(files, where))
        for kind, name, text, off in DECLARATION.findall(path.read_text("utf-8")):
            value = float(text)
            if corrections:
                yield from [(name, group, [float(off)])] if off else []
            elif kind == "candidate":
                yield name, group, [-np.inf]
            else:
                logarithm = "log_" in name
                yield (
                    name,
                    group,
                    [value - 1, value + 1] if logarithm else [value / 1.5, value * 1.5],
                )


def measure(group: str, change: Change) -> tuple[Any, float]:
    """The scores, a row for each case, and the processor's seconds."""
    settings = {f"UNLAPLACE_TUNE_{name}": repr(value) for name, value in change.items()}
    command = [sys.executable, __file__, "--worker", group]
    scores, seconds = json.loads(subprocess.check_output(command, env=os.environ | settings))
    return np.array(scores), seconds


def compared(group: str, change: Change, usual: tuple[Any, float]) -> list[str]:
    scores, seconds = measure(group, change)
    error, width = np.log(scores[:, [0, 3]] / usual[0][:, [0, 3]]).T
    _, band, holds, _, peaks = (
        "" if np.isnan(points) else f"{points:+.1f}" for points in 100 * (scores - usual[0]).mean(0)
    )
    return [
        ", ".join(f"no {k}" if v == -np.inf else f"{k} = {v:.3g}" for k, v in change.items()),
        f"{np.expm1(error.mean()):+.1%} ± {error.std() / np.sqrt(len(error)):.1%}",
        f"{np.exp(error.max()):.2f}",
        *(band, holds, f"{np.expm1(width.mean()):+.0%}", peaks, f"{seconds / usual[1]:.2f}"),
    ]


def report(group: str, changes: list[Change]) -> None:
    usual = min((measure(group, {}) for _ in range(2)), key=lambda run: run[1])
    errors, band, holds, _, _ = usual[0].T
    print(
        f"{group}: {len(errors)} cases, error {np.exp(np.log(errors).mean()):.3g}, in band "
        f"{band.mean():.1%}, shares hold {holds.mean():.1%}\n".replace(", shares hold nan%", "")
    )
    heads = ["error", "worst case", "in band", "shares hold", "width", "peaks right", "time"]
    print(table(["", *heads], []), end="")
    for change in changes:
        print(f"| {' | '.join(compared(group, change, usual))} |", flush=True)
    print()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--group", action="append", choices=GROUPS, help="by default, all")
    parser.add_argument("--match", default="", help="only the names that have this pattern")
    parser.add_argument(
        "--set", action="append", metavar="NAME=VALUE,...", help="instead, try just this"
    )
    parser.add_argument("--corrections", action="store_true", help="switch each of them off")
    parser.add_argument("--worker", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if not unlaplace._core.is_tunable:
        parser.error("this build of unlaplace has fixed constants; run `make tunable` first")
    if options.worker:
        warnings.simplefilter("ignore", unlaplace.UnlaplaceWarning)
        start = time.process_time()
        print(json.dumps([list(GROUPS[options.worker][0]()), time.process_time() - start]))
        return
    known = list(declared(options.corrections))
    given = [
        {name: float(value) for name, value in (pair.split("=") for pair in pairs.split(","))}
        for pairs in options.set or []
    ]
    if unknown := {name for change in given for name in change} - {name for name, *_ in known}:
        parser.error(f"the source has no {', '.join(sorted(unknown))}")
    for group in options.group or GROUPS:
        changes = given or [
            {name: value}
            for name, own, values in known
            for value in values
            if own == group and re.search(options.match, name)
        ]
        if changes:
            report(group, changes)


if __name__ == "__main__":
    main()

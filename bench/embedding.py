"""The C++ library against Python on a large pooled batch, and how soon its calls can be stopped.

It builds the programs in bench/embedding against the installed package, and needs Linux.
"""

import argparse
import subprocess
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np

import unlaplace
from measure import machine, seconds, table

OUTPUTS = [name + end for name in ("fraction_below_40", "log_mean") for end in ("", "_interval")]


def run(*command: object) -> str:
    return subprocess.run(
        list(map(str, command)), check=True, capture_output=True, text=True
    ).stdout


def flat(folder: Path, count: int) -> str:
    echoes, rng = 10.0 * np.arange(1, 33), np.random.default_rng(0)
    share, slow = rng.uniform(0.05, 0.25, (count, 1)), rng.uniform(70, 90, (count, 1))
    rows = rng.normal(share * np.exp(-echoes / 20) + (1 - share) * np.exp(-echoes / slow), 0.005)
    rows.tofile(folder / "rows")
    pooling, megabytes, mean, recovery = map(float, run(folder / "flat", folder / "rows").split())

    start = time.perf_counter()
    found = unlaplace.Plan(echoes).solve(rows, pool=True, outputs=OUTPUTS)
    in_python = time.perf_counter() - start
    grid, t = unlaplace.harmonic.Grid(ny=4096), 1e-4 * np.arange(100_000)
    solution = unlaplace.harmonic.solve((1 + grid.x) ** -2, grid, beta=1e-6)
    solution.recover(t)
    return table(
        [f"{count:,} pooled rows", ""],
        [
            ["time of the flat call, over Python's", pooling / in_python],
            ["MB beyond the input and the output", megabytes],
            ["difference of their mean shares", abs(mean - found[OUTPUTS[0]].mean())],
            ["time of recover, over Python's", recovery / seconds(lambda: solution.recover(t))],
        ],
    )


def pauses(folder: Path) -> str:
    lines = (line.split(";") for line in run(folder / "pauses").splitlines())
    rows = [[name, *map(float, times)] for name, *times in lines]
    return table(["call", "seconds", "longest pause", "longest wait to stop"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--cmake-dir", help="by default, that of the installed package")
    options = parser.parse_args()
    warnings.simplefilter("ignore", unlaplace.UnlaplaceWarning)
    config = options.cmake_dir or run("unlaplace", "--cmake-dir").strip()
    print(machine(), "\n")
    with tempfile.TemporaryDirectory() as name:
        folder, source = Path(name), Path(__file__).with_suffix("")
        run("cmake", "-S", source, "-B", folder, f"-Dunlaplace_DIR={config}")
        run("cmake", "--build", folder)
        print(flat(folder, options.rows), flush=True)
        print(pauses(folder))


if __name__ == "__main__":
    main()

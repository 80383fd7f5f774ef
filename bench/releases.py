"""Times beside those of the release that another Python has installed. The two take turns."""

import argparse
import functools
import json
import os
import subprocess
import sys
import warnings

import numpy as np

import batch
import correlograms
import grids
import map_shapes
import maps
import shapes
import unlaplace
from measure import geometric_mean, machine, seconds, table


def times() -> dict[str, float]:
    warnings.simplefilter("ignore", unlaplace.UnlaplaceWarning)
    rows, rng = batch.decays(10_000)[1], np.random.default_rng(0)
    echoes, s = shapes.SAMPLINGS["2000 even, SNR 1000"][0], np.linspace(0, 7, 29)
    decays = [rng.normal(shape.signal(echoes), 2e-3) for shape in shapes.NATURAL_HELD_OUT]
    transforms = [rng.normal(1 / np.hypot(s + 0.5, k), 1e-4) for k in (1, 2, 3)]
    g, grid, sigma = grids.problem((129, 1281))
    harmonic = functools.partial(unlaplace.harmonic.solve, g, grid)
    lag, natural = correlograms.LAG, shapes.NATURAL_HELD_OUT
    scattered = [correlograms.correlogram(shape, 0) for shape in natural]
    plain = [rng.normal(shape.signal(lag), 2e-3) for shape in natural]
    planes = [maps.samples(truth, 1e-2, 0) for truth in map_shapes.HELD_OUT[:3]]
    calls = {
        "`auto`, 200 decays of 32 echoes": [functools.partial(batch.solve, rows[:200])],
        "`auto`, one call on 2,000 echoes": [
            functools.partial(unlaplace.distribution, echoes, y) for y in decays
        ],
        f"`auto`, one decay of {len(lag)} samples": [
            functools.partial(unlaplace.distribution, lag, y) for y in plain
        ],
        "`auto`, one correlogram of as many": [
            functools.partial(unlaplace.distribution, lag, y, kernel="dls") for y in scattered
        ],
        "One map of 24 x 2,000": [
            functools.partial(unlaplace.distribution2d, maps.DELAYS, maps.ECHOES, y) for y in planes
        ],
        "`auto`, one signed f": [functools.partial(unlaplace.invert, s, y) for y in transforms],
        "`logtime`, 10,000 decays": [functools.partial(batch.solve, rows, method="logtime")],
        "`harmonic`, 129 x 1281": [functools.partial(harmonic, beta=grids.BETA)],
        "The same by Morozov's rule": [functools.partial(harmonic, noise=sigma)],
    }
    return {
        name: geometric_mean(seconds(call, 1 / len(group), least=1) for call in group)
        for name, group in calls.items()
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", metavar="PYTHON", help="without it, print our times as JSON")
    other = parser.parse_args().against
    if other is None:
        print(json.dumps(times()))
        return
    elsewhere = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    rounds = [
        [
            json.loads(subprocess.check_output([python, __file__], env=environment))
            for python, environment in ((sys.executable, None), (other, elsewhere))
        ]
        for _ in range(3)
    ]
    best = {
        name: np.min([[one[name] for one in pair] for pair in rounds], 0) for name in rounds[0][0]
    }
    print(machine(), end="\n\n")
    rows = (
        [name, 1e3 * ours, 1e3 * theirs, theirs / ours] for name, (ours, theirs) in best.items()
    )
    print(table(["", "ms", "the other release, ms", "speed-up"], rows))


if __name__ == "__main__":
    main()

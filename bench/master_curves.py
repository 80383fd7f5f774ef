"""The shifts of master curves: on made-up melts and solids, and on real isotherms."""

import argparse
import itertools
import os
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np

import isotherms
import unlaplace
from isotherms import REFERENCE, TEMPERATURES
from measure import machine, table

DATA = Path(os.environ.get("UNLAPLACE_DATA", Path(__file__).parents[2] / "shared" / "data"))
NOISES = {"2%": (0.02, 0.0), "0.5%, and 0.1% of the top": (0.005, 0.001)}
OTHERS = np.arange(len(TEMPERATURES)) != REFERENCE


def made_up(
    make: Callable, kernel: str, noise: tuple[float, float], draws: int, seed: int
) -> list[str]:
    rng, errors, usual, held, alarms, fits = np.random.default_rng(seed), [], [], [], [], []
    for _ in range(draws):
        material = make(rng)
        data, truth = isotherms.measured(material, kernel, rng, *noise), material.shifts()
        solid = material.plateau > 0 and kernel != "creep"
        result = unlaplace.master_curve(data, TEMPERATURES, kernel=kernel, offset=solid, workers=1)
        low, high = np.transpose([part.log_shift_interval for part in result.parts])
        errors.append(([part.log_shift for part in result.parts] - truth)[OTHERS])
        usual.append((isotherms.pairwise_shifts(data, truth) - truth)[OTHERS])
        held.append(((low <= truth) & (truth <= high))[OTHERS])
        alarms.append("no_superposition" in result.warning_codes)
        if material.plateau == 0:
            low, high = result.zero_shear_viscosity_interval
            fits.append(low <= material.viscosity(kernel) <= high)
        elif solid:
            fits.append(result.offset_interval[0] <= material.plateau <= result.offset_interval[1])
    ours, theirs = (np.sqrt(np.mean(np.square(own))) for own in (errors, usual))
    shares = (f"{np.mean(flags):.0%}" if flags else "-" for flags in (held, alarms, fits))
    return [f"{ours:.3f}", f"{ours / theirs:.2f}", *shares]


def overlaps(data: list[tuple], shifts: np.ndarray) -> np.ndarray:
    """The root mean square mismatch of each pair of neighbours, in each modulus."""
    pairs = zip(itertools.pairwise(data), np.diff(shifts), strict=True)
    return np.array(
        [
            [np.sqrt(np.mean(own**2)) for own in isotherms.mismatch(*two, step)]
            for two, step in pairs
        ]
    )


def real() -> str:
    sweeps = unlaplace.read(DATA / "moduli_isotherms.csv", group="Set")
    owner = np.loadtxt(DATA / "moduli_isotherms_shifts.csv", delimiter=",", skiprows=2)[::-1, 1]
    result = unlaplace.master_curve(sweeps, reference=268.15, offset=True)
    data, rows = [(own.x, own.y) for own in sweeps.split()], []
    for name, shifts in ("the owner's", owner), ("ours", [p.log_shift for p in result.parts]):
        found = overlaps(data, np.array(shifts))
        numbers = np.median(found, 0), np.sqrt(np.mean(found**2, 0)), found.max(0)
        rows += [
            [name, part, *(f"{own[p]:.1%}" for own in numbers)]
            for p, part in enumerate(("storage", "loss"))
        ]
    return table(["shifts", "modulus", "median mismatch", "root mean square", "worst"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=30)
    parser.add_argument("--seed", type=int, default=100)
    options = parser.parse_args()
    warnings.simplefilter("ignore", unlaplace.UnlaplaceWarning)
    cases = itertools.product((isotherms.melt, isotherms.solid), isotherms.AXES, NOISES)
    rows = [
        [
            make.__name__,
            kernel,
            noise,
            *made_up(make, kernel, NOISES[noise], options.draws, options.seed + n),
        ]
        for n, (make, kernel, noise) in enumerate(cases)
    ]
    heads = ["material", "kernel", "noise", "error in decades", "error / pairwise", "holds"]
    print(machine(), end="\n\n")
    print(table([*heads, "said not to superpose", "viscosity or plateau holds"], rows))
    if (DATA / "moduli_isotherms.csv").exists():
        print("\n" + real())


if __name__ == "__main__":
    main()

"""What happens when the model is wrong, and how often a right one gets a warning.

A miss is silent if the truth lies outside the interval and nothing warns. A fault shows if an F
test at 1% prefers the closest non-negative fit with the fault's own shape to that without it.
"""

import argparse
import warnings
import zlib
from typing import Any

import numpy as np
from scipy import optimize, stats

import batch
import shapes
import unlaplace
from faults import FAULTS, Fault, Setting, signed
from measure import table


def shows(setting: Setting, spoilt: Any, y: Any) -> bool:
    sigma = setting.sigma(spoilt)

    def closest(kernel: Any) -> tuple[Any, float]:
        weighted = kernel / sigma[:, None]
        return optimize.nnls(
            weighted / (np.linalg.norm(weighted, axis=0) + 1e-300), y / sigma, maxiter=10**5
        )

    before, wrong = closest(setting.kernel)
    sizes, right = closest(np.c_[setting.kernel, signed(spoilt - setting.exact)])
    # A column of either sign may let more bins take part, and each of those is a parameter too.
    added = max(np.count_nonzero(sizes) - np.count_nonzero(before), 1)
    dof = len(y) - np.count_nonzero(sizes)
    return bool(stats.f.sf(dof / added * ((wrong / right) ** 2 - 1), added, dof) < 0.01)


def solve(setting: Setting, rows: Any, **options: Any) -> Any:
    if setting.options.get("kernel") == "moduli":
        rows = rows[:, : len(setting.x)] + 1j * rows[:, len(setting.x) :]
    return unlaplace.distribution(setting.x, rows, **setting.options, **options)


def noisy(setting: Setting, exact: Any, count: int, name: str) -> Any:
    rng, shape = np.random.default_rng(zlib.crc32(name.encode())), (count, len(exact))
    if setting.sigma is np.sqrt:
        return rng.poisson(exact, shape)
    return rng.normal(exact, setting.sigma(exact), shape)


def outcomes(fault: Fault, strength: float, count: int) -> Any:
    """For each draw: whether the fault shows, the interval misses, and anything warns."""
    setting, spoilt = fault.setting, fault.spoilt(strength)
    rows = noisy(
        setting, setting.exact if fault.ceiling else spoilt, count, f"{fault.name} {strength}"
    )
    rows = np.minimum(rows, strength) if fault.ceiling else rows
    result = solve(setting, rows)
    low, high = getattr(result, f"{setting.asked}_interval").T
    missed = ~((low <= setting.truth) & (setting.truth <= high))
    return np.c_[[shows(setting, spoilt, y) for y in rows], missed, result.warnings.astype(bool)]


def row(name: str, found: Any) -> list[Any]:
    shown, missed, warned = found.T
    silent = missed & ~warned
    shares = shown, missed, warned, silent[shown], silent[~shown]
    return [name, *(f"{share.mean():.0%}" if len(share) >= 5 else "" for share in shares)]


def false_alarms(count: int) -> list[list[Any]]:
    """For each right model: the share of rows that warn, with the noise stated and not."""
    settings = {fault.name.split(":")[0]: fault.setting for fault in FAULTS}
    rows = []
    for name, setting in settings.items():
        y, sigma = noisy(setting, setting.exact, count, name), setting.sigma(setting.exact)
        stated = [sigma] * (len(sigma) == len(setting.x))
        kind = (
            "white" if np.ptp(sigma) == 0 else "poisson" if setting.sigma is np.sqrt else "relative"
        )
        rows.append(
            [
                name,
                *(
                    solve(setting, y, method=method, noise=noise[0]) if noise else None
                    for method, noise in (
                        ("auto", [None]),
                        ("auto", stated),
                        ("logtime", [kind]),
                        ("logtime", stated),
                    )
                ),
            ]
        )
    time, decays = batch.ECHOES, batch.decays(count)[1]
    natural = np.arange(1, 2001) * 1e-3
    exact = np.resize([shape.signal(natural) for shape in shapes.HELD_OUT], (count, len(natural)))
    for name, x, y, sigma in (
        ("Two peaks in 32 echoes", time, decays, batch.SIGMA),
        (
            "Twelve shapes in 2,000 echoes",
            natural,
            np.random.default_rng(0).normal(exact, 3e-3),
            3e-3,
        ),
    ):
        rows.append(
            [
                name,
                *(
                    unlaplace.distribution(x, y, method=method, noise=noise)
                    for method in ("auto", "logtime")
                    for noise in (None, sigma)
                ),
            ]
        )
    return [
        [name, *(f"{r.warnings.astype(bool).mean():.1%}" if r else "" for r in results)]
        for name, *results in rows
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=20, help="for each strength")
    parser.add_argument("--each", action="store_true", help="a row for every strength")
    parser.add_argument("--match", default="", help="only the faults that have this in their name")
    options = parser.parse_args()
    warnings.simplefilter("ignore", unlaplace.UnlaplaceWarning)
    groups: dict[str, list[Any]] = {"**all**": []}
    for fault in (fault for fault in FAULTS if options.match in fault.name):
        for strength in fault.strengths:
            found = outcomes(fault, strength, options.draws)
            for name in ("**all**", fault.name + f", {strength}" * options.each):
                groups.setdefault(name, []).append(found)
    heads = ["", "shows", "misses", "warns", "silent where it shows", "silent elsewhere"]
    print(table(heads, (row(name, np.vstack(found)) for name, found in groups.items())))
    if not options.match:
        heads = ["right model", "auto", "noise stated", "logtime", "noise stated"]
        print(table(heads, false_alarms(10 * options.draws)))


if __name__ == "__main__":
    main()

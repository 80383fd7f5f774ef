"""Whether repeats of a real measurement agree within their own intervals.

The files are either ALV runs, whose signals at the same angle are taken for repeats, or decays.
"""

import argparse
import itertools
import warnings
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np

import unlaplace
from measure import table

_FIRST_LAG = 1e-3  # ms; earlier channels show the detector


def cumulant_time(lag: Any, y: Any) -> float:
    """From a weighted parabola through ln g1, down to a fifth of g2 - 1."""
    lag, y = lag[lag > _FIRST_LAG], y[lag > _FIRST_LAG]
    count = np.argmax(y < 0.2 * np.median(y[:10]))
    return -1 / np.polyfit(lag[:count], np.log(y[:count]) / 2, 2, w=y[:count])[1]


def row(name: str, groups: list[Any], relative: bool) -> list[Any]:
    """Each group has a value and the two ends of its interval for each repeat."""
    scaled = [group / (group[:, 0].mean() if relative else 1) for group in groups]
    scatter = np.sqrt(np.mean([group[:, 0].var(ddof=1) for group in scaled]))
    cells = [name, np.mean(np.vstack(groups)[:, 0]), f"{scatter:.1%}" if relative else scatter]
    if groups[0].shape[1] == 1:
        return [*cells, "", ""]
    agree = [
        abs(a[0] - b[0]) <= np.hypot(a[2] - a[1], b[2] - b[1]) / 2
        for group in groups
        for a, b in itertools.combinations(group, 2)
    ]
    half_width = np.sqrt(np.mean(np.diff(np.vstack(scaled)[:, 1:]) ** 2)) / 2
    return [*cells, half_width / scatter, f"{np.mean(agree):.0%} of {len(agree)}"]


Found = dict[str, dict[str, list[Any]]]  # by quantity, and then by group of repeats


def add_correlograms(found: Found, data: unlaplace.Measurement) -> None:
    result = unlaplace.distribution(data.x, data.y, kernel="dls", unit="ms", optics=data.optics)
    for i, angle in enumerate(data.labels):
        for key in ("z_average_nm", "radius_nm", "polydispersity"):
            interval = getattr(result, f"{key}_interval")[i]
            found[key][angle].append([getattr(result, key)[i], *interval])
        factor = result.radius_nm[i] / result.log_mean[i]
        found["plain cumulant fit"][angle].append([factor * cumulant_time(data.x, data.y[i])])


def add_decay(found: Found, data: unlaplace.Measurement) -> None:
    result = unlaplace.distribution(data.x, data.y if data.y.ndim == 1 else [1, 1j] @ data.y)
    peak = max(result.peaks, key=lambda peak: peak.share)
    for owner, keys in (result, "log_mean total"), (peak, "top position share width"):
        for key in keys.split():
            name = "main peak's " * (owner is peak) + key
            found[name][""].append([getattr(owner, key), *getattr(owner, f"{key}_interval")])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    warnings.simplefilter("ignore", unlaplace.UnlaplaceWarning)
    found: Found = defaultdict(lambda: defaultdict(list))
    for data in map(unlaplace.read, parser.parse_args().files):
        (add_correlograms if data.kind == "dls" else add_decay)(found, data)
    rows = [
        row(key, list(map(np.array, groups.values())), key != "polydispersity")
        for key, groups in found.items()
    ]
    print(table(["", "mean", "scatter", "half-width / scatter", "pairs that agree"], rows))


if __name__ == "__main__":
    main()

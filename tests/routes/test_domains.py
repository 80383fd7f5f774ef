"""Every interval lies in its quantity's domain and holds its estimate, whatever the samples."""

import dataclasses

import numpy as np
import pytest

import unlaplace
from routes.kinds import KINDS

pytestmark = pytest.mark.filterwarnings("ignore::unlaplace.UnlaplaceWarning")
SHARES = ("share", "intensity_share", "viscosity_share", "scatter")
TIMES = ("log_mean", "amplitude_mean", "intensity_mean", "position", "top")


def spoilt(kind, rng, count):
    """With far more noise, and a spike, a wave or a tilt that no model has."""
    rows, size = kind.rows(count, rng.integers(1000)), np.abs(kind.clean).max()
    place = np.linspace(0, 1, len(kind.x))
    faults = (
        size * (np.arange(len(place)) == rng.choice([0, 1, len(place) - 1])),
        0.05 * size * np.sin(rng.uniform(5, 30) * place),
        0.3 * kind.clean * (place - 0.5),
    )
    rows = rows + rng.uniform(0, 12) * (rows - kind.clean) + faults[rng.integers(3)]
    return np.round(rows).clip(0) if kind.noise == "counts" else rows


def assert_in_domains(owner, tau):
    for field in dataclasses.fields(owner):
        name, ends = field.name.removesuffix("_interval"), getattr(owner, field.name)
        if name == field.name or ends is None or np.isnan(ends).all():
            continue
        least, most = (
            (0, 1) if name in SHARES
            else (tau[0] * (1 - 1e-9), tau[-1] * (1 + 1e-9)) if name in TIMES
            else (50 - 1e-9, 270 if owner.options["control_angle"] else 180)
            if name == "refocusing_angle"
            else (-np.inf, np.inf) if name in ("offset", "shift")
            else (0, np.inf)
        )  # fmt: skip
        assert least <= ends[0] <= getattr(owner, name) <= ends[1] <= most, name


@pytest.mark.parametrize("name", KINDS)
def test_distributions(name):
    kind, rng, results = KINDS[name], np.random.default_rng(len(name)), []
    for _ in range(2):
        rows = spoilt(kind, rng, 24)
        batch = kind.alone(rows[:3])
        results += [*batch, *kind.pooled(rows)[:6]]
        results += [kind.joined(rows[:3])] if "ok" in batch.status else []
    found = [result for result in results if result.status == "ok"]
    assert len(found) > 8
    for result in found:
        for owner in (result, *result.peaks):
            assert_in_domains(owner, result.tau)
        assert np.all(
            (result.lower >= 0)
            & (result.lower <= result.amplitude)
            & (result.amplitude <= result.upper)
        )
        for cut in result.tau[::10]:
            low, high = result.fraction_interval(cut)
            assert 0 <= low <= high <= 1 + 1e-12


@pytest.mark.parametrize("seed", range(3))
def test_maps(seed):
    rng, x = np.random.default_rng(seed), np.geomspace(2, 1500, 16)
    clean = sum(
        size * np.outer(1 - 2 * np.exp(-x / first), np.exp(-x / second))
        for size, first, second in [(0.95, 200, 90), (0.05, 15, 8)]
    )
    signal = rng.normal(clean * rng.normal(1, 0.01, (16, 1)), 0.01)
    bins = np.geomspace(3, 3000, 20)
    result = unlaplace.distribution2d(x, x, signal, bins, bins)
    for region in (
        *result.peaks,
        result.region((3, 8), (500, 3000)),
        result.region((3, 30), (3, 30)),
    ):
        assert 0 <= region.share_interval[0] <= region.share_interval[1] <= 1
        ends = np.array(region.log_mean_interval)
        assert np.all((ends > 2.999) & (ends < 3001))

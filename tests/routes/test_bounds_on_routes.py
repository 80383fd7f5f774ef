"""Every kernel has its bounds, on every route."""

import csv
import pickle
from pathlib import Path

import dask.array as da
import numpy as np
import pytest
from kinds import ECHOES, FAULTS, KINDS, SIZES, decays

import unlaplace

pytestmark = pytest.mark.filterwarnings("ignore::unlaplace.UnlaplaceWarning")

TIMES = {
    "diffusion": (1 / 25, 1 / 120),
    "dls": (0.4, 0.7),
    "response": (0.5, 2),
    "period": (0.5, 2.8),
    "moduli": (0.02, 0.5),
    "solid": (0.02, 0.5),
}


def assert_holds(bounds, name="decay"):
    tau, sizes = np.array(TIMES.get(name, (25, 120))), SIZES
    if name == "origin":
        tau = np.array([0.5, 2])
        sizes = SIZES * np.exp(0.005 / tau**2 - 0.4 / tau)
    truth = np.exp(np.average(np.log(tau), weights=sizes))
    assert bounds.log_mean[0] < truth < bounds.log_mean[1]
    low, high = bounds.fraction(np.sqrt(tau.prod()))
    assert low <= sizes[tau.argmin()] / sizes.sum() <= high
    assert 1 <= bounds.least_peaks <= 2 and "bounds_misfit" not in bounds.warning_codes


def numbers(bounds):
    return np.r_[bounds.total, bounds.log_mean, bounds.mollified(0.3).upper]


@pytest.mark.parametrize("name", KINDS)
def test_alone_joined_and_after_loading(name, tmp_path):
    kind = KINDS[name]
    rows = kind.rows(3)
    alone, joined = kind.alone(rows)[0], kind.joined(rows)
    for result in alone, joined:
        assert_holds(result.bounds(), name)
        result.save(tmp_path / "result.npz")
        again = unlaplace.load(tmp_path / "result.npz").bounds()
        assert numbers(again) == pytest.approx(numbers(result.bounds()), rel=1e-9)
    assert "gains" in joined.bounds().approximations
    assert np.ptp(np.log(joined.bounds().log_mean)) < 1.2 * np.ptp(np.log(alone.bounds().log_mean))


@pytest.mark.parametrize("name", KINDS)
def test_a_pooled_row_owes_nothing_to_the_prior(name):
    kind = KINDS[name]
    rows = kind.rows(60)
    pooled, alone = kind.pooled(rows)[0].bounds(), kind.alone(rows[0]).bounds()
    assert_holds(pooled, name)
    assert np.ptp(pooled.log_mean) == pytest.approx(np.ptp(alone.log_mean), rel=0.3)


def test_they_do_not_depend_on_the_method_or_the_route():
    rows = KINDS["decay"].rows(2)
    alone = unlaplace.distribution(ECHOES, rows[1]).bounds()
    for other in (
        unlaplace.distribution(ECHOES, rows[1], method="logtime").bounds(),
        unlaplace.distribution(ECHOES, da.from_array(rows))[1].bounds(),
        unlaplace.Plan(ECHOES).solve(rows)[1].bounds(),
        unlaplace.joint([(ECHOES, rows[1])]).bounds(),
        unlaplace.distribution(ECHOES[::-1], rows[1, ::-1]).bounds(),
        pickle.loads(pickle.dumps(alone)),
    ):
        assert numbers(other) == pytest.approx(numbers(alone), rel=2e-3, abs=1e-4)
    with pytest.raises(ValueError, match="take a row"):
        unlaplace.distribution(ECHOES, rows).bounds()


def test_a_stated_noise_counts_in_any_form_and_makes_the_proof_exact():
    y, sigma = np.ma.masked_where(ECHOES == 200, KINDS["decay"].rows(1)[0]), 3.3e-3
    first, *others = (
        unlaplace.distribution(ECHOES, y, **noise).bounds()
        for noise in (
            {"noise": sigma},
            {"noise": np.full(60, sigma)},
            {"covariance": sigma**2 * np.eye(60)},
        )
    )
    for other in others:
        assert numbers(other) == pytest.approx(numbers(first), rel=2e-3, abs=1e-4)
        assert other.approximations == first.approximations == ()


@pytest.mark.parametrize(
    ("name", "number", "truth", "within"),
    [
        ("moduli", "zero_shear_viscosity", SIZES @ (0.02, 0.5), 1.5),
        ("modulus", "zero_shear_viscosity", SIZES @ (25, 120), 1.5),
        ("response", "amplitude_mean", SIZES @ (0.5, 2), 2),
        ("response", "intensity_mean", SIZES @ (0.25, 4) / (SIZES @ (0.5, 2)), 2),
        ("inversion", "total", 1, 1.1),
        ("dls", "total", 0.8**0.5, 1.1),
    ],
)
def test_a_fields_numbers(name, number, truth, within):
    kind = KINDS[name]
    low, high = getattr(kind.alone(kind.rows(1)[0]).bounds(), number)
    assert truth / within <= low < truth < high <= truth * within


def test_slow_creep_may_pass_for_flow_but_not_the_reverse():
    bounds = KINDS["creep"].alone(KINDS["creep"].rows(1)[0]).bounds()
    assert bounds.flow[0] < 1 / 800 < bounds.flow[1] < 1.2 / 800
    assert 800 / 1.2 < bounds.zero_shear_viscosity[0] < 800


def test_a_pooled_row_has_the_correlation_that_its_pool_learnt():
    lags = np.abs(ECHOES[:, None] - ECHOES) / 10
    covariance = 9e-6 * 0.8**lags
    rows = np.random.default_rng(0).multivariate_normal(decays(ECHOES), covariance, 200)
    pooled = unlaplace.distribution(ECHOES, rows, pool=True)
    found = [pooled[i].bounds() for i in range(5)]
    told = [unlaplace.distribution(ECHOES, row, covariance=covariance).bounds() for row in rows[:5]]
    for own, stated in zip(found, told, strict=True):
        assert np.ptp(own.log_mean) == pytest.approx(np.ptp(stated.log_mean), rel=0.25)
        assert own.approximations == ("noise",)


@pytest.mark.parametrize(
    "kind",
    [
        FAULTS["noise_understated"],
        FAULTS["signs_restored"].with_options(noise=3e-3),
        KINDS["cpmg magnitudes"].with_options(noise=6e-3),
    ],
)
def test_no_proof_is_exact_where_the_noise_or_the_samples_were_changed(kind):
    assert "noise" in kind.alone(kind.rows(1)[0]).bounds().approximations


def test_a_shift_cannot_pass_for_any_amount_of_scattered_light():
    kind = KINDS["response"]
    bounds = kind.alone(kind.rows(1)[0]).bounds()
    assert bounds.scatter[0] == 0 and bounds.scatter[1] < 0.15
    assert bounds.approximations == ("noise", "counts", "theta")


def test_the_command_prints_writes_and_draws_them(command):
    y = np.random.default_rng(0).normal(decays(ECHOES, (15, 150)), 3e-4)
    np.savetxt("decay.csv", np.c_[ECHOES, y], delimiter=",")
    bounds = unlaplace.distribution(ECHOES, y).bounds()
    flags = "distribution", "decay.csv", "--bounds", "--below", 50

    record = command(*flags, "--json").json["bounds"]
    assert record["total"] == pytest.approx(bounds.total)
    assert record["fraction"][0] == pytest.approx(bounds.fraction(50))
    assert record["least_peaks"] == 2

    printed = command(*flags, "-o", "out.csv", "--plot", "out.png", "--bounds-width", 0.3).out
    assert "whatever the shape" in printed and printed.count(" yes") == 2
    with Path("out.csv").open() as file:
        upper = [float(row["mollified_upper"]) for row in csv.DictReader(file)]
    assert upper == pytest.approx(bounds.mollified(0.3).upper) and Path("out.png").exists()


def test_the_command_needs_an_assumption_for_a_signed_f(command):
    s = np.linspace(0.1, 8, 40)
    np.savetxt("g.csv", np.c_[s, np.random.default_rng(0).normal((1 + s) ** -2, 1e-5)])
    assert "--nonneg, or --norm" in command("invert", "g.csv", "--bounds").err
    refused = command("invert", "g.csv", "--bounds", "--norm", 0.1, "--json").json
    assert refused["bounds"] is None and "bounds_refused" in refused["warning_codes"]
    band = command("invert", "g.csv", "--bounds", "--norm", 1, "--json").json["bounds"]["mollified"]
    assert 0.25 < max(band["lower"]) < np.exp(-1)

"""Signals that once misled a field's model, each with its right value."""

from dataclasses import replace

import numpy as np
import pytest

import unlaplace
from routes.kinds import CHANNELS, ECHOES, KINDS, PULSE, decays, photons

pytestmark = pytest.mark.filterwarnings("ignore::unlaplace.UnlaplaceWarning")


def holds(ends, truth):
    return np.mean((ends[:, 0] <= truth) & (truth <= ends[:, 1]))


@pytest.mark.parametrize(("echoes", "noise"), [(3000, 4e-3), (1500, 3e-4)])
def test_a_long_train_keeps_its_time(echoes, noise):
    time = 650 / echoes * np.arange(1, echoes + 1)
    signal = np.random.default_rng(0).normal(np.exp(-time / 65), noise)
    result = unlaplace.distribution(time, signal, kernel="cpmg", unit="ms")
    assert result.log_mean == pytest.approx(65, rel=0.02) and result.refocusing_angle > 160
    assert (result.offset, result.warnings) == (0, ())


def test_a_background_under_a_period_is_not_negative():
    counts = np.random.default_rng(0).poisson(photons((1.1, 5), 12.5, 3), (12, len(CHANNELS)))
    result = unlaplace.distribution(CHANNELS, counts, response=PULSE, period=12.5)
    truth = (0.35 * 1.1**2 + 0.65 * 25) / (0.35 * 1.1 + 0.65 * 5)
    assert result.offset.min() > 0 and np.abs(result.intensity_mean / truth - 1).max() < 0.06


def test_a_faint_background_before_the_origin_is_always_fitted():
    counts = np.random.default_rng(0).poisson(photons((1.8, 1.8), background=0) / 80 + 2, (30, 128))
    result = unlaplace.distribution(CHANNELS, counts, origin=1.9)
    assert np.all(result.offset != 0) and holds(result.intensity_mean_interval, 1.8) > 0.85
    assert np.median(result.log_mean) == pytest.approx(1.8, rel=0.2)


def test_relative_noise_on_a_recovery_is_no_misfit():
    time = np.geomspace(2e-4, 5, 50)
    clean = -np.expm1(-time[:, None] / [7e-4, 8e-3, 0.07, 0.6]) @ [0.02, 0.05, 0.1, 0.06]
    rows = clean * np.random.default_rng(0).normal(1, 0.01, (40, 50))
    result = unlaplace.distribution(time, rows, kernel="saturation")
    assert sum("misfit" in words for words in result.noise_model) <= 2


def test_a_rise_is_named():
    clean = 3 * (photons((3.5, 3.5), background=0) - 0.35 * photons((0.7, 0.7), background=0)) + 4
    counts = np.random.default_rng(0).poisson(clean, (5, len(CHANNELS)))
    result = unlaplace.distribution(CHANNELS, counts, response=PULSE)
    assert all("misfit_rise" in codes for codes in result.warning_codes)


def test_a_lifetime_beyond_the_bins_is_not_taken_for_a_rise():
    counts = np.random.default_rng(0).poisson(5 * photons((4, 4)), (5, len(CHANNELS)))
    result = unlaplace.distribution(CHANNELS, counts, response=PULSE, window=(None, 5))
    assert all("misfit_slow" in codes for codes in result.warning_codes)


@pytest.mark.parametrize("start", [5, 100, 1.7e9])
@pytest.mark.parametrize("kernel", ["decay", "saturation", "creep"])
def test_a_clock_that_started_early_is_named(kernel, start):
    age = np.linspace(0, 10, 200)
    clean = np.exp(-age) if kernel == "decay" else 1 - np.exp(-age)
    signal = np.random.default_rng(0).normal(clean, 0.003)
    result = unlaplace.distribution(start + age, signal, kernel=kernel)
    assert "misfit_late_start" in result.warning_codes
    if kernel == "decay":
        advised = unlaplace.distribution(start + age, signal, origin=start)
        assert advised.log_mean == pytest.approx(1, rel=0.03)


def test_a_glassy_solid_has_a_signal():
    omega, tau = np.geomspace(1, 500, 10), np.geomspace(1e-6, 1e3, 60)
    modes = 1j * np.outer(omega, tau)
    clean = 9000 + modes / (1 + modes) @ (30 + 10 * tau**0.25)
    storage, loss = np.random.default_rng(0).normal(1, 0.004, (2, 20, 10))
    rows = clean.real * np.linspace(1.03, 0.99, 10) * storage + 1j * clean.imag * loss
    assert set(unlaplace.distribution(omega, rows, kernel="moduli", offset=True).status) == {"ok"}


def test_a_late_recovery_is_held():
    time = np.linspace(600, 2000, 8)
    rows = np.random.default_rng(0).normal(1 - 1.9 * np.exp(-time / 450), 4e-3, (20, 8))
    result = unlaplace.distribution(time, rows, kernel="inversion")
    assert holds(result.log_mean_interval, 450) >= 0.85
    assert np.median(result.log_mean_interval[:, 1] / result.log_mean_interval[:, 0]) < 1.6


def test_the_last_digits_of_a_master_curve_do_not_move_its_intervals(data):
    curve, rng = unlaplace.read(data / "stress_relax_master.csv"), np.random.default_rng(0)
    result = unlaplace.distribution(curve.x, curve.y * rng.normal(1, 1e-9, (4, len(curve.x))))
    for ends in result.log_mean_interval, result.total_interval:
        assert np.all(np.ptp(ends, axis=0) < 0.4 * np.diff(ends).mean())


@pytest.mark.parametrize("name", ["moduli_gel.csv", "moduli_coacervate.csv"])
def test_the_band_of_a_misfit_belongs_to_its_estimate(data, name):
    curve = unlaplace.read(data / name)
    result = unlaplace.distribution(curve.x, curve.y, kernel="moduli", unit=curve.unit)
    within = (result.lower < result.amplitude) & (result.amplitude < result.upper)
    assert within[result.amplitude > 0.02 * result.amplitude.max()].mean() > 0.95


def test_units_of_members_are_converted_in_any_spelling_and_a_missing_one_is_named():
    rows = KINDS["decay"].rows(2)
    members = [(1e-3 * ECHOES, rows[0]), (1e3 * ECHOES, rows[1])]
    result = unlaplace.joint(members, unit=["s", "\N{MICRO SIGN}s"])
    assert result.log_mean == pytest.approx(1e-3 * 25**0.35 * 120**0.65, rel=0.05)
    bare = unlaplace.joint([(ECHOES, row) for row in rows], unit=["ms", None])
    assert bare.warning_codes == ("unit_missing",) and "measurement 2" in bare.warnings[0]


def test_a_prediction_keeps_the_result_s_unit_if_the_first_member_is_left_out():
    odd = replace(KINDS["decay"], clean=decays(ECHOES, (10, 300))).rows(1)[0]
    members = [(1e-3 * ECHOES, odd), *((ECHOES, row) for row in KINDS["decay"].rows(4))]
    result = unlaplace.joint(members, unit=["s"] + ["ms"] * 4)
    assert not result.parts[0].included
    assert result.predict(0.105) == pytest.approx(decays(np.array([105]))[0], abs=5e-3)


def test_the_command_names_flags_and_python_arguments(command):
    signal = KINDS["decay"].rows(1)[0] - 0.05
    np.savetxt("decay.csv", np.c_[ECHOES, signal], delimiter=",")
    outcome, result = command("distribution", "decay.csv", "--json"), KINDS["decay"].alone(signal)
    assert outcome.json["warning_codes"] == list(result.warning_codes) == ["misfit_offset"]
    assert "with --offset" in outcome.err and "with --offset" in outcome.json["warnings"][0]
    assert "offset=True" in result.warnings[0] and "--" not in result.warnings[0]


@pytest.mark.parametrize("first", [15, 16])
def test_earlier_channels_that_all_lie_on_the_rise_count_for_nothing(first):
    counts, later = KINDS["origin"].rows(1)[0], CHANNELS > 1.9
    result = unlaplace.distribution(CHANNELS[first:], counts[first:], origin=1.9)
    without = unlaplace.distribution(CHANNELS[later], counts[later], origin=1.9, offset=True)
    assert result.offset == pytest.approx(without.offset, abs=0.5)
    assert result.intensity_mean == pytest.approx(without.intensity_mean, rel=0.02)


def test_bins_that_the_samples_cannot_see_stay_open():
    result = unlaplace.distribution(ECHOES, KINDS["decay"].rows(1)[0], np.geomspace(0.1, 1000, 60))
    assert result.amplitude[0] == 0 and result.upper[0] > 0.3


def test_a_long_lifetime_with_no_background_is_held_under_a_period():
    counts = np.random.default_rng(0).poisson(photons((7, 7), 12.5, 0), (20, len(CHANNELS)))
    result = unlaplace.distribution(CHANNELS, counts, response=PULSE, period=12.5)
    assert min(holds(result.log_mean_interval, 7), holds(result.offset_interval, 0)) >= 0.85
    assert np.median(np.diff(result.log_mean_interval)) < 1.5


def test_a_late_origin_fits_the_tail():
    counts = np.random.default_rng(0).poisson(photons((2.5, 2.5), 12.5))
    result = unlaplace.distribution(CHANNELS, counts, origin=5.5, period=12.5)
    assert 1 < result.log_mean_interval[0] < 2.5 < result.log_mean_interval[1] < 3

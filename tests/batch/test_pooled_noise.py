"""Pooling under the noise that real images have, and the rows that do not fit in."""

import functools
from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import lfilter

import brains
import echoes
from unlaplace import Plan, distribution

pytestmark = pytest.mark.filterwarnings("ignore:.* rows have .warnings")
BINS, TIME = np.geomspace(10, 2000, 40), 10.0 * np.arange(1, 33)
SCAN = brains.Scan(40, 8, 350, drift=(0.9, 18), waves=(3.7, 30), shared=0.15)


def pooled(time, signal, **options):
    return distribution(time, signal, BINS, kernel="cpmg", unit="ms", pool=True, **options)


def holds(result, truth, cut=40):
    low, high = np.moveaxis(result.fraction_interval(cut), -1, 0)
    return (low <= truth) & (truth <= high)


@functools.cache
def brain():
    voxels = brains.brain(SCAN, 2000, 4)
    return voxels, pooled(voxels.time, voxels.signal)


def decays(count, seed=0):
    rng = np.random.default_rng(seed)
    share = rng.uniform(0.05, 0.25, (count, 1))
    slow = np.exp(-TIME / rng.uniform(70, 90, (count, 1)))
    return share * np.exp(-TIME / 20) + (1 - share) * slow, rng


def test_a_noisy_brain_is_pooled_and_beats_the_usual_method():
    (voxels, result), some = brain(), slice(150)
    assert result.pooled.mean() > 0.97 and holds(result, voxels.share).mean() > 0.9
    ours, usual = result.fraction(40)[some], echoes.usual_method(voxels, some)
    assert (
        np.abs(ours - voxels.share[some]).mean() < 0.85 * np.abs(usual - voxels.share[some]).mean()
    )


def test_the_learnt_noise_has_each_row_s_level_and_each_echo_s_size():
    _, result = brain()
    assert "learnt from the batch" in result.noise_model[0]
    scaled = ((result.signal - result.fit) / result.sigma) ** 2
    # The fit takes up a part of the noise, and most at the first echo.
    assert np.all((scaled.mean(axis=0) > 0.3) & (scaled.mean(axis=0) < 1.3))
    for third in np.array_split(np.argsort(result.noise), 3):
        assert 0.5 < scaled[third].mean() < 1.3
    assert np.percentile(result.noise, 95) > 2 * np.percentile(result.noise, 5)


def test_two_parts_of_a_real_image_agree_and_match_its_owner_s_map(data):
    cord = echoes.spinal_cord()
    shares = np.empty(len(cord.signal))
    for k in 0, 1:
        result = pooled(cord.time, cord.signal[k::2])
        shares[k::2] = result.fraction(40)
        assert result.pooled.mean() > 0.93
    assert shares[::2].mean() == pytest.approx(shares[1::2].mean(), rel=0.03)
    assert np.corrcoef(shares, cord.share)[0, 1] > 0.98


def test_a_background_has_no_signal_and_teaches_nothing():
    voxels, usual = brain()
    noise = np.random.default_rng(0).normal(0, SCAN.white / SCAN.snr, (3000, SCAN.count, 2))
    result = pooled(voxels.time, np.r_[voxels.signal, np.hypot(*noise.T).T])
    dark = result[2000:]
    assert np.mean(dark.status == "noise") > 0.98
    assert np.median(dark.log_mean_interval, axis=0) == pytest.approx(BINS[[0, -1]])
    assert np.abs(result.fraction(40)[:2000] - usual.fraction(40)).mean() < 0.008


@pytest.mark.parametrize(
    ("noise", "words"),
    [
        (lambda clean, white: 4e-3 * white, "white"),
        (lambda clean, white: 4e-3 * np.exp(white[:, :1]) * white[:, ::-1], "white"),
        (lambda clean, white: 0.02 * clean * white, "relative"),
        (lambda clean, white: 0.01 * np.sqrt(clean) * white, "counting"),
        (lambda clean, white: 3e-3 * lfilter([1], [1, 0.8], white), "correlated"),
        (lambda clean, white: 3e-3 * (1 + 9 * (TIME == 200)) * white, "correlated"),
    ],
)
def test_the_noise_that_is_chosen_is_near_the_residuals(noise, words):
    clean, rng = decays(400)
    errors = noise(clean, rng.normal(size=clean.shape))
    result = distribution(TIME, clean + errors, BINS, pool=True)
    assert np.mean([own.startswith(words) for own in result.noise_model]) > 0.95
    assert np.all(np.abs(np.log(np.mean((errors / result.sigma) ** 2, axis=0))) < 1.2)


def test_a_kind_of_noise_that_was_asked_for_is_kept():
    voxels, _ = brain()
    assert pooled(voxels.time, voxels.signal[:60], noise="white").noise_model[0].startswith("white")


@pytest.mark.parametrize("gain", [0.03, 1e-4, 20])
def test_a_row_at_another_gain_keeps_its_own_level_and_answer(gain):
    clean, rng = decays(300)
    clean[:6] = np.exp(-TIME / 40)
    rows = rng.normal(clean, 5e-3) * np.where(np.arange(300) < 6, gain, 1)[:, None]
    result = distribution(TIME, rows, BINS, pool=True)[:6]
    assert np.median(result.log_mean) == pytest.approx(40, rel=0.05)
    assert np.median(result.noise) == pytest.approx(5e-3 * gain, rel=0.25)


@pytest.mark.parametrize("t2", [200, 400, 1000])
def test_rows_with_one_more_pool_are_marked_and_have_no_false_peaks(t2):
    voxels, rare = echoes.published(4000, (100, 300), seed=3), slice(100, None, 500)
    voxels.signal[rare] += 3 / 7 * echoes.bloch(32, 10, t2, voxels.angle[rare])
    result = pooled(voxels.time, voxels.signal)
    assert not result.pooled[rare].any() and result.pooled.mean() > 0.985
    assert holds(result[rare], 0.7, 135).mean() > 0.8
    assert holds(result[rare], 0.7 * voxels.share[rare]).mean() > 0.8
    assert all(1 <= len(peaks) <= 3 for peaks in result[rare].peaks)


def test_a_spike_is_left_out_and_named():
    voxels, usual = brain()
    signal, rows = voxels.signal.copy(), np.arange(5) * 100
    signal[rows, 17] += 40 * usual.noise[rows]
    result = pooled(voxels.time, signal)[rows]
    assert all(f"at {voxels.time[17]:g};" in " ".join(own) for own in result.warnings)
    assert holds(result, voxels.share[rows]).all()


def test_a_row_that_no_distribution_fits_warns_under_a_learnt_noise():
    voxels, _ = brain()
    signal = voxels.signal.copy()
    signal[7] = 0.8 * np.exp(-((voxels.time / 90) ** 2)) + 0.01 + signal[7] / 10
    result = pooled(voxels.time, signal)[7]
    assert not result.pooled and any(code.startswith("misfit") for code in result.warning_codes)


def test_threads_change_no_digit_of_a_learnt_noise_or_a_rare_row():
    voxels = brains.brain(replace(SCAN, spikes=0.03), 1100, 5)
    plan = Plan(voxels.time, BINS, kernel="cpmg", unit="ms")
    one, three = (plan.solve(voxels.signal, pool=True, workers=count) for count in (1, 3))
    assert not one.pooled.all()
    np.testing.assert_array_equal(one.upper, three.upper)


def test_a_fault_of_a_third_of_the_rows_does_not_become_the_noise_of_all():
    clean, rng = decays(600)
    rows = rng.normal(clean, 4e-3) - 0.04 * (np.arange(600) < 180)[:, None]
    result = distribution(TIME, rows, pool=True)
    assert all(result.warnings[:180]) and np.median(result.noise[180:]) == pytest.approx(4e-3, 0.1)

    voxels, usual = brain()
    signal = voxels.signal - 0.08 * (np.arange(2000) < 600)[:, None]
    result = pooled(voxels.time, signal)
    assert np.mean([" ".join(own).count("misfit") for own in result.warning_codes[:600]]) > 0.5
    assert np.median(result.noise[600:] / usual.noise[600:]) == pytest.approx(1, abs=0.25)


@pytest.mark.parametrize(("count", "spacing", "memory"), [(128, 10, 0), (120, 5, 0.7)])
def test_a_long_tail_on_the_floor_of_magnitudes_is_neither_rare_nor_a_pool(count, spacing, memory):
    rng = np.random.default_rng(1)
    slow, angle = rng.normal(75, 5, 300), rng.uniform(140, 180, 300)
    trains = [echoes.bloch(count, spacing, t2, angle) for t2 in (20 + 0 * slow, slow)]
    noise = lfilter([np.sqrt(1 - memory**2)], [1, -memory], rng.normal(0, 5e-3, (2, 300, count)))
    signal = np.hypot(0.15 * trains[0] + 0.85 * trains[1] + noise[0], noise[1])
    result = pooled(spacing * np.arange(1.0, count + 1), signal)
    assert result.pooled.mean() > 0.95 and holds(result, 0.15).mean() > 0.88


@pytest.mark.parametrize("width", [0.02, 0.5, 1.1])
def test_a_rare_row_with_one_peak_of_any_width_has_one(width):
    rng, tau, time = np.random.default_rng(0), np.geomspace(1, 9000, 400), np.geomspace(2, 4000, 50)
    rare = np.exp(-0.5 * (np.log(tau / 120) / width) ** 2)
    clean = np.tile(0.5 * np.exp(-time / 15) + 0.5 * np.exp(-time / 900), (1500, 1))
    clean[:6] = np.exp(-time[:, None] / tau) @ rare / rare.sum()
    result = distribution(time, rng.normal(clean, 5e-3), pool=True)[:6]
    assert not result.pooled.any()
    assert [sum(peak.probability > 0.9 for peak in peaks) for peaks in result.peaks] == [1] * 6
    low, high = result.log_mean_interval.T
    assert np.all((low < 120) & (high > 120))


def test_a_misfit_that_all_rows_share_warns_though_few_would_alone():
    rng = np.random.default_rng(0)
    slow, angle = rng.normal(75, 5, 500), rng.uniform(130, 170, 500)
    fast, main = (echoes.bloch(32, 10, t2, angle, 1000, 130) for t2 in (20 + 0 * slow, slow))
    signal = rng.normal(0.15 * fast + 0.85 * main, 1 / 300)
    wrong, right = pooled(TIME, signal), pooled(TIME, signal, control_angle=130)
    assert all("misfit" in " ".join(own) for own in wrong.warning_codes)
    assert np.mean([bool(own) for own in right.warning_codes]) < 0.03

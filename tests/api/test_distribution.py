import warnings

import numpy as np
import pytest

from signals import ECHOES, TAU, decay, error, noisy, peak
from unlaplace import UnlaplaceWarning, distribution

METHODS = ["auto", "logtime"]
PAIR = 0.4 * peak(0.015, 0.3) + 0.6 * peak(0.15, 0.3)
LOG_MEAN = 0.015**0.4 * 0.15**0.6
SIGNAL = noisy(decay(PAIR), 2e-3, 1)


def within(interval, value):
    return interval[0] <= value <= interval[1]


@pytest.mark.parametrize("noise", [2e-3, None])
@pytest.mark.parametrize("method", METHODS)
def test_recovers_two_peaks(method, noise):
    result = distribution(ECHOES, SIGNAL, TAU, method=method, noise=noise)
    assert result.amplitude.min() >= 0
    assert error(result.amplitude, PAIR) < (0.2 if method == "auto" else 0.45)
    assert (result.total, result.log_mean) == pytest.approx((1, LOG_MEAN), rel=0.04)
    assert result.noise == pytest.approx(2e-3, rel=0.1)
    assert np.abs(result.fit - decay(result.amplitude)).max() < 1e-4
    assert [p.position for p in result.peaks] == pytest.approx([0.015, 0.15], rel=0.1)
    assert result.fraction(below=0.05) == pytest.approx(0.4, abs=0.02)


def test_intervals_are_narrow_and_hold_the_truth():
    draws = noisy(np.tile(decay(PAIR), (20, 1)), 2e-3)
    result = distribution(ECHOES, draws, TAU, noise=2e-3)
    slow = [peaks[-1] for peaks in result.peaks]
    for intervals, truth, widest in [
        (result.total_interval, 1, 0.05),
        (result.log_mean_interval, LOG_MEAN, 0.15),
        (result.fraction_interval(0.05), 0.4, 0.15),
        ([p.position_interval for p in slow], 0.15, 0.1),
        ([p.share_interval for p in slow], 0.6, 0.1),
        ([p.width_interval for p in slow], 0.3 / np.log(10), 0.7),
    ]:
        assert sum(within(interval, truth) for interval in intervals) >= 16
        assert np.median(np.diff(intervals)) < widest * truth
    inside = (result.lower <= PAIR) & (result.upper >= PAIR)
    assert inside[:, 0.05 * PAIR.max() < PAIR].mean() > 0.9


@pytest.mark.parametrize(("time_unit", "unit"), [(1, 1e7), (1e9, 1e-9), (1e-9, 1)])
@pytest.mark.parametrize("method", METHODS)
def test_units_change_only_units(method, time_unit, unit):
    plain = distribution(ECHOES, SIGNAL, method=method)
    scaled = distribution(time_unit * ECHOES, unit * SIGNAL, method=method)
    np.testing.assert_allclose(scaled.tau, time_unit * plain.tau)
    for name in ["amplitude", *["lower", "upper"] * (method == "auto")]:
        assert error(getattr(scaled, name) / unit, getattr(plain, name)) < 1e-7


@pytest.mark.parametrize("seed", range(4))
def test_two_close_exponentials_give_two_peaks(seed):
    time = np.linspace(0, 1, 2000)
    result = distribution(time, noisy(np.exp(-time / 0.1) + np.exp(-time / 0.2), 1e-4, seed))
    assert [p.position for p in result.peaks] == pytest.approx([0.1, 0.2], rel=0.02)


@pytest.mark.parametrize("sigma", [0, 1e-4, 3e-3])
@pytest.mark.parametrize("true_time", [0.0213, 0.1037, 0.2111])
def test_one_exponential_gives_one_peak_even_between_bins(true_time, sigma):
    time = np.linspace(0, 1, 2000)
    signal = noisy(np.exp(-time / true_time), sigma)
    for tau in (None, np.geomspace(1e-3, 10, 30)):
        peaks = distribution(time, signal, tau).peaks
        assert [p.position for p in peaks] == pytest.approx([true_time], rel=0.01)


@pytest.mark.parametrize("offset", [-0.3, 0.05, 20])
@pytest.mark.parametrize("method", METHODS)
def test_offset_of_either_sign(method, offset):
    result = distribution(ECHOES, SIGNAL + offset, method=method, offset=True)
    assert result.offset == pytest.approx(offset, abs=0.01)
    assert result.total == pytest.approx(1, abs=0.03)


@pytest.mark.parametrize("offset", [False, True])
@pytest.mark.parametrize("method", METHODS)
def test_pure_noise_and_zeros_give_no_signal(method, offset):
    for seed, sigma in enumerate([0, 1, 1, 1, 1]):
        with pytest.warns(UnlaplaceWarning, match="no signal|zero at all"):
            result = distribution(
                ECHOES, noisy(0 * ECHOES, sigma, seed), method=method, offset=offset
            )
        assert result.total <= 3 * sigma
        if method == "auto":
            assert result.total_interval[0] <= 0.1 * sigma
            assert result.peaks == ()


def test_seven_echoes_give_wide_bands():
    time = np.geomspace(0.004, 1, 7)
    result = distribution(time, noisy(decay(PAIR, time), 5e-3), TAU)
    assert within(result.log_mean_interval, LOG_MEAN)
    assert np.linalg.norm(result.upper - result.lower) > np.linalg.norm(PAIR)


@pytest.mark.parametrize("method", METHODS)
def test_noise_by_sample_discounts_poor_samples(method):
    sigma = np.where(np.arange(500) % 4 == 2, 0.3, 1e-3)
    result = distribution(ECHOES, noisy(decay(PAIR), sigma, 1), TAU, method=method, noise=sigma)
    assert result.log_mean == pytest.approx(LOG_MEAN, rel=0.04)


def test_a_million_samples():
    time = np.arange(1, 10**6 + 1) * 1e-6
    result = distribution(time, noisy(np.exp(-time / 0.02) + np.exp(-time / 0.2), 0.05))
    assert [p.position for p in result.peaks] == pytest.approx([0.02, 0.2], rel=0.02)


@pytest.mark.parametrize("wild", [[15], [-15], [-6, 13, -4], [0, 20], [40, -30, 25, 10]])
def test_wild_first_samples_make_no_fast_peak(wild):
    signal = noisy(decay(peak(0.1, 0.3)), 3e-3)
    signal[: len(wild)] += 3e-3 * np.array(wild)
    with pytest.warns(UnlaplaceWarning, match="the first samples misfit|as outliers"):
        result = distribution(ECHOES, signal)
    assert len(result.peaks) == 1
    assert result.fraction_interval(below=0.01)[0] < 0.005
    # Four errors that are mostly upward are also half an argument for a fast decay.
    assert len(wild) == 4 or result.fraction(below=0.01) < 0.005
    with pytest.warns(UnlaplaceWarning):
        assert distribution(ECHOES, signal, method="logtime").skipped == 0
    for method in METHODS:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "no stable beta")
            by_hand = distribution(ECHOES, signal, method=method, skip=len(wild))
        assert by_hand.skipped == len(wild)
        assert by_hand.log_mean == pytest.approx(0.1, rel=0.03)


def test_a_true_fast_decay_is_not_taken_for_wild_samples():
    time = np.arange(400) * 2e-3 + 2e-4
    signal = decay(peak(0.1, 0.3), time) + 0.2 * np.exp(-time / 2e-3) + 0.1 * np.exp(-time / 8e-4)
    result = distribution(time, noisy(signal, 1e-3), np.geomspace(2e-4, 3, 100))
    assert (result.skipped, result.total) == pytest.approx((0, 1.3), rel=0.05)


@pytest.mark.filterwarnings("ignore::unlaplace.UnlaplaceWarning")
@pytest.mark.parametrize(
    ("signal", "options", "message"),
    [
        (SIGNAL, {"noise": 2e-2}, "stated noise is 0.02"),
        (SIGNAL, {"noise": 2e-4}, "stated noise is 0.0002"),
        (SIGNAL + 4e-3 * np.sin(100 * ECHOES), {"noise": "white"}, "not white noise"),
        (SIGNAL + 0.1 * (np.arange(500) == 200), {"noise": "white"}, "one sample is 2"),
        (SIGNAL + 0.1 * (np.arange(500) == 200), {}, f"outliers, at {ECHOES[200]:g};"),
        (np.abs(1 - 2 * np.exp(-ECHOES / 0.5)), {"kernel": "inversion"}, "first 173 were restored"),
        (SIGNAL, {"tau": np.geomspace(0.02, 3, 50)}, "piles up at the lower end"),
        (SIGNAL, {"tau": np.geomspace(2e-3, 0.16, 50)}, "piles up at the upper end"),
        (noisy(np.exp(-ECHOES), 1e-3), {}, "not decayed within the window: 37%"),
    ],
)
def test_warnings_quote_the_numbers(signal, options, message):
    assert any(message in text for text in distribution(ECHOES, signal, **options).warnings)

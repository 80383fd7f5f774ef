"""A term that the model lacks is named or covered, and never passed off as noise."""

import numpy as np
import pytest
from scipy import special

from signals import ECHOES, noisy
from unlaplace import distribution, distribution2d

pytestmark = pytest.mark.filterwarnings("ignore::unlaplace.UnlaplaceWarning")
ROWS = np.ones((8, 1))
DECAY = 0.4 * np.exp(-ECHOES / 0.03) + 0.6 * np.exp(-ECHOES / 0.15)
NS = 0.05 * np.arange(250)
PULSE = np.exp(-0.5 * ((NS - 1.2) / 0.1) ** 2)


def excited(tau):
    z, ratio = (NS - 1.2) / 0.1, 0.1 / tau
    return np.exp(ratio * (ratio / 2 - z) + special.log_ndtr(z - ratio))


def holds(result, name, truth):
    low, high = getattr(result, f"{name}_interval").T
    assert np.median(high - low) < 0.2 * truth
    return np.mean((low <= truth) & (truth <= high))


def said(result, words):
    return np.mean([any(words in text for text in row) for row in result.warnings])


@pytest.mark.parametrize(
    ("signal", "options", "cause"),
    [
        (DECAY - 0.02, {}, "an offset"),
        (DECAY + 0.05 * ECHOES, {"offset": True}, "cut the tail short with `window`"),
        (np.tanh(1.5 * DECAY), {}, "clipped"),
    ],
)
def test_the_cause_is_named(signal, options, cause):
    assert said(distribution(ECHOES, noisy(ROWS * signal, 2e-3), **options), cause) > 0.8


@pytest.mark.parametrize("ceiling", [0.9, 0.6])
def test_clipped_samples_are_left_out(ceiling):
    result = distribution(ECHOES, np.minimum(noisy(ROWS * DECAY, 3e-3), ceiling))
    assert said(result, "clipped") == 1
    assert result.total == pytest.approx(1, abs=0.06)


def test_counts_with_earlier_pulses_are_not_correlated():
    light = sum(excited(tau) + np.exp(-(NS - 1.2) / tau) / np.expm1(12.5 / tau) for tau in (1, 5))
    counts = np.random.default_rng(0).poisson(ROWS * 5e3 * light + 3)
    result = distribution(NS, counts, response=PULSE)
    assert said(result, "period") == 1
    assert not any("correlated" in words for words in result.noise_model)


def test_scattered_light_is_no_lifetime():
    counts = np.random.default_rng(0).poisson(ROWS * 1e4 * (excited(2) + 0.8 * PULSE) + 3)
    result = distribution(NS, counts, response=PULSE)
    assert np.median(result.amplitude_mean) == pytest.approx(2, rel=0.03)
    assert holds(result, "amplitude_mean", 2) >= 0.75


def test_a_dashpot_is_no_mode():
    omega = np.geomspace(0.1, 300, 35)
    moduli = 50 / (1 + 1 / (0.3j * omega)) + 0.2j * omega
    rows = (
        noisy(ROWS + 0 * omega, 0.01) * moduli.real
        + 1j * noisy(ROWS + 0 * omega, 0.01, 1) * moduli.imag
    )
    result = distribution(omega, rows, kernel="moduli")
    assert np.median(result.total) == pytest.approx(50, rel=0.02)
    assert not any(result.warnings)


def test_the_interval_covers_a_pool_that_is_nearly_over_at_the_first_echo():
    time = 10.0 * np.arange(1, 41)
    signal = 0.25 * np.exp(-time / 5) + 0.75 * np.exp(-time / 60)
    result = distribution(time, noisy(ROWS * signal, 0.002))
    assert np.mean(result.fraction_interval(below=20)[:, 1] > 0.25) > 0.8


def test_afterpulses_are_no_particle():
    lag = np.geomspace(5e-5, 1e3, 180)
    signal = 0.8 * np.exp(-2 * lag / 0.3) + 0.5 * np.exp(-lag / 2e-4)
    result = distribution(lag, noisy(signal, 1e-3), kernel="dls", unit="ms")
    assert [peak.position for peak in result.peaks] == pytest.approx([0.3], rel=0.03)


@pytest.mark.parametrize("method", ["auto", "logtime"])
@pytest.mark.parametrize("noise", [None, 3e-3])
def test_a_right_model_seldom_warns(method, noise):
    rows = noisy(np.tile(DECAY, (100, 1)), 3e-3)
    assert said(distribution(ECHOES, rows, method=method, noise=noise), "") <= 0.03


def test_logtime_follows_two_modes_under_relative_noise():
    omega = np.geomspace(0.01, 100, 41)
    moduli = sum(size / (1 + 1 / (1j * tau * omega)) for size, tau in [(100, 0.1), (30, 5)])
    storage, loss = noisy(np.ones((2, 41)), 0.01) * [moduli.real, moduli.imag]
    options = {"kernel": "moduli", "method": "logtime", "noise": "relative"}
    assert distribution(omega, storage + 1j * loss, **options).warnings == ()


def test_swapped_axes_of_a_map_are_named():
    delays, echoes = np.geomspace(1e-3, 3, 24), np.geomspace(1e-3, 1, 24)
    signal = noisy(np.outer(1 - 1.9 * np.exp(-delays / 0.3), np.exp(-echoes / 0.05)), 1e-3)
    with pytest.raises(ValueError, match="swapped: the transposed"):
        distribution2d(delays, echoes, signal.T)
    with pytest.raises(ValueError, match="swapped: the kernels"):
        distribution2d(echoes[:20], delays, signal.T[:20])

"""Signals on which a plain least-squares fit is wrong without a sign of it."""

import numpy as np
import pytest

from echoes import bloch
from signals import noisy
from unlaplace import UnlaplaceWarning, distribution, invert


def test_dim_photon_counts():
    time = 0.1 * np.arange(256)
    result = distribution(
        time, np.random.default_rng(0).poisson(200 * np.exp(-time / 2.5), (9, 256))
    )
    assert np.median(result.log_mean) == pytest.approx(2.5, rel=0.04)
    assert not result.skipped.any()


def test_a_stated_relative_noise_over_six_decades():
    time = np.linspace(0.1, 14, 100)
    signal = np.exp(-time) * noisy(np.ones(100), 0.01)
    result = distribution(time, signal, noise=0.01 * signal)
    assert result.log_mean == pytest.approx(1, rel=0.005)
    assert np.std((signal - result.fit) / result.sigma) < 1.2


def test_a_complex_offset_does_not_turn_the_phase():
    time = np.arange(1.0, 1001)
    real = noisy(0.4 * np.exp(-time / 20) + 0.6 * np.exp(-time / 150), 1e-3)
    signal = (real + 1j * noisy(0.15 + 0 * time, 1e-3, 1)) * np.exp(0.7j)
    assert distribution(time, signal, offset=True).total == pytest.approx(1, rel=0.01)


@pytest.mark.parametrize("method", ["auto", "logtime"])
@pytest.mark.filterwarnings("ignore::unlaplace.UnlaplaceWarning")
@pytest.mark.parametrize("tau", [150, 800, 1500])
def test_magnitudes_get_their_signs_back(method, tau):
    time = 50.0 * 2 ** np.arange(8)
    signed = noisy(1 - 2 * np.exp(-time / tau), 2e-3)
    with pytest.warns(UnlaplaceWarning) as caught:
        result = distribution(time, np.abs(signed), kernel="inversion", method=method)
    assert any("were restored" in str(w.message) for w in caught)
    assert result.signal == pytest.approx(signed)
    assert result.log_mean == pytest.approx(
        distribution(time, signed, kernel="inversion", method=method).log_mean
    )
    assert method == "logtime" or result.log_mean == pytest.approx(tau, rel=0.06)


@pytest.mark.parametrize("noise", [None, 0.002])
@pytest.mark.parametrize("space", [np.geomspace, np.linspace])
@pytest.mark.parametrize("seed", range(4))
def test_a_negative_component_is_a_misfit_even_on_few_samples(space, noise, seed):
    time = space(2, 1000, 16)
    signal = noisy(np.exp(-time / 50) - 0.1 * np.exp(-time / 300), 0.002, seed)
    with pytest.warns(UnlaplaceWarning) as caught:
        distribution(time, signal, noise=noise)
    assert any("misfit" in str(w.message) for w in caught)


def test_few_clean_samples_are_no_misfit():
    time = np.geomspace(2, 1000, 16)
    result = distribution(time, noisy(np.tile(np.exp(-time / 50), (60, 1)), 0.002))
    assert not any(result.warnings)


def test_imperfect_pulses_are_a_misfit():
    time = 10.0 * np.arange(1, 33)
    assert bloch(32, 10, 80, 180) == pytest.approx(np.exp(-time / 80))
    signal = np.array([0.15, 0.85]) @ bloch(32, 10, [20, 80], 150, np.inf)
    with pytest.warns(UnlaplaceWarning, match="misfit"):
        distribution(time, noisy(signal, 0.002))


def test_a_million_samples_have_no_outliers_but_their_spike():
    time = np.arange(1, 10**6 + 1) * 2e-6
    signal = np.random.default_rng(0).normal(np.exp(-time / 0.02) + np.exp(-time / 0.2), 0.01)
    signal[12_345] += 1
    with pytest.warns(UnlaplaceWarning, match="left out 1 of the samples .* at 0.024692;"):
        result = distribution(time, signal)
    assert [peak.position for peak in result.peaks] == pytest.approx([0.02, 0.2], rel=0.01)


def test_a_stated_noise_over_tens_of_decades():
    s = np.geomspace(0.03, 30, 60)
    g = np.exp(-5 * s) / s
    assert invert(s, g, [1, 3, 7, 20], noise=1e-6 * g).f == pytest.approx([0, 0, 1, 1], abs=1e-4)


@pytest.mark.parametrize("first", [0, 0.25])
def test_a_monte_carlo_transform_has_a_singular_covariance(first):
    s, t = np.linspace(first, 10, 40), np.linspace(0.1, 8, 80)
    density, held = t**2 * np.exp(-t / 0.7) / (2 * 0.7**3), []
    for sample in np.random.default_rng(1).gamma(3, 0.7, (6, 5000)):
        terms = np.exp(-np.outer(s, sample))
        result = invert(s, terms.mean(axis=1), t, covariance=np.cov(terms) / 5000)
        assert result.f == pytest.approx(density, abs=0.02)
        assert np.median(result.upper - result.lower) < 0.5 * density.max()
        held.append((result.lower <= density) & (density <= result.upper))
    assert np.mean(held) > 0.9


def test_rounded_samples_report_their_own_noise():
    time = np.arange(1.0, 1001)
    result = distribution(time, noisy(200 * np.exp(-time / 60) * np.ones((6, 1)), 0.5).round())
    assert result.noise.mean() == pytest.approx(np.sqrt(0.5**2 + 1 / 12), rel=0.04)


@pytest.mark.parametrize("power", [0.5, 1])
@pytest.mark.parametrize("place", [20, 200])
def test_a_lone_spike_under_noise_that_follows_the_signal(power, place):
    time = np.arange(1.0, 301)
    exact = np.exp(-time / 80)
    scores = noisy(np.zeros((10, 300)), 1)
    scores[:, place] = 7
    with pytest.warns(UnlaplaceWarning):
        result = distribution(time, exact + 0.01 * exact**power * scores)
    assert sum(f"at {time[place]:g};" in "".join(notes) for notes in result.warnings) >= 9

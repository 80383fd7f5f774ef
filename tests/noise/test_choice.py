"""The noise that "auto" finds when it is told nothing, and the noise that it is told."""

import numpy as np
import pytest
from scipy.linalg import toeplitz
from scipy.signal import lfilter

from signals import ECHOES, TAU, decay, error, hump, hump_transform, noisy, peak
from unlaplace import UnlaplaceWarning, distribution, invert

PAIR = 0.4 * peak(0.02, 0.3) + 0.6 * peak(0.15, 0.3)
EXACT, LOG_MEAN = decay(PAIR), 0.02**0.4 * 0.15**0.6
quiet = pytest.mark.filterwarnings("ignore::unlaplace.UnlaplaceWarning")


def remembering(rng, shape, carry):
    return lfilter([np.sqrt(1 - carry**2)], [1, -carry], rng.standard_normal(shape))


def spiked(y, rng):
    y = y + 3e-3 * rng.standard_normal(y.shape)
    y[..., [20, 90, 150]] += [0.08, -0.06, 0.1]
    return y


KINDS = {
    "white": lambda y, rng: y + 3e-3 * rng.standard_normal(y.shape),
    "counting": lambda y, rng: rng.poisson(3000 * y) / 3000,
    "relative": lambda y, rng: y * (1 + 0.015 * rng.standard_normal(y.shape)),
    "correlated": lambda y, rng: y + 3e-3 * remembering(rng, y.shape, 0.8),
    "unsteady": lambda y, rng: noisy(y * (1 - 0.05 * (-0.7) ** np.arange(y.shape[-1])), 3e-3),
    "3 outliers": spiked,
}


@quiet
@pytest.mark.parametrize("kind", KINDS)
def test_the_kind_is_named_and_the_interval_holds(kind):
    result = distribution(ECHOES, KINDS[kind](np.tile(EXACT, (12, 1)), np.random.default_rng(0)))
    assert sum(kind in words for words in result.noise_model) >= 10
    low, high = result.log_mean_interval.T
    assert np.sum((low < LOG_MEAN) & (high > LOG_MEAN)) >= 10
    assert np.median(high / low) < 1.25
    assert np.median([len(peaks) for peaks in result.peaks]) == 2


@quiet
@pytest.mark.parametrize("kind", ["relative", "correlated", "3 outliers"])
def test_invert_gains_by_it_too(kind):
    s, t = np.linspace(0, 7, 200), np.linspace(0, 10, 101)
    draws = KINDS[kind](np.tile(hump_transform(s), (6, 1)), np.random.default_rng(1))
    chosen, white = invert(s, draws, t), invert(s, draws, t, noise="white")
    assert sum(kind in words for words in chosen.noise_model) >= 5
    assert error(chosen.f, np.tile(hump(t), (6, 1))) < error(white.f, np.tile(hump(t), (6, 1)))
    assert np.mean((chosen.lower <= hump(t)) & (hump(t) <= chosen.upper)) > 0.85
    assert np.median((chosen.upper - chosen.lower)[:, t < 1]) < 0.7 * hump(t).max()


@pytest.mark.filterwarnings("ignore:no stable beta")
@pytest.mark.parametrize("method", ["auto", "logtime"])
@pytest.mark.parametrize(
    ("name", "kind", "sigma"),
    [("poisson", "counting", np.sqrt(EXACT / 3000)), ("relative", "relative", 0.015 * EXACT)],
)
def test_a_named_kind_gives_each_samples_sigma(method, name, kind, sigma):
    signal = KINDS[kind](EXACT, np.random.default_rng(2))
    result = distribution(ECHOES, signal, method=method, noise=name)
    assert isinstance(result.noise, float)
    assert result.sigma[:300] == pytest.approx(sigma[:300], rel=0.25)


def test_a_diagonal_covariance_is_a_noise_for_each_sample():
    sigma = 1e-3 * (1 + 3 * EXACT)
    signal = noisy(EXACT, sigma)
    one = distribution(ECHOES, signal, TAU, noise=sigma)
    other = distribution(ECHOES, signal, TAU, covariance=np.diag(sigma**2))
    assert error(other.amplitude, one.amplitude) < 0.02
    assert other.sigma == pytest.approx(sigma)


def test_a_covariance_widens_the_interval_as_theory_says():
    """For one exponential, generalised least squares gives the error of its time."""
    exact, shape = np.exp(-ECHOES / 0.1), toeplitz(0.9 ** np.arange(500))
    slopes = np.c_[exact * ECHOES / 0.1, exact]
    deviation = 1e-4 * np.sqrt(np.linalg.inv(slopes.T @ np.linalg.solve(shape, slopes))[0, 0])
    draws = exact + 1e-4 * remembering(np.random.default_rng(3), (8, 500), 0.9)
    result = distribution(ECHOES, draws, covariance=1e-8 * shape)
    half = np.median(np.diff(np.log(result.log_mean_interval))) / 2
    assert 1.6 * deviation < half < 5 * deviation


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"noise": "pink"}, "white.*poisson"),
        ({"covariance": np.eye(3)}, "must have shape"),
        ({"covariance": -np.eye(500)}, "positive definite"),
        ({"covariance": np.tri(500)}, "symmetric"),
        ({"covariance": np.eye(500), "noise": 1}, "not both"),
    ],
)
def test_a_bad_noise_is_named(options, message):
    with pytest.raises(ValueError, match=message):
        distribution(ECHOES, EXACT, **options)


def test_masked_samples_do_not_disturb_the_choice():
    signal = np.ma.array(KINDS["relative"](EXACT, np.random.default_rng(4)))
    signal[40:60] = np.ma.masked
    signal.data[40:60] = 99
    result = distribution(ECHOES, signal)
    assert result.noise_model.startswith("relative")
    assert result.log_mean == pytest.approx(LOG_MEAN, rel=0.03)


def test_rounding_the_signal_hardly_moves_the_interval():
    draws = noisy(np.tile(EXACT, (8, 1)), 3e-3)
    before, after = (
        np.diff(distribution(ECHOES, y).log_mean_interval) for y in (draws, draws.round(5))
    )
    assert after == pytest.approx(before, rel=0.2)


def test_a_batch_says_each_warning_once():
    rows = noisy(np.exp(-ECHOES / np.array([[0.1], [1], [0.1], [2]])), 1e-3)
    with pytest.warns(UnlaplaceWarning, match="row 1; row 3: the signal has not") as caught:
        distribution(ECHOES, rows)
    assert [str(w.message).count("has not decayed") for w in caught] == [1]

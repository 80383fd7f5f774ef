import numpy as np
import pytest
from scipy import special

from unlaplace import distribution

CHANNELS = np.arange(600.0)
pytestmark = pytest.mark.filterwarnings("ignore:no stable beta")


def pulse(centre, width):
    return np.exp(-0.5 * ((CHANNELS - centre) / width) ** 2) / (width * np.sqrt(2 * np.pi))


def convolved(centre, width, tau):
    z = (CHANNELS - centre) / width
    return np.exp(0.5 * (width / tau) ** 2 - z * width / tau + special.log_ndtr(z - width / tau))


def counted(values, seed=0):
    """With a converter that is dead at both ends."""
    return np.random.default_rng(seed).poisson(values) * (CHANNELS > 15) * (CHANNELS < 570)


@pytest.mark.parametrize("method", ["auto", "logtime"])
@pytest.mark.parametrize("shift", [-4.5, 0.3, 9])
def test_two_lifetimes_their_means_and_the_shift(method, shift):
    signal = counted(2e4 * (0.5 * convolved(90, 2, 8) + 0.5 * convolved(90, 2, 50)) + 10)
    response = counted(5e5 * pulse(90 - shift, 2) + 30, 1)
    noise = "poisson" if method == "logtime" else None
    result = distribution(0.1 * CHANNELS - 3, signal, response=response, method=method, noise=noise)
    assert result.shift == pytest.approx(0.1 * shift, abs=0.01)
    assert (result.amplitude_mean, result.intensity_mean) == pytest.approx((2.9, 4.42), rel=0.04)
    assert (result.total, result.offset) == pytest.approx((2e4, 10), rel=0.06)
    top = result.plot()[0]
    assert top.get_yscale() == "log" and "response" in [line.get_label() for line in top.lines]


@pytest.mark.filterwarnings("ignore:.*piles up")
def test_a_lifetime_of_one_channel():
    signal = counted(1e5 * convolved(90.3, 1.5, 1) + 3)
    result = distribution(CHANNELS, signal, response=counted(1e6 * pulse(88, 1.5), 1))
    assert result.log_mean == pytest.approx(1, rel=0.06)


@pytest.mark.filterwarnings("ignore:2 of 3 rows")
def test_each_row_has_its_own_shift_and_fate():
    rows = np.array([counted(1e4 * convolved(centre, 2, 30) + 5) for centre in (91, 0, 0)], float)
    rows[1], rows[2, 200] = 0, np.nan
    result = distribution(CHANNELS, rows, response=pulse(90, 2))
    assert result.status.tolist() == ["ok", "zero", "nan"]
    assert result.shift[0] == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("method", ["auto", "logtime"])
def test_samples_before_the_origin_tell_the_offset_but_the_rise_does_not(method):
    signal = counted(5e3 * convolved(200, 3, 150) + 40)
    result = distribution(CHANNELS - 215, signal, origin=0, method=method)
    assert result.offset == pytest.approx(40, abs=1.5)
    assert result.intensity_mean == pytest.approx(150, rel=0.1 if method == "logtime" else 0.04)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "rises and then falls.*origin.*response"),
        ({"response": np.r_[pulse(90, 2), 0]}, "response has 601"),
        ({"response": 0 * CHANNELS + 3}, "no pulse"),
        ({"response": pulse(90, 2), "origin": 3}, "not both"),
        ({"origin": 598}, "too few samples"),
        ({"period": 700}, "needs a response or an origin"),
        ({"response": pulse(90, 2), "period": 7e-7}, "unit of the axis"),
        ({"origin": 90, "period": 100}, "next pulse"),
        ({"origin": 90, "kernel": "inversion"}, "belong to the kernel 'decay'"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        distribution(CHANNELS, counted(1e4 * convolved(90, 2, 30) + 5), **options)


def pulsed(tau, period):
    """As the sum over the pulses, one by one."""
    return sum(convolved(90 - k * period, 2, tau) for k in range(-2, 30))


@pytest.mark.parametrize("period", [600, 640.5, 330])
def test_earlier_pulses_are_part_of_the_decay(period):
    light = pulsed(period / 15, period) + pulsed(period / 3, period)
    signal = np.random.default_rng(0).poisson(1e4 * light + 5)
    response = pulse(90, 2) + pulse(90 + period, 2)
    result = distribution(CHANNELS, signal, response=response, period=period)
    means = result.amplitude_mean / period, result.intensity_mean / period
    assert means == pytest.approx((1 / 5, 13 / 45), rel=0.05)


def test_earlier_pulses_before_an_origin():
    signal = np.random.default_rng(0).poisson(1e4 * pulsed(250, 620) + 5)
    result = distribution(CHANNELS, signal, origin=100, period=620)
    assert result.intensity_mean == pytest.approx(250, rel=0.04)


def test_scattered_light_is_reported_as_a_share_of_the_photons():
    emitted = 2e4 * convolved(90, 2, 40)
    signal = np.random.default_rng(0).poisson(emitted + emitted.sum() / 9 * pulse(90, 2) + 5)
    result = distribution(CHANNELS, signal, response=pulse(90, 2))
    assert result.scatter == pytest.approx(0.1, abs=0.01)
    assert result.scatter_interval[1] > 0.098 and len(result.peaks) == 1


def test_a_lifetime_near_the_period_is_no_negative_background():
    signal = np.random.default_rng(0).poisson(3e3 * pulsed(400, 620) + 5)
    result = distribution(CHANNELS, signal, response=pulse(90, 2), period=620)
    assert result.amplitude_mean == pytest.approx(400, rel=0.06)


@pytest.mark.parametrize("parts", [3, 16])
def test_a_response_on_finer_channels_may_be_narrower_than_one(parts):
    fine = (np.arange(600 * parts) + 0.5) / parts - 90.3
    z, ratio = fine / 0.35, 0.35 / 3
    light = np.exp(ratio * (ratio / 2 - z) + special.log_ndtr(z - ratio))
    signal = np.random.default_rng(0).poisson(1e5 * light.reshape(600, -1).mean(axis=1) + 5)
    result = distribution(CHANNELS, signal, response=np.exp(-z * z / 2))
    assert (result.log_mean, result.total) == pytest.approx((3, 1e5), rel=0.03)
    assert result.shift_interval[0] < 0 < result.shift_interval[1] < 0.2 and len(result.plot()) == 3


def test_chi_squared_and_shares_of_the_intensity():
    signal = counted(2e4 * (convolved(90, 2, 8) + convolved(90, 2, 56)) + 10)
    result = distribution(CHANNELS, signal, response=pulse(90, 2))
    assert [peak.intensity_share for peak in result.peaks] == pytest.approx(
        [1 / 8, 7 / 8], abs=0.01
    )
    pearson = np.mean(((signal - result.fit) ** 2 / result.fit)[20:565])
    assert result.reduced_chi2 == pytest.approx(pearson, rel=0.03)


@pytest.mark.parametrize("stated", [None, 0.01, 0.0105])
def test_chi_squared_needs_a_noise_that_is_known(stated):
    errors = np.random.default_rng(0).normal(0, 0.01, 600)
    found = distribution(CHANNELS, np.exp(-CHANNELS / 50) + errors, noise=stated).reduced_chi2
    assert found == (stated and pytest.approx(np.mean(errors**2) / stated**2, rel=0.01))

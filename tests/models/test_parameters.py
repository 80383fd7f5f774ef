"""What is fitted beside the amplitudes has an interval, which holds and is not idly wide."""

import numpy as np
import pytest
from scipy.signal import lfilter

from signals import ECHOES, decay, noisy, peak
from unlaplace import distribution

pytestmark = pytest.mark.filterwarnings("ignore::unlaplace.UnlaplaceWarning")
ROWS = np.ones((20, 1))


def assert_calibrated(result, name, truth):
    low, high = getattr(result, f"{name}_interval").T
    assert np.mean((low <= truth) & (truth <= high)) >= 0.85
    assert np.median(high - low) / 2 < 5 * np.sqrt(np.mean((getattr(result, name) - truth) ** 2))


def test_offset():
    signal = noisy(ROWS * decay(peak(0.08, 0.4)) - 0.05, 3e-3)
    assert_calibrated(distribution(ECHOES, signal, offset=True), "offset", -0.05)


def test_inversion_factor():
    delays = np.geomspace(1e-3, 3, 32)
    signal = noisy(ROWS * (1 - 1.7 * decay(peak(0.08, 0.4), delays)), 3e-3)
    assert_calibrated(distribution(delays, signal, kernel="inversion"), "inversion_factor", 1.7)


def test_shift():
    fine = np.arange(300 * 50) / 50
    pulse = np.exp(-0.5 * ((fine - 40) / 3) ** 2)
    light = lfilter([1], [1, -np.exp(-1 / (50 * 25))], pulse)[::50]
    signal = np.random.default_rng(0).poisson(ROWS * 5e3 * light / light.max() + 5)
    # The sum over the fine steps counts half a step too much.
    assert_calibrated(
        distribution(fine[::50], signal, response=np.roll(pulse, -65)[::50]), "shift", 1.29
    )


def test_the_baseline_of_a_correlogram():
    lag = np.geomspace(1e-3, 1e3, 120)
    signal = noisy(ROWS * 0.9 * np.exp(-2 * lag) + 0.01, 5e-4)
    assert_calibrated(distribution(lag, signal, kernel="dls"), "offset", 0.01)

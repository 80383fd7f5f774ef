import numpy as np
import pytest

from signals import ECHOES, TAU, decay, noisy, peak
from unlaplace import distribution


@pytest.mark.filterwarnings("ignore:no stable beta")
@pytest.mark.parametrize("method", ["auto", "logtime"])
def test_the_top_is_the_highest_point_and_not_the_log_mean(method):
    z = np.log(TAU / 0.15) / 0.6
    skewed = np.exp(z - np.exp(z))
    result = distribution(ECHOES, noisy(decay(skewed), 3e-2), TAU, method=method)
    main = max(result.peaks, key=lambda p: p.share)
    assert main.top == pytest.approx(TAU[result.amplitude.argmax()], rel=0.05)
    assert main.top == pytest.approx(0.15, rel=0.2)
    assert main.position < main.top


def test_a_peak_near_the_noise_is_less_probable():
    exact = decay(0.04 * peak(0.01, 0.2) + 0.96 * peak(0.2, 0.2))
    clear = distribution(ECHOES, noisy(exact, 1e-3), TAU).peaks
    assert [p.probability for p in clear] == pytest.approx([1, 1], abs=0.03)
    faint = distribution(ECHOES, noisy(np.tile(exact, (12, 1)), 1.5e-2), TAU).peaks
    chances = [peaks[0].probability for peaks in faint if len(peaks) == 2]
    assert min(chances) < 0.9


def test_the_interval_of_the_top_holds_both_of_two_equal_humps():
    exact = decay(0.5 * peak(0.05, 0.45) + 0.5 * peak(0.14, 0.45))
    for peaks in distribution(ECHOES, noisy(np.tile(exact, (6, 1)), 3e-4), TAU).peaks:
        assert peaks[0].top_interval[0] < 0.065 and peaks[-1].top_interval[1] > 0.11


def test_a_shoulder_that_most_draws_have_is_listed():
    exact = decay(0.3 * peak(0.05, 0.1) + 0.7 * peak(0.11, 0.1))
    rows = distribution(ECHOES, noisy(np.tile(exact, (8, 1)), 5e-4), TAU).peaks
    assert np.mean([len(peaks) == 2 for peaks in rows]) > 0.8

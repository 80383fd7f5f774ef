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

import numpy as np
import pytest

from map_signals import DELAYS, ECHOES, TAU, TWO_HUMPS, signal_of
from unlaplace import distribution2d


@pytest.fixture(scope="session")
def humps():
    return distribution2d(DELAYS, ECHOES, signal_of(TWO_HUMPS), TAU, TAU, units=("s", "s"))


@pytest.fixture
def rng():
    return np.random.default_rng(0)

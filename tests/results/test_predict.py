import numpy as np
import pytest

import unlaplace
from echoes import bloch

# The correlograms are of two sizes that lie far apart.
pytestmark = pytest.mark.filterwarnings("ignore:(?s).*the polydispersity is")
X, OTHER = np.geomspace(0.01, 100, 60), np.array([0.013, 0.7, 3.3, 90])


def left(x):
    return np.exp(-x[:, None] / [0.3, 8]) @ [0.4, 0.6]


def moduli(x):
    modes = 1j * np.outer(x, [0.3, 8])
    return modes / (1 + modes) @ [0.4, 0.6] + 0.001j * x


def noisy(values):
    errors = np.random.default_rng(0).normal(0, 1e-4, (*values.shape, 2))
    return values + errors @ ([1, 1j] if np.iscomplexobj(values) else [1, 0])


@pytest.mark.parametrize(
    ("signal", "options"),
    [
        (lambda x: left(x) + 0.2, {"offset": True}),
        (lambda x: 2 - 3.7 * left(x), {"kernel": "inversion"}),
        (lambda x: 1 + 0.8 * left(x) ** 2, {"kernel": "dls"}),
        (lambda x: 1.5 - left(x) + x / 50, {"kernel": "creep"}),
        (moduli, {"kernel": "moduli"}),
        (left, {"kernel": lambda x, tau: np.exp(-x / tau), "tau": X}),
    ],
)
def test_the_signal_between_the_samples(signal, options):
    batch = unlaplace.distribution(X, noisy(np.array([signal(X)] * 2)), **options)
    np.testing.assert_allclose(batch.predict(OTHER), [signal(OTHER)] * 2, atol=4e-4)
    np.testing.assert_allclose(batch[0].predict(X), batch.fit[0], atol=1e-12)


def test_beyond_them_only_a_kernel_with_a_formula_can_tell():
    assert unlaplace.distribution(X, noisy(left(X))).predict(0) == pytest.approx(1, abs=1e-3)
    with pytest.raises(ValueError, match="between its samples"):
        unlaplace.distribution(X, noisy(left(X)), X, kernel=lambda x, t: np.exp(-x / t)).predict(0)


def test_later_echoes():
    time, train = 10.0 * np.arange(1, 41), bloch(40, 10, 80, np.array(130))
    result = unlaplace.distribution(time[:30], noisy(train[:30]), kernel="cpmg", unit="ms")
    np.testing.assert_allclose(result.predict(time[30:]), train[30:], atol=5e-4)


def test_a_transform():
    s = np.linspace(0, 7, 29)
    result = unlaplace.invert(s, noisy(1 / (1 + s) ** 2))
    np.testing.assert_allclose(result.predict(OTHER[:3]), 1 / (1 + OTHER[:3]) ** 2, atol=2e-4)


def test_a_map():
    def signal(x):
        return np.outer(1 - 1.9 * (1 + x / 20) ** -8, (1 + x / 10) ** -8)

    result = unlaplace.distribution2d(X, X, noisy(signal(X)))
    np.testing.assert_allclose(result.predict(OTHER, OTHER), signal(OTHER), atol=2e-3)
    assert result.to_frame().amplitude.sum() == pytest.approx(
        float(result.to_xarray().amplitude.sum())
    )


@pytest.mark.parametrize(
    ("signal", "kernel"), [(moduli, "moduli"), (lambda x: 1 + 0.8 * left(x) ** 2, "dls")]
)
def test_a_dashpot_and_a_baseline_go_on_beyond_the_samples(signal, kernel):
    result, beyond = unlaplace.distribution(X, noisy(signal(X)), kernel=kernel), np.r_[100.001, 150]
    np.testing.assert_allclose(result.predict(beyond), signal(beyond), atol=2e-3)


def test_moduli_two_decades_beyond_the_samples():
    modes = 1j * np.r_[1e-4, X, 1e4]
    exact = 1e4 * modes / (1 + modes) + 10 * modes
    measured = exact[1:-1] * np.random.default_rng(0).normal(1, 0.01, len(X))
    found = unlaplace.distribution(X, measured, kernel="moduli").predict([1e-4, 1e4])
    np.testing.assert_allclose(found.imag, exact.imag[[0, -1]], rtol=0.03)
    assert found[0].real == pytest.approx(exact[0].real, rel=0.03)


def test_a_relaxation_modulus_goes_on_falling():
    time = np.geomspace(0.01, 5, 50)
    measured = 1e4 * np.exp(-time) * np.random.default_rng(0).normal(1, 0.01, 50)
    found = unlaplace.distribution(time, measured, modulus=True).predict([1e-4, 8, 500])
    np.testing.assert_allclose(found[:2], 1e4 * np.exp([-1e-4, -8]), rtol=0.1)
    assert 0 <= found[2] < 1e-3


@pytest.mark.parametrize("baseline", [0, 1])
def test_afterpulses_are_no_part_of_the_intercept(baseline):
    lag = np.geomspace(0.025, 1e5, 150)
    measured = noisy(baseline + 0.8 * np.exp(-lag / 100) + 0.3 * np.exp(-lag / 0.1))
    found = unlaplace.distribution(lag, measured, kernel="dls", unit="us").predict([0, 1e7])
    np.testing.assert_allclose(found - baseline, [0.8, 0], rtol=0.01, atol=1e-3)

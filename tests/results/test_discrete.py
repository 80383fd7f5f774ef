import pickle

import numpy as np
import pytest

from unlaplace import distribution

X, TAU, SIZES = np.geomspace(0.01, 100, 120), np.array([0.2, 1.5, 12]), np.array([1, 2, 1.5])
E, MODES = np.exp(-X[:, None] / TAU), 1j * np.outer(X, TAU)


def noisy(values, sigma=1e-3):
    errors = np.random.default_rng(0).normal(0, sigma, (*values.shape, 2))
    return values + errors @ ([1, 1j] if np.iscomplexobj(values) else [1, 0])


@pytest.mark.parametrize(
    ("signal", "options"),
    [
        (E @ SIZES, {}),
        (E @ SIZES + 3, {"offset": True}),
        ((1 - 1.8 * E) @ SIZES, {"kernel": "inversion"}),
        ((1 - E) @ SIZES, {"kernel": "saturation"}),
        (np.exp(-X[:, None] * TAU) @ SIZES, {"kernel": "diffusion"}),
        ((E @ SIZES) ** 2, {"kernel": "dls"}),
        (MODES / (1 + MODES) @ SIZES, {"kernel": "moduli"}),
        (E**2 @ SIZES, {"kernel": lambda x, tau: np.exp(-2 * x / tau), "tau": X}),
    ],
)
@pytest.mark.filterwarnings("ignore:the intercept")
def test_three_components_come_back_under_any_kernel(signal, options):
    result = pickle.loads(pickle.dumps(distribution(X, noisy(signal), **options)))
    np.testing.assert_allclose(result.discrete(), [TAU, SIZES], rtol=0.03)


@pytest.mark.parametrize("sigma", [1e-2, 1e-5])
def test_a_broad_spectrum_takes_the_fewest_that_fit_within_the_noise(sigma):
    signal = noisy((1 + X) ** -1.5, sigma)
    result = distribution(X, signal)

    def misfit(tau, amplitude):
        return np.mean((np.exp(-X[:, None] / tau) @ amplitude - signal) ** 2) / sigma**2

    tau, amplitude = result.discrete()
    assert misfit(tau, amplitude) < 1.1 < misfit(*result.discrete(len(tau) - 2))
    assert len(result.discrete(12)[0]) == 12


@pytest.mark.parametrize(
    ("constant", "size", "options"),
    [(0.1, 1, {"offset": True}), (1, -1.9, {"kernel": "inversion"})],
)
@pytest.mark.filterwarnings("ignore::unlaplace.UnlaplaceWarning")
def test_a_doubtful_constant_costs_no_second_component(constant, size, options):
    time = 10.0 * np.arange(1, 33)
    signals = noisy(np.tile(constant + size * np.exp(-time / 80), (20, 1)), 4e-3)
    tau, _ = distribution(time, signals, **options).discrete()
    np.testing.assert_allclose(tau, np.full((20, 1), 80), rtol=0.03)


@pytest.mark.filterwarnings("ignore:.* is an upper bound")  # a power law has not yet ended
def test_a_solid_s_series_goes_with_its_equilibrium_modulus():
    signal = noisy(0.2 + (1 + X) ** -0.7)
    result = distribution(X, signal, offset=True, modulus=True)
    tau, amplitude = result.discrete()
    assert np.std(np.exp(-X[:, None] / tau) @ amplitude - signal) < 1.1e-3
    assert np.mean(signal - np.exp(-X[:, None] / tau) @ amplitude) == pytest.approx(
        result.offset, abs=3e-4
    )


@pytest.mark.filterwarnings("ignore:1 of 3 rows")
def test_a_batch_has_a_row_for_each_signal():
    result = distribution(X, noisy(np.array([E[:, 0], E @ SIZES, np.nan * X])))
    assert np.isfinite(result.discrete()[0]).sum(axis=1).tolist() == [1, 3, 0]
    with pytest.raises(ValueError, match="count must be at least 1"):
        result.discrete(0)


def test_the_command_prints_and_writes_them(command):
    np.savetxt("decay.txt", np.c_[X, noisy(E @ SIZES)])
    assert "discrete tau" in command("distribution", "decay.txt", "--discrete", "-o", "p.csv").out
    np.testing.assert_allclose(np.loadtxt("p.csv", delimiter=",", skiprows=1).T, [TAU, SIZES], 0.03)
    assert (
        len(command("distribution", "decay.txt", "--discrete", 2, "--json").json["discrete"]["tau"])
        == 2
    )

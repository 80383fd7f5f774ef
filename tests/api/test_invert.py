import numpy as np
import pytest

import unlaplace
from signals import S, T, error, hump, hump_transform, noisy
from unlaplace import examples, invert

METHODS = ["auto", "logtime", "harmonic"]
LIMIT = {"auto": 0.01, "logtime": 0.1, "harmonic": 0.3}
G, SIGMA = examples.add_noise(hump_transform(S), 1e-5, seed=1)


@pytest.mark.parametrize("noise", [SIGMA, None])
@pytest.mark.parametrize("method", METHODS)
def test_recovers_a_known_function(method, noise):
    result = invert(S, G, T, method=method, noise=noise)
    assert error(result.f, hump(T)) < LIMIT[method]
    assert np.std(result.fit - G) < 1.5 * SIGMA
    assert result.noise == pytest.approx(SIGMA, rel=0.3)
    assert (result.method, result.status) == (method, "ok")
    assert (result.beta is None) == (result.lower is not None) == (method == "auto")


@pytest.mark.parametrize("method", METHODS)
def test_default_times_cover_the_function(method):
    result = invert(S, G, method=method)
    assert result.t[0] < 0.05
    assert result.t[-1] > 8
    assert error(result.f, hump(result.t)) < 2 * LIMIT[method]


@pytest.mark.parametrize(("s_unit", "g_unit"), [(1e-9, 1), (1e9, 1e-9), (1, 1e9)])
@pytest.mark.parametrize("method", METHODS)
def test_units_change_only_units(method, s_unit, g_unit):
    g = noisy(examples.paper(2).g(S), 1e-4)
    plain, scaled = invert(S, g, method=method), invert(s_unit * S, g_unit * g, method=method)
    np.testing.assert_allclose(scaled.t * s_unit, plain.t)
    assert error(scaled.f / (s_unit * g_unit), plain.f) < 1e-7
    assert scaled.noise / g_unit == pytest.approx(plain.noise)


@pytest.mark.parametrize("method", METHODS)
def test_shift_allows_growth(method):
    result = invert(S + 1, G, T, method=method, noise=SIGMA, shift=1)
    assert error(result.f * np.exp(-T), hump(T)) < LIMIT[method]


@pytest.mark.parametrize("method", METHODS)
def test_order_and_repeats_do_not_matter(method):
    order = np.random.default_rng(0).permutation(2 * len(S))
    s, g = np.tile(S, 2)[order], noisy(np.tile(hump_transform(S), 2), 3e-6, 3)[order]
    result = invert(s, g, T, method=method, noise=3e-6)
    assert error(result.f, hump(T)) < LIMIT[method]
    assert np.abs(result.fit - g).max() < 2e-5


def test_any_kind_of_array_works_and_is_left_alone():
    s, g = np.arange(30), (1e6 * hump_transform(np.arange(30.0))).round().astype(int)
    expected = invert(s.astype(float), g.astype(float), T).f
    strided = np.column_stack([g, g]).astype(float)[:, 0]
    strided.flags.writeable = False
    for arrays in [(s, g), (list(s), tuple(g)), (s.astype("f4"), g.astype(">f4")), (s, strided)]:
        np.testing.assert_array_equal(invert(*arrays, T).f, expected)


@pytest.mark.parametrize("method", ["auto", "logtime"])
def test_nonneg_holds_and_helps(method):
    t = np.linspace(0, 10, 1001)
    f = np.sin(np.pi * (t - 1) / 3) ** 2 * (np.abs(t - 2.5) < 1.5)
    g, sigma = examples.add_noise(unlaplace.transform(t, f, S), 1e-4, seed=0)
    free, bound = (invert(S, g, t, method=method, noise=sigma, nonneg=k) for k in (False, True))
    assert bound.f.min() >= 0
    assert error(bound.f, f) < min(1.1 * error(free.f, f), 0.2)


@pytest.mark.parametrize("method", ["auto", "logtime"])
def test_noise_by_sample_discounts_poor_samples(method):
    s = np.linspace(0, 7, 60)
    sigma = np.where(np.arange(60) % 3 == 1, 1e-2, 1e-6)
    result = invert(s, noisy(hump_transform(s), sigma), T, method=method, noise=sigma)
    assert error(result.f, hump(T)) < LIMIT[method]
    np.testing.assert_allclose(result.noise, sigma)


@pytest.mark.filterwarnings("ignore:no stable beta")
@pytest.mark.parametrize("noise", [None, 0])
@pytest.mark.parametrize("method", METHODS)
def test_exact_data(method, noise):
    result = invert(S, hump_transform(S), T, method=method, noise=noise)
    assert error(result.f, hump(T)) < LIMIT[method]


def test_band_holds_the_truth_and_widens_where_the_data_are_blind():
    s, t = np.geomspace(1, 50, 40), np.linspace(0, 20, 2001)
    f = np.exp(-t / 4) / (1 + t * t / 9)
    draws = noisy(np.tile(unlaplace.transform(t, f, s), (8, 1)), 1e-4)
    result = invert(s, draws, t, noise=1e-4)
    assert np.mean((result.lower <= f) & (f <= result.upper)) > 0.9
    width = np.median(result.upper - result.lower, axis=0)
    assert width[1500] > 10 * width[50]
    assert width[50] < 0.1


def test_results_repeat_exactly():
    first, second = invert(S, G), invert(S, G)
    np.testing.assert_array_equal([first.f, first.upper], [second.f, second.upper])


@pytest.mark.parametrize("method", METHODS)
def test_zeros_give_zero(method):
    with pytest.warns(unlaplace.UnlaplaceWarning, match="zero at all samples"):
        assert not invert(S, 0 * S, method=method).f.any()


def test_wrong_noise_is_reported_and_survived():
    with pytest.warns(unlaplace.UnlaplaceWarning, match="stated noise is 1e-06"):
        result = invert(S, noisy(hump_transform(S), 1e-4), T, noise=1e-6)
    assert error(result.f, hump(T)) < 0.05


@pytest.mark.filterwarnings("ignore::unlaplace.UnlaplaceWarning")
def test_growth_without_a_shift_gets_a_hint():
    s = np.linspace(1.2, 7, 60)
    result = invert(s, noisy(1 / (s - 1), 1e-5))
    assert any("give a shift" in text for text in result.warnings)

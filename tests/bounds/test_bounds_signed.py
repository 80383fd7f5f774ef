"""The bounds of a mollified f, from samples of its transform."""

import numpy as np
import pytest
from scipy import optimize, stats

import unlaplace

S, T = np.linspace(0.1, 8, 60), np.geomspace(0.2, 6, 12)
FINE = np.geomspace(1e-7, 600, 6000)
WEIGHTS = np.gradient(FINE)
FUNCTIONS = {
    "smooth": lambda t: t * np.exp(-t),
    "swinging": lambda t: np.exp(-t / 2) * np.cos(3 * t),
    "a narrow pulse": lambda t: np.exp(-(((t - 1.3) / 0.04) ** 2)),
    "steps": lambda t: 1.0 * (t < 1) + 0.5 * (t < 3),
}


def means(x, width):
    """From f at FINE to its weighted means."""
    return stats.norm.pdf(np.log10(FINE / x[:, None]), scale=width) * WEIGHTS / FINE / np.log(10)


def solved(f, s=S, noise=1e-4, **options):
    g = np.exp(-s[:, None] * FINE) @ (WEIGHTS * f)
    return unlaplace.invert(s, np.random.default_rng(0).normal(g, noise), T, **options)


def norm_of(f):
    return np.sqrt(WEIGHTS @ f**2)


def assert_holds(band, f, narrower_than):
    truth = means(band.x, band.width) @ f
    slack = 1e-6 * np.abs(truth).max()
    assert np.all((band.lower - slack <= truth) & (truth <= band.upper + slack))
    assert np.median(band.upper - band.lower) < narrower_than * np.abs(truth).max()


pytestmark = pytest.mark.filterwarnings("ignore::unlaplace.UnlaplaceWarning")


@pytest.mark.parametrize("method", ["auto", "logtime"])
@pytest.mark.parametrize("name", FUNCTIONS)
def test_they_hold_under_a_norm(name, method):
    f = FUNCTIONS[name](FINE)
    bounds = solved(f, method=method).bounds(norm=2 * norm_of(f))
    assert_holds(bounds.mollified(0.3), f, 0.4)
    assert_holds(bounds.mollified(), f, 0.25 if np.isfinite(bounds.resolution) else 1)


@pytest.mark.parametrize("name", ["smooth", "a narrow pulse", "steps"])
def test_an_f_that_is_not_negative_needs_no_norm(name):
    f = FUNCTIONS[name](FINE)
    result = solved(f, nonneg=True)
    alone, both = (result.bounds(norm=norm).mollified(0.25) for norm in (None, 2 * norm_of(f)))
    assert_holds(alone, f, 0.2)
    assert_holds(both, f, 0.2)
    assert np.sum(both.upper - both.lower) <= np.sum(alone.upper - alone.lower)


@pytest.mark.parametrize(("nonneg", "norm"), [(False, 1), (True, None)])
def test_the_default_times_have_a_resolution(nonneg, norm):
    g = np.random.default_rng(0).normal((1 + S) ** -2, 1e-5)
    assert 0.1 < unlaplace.invert(S, g, nonneg=nonneg).bounds(norm=norm).resolution < 0.3


def test_two_assumptions_that_contradict_the_samples_are_refused():
    f = FUNCTIONS["a narrow pulse"](FINE)
    with pytest.raises(ValueError, match="no f that is not negative"):
        solved(f, noise=1e-5, nonneg=True).bounds(norm=0.45 * norm_of(f)).mollified(0.1)


def test_a_shift_allows_for_growth():
    f = np.exp(0.3 * FINE)
    bounds = solved(f, S + 1, 1e-6, shift=0.8).bounds(norm=2 * norm_of(f * np.exp(-0.8 * FINE)))
    band = bounds.mollified(0.12, T[:8])
    assert_holds(band, f, 1)


def test_they_are_those_of_a_general_convex_solver():
    s, sigma = np.geomspace(0.3, 6, 5), 1e-4
    g = np.random.default_rng(0).normal((1 + s) ** -2, sigma)
    result = unlaplace.invert(s, g, T, noise=sigma, method="logtime")
    band, root = result.bounds(norm=1).mollified(0.25, [0.5, 2]), np.sqrt(WEIGHTS)
    kernel, radius = np.exp(-s[:, None] * FINE) * root, sigma * np.sqrt(stats.chi2.ppf(0.95, 5))

    def greatest(row):
        def dual(w):
            return result.g @ w + radius * np.linalg.norm(w) + np.linalg.norm(row - w @ kernel)

        start = np.linalg.lstsq(kernel.T, row, rcond=None)[0]
        return optimize.minimize(dual, start, method="Nelder-Mead", tol=1e-9).fun

    rows = means(band.x, 0.25) / root
    assert band.upper == pytest.approx([greatest(row) for row in rows], abs=1e-4)
    assert band.lower == pytest.approx([-greatest(-row) for row in rows], abs=1e-4)


def test_what_cannot_be_bounded_is_refused():
    result = solved(FUNCTIONS["smooth"](FINE))
    with pytest.raises(ValueError, match="Give `norm`"):
        result.bounds()
    with pytest.raises(ValueError, match=r"no f fits the samples with a norm under 0\.[45]"):
        result.bounds(norm=0.3)

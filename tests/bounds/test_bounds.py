"""The bounds of one signal: against other solvers, and against the truth."""

import numpy as np
import pytest
import scipy
from scipy import optimize, stats

import unlaplace
from bounds import MISLEADING, PAIR, Exact, judged, problems, results, smoothing
from shapes import TAU

SLACK = 0.1  # which the radius gains, in standard deviations, for what lies between grid points
TIME = 2e-3 * np.arange(1, 501)


def decay(amplitude, noise=1 / 300, seed=0):
    return np.random.default_rng(seed).normal(np.exp(-TIME[:, None] / TAU) @ amplitude, noise)


@pytest.fixture(scope="module")
def pair():
    return unlaplace.distribution(TIME, decay(PAIR), TAU)


@pytest.fixture(scope="module")
def few():
    """So few samples, with a stated noise, that the confidence set is the plain one."""
    time, tau, sigma = np.geomspace(0.01, 1, 6), np.geomspace(0.01, 1, 241), 2e-3
    kernel = np.exp(-time[:, None] / tau)
    y = np.random.default_rng(1).normal(kernel[:, [60, 170]] @ [0.4, 0.6], sigma)
    result = unlaplace.distribution(time, y, tau, noise=sigma)
    return result.bounds(), tau, kernel, y, sigma


def dual_maximum(kernel, y, sigma, weights):
    """The least y'w + radius |w| with K'w >= c, by sequential quadratic programming."""
    radius = sigma * (np.sqrt(stats.chi2.ppf(0.95, len(y))) + SLACK)
    found = optimize.minimize(
        lambda w: y @ w + radius * np.linalg.norm(w),
        np.full(len(y), 10.0),
        jac=lambda w: y + radius * w / np.linalg.norm(w),
        constraints=optimize.LinearConstraint(kernel.T, weights),
        method="SLSQP",
        options={"ftol": 1e-12, "maxiter": 1000},
    )
    return found.fun


def assert_just_around(ends, exact):
    width = exact[1] - exact[0]
    assert exact[0] - 3e-3 * width <= ends[0] <= exact[0] + 1e-5 * width
    assert exact[1] - 1e-5 * width <= ends[1] <= exact[1] + 3e-3 * width


def test_sums_are_those_of_a_general_convex_solver(few):
    bounds, tau, *problem = few
    band = bounds.mollified(0.25, [0.015, 0.03, 0.1, 0.3, 0.8])
    rows = stats.norm.pdf(np.log10(band.x[:, None] / tau), scale=0.25)
    found = [bounds.total, *zip(band.lower, band.upper, strict=True)]
    for ends, weights in zip(found, [np.ones(len(tau)), *rows], strict=True):
        exact = -dual_maximum(*problem, -weights), dual_maximum(*problem, weights)
        assert_just_around(ends, exact)


@pytest.mark.skipif(
    np.lib.NumpyVersion(scipy.__version__) < "1.15.0", reason="its nnls squares the stiff row"
)
def test_ratios_are_those_of_a_root_search_on_least_squares(few):
    bounds, tau, *problem = few
    exact, place = Exact(*problem), np.linspace(0, 1, len(tau))
    assert len(exact.y) == 6
    exact.limit = (np.sqrt(exact.limit) + SLACK) ** 2
    assert_just_around(bounds.mean(place**2), exact.ends(place**2, True))
    assert_just_around(np.log10(bounds.log_mean) / 2 + 1, exact.ends(place, True))
    below = 1.0 * (tau < tau[120])
    least, most = exact.ends(below, True)[0], exact.ends(1.0 * (tau <= tau[120]), True)[1]
    assert_just_around(bounds.fraction(tau[120]), (least, most))


@pytest.mark.parametrize("kernel", problems())
@pytest.mark.filterwarnings("ignore::unlaplace.UnlaplaceWarning")
def test_they_hold_on_shapes_that_mislead_the_intervals(kernel):
    draws = [
        judged(*drawn)
        for shape in MISLEADING
        for drawn in results(problems()[kernel], shape.name, shape.amplitude, 1)
    ]
    assert sum(draw.holds for draw in draws) >= len(draws) - 1
    assert sum(draw.auto_holds for draw in draws) < 0.7 * len(draws)
    assert not any(draw.false_peak for draw in draws)


@pytest.mark.parametrize("noise", [3e-2, 1e-3, 1e-5])
@pytest.mark.parametrize("kernel", ["decay", lambda x, tau: np.exp(-x / tau)])
@pytest.mark.filterwarnings("ignore::unlaplace.UnlaplaceWarning")
def test_they_hold_for_a_line_between_the_bins(kernel, noise):
    rng, bins, held = np.random.default_rng(0), np.geomspace(3e-3, 1, 40), 0
    for tau in 10 ** rng.uniform(-1.7, -1, 6):
        y = rng.normal(np.exp(-TIME / tau), noise)
        bounds = unlaplace.distribution(TIME, y, bins, kernel=kernel, noise=noise).bounds(0.999)
        pairs = [(bounds.mean(bins), tau), (bounds.mean(1 / bins), 1 / tau)]
        for band in bounds.mollified(), bounds.mollified(0.025), bounds.mollified(0.2):
            truth = stats.norm.pdf(np.log10(band.x / tau), scale=band.width)
            pairs.append(((band.lower, band.upper + 1e-6), truth))
        held += all(np.all((low <= truth) & (truth <= high)) for (low, high), truth in pairs)
        assert bounds.least_peaks == 1
    assert held == 6


def test_a_part_that_is_too_fast_for_the_bins_is_warned_of():
    time = 10.0 * np.arange(1, 33)
    y = np.random.default_rng(1).normal((np.exp(-time / 6) + np.exp(-time / 60)) / 2, 0.005)
    with pytest.warns(unlaplace.UnlaplaceWarning, match="nothing lies beyond the bins"):
        assert unlaplace.distribution(time, y).bounds().total[1] < 1
    assert unlaplace.distribution(time, y, np.geomspace(4, 900, 60)).bounds().total[1] > 1


@pytest.mark.filterwarnings("ignore::unlaplace.UnlaplaceWarning")
def test_a_noisy_response_proves_no_second_lifetime():
    time, rng = 12.5 / 512 * np.arange(512), np.random.default_rng(11)
    pulse = np.exp(-0.5 * ((time - 1.5) / 0.1) ** 2)
    light = np.fft.irfft(np.fft.rfft(pulse) / (2j * np.pi * np.fft.rfftfreq(512, time[1]) + 0.5))
    counts, response = rng.poisson(1e6 * light / light.max() + 1e3), rng.poisson(1e4 * pulse + 0.5)
    bounds = unlaplace.distribution(time, counts, response=response, period=12.5).bounds()
    assert bounds.least_peaks == 1 and bounds.amplitude_mean[0] < 2 < bounds.amplitude_mean[1]


def test_two_peaks_a_decade_apart_are_proven_where_they_are(pair):
    bounds = pair.bounds()
    assert bounds.least_peaks == 2 and bounds.proven == (True, True)
    for (low, high), top in zip(bounds.peaks, (0.02, 0.2), strict=True):
        assert top / 3 < low < top < high < 3 * top


def test_the_resolution_is_the_least_width_with_a_narrow_band(pair):
    bounds = pair.bounds()

    def breadth(band):
        return np.max(band.upper - band.lower) / band.value.max()

    assert bounds.mollified().width == bounds.resolution
    assert breadth(bounds.mollified()) < 0.25 < breadth(bounds.mollified(bounds.resolution / 1.03))


def test_the_curve_is_amplitude_per_decade(pair):
    band = pair.bounds().mollified(0.3)
    assert band.value == pytest.approx(smoothing(band.x, 0.3) @ pair.amplitude, abs=1e-6)


def test_a_higher_level_is_wider(pair):
    (low, high), (lower, higher) = (pair.bounds(level).total for level in (0.5, 0.99))
    assert lower < low < high < higher


def test_they_follow_the_units(pair):
    bounds = pair.bounds()
    other = unlaplace.distribution(1e3 * TIME, 7e-9 * pair.signal, 1e3 * TAU).bounds()
    for found, ends in [
        (np.divide(other.total, 7e-9), bounds.total),
        (np.divide(other.log_mean, 1e3), bounds.log_mean),
        (other.fraction(60), bounds.fraction(0.06)),
    ]:
        assert found == pytest.approx(ends, abs=1e-3 * np.ptp(ends))  # the searches' own tolerance


def test_bins_that_no_sample_sees_leave_the_total_open():
    result = unlaplace.distribution(TIME, decay(PAIR), np.geomspace(1e-5, 3, 120))
    with pytest.warns(unlaplace.UnlaplaceWarning, match="cannot see"):
        bounds = result.bounds()
    assert bounds.total[1] == np.inf and 0.9 < bounds.total[0] < 1
    assert "at least" in repr(bounds) and np.isfinite(bounds.mollified(0.2, [0.2]).upper[0])


def test_a_misfit_voids_the_proof():
    with pytest.warns(unlaplace.UnlaplaceWarning):
        result = unlaplace.distribution(TIME, decay(PAIR) + 0.02 * np.sin(30 * TIME), noise="white")
    with pytest.warns(unlaplace.UnlaplaceWarning, match="proves nothing"):
        bounds = result.bounds()
    assert bounds.warning_codes[0] == "bounds_misfit" and "void" in repr(bounds)
    assert not any(bounds.proven) and set(result.warning_codes) < set(bounds.warning_codes)


def test_noise_alone_proves_no_peak():
    with pytest.warns(unlaplace.UnlaplaceWarning):
        bounds = unlaplace.distribution(TIME, decay(0 * PAIR)).bounds()
    assert bounds.least_peaks == 0 and bounds.total[0] == 0


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda result: result.bounds(95), "between 0 and 1"),
        (lambda result: result.bounds().mollified(0), "width"),
        (lambda result: result.bounds().mollified(0.2, [0.0]), "positive"),
        (lambda result: result.bounds().fraction(-1), "below"),
        (lambda result: result.bounds().mean([1, 2]), "lengths differ"),
    ],
)
def test_bad_input_is_named(pair, call, words):
    with pytest.raises(ValueError, match=words):
        call(pair)

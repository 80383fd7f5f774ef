import pickle

import numpy as np
import pytest
from matplotlib import pyplot

from map_signals import DELAYS, ECHOES, LOG1, LOG2, TAU, TWO_HUMPS, decays, signal_of
from unlaplace import UnlaplaceWarning, distribution2d
from unlaplace._support.native import core

SIGNAL = signal_of(TWO_HUMPS)


def error(result, truth=TWO_HUMPS):
    return np.linalg.norm(result.amplitude - truth) / np.linalg.norm(truth)


def holds(interval, value):
    return interval[0] <= value <= interval[1]


def test_two_humps_are_found_with_the_factor_and_the_noise(humps):
    assert error(humps) < 0.12
    assert (humps.inversion_factor, humps.total) == pytest.approx((1.7, 1), abs=0.01)
    assert (humps.noise, humps.residual) == pytest.approx((1e-3, 1e-3), rel=0.05)
    assert [peak.share for peak in humps.peaks] == pytest.approx([0.6, 0.4], abs=0.01)
    assert humps.peaks[0].top == pytest.approx((0.6, 0.2), rel=0.05)
    assert humps.peaks[1].ratio == pytest.approx(2, rel=0.05)
    assert min(peak.probability for peak in humps.peaks) > 0.95


def test_the_parts_of_a_result_agree(humps):
    first = 1 - humps.inversion_factor * decays(DELAYS)
    assert humps.fit == pytest.approx(first @ humps.amplitude @ decays(ECHOES).T, abs=2e-4)
    assert ((humps.lower <= humps.amplitude) & (humps.amplitude <= humps.upper)).all()
    assert humps.lower.min() >= 0
    for k, (marginal, logs) in enumerate(zip(humps.marginals, (LOG1, LOG2), strict=True)):
        assert marginal.amplitude == pytest.approx(humps.amplitude.sum(axis=1 - k))
        assert humps.log_mean[k] == pytest.approx(np.exp(np.average(logs, weights=humps.amplitude)))


def test_regions_count_cut_bins_in_proportion(humps):
    shares = humps.amplitude.sum(axis=1) / humps.total
    assert humps.region(tau1=(0, TAU[21])).share == pytest.approx(
        shares[:21].sum() + shares[21] / 2
    )
    low, high = humps.region(tau2=(None, 0.06)), humps.region(tau2=(0.06, np.inf))
    assert low.share + high.share == pytest.approx(1)
    assert holds(low.share_interval, 0.4) and np.ptp(low.share_interval) < 0.03
    empty = humps.region(tau1=(100, 200))
    assert empty.share == 0 and np.isnan(empty.ratio)


def test_polygons_agree_with_limits_and_with_the_diagonal(humps):
    box = humps.region(polygon=[(0.3, 0.1), (0.3, 0.25), (2, 0.25), (2, 0.1)])
    assert box.share == pytest.approx(humps.region((0.3, 2), (0.1, 0.25)).share, abs=0.005)
    below = humps.region(polygon=[(1e-5, 1e-5), (1e3, 1e3), (1e-5, 1e3)])
    expected = np.triu(humps.amplitude, 1).sum() + np.trace(humps.amplitude) / 2
    assert below.share == pytest.approx(expected / humps.total, rel=1e-6)


def test_single_exponentials_between_the_bins_keep_their_places(rng):
    pairs = [(0.7, 0.53, 0.137), (0.3, 0.047, 0.021)]
    exact = sum(a * np.outer(1 - 2 * np.exp(-DELAYS / p), np.exp(-ECHOES / q)) for a, p, q in pairs)
    result = distribution2d(DELAYS, ECHOES, rng.normal(exact, 2e-4), TAU, TAU)
    found = [(peak.share, *peak.log_mean) for peak in result.peaks]
    assert np.array(found) == pytest.approx(np.array(pairs), rel=0.01)


def test_intervals_hold_on_a_shape_with_edges():
    truth = 1.0 * ((LOG1 > LOG2) & (LOG1 < 0) & (LOG2 > -4))
    truth /= truth.sum()
    held = []
    for seed in range(3):
        result = distribution2d(DELAYS, ECHOES, signal_of(truth, noise=3e-3, seed=seed), TAU, TAU)
        assert len(result.peaks) == 1 and error(result, truth) < 0.45
        for i in (12, 15, 18):
            cut = (0, np.sqrt(TAU[i] * TAU[i + 1]))
            assert np.ptp(result.region(tau1=cut).share_interval) < 0.2
            held.append(holds(result.region(tau1=cut).share_interval, truth[: i + 1].sum()))
            held.append(holds(result.region(tau2=cut).share_interval, truth[:, : i + 1].sum()))
    assert np.mean(held) > 0.85


def test_order_phase_unit_and_threads_change_nothing(humps, rng):
    rows, columns = rng.permutation(len(DELAYS)), rng.permutation(len(ECHOES))
    signal = 1e-150 * np.exp(2.5j) * SIGNAL[np.ix_(rows, columns)]
    result = distribution2d(DELAYS[rows], ECHOES[columns], signal, TAU[::-1], TAU, workers=1)
    assert 1e150 * result.amplitude == pytest.approx(humps.amplitude, abs=2e-4)
    assert 1e150 * result.fit == pytest.approx(humps.fit[np.ix_(rows, columns)], abs=1e-4)


def test_the_axes_may_change_places():
    result = distribution2d(ECHOES, DELAYS, SIGNAL.T, TAU, TAU, kernels=("decay", "inversion"))
    assert error(result, TWO_HUMPS.T) < 0.12
    assert result.inversion_factor == pytest.approx(1.7, abs=0.01)


@pytest.mark.parametrize(
    ("kernel", "x", "matrix"),
    [
        ("saturation", DELAYS, 1 - decays(DELAYS)),
        ("decay", DELAYS, decays(DELAYS)),
        ("diffusion", 1 / DELAYS, np.exp(-np.outer(1 / DELAYS, TAU))),
        (lambda x, tau: 3 / (1 + x / tau), DELAYS, 3 / (1 + DELAYS[:, None] / TAU)),
    ],
)
def test_any_kernel_with_an_offset(kernel, x, matrix):
    signal = signal_of(TWO_HUMPS, matrix) - 0.1
    result = distribution2d(x, ECHOES, signal, TAU, TAU, kernels=(kernel, "decay"), offset=True)
    assert error(result) < 0.2 and result.inversion_factor is None
    assert holds(result.offset_interval, -0.1) and np.ptp(result.offset_interval) < 0.01


@pytest.mark.parametrize(("unit", "radians"), [(None, 1), ("Hz", 2 * np.pi), ("kHz", 2e3 * np.pi)])
def test_a_complex_kernel(unit, radians):
    modes = 1j * np.outer(1 / DELAYS, TAU) / (1 + 1j * np.outer(1 / DELAYS, TAU))
    signal = signal_of(TWO_HUMPS, modes.real) + 1j * signal_of(TWO_HUMPS, modes.imag, seed=1)
    options = {"kernels": ("moduli", "decay"), "units": (unit, "s")}
    result = distribution2d(1 / DELAYS / radians, ECHOES, signal, TAU, TAU, **options)
    assert error(result) < 0.12 and np.abs(result.fit - signal).max() < 6e-3


@pytest.mark.parametrize(
    ("gains", "message"),
    [
        (1 + 0.06 * (-0.7) ** np.arange(300), "first echoes are unsteady"),
        (np.random.default_rng(1).normal(1, 0.01, (14, 1)), "misfit"),
    ],
)
def test_errors_of_the_instrument_widen_the_intervals_and_are_reported(humps, gains, message):
    with pytest.warns(UnlaplaceWarning, match=message):
        result = distribution2d(DELAYS, ECHOES, gains * SIGNAL, TAU, TAU)
    found, clean = (map_.region(tau2=(0, 0.06)).share_interval for map_ in (result, humps))
    assert holds(found, 0.4) and np.ptp(found) > 2 * np.ptp(clean)
    assert sum(peak.probability > 0.9 for peak in result.peaks) == 2


def test_a_spike_is_replaced():
    signal = SIGNAL.copy()
    signal[4, 100] += 0.5
    with pytest.warns(UnlaplaceWarning, match="replaced 1 of"):
        assert error(distribution2d(DELAYS, ECHOES, signal, TAU, TAU)) < 0.12


@pytest.mark.parametrize(("noise", "status"), [(1, "noise"), (0, "zero")])
def test_no_signal_has_no_peaks_and_still_prints_and_draws(noise, status):
    with pytest.warns(UnlaplaceWarning):
        result = distribution2d(DELAYS, ECHOES, signal_of(0 * TWO_HUMPS, noise=noise), TAU, TAU)
    assert (result.status, result.peaks) == (status, ())
    assert "no peaks" in repr(result) and len(result.plot()) == 4


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"signal": SIGNAL.T}, "transposed"),
        ({"signal": SIGNAL[0]}, "must have the shape"),
        ({"signal": np.where(ECHOES > 0.8, np.nan, SIGNAL)}, r"signal\[0, 266\] is nan"),
        ({"signal": np.ma.masked_less(SIGNAL, 0)}, "needs every sample"),
        ({"signal": np.abs(SIGNAL)}, "magnitudes"),
        ({"signal": -signal_of(TWO_HUMPS, decays(DELAYS)), "kernels": ["decay"] * 2}, "upside"),
        ({"x1": -DELAYS}, "x1 must not be negative"),
        ({"x1": DELAYS[:3], "signal": SIGNAL[:3]}, "too few"),
        ({"tau2": [1, 2]}, "tau2 must have at least 3"),
        ({"tau1": np.geomspace(1, 2, 500)}, "at most 400"),
        ({"tau1": 1e-9 * TAU}, "cannot tell the bins of tau1"),
        ({"tau1": 1e5 * TAU, "tau2": 1e5 * TAU}, "units"),
        ({"kernels": "decay"}, "must be a pair"),
        ({"kernels": ("dls", "decay")}, "must be one of"),
        ({"kernels": (np.multiply, "decay"), "tau1": None}, "needs tau1"),
        ({"noise": -1}, "not negative"),
        ({"noise": np.ones(300)}, "single number"),
    ],
)
def test_bad_input_is_named(changes, message):
    usual = {"x1": DELAYS, "x2": ECHOES, "signal": SIGNAL, "tau1": TAU, "tau2": TAU}
    with pytest.raises(ValueError, match=message):
        distribution2d(**usual | changes)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"tau1": (2, 1)}, "low < high"),
        ({"tau2": 3}, "two numbers"),
        ({"polygon": [(1, 1), (2, 2)]}, "at least 3"),
        ({"polygon": [(1, 1), (2, 2), (0, 1)]}, "positive"),
        ({"polygon": [(1, 1)] * 3, "tau1": (1, 2)}, "not both"),
    ],
)
def test_a_bad_region_is_named(humps, arguments, message):
    with pytest.raises(ValueError, match=message):
        humps.region(**arguments)


def test_a_pickle_keeps_its_regions(humps):
    again = pickle.loads(pickle.dumps(humps))
    assert again.region((0.1, 1)) == humps.region((0.1, 1)) and again.peaks == humps.peaks


def test_the_picture_has_the_second_axis_across_and_the_diagonal(humps):
    main = humps.plot()[0]
    assert "2" in main.get_xlabel() and "(s)" in main.get_ylabel()
    assert (main.get_xscale(), main.get_yscale()) == ("log", "log")
    shares = [float(text.get_text().split()[0]) for text in main.texts]
    assert shares == pytest.approx([60, 40], abs=1)
    assert np.array_equal(*main.lines[0].get_data())
    assert humps.plot(ax := pyplot.subplots()[1]) is ax and ax.collections


def test_ctrl_c_stops_the_core(ctrl_c):
    tau, finished = np.geomspace(1e-3, 10, 400), []
    kinds, own = (core.Kernel.inversion, core.Kernel.decay), (np.empty(0),) * 2
    arguments = (DELAYS, ECHOES), SIGNAL, (tau, tau), kinds, own, None, False, False, 2
    ctrl_c(0.05)
    with pytest.raises(KeyboardInterrupt):
        finished.extend(map(core.solve_map, *zip(arguments)))
    assert not finished


@pytest.mark.parametrize("factor", [0.9, 1])
def test_an_incomplete_saturation_is_fitted(factor):
    delays, echoes = np.geomspace(1, 3000, 20), 2.0 * np.arange(1, 401)
    signal = np.outer(1 - factor * np.exp(-delays / 500), np.exp(-echoes / 250))
    signal += np.random.default_rng(0).normal(0, 0.002, signal.shape)
    result = distribution2d(delays, echoes, signal, kernels=("saturation", "decay"), noise=0.002)
    assert (result.saturation_factor, result.log_mean[0]) == pytest.approx((factor, 500), rel=0.01)
    assert result.inversion_factor is None and result.reduced_chi2 == pytest.approx(1, abs=0.05)

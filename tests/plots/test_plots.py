import subprocess
import sys

import numpy as np
import pytest
from matplotlib import pyplot
from scipy.integrate import trapezoid

from signals import ECHOES, S, decay, hump_transform, noisy, peak
from unlaplace import Optics, distribution, invert
from unlaplace._plots.frames import number


def test_three_panels_show_fit_residuals_and_band():
    result = distribution(ECHOES, noisy(decay(peak(0.05, 0.4)), 1e-2), unit="s")
    top, bottom, right = result.plot()
    np.testing.assert_array_equal(top.lines[1].get_ydata(), result.fit)
    assert np.std(bottom.lines[0].get_ydata()) == pytest.approx(1, rel=0.05)
    decades = np.log10(result.tau[1] / result.tau[0])
    np.testing.assert_allclose(right.lines[0].get_ydata(), result.amplitude / decades)
    assert (right.get_xlabel(), right.get_xscale(), len(right.collections)) == (
        "relaxation time (s)",
        "log",
        1,
    )


@pytest.mark.parametrize(("rows", "drawn"), [(2, 2), (40, 24)])
def test_a_batch_is_overlaid_on_the_axes_given(rows, drawn):
    ax = pyplot.subplot()
    result = invert(S, noisy(np.tile(hump_transform(S), (rows, 1)), 1e-4), beta=1e-3)
    assert result.plot(ax) is ax
    assert len(ax.lines) == drawn


def test_importing_the_package_does_not_import_matplotlib():
    code = "import sys, unlaplace; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.filterwarnings("ignore::unlaplace.UnlaplaceWarning")
def test_results_on_the_same_axes_get_their_own_colours_and_labels():
    time = np.geomspace(1, 1e5, 60)
    first, second = (distribution(time, noisy(np.exp(-time / tau), 1e-3)) for tau in (100, 300))
    ax = second.plot(first.plot(label="dry"))[2]
    assert [text.get_text().strip() for text in ax.get_legend().get_texts()] == ["dry", "result 2"]
    assert [line.get_color() for line in ax.lines] == ["C0", "C1"]
    assert 5 < ax.get_xlim()[0] < 100 < 300 < ax.get_xlim()[1] < 5000


@pytest.mark.filterwarnings("ignore::unlaplace.UnlaplaceWarning")
def test_many_signals_are_a_series():
    time, tau = np.geomspace(1, 1e4, 40), np.linspace(50, 200, 20)
    means, _, heat = distribution(time, noisy(np.exp(-time / tau[:, None]), 1e-3)).plot()
    assert means.lines[0].get_ydata() == pytest.approx(tau, rel=0.02)
    assert heat.collections[0].get_array().size == 20 * 200


@pytest.mark.parametrize("bins", [50, 140])
def test_a_spectrum_is_h_of_tau_whatever_the_bins(bins):
    time, logs = np.geomspace(0.01, 300, 80), np.linspace(-6, 6, 400)
    spectrum = 40 * np.exp(-(logs**2) / 2)
    modulus = trapezoid(spectrum * np.exp(-time[:, None] / np.exp(logs)), logs)
    result = distribution(time, noisy(modulus, 1e-4), np.geomspace(5e-3, 300, bins), modulus=True)
    top, _, right = result.plot(signal_unit="kPa")
    assert right.lines[0].get_ydata().max() == pytest.approx(40, rel=0.05)
    assert (top.get_ylabel(), right.get_ylabel()) == ("modulus (kPa)", "H(τ) (kPa)")


def test_diameters_are_twice_the_radii():
    lag = np.geomspace(1e-3, 100, 100)
    signal = noisy(0.9 * np.exp(-2 * lag / 0.6), 1e-3)
    optics = Optics(angle=90, wavelength=633, viscosity=0.89, temperature=298, refractive_index=1.3)
    result = distribution(lag, signal, kernel="dls", unit="ms", optics=optics)
    ax = result.plot(diameters=True)[2]
    np.testing.assert_allclose(ax.lines[0].get_xdata(), 2 * result.radii_nm)
    assert ax.get_xlabel() == "hydrodynamic diameter (nm)"
    ax = result.bounds().plot(width=0.3, diameters=True)
    np.testing.assert_allclose(ax.lines[0].get_xdata(), 2 * result.radii_nm)
    assert "mV" in distribution(lag, signal).bounds().plot(width=0.3, signal_unit="mV").get_ylabel()
    with pytest.raises(ValueError, match="needs radii"):
        distribution(lag, signal, kernel="dls").plot(diameters=True)


@pytest.mark.filterwarnings("ignore::unlaplace.UnlaplaceWarning")
@pytest.mark.parametrize("time", [np.linspace(0, 9e3, 60), np.r_[0, np.geomspace(200, 3e4, 40)]])
@pytest.mark.parametrize("fast", [0, 1])
def test_frames_hold_their_bands_and_no_negative_time(time, fast):
    signal = np.exp(-time / 1710) + fast * np.exp(-time / 60)
    result = distribution(time, noisy(signal, 3e-3))
    top, _, right = result.plot()
    assert top.get_xlim()[0] >= 0
    for ax in (right, result.bounds().plot()):
        x, y = ax.collections[0].get_paths()[0].vertices.T
        assert y[(ax.get_xlim()[0] <= x) & (x <= ax.get_xlim()[1])].max() <= ax.get_ylim()[1]
    assert right.texts and not any("e+" in text.get_text() for text in right.texts)


def test_numbers_read_as_in_print():
    found = [number(value) for value in (1712.3, 0.00012345, -999999, 2.5e-9, 1e7, 0)]
    times = "\N{MULTIPLICATION SIGN}"
    assert found == ["1710", "0.000123", f"-1{times}10⁶", f"2.5{times}10⁻⁹", "10⁷", "0"]


@pytest.mark.filterwarnings("ignore::unlaplace.UnlaplaceWarning")
def test_a_series_against_an_axis_in_any_order():
    time, hours = np.geomspace(1, 1e4, 40), np.array([8, 0, 1, 1, 4])
    result = distribution(time, noisy(np.exp(-time / (50 + 20 * hours[:, None])), 1e-3))
    means, _, heat = result.plot(against=("age (h)", hours))
    x, y = means.lines[0].get_data()
    assert y == pytest.approx(50 + 20 * x, rel=0.02)
    assert (np.diff(heat.collections[0].get_array().argmax(axis=0)[[0, 1, 3, 4]]) > 0).all()
    assert heat.get_xlabel() == "age (h)" and heat.get_xlim()[0] == means.get_xlim()[0] == 0
    with pytest.raises(ValueError, match="each of the 5 signals"):
        result.plot(against=("age (h)", hours[1:]))


@pytest.mark.filterwarnings("ignore::unlaplace.UnlaplaceWarning")
@pytest.mark.parametrize(("inches", "fewest"), [(2, 1), (3.5, 2), (9, 4)])
def test_peak_labels_keep_clear_of_each_other_and_of_the_frame(inches, fewest):
    time, lines = np.geomspace(1e-9, 1e-4, 200), np.array([1.234e-9, 1.234e-8, 1.234e-7, 1.234e-6])
    signal = noisy(np.exp(-time[:, None] / lines).sum(axis=1), 1e-5)
    ax = distribution(time, signal).plot(pyplot.figure(figsize=(inches, 3)).add_subplot())
    ax.figure.canvas.draw()
    boxes = [
        text.get_window_extent() for text in ax.texts if getattr(text, "box", None) is not None
    ]
    assert len(boxes) >= fewest
    for box in boxes:
        assert ax.bbox.x0 <= box.x0 < box.x1 <= ax.bbox.x1 and box.count_overlaps(boxes) == 1


@pytest.mark.filterwarnings("ignore::unlaplace.UnlaplaceWarning")
def test_a_series_of_correlograms_shows_their_times_and_polydispersities():
    lag, tau = np.geomspace(1, 1e5, 80), np.array([200, 300, 400])
    result = distribution(
        lag, noisy(np.exp(-2 * lag / tau[:, None]), 1e-3), kernel="dls", unit="us"
    )
    names = [ax.get_ylabel() for ax in result.plot(against=("run", [1, 2, 3]))]
    assert names == ["log-mean (µs)", "polydispersity", "decay time (µs)"]


def one_decay(time, tau=30):
    return np.exp(-time / tau) + np.random.default_rng(0).normal(0, 0.002, len(time))


def test_an_artefact_outside_the_window_does_not_flatten_the_fit():
    time = np.arange(1, 301.0)
    result = distribution(time, one_decay(time) + 30 * (time > 250), window=(None, 250))
    top, _, right = result.plot()
    assert top.get_ylim()[1] < 1.2 and top.get_xlim()[1] > 300
    (arrowheads,) = (line for line in top.lines if line.get_marker() == "^")
    np.testing.assert_array_equal(arrowheads.get_xdata(), time[250:])
    top.figure.draw_without_rendering()
    assert right.get_legend().get_window_extent().y0 >= right.bbox.y1 - 1


def test_a_heat_map_ends_where_its_colours_do():
    time = np.geomspace(0.1, 1e6, 200)
    signals = [one_decay(time) + 0.004 * np.exp(-time / 1e5)] * 13
    heat = distribution(time, signals).plot()[-1]
    assert heat.get_ylim()[1] < 1000

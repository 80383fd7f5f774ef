import numpy as np
import pytest

from signals import noisy
from unlaplace import Optics, distribution

OPTICS = Optics(angle=90, wavelength=633, viscosity=0.89, temperature=298, refractive_index=1.33)
LAG = np.geomspace(2e-4, 3e3, 150)  # in ms


def rate(radius):
    q = 4 * np.pi * 1.33 * np.sin(np.pi / 4) / 633e-9
    return 1e-3 * 1.380649e-23 * 298 / (6 * np.pi * 0.89e-3 * 1e-9 * radius) * q**2


def correlogram(radii, shares):
    return 0.9 * np.square(np.exp(-np.outer(LAG, rate(np.array(radii)))) @ shares / np.sum(shares))


def sizes(signal, **options):
    return distribution(LAG, signal, kernel="dls", optics=OPTICS, unit="ms", **options)


def test_z_average_and_polydispersity_of_a_log_normal():
    z = np.linspace(-3.5, 3.5, 41)
    result = sizes(noisy(correlogram(50 * np.exp(0.25 * z), np.exp(-z * z / 2)), 2e-4))
    assert result.z_average_nm == pytest.approx(50 * np.exp(-(0.25**2) / 2), rel=0.01)
    assert result.polydispersity == pytest.approx(np.expm1(0.25**2), abs=0.015)
    assert result.z_average_nm_interval[0] < result.z_average_nm < result.z_average_nm_interval[1]


def test_each_peak_has_its_radius():
    result = sizes(noisy(correlogram([10, 150], [0.5, 0.5]), 2e-4))
    assert [peak.radius_nm for peak in result.peaks] == pytest.approx([10, 150], rel=0.05)
    assert "radius" in result.plot()[-1].get_xlabel()


def test_a_shorter_run_is_less_sure():
    signal = noisy(correlogram([50], [1.0]), 2e-4)
    short, long = (np.diff(sizes(signal, duration=d).z_average_nm_interval)[0] for d in (10, 160))
    assert short / long == pytest.approx(4, rel=0.4)


@pytest.mark.filterwarnings("ignore:.*as from dust")
@pytest.mark.parametrize("offset", [False, True])
@pytest.mark.parametrize("added", [0, 0.02, -0.005, 1, 0.03 * np.exp(-LAG / 300)])
def test_a_baseline_or_dust_does_not_move_the_size(added, offset):
    result = sizes(noisy(correlogram([16], [1.0]) + added, 5e-4), offset=offset, duration=30)
    assert (result.z_average_nm, result.radius_nm) == pytest.approx((16, 16), rel=0.03)


@pytest.mark.filterwarnings("ignore::unlaplace.UnlaplaceWarning")
@pytest.mark.parametrize(
    ("radius", "share", "code"),
    [
        (5000, 0.6, "polydisperse"),
        (1500, 0.62, "polydisperse"),
        (5000, 0.55, "dust"),
        (5000, 0.8, "dust"),
    ],
)
def test_dust_with_most_of_the_intensity_is_warned_of(radius, share, code):
    assert code in sizes(noisy(correlogram([50, radius], [1 - share, share]), 5e-4)).warning_codes


def test_a_late_window_takes_no_particles_for_the_detector():
    result = sizes(noisy(correlogram([50], [1]), 5e-4), window=(0.25, None))
    assert result.z_average_nm == pytest.approx(50, rel=0.03)


@pytest.mark.filterwarnings("ignore::unlaplace.UnlaplaceWarning")
def test_the_z_average_of_an_even_mixture_with_dust_spans_both_readings():
    low, high = sizes(noisy(correlogram([34, 3400], [1, 1]), 1e-3)).z_average_nm_interval
    assert low < 35 and high > 200

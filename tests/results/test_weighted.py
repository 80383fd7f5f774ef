from dataclasses import replace

import numpy as np
import pytest
from scipy.special import lpmv, spherical_jn, spherical_yn

from unlaplace import Optics, UnlaplaceWarning, distribution
from unlaplace._support.native import core

OPTICS = Optics(angle=90, wavelength=633, viscosity=0.89, temperature=298, refractive_index=1.33)
Q = 4 * np.pi * 1.33 / 633 * np.sin(np.pi / 4)
LAG, RADII = np.geomspace(1e-3, 1e3, 180), np.geomspace(1, 1000, 500)
TAU = 6e-27 * np.pi * 0.89 * RADII / (1.380649e-23 * 298 * Q**2)
SCATTERED = RADII**6 * (3 * spherical_jn(1, Q * RADII) / (Q * RADII)) ** 2


def peak(radius, width):
    values = np.exp(-0.5 * (np.log(RADII / radius) / width) ** 2)
    return values / values.sum()


def measured(intensity, intercept=0.8, rows=(), **options):
    exact = intercept * (np.exp(-LAG[:, None] / TAU) @ intensity / intensity.sum()) ** 2
    signal = np.random.default_rng(0).normal(exact, 1e-3, (*rows, len(LAG)))
    return distribution(LAG, signal, **{"kernel": "dls", "unit": "ms", "optics": OPTICS} | options)


@pytest.mark.parametrize(("by", "power"), [("volume", 3), ("number", 0)])
@pytest.mark.filterwarnings("ignore:.* rows have .warnings")
def test_a_log_normal_follows_hatch_and_choate(by, power):
    result = measured(peak(30, 0.2) * SCATTERED, rows=(2, 3)).weighted(by)
    truth, (low, high) = 30 * np.exp(power * 0.2**2), result.radius_nm_interval.T
    assert result.radius_nm == pytest.approx(np.full((2, 3), truth), rel=0.08)
    assert (low < truth).all() and (high > truth).all()
    assert result.amplitude.sum(axis=-1) == pytest.approx(result.total)


def test_equal_intensities_are_nearly_all_small_by_volume():
    result = measured(peak(3, 0.05) + peak(24, 0.05)).weighted("volume")
    assert result.radius_nm == pytest.approx(3, rel=0.1)
    assert "by volume" in repr(result) and "volume" in result.plot()[2].get_ylabel()
    with pytest.raises(ValueError, match="weighted by volume"):
        result.weighted("number")


def test_the_form_factor_counts():
    volume = 0.97 * peak(15, 0.05) + 0.03 * peak(110, 0.05)
    result = measured(volume / RADII**3 * SCATTERED).weighted("volume")
    assert result.peaks[-1].share == pytest.approx(0.03, rel=0.3)  # and 0.012 without it


def test_a_weighting_that_rests_on_a_faint_tail_is_said_to():
    with pytest.warns(UnlaplaceWarning, match="cannot support"):
        assert measured(peak(50, 0.6)).weighted("number").radius_nm > 5


def test_it_needs_radii_and_a_known_weighting():
    with pytest.raises(ValueError, match="needs radii"):
        measured(peak(30, 0.1), optics=None).weighted("volume")
    with pytest.raises(ValueError, match="'volume', 'number'"):
        measured(peak(30, 0.1)).weighted("mass")


def test_the_diameter_and_two_slips():
    result = measured(peak(30, 0.1))
    assert result.z_average_diameter_nm == pytest.approx(60, rel=0.02) and "diameter" in repr(
        result
    )
    with pytest.warns(UnlaplaceWarning, match="intercept is 2.4"):
        measured(peak(30, 0.1), intercept=2.4)
    with pytest.warns(UnlaplaceWarning, match="Pa s"):
        measured(peak(30, 0.1), optics=replace(OPTICS, viscosity=0.00089))


def mie(x, m, angle):
    """|S_1|^2, straight from Bessel's and Legendre's functions, with no recurrence."""
    n, cosine = np.arange(1, x + 4 * x ** (1 / 3) + 6).astype(int), np.cos(np.radians(angle))

    def riccati(bessel, z):
        return np.array([z * bessel(n, z), bessel(n, z) + z * bessel(n, z, True)])

    psi, (inner, slope) = riccati(spherical_jn, x), riccati(spherical_jn, m * x)
    xi = psi + 1j * riccati(spherical_yn, x)
    a, b = (
        (k * inner * psi[1] - slope * psi[0]) / (k * inner * xi[1] - slope * xi[0])
        for k in (m, 1 / m)
    )
    pi = -lpmv(1, n, cosine) / np.sin(np.radians(angle))
    tau = n * (n + 1) * lpmv(0, n, cosine) - cosine * pi
    return abs(np.sum((2 * n + 1) / (n * (n + 1)) * (a * pi + b * tau))) ** 2


@pytest.mark.parametrize("m", [1.59 / 1.33, 2.6 / 1.33, 0.75, (0.18 + 3.4j) / 1.33])
@pytest.mark.parametrize("angle", [13, 90, 173])
def test_mie_s_series_against_its_definition(m, angle):
    for x in (0.002, 0.3, 2, 11, 60):
        assert core.mie_form_factor(x, m, angle) * x**6 / mie(x, m, angle) == pytest.approx(1, 1e-5)


def test_mie_s_series_against_bohren_and_huffman_s_example_and_rayleigh():
    x = 2 * np.pi * 0.525 / 0.6328
    assert 4 * x**4 * core.mie_form_factor(x, 1.55, 180) == pytest.approx(2.92534, abs=1e-5)
    assert core.mie_form_factor(1e-6, 1.5, 40) == pytest.approx((1.25 / 4.25) ** 2, rel=1e-5)


def backscattered(radii, volumes, index):
    x = 2 * np.pi * 1.33 / 633 * np.array(radii)
    light = volumes / x**3 * [mie(own, index / 1.33, 173) for own in x]
    q = 4 * np.pi * 1.33 / 633 * np.sin(np.radians(173 / 2))
    tau = np.array(radii) * TAU[0] / RADII[0] * (Q / q) ** 2
    exact = 0.8 * (np.exp(-LAG[:, None] / tau) @ light / light.sum()) ** 2
    signal = np.random.default_rng(0).normal(exact, 3e-4)
    return distribution(LAG, signal, kernel="dls", unit="ms", optics=replace(OPTICS, angle=173))


@pytest.mark.filterwarnings("ignore:.*near a minimum")  # as the first two are
@pytest.mark.parametrize(
    ("radii", "volumes", "index"),
    [
        ([20, 150], [0.7, 0.3], 1.59),
        ([15, 90], [0.99, 0.01], 2.6),
        ([10, 70], [0.97, 0.03], 0.18 + 3.4j),
    ],
)
def test_with_the_particles_index_the_volumes_are_right(radii, volumes, index):
    large = backscattered(radii, volumes, index).weighted("volume", particle_index=index).peaks[-1]
    assert large.share_interval[0] < volumes[1] < large.share_interval[1]
    assert large.share == pytest.approx(volumes[1], rel=0.4)


def test_without_it_the_intensity_of_large_particles_is_warned_of():
    result = backscattered([20, 150], [0.7, 0.3], 1.59)
    with pytest.warns(UnlaplaceWarning, match="% of the intensity .* `particle_index`"):
        result.weighted("volume")
    for index in (1.33, -1.5, float("nan"), "latex", [1.5, 1.6]):
        with pytest.raises(ValueError, match="particle_index"):
            result.weighted("volume", particle_index=index)


@pytest.mark.parametrize("index", [1.45, 1.59])
def test_a_minimum_is_warned_of(index):
    with pytest.warns(UnlaplaceWarning, match="near a minimum"):
        backscattered([20, 150], [0.3, 0.7], index).weighted("volume", particle_index=index)


def test_the_command_takes_the_index(command):
    result = backscattered([20, 150], [0.7, 0.3], 1.59)
    np.savetxt("latex.csv", np.c_[LAG, result.signal], delimiter=",", header="lag (ms),g2-1")
    line = "distribution latex.csv --kernel dls --weight volume --json --angle 173 --wavelength 633"
    line += " --viscosity 0.89 --temperature 298 --refractive-index 1.33"
    assert "--particle-index" in command(*line.split()).err
    found = command(*line.split(), "--particle-index", "1.59+0.001i").json
    assert found["peaks"][-1]["share"] == pytest.approx(0.3, rel=0.4)

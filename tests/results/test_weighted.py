from dataclasses import replace

import numpy as np
import pytest
from scipy.special import spherical_jn

from unlaplace import Optics, UnlaplaceWarning, distribution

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

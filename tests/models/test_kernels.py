import numpy as np
import pytest

from signals import ECHOES, decay, noisy, peak
from unlaplace import Optics, distribution

pytestmark = [
    pytest.mark.parametrize("method", ["auto", "logtime"]),
    pytest.mark.filterwarnings("ignore:no stable beta"),
]

DELAYS = np.geomspace(1e-3, 3, 32)
LEFT = decay(peak(0.08, 0.4), DELAYS)


@pytest.mark.parametrize("factor", [2, 1.6])
def test_inversion_fits_its_factor(method, factor):
    signal = noisy(50 * (1 - factor * LEFT), 0.05)
    result = distribution(DELAYS, signal, kernel="inversion", method=method)
    assert (result.total, result.inversion_factor) == pytest.approx((50, factor), rel=0.01)
    assert result.log_mean == pytest.approx(0.08, rel=0.03)


def test_saturation(method):
    result = distribution(DELAYS, noisy(50 * (1 - LEFT), 0.05), kernel="saturation", method=method)
    assert (result.total, result.log_mean) == pytest.approx((50, 0.08), rel=0.03)


def test_diffusion_has_coefficients_for_its_axis(method):
    b = np.linspace(0, 2e9, 24)
    result = distribution(b, noisy(np.exp(-2.3e-9 * b), 1e-3), kernel="diffusion", method=method)
    assert result.log_mean == pytest.approx(2.3e-9, rel=0.03)
    assert (np.diff(result.tau) > 0).all()


@pytest.mark.parametrize("noise", [None, 1e-3])
@pytest.mark.parametrize("baseline", [0, 0.02])
def test_light_scattering_gives_the_stokes_einstein_radius(method, baseline, noise):
    q = 4 * np.pi * 1.33 * np.sin(np.pi / 4) / 633e-9
    rate = 1.380649e-23 * 298 / (6 * np.pi * 0.89e-3 * 50e-9) * q**2
    lag = np.geomspace(1e-4, 1e3, 180)
    signal = noisy(0.8 * np.exp(-2 * rate * 1e-3 * lag) + baseline, 1e-3)
    optics = Optics(
        angle=90, wavelength=633, viscosity=0.89, temperature=298, refractive_index=1.33
    )
    result = distribution(
        lag,
        signal,
        kernel="dls",
        method=method,
        optics=optics,
        unit="ms",
        offset=baseline > 0,
        noise=noise,
    )
    assert result.radius_nm == pytest.approx(50, rel=0.03)
    assert result.offset == pytest.approx(baseline, abs=1e-3)
    assert np.std(result.fit - signal) < 1.2e-3


@pytest.mark.parametrize("degrees", [0, 90, -168])
@pytest.mark.parametrize(("kernel", "signal"), [("decay", LEFT), ("inversion", 1 - 2 * LEFT)])
def test_complex_signals_are_phased(method, kernel, signal, degrees):
    turned = (noisy(signal, 1e-3) + 1j * noisy(0 * signal, 1e-3, 1)) * np.exp(
        1j * np.radians(degrees)
    )
    result = distribution(DELAYS, turned, kernel=kernel, method=method)
    assert np.abs(result.signal - signal).max() < 4e-3
    assert result.noise == pytest.approx(1e-3, rel=0.25)


@pytest.mark.parametrize(("factor", "kernel"), [(1, "saturation"), (2, "inversion")])
def test_a_rising_signal_suggests_its_kernel(method, factor, kernel):
    with pytest.raises(ValueError, match=f"rises.*'{kernel}'"):
        distribution(ECHOES, noisy(1 - factor * np.exp(-ECHOES / 0.2), 1e-2), method=method)

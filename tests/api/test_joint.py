from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import unlaplace
from unlaplace import Optics, UnlaplaceWarning, distribution, joint

TIME = np.geomspace(1, 3000, 50)
DECAY, LOG_MEAN = (1 + TIME / 300) ** -3, 300 * np.exp(np.euler_gamma - 1.5)


def noisy(values, sigma=3e-3, seed=0):
    return np.random.default_rng(seed).normal(values, sigma)


def test_repeats_have_their_own_gains_and_offsets_and_narrow_the_interval():
    gains, offsets = np.linspace(1, 3, 9), np.linspace(-0.1, 0.3, 9)
    signals = noisy(gains[:, None] * DECAY + offsets[:, None])
    result = joint([(TIME, signal) for signal in signals], offset=True)
    one, (low, high) = distribution(TIME, signals[0], offset=True), result.log_mean_interval
    assert low < LOG_MEAN < high < low + 0.7 * np.ptp(one.log_mean_interval)
    assert [part.gain for part in result.parts] == pytest.approx(gains, rel=0.01)
    assert [part.offset for part in result.parts] == pytest.approx(offsets, abs=0.005)
    assert np.std(result.signal - result.fit) == pytest.approx(3e-3, rel=0.1)
    assert len(result.plot()[0].get_legend().get_texts()) == 2 + 9  # "data", "fit", and the repeats


def test_kernels_axes_and_units_may_differ():
    recovery = noisy(5 * (1 - 1.9 * DECAY[::2]))
    pairs = [(TIME, noisy(DECAY, seed=1)), (TIME[::2] / 1e3, recovery)]
    result = joint(pairs, kernel=["decay", "inversion"], unit=["ms", "s"])
    assert (result.log_mean, result.parts[1].gain) == pytest.approx((LOG_MEAN, 5), rel=0.01)
    np.testing.assert_allclose(
        result.predict([20, 200]), (1 + np.array([20, 200]) / 300) ** -3, atol=3e-3
    )


def test_a_relaxation_and_a_sweep_cover_each_other_s_gaps():
    tau, sizes = np.array([0.003, 0.2, 30]), np.array([500, 100, 20])
    time, omega = np.geomspace(0.1, 300, 50), np.geomspace(0.3, 3e3, 40)
    modes = 1j * np.outer(omega, tau)
    sweep, relaxation = modes / (1 + modes) @ sizes, np.exp(-time[:, None] / tau) @ sizes
    sweep = noisy(sweep.real, 0.005 * sweep.real) + 1j * noisy(sweep.imag, 0.005 * sweep.imag, 1)
    result = joint(
        [(time, noisy(relaxation, 0.1)), (omega, sweep)],
        kernel=["decay", "moduli"],
        modulus=[True, False],
    )
    np.testing.assert_allclose(result.discrete(), [tau, sizes], rtol=0.03)
    assert result.zero_shear_viscosity == pytest.approx(tau @ sizes, rel=0.02)
    assert "1 / angular" in result.plot()[1].get_xlabel()


def test_angles_share_their_radii_and_one_with_dust_is_named():
    lag, angles = np.geomspace(1e-3, 3e3, 150), np.linspace(30, 150, 6)
    water = Optics(angle=90, wavelength=633, viscosity=0.89, temperature=298, refractive_index=1.33)
    q = 4 * np.pi * 1.33 / 633 * np.sin(np.radians(angles[:, None]) / 2)
    per_nm = 6e-27 * np.pi * 0.89 / (1.380649e-23 * 298 * q**2)
    field = np.exp(-lag / (27 * per_nm))
    field[1] = 0.4 * field[1] + 0.6 * np.exp(-lag / (900 * per_nm[1]))
    pairs, optics = (
        [(lag, y) for y in noisy(0.8 * field**2, 1e-3)],
        [replace(water, angle=a) for a in angles],
    )
    with pytest.warns(UnlaplaceWarning, match="^54 deg disagrees"):
        result = joint(
            pairs, kernel="dls", unit="ms", optics=optics, labels=[f"{a:g} deg" for a in angles]
        )
    assert (result.z_average_nm, result.weighted("volume").radius_nm) == pytest.approx(
        (27, 27), rel=0.03
    )
    assert [part.included for part in result.parts] == [True, False, True, True, True, True]


def test_two_that_disagree_are_both_named():
    with pytest.warns(UnlaplaceWarning, match="measurement 1 and measurement 2 disagree"):
        joint([(TIME, noisy(DECAY)), (1.5 * TIME, noisy(DECAY))])


def test_one_that_cannot_be_solved_is_left_out():
    with pytest.warns(UnlaplaceWarning, match="measurement 1 is left out: .*NaN"):
        result = joint([(TIME, np.nan * TIME), (TIME, noisy(DECAY))])
    assert result.total == pytest.approx(1, rel=0.01) and len(result.plot()) == 3


@pytest.mark.parametrize(
    ("measurements", "options", "message"),
    [
        ([], {}, "no measurements"),
        ([TIME], {}, "a pair"),
        ([(TIME, DECAY[1:])], {}, "measurement 1: lengths differ"),
        ([(TIME, DECAY)], {"method": "logtime"}, "needs the method 'auto'"),
        ([(TIME, DECAY)] * 2, {"kernel": ["decay", "diffusion"]}, "no other kernel"),
        ([(TIME, DECAY)] * 2, {"unit": ["s", "furlong"]}, "cannot be compared"),
    ],
)
def test_bad_input_is_named(measurements, options, message):
    with pytest.raises(ValueError, match=message):
        joint(measurements, **options)


def test_options_that_cannot_be_meant_are_named():
    with pytest.raises(ValueError, match="kernel has 2 entries for 3 measurements"):
        joint([(TIME, DECAY)] * 3, kernel=["decay", "decay"])
    with pytest.raises(TypeError, match=r"joint.*'pool'"):
        joint([(TIME, DECAY)] * 3, pool=True)


@pytest.mark.parametrize("count", [3, 13])  # with 13 the table is square
def test_labelled_signals_lie_as_they_do_for_distribution(count):
    time, signals = TIME[::4], noisy(np.tile(DECAY[::4], (count, 1)))
    names, sigma = [f"run {i}" for i in range(count)], np.full(signals.shape, 3e-3)
    plain = joint([(time, row) for row in signals], noise=3e-3)
    frame = pd.DataFrame(signals.T, time, names)
    array = xr.DataArray(signals.T, {"t": time, "run": names})
    for pair, noise in [((time, frame), sigma.T), ((array["t"], array), 3e-3)]:
        result = joint([pair], noise=noise)
        assert result.log_mean == pytest.approx(plain.log_mean, rel=2e-3)
        assert [part.label for part in result.parts] == names


def test_the_cement_repeats(command, data):
    found = command("distribution", data / "cement" / "*.dps", "--joint", "--json").json
    assert found["log_mean"] == pytest.approx(0.248, rel=0.03)
    assert [part["included"] for part in found["parts"]] == [True] * 13


def test_the_angles_of_repeated_runs(data):
    result = joint(map(unlaplace.read, sorted((data / "alv_repeats").iterdir())))
    assert result.z_average_nm == pytest.approx(64, abs=2) and len(result.parts) == 48

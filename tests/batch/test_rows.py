import dask.array as da
import numpy as np
import pytest

import unlaplace
from signals import SIGNALS, TIME, TIMES, S, T, error, hump_transform, noisy
from unlaplace import distribution, invert

pytestmark = pytest.mark.filterwarnings("ignore:.*rows have .warnings", "ignore:no stable beta")

METHODS = ["auto", "logtime"]


@pytest.mark.parametrize("method", METHODS)
def test_each_row_is_what_it_would_be_alone(method):
    batch = distribution(TIME, SIGNALS, method=method)
    assert batch.amplitude.shape == (2, 3, len(batch.tau))
    assert batch.peaks.shape == batch.status.shape == batch.fraction(0.1).shape == (2, 3)
    np.testing.assert_allclose(batch.log_mean, TIMES, rtol=0.03)
    alone = distribution(TIME, SIGNALS[1, 2], method=method)
    assert error(batch.amplitude[1, 2], alone.amplitude) < 1e-6


@pytest.mark.parametrize("method", [*METHODS, "harmonic"])
def test_invert_takes_a_batch_with_noise_by_row(method):
    sigma = np.array([1e-5, 1e-3])
    g = noisy(np.tile(hump_transform(S), (2, 1)), sigma[:, None])
    batch = invert(S, g, T, method=method, noise=sigma)
    assert error(batch.f[1], invert(S, g[1], T, method=method, noise=1e-3).f) < 1e-6


@pytest.mark.parametrize("method", METHODS)
def test_bad_rows_are_flagged_and_harm_no_other(method):
    good = SIGNALS[0, 0]
    rows = [0 * good, good, noisy(0 * good, 1), np.where(TIME > 1, np.nan, good), 1 - good]
    with pytest.warns(unlaplace.UnlaplaceWarning, match="4 of 5 rows"):
        batch = distribution(TIME, rows, method=method)
    assert batch.status.tolist() == ["zero", "ok", "noise", "nan", "kernel"]
    assert batch.total[0] == 0
    assert np.isnan(batch.total[3:]).all()
    assert error(batch.amplitude[1], distribution(TIME, good, method=method).amplitude) < 1e-6


def test_an_empty_batch():
    assert distribution(TIME, np.empty((0, 32))).log_mean.shape == (0,)


FRONT_DOORS = [
    *((distribution, {"method": method}) for method in METHODS),
    (distribution, {"kernel": "dls"}),
    *((invert, {"method": method}) for method in (*METHODS, "harmonic")),
    (invert, {"rule": "power"}),
]


def estimate(result):
    return result.f if hasattr(result, "f") else result.amplitude


@pytest.mark.parametrize("lazy", [False, True])
@pytest.mark.parametrize(("function", "options"), FRONT_DOORS)
def test_no_kind_of_bad_row_stops_the_others(function, options, lazy):
    good = noisy(np.exp(-S), 5e-3)
    rows, sigma = np.ma.array([good] * 8), np.full((8, len(S)), 5e-3)
    sigma[0, 3], sigma[1, 3], sigma[2, 3] = 0, -1, np.nan
    rows[3] *= 1e-200
    rows[4], rows[5, 3] = np.ma.masked, np.inf
    if lazy:
        rows, sigma = da.from_array(rows, (1, -1)), da.from_array(sigma, (1, -1))
    (batch,) = da.compute(function(S, rows, noise=sigma, **options))
    assert batch.status.tolist() == ["failed", "failed", "nan", "noise", "nan", "nan", "ok", "ok"]
    assert "zero for some samples" in batch.warnings[0][0]
    assert "must not be negative" in batch.warnings[1][0]
    assert np.isnan(estimate(batch)[[0, 1, 2, 4, 5]]).all()
    assert error(estimate(batch)[7], estimate(function(S, [good], noise=5e-3, **options))[0]) < 1e-3


@pytest.mark.parametrize("rows", [1, 2])
def test_a_rows_own_noise_is_never_blamed_on_the_batch(rows):
    batch = distribution(TIME, SIGNALS[0, :rows], noise=[np.nan, -1][:rows])
    assert batch.status.tolist() == ["nan", "failed"][:rows]


@pytest.mark.parametrize("noise", [-1, np.nan, np.arange(32)])
def test_noise_that_all_rows_share_is_refused_at_once(noise):
    with pytest.raises(ValueError, match="noise"):
        distribution(TIME, SIGNALS, noise=noise)


@pytest.mark.parametrize("method", METHODS)
def test_wild_first_samples_with_a_narrow_tau_harm_no_other_row(method):
    time = np.arange(1, 65.0)
    rows = noisy(np.exp(-np.tile(time, (2, 1)) / 1.5), 1e-3)
    rows[0, :5] += [0.3, -0.3, 0.3, -0.2, 0.2]
    batch = distribution(time, rows, np.geomspace(0.8, 2, 8), method=method)
    assert batch.warnings[0]
    assert batch.log_mean[1] == pytest.approx(1.5, rel=0.03)


@pytest.mark.parametrize(("function", "options"), FRONT_DOORS)
def test_threads_change_no_digit(function, options):
    rows = noisy(np.exp(-S / np.linspace(0.5, 1.5, 6)[:, None]), 1e-3)
    one, three = (function(S, rows, workers=workers, **options) for workers in (1, 3))
    np.testing.assert_array_equal(estimate(one), estimate(three))

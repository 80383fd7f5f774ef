import pickle

import numpy as np
import pytest

import unlaplace
from signals import S, T, error, hump_transform, noisy
from unlaplace import Plan, distribution, invert

pytestmark = pytest.mark.filterwarnings("ignore:.*rows have .warnings", "ignore:no stable beta")

METHODS = ["auto", "logtime"]
TIME = np.geomspace(1e-3, 3, 32)
TIMES = np.geomspace(0.02, 0.3, 6).reshape(2, 3)
SIGNALS = noisy(np.exp(-TIME / TIMES[..., None]), 1e-3)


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


def test_plans_and_results_survive_pickling():
    for plan, signal, name in [
        (Plan(TIME, offset=True), SIGNALS[0, 0], "amplitude"),
        (Plan.for_invert(S, T, rule="power"), noisy(hump_transform(S), 1e-4), "f"),
    ]:
        result = pickle.loads(pickle.dumps(plan.solve(signal)))
        again = pickle.loads(pickle.dumps(plan)).solve(signal)
        np.testing.assert_array_equal(getattr(again, name), getattr(result, name))


@pytest.fixture(scope="module")
def client():
    from distributed import Client

    with Client(
        host="127.0.0.1", n_workers=2, threads_per_worker=1, dashboard_address=None
    ) as client:
        yield client


@pytest.mark.parametrize("noise", [None, 1e-3, np.full(32, 1e-3), np.full((2, 3), 1e-3)])
@pytest.mark.parametrize("method", METHODS)
def test_dask_arrays_give_the_same_results_on_a_cluster(client, method, noise):
    import dask.array as da

    lazy = distribution(TIME, da.from_array(SIGNALS, (1, 2, 16)), method=method, noise=noise)
    eager = distribution(TIME, SIGNALS, method=method, noise=noise)
    assert isinstance(lazy.amplitude, da.Array)
    amplitude, status, fraction, peaks = da.compute(
        lazy.amplitude, lazy.status, lazy.fraction(0.1), lazy.peaks
    )
    assert error(amplitude, eager.amplitude) < 1e-6
    assert error(fraction, eager.fraction(0.1)) < 1e-6
    assert status.tolist() == eager.status.tolist()
    assert peaks[1, 1][0].position == pytest.approx(eager.peaks[1, 1][0].position)


def test_dask_arrays_are_not_computed_until_asked():
    import dask.array as da

    def fail(_):
        raise OSError("computed")

    lazy = invert(S, da.ones((4, 29), chunks=2).map_blocks(fail, meta=np.empty((0, 0))), T)
    assert lazy.f.shape == (4, len(T))
    with pytest.raises(OSError, match="computed"):
        lazy.f.compute(scheduler="synchronous")

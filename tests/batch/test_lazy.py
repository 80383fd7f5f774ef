import ctypes
import sys

import dask
import dask.array as da
import numpy as np
import pytest

from signals import SIGNALS, TIME, S, T, error, hump_transform, noisy
from unlaplace import Distribution, distribution, invert
from unlaplace._batch import lazy as lazy_module

pytestmark = pytest.mark.filterwarnings("ignore:.*rows have .warnings", "ignore:no stable beta")

METHODS = ["auto", "logtime"]


@pytest.fixture(scope="module")
def client():
    if sys.platform == "win32" and hasattr(ctypes.windll.ntdll, "wine_get_version"):
        pytest.skip("a cluster waits for the coarse ticks of Windows' clock, which Wine lacks")
    from distributed import Client

    with Client(
        host="127.0.0.1", n_workers=2, threads_per_worker=1, dashboard_address=None
    ) as client:
        yield client


@pytest.mark.parametrize("noise", [None, 1e-3, np.full(32, 1e-3), np.full((2, 3), 1e-3)])
@pytest.mark.parametrize("method", METHODS)
def test_dask_arrays_give_the_same_results_on_a_cluster(client, method, noise):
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
    def fail(_):
        raise OSError("computed")

    lazy = invert(S, da.ones((4, 29), chunks=2).map_blocks(fail, meta=np.empty((0, 0))), T)
    assert lazy.f.shape == (4, len(T))
    with pytest.raises(OSError, match="computed"):
        lazy.f.compute(scheduler="synchronous")


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("signal", [SIGNALS, SIGNALS[0, 0]])
def test_a_lazy_result_prints_plots_and_computes(signal, method):
    lazy, eager = (distribution(TIME, y, method=method) for y in (da.from_array(signal), signal))
    assert "not yet computed" in repr(lazy)
    (computed,) = dask.compute(lazy)
    assert isinstance(computed, Distribution)
    np.testing.assert_array_equal(computed.amplitude, eager.amplitude)
    assert np.array_equal(computed.peaks, eager.peaks)
    drawn, expected = (result.plot()[2].lines[0].get_ydata() for result in (lazy, eager))
    np.testing.assert_array_equal(drawn, expected)


def test_plotting_solves_each_chunk_once(monkeypatch):
    calls, solve = [], lazy_module.solve_rows
    monkeypatch.setattr(lazy_module, "solve_rows", lambda *a: calls.append(1) or solve(*a))
    with dask.config.set(scheduler="synchronous"):
        invert(
            S, da.from_array(noisy(np.tile(hump_transform(S), (6, 1)), 1e-4), (3, -1)), beta=0.01
        ).plot()
    assert len(calls) == 2

import pickle

import dask
import dask.array as da
import numpy as np
import pytest
from scipy import special

import echoes
from unlaplace import Plan, distribution

pytestmark = pytest.mark.filterwarnings("ignore:.* rows have .warnings")
TAU, X = np.geomspace(0.01, 30, 150), np.geomspace(0.02, 60, 40)
RNG = np.random.default_rng(0)


def pool(centre):
    values = np.exp(-0.5 * (np.log(TAU / centre) / 0.2) ** 2)
    return values / values.sum(axis=-1, keepdims=True)


SHARE = RNG.uniform(0.2, 0.5, (300, 1))
TRUTH = SHARE * pool(0.3) + (1 - SHARE) * pool(RNG.uniform(2.3, 2.8, (300, 1)))
DECAYS, MODES = TRUTH @ np.exp(-X / TAU[:, None]), 1j * np.outer(TAU, 1 / X)


def noisy(values, sigma=3e-3):
    return np.random.default_rng(1).normal(values, sigma)


def relative(values):
    parts = np.stack([values.real, values.imag], -1)
    return noisy(parts, 0.01 * parts) @ ([1, 1j] if np.iscomplexobj(values) else [1, 0])


def holds(result, below, truth):
    """How often, once it is seen that the intervals are no wider than the errors call for."""
    low, high = result.fraction_interval(below).T
    assert np.median(high - low) / 2 < 5 * np.sqrt(np.mean((result.fraction(below) - truth) ** 2))
    return np.mean((low <= truth) & (truth <= high))


@pytest.mark.parametrize(
    ("x", "signal", "options"),
    [
        (X, noisy(DECAYS), {"noise": 3e-3}),
        (X, noisy(DECAYS + SHARE), {"offset": True}),
        (X, noisy(1 - 1.9 * DECAYS), {"kernel": "inversion"}),
        (X, noisy(0.8 * DECAYS**2, 1e-3), {"kernel": "dls"}),
        (X, relative(1.3 - DECAYS + X / 50), {"kernel": "creep"}),
        (1 / X, relative(TRUTH @ (MODES / (1 + MODES))), {"kernel": "moduli"}),
        (X, RNG.poisson(2e4 * DECAYS), {}),
        (X, noisy(DECAYS), {"kernel": lambda x, tau: np.exp(-x / tau), "tau": TAU[::2]}),
    ],
)
def test_every_kernel_pools(x, signal, options):
    result = distribution(x, signal, pool=True, **options)
    assert result.pooled.mean() > 0.97 and holds(result, 0.9, SHARE[:, 0]) > 0.9
    assert np.abs(result.fraction(0.9) - SHARE[:, 0]).mean() < 0.01
    assert np.mean(np.abs((result.signal - result.fit) / result.sigma) ** 2) < 1.2
    fast, slow = result[5].peaks
    assert fast.position_interval[0] < 0.3 < fast.position_interval[1] and slow.probability > 0.9


def test_pixels_with_few_photons_borrow_their_lifetimes():
    time = 12.5 / 128 * np.arange(128)
    z, ratio = (time - 1.5) / 0.15, 0.15 / np.array([[0.4], [2.5]])
    light = np.exp(ratio * (ratio / 2 - z) + special.log_ndtr(z - ratio))
    share = np.where(np.arange(600) % 2, 0.85, 0.5)
    counts = RNG.poisson(40 * np.c_[share, 1 - share] @ light + 0.02)
    result = distribution(time, counts, response=np.exp(-z * z / 2), pool=True)
    found = [np.median(result.amplitude_mean[first::2]) for first in (0, 1)]
    assert found == pytest.approx([1.45, 0.715], rel=0.15) and result.pooled.mean() > 0.97


def test_it_beats_the_published_methods_and_a_rare_row_keeps_its_own_answer():
    voxels = echoes.published(2000, (150, 300), seed=2)
    voxels.signal[::500] += 0.25 * echoes.bloch(32, 10, 500, voxels.angle[::500])
    plan = Plan(voxels.time, echoes.BINS, kernel="cpmg", unit="ms")
    result, alone = plan.solve(voxels.signal, pool=True), plan.solve(voxels.signal[::500])
    assert np.abs(result.fraction(40) - voxels.share).mean() < 0.7 * 0.0433
    assert holds(result, 40, voxels.share) > 0.88
    assert not result.pooled[::500].any() and result.pooled.mean() > 0.99
    for cut in 40, 200:
        low, high = alone.fraction_interval(cut).T
        assert np.all((low < result.fraction(cut)[::500]) & (result.fraction(cut)[::500] < high))


def test_threads_and_chunks_change_no_digit():
    voxels = echoes.published(360, (100, 200))
    image, plan = voxels.signal.reshape(12, 30, 32), Plan(voxels.time, kernel="cpmg", unit="ms")
    eager = plan.solve(image, pool=True, workers=1)
    np.testing.assert_array_equal(plan.solve(image, pool=True, workers=3).upper, eager.upper)
    lazy = plan.solve(da.from_array(image, chunks=(5, 13, 16)), pool=True)
    upper, peaks = dask.compute(pickle.loads(pickle.dumps(lazy.upper)), lazy.peaks)
    np.testing.assert_array_equal(upper, eager.upper)
    assert peaks[3, 4] == eager.peaks[3, 4] == eager[3, 4].peaks


def test_bad_rows_keep_their_statuses():
    rows = np.ma.array(noisy(DECAYS[:60]))
    rows[0], rows[1, 3], rows[2], rows[3, 5] = 0, np.nan, noisy(0 * X), np.ma.masked
    result = distribution(X, rows, pool=True)
    assert result.status[:5].tolist() == ["zero", "nan", "noise", "ok", "ok"]
    assert result.pooled[3:5].tolist() == [False, True]


@pytest.mark.parametrize("rows", [0, slice(0), slice(3)])
def test_too_few_rows_are_solved_alone(rows):
    result, alone = (distribution(X, noisy(DECAYS)[rows], pool=flag) for flag in (True, False))
    np.testing.assert_array_equal(result.amplitude, alone.amplitude)


def test_only_auto_has_a_prior_to_pool():
    with pytest.raises(ValueError, match="needs the method 'auto'"):
        distribution(X, DECAYS, pool=True, method="logtime")

import numpy as np
import pytest

from echoes import BINS, bloch, published
from unlaplace import distribution

TIME = 10.0 * np.arange(1, 49)


def two_pools(angle, t1=1000):
    return np.array([0.2, 0.8]) @ bloch(48, 10, [20, 85], np.array(angle), t1)


@pytest.mark.parametrize("angle", [75, 120, 163, 180])
@pytest.mark.parametrize("t1", [300, 1e9])
def test_the_kernel_is_that_of_a_bloch_simulation(angle, t1):
    signal = np.random.default_rng(0).normal(two_pools(angle, t1), 1e-5)
    result = distribution(TIME, signal, kernel="cpmg", t1=t1)
    assert result.refocusing_angle == pytest.approx(angle, abs=0.05 if angle < 180 else 1)
    assert (result.total, result.fraction(40)) == pytest.approx((1, 0.2), abs=3e-3)
    assert result.discrete()[0] == pytest.approx([20, 85], rel=0.02)


def test_a_long_train_with_gaps_in_any_order():
    rng = np.random.default_rng(0)
    some = rng.permutation(600)[:400]
    signal = rng.normal(bloch(600, 5e-4, 0.04, np.array(130), 1), 1e-3)
    result = distribution(5e-4 * (some + 1), signal[some], kernel="cpmg", unit="s")
    assert (result.log_mean, result.refocusing_angle) == pytest.approx((0.04, 130), rel=0.02)


@pytest.mark.parametrize("noise", [None, 0.02])
@pytest.mark.filterwarnings("ignore:.* rows have .warnings")
def test_the_floor_of_magnitudes_is_no_slow_pool(noise):
    errors = np.random.default_rng(0).normal(0, 0.02, (20, 48, 2)) @ [1, 1j]
    signal = np.abs(bloch(48, 10, 50, np.array(150)) + errors)
    result = distribution(TIME, signal, kernel="cpmg", unit="ms", noise=noise)
    assert np.mean(1 - result.fraction(200)) < 0.008  # where the floor is 0.025
    assert np.mean((signal - result.fit)[:, -15:]) == pytest.approx(0, abs=0.003)


@pytest.mark.filterwarnings("ignore:.* rows have .warnings")
def test_each_row_has_its_own_angle_and_the_share_is_held():
    voxels = published(100, (150, 300), seed=3)
    result = distribution(voxels.time, voxels.signal, BINS, kernel="cpmg", unit="ms")
    low, high = result.fraction_interval(40).T
    assert np.median(np.abs(result.refocusing_angle - voxels.angle)) < 1
    assert np.mean((low <= voxels.share) & (voxels.share <= high)) >= 0.85
    assert np.median(high - low) / 2 < 3 * np.std(result.fraction(40) - voxels.share)


@pytest.mark.parametrize(
    ("time", "options", "message"),
    [
        (TIME, {}, "needs t1, or the unit"),
        (TIME, {"t1": -1}, "t1 must be positive"),
        (TIME + 4, {"t1": 1000}, "whole multiples"),
        (TIME - 10, {"t1": 1000}, "starts at 0"),
        (TIME, {"t1": 1000, "kernel": "decay"}, "belongs to the kernel 'cpmg'"),
    ],
)
def test_bad_options_are_named(time, options, message):
    with pytest.raises(ValueError, match=message):
        distribution(time, two_pools(150), **{"kernel": "cpmg"} | options)

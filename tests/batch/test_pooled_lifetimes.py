"""Pooled lifetimes: each pixel's own numbers, and what all of them have in common."""

import functools
import pickle

import dask.array as da
import numpy as np
import pytest

import unlaplace
from routes.kinds import CHANNELS, PULSE, photons

pytestmark = pytest.mark.filterwarnings("ignore:.* rows have .warnings")
PLAN = unlaplace.Plan(CHANNELS, response=PULSE, period=12.5, unit="ns")


def lifetime(tau):
    """By intensity."""
    return np.dot([0.35, 0.65], np.square(tau)) / np.dot([0.35, 0.65], tau)


def pixels(tau, count, light, rng):
    shape = photons(tau, 12.5, background=0)
    return rng.poisson(light * (shape / shape.sum() + 0.1 / len(shape)), (count, len(shape)))


@functools.cache
def two_kinds():
    rng = np.random.default_rng(0)
    counts = np.r_[pixels((0.4, 1.6), 300, 2000, rng), pixels((0.4, 2.3), 300, 2000, rng)]
    return counts, PLAN.solve(counts, pool=True)


def test_a_pixel_s_interval_tells_it_from_its_neighbour_s():
    _, result = two_kinds()
    low, high = result.intensity_mean_interval.T
    truth = np.repeat([lifetime((0.4, 1.6)), lifetime((0.4, 2.3))], 300)
    assert np.mean(high[:300] < low[300:]) > 0.9
    assert np.mean((low < truth) & (truth < high)) > 0.9


def test_what_is_common_is_the_result_of_the_sum():
    counts, result = two_kinds()
    whole = PLAN.solve(counts.sum(axis=0))
    assert result.common.shift == whole.shift and abs(whole.shift) < 0.01
    np.testing.assert_array_equal(
        result.common.intensity_mean_interval, whole.intensity_mean_interval
    )
    assert "the sum of all" in repr(result) and "the sum of all" in repr(result[3])
    assert PLAN.solve(counts[:2]).common is None


def test_it_is_stored_and_does_not_depend_on_chunks(tmp_path):
    counts, result = two_kinds()
    result[:4].save(tmp_path / "cells.npz")
    lazy = PLAN.solve(da.from_array(counts.reshape(20, 30, -1), chunks=(7, 11, 50)), pool=True)
    for other in unlaplace.load(tmp_path / "cells.npz"), pickle.loads(pickle.dumps(result)), lazy:
        assert repr(other.common) == repr(result.common)
    np.testing.assert_array_equal(lazy.intensity_mean.compute().ravel(), result.intensity_mean)


def test_a_channel_that_bright_rows_lack_is_left_out_of_the_sum():
    counts = np.ma.array(two_kinds()[0][:40])
    counts[:10, 30] = np.ma.masked
    assert not PLAN.solve(counts, pool=True).common.warnings


def test_the_few_bright_pixels_of_a_dark_image_are_learnt_from():
    rng = np.random.default_rng(1)
    counts = np.zeros((60_000, len(CHANNELS)), np.uint8)
    counts[::1000] = pixels((0.4, 2.0), 60, 1000, rng)
    result = PLAN.solve(counts, pool=True)[::1000]
    assert result.pooled.mean() > 0.9
    assert result.intensity_mean.mean() == pytest.approx(lifetime((0.4, 2.0)), rel=0.05)


def test_dim_pixels_are_neither_rare_nor_clipped():
    result = PLAN.solve(pixels((0.4, 2.0), 3000, 6, np.random.default_rng(2)), pool=True)
    lit = result.status != "zero"
    assert result.pooled[lit].mean() > 0.98
    assert not any("clipped" in codes or "failed" in codes for codes in result.warning_codes)


@pytest.mark.parametrize("size", [4, 32, 64, 128])
def test_real_cells_have_one_lifetime_at_any_binning(size, command, data):
    folder = data / "flim"
    flags = "--response", folder / "response.sdt", "--bin", size, "--pool", "--json", "-o", "maps"
    outcome = command("distribution", folder / "cells.sdt", *flags)
    mean, counts = np.load("maps/intensity_mean.npy"), np.load("maps/counts.npy")
    lit = np.isfinite(mean)
    assert np.average(mean[lit], weights=counts[lit]) == pytest.approx(1.65, rel=0.08)
    assert outcome.json["common"]["intensity_mean_interval"][1] > 3
    assert "the sum of all: misfit" in outcome.err


@pytest.mark.parametrize(("tau", "light"), [((2.5, 2.5), 300), ((3, 4), 2000), ((5, 6), 10_000)])
def test_rare_slow_pixels_keep_their_lifetimes_and_get_no_fast_peak(tau, light):
    rng = np.random.default_rng(3)
    counts = np.r_[pixels(tau, 10, light, rng), pixels((0.3, 0.8), 2500, light, rng)]
    result = PLAN.solve(counts, pool=True)[:10]
    low, high = result.intensity_mean_interval.T
    assert not result.pooled.any() and np.mean((low < lifetime(tau)) & (lifetime(tau) < high)) > 0.8
    assert np.median(result.log_mean) == pytest.approx(tau[0] ** 0.35 * tau[1] ** 0.65, rel=0.3)
    assert not any(p.position < 0.5 and p.probability > 0.9 for own in result.peaks for p in own)

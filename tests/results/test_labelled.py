import datetime

import dask
import dask.array as da
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import unlaplace
from routes.kinds import CHANNELS, PULSE, photons
from unlaplace import distribution

TIME, TAU = 10.0 * np.arange(1, 41), np.array([30, 60, 90])
ROWS = np.random.default_rng(0).normal(np.exp(-TIME / TAU[:, None]), 1e-3)
FRAME = pd.DataFrame(ROWS.T, TIME, ["dry", "damp", "wet"])
BINS = np.geomspace(10, 1000, 60)


def test_a_frame_has_a_signal_in_each_column_and_keeps_its_labels(tmp_path):
    distribution(FRAME.index, FRAME, noise=1e-3 + 0 * FRAME).save(tmp_path / "a")
    result = unlaplace.load(tmp_path / "a")
    table = result.to_frame()
    assert table.loc["wet", "log_mean"] == result["wet"].log_mean == pytest.approx(90, rel=0.01)
    assert (table.log_mean_lower < table.log_mean_upper).all() and "damp" in repr(result)
    assert result[1:].to_frame().index.tolist() == ["damp", "wet"]
    assert list(result[-1].to_frame()) == ["tau", "amplitude", "lower", "upper"]


def test_a_frame_whose_rows_are_signals_keeps_that_meaning():
    assert distribution(TIME, FRAME.T).to_frame().log_mean.tolist() == pytest.approx(TAU, rel=0.01)


def test_a_batch_is_a_sequence_and_one_result_is_not():
    batch = distribution(TIME, ROWS)
    assert [one.log_mean for one in batch] == batch.log_mean.tolist() and len(batch) == 3
    assert batch[0] and batch[:0]
    with pytest.raises(TypeError, match="one signal"):
        batch[0][0]


@pytest.mark.parametrize("by_name", [True, False])
def test_a_data_array_has_its_samples_anywhere_and_gets_its_coordinates_back(by_name):
    image = xr.DataArray(
        np.stack([ROWS.T] * 2), {"y": [5, 7], "echo": TIME, "x": list("abc")}, ("y", "echo", "x")
    )
    result = distribution(image.echo if by_name else TIME, image)
    found = result.to_xarray()
    assert (found.amplitude.dims, found.fit.dims) == (("y", "x", "tau"), ("y", "x", "echo"))
    assert (
        found.log_mean.sel(y=7, x="b")
        == result.to_frame().log_mean[7, "b"]
        == pytest.approx(60, rel=0.01)
    )
    assert result[1].to_xarray().log_mean_interval.dims == ("x", "end")


@pytest.mark.parametrize(
    "axis",
    [
        TIME.astype("m8[ms]"),
        pd.to_timedelta(TIME, "ms"),
        [datetime.timedelta(milliseconds=t) for t in TIME],
        pd.Timestamp("2024-03-01", tz="UTC") + pd.to_timedelta(TIME, "ms"),
        np.datetime64("2024-03-01") + TIME.astype("m8[ms]"),
    ],
)
def test_durations_and_dates_are_converted(axis):
    result = distribution(axis, ROWS[1])
    assert (result.unit, result.log_mean) == ("s", pytest.approx(0.06, rel=0.01))
    assert distribution(axis, ROWS[1], unit="ms").log_mean == pytest.approx(60, rel=0.01)


def test_datasets_of_an_open_file(tmp_path):
    h5py = pytest.importorskip("h5py", reason="it has no wheel for Python 3.15")
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["time"], file["rows"] = TIME, ROWS
        result = distribution(file["time"], file["rows"])
    assert result.log_mean == pytest.approx(TAU, rel=0.01)


@pytest.mark.parametrize("dtype", [float, "Float64", object])
def test_a_missing_value_is_a_missing_sample(dtype):
    frame, kept = FRAME.astype(dtype), np.delete(np.arange(40), [3, 17])
    frame.iloc[[3, 17], 1] = pd.NA if dtype is object else None
    shorter = distribution(TIME[kept], ROWS[1, kept], BINS, noise=1e-3)
    noise = 1e-3 + 0 * frame  # which lacks the same values
    batch = distribution(TIME, frame, BINS, noise=noise)
    assert batch.status.tolist() == ["ok"] * 3
    for result in (
        batch["damp"],
        distribution(TIME, frame["damp"], BINS, noise=noise["damp"]),
        unlaplace.joint([(TIME, frame[["damp"]])], BINS, noise=noise),
    ):
        assert result.log_mean == pytest.approx(shorter.log_mean, rel=2e-3)
        assert np.isnan(result.signal).nonzero()[0].tolist() == [3, 17]
    fit = unlaplace.invert(TIME, frame["damp"]).fit
    assert fit[17] == pytest.approx(np.exp(-TIME[17] / 60), abs=2e-3)


def test_a_column_that_is_empty_or_infinite_still_fails():
    frame = FRAME.assign(dry=np.nan, damp=np.inf)
    with pytest.warns(UserWarning, match="2 with status 'nan'"):
        assert distribution(TIME, frame).status.tolist() == ["nan", "nan", "ok"]


def test_a_map_is_turned_by_its_labels_and_needs_every_sample():
    x1, x2 = TIME[:12], TIME[::3][:12]
    rng = np.random.default_rng(0)
    values = rng.normal(np.outer(np.exp(-x1 / 40), np.exp(-x2 / 120)), 1e-3)
    frame, bins = pd.DataFrame(values, x1, x2), [np.geomspace(10, 500, 12)] * 2
    for signal in (frame.T, xr.DataArray(frame).T):
        result = unlaplace.distribution2d(x1, x2, signal, *bins, kernels=("decay", "decay"))
        np.testing.assert_array_equal(result.signal, values)
    with pytest.raises(ValueError, match="a map needs every sample"):
        unlaplace.distribution2d(x1, x2, frame.where(frame < 0.6))


def refuse_to_compute(*_, **__):
    raise AssertionError("something was computed")


def image_on_dask():
    coords = {"y": [5, 7], "echo": TIME, "x": list("abc"), "depth": ("y", da.arange(2, chunks=1))}
    image = xr.DataArray(np.stack([ROWS.T] * 2), coords, ("y", "echo", "x"))
    return image.assign_coords(slice=((), da.ones(()))).chunk(y=1, echo=16)


@pytest.mark.parametrize("noise", [None, "scalar", "by voxel"])
def test_a_data_array_on_dask_stays_lazy(noise, tmp_path):
    image = image_on_dask()
    sigma = xr.DataArray([9, 1.2e-3, 1.1e-3, 1e-3], {"x": list("dcba")}).chunk(2)
    noise = {None: None, "scalar": sigma.min(), "by voxel": sigma}[noise]
    with dask.config.set(scheduler=refuse_to_compute):
        result = distribution(image.echo, image, noise=noise)
        found, part = result.to_xarray(), result[1:].to_xarray()
        assert "not yet computed" in repr(result)
    for dataset in (found, part):
        assert all(isinstance(own.data, da.Array) for own in (*dataset.values(), dataset.depth))
    eager = distribution(TIME, image.compute(), noise=None if noise is None else noise.compute())
    xr.testing.assert_identical(found.compute(), eager.to_xarray())
    pd.testing.assert_frame_equal(result.to_frame(), eager.to_frame())
    assert found.log_mean.sel(y=7).to_numpy() == pytest.approx(TAU, rel=0.01)
    for own, depth in [(result, [0, 1]), (result[1, 2], 1)]:
        own.save(tmp_path / "a")
        assert unlaplace.load(tmp_path / "a").to_xarray().depth.to_numpy().tolist() == depth


def test_a_pooled_data_array_on_dask_stays_lazy():
    rows = np.random.default_rng(1).normal(np.exp(-TIME / 60), 1e-3, (60, 40))
    image = xr.DataArray(rows, {"voxel": range(60), "echo": TIME}).chunk(voxel=25)
    noise = xr.full_like(image.isel(echo=0), 1e-3)[::-1]
    result = distribution(TIME, image, noise=noise, pool=True)
    with dask.config.set(scheduler=refuse_to_compute):
        found = result.to_xarray()
    assert found.log_mean.chunks == ((25, 25, 10),) and found.pooled.mean() > 0.5
    assert found.log_mean.to_numpy() == pytest.approx(60, rel=0.02)


@pytest.mark.filterwarnings("ignore::unlaplace.UnlaplaceWarning")
@pytest.mark.parametrize("array", [np.asarray, da.from_array])
def test_the_sum_of_pooled_rows_has_their_kind_of_noise_and_one_row_has_no_sum(array):
    plan = unlaplace.Plan(CHANNELS, response=PULSE, period=12.5)
    shape = photons((0.4, 2.0), 12.5, background=0)
    counts = np.random.default_rng(0).poisson(5000 * shape / shape.sum(), (3, len(shape)))
    common = plan.solve(array(counts), noise="white", pool=True).common
    whole = plan.solve(counts.sum(axis=0), noise="white")
    assert (common.noise_model, common.intensity_mean) == (whole.noise_model, whole.intensity_mean)
    assert "Poisson" in plan.solve(array(counts), noise=5, pool=True).common.noise_model
    assert plan.solve(array(counts[:1]), pool=True).common is None

import datetime

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import unlaplace
from unlaplace import distribution

TIME, TAU = 10.0 * np.arange(1, 41), np.array([30, 60, 90])
ROWS = np.random.default_rng(0).normal(np.exp(-TIME / TAU[:, None]), 1e-3)
FRAME = pd.DataFrame(ROWS.T, TIME, ["dry", "damp", "wet"])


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

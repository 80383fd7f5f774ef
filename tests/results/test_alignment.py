"""A labelled noise goes by its labels. Each result's `sigma` shows where every value went."""

import pickle

import dask
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import unlaplace

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

TIME, NAMES = 10.0 * np.arange(1, 21), ["dry", "damp", "wet"]
BY_SAMPLE, BY_SIGNAL = np.linspace(1e-3, 2e-3, 20), np.array([1e-3, 2e-3, 4e-3])
SIGMA = 1e3 * np.outer(BY_SIGNAL, BY_SAMPLE)
ROWS = np.random.default_rng(0).normal(np.exp(-TIME / np.array([[30], [50], [70]])), SIGMA)
FRAME, NOISE = (pd.DataFrame(values.T, TIME, NAMES) for values in (ROWS, SIGMA))
WIDER = NOISE.reindex(index=[5.0, *TIME[::-1]], columns=["wet", "oil", "dry", "damp"], fill_value=9)
IMAGE, IMAGE_NOISE, WIDER_IMAGE = (
    xr.DataArray(f, dims=("echo", "x")) for f in (FRAME, NOISE, WIDER)
)


def assert_sigma(signal, noise, expected, axis=TIME):
    result = unlaplace.distribution(axis, signal, noise=noise, method="logtime")
    np.testing.assert_allclose(result.sigma, np.broadcast_to(expected, result.fit.shape), 1e-3)


@pytest.mark.parametrize("signal", [FRAME, FRAME.T, IMAGE, IMAGE.T], ids=range(4))
@pytest.mark.parametrize(
    ("noise", "expected"),
    [
        (NOISE.iloc[::-1, ::-1], SIGMA),
        (WIDER, SIGMA),
        (WIDER.T, SIGMA),
        (WIDER_IMAGE, SIGMA),
        (WIDER_IMAGE.T.rename(echo="time"), SIGMA),
        (WIDER["dry"], BY_SAMPLE),
        (WIDER_IMAGE.sel(x="dry"), BY_SAMPLE),
        (WIDER.loc[10], BY_SIGNAL[:, None]),
        (WIDER_IMAGE.sel(echo=10), BY_SIGNAL[:, None]),
        (WIDER["dry"].set_axis(WIDER.index * (1 + 1e-8)), BY_SAMPLE),
        # With nothing to say against their positions:
        (pd.Series(BY_SAMPLE), BY_SAMPLE),
        (pd.Series(BY_SIGNAL), BY_SIGNAL[:, None]),
        (pd.DataFrame(SIGMA.T), SIGMA),
        (NOISE.add_suffix("_error"), SIGMA),
        (NOISE.set_axis(["e1", "e2", "e3"], axis=1), SIGMA),
        (pd.Series(BY_SIGNAL, list("abc")), BY_SIGNAL[:, None]),
        (pd.Series(BY_SAMPLE, TIME / 1e3), BY_SAMPLE),
        (IMAGE_NOISE.assign_coords(x=[0, 1, 2]), SIGMA),
        (xr.DataArray(SIGMA), SIGMA),
        (xr.DataArray(SIGMA.T, dims=("echo", "x")), SIGMA),
        (xr.DataArray(1e-3), 1e-3),
    ],
)
def test_noise_goes_to_its_own_signal_and_sample(signal, noise, expected):
    assert_sigma(signal, noise, expected)


@pytest.mark.parametrize(
    "noise",
    [WIDER["wet"], WIDER, NOISE[["wet"]].set_axis(["sd"], axis=1), pd.Series(SIGMA[2])],
    ids=range(4),
)
def test_noise_of_a_series(noise):
    assert_sigma(FRAME["wet"], noise, SIGMA[2])


def test_a_signal_with_no_labels_takes_noise_by_its_times_or_else_by_position():
    assert_sigma(pd.Series(ROWS[0]), WIDER["dry"], BY_SAMPLE)
    assert_sigma(pd.Series(ROWS[0]), pd.Series(BY_SAMPLE, TIME / 1e3), BY_SAMPLE)
    assert_sigma(pd.DataFrame(ROWS.T), NOISE, SIGMA)
    assert_sigma(ROWS, NOISE.T, SIGMA)


def test_rows_that_were_sorted_or_dropped_keep_their_noise():
    table = pd.DataFrame({"time": TIME, "y": ROWS[0], "sd": BY_SAMPLE})
    for some in (table[::-1], table[2:], table[:-2]):
        assert_sigma(some.y, table.sd, some.sd, some.time)


def test_in_a_square_frame_the_labels_say_which_way_noise_runs():
    square = pd.DataFrame(np.tile(ROWS[0], (20, 1)).T, TIME, [f"s{i}" for i in range(20)])
    assert_sigma(square, pd.Series(BY_SAMPLE, square.columns)[::-1], BY_SAMPLE[:, None])
    assert_sigma(square, pd.Series(BY_SAMPLE), BY_SAMPLE)
    assert_sigma(square, pd.DataFrame(np.tile(BY_SAMPLE, (20, 1)).T), BY_SAMPLE)


def test_repeated_times_and_several_levels_of_labels():
    twice = pd.concat([FRAME["dry"], FRAME["dry"]])
    both = np.r_[BY_SAMPLE, 2 * BY_SAMPLE]
    assert_sigma(twice, pd.Series(both, twice.index), both, twice.index)
    assert_sigma(twice, WIDER["dry"], np.tile(BY_SAMPLE, 2), twice.index)
    levels = pd.MultiIndex.from_tuples([("a", 1), ("a", 2), ("b", 1)])
    assert_sigma(
        FRAME.set_axis(levels, axis=1), NOISE.set_axis(levels, axis=1).iloc[:, ::-1], SIGMA
    )


@pytest.mark.parametrize("signal", [FRAME, IMAGE], ids=range(2))
@pytest.mark.parametrize(
    ("noise", "words"),
    [
        (NOISE.rename(columns={"wet": "oil"}), "without 'wet'"),
        (NOISE.loc[10, ["dry"]], "without 'damp'"),
        (pd.Series(BY_SIGNAL, ["a", "b", "dry"]), "'a', 'b', 'dry'"),
        (NOISE["dry"].set_axis(TIME + 10), "without 10.0"),
        (NOISE["dry"].set_axis((TIME + 10) * (1 + 1e-8)), "20 labels"),
        (pd.concat([NOISE, NOISE]), "with repeats"),
        (IMAGE_NOISE.assign_coords(x=["wet", "b", "c"]), "along 'x'"),
        (IMAGE_NOISE[1:], "without 10.0"),
        (pd.Series(np.ones(7)), "7 labels"),
    ],
)
def test_labels_that_do_not_match_are_refused(signal, noise, words):
    with pytest.raises(ValueError, match=f"labels of noise do not match.*{words}"):
        unlaplace.distribution(TIME, signal, noise=noise)


def test_noise_that_could_lie_either_way_is_refused():
    image = xr.DataArray(np.stack([ROWS] * 3), {"y": NAMES, "x": NAMES}, ("y", "x", "echo"))
    with pytest.raises(ValueError, match="several of the signal's dimensions"):
        unlaplace.distribution(TIME, image, noise=NOISE.loc[10])
    assert_sigma(image, WIDER.loc[10].rename_axis("y"), BY_SIGNAL[:, None, None])


def test_noise_that_lacks_a_sample_is_not_taken_for_that_of_numbered_columns():
    with pytest.raises(ValueError, match="without 200"):
        unlaplace.distribution(
            TIME, FRAME.set_axis([10, 20, 30], axis=1), noise=NOISE["dry"].iloc[:-1]
        )


def test_a_covariance_is_aligned_too():
    covariance = pd.DataFrame(np.diag(BY_SAMPLE**2), TIME, TIME)
    result = unlaplace.distribution(TIME, FRAME["dry"], covariance=covariance.iloc[::-1, ::-1])
    np.testing.assert_allclose(result.sigma, BY_SAMPLE, 1e-3)
    with pytest.raises(ValueError, match="labels of covariance"):
        unlaplace.distribution(TIME, FRAME["dry"], covariance=covariance.set_axis(TIME + 10))


@pytest.mark.parametrize("signal", [FRAME, IMAGE], ids=range(2))
def test_invert_and_joint_align_noise(signal):
    found = unlaplace.invert(TIME, signal, noise=WIDER, method="logtime")
    np.testing.assert_allclose(found.sigma, SIGMA, 1e-3)
    for noise, expected in [(WIDER_IMAGE, SIGMA), (WIDER.loc[10], BY_SIGNAL[:, None] + 0 * SIGMA)]:
        parts = unlaplace.joint([(TIME, signal)], noise=noise).parts
        assert [part.label for part in parts] == NAMES
        np.testing.assert_allclose([part.sigma for part in parts], expected, 1e-3)


def test_columns_of_one_table_take_their_errors_by_position():
    table = pd.DataFrame(np.r_[ROWS[:2], SIGMA[:2]].T, columns=["y1", "y2", "e1", "e2"])
    assert_sigma(table[["y1", "y2"]], table[["e1", "e2"]], SIGMA[:2])


MIXED = np.random.default_rng(1).permutation(20)


def signal_of(axis, signal):
    return unlaplace.distribution(axis, signal, method="logtime").signal


@pytest.mark.parametrize("axis", [TIME, FRAME.index, pd.Series(TIME), IMAGE.echo], ids=range(4))
@pytest.mark.parametrize(
    "signal",
    [
        FRAME.iloc[MIXED],
        FRAME.iloc[MIXED].T,
        FRAME.set_axis(TIME.astype(int)).iloc[MIXED],
        FRAME.set_axis(TIME * (1 + 1e-8)).iloc[MIXED],
        IMAGE[MIXED],
    ],
    ids=range(5),
)
def test_samples_in_another_order_are_put_in_that_of_the_axis(axis, signal):
    np.testing.assert_array_equal(signal_of(axis, signal), ROWS)


@pytest.mark.parametrize(
    ("noise", "expected"),
    [
        (WIDER, SIGMA),
        (WIDER["dry"], BY_SAMPLE),
        (WIDER.loc[10], BY_SIGNAL[:, None]),
        (BY_SIGNAL, BY_SIGNAL[:, None]),
        (BY_SAMPLE[MIXED].tolist(), BY_SAMPLE),
        (SIGMA.T[MIXED], SIGMA),
        (1e-3, 1e-3),
    ],
)
def test_noise_moves_with_its_samples(noise, expected):
    assert_sigma(FRAME.iloc[MIXED], noise, expected)


def test_a_series_is_put_in_order_with_its_covariance():
    series, matrix = FRAME["dry"].iloc[MIXED], pd.DataFrame(np.diag(BY_SAMPLE**2), TIME, TIME)
    for covariance in matrix, np.diag(BY_SAMPLE[MIXED] ** 2):
        result = unlaplace.distribution(TIME, series, covariance=covariance)
        np.testing.assert_allclose(result.sigma, BY_SAMPLE, 1e-3)
        assert result.log_mean == pytest.approx(30, rel=0.03)
    np.testing.assert_array_equal(unlaplace.joint([(TIME, series)]).parts[0].signal, ROWS[0])


def test_repeats_durations_and_square_frames_are_put_in_order():
    twice = pd.concat([FRAME["dry"], FRAME["dry"]])
    np.testing.assert_array_equal(signal_of(np.repeat(TIME, 2), twice), np.repeat(ROWS[0], 2))
    spans = pd.to_timedelta(TIME, "ms")
    np.testing.assert_array_equal(signal_of(spans, FRAME.set_axis(spans).iloc[MIXED]), ROWS)
    square = pd.DataFrame(np.tile(ROWS[0], (20, 1)).T, TIME).iloc[MIXED]
    for signal in square, xr.DataArray(square):
        np.testing.assert_array_equal(signal_of(TIME, signal), np.tile(ROWS[0], (20, 1)))


def test_samples_on_dask_are_put_in_order_lazily():
    signal, noise = IMAGE[MIXED].chunk(echo=7, x=2), WIDER_IMAGE.chunk(x=2)
    with dask.config.set(scheduler=lambda *_, **__: pytest.fail("it was computed")):
        result = unlaplace.distribution(TIME, signal, noise=noise, method="logtime")
    np.testing.assert_array_equal(result.signal.compute(), ROWS)
    np.testing.assert_allclose(result.sigma.compute(), SIGMA, 1e-3)
    np.testing.assert_array_equal(result.to_xarray().echo, TIME)


@pytest.mark.filterwarnings("error:the signal's labels")
@pytest.mark.parametrize("first", [0, 1])
def test_row_numbers_are_not_taken_for_times(first):
    steps = np.arange(first, first + 20)
    table = pd.DataFrame({"t": steps[MIXED], "y": ROWS[0, MIXED]}, steps)
    for own in table, table.sort_values("t"), table[::-1]:
        for axis in own.t, own.t.to_numpy(float):
            np.testing.assert_array_equal(signal_of(axis, own.y), own.y)


def test_named_integers_go_by_label_only_along_the_axis_s_own_dimension():
    whole = IMAGE.assign_coords(echo=np.arange(20))
    np.testing.assert_array_equal(signal_of(whole.echo, whole[MIXED]), ROWS)
    with pytest.warns(unlaplace.UnlaplaceWarning, match="taken by position"):
        np.testing.assert_array_equal(signal_of(np.arange(20), whole[MIXED]), ROWS[:, MIXED])


def test_an_axis_from_the_signal_s_own_table_goes_by_position():
    table = pd.DataFrame({"t": TIME, "y": ROWS[0]}, TIME[MIXED])
    for own in table, table.to_xarray():
        plan = pickle.loads(pickle.dumps(unlaplace.Plan(own.t, method="logtime")))
        np.testing.assert_array_equal(plan.solve(own.y).signal, ROWS[0])


@pytest.mark.parametrize(
    "index",
    [
        pd.MultiIndex.from_arrays([TIME, TIME]),
        pd.Index(TIME.astype(str)),
        pd.Index(TIME, dtype="Float64"),
        pd.Index([None, *range(19)], dtype="Int64"),
        pd.Index(range(1, 21)),
    ],
    ids=range(5),
)
def test_any_kind_of_index_may_label_the_samples(index):
    table = pd.DataFrame({"t": TIME, "y": ROWS[0]}, index)
    for signal in table.y, table[["y"]]:
        assert_sigma(signal, pd.Series(BY_SAMPLE, TIME + 1000), BY_SAMPLE, table.t)

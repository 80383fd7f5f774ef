"""A window, for every kernel and on every route."""

import pickle
import re

import dask.array
import numpy as np
import pytest
from kinds import CHANNELS, ECHOES, KINDS, OMEGA, PULSE, decays, moduli, photons
from matplotlib.figure import Figure

import unlaplace

pytestmark = pytest.mark.filterwarnings("ignore::unlaplace.UnlaplaceWarning")
each_kind = pytest.mark.parametrize("name", KINDS)


def spoilt(name, count):
    """The kind with a window, its clean rows, those with nonsense outside, and what is inside."""
    kind = KINDS[name]
    first, last = kind.x[1], kind.x[-len(kind.x) // 6]
    inside, clean = (first <= kind.x) & (kind.x <= last), kind.rows(count)
    rows = np.where(inside, clean, -7 * np.abs(clean).max())
    rows[:, -1] = np.nan
    return kind.with_options(window=(first, last)), clean, rows, inside


@each_kind
def test_what_lies_outside_does_not_matter(name):
    kind, clean, rows, inside = spoilt(name, 1)
    result, same = kind.alone(rows[0]), kind.alone(clean[0])
    np.testing.assert_array_equal(result.amplitude, same.amplitude)
    misses = np.abs(result.fit - kind.clean)[inside] / np.abs(result.sigma)[inside]
    assert np.median(misses) < 1
    assert np.isfinite(result.fit).all()
    np.testing.assert_array_equal(result.discrete(), same.discrete())
    np.testing.assert_allclose(result.predict(kind.x[inside]), result.fit[inside], rtol=1e-6)


@pytest.mark.parametrize(
    "name", [name for name in KINDS if name not in ("response", "period", "skip")]
)
def test_it_is_as_if_the_samples_were_cut(name):
    kind, clean, rows, inside = spoilt(name, 1)
    result = kind.alone(rows[0])
    cut = unlaplace.distribution(kind.x[inside], clean[0, inside], **KINDS[name].options)
    np.testing.assert_allclose(result.tau, cut.tau, rtol=1e-5)
    assert abs(result.log_mean - cut.log_mean) < 0.3 * np.ptp(cut.log_mean_interval)
    assert result.warning_codes == cut.warning_codes


@each_kind
def test_joined_and_pooled(name):
    kind, clean, rows, inside = spoilt(name, 40)
    joined = kind.joined(rows[:2])
    np.testing.assert_array_equal(joined.amplitude, kind.joined(clean[:2]).amplitude)
    assert all(part.included for part in joined.parts)
    assert len(joined.discrete()[0])
    pooled = kind.pooled(rows)
    assert (pooled.status == "ok").all()
    assert pooled.pooled.mean() > 0.8
    np.testing.assert_array_equal(pooled.amplitude, kind.pooled(clean).amplitude)
    assert np.median((np.abs(pooled.fit - kind.clean) / np.abs(pooled.sigma))[:, inside]) < 1


@pytest.mark.parametrize("name", ["decay", "moduli", "response", "dls"])
def test_stored_lazy_and_bounded(name, tmp_path):
    kind, clean, rows, _ = spoilt(name, 2)
    batch = kind.alone(rows)
    lazy = kind.alone(dask.array.from_array(rows, chunks=(1, -1)))
    np.testing.assert_array_equal(lazy[1].amplitude, batch.amplitude[1])
    plan = pickle.loads(pickle.dumps(unlaplace.Plan(kind.x, **kind.options)))
    np.testing.assert_array_equal(plan.solve(rows[0]).amplitude, batch.amplitude[0])
    batch[0].save(tmp_path / "result.npz")
    wanted = kind.alone(clean[0]).bounds().total
    for again in unlaplace.load(tmp_path / "result.npz"), pickle.loads(pickle.dumps(batch[0])):
        assert again.options["window"] == kind.options["window"]
        np.testing.assert_array_equal(again.bounds().total, wanted)


def test_each_of_two_measurements_may_have_its_own():
    rows = KINDS["decay"].rows(2)
    rows[0, 50:] = rows[1, :3] = 5
    result = unlaplace.joint([(ECHOES, row) for row in rows], window=[(None, 500), (40, np.inf)])
    assert result.log_mean == pytest.approx(25**0.35 * 120**0.65, rel=0.05)
    assert result.warning_codes == ()


def test_a_complex_signal_is_phased_within_it():
    signal = np.where(ECHOES > 400, 30j, KINDS["decay"].rows(1)[0]) * np.exp(0.7j)
    assert unlaplace.distribution(ECHOES, signal, window=(0, 400)).total == pytest.approx(1, 0.05)


def test_it_is_in_the_unit_of_the_axis():
    hertz, y = OMEGA / (2 * np.pi), moduli(OMEGA)
    y[16:] *= 3
    result = unlaplace.distribution(hertz, y, kernel="moduli", unit="Hz", window=(0, hertz[15]))
    assert result.zero_shear_viscosity == pytest.approx(0.35 * 0.02 + 0.65 * 0.5, rel=0.01)
    times, last = ECHOES.astype("timedelta64[ms]"), np.timedelta64(300, "ms")
    result = unlaplace.distribution(times, decays(ECHOES), window=(None, last))
    assert result.options["window"] == (-np.inf, 0.3)


@pytest.mark.parametrize("first", [0, 1.45, 1.7, 2.5])
def test_the_response_is_used_whole(first):
    counts = np.random.default_rng(0).poisson(5 * photons((2.0, 2.0)) + 3000 * (CHANNELS > 11))
    result = unlaplace.distribution(CHANNELS, counts, response=PULSE, window=(first, 11))
    assert result.intensity_mean == pytest.approx(2, rel=0.03)
    assert result.reduced_chi2 < 1.4


def test_a_short_response_is_padded():
    rng = np.random.default_rng(0)
    counts, pulse = rng.poisson(photons((2.0, 2.0))), rng.poisson(PULSE[:50] + 20)
    result = unlaplace.distribution(CHANNELS, counts, response=pulse)
    assert result.intensity_mean == pytest.approx(2, rel=0.02)
    assert "response" in [line.get_label() for line in drawn(result).lines]
    with pytest.raises(ValueError, match="ends before its pulse does"):
        unlaplace.distribution(CHANNELS, counts, response=pulse[:17])


def drawn(result):
    return result.plot(Figure().subplots(3))[0]


@pytest.mark.parametrize("route", ["alone", "joined"])
def test_the_picture_marks_outliers_and_what_is_outside(route):
    kind = KINDS["decay"].with_options(window=(20, 570))
    rows = kind.rows(2) + 0.1 * (ECHOES == 300)
    result = kind.alone(rows[0]) if route == "alone" else kind.joined(rows)
    (marks,) = (line for line in drawn(result).lines if line.get_label() == "left out")
    assert list(marks.get_xdata()) == [10, 300, 580, 590, 600]
    assert "at 300" in "".join(result.warnings)


@pytest.mark.parametrize(
    ("window", "words"),
    [
        (5, "must be a pair"),
        ((1, 2, 3), "must be a pair"),
        ((300, 20), "must end after it starts"),
        ((np.nan, 20), "each end of window"),
        ((0.01, 0.5), "leaves 0. The axis runs from 10 to 600"),
        ((10, 30), "leaves 3"),
    ],
)
def test_a_bad_one_is_refused(window, words):
    with pytest.raises(ValueError, match=words):
        unlaplace.distribution(ECHOES, decays(ECHOES), window=window)


def test_the_flag_is_in_the_unit_of_the_file(command, tmp_path):
    hertz, y = OMEGA / (2 * np.pi), moduli(OMEGA) * np.where(OMEGA > 150, 3, 1)
    head = "f (Hz),G' (Pa),G'' (Pa)"
    np.savetxt(path := tmp_path / "a.csv", np.c_[hertz, y.real, y.imag], "%.8g", ",", "\n", head)
    result = command("distribution", path, "--window", "-inf", 23, "--json").json
    assert result["zero_shear_viscosity"] == pytest.approx(0.332, rel=0.01)


def test_messages_name_frequencies_in_the_unit_that_they_came_in():
    hertz = np.geomspace(0.01, 1e4, 61)
    y = moduli(2 * np.pi * hertz) * np.random.default_rng(0).normal(1, 1e-3, 61)
    with pytest.raises(
        ValueError, match=r"from 1 to 1.1 leaves 1. The axis runs from 0.01 to 10000"
    ):
        unlaplace.distribution(hertz, y, kernel="moduli", unit="Hz", window=(1, 1.1))
    y[20] *= 1.5
    result = unlaplace.distribution(hertz, y, kernel="moduli", unit="Hz")
    assert "outliers, at 1;" in " ".join(result.warnings)


def test_warnings_have_plain_numbers():
    signal = KINDS["decay"].rows(1)[0] + 0.2 * (np.arange(len(ECHOES)) == 30)
    result = unlaplace.distribution(ECHOES / ECHOES[30] * 2.5e9, signal)
    assert "outliers, at 2.5e9;" in " ".join(result.warnings)


def test_an_image(command, tmp_path):
    rows = KINDS["decay"].rows(6).reshape(2, 3, -1) + 5 * (ECHOES > 500)
    np.save(tmp_path / "image.npy", rows)
    np.savetxt(tmp_path / "echoes.txt", ECHOES)
    flags = "--axis", tmp_path / "echoes.txt", "--window", 0, 500, "-o", tmp_path / "maps"
    command("distribution", tmp_path / "image.npy", *flags)
    np.testing.assert_allclose(np.load(tmp_path / "maps" / "total.npy"), 1, rtol=0.05)


def test_an_image_tells_its_background_within_the_window(command):
    rows = KINDS["decay"].rows(16).reshape(4, 4, -1)
    rows[2:] -= KINDS["decay"].clean
    np.save("image.npy", rows + 5 * (ECHOES > 500))
    np.save("cut.npy", rows[..., ECHOES <= 500])
    np.savetxt("echoes.txt", ECHOES)
    np.savetxt("fewer.txt", ECHOES[ECHOES <= 500])
    whole = command("distribution", "image.npy", "--axis", "echoes.txt", "--window", 0, 500).out
    cut = command("distribution", "cut.npy", "--axis", "fewer.txt").out
    assert re.search(r"  total .*", whole)[0].split() == re.search(r"  total .*", cut)[0].split()


def test_a_window_that_leaves_the_pulse_out_is_warned_of():
    kind = KINDS["response"]
    early, late = (
        kind.with_options(window=(first, None)).alone(kind.rows(1)[0]) for first in (1, 3)
    )
    assert "pulse_left_out" in late.warning_codes and "pulse_left_out" not in early.warning_codes


def test_a_tail_fit_keeps_its_background():
    time = 0.05 * np.arange(512)
    counts = np.random.default_rng(0).poisson(3 + 2000 * (time >= 2) * np.exp((2 - time) / 3))
    result = unlaplace.distribution(time, counts, origin=2, window=(3, None))
    assert result.intensity_mean == pytest.approx(3, rel=0.03)


@pytest.mark.parametrize("left_out", [{"window": (30, None)}, {"skip": 2}])
def test_echoes_without_the_first_two_keep_their_angle(left_out):
    time = 10.0 * np.arange(1, 33)
    trains = np.random.default_rng(0).normal(np.exp(-time / 80), 0.002, (4, 32))
    result = unlaplace.distribution(time, trains, kernel="cpmg", unit="ms", **left_out)
    assert result.log_mean == pytest.approx(80, rel=0.03)

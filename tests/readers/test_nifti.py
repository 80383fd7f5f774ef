import json
from pathlib import Path

import nibabel
import numpy as np
import pytest

from unlaplace import read

AFFINE = np.array([[0, 2, 0, 5], [1.5, 0, 0, -3], [0, 0, 4, 1], [0, 0, 0, 1]])
TIMES = 0.01 * np.arange(1, 13)
SIGNAL = (np.arange(1, 25).reshape(4, 3, 2, 1) * np.exp(-TIMES / 0.05)).astype("f4")


@pytest.fixture(autouse=True)
def empty_folder(command):
    pass


def save(stem, values, affine=AFFINE, **entries):
    nibabel.save(nibabel.Nifti1Image(values, affine), f"{stem}.nii.gz")
    if entries:
        Path(f"{stem}.json").write_text(json.dumps(entries))
    return f"{stem}.nii.gz"


def echoes(pattern="echo-{}", values=SIGNAL, timed=True, **entries):
    """In the order of a shell, which has 10 before 2."""
    return sorted(
        save(pattern.format(k + 1), values[..., k], **entries, **({"EchoTime": t} if timed else {}))
        for k, t in enumerate(TIMES)
    )


def test_one_file_is_read_with_its_voxels(command):
    data = read(save("all", SIGNAL), step=10, kernel="cpmg")
    np.testing.assert_array_equal(data.y, SIGNAL)
    np.testing.assert_allclose(data.x, 1000 * TIMES)
    np.testing.assert_allclose(read("all.nii.gz", step=1, bin=4).y[0, 0], SIGNAL.sum((0, 1)), 1e-6)
    with pytest.raises(ValueError, match="needs its axis"):
        read("all.nii.gz")
    assert read(save("all", SIGNAL, EchoTime=TIMES.tolist())).x.tolist() == TIMES.tolist()
    Path("all.json").write_text("{")  # it is not needed, and so does no harm
    assert read("all.nii.gz", step=1).y.shape == SIGNAL.shape


@pytest.mark.parametrize("shape", [(4, 3, 12), (4, 3, 12, 1), (4, 12)])
def test_space_is_never_taken_for_time(command, shape):
    path = save("volume", np.ones(shape, "f4"))
    for task in "distribution", "inspect":
        outcome = command(task, path, "--step", 10)
        assert outcome.status == 2 and "has no time axis" in outcome.err


def test_echoes_are_sorted_by_their_times_whatever_their_names():
    files = [save(f"scan{-k % 7}{k}", SIGNAL[..., k], EchoTime=t) for k, t in enumerate(TIMES)]
    data = read(sorted(files))
    assert data.unit == "s" and data.x.tolist() == TIMES.tolist()
    np.testing.assert_array_equal(data.y, SIGNAL)


def test_without_json_the_names_or_the_axis_give_the_order():
    files = echoes(timed=False)
    with pytest.raises(ValueError, match=r"no echo-1\.json beside it; give --axis"):
        read(files)
    np.testing.assert_array_equal(read(files, step=10).y, SIGNAL)
    order = [int(name.removeprefix("echo-").split(".")[0]) - 1 for name in files]
    np.savetxt("te.txt", TIMES[order])
    data = read(files, axis="te.txt")
    np.testing.assert_array_equal(data.y[..., np.argsort(data.x)], SIGNAL)


def test_a_given_axis_goes_before_the_json_but_keeps_its_order():
    np.savetxt("te.txt", 2 * TIMES[::-1])
    data = read(echoes(), axis="te.txt")
    np.testing.assert_allclose(data.x, 2 * TIMES)
    np.testing.assert_array_equal(data.y, SIGNAL)


@pytest.mark.parametrize(
    ("pattern", "entries"),
    [
        ("echo-{}_part-phase_MESE", {}),
        ("scan_e{}_ph", {}),
        ("other{}", {"ImageType": ["ORIGINAL", "PRIMARY", "P", "ND"]}),
    ],
)
def test_phase_images_are_left_out(pattern, entries):
    phases = echoes(pattern, np.cos(SIGNAL), **entries)
    data = read(phases + echoes("echo-{}_part-mag_MESE"))
    np.testing.assert_array_equal(data.y, SIGNAL)
    assert "left out the phase images" in data.notes[-1]
    with pytest.raises(ValueError, match="these are phase images"):
        read(phases)


def test_real_and_imaginary_images_are_one_complex_image():
    files = echoes("echo-{}_part-imag", 2 * SIGNAL) + echoes("echo-{}_part-real")
    np.testing.assert_array_equal(read(files).y, SIGNAL * (1 + 2j))


def test_an_echo_in_another_orientation_is_turned():
    files = echoes()
    nibabel.save(nibabel.load(files[3]).as_reoriented([[2, -1], [0, 1], [1, -1]]), files[3])
    np.testing.assert_array_equal(read(files).y, SIGNAL)


@pytest.mark.parametrize(
    ("values", "affine", "time", "message"),
    [
        (SIGNAL[:3, ..., 0], AFFINE, 0.5, "odd.nii.gz is on another grid"),
        (SIGNAL[..., 0], AFFINE + np.eye(4, k=3), 0.5, "odd.nii.gz is on another grid"),
        (SIGNAL[..., 0], AFFINE, 0.01, "have the same echo time, 0.01 s"),
        (SIGNAL[..., 0], AFFINE, "long", "no number of seconds"),
        (SIGNAL[..., 0], AFFINE, None, "its JSON has no EchoTime"),
        (SIGNAL, AFFINE, 0.5, "odd.nii.gz has a time axis of its own"),
    ],
)
def test_a_file_that_does_not_belong_is_named(values, affine, time, message):
    with pytest.raises(ValueError, match=message):
        read([*echoes(), save("odd", values, affine, EchoTime=time)])


@pytest.mark.parametrize(("flags", "log_mean"), [((), 0.05), (("--unit", "ms"), 50)])
def test_the_command_gives_times_in_the_unit_that_is_asked_for(command, flags, log_mean):
    noisy = np.random.default_rng(0).normal(SIGNAL, 0.01)
    found = command("distribution", *echoes(values=noisy), *flags, "--json").json
    assert found["shape"] == [4, 3, 2]
    assert found["median"]["log_mean"] == pytest.approx(log_mean, rel=0.03)


def test_inspect_shows_the_grid_and_the_axis(command):
    image = command("inspect", *echoes(), "--json").json["image"]
    assert image == {
        "shape": [4, 3, 2, 12],
        "voxel_size": [1.5, 2, 4],
        "orientation": "ARS",
        "axis": TIMES.tolist(),
    }
    outcome = command("inspect", save("all", SIGNAL))
    assert outcome.status == 0 and "4, 3, 2, 12" in outcome.out and "needs its axis" in outcome.out

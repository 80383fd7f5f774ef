from pathlib import Path

import nibabel
import numpy as np
import pytest

import echoes
from unlaplace._readers.images import Image

AFFINE = np.array([[0, 2, 0, 5], [1.5, 0, 0, -3], [0, 0, 4, 1], [0, 0, 0, 1]])
VOXELS = echoes.published(8 * 6 * 2, (200, 300))
INSIDE = np.arange(96).reshape(8, 6, 2) % 12 > 1
FLAGS = "--axis", "te.txt", "--unit", "ms", "--kernel", "cpmg", "--pool", "--below", 40


@pytest.fixture(autouse=True)
def files(command):
    signal = VOXELS.signal.reshape(8, 6, 2, 32)
    nibabel.save(nibabel.Nifti1Image(signal.astype("f4"), AFFINE), "echoes.nii.gz")
    nibabel.save(nibabel.Nifti1Image(INSIDE.astype("u1"), AFFINE), "brain.nii.gz")
    np.save("echoes.npy", signal)
    np.savetxt("te.txt", VOXELS.time)


def test_each_number_gets_an_image_in_the_same_place(command):
    outcome = command(
        "distribution",
        "echoes.nii.gz",
        *FLAGS,
        "--mask",
        "brain.nii.gz",
        "-o",
        "maps",
        "--plot",
        "maps.png",
    )
    assert outcome.status == 0 and len((outcome.out + outcome.err).splitlines()) < 16
    names = "fraction", "fraction_lower", "fraction_upper", "refocusing_angle", "status"
    images = [nibabel.load(f"maps/{name}.nii.gz") for name in names]
    share, low, high, angle, status = (image.get_fdata() for image in images)
    np.testing.assert_allclose([image.affine for image in images], [AFFINE] * 5)
    assert (status == INSIDE).all() and np.isnan(share[~INSIDE]).all() and Path("maps.png").exists()
    assert np.abs(share - VOXELS.share.reshape(INSIDE.shape))[INSIDE].mean() < 0.04
    assert (low < high)[INSIDE].all() and np.abs(angle.ravel() - VOXELS.angle)[
        INSIDE.ravel()
    ].mean() < 2


def test_binning_sums_pixels_and_keeps_their_place(command):
    Path("maps").mkdir()
    assert command("distribution", "echoes.nii.gz", *FLAGS, "--bin", 2, "-o", "maps").status == 0
    total = nibabel.load("maps/total.nii.gz")
    assert total.shape == (4, 3, 2) and np.median(total.get_fdata()) == pytest.approx(4, rel=0.1)
    np.testing.assert_allclose(total.affine @ [0, 0, 1, 1], AFFINE @ [0.5, 0.5, 1, 1])


def test_an_array_gives_arrays(command):
    found = command(
        "distribution", "echoes.npy", "--step", 10, *FLAGS[2:], "-o", "maps", "--json"
    ).json
    assert found["status"]["ok"] == 96 and np.load("maps/log_mean.npy").shape == (8, 6, 2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((*FLAGS, "--mask", "echoes.npy"), "the mask echoes.npy has shape"),
        ((*FLAGS, "--mask", "te.txt"), "no NIfTI or .npy image"),
        (FLAGS[2:], "needs its axis"),
        ((*FLAGS, "-o", "te.txt"), "it is a file"),
    ],
)
def test_bad_input_is_refused_before_any_work(command, monkeypatch, arguments, message):
    monkeypatch.setattr(Image, "load", lambda _: pytest.fail("it was read"))
    assert message in command("distribution", "echoes.nii.gz", *arguments).err


def test_an_interrupted_run_leaves_nothing(command, monkeypatch):
    before, write = sorted(Path().iterdir()), Image.write_like

    def interrupted(self, folder, name, values):
        write(self, folder, name, values)
        if name == "total":
            raise KeyboardInterrupt

    monkeypatch.setattr(Image, "write_like", interrupted)
    assert command("distribution", "echoes.npy", *FLAGS, "-o", "maps").status == 130
    assert sorted(Path().iterdir()) == before


def test_the_cells(command, data):
    folder = data / "flim"
    flags = "--response", folder / "response.sdt", "--bin", 8, "--pool", "--json"
    found = command("distribution", folder / "cells.sdt", *flags).json
    assert found["shape"] == [64, 64] and found["median"]["intensity_mean"] == pytest.approx(
        1.65, abs=0.15
    )


def test_the_cord_is_summarised_alike_with_and_without_its_mask(command, data):
    flags = "distribution", data / "cord/echoes.npy", "--step", 10, "--method", "logtime", "--json"
    whole, masked = command(*flags).json, command(*flags, "--mask", data / "cord/mask.npy").json
    assert masked["background"] < 20 and whole["background"] > 1000
    assert whole["median"]["log_mean"] == pytest.approx(masked["median"]["log_mean"], rel=0.1)

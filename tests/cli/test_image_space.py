"""Masks, maps and pictures are where the image is."""

import itertools

import nibabel
import numpy as np
import pytest

from unlaplace._cli import output

TURN = nibabel.eulerangles.euler2mat(0.3, 0.1, -0.2)
OBLIQUE = nibabel.affines.from_matvec(TURN * [1.5, -2, 4], [5, -3, 1])
TIME = 10.0 * np.arange(16)
SIGNAL = np.random.default_rng(0).normal(np.exp(-TIME / 40) * np.ones((4, 4, 4, 1)), 0.01)
INSIDE = np.zeros((4, 4, 4), "u1")
INSIDE[0, 1, 3] = INSIDE[0, 0, 1] = 1
FLAGS = "distribution", "echoes.nii", "--step", 10, "--method", "logtime", "-o", "maps"


@pytest.fixture(autouse=True)
def files(command):
    nibabel.save(nibabel.Nifti1Image(SIGNAL, OBLIQUE), "echoes.nii")


def solved_with(command, mask):
    nibabel.save(mask, "mask.nii")
    outcome = command(*FLAGS, "--mask", "mask.nii")
    assert outcome.status == 0, outcome.err
    return nibabel.load("maps/status.nii.gz").get_fdata(), outcome.err


@pytest.mark.parametrize("axes", list(itertools.permutations(range(3))))
def test_a_mask_in_any_orientation_selects_the_same_voxels(command, axes):
    for signs in itertools.product([1, -1], repeat=3):
        mask = nibabel.Nifti1Image(INSIDE, OBLIQUE).as_reoriented(np.c_[axes, signs])
        np.testing.assert_array_equal(solved_with(command, mask)[0], INSIDE)


@pytest.mark.parametrize(
    ("values", "change"),
    [
        (INSIDE, nibabel.affines.from_matvec(np.eye(3), [0.5, 0, 0])),
        (INSIDE, np.diag([1, 1.2, 1, 1])),
        (INSIDE, np.diag([-1, 1, 1, 1])),
        (INSIDE, nibabel.affines.from_matvec(TURN)),
        (INSIDE[:3], np.eye(4)),
    ],
)
def test_a_mask_on_another_grid_is_refused(command, values, change):
    nibabel.save(nibabel.Nifti1Image(values, OBLIQUE @ change), "mask.nii")
    outcome = command(*FLAGS, "--mask", "mask.nii")
    assert outcome.status == 2 and "the mask mask.nii is on another grid" in outcome.err


def test_a_mask_with_no_affine_is_taken_as_stored(command):
    status, err = solved_with(command, nibabel.Nifti1Image(INSIDE, None))
    assert (status == INSIDE).all() and "mask.nii has no affine" in err


@pytest.mark.parametrize("codes", [(1, 4), (1, 0), (0, 2), (0, 0)])
@pytest.mark.parametrize("size", [1, 2])
def test_the_qform_and_the_sform_each_keep_their_matrix_and_code(command, codes, size):
    image, template = nibabel.Nifti1Image(SIGNAL, None), np.diag([1.5, 2, 4, 1])
    image.header.set_qform(OBLIQUE, codes[0])
    image.header.set_sform(template, codes[1])
    nibabel.save(image, "echoes.nii")
    assert command(*FLAGS, "--bin", size).status == 0
    header = nibabel.load("maps/total.nii.gz").header
    grown = nibabel.affines.from_matvec(np.diag([size, size, 1.0]), [(size - 1) / 2] * 2 + [0])
    assert (header["qform_code"], header["sform_code"]) == codes
    assert header.get_zooms() == pytest.approx([1.5 * size, 2 * size, 4])
    for (affine, code), own in (
        (header.get_qform(True), OBLIQUE),
        (header.get_sform(True), template),
    ):
        if code:
            np.testing.assert_allclose(affine, own @ grown, atol=1e-5)


@pytest.mark.parametrize(
    "turn", [[[0, 1], [1, 1], [2, 1]], [[0, -1], [1, -1], [2, 1]], [[2, 1], [0, -1], [1, 1]]]
)
def test_the_picture_is_upright_and_cropped_however_the_image_is_stored(command, monkeypatch, turn):
    brightness = np.zeros((9, 8, 2))
    brightness[2:5, 3:5, 1] = [[3, 4], [5, 6], [7, 8]]  # to the right, and to the front
    signal = brightness[..., None] * SIGNAL[0, 0, 0]
    image = nibabel.Nifti1Image(signal, np.diag([1, 2.5, 4, 1])).as_reoriented(turn)
    nibabel.save(image, "echoes.nii")
    figures = []
    monkeypatch.setattr(output, "write_picture", lambda _, figure: figures.append(figure))
    assert command(*FLAGS, "--plot", "maps.png").status == 0
    (ax,) = [ax for ax in figures[0].axes if ax.get_title() == "total"]
    drawn = ax.images[0].get_array()
    np.testing.assert_allclose(3 * drawn / drawn.min(), [[4, 6, 8], [3, 5, 7]], rtol=1e-3)
    assert ax.images[0].origin == "upper" and ax.get_aspect() == pytest.approx(2.5)
    assert ax.get_xlabel().startswith("left") and ax.get_ylabel().endswith("anterior")

"""What is made of an image's voxels, and what becomes of the folder."""

import json
import subprocess
import sys
import threading
from pathlib import Path

import nibabel
import numpy as np
import pytest

import unlaplace
from routes.kinds import CHANNELS, PULSE, photons
from unlaplace._cli import output, progress

TIME = 10.0 * np.arange(32)
FLAGS = "distribution", "image.npy", "--step", 10
FAST = *FLAGS, "--method", "logtime"


@pytest.fixture(autouse=True)
def image(command):
    decay = 0.3 * np.exp(-TIME / 15) + 0.7 * np.exp(-TIME / 90)
    values = np.random.default_rng(0).normal(decay * np.ones((3, 4, 1)), 0.0005)
    np.save("image.npy", values)
    return values


def names(folder="maps"):
    return {file.name for file in Path(folder).iterdir()}


def test_dark_pixels_are_left_out_after_binning(command, image):
    image[:2, :2] *= 0.01
    np.save("image.npy", image)
    found = command(*FAST, "--bin", 2, "--min-counts", 10, "-o", "maps", "--json").json
    assert (found["status"]["dark"], found["status"]["ok"]) == (1, 3)
    assert np.load("maps/status.npy").tolist() == [[7, 1], [1, 1]]
    assert np.isnan(np.load("maps/log_mean.npy")).tolist() == [[True, False], [False, False]]
    sums = [[image[i : i + 2, j : j + 2].sum() for j in (0, 2)] for i in (0, 2)]
    np.testing.assert_allclose(np.load("maps/counts.npy"), sums, 1e-6)
    outcome = command(*FAST, "--min-counts", 1000)
    assert outcome.status == 2 and "leaves no voxel; the brightest has 7." in outcome.err


@pytest.mark.parametrize("background", ["magnitudes", "dark counts", "a faint decay", "none"])
def test_the_summary_is_not_that_of_the_background(command, background):
    rng, inside = np.random.default_rng(0), np.zeros((20, 20, 1), bool)
    inside[5:8, 5:9] = True
    signal = inside * np.exp(-TIME / 50)
    values = {
        "magnitudes": abs(signal + rng.normal(0, 0.07, (*signal.shape, 2)) @ [1, 1j]),
        "dark counts": rng.poisson(500 * signal + 40 * ~inside),
        "a faint decay": rng.poisson(2000 * signal + 40 * ~inside * np.exp(-TIME / 200)),
        "none": rng.normal(rng.uniform(0.3, 1, inside.shape) * np.exp(-TIME / 50), 0.01),
    }[background]
    if background == "a faint decay":
        values[6, 6] *= 100  # a hot pixel
    np.save("image.npy", values)
    found = command(*FAST, "-o", "maps", "--json").json
    summed = np.load("maps/log_mean.npy")[inside[..., 0] | (background == "none")]
    assert found["status"]["ok"] - found["background"] == pytest.approx(len(summed), abs=2)
    assert found["median"]["log_mean"] == pytest.approx(np.median(summed), rel=0.04)


def test_each_warning_has_a_bit(command, image):
    image[0, 0], image[1, 2], image[2, 3, 5] = 0, image[1, 2] + 2, np.nan
    np.save("image.npy", image)
    found = command(*FLAGS, "-o", "maps", "--json").json
    with pytest.warns(unlaplace.UnlaplaceWarning):
        expected = unlaplace.distribution(TIME, image).warning_codes
    bits, legend = np.load("maps/warnings.npy"), found["warnings"]
    assert {"zero", "not_decayed", "nan"} <= set(legend)
    for voxel, codes in np.ndenumerate(expected):
        assert {code for code, own in legend.items() if bits[voxel] & own["value"]} == set(codes)
    assert json.loads(Path("maps/unlaplace.json").read_text())["warnings"] == legend
    assert f"1 zero ({legend['zero']['value']})" in command(*FLAGS).out


@pytest.mark.parametrize("count", [[2], []])
def test_discrete_gives_maps_of_times_and_shares(command, image, count):
    image[0, 0] = 0
    np.save("image.npy", image)
    assert command(*FLAGS, "-o", "maps", "--workers", 2, "--discrete", *count).status == 0
    for name, truth in {"tau_1": 15, "share_1": 0.3, "tau_2": 90, "share_2": 0.7}.items():
        values = np.load(f"maps/{name}.npy").ravel()
        assert np.isnan(values[0]) and np.median(values[1:]) == pytest.approx(truth, rel=0.05)
    assert count or np.nanmedian(np.load("maps/components.npy")) == 2


def test_a_weighting_applies_to_each_voxel(command):
    lag = np.geomspace(1, 1e5, 60)
    g1 = 0.5 * np.exp(-lag / 100) + 0.5 * np.exp(-lag / 1500)
    np.save("image.npy", np.random.default_rng(0).normal(0.8 * g1**2, 1e-4, (1, 2, 60)))
    np.savetxt("lag.txt", lag)
    optics = "--angle", 90, "--wavelength", 633, "--refractive-index", 1.33
    solvent = "--viscosity", 0.89, "--temperature", 298
    flags = "--axis", "lag.txt", "--unit", "us", "--kernel", "dls", *optics, *solvent, "--json"
    found = command("distribution", "image.npy", *flags, "--weight", "number").json
    assert found["median"]["log_mean"] == pytest.approx(100, rel=0.2)


def test_a_second_run_replaces_the_first_and_nothing_else(command):
    command(*FLAGS, "--below", 40, "-o", "maps")
    assert {"fraction.npy", "total_lower.npy"} <= names()
    own = {"notes.txt", "radius_nm.npy", "brain_lower.npy", "fraction_upper.npy"}
    for name in own:
        Path("maps", name).write_text("mine")
    outcome = command(*FAST, "-o", "maps")
    command(*FAST, "-o", "fresh")
    assert names() == names("fresh") | own and "also holds fraction_upper.npy" in outcome.err
    assert {Path("maps", name).read_text() for name in own} == {"mine"}


def test_a_folder_with_no_record_loses_only_its_intervals(command):
    Path("maps").mkdir()
    for name in "status", "total", "total_lower", "fraction", "counts":
        Path(f"maps/{name}.npy").write_text("old")
    outcome = command(*FAST, "-o", "maps")
    assert "total_lower.npy" not in names() and "also holds fraction.npy" in outcome.err
    assert Path("maps/counts.npy").read_text() == "old"
    assert np.load("maps/unlaplace_counts.npy").shape == np.load("maps/total.npy").shape == (3, 4)


def test_an_earlier_map_that_serves_as_the_mask_is_kept(command):
    command(*FAST, "--below", 40, "-o", "maps")
    assert command(*FAST, "--mask", "maps/fraction.npy", "-o", "maps").status == 0
    assert "fraction.npy" in names()


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot limit a file's size")
@pytest.mark.parametrize("file", ["image.npy", "image.nii"])
def test_a_full_disk_is_an_error_and_spares_the_last_run(command, image, file):
    values = np.random.default_rng(0).normal(np.tile(image, (8, 8, 1)), 0.01)
    np.save("image.npy", values)
    nibabel.save(nibabel.Nifti1Image(values[:, :, None], np.eye(4)), "image.nii")
    flags = ["distribution", file, *map(str, FAST[2:]), "-o", "maps"]
    command(*flags)
    before = {file: file.read_bytes() for file in Path("maps").iterdir()}
    code = """import resource, sys, unlaplace._cli
resource.setrlimit(resource.RLIMIT_FSIZE, (2048, 2048))
sys.exit(unlaplace._cli.main())"""
    run = subprocess.run([sys.executable, "-B", "-c", code, *flags], capture_output=True, text=True)
    assert run.returncode == 2 and "error: maps: " in run.stderr
    assert {file: file.read_bytes() for file in Path("maps").iterdir()} == before


@pytest.mark.parametrize(
    "flag", ["--x", "--y", "--sigma", "--group", "--table", "--response-table"]
)
def test_a_flag_that_means_nothing_for_an_image_is_named(command, flag):
    outcome = command(*FAST, flag, 1, "--json")
    assert f"warning: ignored {flag}," in outcome.err
    assert outcome.json == command(*FAST, "--json").json


@pytest.mark.parametrize("flag", ["--mask", "--bin", "--min-counts"])
@pytest.mark.parametrize("file", ["decay.txt", "decay.npy"])
def test_a_flag_for_images_is_named_where_there_is_none(command, image, flag, file):
    np.savetxt("decay.txt", np.c_[TIME, image[0, 0]])
    np.save("decay.npy", np.c_[TIME, image[0, 0]])
    outcome = command("distribution", file, flag, 2, "--json")
    assert f"warning: ignored {flag}," in outcome.err
    assert outcome.json["total"] == pytest.approx(1, abs=0.01)


def test_a_log_gets_lines_while_the_work_goes_on(command, monkeypatch):
    assert "progress" not in command(*FAST).err
    lines, halfway = [], threading.Event()

    def complain(_, line):
        lines.append(line)
        if line.startswith("5 of"):
            halfway.set()

    monkeypatch.setattr(progress, "_FIRST_PAUSE", 0.001)
    monkeypatch.setattr(progress, "complain", complain)
    with progress.progress(10, "voxel") as advance:
        advance(5)
        assert halfway.wait(60) and "to go" in lines[-1]
        advance(5)
    assert lines[-1].startswith("10 of 10 voxels (100%)")


def test_a_large_image_shows_its_progress_beside_clean_json(command, image):
    np.save("image.npy", np.tile(image, (15, 12, 1)))
    outcome = command(*FAST, "--json")
    assert outcome.json["status"]["ok"] == 2160 and "\r" not in outcome.err
    assert "progress: 0 of 2160 voxels" in outcome.err and "2160 of 2160 voxels" in outcome.err


def test_only_the_sum_of_the_chosen_voxels_must_suit_the_kernel(command, image):
    image[0], image[1, 0, 3] = 100 * (1 - image[0]), np.nan
    np.save("image.npy", image)
    outcome = command(*FLAGS, "-o", "maps")
    assert outcome.status == 2 and "in the sum of all voxels, the signal rises" in outcome.err
    assert not Path("maps").exists()
    np.save("mask.npy", image[..., -1] < 1)
    assert command(*FLAGS, "--mask", "mask.npy", "--json").json["status"]["ok"] == 7


@pytest.mark.parametrize("file", ["image.npy", "decay.txt"])
def test_a_cut_off_outside_the_bins_is_named_with_the_unit(command, image, file):
    np.savetxt("decay.txt", np.c_[TIME / 1e3, image[0, 0]])
    flags = ("--step", 0.01) * (file == "image.npy") + ("--unit", "s")
    cuts = "--below", 40, "--below", 0.04, "--below", 1e-6
    lines = command("distribution", file, *flags, *cuts).err.splitlines()
    above, below = (line for line in lines if "outside the bins" in line)
    assert "--below 40 " in above and "fraction is 1" in above and above.endswith("in s")
    assert "--below 1e-06 " in below and "fraction is 0" in below


def test_optics_are_said_to_belong_to_light_scattering(command):
    outcome = command(*FLAGS, "--unit", "ms", "--kernel", "cpmg", "--angle", 90)
    assert outcome.status == 2 and "light scattering" in outcome.err
    assert "angle is fitted, and --control-angle" in outcome.err
    optics = "--angle", 90, "--wavelength", 633, "--refractive-index", 1.33
    outcome = command(*FAST, *optics, "--viscosity", 0.89, "--temperature", 298)
    assert outcome.status == 0 and "light scattering" in outcome.err
    assert "--control-angle" not in outcome.err


def test_the_picture_has_the_counts_and_no_idle_panel(command, monkeypatch):
    figures = []
    monkeypatch.setattr(output, "write_picture", lambda _, figure: figures.append(figure))

    def titles(*flags):
        assert command(*flags, "--plot", "maps.png").status == 0
        return [title for ax in figures[-1].axes if (title := ax.get_title())]

    many = titles(*FAST, "--unit", "ms", "--below", 40, "--discrete", 3)
    assert (len(many), many[0], many[-1]) == (6, "fraction below 40 ms", "counts")
    assert "noise" in titles(*FAST)
    monkeypatch.setattr("unlaplace._cli.images._MOST_DRAWN", 20)
    shape = photons((0.4, 2.0), 12.5, background=0)
    counts = np.random.default_rng(0).poisson(5000 * shape / shape.sum(), (2, 2, len(shape)))
    np.save("image.npy", counts)
    np.savetxt("time.txt", CHANNELS)
    np.savetxt("pulse.txt", np.c_[CHANNELS, PULSE])
    flags = *FLAGS[:2], "--axis", "time.txt", "--response", "pulse.txt", "--period", 12.5
    alone, pooled = titles(*flags), titles(*flags, "--pool")
    assert "shift of the response" in set(alone) - set(pooled) and "noise" not in alone + pooled

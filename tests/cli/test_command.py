import csv
import os
import sys
from pathlib import Path

import numpy as np
import pytest

import unlaplace
from signals import S, error, hump, hump_transform, noisy
from unlaplace._cli import output

TIME = np.geomspace(1, 2000, 40)


def save(name, *columns, header="time (ms),signal"):
    np.savetxt(name, np.column_stack(columns), delimiter=",", header=header, comments="")
    return name


def decay_file(name="decay.csv", time_constant=50):
    return save(name, TIME, noisy(np.exp(-TIME / time_constant), 1e-3))


def table(name):
    with Path(name).open(newline="", encoding="utf-8") as stream:
        return list(csv.DictReader(stream))


def test_version(command):
    assert command("--version").out == f"unlaplace {unlaplace.__version__}\n"


def test_demo(command):
    outcome = command("demo")
    errors = [line.split()[-3:] for line in outcome.out.splitlines() if line.strip()[1:2] == ":"]
    assert np.shape(errors) == (3, 3)
    assert np.array(errors, float).max() < 0.4
    assert Path("unlaplace-demo.png").read_bytes().startswith(b"\x89PNG")
    peaks = command("distribution", "decay.csv", "--json").json["peaks"]
    assert [peak["position"] for peak in peaks] == pytest.approx([13.3, 158], rel=0.06)


def test_the_demo_leaves_a_users_decay_alone(command):
    Path("decay.csv").write_text("mine")
    for _ in range(2):
        assert "decay-2.csv holds" in command("demo").out
    assert Path("decay.csv").read_text("utf-8") == "mine"


def test_distribution_writes_json_table_and_picture(command):
    result = command(
        "distribution", decay_file(), "--json", "-o", "out.csv", "--plot", "out.svg"
    ).json
    assert (result["log_mean"], result["unit"]) == (pytest.approx(50, rel=0.02), "ms")
    for key in ("tau", "amplitude", "lower", "upper"):
        assert [float(row[key]) for row in table("out.csv")] == result[key]
    assert "relaxation time (ms)" in Path("out.svg").read_text("utf-8")


def test_summary_is_short(command):
    lines = command("distribution", decay_file()).out.splitlines()
    assert [line.split()[0] for line in lines[2:5]] == ["log-mean", "total", "noise"]
    assert len(lines) < 10


@pytest.mark.parametrize(
    "flags",
    [
        "",
        "--method harmonic --rule calibrated",
        "--beta 1e-4 --mollifier 1",
        "--nonneg --shift 0 --noise 3e-6",
    ],
)
def test_invert(command, flags):
    name = save("g.csv", S, noisy(hump_transform(S), 3e-6), header="s,g")
    result = command("invert", name, "--t", 0, 10, 51, "--json", *flags.split()).json
    assert error(result["f"], hump(np.linspace(0, 10, 51))) < (0.2 if "harmonic" in flags else 0.1)
    assert "noise" in command("invert", name, *flags.split()).out


def test_optics_come_from_flags(command):
    flags = ["--angle", 90, "--wavelength", 633, "--viscosity", 0.89, "--temperature", 298]
    arguments = ["distribution", decay_file(), "--kernel", "dls", "--json", *flags]
    assert "also need --refractive-index" in command(*arguments).err
    assert command(*arguments, "--refractive-index", 1.33).json["radius_nm"] == pytest.approx(
        8550, rel=0.03
    )


def test_columns_are_a_batch_and_their_names_stay_text(command):
    name = save(
        "two.csv", TIME, noisy(np.exp(-TIME / 50), 1e-3), 0 * TIME, header=r"t,=1+1,$\bad{$"
    )
    outcome = command(
        "distribution", name, "--y", 2, "--y", 3, "--json", "-o", "out.csv", "--plot", "out.png"
    )
    assert [(r["label"], r["status"]) for r in outcome.json] == [
        ("=1+1", "ok"),
        (r"$\bad{$", "zero"),
    ]
    assert outcome.json[1]["log_mean"] is None
    assert "zero at all samples" in outcome.err
    assert table("out.csv")[0]["label"] == "'=1+1"


def test_many_files_give_one_table_despite_a_bad_one(command):
    Path("bad.csv").write_text("no numbers")
    outcome = command(
        "distribution",
        decay_file("a.csv", 20),
        "bad.csv",
        decay_file("b.csv", 200),
        "-o",
        "all.csv",
    )
    assert outcome.status == 2
    assert "bad.csv" in outcome.err
    first, bad, last = table("all.csv")
    assert [float(first["log_mean"]), float(last["log_mean"])] == pytest.approx([20, 200], rel=0.02)
    assert bad["status"] == "error"


def test_progress_shows_only_on_a_terminal(command, monkeypatch):
    arguments = ["distribution", decay_file("a.csv"), decay_file("b.csv")]
    assert command(*arguments).err == ""
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert "0/2" in command(*arguments).err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("missing.csv", "missing.csv: " + ("" if os.name == "nt" else "No such file")),
        (".", "directory"),
        ("decay.csv --noise -1", "noise must not be negative"),
        ("decay.csv --tau 1 10 1e12", "too large for memory"),
        ("decay.csv --kernel nope", "invalid choice"),
        ("decay.csv --kernel saturation", "try the kernel 'decay'"),
        ("decay.csv --y 9", "no column"),
        ("decay.csv -o ./decay.csv", "is an input"),
        ("decay.csv --plot link.png", "is an input"),
        ("decay.csv -o nowhere/out.csv", "folder does not exist"),
        ("decay.csv --plot out.xyz", ".png"),
    ],
)
def test_errors_are_one_line_with_status_2(command, arguments, message):
    before = Path(decay_file()).read_bytes()
    # Windows lets only a privileged user make a symbolic link.
    (os.link if os.name == "nt" else os.symlink)("decay.csv", "link.png")
    outcome = command("distribution", *arguments.split())
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert message in outcome.err
    assert Path("decay.csv").read_bytes() == before


def test_a_failed_write_leaves_the_old_file(tmp_path):
    def rows():
        yield [1.0]
        raise OSError(28, "No space left on device")

    path = tmp_path / "out.csv"
    path.write_text("old")
    with pytest.raises(OSError, match="No space"):
        output.write_table(path, rows())
    assert [(file.name, file.read_text("utf-8")) for file in tmp_path.iterdir()] == [
        ("out.csv", "old")
    ]

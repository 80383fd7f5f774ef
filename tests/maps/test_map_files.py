import contextlib
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from map_signals import DELAYS, ECHOES, TWO_HUMPS, signal_of
from unlaplace._readers.maps import read_map

SIGNAL = signal_of(TWO_HUMPS)
BORDERED = np.block([[0, ECHOES], [DELAYS[:, None], SIGNAL]])
PARAMETERS = """experiment = "T1IRT2"
echoTime = 3000
nrEchoes = 300
tauSteps = 14
minTau = 1
maxTau = 5000
logspace = "yes"
"""


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savetxt("a.txt", DELAYS)
    np.savetxt("b.txt", ECHOES[None], delimiter=",")


def text(matrix, delimiter=",", corner=None):
    rows = [[repr(value) for value in row] for row in matrix.tolist()]
    rows[0][0] = rows[0][0] if corner is None else corner
    return "".join(delimiter.join(row) + "\n" for row in rows)


def interleaved():
    return np.ascontiguousarray(SIGNAL * np.exp(1j)).view(float)


def spinsolve(delimiter=",", parameters=PARAMETERS):
    Path("run").mkdir()
    Path("run/acqu.par").write_text(parameters)
    Path("run/T1IRT2.dat").write_text(text(interleaved(), delimiter))
    return Path("run")


def read(path, *axes, table=None):
    return read_map(Path(path), [Path(axis) for axis in axes], table, True)


def check(found, signal=SIGNAL, scale=1):
    assert found.x[0] == pytest.approx(scale * DELAYS) and found.x[1] == pytest.approx(
        scale * ECHOES
    )
    assert found.signal == pytest.approx(signal)


@pytest.mark.parametrize(
    "content",
    [
        text(BORDERED),
        text(BORDERED.T),
        text(BORDERED, corner=""),
        text(BORDERED, corner="300"),
        text(BORDERED, " ", ""),
        text(BORDERED, " ", "delay \\ echo time"),
        "Core 7, run 2\n# a remark\n\n" + text(BORDERED, "\t", "t1/t2") + "\nend\n",
        text(BORDERED, ";", "").replace(".", ","),
    ],
    ids=range(8),
)
def test_text_with_its_axes_on_the_borders(content):
    Path("map.csv").write_text(content, "utf-8")
    check(read("map.csv"))


def test_units_come_from_the_corner():
    Path("map.csv").write_text(text(BORDERED, corner="delay (s) \\ time (ms)"))
    assert read("map.csv").units == ("s", "ms")


def test_arrays_and_workbooks():
    np.save("map.npy", BORDERED)
    check(read("map.npy"))
    book = openpyxl.Workbook()
    book.active.append(["settings", 3])
    sheet = book.create_sheet("map")
    for i, row in enumerate(BORDERED.tolist()):
        sheet.append([None, row[0] if i else None, *row[1:]])
    book.save("map.xlsx")
    check(read("map.xlsx"))
    check(read("map.xlsx", table="2"))


@pytest.mark.parametrize(
    ("matrix", "signal"),
    [
        (SIGNAL, SIGNAL),
        (SIGNAL.T, SIGNAL),
        (interleaved(), SIGNAL * np.exp(1j)),
        (1j * SIGNAL,) * 2,
    ],
)
def test_a_bare_matrix_with_two_axis_files(matrix, signal):
    np.save("map.npy", matrix)
    np.savetxt("map.txt", matrix)
    for name in ("map.npy", "map.txt"):
        check(read(name, "a.txt", "b.txt"), signal)


@pytest.mark.parametrize("delimiter", [",", " "])
def test_a_spinsolve_folder(delimiter):
    found = read(spinsolve(delimiter))
    check(found, SIGNAL * np.exp(1j), 1e3)
    assert (found.units, found.kernels) == (("ms", "ms"), ("inversion", "decay"))


@pytest.mark.parametrize(
    ("content", "axes", "message"),
    [
        (text(SIGNAL), (), "is no axis"),
        (text(np.outer(np.exp(-DELAYS), np.exp(-ECHOES))), (), "is no axis"),
        (text(BORDERED), ("a.txt", "b.txt"), "15 rows and 301 columns"),
        (text(SIGNAL), ("a.txt",), "--axis twice"),
        (text(np.c_[SIGNAL, 0 * SIGNAL]), ("a.txt", "b.txt"), "do not take turns"),
        (text(BORDERED)[:-400], (), "line 15 has"),
        (text(BORDERED) + "5,1\n", (), "line 16 is cut short"),
        (text(BORDERED).replace(repr(float(SIGNAL[2, 3])), "n/a"), (), "line 4, column 5"),
        (text(BORDERED) + "second run\n" + text(BORDERED), (), "line 16 breaks"),
        ("1,2\n3,4\n", (), "no matrix"),
    ],
    ids=range(10),
)
def test_what_cannot_be_read_is_named(content, axes, message):
    Path("map.csv").write_text(content, "utf-8")
    with pytest.raises(ValueError, match=message):
        read("map.csv", *axes)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("tauSteps = 14", "tauSteps = 1e12", "steps of 300 complex echoes were expected"),
        ("minTau = 1", "", "no number for minTau"),
        ("T1IRT2", "PGSET2", "give it with --axis"),
    ],
)
def test_spinsolve_parameters_must_fit(old, new, message):
    with pytest.raises(ValueError, match=message):
        read(spinsolve(parameters=PARAMETERS.replace(old, new)))


def test_damage_gives_a_value_error_or_the_right_shape(rng):
    whole = text(BORDERED[:8, :9], corner="").encode()
    for _ in range(300):
        data = bytearray(whole)
        data[rng.integers(len(data))] = rng.integers(256)
        Path("map.csv").write_bytes(data)
        with contextlib.suppress(ValueError):
            assert read("map.csv").signal.shape in {(7, 8), (6, 8)}


def test_the_command_gives_regions_json_a_table_and_a_picture(command):
    bins = "--tau1", 1, 1e4, 24, "--tau2", 1, 1e4, 20
    outputs = "--json", "-o", "map.csv", "--plot", "map.svg"
    found = command(
        "distribution2d", spinsolve(), *bins, "--region", 0, "inf", 0, 60, *outputs
    ).json
    assert found["regions"][0]["share"] == pytest.approx(0.4, abs=0.01)
    assert found["peaks"][0]["top"] == pytest.approx([600, 200], rel=0.1)
    table = np.genfromtxt("map.csv", delimiter=",", names=True)
    assert table["amplitude"].reshape(24, 20) == pytest.approx(np.array(found["amplitude"]))
    assert table["tau2"][:20] == pytest.approx(found["tau2"]) and Path("map.svg").exists()
    assert "T1 / T2" in command("distribution2d", "run", *bins).out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("distribution2d", "run", "--region", 2, 1, 0, 1), "low < high"),
        (("distribution2d", "run", "-o", "run/T1IRT2.dat"), "will not be overwritten"),
        (("distribution", "run"), "use `unlaplace distribution2d`"),
    ],
)
def test_the_command_refuses_clearly(command, arguments, message):
    spinsolve()
    outcome = command(*arguments)
    assert outcome.status == 2 and message in outcome.err


def test_the_flag_overrides_the_units_with_a_warning(command):
    spinsolve()
    bins = "--tau1", 1, 1e4, 12, "--tau2", 1, 1e4, 12
    outcome = command("distribution2d", "run", "--units", "s", "s", *bins, "--json")
    assert outcome.json["units"] == ["s", "s"]
    assert "in s, as --units says; the file says ms" in outcome.err

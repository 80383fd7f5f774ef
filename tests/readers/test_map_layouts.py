"""Which cells and sheets make a map, and which tables are none."""

import numpy as np
import openpyxl
import pytest

from unlaplace import read
from unlaplace._readers.maps import read_map

DELAYS, ECHOES = np.geomspace(1, 1000, 8), 5.0 * np.arange(1, 13)
MAP = np.outer(1 - 2 * np.exp(-DELAYS / 100), np.exp(-ECHOES / 30))
BODY = np.c_[DELAYS, MAP].tolist()
NAMES = [f"echo{i}" for i in range(12)]


def text(*rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def check(found, signal=MAP):
    np.testing.assert_equal((*found.x, found.signal), (DELAYS, ECHOES, signal))


@pytest.mark.parametrize(
    "head",
    [
        [["", *ECHOES, "Total"]],
        [[*ECHOES, "Total"]],
        [[*[""] * 13, "Total"], ["", *ECHOES, 999]],
        [["delay", *NAMES, "Sum"], ["", *ECHOES, 390]],
        [["delay", *NAMES, "Sum"], ["", *ECHOES, ""]],
    ],
)
def test_a_column_of_totals_is_left_out(saved, head):
    found = read_map(saved(text(*head, *([*row, 9] for row in BODY))), [], None, True)
    check(found)
    assert "left out the last column, as totals" in found.notes


def test_totals_beside_a_matrix_with_no_axes(saved):
    axes = [saved(text(*x[:, None]), name=f"axis{len(x)}") for x in (DELAYS, ECHOES)]
    check(read_map(saved(text([*NAMES, "Total"], *([*row, 9] for row in MAP))), axes, None, True))


def test_a_setting_names_no_totals(saved):
    check(read_map(saved(text(["scans", "mean"], ["", *ECHOES], *BODY)), [], None, True))


@pytest.mark.parametrize(
    ("name", "other"),
    [
        ("short", [[i, *MAP[0]] for i in range(1, 41)]),
        ("before a broken one", [*BODY[:3], ["x"], *BODY[3:]]),
        ("Temperature sweep", [[delay, *ECHOES] for delay in DELAYS]),
    ],
)
def test_the_first_sheet_with_a_matrix_is_taken(tmp_path, name, other):
    book = openpyxl.Workbook()
    for title, body in (("hidden", other), (name, BODY[:5]), ("other", other)):
        sheet = book.create_sheet(title)
        for row in ([None, *ECHOES], *body):
            sheet.append(row)
    book["hidden"].sheet_state = "hidden"
    book.save(path := tmp_path / "map.xlsx")
    found = read_map(path, [], None, True)
    np.testing.assert_allclose(found.signal, MAP[:5])
    assert f"took table 3 ({name})" in found.notes[0]


@pytest.mark.parametrize("cell", [".83-.17j", "( 0.83-0.17j)", "0.83\u22120.17i", "0.83-0.17j V"])
def test_spellings_of_complex_samples(saved, cell):
    path = saved(text([0, *ECHOES], *([delay, *[cell] * 12] for delay in DELAYS)))
    check(read_map(path, [], None, True), np.full(MAP.shape, 0.83 - 0.17j))


TIMES, SIZES = np.r_[0, np.geomspace(1, 1000, 20)][:, None], np.arange(1, 7)


@pytest.mark.parametrize(
    "signals",
    [
        SIZES * (1 - np.exp(-TIMES / (50 * SIZES))),
        SIZES * (1.01 - np.exp(-TIMES / (5 * SIZES))),
        0.01 * SIZES + 1 - np.exp(-TIMES / (5 * SIZES)),
        SIZES * np.exp(-TIMES / 2),
        SIZES * np.exp(-TIMES),
        SIZES * np.exp(-TIMES * (1 + 1j) / 50),
        SIZES * (1 + 1j) * (1 - np.exp(-TIMES / 50)),
    ],
)
def test_signals_that_start_at_zero_are_no_map(saved, command, signals):
    path = saved(text(*([time, *row] for time, row in zip(TIMES[:, 0], signals, strict=True))))
    data = read(path)
    np.testing.assert_array_equal(data.y, signals.T)
    assert data.map is None and "map" not in command("inspect", path, "--json").json


@pytest.mark.parametrize(
    ("x1", "x2", "signal"),
    [
        (DELAYS, ECHOES, MAP),
        (DELAYS, ECHOES, MAP * (1 - 0.2j)),
        (DELAYS / 1000, ECHOES / 1000, 5000 * MAP),
        (ECHOES, DELAYS, MAP.T),
    ],
)
def test_a_zero_may_be_the_corner_of_a_map(saved, command, x1, x2, signal):
    path = saved(text([0, *x2], *([x, *row] for x, row in zip(x1, signal, strict=True))))
    np.testing.assert_equal(read(path).map, (x1, x2, signal))
    assert command("inspect", path, "--json").json["map"]["shape"] == list(signal.shape)

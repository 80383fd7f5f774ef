"""Layouts that instruments and people write, each beside the numbers that went into it."""

import datetime
import struct
import sys
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from odf import opendocument, table

from unlaplace import read

TIME = 10.0 * np.arange(1, 31)
DECAY = np.round(np.exp(-TIME / 100), 4)
LAGS = np.round(np.geomspace(1, 1e5, 30), 2)
ROWS = [f"{t:g},{y:.4f}" for t, y in zip(TIME, DECAY, strict=True)]


@pytest.fixture
def written(command):
    def write(*lines, **options):
        Path("a.txt").write_text("\n".join(lines), encoding="utf-8")
        return read("a.txt", **options)

    return write


def rows(*columns, delimiter=","):
    return [delimiter.join(map(str, row)) for row in zip(*columns, strict=True)]


@pytest.mark.parametrize(
    "lines",
    [
        ["time (ms),signal,,by hand", ROWS[0] + ",,mass,12.4", ROWS[1] + ",,98.7", *ROWS[2:]],
        ["time (ms),sig\x07nal", *ROWS],
        ["time (ms),signal", *ROWS, "0,-1", "0,-1"],
        [
            "[step]",
            "Flow sweep - 1",
            "Stress,Shear rate",
            *rows(LAGS, TIME),
            "",
            "[step]",
            "Stress relaxation - 2",
            "Step time,Stress,Modulus",
            "ms,Pa,Pa",
            *rows(TIME, DECAY / 9, DECAY),
        ],
    ],
)
def test_what_stands_around_a_decay_is_left(written, lines):
    data = written(*lines)
    np.testing.assert_array_equal([data.x, data.y], [TIME, DECAY])
    assert data.unit == "ms"


@pytest.mark.parametrize("second", [",1,2,1,2", ",a,b,a,b"])
def test_two_rows_of_names(written, second):
    data = written("time (ms),oil,,water,", second, *rows(TIME, *(k * DECAY for k in (1, 2, 3, 4))))
    assert data.labels[1::2] == (f"oil {second[-1]}", f"water {second[-1]}") and len(data.x) == 30


def test_complex_cells_and_bracketed_negatives(written):
    np.testing.assert_allclose(written(*rows(TIME, DECAY * (0.6 - 0.6j))).y, DECAY * (0.6 - 0.6j))
    np.testing.assert_array_equal(written(*rows(TIME, [f"({y:.4f})" for y in DECAY])).y, -DECAY)


def test_an_imaginary_part_with_a_little_of_the_signal_is_no_second_one(written):
    errors = np.random.default_rng(0).normal(0, 1e-3, (2, 30))
    assert np.iscomplexobj(written(*rows(TIME, DECAY + errors[0], 0.03 * DECAY + errors[1])).y)
    assert len(written(*rows(TIME, DECAY + errors[0], 0.15 * DECAY**4 + errors[1])).y) == 2


def test_moduli_in_two_units(written):
    data = written("omega (rad/s),G' (kPa),G'' (Pa)", *rows(TIME, DECAY, 500 * DECAY))
    np.testing.assert_allclose(data.y, DECAY * (1 + 0.5j))


def test_values_with_only_a_step(written):
    np.testing.assert_allclose(written(*map(str, DECAY), step=0.1).x, 0.1 * np.arange(30))


def test_a_record_in_each_row(written):
    names = [f"Correlation Delay Times[{i}] (\ufffds)" for i in range(30)]
    names += [f"Correlation Data[{i}]" for i in range(30)]
    records = [
        ",".join(map(str, [name, warmth, *LAGS, *DECAY])) for name, warmth in (("a", 20), ("b", 30))
    ]
    data = written(",".join(["Sample Name", "Temperature (°C)", *names]), *records)
    assert (data.kind, data.unit, data.labels) == ("dls", "us", ("a", "b"))
    np.testing.assert_allclose([data.x, data.y[1]], [LAGS, DECAY])
    assert data._conditions["temperature"] == pytest.approx([293.15, 303.15])


def test_the_diffusion_plot_of_a_spinsolve(command):
    head = struct.pack("<12s5i", b"SORPATAD1.1V", 503, 30, 1, 1, 1)
    Path("DiffusionPlot.1d").write_bytes(head + np.array([TIME, DECAY], "<f4").tobytes())
    Path("acqu.par").write_bytes(b'experiment = "PGSTE"\n')
    assert read(".").kind == "diffusion"


HOURS = 3.0 * np.arange(2, 14)


@pytest.mark.parametrize("form", ["[h]:mm:ss", "h:mm:ss"])
@pytest.mark.parametrize("far", ["C1048576", "XFD1048576"])
def test_elapsed_times_stay_so_beside_a_sheet_with_a_far_cell(command, form, far):
    book = openpyxl.Workbook()
    for i, hours in enumerate(HOURS, 1):
        book.active.append([hours / 24, DECAY[i]])
        book.active.cell(i, 1).number_format = form
    notes = book.create_sheet()
    notes["A1"], notes[far] = "notes", "end"
    book.save("a.xlsx")
    np.testing.assert_allclose(read("a.xlsx").x, 3600 * HOURS)


def test_elapsed_times_in_an_open_document(command):
    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="a")
    for hours, y in zip(HOURS, DECAY, strict=False):
        sheet.addElement(row := table.TableRow())
        row.addElement(table.TableCell(valuetype="time", timevalue=f"PT{hours:02.0f}H00M00S"))
        row.addElement(table.TableCell(valuetype="float", value=y))
    book.spreadsheet.addElement(sheet)
    book.save("a.ods")
    np.testing.assert_allclose(read("a.ods").x, 3600 * HOURS)


@pytest.mark.parametrize("setting", ["prints", "frozen", "broken"])
def test_a_workbook_is_read_wherever_python_runs(command, monkeypatch, setting):
    book = openpyxl.Workbook()
    for hours, y in zip(HOURS, DECAY, strict=False):
        book.active.append([datetime.timedelta(hours=hours), y])
    book.save("a.xlsx")
    start = (
        "import os; os.write(2, b'no licence'); os._exit(1)"
        if setting == "broken"
        else "print('hello')"
    )
    Path("sitecustomize.py").write_bytes(start.encode())
    monkeypatch.setenv("PYTHONPATH", str(Path.cwd()))
    if setting == "frozen":
        monkeypatch.setattr(sys, "frozen", True, raising=False)
        monkeypatch.setattr(sys, "executable", "application")
    if setting == "broken":
        assert "did not start: no licence" in command("inspect", "a.xlsx").err
    else:
        np.testing.assert_allclose(read("a.xlsx").x, 3600 * HOURS)


MAP = np.round(np.outer(1 - 1.9 * DECAY[:8], DECAY[:6]), 4)
BORDERED = rows(TIME[:8], *([f"({-y})" if y < 0 else y for y in column] for column in MAP.T))


@pytest.mark.parametrize(
    ("lines", "units"),
    [
        (
            [
                "delay (s),echo (ms),y",
                *rows(np.repeat(TIME[:8], 6), np.tile(LAGS[:6], 8), MAP.ravel()),
            ],
            ("s", "ms"),
        ),
        ([",".join(map(str, ["delay (s)", *LAGS[:6]])), *BORDERED], ("s", None)),
        (
            [",".join(map(str, ["T1 \\ T2 (ms)", *LAGS[:6]])), *BORDERED, "Total,1,2,3,4,5,6"],
            ("ms", "ms"),
        ),
    ],
)
def test_maps(written, command, lines, units):
    data = written(*lines)
    np.testing.assert_equal(data.map, (TIME[:8], LAGS[:6], MAP))
    assert data.units == units and command("inspect", "a.txt", "--json").json["map"]["shape"] == [
        8,
        6,
    ]


def test_no_control_character_reaches_an_output(written, command):
    written("time,a\x1b[2J,b", *rows(TIME, DECAY, DECAY / 2))
    for name in "b.csv", "b.json":
        assert command("distribution", "a.txt", "-o", name).status == 0
        assert b"\x1b" not in Path(name).read_bytes() and b"u001b" not in Path(name).read_bytes()


@pytest.mark.parametrize(
    ("line", "key", "truth"),
    [
        ("cement/20181022200102.dps", "log_mean", 0.248),
        ("made/far_cell.xlsx", "log_mean", 12 * 3600),
        ("made/alv_empty_cross.ASC", "radius_nm", 70),
        ("made/timeharp.dat", "log_mean", 3.2),
        ("made/trios_steps.txt", "log_mean", 4),
        ("made/trios_two_sweeps.txt", "zero_shear_viscosity", 250),
        ("made/trios_two_sweeps.txt --table 2", "zero_shear_viscosity", 50),
        ("made/rheocompass_french.csv", "zero_shear_viscosity", 250),
        ("made/kinexus_actions.csv", "zero_shear_viscosity", 250),
        ("made/autocorrelation_g2.csv", "log_mean", 200),
        ("made/helios.hrd", "log_mean", 0.015),
        ("made/notes_in_rows.csv --x 2 --y 3 --kernel diffusion", "log_mean", 0.4),
        ("made/spinsolve_T2_spectra", "log_mean", 80),
        (
            "made/brookhaven.csv --angle 90 --wavelength 640 --viscosity 0.89 --temperature 298.15 "
            "--refractive-index 1.33",
            "radius_nm",
            45,
        ),
    ],
)
def test_the_examples(command, data, line, key, truth):
    name, *flags = line.split()
    assert command("distribution", data / name, *flags, "--json").json[key] == pytest.approx(
        truth, 0.03
    )


def test_a_spoilt_first_row_with_a_note_is_no_header(written):
    data = written("time (ms),signal", "10,,,operator,dry core", *ROWS[1:])
    assert data.unit == "ms"
    np.testing.assert_array_equal(np.ma.masked_invalid(data.y).compressed(), DECAY[1:])
    with pytest.raises(ValueError, match="line 2, column 2: 'NaN'"):
        written("time (ms),signal", "10,NaN,,operator,dry core", *ROWS[1:])


def test_a_name_that_is_not_available_is_no_unit(written):
    data = written("time (ms),oil,,water,", ",1,2,n/a,2", *rows(TIME, *[DECAY] * 4))
    np.testing.assert_array_equal(data.x, TIME)
    assert data.unit == "ms"


def test_labelled_rows_between_zeros_ask_for_their_axis(written):
    signals = np.round(200 - 10 * DECAY ** np.c_[1:5], 4)
    lines = rows([300, 305, 310, 315], *np.pad(signals, [(0, 0), (2, 2)]).T)
    with pytest.raises(ValueError, match=r"--step X or --axis FILE.*--x 1"):
        written(*lines)
    np.testing.assert_array_equal(written(*lines, step=10).y, signals)
    np.testing.assert_array_equal(written(*lines, x=1).y, signals.T)


def test_dead_channels_at_both_ends_leave_a_wide_batch_as_it_is(written):
    signals = np.round(np.outer(np.random.default_rng(0).uniform(1, 2, 40), DECAY[:8]), 4)
    data = written(*rows(TIME[:8], *np.pad(signals, [(1, 1), (0, 0)])))
    np.testing.assert_array_equal(data.y, signals)


@pytest.mark.parametrize(
    ("form", "delimiter", "decimal"),
    [
        ("{}-{}i", ";", ","),
        ("{} - {}i", " ", "."),
        ("({}-{}j)", "\t", "."),
        ("{} \u2212 {}i", " ", "."),
        ("( {}-{}j )", ",", "."),
    ],
)
def test_spellings_of_complex_cells(written, form, delimiter, decimal):
    cells = ["0j", *(form.format(y, 2 * y).replace(".", decimal) for y in DECAY[1:])]
    data = written(*rows(TIME.astype(int), cells, delimiter=delimiter))
    np.testing.assert_array_equal(data.y, [0, *DECAY[1:] * (1 - 2j)])


@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize(
    ("form", "factor", "unit"),
    [("\u2212{}+{}i", -1 + 2j, None), ("{}-{}j V", 1 - 2j, "V"), ("({}-{}j) mV", 1 - 2j, "mV")],
)
def test_complex_cells_keep_their_signs_and_unit(written, delimiter, form, factor, unit):
    cells = [form.format(y, 2 * y) for y in DECAY]
    data = written(f"time{delimiter}signal", *rows(TIME, cells, delimiter=delimiter))
    np.testing.assert_array_equal([data.x, data.y], [TIME, DECAY * factor])
    assert data.signal_unit == unit


def test_complex_cells_in_two_units_are_refused(written):
    with pytest.raises(ValueError, match="line 30, column 2"):
        written(*rows(TIME, [f"{y}+{y}j V" for y in DECAY[:-1]] + ["50+50j mV"]))


def test_complex_cells_in_a_workbook(command):
    book = openpyxl.Workbook()
    for time, y in zip(TIME, DECAY, strict=True):
        book.active.append([time, f"{y}+{2 * y}i"])
    book.save("a.xlsx")
    np.testing.assert_array_equal(read("a.xlsx").y, DECAY * (1 + 2j))


def test_a_map_with_a_zero_in_its_corner(written):
    data = written(",".join(map(str, [0, *LAGS[:6]])), *BORDERED)
    np.testing.assert_equal(data.map, (TIME[:8], LAGS[:6], MAP))
    assert written(*rows(TIME - 10, *(k * DECAY for k in range(1, 6)))).map is None


def test_the_units_on_the_axis_of_a_map_are_converted_to_one(written):
    delays = [*(f"{t:g} ms" for t in TIME[:7]), "2 s"]
    data = written(",".join(map(str, ["delay", *LAGS[:6]])), *rows(delays, *MAP.T))
    np.testing.assert_array_equal(data.map[0], [*TIME[:7], 2000])


def test_only_the_temperature_of_a_plain_decay_gets_a_note(written):
    data = written("T (K): ambient", "Angle: template", "time,signal", *ROWS)
    assert data.notes == ("could not use 'T (K)': 'ambient'",)

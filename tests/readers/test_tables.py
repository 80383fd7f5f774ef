"""A reader says what it took and what it left, and never moves on from what it cannot read."""

import datetime
import io
import sys

import numpy as np
import openpyxl
import pytest
from layouts import rows

from signals import noisy
from unlaplace import distribution, read

X = 10.0 * np.arange(1, 31)
A, B = noisy(np.exp(-X / 60), 1e-3).round(5), noisy(np.exp(-X / 120), 1e-3, 1).round(5)
N = range(1, 31)


def same(data, x, y):
    np.testing.assert_allclose(data.x, x)
    np.testing.assert_allclose(data.y, y)
    return " ".join(data.notes)


@pytest.mark.parametrize(
    ("spell", "unit"),
    [
        (lambda v: f"0:{v // 60:02.0f}:{v % 60:02.0f}", "s"),
        (lambda v: f"{v // 60:.0f}:{v % 60:04.1f}", "s"),
        (lambda v: f"{v} ms", "ms"),
        (lambda v: f"{v}ms" if v < 250 else f"{v / 1e3} s", "ms"),
        (lambda v: f"{v:.3f}u" if v < 250 else f"{v / 1e3:.3f}m", "us"),
    ],
)
@pytest.mark.parametrize("separator", [",", "\t", " ", ";"])
@pytest.mark.parametrize("head", ["", "time A B\n"])
def test_times_in_cells(saved, spell, unit, separator, head):
    text = head.replace(" ", separator) + rows(separator.join(["{}"] * 3), map(spell, X), A, B)
    data = read(saved(text))
    same(data, X, [A, B])
    assert data.unit == unit


@pytest.mark.parametrize("form", ["%H:%M:%S", "%Y-%m-%d %H:%M:%S", "%I:%M:%S %p"])
def test_the_time_of_day_counts_from_the_first_sample(saved, form):
    start = datetime.datetime(2020, 1, 1, 23, 58)
    cells = [(start + datetime.timedelta(seconds=v)).strftime(form) for v in X]
    assert "from the earliest" in same(read(saved("time,A\n" + rows("{},{}", cells, A))), X - 10, A)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("echo,time,A\n" + rows("{},,{}", N, A), r"column 2 \(time\) could be the axis"),
        ("echo,A,time\n" + rows("{},{}", N, A), r"column 3 \(time\) could be the axis"),
        ("time,A,B\n" + rows("day {},{},{}", N, A, B), r"\(time\) could be the axis.*line 2"),
        (rows("{}.1.2020,{},{}", N, A, B), "column 1 could be the axis"),
        ("time,A,B\n" + rows("{},{}+-1,{}", X, A, B), r"\(A\) could be a signal"),
        (
            "time,A\n" + rows("{},{}", [*X[:9], "", *X[10:]], A),
            "line 11, column 1: the cell is empty",
        ),
        ("G (G/cm),signal\n" + rows("{},{}", X, A), "gradient strength"),
        ("gradient strength,signal\n" + rows("{},{}", X, A), "gradient strength"),
        (rows("{} " * 30, *np.c_[A, B, A + B]), "--axis"),
        ("t,y,Set\n" + rows("{},{},1", X, A) + rows("{},{},2", X, B), "--group Set"),
    ],
    ids=lambda value: value[:20],
)
def test_what_could_be_the_data_is_named(saved, text, message):
    with pytest.raises(ValueError, match=message):
        read(saved(text))


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("sample,time,A\n" + rows("rock,{},{}", X, A) + "Total,4650,5.4\n", "line 32, as totals"),
        ("time,A\n" + rows("{},{}", X, A) + "\nMean,0.2\n", "line 33"),
        (rows("{},{}", X, A) + f"{X.sum()},{A.sum():.3f}\n", "line 31, which holds the sums"),
        (rows("{} {} 0", X, A), "column 3 [all zero]"),
        ("time,A,T (K)\n" + rows("{},{},{}", X, A, 300 + B), "left column 3"),
        ("time (s),time (min),A\n" + rows("{},{},{}", X, X / 60, A), "left column 2"),
        ("b,gradient (T/m),A\n" + rows("{},{},{}", X, X**0.5, A), "left column 2"),
        (
            "time,A\n" + rows("{},{}", X[:9], A[:9]) + "time,A\n" + rows("{},{}", X[9:], A[9:]),
            "repeated",
        ),
        (
            "Lag,g2\n" + rows("{},{}", X, A) + "\nt,rate,other\n" + rows("{},1,2", range(99)),
            "left 2",
        ),
        ("s,count rate\n" + rows("{},1", range(99)) + "\nt,A\n" + rows("{},{}", X, A), "left 1"),
        (rows("{} {}", X, A) + "\n\n" + rows("{} {}", X, B), "left 2"),
        ("p,q\n1,2\n3,4\n\nt,A\n" + rows("{},{}", X, A), "too few to be data"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_left_out_is_said(saved, text, note):
    assert note in same(read(saved(text)), X, A)


def test_blocks_are_chosen_by_title_or_number(saved):
    path = saved("wet\nt,y\n" + rows("{},{}", X, A) + "\ndry\nt,y\n" + rows("{},{}", X, B))
    for choice in ("dry", "DRY", 2, "2"):
        same(read(path, table=choice), X, B)
    with pytest.raises(ValueError, match=r"no table 'damp'.*1 \(wet\), 2 \(dry\)"):
        read(path, table="damp")


def test_a_bad_first_table_is_not_passed_over(saved):
    path = saved(
        "t,y\n"
        + rows("{},{}", X, A).replace("50.0,", "50.0,7,", 1)
        + "\nt,y\n"
        + rows("{},{}", X, B)
    )
    with pytest.raises(ValueError, match=r"table 1.*line 6"):
        read(path)
    same(read(path, table=2), X, B)


@pytest.mark.parametrize("gap", ["", "n/a", "N/A", "#N/A", "-"])
def test_missing_samples_are_masked_and_noted(saved, gap):
    short = [gap if i == 3 or i >= 8 else v for i, v in enumerate(B)]
    data = read(saved("time,A,B\n" + rows("{},{},{}", X, A, short)))
    assert "B has no sample on lines 5, 10 to 31" in data.notes
    assert data.y.count(axis=1).tolist() == [30, 7]
    assert data.y[1].compressed() == pytest.approx(np.delete(B[:8], 3))


@pytest.mark.parametrize("head", ["", "time (ms),A,time (ms),B\n", "t1,A,t2,B\n", "x,A,x.1,B\n"])
def test_pairs_of_columns_have_their_own_axes(saved, command, head):
    other = np.exp(-1.5 * X[:20] / 120).round(4)
    path = saved(
        head + rows("{},{},{},{}", X, A, [*1.5 * X[:20], *[""] * 10], [*other, *[""] * 10])
    )
    first, second = read(path).split()
    same(first, X, A), same(second, 1.5 * X[:20], other)
    results = command("distribution", path, "--json").json
    assert [r["log_mean"] for r in results] == pytest.approx([60, 120], rel=0.03)
    assert [len(r["time"]) for r in results] == [30, 20]


@pytest.mark.filterwarnings("ignore::unlaplace.UnlaplaceWarning")
@pytest.mark.parametrize("keys", [("wet", "dry"), (1, 2)])
def test_stacked_curves_are_a_batch(saved, keys):
    text = (
        "set,time,y\n"
        + rows(f"{keys[0]},{{}},{{}}", X, A)
        + rows(f"{keys[1]},{{}},{{}}", X[:25], B[:25])
    )
    data = read(saved(text), group="set")
    assert data.labels[1].endswith(str(keys[1]))
    assert distribution(data.x, data.y).log_mean == pytest.approx([60, 120], rel=0.03)


@pytest.mark.parametrize("turn_matrix", [False, True])
@pytest.mark.parametrize("axis", ["time (ms)\n" + rows("{}", X), " ".join(map(str, X))])
def test_an_axis_from_another_file(saved, axis, turn_matrix):
    matrix = rows("{}\t" * 30, *np.c_[A, B]) if turn_matrix else rows("{}\t{}", A, B)
    same(read(saved(matrix), axis=saved(axis, name="axis")), X, [A, B])
    with pytest.raises(ValueError, match="the axis has 29 points"):
        read(saved(matrix), axis=saved(rows("{}", X[1:]), name="axis"))


def test_an_axis_in_the_first_row(saved):
    data = read(saved(rows("{}," * 31, ["time (s)", "A", "B"], *np.c_[X, A, B])))
    same(data, X, [A, B])
    assert (data.labels, data.unit) == (("A", "B"), "s")


@pytest.mark.parametrize("head", ["time,20,2.50", ",20,2.50", "run 4, wet, 20 C\ntime,20,2.50"])
def test_a_numeral_names_a_column(saved, head):
    path = saved(head + "\n" + rows("{},{},{}", X, A, B))
    same(read(path, y="20"), X, A), same(read(path, y=20), X, A), same(read(path, y="2.5"), X, B)


@pytest.mark.parametrize("head", ["t (ms),g2-1", "t (ms),g\u2082-1", "Lag time (ms),run"])
def test_a_header_selects_light_scattering_and_its_optics(saved, head):
    entries = "Angle: 90 deg\n# wavelength = 0.633 um\nViscosity (Pa s): 8.9e-4\n"
    data = read(
        saved(
            f"{entries}Temperature: 25 \xb0C\nRefractive index,1.33\n{head}\n" + rows("{},{}", X, A)
        )
    )
    assert data.kind == "dls"
    assert list(vars(data.optics).values())[:5] == pytest.approx([90, 633, 0.89, 298.15, 1.33])
    assert read(saved(f"{head}\n" + rows("{},{}", X, A))).kind == "dls"


LAGS = np.geomspace(0.2, 2e6, 120)
G2 = 1 + 0.4 * np.exp(-2 * LAGS / 200)


def test_a_correlation_that_falls_to_one_is_g2(saved, command):
    path = saved("Tau [us],Autocorrelation\n" + rows("{},{}", LAGS, noisy(G2, 5e-4)))
    outcome = command("distribution", path, "--json")
    assert outcome.json["log_mean"] == pytest.approx(200, rel=0.03)
    assert "--kernel decay" in outcome.err
    assert (read(path, kernel="decay").kind, read(path, kernel="decay").notes) == (None, ())


@pytest.mark.parametrize(
    ("name", "x", "y"),
    [
        ("y", LAGS, G2 + 0.1),
        ("y", LAGS, 9 * G2 - 8),
        ("y", np.arange(2000), 1 + np.exp(-np.arange(2000) / 99)),
        ("G(t)", LAGS, G2),
        ("Autocorrelation", LAGS, G2 - 1),
    ],
)
def test_other_signals_stay_plain_decays(saved, name, x, y):
    data = read(saved(f"t,{name}\n" + rows("{},{}", x, y)))
    assert data.kind is None
    assert ("--kernel dls" in " ".join(data.notes)) == (name == "Autocorrelation")


@pytest.mark.parametrize("units", ["-,-", "[-],[-]", "\u2013,a.u.", "--,counts", ",-"])
@pytest.mark.parametrize("separator", ",;\t")
def test_a_row_of_dashes_does_not_replace_the_names(saved, units, separator):
    text = f"time (ms),echo size\n{units}\n" + rows("{},{}", X, A)
    same(data := read(saved(text.replace(",", separator))), X, A)
    assert (data.unit, data.labels) == ("ms", ("echo size",))


def test_notes_may_touch_the_table(saved):
    notes = ["", "", "Delta,0.008,s", "delta,0.002,s", *[""] * 26]
    head = ",Calibration,0.04\ntime,A,B,D,0.4,1e-9 m2/s\n"
    data = read(saved(head + rows("{},{},{},{}", X, A, B, notes)))
    assert "beside the table, on lines 5 to 6" in same(data, X, [A, B])
    assert data.labels == ("A", "B")


@pytest.mark.parametrize("head", ["my core, run one, wet, old", "30"])
def test_a_title_or_a_count_gives_no_names(saved, head):
    same(data := read(saved(f"{head}\n" + rows("{},{}", X, A))), X, A)
    assert data.labels == ("column 2",)


def test_a_header_on_each_page_starts_no_table(saved):
    pages = [rows("{},{},{}", X[own], A[own], B[own]) for own in (slice(9), slice(9, None))]
    same(read(saved("".join(f"\ntime,A,B\ns,V\n{page}" for page in pages))), X, [A, B])


def test_a_first_line_that_counts_the_samples(saved):
    path = saved(rows("{}", [30, *A]))
    assert "counts the samples" in same(read(path, step=10), X - 10, A)
    with pytest.raises(ValueError, match="--step X or --axis FILE"):
        read(path)
    smooth = 29 * np.exp(-(X - 10) / 60)
    assert "if it counts them" in same(read(saved(rows("{}", smooth)), step=10), X - 10, smooth)


@pytest.mark.parametrize("zeros", [0, 2])
def test_rows_that_start_with_a_label(saved, zeros):
    signals = 200 - np.exp(-X / np.c_[[60, 90, 120]])
    cells = np.c_[[300, 305, 310], np.pad(signals, [(0, 0), (zeros, zeros)])]
    path = saved(rows("{}\t" * cells.shape[1], *cells.T))
    same(data := read(path, step=10), X + 10 * (zeros - 1), signals)
    assert data.labels == ("300", "305", "310")


def test_rows_keep_a_first_sample_and_counts_of_zero(saved):
    smooth = np.outer([1, 2, 3], np.exp(-X / 60))
    counts = np.pad((999 * smooth).round(), [(0, 0), (0, 2)])
    for signals in smooth, counts:
        data = read(saved(rows("{} " * signals.shape[1], *signals.T)), step=1)
        np.testing.assert_array_equal(data.y, signals)


def test_a_line_break_in_a_header_and_a_stray_nul(saved):
    body = rows("{},{}", X, A)
    data = read(saved('"time\n(ms)","echo\r\nsize"\n\0' + body + "\0" * 999))
    same(data, X, A)
    assert (data.unit, data.labels) == ("ms", ("echo size",))
    with pytest.raises(ValueError, match="line 5"):
        read(saved('"time\n(ms)",y\n' + body.replace("30.0", "3\x000.0", 1)))


def test_standard_input(command, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(rows("{},{}", X, A).encode())))
    assert command("distribution", "-", "--json").json["log_mean"] == pytest.approx(60, rel=0.02)


def test_npy_of_unsigned_integers_and_of_format_3(saved):
    counts = np.array(
        [[1, 900, 800, 700, 600], [2, 500, 400, 300, 200], [3, 9, 8, 7, 6], [4, 4, 3, 2, 1]]
    )
    np.save(stream := io.BytesIO(), counts.astype(np.uint16))
    assert read(saved(stream.getvalue())).x.tolist() == [1, 2, 3, 4]
    named = np.rec.fromarrays([X, A], names=["time (\u03bcs)", "\u03c1"])
    np.lib.format.write_array(stream := io.BytesIO(), named, version=(3, 0))
    assert (read(saved(stream.getvalue())).unit, read(saved(stream.getvalue())).labels) == (
        "us",
        ("\u03c1",),
    )


def workbook(tmp_path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, cells in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name == "old" else "visible"
        for row in cells:
            sheet.append(list(row))
    book.save(tmp_path / "book.xlsx")
    return tmp_path / "book.xlsx"


def test_hidden_and_small_sheets_are_skipped(tmp_path):
    path = workbook(
        tmp_path, old=np.c_[X, 2 * A], notes=[[0, 1], [2, 3]], wet=np.c_[X, A], dry=np.c_[X, B]
    )
    assert "1 (notes) [too small], 3 (dry), 4 (old) [hidden]" in same(read(path), X, A)
    same(read(path, table="dry"), X, B), same(read(path, table="old"), X, 2 * A)


@pytest.mark.parametrize("head", [["echo", "time", "y"], []])
def test_formulas_without_values_stop_the_reading(tmp_path, head):
    path = workbook(
        tmp_path,
        one=[head, *([i, f"=10*A{i}", y] for i, y in zip(N, A, strict=True))],
        two=np.c_[X, B],
    )
    with pytest.raises(ValueError, match=r"could be the axis.*formula with no stored value"):
        read(path)


@pytest.mark.parametrize(
    "clock",
    [lambda v: datetime.timedelta(seconds=v), lambda v: datetime.time(0, *divmod(int(v), 60))],
)
def test_clock_times_in_a_workbook(tmp_path, clock):
    same(read(workbook(tmp_path, one=zip(map(clock, X), A, strict=True))), X, A)


@pytest.mark.skipif(sys.platform != "linux", reason="the limit on memory is Linux's")
def test_a_sheet_of_two_far_cells_is_refused(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(tmp_path / "far.xlsx")
    with pytest.raises(ValueError, match=r"too many cells|Cell limit"):
        read(tmp_path / "far.xlsx")


def test_units_are_converted_between_files(saved, command):
    fine = saved("time (ms),y\n" + rows("{},{}", X, A), name="fine")
    coarse = saved("time (s),y\n" + rows("{},{}", X / 1e3, A), name="coarse")
    results = command("distribution", fine, coarse, "--json").json
    assert [(r["unit"], round(r["log_mean"], -1)) for r in results] == [("ms", 60)] * 2


def test_the_flag_overrides_the_unit_with_a_warning(saved, command):
    path = saved("time (ms),y\n" + rows("{},{}", X, A))
    outcome = command("distribution", path, "--unit", "s", "--json")
    assert (outcome.json["unit"], round(outcome.json["log_mean"], -1)) == ("s", 60)
    assert "warning" in outcome.err and "in s, as --unit says; the file says ms" in outcome.err
    assert "--unit" not in command("distribution", path, "--unit", "msec").err


@pytest.mark.parametrize("own", ["Hz", "rad/s"])
@pytest.mark.parametrize(
    ("flag", "radians"), [("rad/s", 1), ("Hz", 2 * np.pi), ("kHz", 2e3 * np.pi)]
)
def test_the_flag_applies_to_the_frequencies_as_written(saved, command, own, flag, radians):
    modes = 1j * X / (100 + 1j * X)
    path = saved(f"f ({own}),G' (Pa),G'' (Pa)\n" + rows("{},{},{}", X, modes.real, modes.imag))
    outcome = command("distribution", path, "--unit", flag, "--method", "logtime", "--json")
    assert outcome.json["time"] == pytest.approx(radians * X)
    assert ("the file says" in outcome.err) == (flag != own)


@pytest.mark.parametrize("name", ["f (Hz)", "w [rad/s]", "frequency"])
def test_a_frequency_is_no_time(saved, command, name):
    outcome = command("distribution", saved(f"{name},y\n" + rows("{},{}", X, 1 - A)))
    assert (outcome.status, "is a frequency" in outcome.err, "saturation" in outcome.err) == (
        2,
        True,
        False,
    )


def test_inspect_shows_the_columns_even_of_a_file_that_is_refused(saved, command):
    good = command(
        "inspect", saved("row,time (ms),y,sigma\n" + rows("{},{},{},0.001", N, X, A)), "--json"
    ).json
    assert [c["role"] for c in good["columns"]] == [
        "left: row numbers",
        "axis",
        "signal",
        "standard deviation",
    ]
    assert (good["format"], good["kernel"], good["unit"]) == ("delimited text", "decay", "ms")
    bad = command("inspect", saved("echo,time,A\n" + rows("{},,{}", N, A)))
    assert (bad.status, "echo" in bad.out, "could be the axis" in bad.err) == (2, True, True)

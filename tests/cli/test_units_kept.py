"""What a file says of its units reaches the window, the picture and the saved result."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import unlaplace
from signals import noisy
from unlaplace._text.layout import number, quantity

pytestmark = pytest.mark.filterwarnings("ignore::unlaplace.UnlaplaceWarning")
HERTZ, TIME = np.geomspace(0.01, 100, 41), np.geomspace(0.01, 3, 40)
MODES = 2j * np.pi * np.outer(HERTZ, [0.02, 0.5])
MODULI = MODES / (1 + MODES) @ [3e4, 1e4] * noisy(np.ones(41), 3e-3)
RELAXATION = noisy(np.exp(-TIME[:, None] / [0.02, 0.5]) @ [3e4, 1e4], 20)


def write(name, head, *columns):
    np.savetxt(name, np.transpose(columns), "%.10g", ",", header=head, comments="")
    return name


def sweep(unit):
    x = HERTZ * (1 if unit == "Hz" else 2 * np.pi)
    return write(
        f"{unit[0]}.csv", f"frequency ({unit}),G' (Pa),G'' (Pa)", x, MODULI.real, MODULI.imag
    )


def samples_of(result):
    ax = result.plot(Figure().subplots(3))
    lines = [line for line in ax[0].lines if line.get_label() in ("data", "storage, G\N{PRIME}")]
    return ax[1].get_xlabel(), [line.get_xdata() for line in lines]


@pytest.mark.parametrize("flags", [[], ["--joint"], ["--pool"]])
def test_a_saved_result_keeps_the_units(command, flags):
    files = [sweep("Hz")] * (1 + bool(flags))
    assert command("distribution", *files, *flags, "-o", "a.npz").status == 0
    result = unlaplace.load("a.npz")
    assert result.signal_unit == "Pa" and "Pa s" in repr(result)
    top, bottom, right = result.plot()
    assert (top.get_ylabel(), bottom.get_xlabel()) == ("modulus (Pa)", "frequency (Hz)")
    np.testing.assert_allclose(top.lines[0].get_xdata(), HERTZ)
    np.testing.assert_allclose(result.time[:41], 2 * np.pi * HERTZ)
    single = result[0] if "--pool" in flags else result
    assert single.bounds().plot(width=0.5).get_ylabel() == right.get_ylabel() == "H(τ) (Pa)"


def test_results_in_two_units_are_saved_with_neither(command):
    files = [
        write(f"{u}.csv", f"time (s),signal ({u})", TIME, RELAXATION) for u in ("mV", "counts")
    ]
    assert command("distribution", *files, "-o", "a.npz").status == 0
    assert unlaplace.load("a.npz").signal_unit is None


def test_sweeps_in_two_units_are_drawn_in_the_first():
    first, second = (
        unlaplace.distribution(factor * HERTZ, MODULI, kernel="moduli", unit=unit)
        for factor, unit in [(1, "Hz"), (2 * np.pi, "rad/s")]
    )
    top, bottom, _ = second.plot(first.plot())
    assert bottom.get_xlabel() == "frequency (Hz)"
    for line in top.lines:
        np.testing.assert_allclose(line.get_xdata(), HERTZ)
    names = [text.get_text().strip() for text in top.get_legend().get_texts()]
    assert names == ["storage, G\N{PRIME}", "loss, G\N{DOUBLE PRIME}", "fit"]
    assert [line.get_fillstyle() for line in top.get_legend().legend_handles[:2]] == [
        "full",
        "none",
    ]


def test_a_joint_fit_is_drawn_in_its_first_unit_of_time():
    data = [(1e3 * TIME, RELAXATION), (TIME, RELAXATION), (HERTZ, MODULI)]
    options = {"kernel": ["decay", "decay", "moduli"], "unit": ["ms", "s", "Hz"]}
    name, places = samples_of(unlaplace.joint(data, **options))
    assert name == "time, or 1 / angular frequency (ms)"
    wanted = 1e3 * np.r_[TIME, TIME, 1 / (2 * np.pi * HERTZ[::-1])]
    np.testing.assert_allclose(np.concatenate(places), wanted)


@pytest.mark.parametrize(
    ("kernel", "unit", "words"),
    [
        ("decay", ["ms", "s"], "ms and s"),
        ("moduli", ["Hz", "rad/s"], "Hz and rad/s"),
        ("moduli", ["Hz", None], "Hz and rad/s"),
        (["decay", "moduli"], None, "a unit of time and rad/s"),
    ],
)
def test_one_window_does_not_serve_two_units(kernel, unit, words):
    data, options = [(TIME, RELAXATION)] * 2, {"kernel": kernel, "unit": unit, "window": (0, 2)}
    with pytest.raises(ValueError, match=f"one `window` cannot serve axes that are in {words}"):
        unlaplace.joint(data, **options)
    with pytest.raises(ValueError, match=words):
        unlaplace.master_curve(data, [300, 310], **options)


@pytest.mark.parametrize("window", [[(0, 2000), (0, 2)], (None, np.timedelta64(2, "s"))])
def test_a_window_for_each_unit_or_in_durations(window):
    data = [(1e3 * TIME, RELAXATION), (TIME, RELAXATION)]
    _, places = samples_of(unlaplace.joint(data, unit=["ms", "s"], window=window))
    assert [own.max() for own in places] == pytest.approx([1e3 * TIME[TIME < 2].max()] * 2)


def test_the_flag_means_the_same_for_all_files(command):
    flags = "--joint", "--window", 0, 2000, "-o", "a.npz"
    seconds = write("s.csv", "time (s),G(t) (Pa)", TIME, RELAXATION)
    for other in sweep("rad/s"), seconds:
        outcome = command("distribution", sweep("Hz"), other, *flags)
        assert outcome.status == 2 and "one --window cannot serve" in outcome.err
    first = write("ms.csv", "time (ms),G(t) (Pa)", 1e3 * TIME, RELAXATION)
    assert command("distribution", first, seconds, *flags).status == 0
    _, places = samples_of(unlaplace.load("a.npz"))
    assert [own.max() for own in places] == pytest.approx([1e3 * TIME[TIME < 2].max()] * 2)


def test_a_summary_has_plain_numbers(command):
    found = [number(value) for value in (17123.4, 999999, -2.5e-9, 0.00012345, 0, np.inf)]
    assert found == ["17120", "1e6", "-2.5e-9", "0.0001234", "0", "inf"]
    assert quantity(17123.456, (17123.451, 2e7), "Pa", ".8g") == "17123.456 Pa (17123.451 to 2e7)"
    out = command("distribution", sweep("Hz"), "--bounds", "--discrete").out
    assert "Pa" in out and "e+" not in out and "e-0" not in out


def isotherm(name, unit, size, shift, celsius=None):
    head = f"frequency (Hz),G' {unit},G'' {unit}" + ",Temperature (C)" * bool(celsius)
    columns = [HERTZ * shift, size * MODULI.real, size * MODULI.imag]
    return write(name, head, *columns, *[0 * HERTZ + (celsius or 0)] * bool(celsius))


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("flags", [["--joint"], ["--master-curve", "--temperatures", 300, 310]])
def test_a_file_with_no_unit_does_not_take_away_that_of_another(command, flags, order):
    files = [isotherm("a.csv", "(Pa)", 1, 1), isotherm("b.csv", "", 1, 1)][::order]
    assert command("distribution", *files, *flags, "--json").json["signal_unit"] == "Pa"


def test_measurements_in_two_units_of_stress(tmp_path):
    pascals, mega, bare = (
        unlaplace.read(isotherm(tmp_path / "a.csv", unit, size, 1))
        for unit, size in [("(Pa)", 1), ("(MPa)", 1e-6), ("", 1e-6)]
    )
    for result in (
        unlaplace.master_curve(iter([mega, pascals]), [300, 310]),
        unlaplace.joint([mega, pascals]),
    ):
        assert (result.signal_unit, result.total) == ("MPa", pytest.approx(0.04, rel=0.05))
    assert unlaplace.joint([bare, pascals]).signal_unit is None


def test_a_pool_takes_no_window_in_two_units(command):
    files = sweep("rad/s"), sweep("Hz")
    outcome = command("distribution", *files, "--pool", "--window", 1, 20)
    assert outcome.status == 2 and "one --window cannot serve" in outcome.err
    assert command("distribution", *files, "--pool").status == 0


@pytest.mark.parametrize(
    ("celsius", "flag", "words"),
    [
        (170, ["170C", "463.15"], None),
        (170, ["170C", "200C"], "b.csv: took the temperature to be 473.15 K, as --temperatures"),
        (None, [170, 190], "write 170C"),
        (None, [70, 90], "the lowest is 70"),
        (None, ["170K", "-83C"], None),
    ],
)
def test_doubtful_temperatures(command, celsius, flag, words):
    files = [
        isotherm("a.csv", "(Pa)", 1, 1, celsius),
        isotherm("b.csv", "(Pa)", 1, 3, celsius and celsius + 20),
    ]
    outcome = command("distribution", *files, "--master-curve", "--temperatures", *flag)
    said = [line for line in outcome.err.splitlines() if "temperature" in line]
    assert outcome.status == 0 and [words in line for line in said] == [True] * bool(words)


def test_components_are_not_weighted(command):
    outcome = command("distribution", sweep("Hz"), "--weight", "volume", "--discrete")
    assert outcome.status == 2 and "go without --weight" in outcome.err


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ([], "with 21 of the samples"),
        (["--joint"], "with 42 of the samples"),
        (["--master-curve", "--temperatures", 300, 310], "before the shifts"),
    ],
)
def test_the_summary_names_the_window(command, flags, words):
    files = [sweep("Hz")] * (1 + bool(flags))
    out = command("distribution", *files, *flags, "--window", 0.1, 10, "-o", "a.npz").out
    assert f"0.1 to 10 Hz, {words}" in out and words in repr(unlaplace.load("a.npz"))


@pytest.mark.parametrize("windows", [[None, (0, 2)], [(0, 1), (0, 2)]])
def test_the_summary_of_several_windows(windows):
    data = [(TIME, RELAXATION)] * 2
    assert "each measurement's own" in repr(unlaplace.joint(data, window=windows))
    assert "measurement's own" in repr(unlaplace.master_curve(data, [300, 310], window=windows))


def test_an_image_takes_its_window_in_hertz(command):
    np.save("a.npy", np.tile(MODULI, (2, 2, 1)))
    np.savetxt("axis.txt", HERTZ)
    flags = "--axis", "axis.txt", "--kernel", "moduli", "--unit", "Hz", "--window", 0.1, 10
    found = command("distribution", "a.npy", *flags, "--json").json
    assert found["unit"] == "rad/s"
    assert found["median"]["counts"] == pytest.approx(abs(MODULI[10:31]).sum(), rel=1e-5)

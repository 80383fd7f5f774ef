"""Master curves, against isotherms whose shifts and spectrum are known."""

import csv
import pickle

import numpy as np
import pytest

import isotherms
import unlaplace
from isotherms import AXES, TEMPERATURES, Material

pytestmark = pytest.mark.filterwarnings("ignore::unlaplace.UnlaplaceWarning")
MELT, SOLID = (make(np.random.default_rng(5)) for make in (isotherms.melt, isotherms.solid))
VISCOSITY = MELT.sizes @ MELT.tau


def measured(material=MELT, kernel="moduli", noise=0.01, seed=0):
    return isotherms.measured(material, kernel, np.random.default_rng(seed), noise)


def master(data, temperatures=TEMPERATURES, reference=None, kernel="moduli", **options):
    return unlaplace.master_curve(data, temperatures, reference, kernel=kernel, **options)


def shifts(result):
    return np.array([part.log_shift for part in result.parts])


def holds(interval, truth):
    return interval[0] <= truth <= interval[1]


@pytest.fixture(scope="module")
def melt():
    return master(measured())


@pytest.mark.parametrize("kernel", AXES)
@pytest.mark.parametrize("material", [MELT, SOLID])
def test_the_shifts_and_the_curve(material, kernel):
    offset = material.plateau > 0 and kernel != "creep"
    result = master(measured(material, kernel), kernel=kernel, offset=offset)
    halves = np.array([np.ptp(part.log_shift_interval) / 2 for part in result.parts])
    assert (np.abs(shifts(result) - material.shifts()) <= 1.7 * halves).all()
    assert np.median(halves) < 0.03
    assert result.reference_temperature == 400
    x = np.geomspace(0.01, 300, 9)
    np.testing.assert_allclose(result.predict(x), material.signal(kernel, x), rtol=0.03)
    for part, shift in zip(result.parts, material.shifts(), strict=True):
        misses = np.abs(part.fit - material.signal(kernel, part.time, shift))
        assert (misses < 3 * np.abs(part.sigma)).all()
        assert np.median(np.abs(part.sigma / part.fit)) == pytest.approx(0.01, rel=0.5)
    assert not {"no_superposition", "isotherms_apart", "outliers"} & set(result.warning_codes)


def test_the_intervals_hold_and_the_error_is_under_that_of_pairs():
    ours, pairs, held, rng = [], [], [], np.random.default_rng(0)
    for make in (isotherms.melt, isotherms.solid) * 12:
        material = make(rng)
        data, truth = isotherms.measured(material, "moduli", rng, 0.02), material.shifts()
        result = master(data, method="logtime")
        ours.append(shifts(result) - truth)
        pairs.append(isotherms.pairwise_shifts(data, truth) - truth)
        each = zip(result.parts, truth, strict=True)
        held += [holds(part.log_shift_interval, shift) for part, shift in each if shift]
    assert np.mean(held) > 0.88
    assert np.linalg.norm(ours) < 0.9 * np.linalg.norm(pairs)


def test_the_numbers_of_a_melt(melt):
    assert melt.zero_shear_viscosity == pytest.approx(VISCOSITY, rel=0.03)
    assert (melt.wlf_c1, melt.wlf_c2) == pytest.approx((MELT.c1, MELT.c2), rel=0.03)
    assert holds(melt.wlf_c1_interval, MELT.c1) and holds(melt.wlf_c2_interval, MELT.c2)
    assert holds(melt.bounds().zero_shear_viscosity, VISCOSITY)
    prony = Material(*melt.discrete(), 0, 0, 0).signal("moduli", AXES["moduli"])
    np.testing.assert_allclose(prony, MELT.signal("moduli", AXES["moduli"]), rtol=0.03)


def test_the_intervals_allow_for_the_shifts():
    # The flow shows in the hot isotherms, and the reference is the coldest.
    result = master(measured(kernel="creep"), reference=364, kernel="creep")
    known = unlaplace.distribution(result.time, result.signal, kernel="creep", noise=result.sigma)
    ours, bare = (np.ptp(np.log10(own.flow_interval)) for own in (result, known))
    spread = np.ptp(result.parts[-1].log_shift_interval)
    assert np.sqrt(ours**2 - bare**2) == pytest.approx(spread, rel=0.2)
    assert np.mean(result.upper - result.lower > known.upper - known.lower) > 0.8


def test_an_activation_energy_from_exact_samples():
    logs = 150e3 / 8.314462618 * (1 / TEMPERATURES - 1 / 400) / np.log(10)
    x = AXES["moduli"]
    result = master([(x, MELT.signal("moduli", x, own)) for own in logs])
    assert result.activation_energy == pytest.approx(150, rel=1e-3)
    assert "no_superposition" not in result.warning_codes


def test_a_reference_between_the_isotherms():
    result = master(measured(), reference=381)
    truth = MELT.shifts() - MELT.shifts(np.array(381.0))
    np.testing.assert_allclose(shifts(result), truth, atol=0.02)
    assert result.wlf_c2 == pytest.approx(MELT.c2 - 19, rel=0.03)
    slower = 10 ** MELT.shifts(np.array(381.0))
    assert result.zero_shear_viscosity == pytest.approx(VISCOSITY * slower, rel=0.04)


def test_order_units_and_repeats():
    data, order = measured(kernel="decay"), [4, 0, 6, 2, 3, 1, 5]
    mixed = [(1e3 * x[::-1], y[::-1]) if k == 2 else (x, y) for k, (x, y) in enumerate(data)]
    again = measured(kernel="decay", seed=1)[3]
    units = ["ms" if k == 2 else "s" for k in [*order, 3]]
    result = master(
        [*(mixed[k] for k in order), again], TEMPERATURES[[*order, 3]], kernel="decay", unit=units
    )
    np.testing.assert_allclose(shifts(result), MELT.shifts()[[*order, 3]], atol=0.03)
    np.testing.assert_allclose(result.parts[3].fit, result.parts[3].signal, rtol=0.05)


def test_two_isotherms_have_no_wlf_constants():
    result = master(measured()[3:5], TEMPERATURES[3:5])
    assert shifts(result) == pytest.approx(MELT.shifts()[3:5], abs=0.01)
    assert result.wlf_c1 is None and result.activation_energy > 0


def test_vertical_shifts():
    gains = (TEMPERATURES / 400) ** 3
    data = [(x, gain * y) for gain, (x, y) in zip(gains, measured(noise=0.005), strict=True)]
    plain = master(data)
    assert "`vertical=True`" in plain.warnings[plain.warning_codes.index("no_superposition")]
    result = master(data, vertical=True)
    assert "no_superposition" not in result.warning_codes
    np.testing.assert_allclose([part.gain for part in result.parts], gains, rtol=0.02)
    np.testing.assert_allclose(shifts(result), MELT.shifts(), atol=0.03)
    assert sum(map(holds, [part.gain_interval for part in result.parts], gains)) >= len(gains) - 1


def test_a_reference_between_two_temperatures_allows_for_their_curvature():
    data = measured()
    result = master([data[2], data[4]], TEMPERATURES[[2, 4]], TEMPERATURES[3])
    assert holds(result.parts[0].log_shift_interval, MELT.shifts()[2])


def test_temperatures_in_the_wrong_order_are_doubted(melt):
    assert "shifts_reversed" not in melt.warning_codes
    assert "shifts_reversed" in master(measured(), TEMPERATURES[::-1]).warning_codes


def test_a_plateau_that_is_not_reached_is_an_upper_bound():
    rng, held = np.random.default_rng(0), 0
    for _ in range(10):
        solid = isotherms.solid(rng)
        result = master(isotherms.measured(solid, "decay", rng, 0.005), kernel="decay", offset=True)
        held += holds(result.offset_interval, solid.plateau)
        assert "offset_bound" in result.warning_codes or result.offset < 1.2 * solid.plateau
    assert held >= 9
    rubber = Material(np.array([0.01, 0.1]), np.array([3.0, 2]), 1, 3, 150)
    reached = master(measured(rubber, "decay", 0.005), kernel="decay", offset=True)
    assert "offset_bound" not in reached.warning_codes


def test_two_relaxations_that_shift_apart_are_said_not_to_superpose():
    x, rng = AXES["moduli"], np.random.default_rng(0)
    second = Material(np.array([0.5, 2]), np.array([100.0, 100]), 0, 0, 0)
    signals = [
        SOLID.signal("moduli", x, a) + second.signal("moduli", x, a / 3) for a in SOLID.shifts()
    ]
    data = [(x, y * rng.normal(1, 0.01, len(x))) for y in signals]
    assert "no_superposition" in master(data, offset=True, vertical=True).warning_codes


def test_isotherms_that_do_not_overlap_are_named():
    result = master(measured()[::2], TEMPERATURES[::2], window=(0.1, 1))
    assert "364.0 to 388.0 K" in result.warnings[result.warning_codes.index("isotherms_apart")]


def test_a_window_and_an_outlier():
    data = measured()
    for x, y in data:
        y[x > 3] = np.nan
    data[2][1][5] *= 1.5
    result = master(data, window=(None, 3), labels=list("abcdefg"))
    np.testing.assert_allclose(shifts(result), MELT.shifts(), atol=0.02)
    assert result.warnings[result.warning_codes.index("outliers")].endswith("at 0.1 in c")
    assert result.options["window"] == (-np.inf, 3)
    far = np.array([30.0])  # on the master curve, which the window does not cut
    np.testing.assert_allclose(result.predict(far), MELT.signal("moduli", far), rtol=0.03)
    assert holds(result.bounds().total, result.total)

    in_hertz = master(data, window=(None, 3), labels=list("abcdefg"), unit="Hz")
    assert in_hertz.warnings[in_hertz.warning_codes.index("outliers")].endswith("at 0.1 in c")


@pytest.mark.parametrize("stated", [False, True])
def test_long_records_that_end_in_noise(stated):
    material = Material(np.array([0.3, 2, 10]), np.array([3.0, 2, 1]), 0, 3, 150)
    time, rng = np.linspace(0, 100, 3001), np.random.default_rng(0)
    data = [(time, rng.normal(material.signal("decay", time, a), 0.01)) for a in material.shifts()]
    result = master(data, kernel="decay", noise=0.01 if stated else None)
    np.testing.assert_allclose(shifts(result), material.shifts(), atol=0.01)
    assert result.zero_shear_viscosity == pytest.approx(14.9, rel=0.02)
    assert result.parts[3].noise == pytest.approx(0.01, rel=0.2)
    assert "no_superposition" not in result.warning_codes


@pytest.mark.parametrize("seed", range(3))
def test_the_terminal_zone_is_no_misfit(seed):
    liquid, x = Material(np.array([1e-3]), np.array([1e4]), 0, 3, 150), np.geomspace(0.1, 100, 16)
    errors = np.random.default_rng(seed).normal(1, 0.01, (len(TEMPERATURES), 2, 16))
    exact = [liquid.signal("moduli", x, shift) for shift in liquid.shifts()]
    data = [(x, a * y.real + 1j * b * y.imag) for y, (a, b) in zip(exact, errors, strict=True)]
    result = master(data)
    assert "misfit" not in result.warning_codes
    np.testing.assert_allclose(result.zero_shear_viscosity_interval, 10, rtol=0.01)


def test_the_means_of_a_long_record_lie_on_its_curve():
    material, time = Material(np.array([2.0]), np.array([1.0]), 0, 3, 150), np.arange(3000) / 300
    data = [(time, material.signal("decay", time, a)) for a in material.shifts()[2:4]]
    result = master(data, TEMPERATURES[2:4], TEMPERATURES[3], "decay", noise=1e-3, method="logtime")
    own = slice(len(result.time) // 2, None)
    np.testing.assert_allclose(result.signal[own], np.exp(-result.time[own] / 2), atol=3e-5)


def test_it_is_stored_and_drawn(melt, tmp_path):
    melt.save(tmp_path / "master.npz")
    for again in unlaplace.load(tmp_path / "master.npz"), pickle.loads(pickle.dumps(melt)):
        assert repr(again) == repr(melt)
        np.testing.assert_array_equal(again.predict([1.0]), melt.predict([1.0]))
        samples, _, _ = again.plot()
        (of_shifts,) = (ax for ax in samples.figure.axes if ax.get_xlabel() == "temperature (°C)")
        assert [line.get_ydata()[0] for line in of_shifts.lines[:7]] == list(shifts(melt))
        assert of_shifts.lines[0].get_xdata()[0] == pytest.approx(364 - 273.15)
        np.testing.assert_allclose(samples.lines[0].get_xdata(), melt.time[:16])
    assert melt.to_xarray().wlf_c1 == melt.wlf_c1


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"temperatures": None}, "has no temperature"),
        ({"temperatures": TEMPERATURES[1:]}, "6 temperatures for 7 signals"),
        ({"temperatures": TEMPERATURES - 400}, "in K"),
        ({"temperatures": [300] * 7}, "at least two temperatures"),
        ({"reference": 25}, "reach only from 364 to 436 K"),
        ({"kernel": "dls"}, "moduli, G.t. or creep"),
        ({"kernel": "decay"}, "the signal is complex"),
        ({"kernel": ["moduli"] * 6 + ["creep"]}, "one kernel"),
        ({"window": (5, 10)}, "measurement 1: too few samples"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(ValueError, match=words):
        master(measured(), **options)


def sweep_files(tmp_path, with_temperatures):
    for k, ((x, y), kelvin) in enumerate(zip(measured(), TEMPERATURES, strict=True)):
        columns = [x, y.real, y.imag] + [0 * x + kelvin - 273.15] * with_temperatures
        head = "omega (rad/s),G' (Pa),G'' (Pa)" + ",Temperature (C)" * with_temperatures
        np.savetxt(tmp_path / f"{k}.csv", np.transpose(columns), "%.8g", ",", "\n", head, "", "")
    return sorted(tmp_path.glob("?.csv"))


def test_the_command(command, tmp_path):
    files = sweep_files(tmp_path, True)
    found = command("distribution", *files, "--master-curve", "--json", "--plot", "a.png").json
    assert [part["log_shift"] for part in found["parts"]] == pytest.approx(MELT.shifts(), abs=0.02)
    joined = command("distribution", *files[:2], "--joint")
    assert joined.status == 0 and "Use --master-curve" in joined.err
    assert "not valid" in (first := joined.out.splitlines()[2]) and "--master-curve" in first

    tables = "\n\n".join(path.read_text() for path in files)
    (tmp_path / "all.txt").write_text(tables)
    assert command("distribution", "all.txt", "--master-curve", "--json").json["wlf_c1"] == (
        pytest.approx(found["wlf_c1"])
    )

    files = sweep_files(tmp_path, False)[:3]
    assert "--temperatures" in command("distribution", *files, "--master-curve").err
    flags = "--master-curve", "-10C", "--temperatures", "-10C", "275.15", "14C"
    assert "master curve at 263.15 K" in command("distribution", *files, *flags).out


@pytest.mark.parametrize("bins", [[], ["--tau", 1e-4, 10, 5]])
def test_the_table_has_the_shifts(command, tmp_path, bins):
    files = sweep_files(tmp_path, True)
    found = command("distribution", *files, "--master-curve", *bins, "--json", "-o", "a.csv").json
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))

    def column(name):
        return [float(row[name]) for row in rows if row[name]]

    assert column("amplitude") == found["amplitude"]
    assert column("temperature_K") == pytest.approx(TEMPERATURES)
    assert column("log_shift") == [part["log_shift"] for part in found["parts"]]
    assert column("log_shift_upper") == [part["log_shift_interval"][1] for part in found["parts"]]

    command("distribution", *files, "--master-curve", *bins, "--discrete", "-o", "a.csv")
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))
    assert set(column("wlf_c1")) == {found["wlf_c1"]} and rows[0]["amplitude_unit"] == "Pa"
    assert column("reference_temperature_K")[0] == pytest.approx(400)


def test_real_isotherms_overlap_better_than_by_their_owner_s_shifts(data):
    from master_curves import overlaps

    sweeps = unlaplace.read(data / "moduli_isotherms.csv", group="Set")
    owner = np.loadtxt(data / "moduli_isotherms_shifts.csv", delimiter=",", skiprows=2)[::-1, 1]
    result = unlaplace.master_curve(sweeps, offset=True, method="logtime")
    pairs = [(own.x, own.y) for own in sweeps.split()]
    ours, theirs = (np.linalg.norm(overlaps(pairs, own), axis=0) for own in (shifts(result), owner))
    assert (ours < theirs).all()
    assert "no_superposition" in result.warning_codes

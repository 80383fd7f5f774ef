"""Instrument files, against their owners' results or an unregularised fit."""

import numpy as np
import pytest


@pytest.mark.parametrize(
    ("arguments", "key", "expected", "tolerance"),
    [
        ("rwth_cpmg/sample_T2.dat", "log_mean", 0.0229, 0.1),
        ("rwth_cpmg/sample_T2.dat --method logtime", "log_mean", 0.0229, 0.1),
        ("geospec_IR_bunter.txt", "log_mean", 17.435, 0.08),
        ("alv_cgs3_90deg.ASC", "z_average_nm", 121.9, 0.03),
        ("minispec_cpmg.dps", "log_mean", 43.4, 0.1),
        ("rwth_T1sat/sample_T1.dat --kernel saturation", "log_mean", 644, 0.1),
        ("PFG_water.csv --kernel diffusion", "log_mean", 2.96, 0.1),
    ],
)
def test_reference_values(command, data, arguments, key, expected, tolerance):
    name, *flags = arguments.split()
    result = command("distribution", data / name, *flags, "--json").json
    assert result[key] == pytest.approx(expected, rel=tolerance)


def test_eight_angles_are_a_batch(command, data):
    results = command("distribution", data / "alv_8angle_polypropylene.ASC", "--json").json
    radii = {result["label"]: result["z_average_nm"] for result in results}
    assert len(radii) == 8
    assert radii["90 deg"] == pytest.approx(64.07, rel=0.02)


def test_stress_relaxation_over_31_decades(command, data):
    result = command("distribution", data / "stress_relax_master.csv", "--offset", "--json").json
    assert result["total"] + result["offset"] == pytest.approx(1739, rel=0.02)
    assert (result["unit"], result["skipped"]) == ("s", 0)
    assert len(result["peaks"]) <= 6


def test_a_mode_that_only_the_first_samples_see_is_kept(command, data):
    for method in ("auto", "logtime"):
        result = command("distribution", data / "respect_bimodal.dat", "--method", method, "--json")
        assert [p["position"] for p in result.json["peaks"]] == pytest.approx([4.4, 49.9], rel=0.1)


@pytest.mark.parametrize(
    ("name", "owners", "low", "high"),
    [("rwth_drained/T2.dat", 8.7, 6.5, 9.5), ("rwth_cpmg/sample_T2.dat", 22.9, 20.6, 25.2)],
)
def test_unsteady_echoes_make_no_fast_peak(command, data, name, owners, low, high):
    result = command("distribution", data / name, "--json").json
    assert (len(result["peaks"]), result["skipped"]) == (1, 0)
    assert low < 1e3 * result["log_mean"] < high
    assert result["log_mean_interval"][0] < 1e-3 * owners < result["log_mean_interval"][1]


def test_repeats_agree_within_their_intervals(command, data):
    files = sorted((data / "alv_repeats").iterdir())[:3]
    results = command("distribution", *files, "--json").json
    for key in ("z_average_nm", "radius_nm"):
        values = np.reshape([result[key] for result in results], (3, 8))
        halves = np.diff([result[f"{key}_interval"] for result in results]).reshape(3, 8) / 2
        apart = np.abs(values - np.roll(values, 1, axis=0))
        assert np.mean(apart < np.hypot(halves, np.roll(halves, 1, axis=0))) >= 0.85


@pytest.mark.parametrize("name", ["Lanczos1.dat", "Lanczos2.dat"])
def test_exact_data_give_three_peaks(command, data, name):
    peaks = command("distribution", data / name, "--json").json["peaks"]
    assert [peak["position"] for peak in peaks] == pytest.approx([1 / 5, 1 / 3, 1], rel=0.05)


WATER = "--viscosity 0.89 --temperature 298.15 --refractive-index 1.33"


@pytest.mark.parametrize(
    ("arguments", "key", "expected"),
    [
        ("lsi.dat", "z_average_nm", 50),
        ("alv_multi_run.ASC", "z_average_nm", 70),
        ("alv_auto_and_cross.ASC", "radius_nm", 70),
        (f"zetasizer_copy.txt --angle 173 --wavelength 633 {WATER}", "radius_nm", 100),
        (f"g2_wells.csv --kernel dls --angle 150 --wavelength 830 {WATER}", "radius_nm", [4, 9]),
        ("prospa.1d", "log_mean", 150),
        ("clock_times.csv", "log_mean", [100, 200]),
        ("ragged.csv", "log_mean", [60, 120]),
        ("total_row.csv", "log_mean", 100),
        ("sheets.xlsx", "log_mean", 120),
        ("sheets.xlsx --table dry", "log_mean", 40),
    ],
)
def test_made_up_files_in_real_layouts(command, data, arguments, key, expected):
    name, *flags = arguments.split()
    results = command("distribution", data / f"made/{name}", *flags, "--json").json
    found = [r[key] for r in results] if isinstance(results, list) else results[key]
    assert found == pytest.approx(expected, rel=0.03)


@pytest.mark.parametrize(
    ("arguments", "kernel", "unit", "signals"),
    [
        ("zetasizer_xplorer.xlsx", "dls", "us", 18),
        ("zetasizer_export.csv", "dls", "us", 22),
        ("topspin_ct1t2.txt", "saturation", "s", 1),
        ("rheoplus_relaxation.txt --table 6", "decay", "s", 1),
        ("tcspc/Atto550_DNA.txt", "decay", "ns", 1),
        ("mouse_T1sat.dat", "decay", None, 1),
        ("mouse_rows", "decay", "ms", 6),
        ("stress_isotherms.csv --group Set", "decay", "s", 21),
        ("moduli_master.csv", "moduli", "rad/s", 1),
    ],
)
def test_instrument_files_are_understood(command, data, arguments, kernel, unit, signals):
    name, *flags = arguments.split()
    found = command("inspect", data / name, *flags, "--json").json
    assert (found["kernel"], found["unit"], len(found["signals"])) == (kernel, unit, signals)


def test_photon_counts_with_their_response(command, data):
    files = data / "tcspc" / "Atto550_DNA.txt", "--response", data / "tcspc" / "irf.txt"
    result = command("distribution", *files, "--json").json
    assert result["intensity_mean"] == pytest.approx(3.61, rel=0.05)
    assert 3.5 < result["shift"] / 0.02743 < 5


def test_a_master_curve_of_moduli(command, data):
    outcome = command("distribution", data / "moduli_master.csv", "--json")
    assert "no spectrum fits both moduli" in outcome.err
    assert len(outcome.json["peaks"]) <= 6


def test_a_map_of_sandstone(data, command):
    found = command("distribution2d", data / "spinsolve_T1T2", "--json").json
    assert found["peaks"][0]["top"] == pytest.approx([136, 9.4], rel=0.4)
    assert found["peaks"][0]["share_interval"][0] < 0.73 < found["peaks"][0]["share_interval"][1]
    assert 1.65 < found["inversion_factor"] < 1.8 and found["residual"] < 40
    assert "unsteady first echoes; a smooth misfit" in found["noise_model"]

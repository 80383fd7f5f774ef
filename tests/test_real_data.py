"""Instrument files, against their owners' results or an unregularised fit."""

import pytest


@pytest.mark.parametrize(
    ("arguments", "key", "expected", "tolerance"),
    [
        ("rwth_cpmg/sample_T2.dat", "log_mean", 0.0229, 0.1),
        ("rwth_cpmg/sample_T2.dat --method logtime", "log_mean", 0.0229, 0.1),
        ("geospec_IR_bunter.txt", "log_mean", 17.435, 0.08),
        ("alv_cgs3_90deg.ASC", "radius_nm", 122.5, 0.06),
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
    radii = {result["label"]: result["radius_nm"] for result in results}
    assert len(radii) == 8
    assert radii["90 deg"] == pytest.approx(64.07, rel=0.04)


def test_stress_relaxation_over_31_decades(command, data):
    result = command("distribution", data / "stress_relax_master.csv", "--offset", "--json").json
    assert result["total"] + result["offset"] == pytest.approx(1739, rel=0.02)
    assert (result["unit"], result["skipped"]) == ("s", 0)


@pytest.mark.parametrize("name", ["Lanczos1.dat", "Lanczos2.dat"])
def test_exact_data_give_three_peaks(command, data, name):
    peaks = command("distribution", data / name, "--json").json["peaks"]
    assert [peak["position"] for peak in peaks] == pytest.approx([1 / 5, 1 / 3, 1], rel=0.05)

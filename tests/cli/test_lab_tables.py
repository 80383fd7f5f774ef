"""What a lab takes away: a Prony series, and a series of measurements."""

from pathlib import Path

import numpy as np
import pandas
import pytest

from signals import noisy
from unlaplace._text.series import coordinate

TIME = np.geomspace(0.01, 300, 60)


def write(name, header, *columns):
    np.savetxt(name, np.transpose(columns), delimiter=",", header=header, comments="")


def test_a_solid_s_prony_series_gives_back_its_modulus(command):
    modulus = 5 + np.exp(-TIME[:, None] / [0.1, 5]) @ [100, 30]
    write("solid.csv", "t (s),G(t) (MPa)", TIME, noisy(modulus, 1e-4))
    outcome = command("distribution", "solid.csv", "--offset", "--discrete", "-o", "prony.csv")
    table = pandas.read_csv("prony.csv")
    decays = np.exp(-TIME[:, None] / table.tau.to_numpy())
    assert table.equilibrium_modulus[0] + decays @ table.amplitude == pytest.approx(modulus, 0.02)
    relative = 1 - (1 - decays) @ table.relative_modulus
    assert table.instant_modulus[0] * relative == pytest.approx(modulus, 0.02)
    assert (table.tau_unit[0], table.amplitude_unit[0]) == ("s", "MPa")
    assert "equilibrium" in outcome.out and "MPa" in outcome.out


def test_a_creep_series_has_its_instant_compliance_and_flow(command):
    strain = 10 * (1 - 2 * np.expm1(-TIME / 3) + TIME / 50) * 1e-3
    write("creep.csv", "time (s),strain,stress (kPa)", TIME, noisy(strain, 1e-5), 10 + 0 * TIME)
    command("distribution", "creep.csv", "--discrete", 1, "-o", "series.csv")
    row = pandas.read_csv("series.csv").iloc[0]
    assert (row.instant_compliance, row.flow) == pytest.approx((1e-3, 2e-5), rel=0.05)
    assert row.amplitude_unit == "1/kPa"


@pytest.mark.parametrize("one_file", [False, True])
def test_a_series_has_its_temperatures_and_main_peaks(command, one_file):
    celsius, slow = np.arange(10.0, 60, 10), np.linspace(20, 8, 5)
    blocks = [
        [TIME, noisy(0.7 * np.exp(-TIME / tau) + 0.3 * np.exp(-TIME / 0.2), 1e-3), own + 0 * TIME]
        for own, tau in zip(celsius, slow, strict=True)
    ]
    blocks = [np.hstack(blocks)] if one_file else blocks
    for k, block in enumerate(blocks):
        write(f"run{k}.csv", "time (s),signal,temperature (degC)", *block)
    files = sorted(Path().glob("run*.csv"))
    assert command("distribution", *files, "-o", "series.csv", "--plot", "series.svg").status == 0
    table = pandas.read_csv("series.csv").drop_duplicates("temperature_K")
    assert list(table.temperature_K) == pytest.approx(celsius + 273.15)
    assert list(table.peak1_position) == pytest.approx(slow, rel=0.05)
    assert list(table.peak2_share) == pytest.approx([0.3] * 5, abs=0.02)
    assert "temperature (°C)" in Path("series.svg").read_text("utf-8")


@pytest.mark.parametrize(
    ("kelvin", "step", "name"),
    [
        ([298, 298.4, 297.3, 298, 298.6], 3600, "elapsed time (h)"),
        ([298, 330, 330, 330, 330], 60, "elapsed time (min)"),
        ([290, 300, 310, 320, 330], 60, "temperature (°C)"),
        ([None] * 5, 10, "elapsed time (s)"),
        ([298] * 5, 0, None),
    ],
)
def test_a_series_is_drawn_against_what_changes(kelvin, step, name):
    entries = [
        {"temperature_K": own, "measured_at": 1.7e9 + step * k} for k, own in enumerate(kelvin)
    ]
    assert (coordinate(entries) or [None])[0] == name


def decays(*headers):
    for k, header in enumerate(headers):
        write(f"run{k}.csv", header, TIME, noisy(np.exp(-TIME / 2), 1e-3))
    return [f"run{k}.csv" for k in range(len(headers))]


def test_files_are_converted_to_the_first_one_s_modulus(command):
    files = decays("t (s),G(t) (Pa)", "t (s),G(t) (kPa)")
    found = command("distribution", *files, "--json").json
    assert [own["total"] for own in found] == pytest.approx([1, 1000], rel=0.02)
    assert [own["signal_unit"] for own in found] == ["Pa", "Pa"]
    outcome = command("distribution", files[1], "--signal-unit", "MPa")
    assert "as --signal-unit says; the file says kPa" in outcome.err and "MPa s" in outcome.out
    outcome = command("distribution", *decays("t (s),y (V)", "t (s),y (counts)"))
    assert "is in counts, but earlier ones are in V" in outcome.err


@pytest.mark.parametrize(("unit", "shown"), [("Pa^-1", " Pa s ("), ("cm2/dyn", " cm2/dyn (")])
def test_a_viscosity_is_not_in_the_unit_of_a_compliance(command, unit, shown):
    write("J.csv", f"t (s),compliance ({unit})", TIME, noisy(2 - np.exp(-TIME) + TIME / 50, 1e-3))
    out = command("distribution", "J.csv").out
    assert shown in out and f"{unit} s" not in out


def test_temperatures_that_were_guessed_differently_are_warned_of(command):
    err = command("distribution", *decays("Temperature: 100\nt,y", "Temperature: 200\nt,y")).err
    assert "100 to be in Celsius" in err and "200 to be in kelvin" in err
    assert "in Celsius and others in kelvin" in err


def test_elapsed_times_need_every_date(command):
    files = decays(*(f"Date: {day}/03/2021 10:00\nt,y" for day in (12, 13, 14)))
    command("distribution", *files, "-o", "all.csv")
    command("distribution", *files[1:], "-o", "known.csv")
    assert "elapsed_s" not in pandas.read_csv("all.csv")
    assert list(pandas.read_csv("known.csv").elapsed_s) == [0, 86400]


@pytest.mark.parametrize(("name", "count"), [("well {}", 13), ("{}0 degC", 2)])
def test_a_batch_s_columns_do_not_depend_on_its_size(command, name, count):
    header = ",".join(["t", *(name.format(k + 1) for k in range(count))])
    write("batch.csv", header, TIME, *[noisy(np.exp(-TIME / 2), 1e-3)] * count)
    command("distribution", "batch.csv", "-o", "out.csv")
    assert ("peak1_share" in pandas.read_csv("out.csv")) == ("deg" in name)


def test_diameters_without_radii_are_refused_at_once(command):
    outcome = command("distribution", *decays("t,y"), "--diameters", "--plot", "sizes.png")
    assert "--diameters needs radii" in outcome.err


def test_the_hint_of_a_group_can_be_pasted(command):
    load = np.repeat([1.0, 5], len(TIME))
    signal = load * np.tile(np.exp(-TIME / 2), 2)
    write("two.csv", "t (s),signal,Load (%)", np.tile(TIME, 2), signal, load)
    assert '--group "Load (%)"' in command("distribution", "two.csv").err

"""Rheometers' exports: steps, actions, languages, and a response that is divided by its load."""

import numpy as np
import pytest
from layouts import rows

from signals import noisy
from unlaplace import read

OMEGA = np.geomspace(100, 0.01, 21)
HERTZ = OMEGA / (2 * np.pi)
G = 250j * OMEGA / (1 + 1j * OMEGA)
TIME = np.geomspace(0.01, 1000, 80)
COMPLIANCE = 1e-5 + 2e-5 * (1 - np.exp(-TIME / 2)) + TIME / 4e6
ONES = np.ones(len(TIME))


def is_the_sweep(data, keep=slice(None), size=1):
    np.testing.assert_allclose([data.x, data.y], [OMEGA[keep], size * G[keep]])
    return (data.kind, data.unit) == ("moduli", "rad/s")


@pytest.mark.parametrize("gap", ["\n[step]\n", ""])
def test_two_steps_are_two_tables_though_their_time_runs_on(saved, gap):
    head = "Time\tAngular frequency\tStorage modulus\tLoss modulus\ns\trad/s\tPa\tPa\n"
    steps = [
        f"{gap}Sweep at {20 * k} \xb0C\n{head}"
        + rows("{}\t{}\t{}\t{}", 99 * k + np.arange(21), OMEGA, k * G.real, k * G.imag)
        for k in (1, 2)
    ]
    path = saved("Instrument name\tDHR-2\n" + "".join(steps))
    assert is_the_sweep(read(path)) and is_the_sweep(read(path, table=2), size=2)
    assert read(path, table=2).temperatures == pytest.approx([313.15])


@pytest.mark.parametrize(
    "names",
    [
        "Fr\xe9quence\tModule de Stockage\tModule de Perte",
        "Frequenz\tSpeichermodul\tVerlustmodul",
        "Frecuencia\tM\xf3dulo de almacenamiento\tM\xf3dulo de p\xe9rdida",
        "Frequency\tStorage Modulus\tLoss Modulus",
        "Taajuus\tVarastomoduuli\tH\xe4vi\xf6moduuli",
    ],
)
def test_rheocompass(saved, command, names):
    body = rows("\t{}\t{}\t{}\t{}\tWMa", range(1, 22), HERTZ, G.real, G.imag).splitlines()
    body[7] = "\t8  (invalide)\t\t\t\t"
    head = f"Test:\tessai\n\nIntervalle:\t1\t21\nDonn\xe9es:\tPoint No.\t{names}\tEtat\n"
    head += "\t\t\t\t\t\n\t\t[Hz]\t[Pa]\t[Pa]\t\n"
    path, flags = saved(head + "\n".join(body).replace(".", ","), "utf-16"), {}
    if names.startswith("Taajuus"):
        assert "--kernel moduli --y STORAGE --y LOSS" in command("distribution", path).err
        flags = {"kernel": "moduli", "y": [4, 5]}
    assert is_the_sweep(data := read(path, **flags), np.arange(21) != 7)
    assert "left out line 14" in " ".join(data.notes)


def test_the_actions_of_a_kinexus(saved):
    head = (
        "Action Name;Time (sequence)(s);Shear stress(Pa);Frequency(Hz);"
        "Shear modulus (elastic component)(Pa);Shear modulus (viscous component)(Pa)\n"
    ) + rows("Pre Shear;{};50;;;", range(30))
    first, second = (
        rows(f"{name};{{}};;{{}};{{}};{{}}", 40 * k + np.arange(21), HERTZ, k * G.real, k * G.imag)
        for k, name in ((1, "Before"), (2, "After"))
    )
    assert is_the_sweep(read(saved(head + first)))
    spoilt = head[: head.index("Pre Shear;9")].replace("Shear;0;50", "Shear;NaN;50;10")
    spoilt = spoilt.replace("stress(Pa);", "stress(Pa);Rate;").replace(";50;;", ";50;10;;")
    assert is_the_sweep(read(saved(spoilt + first.replace(";;", ";;;"))))
    before, after = read(saved(head + first + second), group="Action Name").split()
    assert is_the_sweep(before) and is_the_sweep(after, size=2)


def test_one_frequency_is_no_sweep(saved):
    head = "Time (s),Storage modulus (Pa),Loss modulus (Pa),Frequency (Hz)\n"
    with pytest.raises(ValueError, match="only one frequency, 1 Hz"):
        read(saved(head + rows("{},{},{},1", range(21), G.real, G.imag)))


@pytest.mark.parametrize(
    ("head", "name"),
    [
        ('Freq\tG\'\tG"\tTemp\tEta"\ttan_delta\nrad/s\tPa\tPa\t\xb0C\t \tPa\n', "a.txt"),
        ("Freq\t   G'\t   G\"\t  Temp\nrad/s\t  Pa\t  Pa\t  \xb0C\t\n", "a.txt"),
        ("", "melt.tts"),
    ],
)
def test_the_sweeps_of_reptate(saved, head, name):
    body = rows("  {}   {}   {}   160", OMEGA, G.real, G.imag)
    data = read(saved("Mw=94.9;T=160;chem=PI;\n" + head + body, name=name))
    assert is_the_sweep(data) and data.temperatures == pytest.approx([433.15])
    assert data.metadata == {"Mw": "94.9", "T": "160", "chem": "PI"}


@pytest.mark.parametrize(
    ("head", "columns"),
    [
        ("T=150;stress=10;\nt,strain,stress,T\ns,-,Pa,C", (10, 10 * ONES, noisy(150 * ONES, 0.1))),
        ("Time (s),Strain (%),Shear stress (Pa)", (1000, noisy(10 * ONES, 1e-6))),
        ("time,Strain %,Stress,Shear rate", (1000, 10 * ONES, 1 / TIME)),
        ("t (s),gamma,sigma (Pa)", (10, 10 * ONES)),
        ("stress=10;\nt,gamma", (10,)),
        ("Applied stress: -5 Pa\ntime,strain", (-5,)),
        ("stress=10;", (10,)),
    ],
)
@pytest.mark.parametrize("options", [{}, {"kernel": "creep"}, {"kernel": "creep", "y": 2}])
def test_a_strain_is_divided_by_its_stress(saved, head, columns, options):
    size, *others = columns
    body = rows(",".join(["{}"] * (2 + len(others))), TIME, size * COMPLIANCE, *others)
    data = read(saved(f"{head}\n{body}", name="melt.creep"), **options)
    np.testing.assert_allclose([data.x, data.y], [TIME, COMPLIANCE], rtol=1e-6)
    assert (data.kind, data.sigma) == ("creep", None) and "divided" in " ".join(data.notes)


def test_the_viscosity_of_a_creep_file(saved, command):
    strain = 10 * COMPLIANCE * noisy(ONES, 2e-3)
    body = rows("{}\t{}\t10\t{:.1f}", TIME, strain, noisy(150 * ONES, 0.1))
    path = saved("T=150;stress=10;\nt\tstrain\tstress\tT\ns\t-\tPa\tC\n" + body)
    result = command("distribution", path, "--json").json
    assert result["zero_shear_viscosity"] == pytest.approx(4e6, rel=0.03)


def test_creep_counts_from_its_load_and_leaves_out_the_recovery(saved):
    time = [0, 2, 5, *5 + TIME, *1005 + 2 * TIME, *3005 + TIME]
    strain = [0, 0, 0, *10 * COMPLIANCE, *[2.5e-3] * 160]
    stress = [0, 0, 0, *10 * ONES, *[0] * 160]
    data = read(saved("time,strain,stress\n" + rows("{},{},{}", time, strain, stress)))
    np.testing.assert_allclose([data.x, data.y], [TIME, COMPLIANCE])
    assert "left out lines 2 to 4, 85 to 244" in " ".join(data.notes)


@pytest.mark.parametrize("stresses", [(10, 10, 20), (10, 0, 10), (10, 20, 20)])
def test_only_a_first_step_of_stress_is_creep(saved, stresses):
    time = np.concatenate([TIME + 1000 * k for k in range(3)])
    body = rows("{},{},{}", time, np.tile(10 * COMPLIANCE, 3), np.repeat(stresses, 80))
    path = saved("time,strain,stress\n" + body)
    if stresses[1] == 20:
        with pytest.raises(ValueError, match="is not one step"):
            read(path)
    else:
        np.testing.assert_array_equal(read(path).x, time[: 160 if stresses[1] else 80])


def test_a_group_with_no_load_is_left_out(saved):
    body = rows("creep,{},{},10", TIME, 10 * COMPLIANCE) + rows("rest,{},{},0", TIME, 1 / TIME)
    data = read(saved("step,time,strain,stress\n" + body), group="step")
    np.testing.assert_allclose(data.y, COMPLIANCE)
    assert "left out rest, with no load" in data.notes


def test_a_spoilt_first_cell_does_not_make_a_map(saved):
    body = rows("{},{},10,150", ["NaN", *TIME[1:]], COMPLIANCE)
    with pytest.raises(ValueError, match="line 2, column 1"):
        read(saved("Time (s),Strain,Stress (Pa),T (C)\n" + body))


def test_each_isotherm_has_its_own_stress(saved):
    text = "t,strain,stress,T (C)\n" + "".join(
        rows(f"{{}},{{}},{stress},{celsius}", TIME, stress * COMPLIANCE)
        for stress, celsius in ((100, 140), (10, 180))
    )
    np.testing.assert_allclose(read(saved(text)).y, [COMPLIANCE] * 2)


def test_a_stress_is_divided_by_its_strain(saved):
    modulus, strain = 900 * np.exp(-TIME / 30) + 50, 2 * np.r_[0.4, 0.9, ONES[2:]]
    body = rows("{},{},{}", TIME, modulus * strain / 100, strain)
    path = saved("Time (s),Stress (Pa),Strain (%)\n" + body)
    np.testing.assert_allclose([read(path).x, read(path).y], [TIME[2:], modulus[2:]])
    assert read(path).modulus
    np.testing.assert_allclose(read(path, y="Stress").y, modulus * strain / 100)


@pytest.mark.parametrize(("head", "strain"), [("Mw=9;", 1), ("Mw=9;gamma=0.2;", 0.2)])
def test_the_relaxation_of_reptate(saved, head, strain):
    data = read(saved(f"{head}\n" + rows("{} {}", TIME, strain / TIME), name="melt.gt"))
    np.testing.assert_allclose(data.y, 1 / TIME)
    assert data.modulus


@pytest.mark.parametrize(
    ("name", "factor"),
    [("strain", "that stress"), ("Strain (%)", "that stress times 100, as the strain is in %")],
)
def test_a_strain_with_no_stress_gets_a_warning(saved, command, name, factor):
    path = saved(f"time,{name}\n" + rows("{},{}", TIME, COMPLIANCE))
    np.testing.assert_allclose(read(path, kernel="creep").y, COMPLIANCE)
    lines = command("distribution", path, "--kernel", "creep").err.splitlines()
    (said,) = (line for line in lines if "no steady stress" in line)
    assert "warning:" in said and said.endswith(factor)


def test_a_compliance_is_not_divided_again(saved):
    body = rows("{},{},10,{}", TIME, 10 * COMPLIANCE, COMPLIANCE)
    data = read(saved("Time,Strain,Stress,Creep compliance\n" + body))
    np.testing.assert_allclose(data.y, COMPLIANCE)


@pytest.mark.parametrize("kernel", [None, "creep"])
@pytest.mark.parametrize(
    "others",
    [
        "Strain (%),Stress (Pa),Shear rate (1/s),Viscosity (Pa s)",
        "gamma (%),tau (Pa),Deflection Angle (mrad),Apparent viscosity (Pa s)",
    ],
)
def test_a_full_creep_export_gives_its_compliance(saved, others, kernel):
    body = rows("{},{},10,{},{},{}", TIME, 1000 * COMPLIANCE, 1 / TIME, 10 * TIME, COMPLIANCE)
    data = read(saved(f"Time (s),{others},Compliance (1/Pa)\n" + body), kernel=kernel)
    np.testing.assert_allclose(data.y, COMPLIANCE)
    assert (data.kind, data.signal_unit) == ("creep", "1/Pa")


@pytest.mark.parametrize(
    ("name", "flags", "warns"),
    [
        ("Frequency", [], True),
        ("Frequency", ["--unit", "Hz"], False),
        ("Frequency", ["--unit", "rad/s"], False),
        ("Angular frequency", [], False),
        ("Frequency omega", [], False),
        ("omega", [], False),
    ],
)
def test_a_frequency_per_second_is_angular_with_a_warning(saved, command, name, flags, warns):
    w = np.geomspace(0.01, 100, 30)
    moduli = 1j * w / (1 + 1j * w)
    path = saved(f"{name} (1/s),G',G''\n" + rows("{},{},{}", w, moduli.real, moduli.imag))
    np.testing.assert_allclose(read(path).x, w)
    lines = command("distribution", path, *flags).err.splitlines()
    assert ["warning:" in line for line in lines if "give --unit Hz" in line] == [True] * warns


@pytest.mark.parametrize(("name", "is_error"), [("G(t) (Pa)", True), ("Compliance (1/Pa)", False)])
def test_a_sigma_in_pascals_is_the_error_only_of_a_modulus(saved, name, is_error):
    data = read(saved(f"Time (s),{name},sigma (Pa)\n" + rows("{},{},10", TIME, COMPLIANCE)))
    np.testing.assert_allclose(data.y, COMPLIANCE)
    assert (data.sigma is not None) == is_error

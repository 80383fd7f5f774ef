"""Columns whose names or units could be taken for something else."""

import numpy as np
import pytest
from layouts import rows

from signals import noisy
from unlaplace import read

X = np.geomspace(0.01, 300, 60)
DECAY = np.exp(-X / 2)
J = 1e-3 * (2 - DECAY)
ONE = np.ones(60)


@pytest.fixture
def table(saved):
    def load(header, *columns):
        return read(saved(f"{header}\n" + rows(",".join(["{}"] * len(columns)), *columns)))

    return load


@pytest.mark.parametrize("header", ["time (s),signal", "tau (s),G"])
def test_numbers_alone_make_no_correlogram(table, header):
    data = table(header, X, 1 + 0.8 * DECAY)
    assert data.kind is None and "--kernel dls" in data.notes[0]


@pytest.mark.parametrize("order", [np.arange(60)[::-1], np.random.default_rng(1).permutation(60)])
def test_an_axis_named_t_may_be_in_any_order(table, order):
    data = table("T,signal,other", X[order], DECAY[order], DECAY[order] ** 2)
    assert data.x == pytest.approx(X[order]) and data.labels == ("signal", "other")


def test_a_bare_t_that_changes_is_a_signal(table):
    data = table("t,R,T", X, DECAY, noisy(1 - DECAY / 2, 1e-3))
    assert data.labels == ("R", "T") and data.temperatures is None


@pytest.mark.parametrize(("second", "shape"), [(25.6, (120,)), (27, (2, 60))])
def test_repeats_are_not_isotherms(table, second, shape):
    columns = np.tile(X, 2), np.tile(DECAY, 2), np.repeat([25, second], 60)
    assert table("time (s),signal,temperature (C)", *columns).y.shape == shape


@pytest.mark.parametrize("name", ["PEG {}0 K", "sample {} C"])
def test_a_sample_s_name_is_no_temperature(table, name):
    header = f"time,{name.format(1)},{name.format(2)}"
    assert table(header, X, DECAY, DECAY**2).temperatures is None


def test_every_stress_is_divided_by_the_header_s_strain(table):
    data = table("Strain: 5 %\ntime (s),stress (Pa),stress (Pa)", X, 5 * DECAY, 7 * DECAY)
    assert data.y == pytest.approx(np.outer([100, 140], DECAY))


@pytest.mark.parametrize(
    ("name", "size"),
    [
        ("strain (percent)", 1e-2),
        ("% Strain", 1e-2),
        ("strain_percent", 1e-2),
        ("gamma %", 1e-2),
        ("strain (‰)", 1e-3),
        ("strain (mm/m)", 1e-3),
        ("strain (um/m)", 1e-6),
        ("strain (µm/m)", 1e-6),
        ("strain (µε)", 1e-6),
        ("strain (microstrain)", 1e-6),
        ("microstrain", 1e-6),
        ("strain (mm/mm)", 1),
    ],
)
def test_a_strain_becomes_a_fraction(table, name, size):
    creep = table(f"time (s),stress (Pa),{name}", X, 10 * ONE, 10 * J / size)
    relaxation = table(f"time (s),stress (Pa),{name}", X, 5 * DECAY, 0.05 * ONE / size)
    assert creep.y == pytest.approx(J) and relaxation.y == pytest.approx(100 * DECAY)
    assert not creep._doubts and not relaxation._doubts


@pytest.mark.parametrize(
    ("header", "words"),
    [
        ("Stress: 1 Pa\ntime,strain (mil)", "not known"),
        ("Stress: 1 Pa\ntime,strain", "exceeds 1"),
        ("Stress: 1,000 Pa\ntime,strain (%)", "for a decimal one"),
    ],
)
def test_a_doubtful_factor_is_warned_of(saved, command, header, words):
    outcome = command("distribution", saved(f"{header}\n" + rows("{},{}", X, 1e3 * J)))
    assert any("warning" in line and words in line for line in outcome.err.splitlines())


def test_a_load_may_have_a_decimal_comma(table):
    assert table("Stress: 10,5 Pa\ntime (s),strain", X, 10.5 * J).y == pytest.approx(J)


def test_each_specimen_has_its_own_load(table):
    header = "time (s),strain 1,stress 1 (Pa),strain 2,stress 2 (kPa)"
    data = table(header, X, 10 * J, 10 * ONE, 20 * J, 0.02 * ONE)
    assert data.y == pytest.approx(np.array([J, J])) and data.signal_unit == "1/Pa"
    header = "time (s),strain,stress (Pa),time (s),strain,stress (Pa)"
    data = table(header, X, 0.1 * ONE, DECAY, X, 0.2 * ONE, 2 * DECAY)
    assert data.y == pytest.approx(10 * np.array([DECAY, DECAY]))


def test_strain_before_the_load_is_no_compliance(table):
    columns = np.r_[0, 1, 2, 2 + X], np.r_[0, 0, 0, 10 * ONE], 3 + np.r_[0, 0, 0, 1e3 * J]
    data = table("time (s),stress (Pa),strain (%)", *columns)
    assert data.y == pytest.approx(J) and "took off 3," in data.notes[-1]


@pytest.mark.parametrize(
    ("name", "unit"),
    [("G (t)", None), ("signal (run1)", None), ("J (Pa^-1)", "1/Pa"), ("signal (mV)", "mV")],
)
def test_only_a_unit_is_the_signal_s_unit(table, name, unit):
    assert table(f"time (s),{name}", X, DECAY).signal_unit == unit

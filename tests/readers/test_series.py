"""Each signal's temperature, and the time at which it was measured."""

import pickle
from datetime import UTC, datetime

import numpy as np
import pytest
from layouts import rows

from unlaplace import read

X = np.geomspace(0.01, 10, 10).round(4)
Y = np.exp(-X).round(6)
CELSIUS = np.array([-20.0, 0, 35])
NOON = datetime(2021, 3, 14, 12, 30, tzinfo=UTC).timestamp()
TABLE = "time (s),signal\n" + rows("{},{}", X, Y)


def stacked(values):
    """Columns of the axis, a signal that tells the curves apart, and a value for each curve."""
    count = len(values)
    return np.tile(X, count), np.outer(range(1, count + 1), Y).ravel(), np.repeat(values, len(X))


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("T (°C)", 25),
        ("T(K)", 298.15),
        ("T", 25),
        ("T/K", 298.15),
        ("T_C", 25),
        ("T in °C", 25),
        ("temp_degC", 25),
        ("Sample temperature [°F]", 77),
        ("Température (°C)", 25),
        ("Temperatur", 298.15),
    ],
)
def test_a_column_of_temperatures_is_no_signal(saved, name, value):
    jitter = 0.1 * (-1) ** np.arange(len(X))
    data = read(saved(f"t (s),{name},y\n" + rows("{},{},{}", X, value + jitter, Y)))
    np.testing.assert_array_equal(data.y, Y)
    assert data.temperatures == pytest.approx([298.15])


@pytest.mark.parametrize(
    ("line", "kelvin"),
    [
        ("Temperature: 25 °C", 298.15),
        ("# T = 310 K", 310),
        ("T [°C]: -40", 233.15),
        ("Mw=90;T=190;chem=PS;", 463.15),
        ("T=0;", 273.15),
        ("T = 5", None),
        ("Operator: T", None),
    ],
)
def test_a_temperature_in_the_header(saved, line, kelvin):
    data = read(saved(f"{line}\n{TABLE}"))
    assert data.temperatures == (kelvin and pytest.approx([kelvin]))
    assert data.times is None


def test_signals_named_for_their_temperatures(saved):
    body = rows("{},{},{},{}", X, Y, 2 * Y, 3 * Y)
    data = read(saved("time,-20 °C,PS-0°C,308.15 K\n" + body))
    assert data.temperatures == pytest.approx(CELSIUS + 273.15)
    assert read(saved("time,PEG 2K,PEG 4K,PEG 8K\n" + body)).temperatures is None


@pytest.mark.parametrize("order", ["stacked", "by time", "to and fro"])
def test_a_long_table_of_isotherms(saved, order):
    x, y, celsius = stacked(CELSIUS)
    places = np.arange(len(x))
    if order == "stacked":
        celsius = celsius + 0.4 * (-1) ** places
    elif order == "by time":
        places = np.argsort(x, kind="stable")
    else:
        places[10:20] = places[10:20][::-1]
    table = np.array([x, y, celsius, np.repeat(range(3), len(X))])[: 3 + (order == "stacked")]
    names = "t,E_relax,T,Set\ns,MPa,C,-\n" if order == "stacked" else "t,E_relax,T\ns,MPa,C\n"
    data = read(saved(names + rows(",".join(["{}"] * len(table)), *table[:, places])))
    assert data.labels == ("-20 °C", "0 °C", "35 °C")
    np.testing.assert_allclose(data.y, y.reshape(3, -1))
    for part, own in zip(data.split(), CELSIUS, strict=True):
        assert part.temperatures == pytest.approx([own + 273.15])


def test_isotherms_with_their_axis_last(saved):
    x, y, celsius = stacked(CELSIUS)
    head = "Set,T,E,t\nnumber of the isotherm,C,MPa,s\n"
    data = read(saved(head + rows("{},{},{},{}", celsius // 20, celsius, y, x)))
    np.testing.assert_allclose(data.y, y.reshape(3, -1))


@pytest.mark.parametrize(
    "text",
    [
        "T,t,G\n" + rows("25,{},{}", X, Y) + rows("50,{},{}", X, 2 * Y),
        "t,G,T\n" + rows("{},{},25 °C", X, Y) + rows("{},{},50 °C", X, 2 * Y),
        "t,G,T,t,G,T\n" + rows("{},{},25,{},{},50", X, Y, X, 2 * Y),
        "t,A,T1 (°C),B,T2 (°C)\n" + rows("{},{},25,{},50", X, Y, 2 * Y),
        "t,G,T (C)\n" + rows("{},{},{}", *stacked([0, 0])[:2], [25, *[""] * 9, 50, *[""] * 9]),
    ],
    ids=lambda text: text[:12],
)
def test_other_layouts_of_two_isotherms(saved, text):
    data = read(saved(text))
    np.testing.assert_allclose(data.y, [Y, 2 * Y])
    assert data.temperatures == pytest.approx([298.15, 323.15])


def test_blocks_titled_by_their_temperatures(saved):
    path = saved(f"-5 °C\n{TABLE}\n50 °C\n{TABLE}")
    assert [read(path, table=k).temperatures.item() for k in (1, 2)] == [268.15, 323.15]


def test_a_ramp_is_no_isotherm(saved):
    data = read(saved("t,y,T (K)\n" + rows("{},{},{}", X, Y, range(300, 310))))
    assert "the temperature of y varies by 9 K" in data.notes


def test_temperatures_alone_are_cooling_curves(saved):
    data = read(saved("time,temp1,temp2\n" + rows("{},{},{}", X, Y, 2 * Y)))
    assert data.y.shape == (2, len(X)) and data.temperatures is None


def test_records_of_a_zetasizer(saved):
    stems = "Delay Times[{}] (\xb5s)", "Data[{}]"
    head = [f"Correlation {stem.format(k + 1)}" for stem in stems for k in range(20)]
    cells = ",".join(map(str, [*range(1, 21), *np.linspace(1, 0.1, 20)]))
    body = "".join(f"latex,14 March 2021 12:3{k}:00,2{k},{cells}\n" for k in (0, 5))
    names = "Sample Name,Measurement Date and Time,Temperature (\xb0C),"
    data = read(saved(names + ",".join(head) + "\n" + body))
    assert data.times.tolist() == [NOON, NOON + 300]
    assert data.temperatures == pytest.approx([293.15, 298.15])


def test_a_drifting_temperature_splits_nothing(saved):
    data = read(saved("t,y,T (K)\n" + rows("{},{},{}", X, Y, [300] * 5 + [301] * 5)))
    assert data.y.shape == X.shape and data.temperatures == pytest.approx([300.5])


@pytest.mark.parametrize(
    ("head", "name", "time"),
    [
        ('Date :\t"14.03.2021"\nTime :\t"12:30:00"', "a", NOON),
        ("Time: 12:30:00 PM\nDate: 3/14/2021", "a", NOON),
        ("Measuring Date/Time: 14/03/2021; 13:30 PM", "a", NOON + 3600),
        ("# timestamp = 2021-03-14T13:30:00+01:00", "a", NOON),
        ("Date: Sunday, March 14, 2021 12:30:00", "a", NOON),
        ("", "20210314123000.dps", NOON),
        ("", "paste_2021-03-14_12-30-00.csv", NOON),
        ("Date: 03/04/2021\nTime: 12:30:00", "a", None),
        ("Time: 12:30:00", "20219999123000.dps", None),
    ],
)
def test_when_a_file_was_measured(saved, head, name, time):
    times = read(saved(f"{head}\n{TABLE}", name=name)).times
    assert (times if times is None else times.tolist()) == (time and [time])


@pytest.mark.parametrize(
    ("name", "cells", "times"),
    [
        ("Age (h)", [1, 2, 4], [0, 3600, 10800]),
        ("Date", [f"2021-03-14 12:3{k}:00" for k in range(3)], NOON + 60 * np.arange(3)),
        ("Date", [f"14.03.2021 12:3{k}" for k in range(3)], NOON + 60 * np.arange(3)),
    ],
)
def test_times_of_stacked_curves(saved, name, cells, times):
    data = read(saved(f"time (s),y,{name}\n" + rows("{},{},{}", *stacked(cells))), group=3)
    assert [part.times.item() for part in data.split()] == list(times)


def test_signals_named_for_their_ages(saved):
    data = read(saved("time,30 s,2 min,1 h\n" + rows("{},{},{},{}", X, Y, 2 * Y, 3 * Y)))
    assert data.times.tolist() == [0, 90, 3570]


def test_inspect_shows_both(saved, command):
    path = saved(f"Temperature: 300 K\nDate: 2021-03-14 12:30\n{TABLE}")
    facts = command("inspect", path, "--json").json
    assert (facts["temperatures"], facts["times"]) == ([300], [NOON])
    assert "2021-03-14T12:30:00" in command("inspect", path).out


def test_a_pickle_from_before_there_were_either(saved):
    data = read(saved(f"Temperature: 300 K\n{TABLE}"))
    assert pickle.loads(pickle.dumps(data)).temperatures == [300]
    del vars(data)["temperatures"], vars(data)["times"]
    (part,) = pickle.loads(pickle.dumps(data)).split()
    assert part.temperatures is None and part.times is None

"""However a table is spelt, it gives the same numbers, and a fault gives its line."""

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from unlaplace import read

quick = settings(
    max_examples=200,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
SPELLINGS = [repr, "{:.16e}".format, lambda v: f"{v:+.16E}".replace("E", "D")]


@st.composite
def tables(draw):
    """The lines of a file, the numbers in it, and where its rows are."""
    rng = np.random.default_rng(draw(st.integers(0, 1000)))
    count = draw(st.integers(5, 25))
    x, y = (
        np.cumsum(rng.random(count)),
        rng.standard_normal(count) * 10.0 ** draw(st.integers(-8, 8)),
    )
    delimiter, decimal = (
        draw(st.sampled_from([",", ", ", "\t", ";", " ", "   "])),
        draw(st.sampled_from(".,")),
    )
    quote = '"' * (draw(st.booleans()) or decimal in delimiter)
    spell, numbered = draw(st.sampled_from(SPELLINGS)), draw(st.booleans())
    end = delimiter * draw(st.integers(0, 2))

    def line(first, cells):
        return delimiter.join([first] * numbered + [quote + cell + quote for cell in cells]) + end

    above = ["Probe \xfc 12, run 3", "temperature: 25.5", "# a comment, 1, 2", "", "scans = 16"]
    lines = draw(st.lists(st.sampled_from(above), max_size=4))
    lines += [line("row", ["time", "signal"]), line("-", ["ms", "V"])][: draw(st.integers(0, 2))]
    places = []
    for i, row in enumerate(zip(x.tolist(), y.tolist(), strict=True)):
        lines += draw(st.sampled_from([[], [], [], [], [""], ["# 1 2"], [delimiter]]))
        places.append(len(lines))
        lines.append(line(str(i + 1), [spell(value).replace(".", decimal) for value in row]))
    return lines, x, y, places


@quick
@given(
    tables(),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252", "cp850"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_every_spelling_gives_the_same_numbers(saved, table, encoding, line_end):
    lines, x, y, _ = table
    measurement = read(saved(line_end.join(lines), encoding))
    np.testing.assert_array_equal([measurement.x, measurement.y], [x, y])


@quick
@given(tables(), st.integers(0, 24), st.sampled_from(["x", "..", "?"]))
def test_a_bad_cell_is_reported_with_its_line(saved, table, row, junk):
    lines, *_, places = table
    place = places[row % len(places)]
    last_digit = max(i for i, letter in enumerate(lines[place]) if letter.isdigit())
    lines[place] = lines[place][:last_digit] + junk + lines[place][last_digit:]
    with pytest.raises(ValueError, match=rf"line {place + 1}\b"):
        read(saved("\n".join(lines)))


@quick
@given(st.text('0123456789.,;eE-+ \t\n\r"#:ax', max_size=200) | st.binary(max_size=100))
def test_anything_else_is_read_or_refused(saved, content):
    try:
        measurement = read(saved(content))
    except ValueError:
        return
    assert np.isfinite(measurement.x).all()
    assert measurement.y.shape[-1] == len(measurement.x)


ROWS = "0.5 9.5 1.5\n1.5 7.5 2.5\n2.5 6.5 3.5\n"


@pytest.mark.parametrize(
    "head", ["time (ms)  a  b", "time_ms a b", "t/ms a b", "t a b\nms V V", "# t [msec] a b"]
)
def test_header_gives_unit_labels_and_metadata(saved, head):
    measurement = read(saved(f"sample: chalk\n{head}\n{ROWS}"))
    assert (measurement.unit, measurement.labels) == ("ms", ("a", "b"))
    assert measurement.metadata == {"sample": "chalk"}
    assert "took column 1" in measurement.notes[0]


def test_columns_are_chosen_by_name_or_number(saved):
    path = saved(f"a b c\n{ROWS}")
    measurement = read(path, x="c", y=1, sigma="2")
    assert [measurement.x[0], measurement.y[0], measurement.sigma[0]] == [1.5, 0.5, 9.5]
    assert measurement.notes == ()
    with pytest.raises(ValueError, match="no column 'd'"):
        read(path, y="d")


def test_names_mark_errors_and_imaginary_parts(saved):
    assert read(saved(f"t y sigma\n{ROWS}")).sigma[0] == 1.5
    assert read(saved(f"t real imag\n{ROWS}")).y[0] == 9.5 + 1.5j


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("only words\n", "no table"),
        (b"\x7fELF\x02\x01\x01" + bytes(range(256)), "binary"),
        ("1," * 1_000_001, "line 1 is too long"),
        ("1 2\n2 3\n3\n4 5\n", "line 3"),
        ("1,2\n2,3\n3,4,5\n4,5\n", "line 3"),
        ("1,2\n2,nan\n3,4\n", "line 2"),
        ("1,2\n2,3\nsecond run\n3,4\n", "line 3"),
        ("0,05,1,5\n0,10,1,2\n", "both separators and decimal marks"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_refusals_name_the_cause(saved, content, message):
    with pytest.raises(ValueError, match=message):
        read(saved(content))


def test_a_huge_file_is_refused_unread(saved):
    path = saved("1 2\n")
    with path.open("r+b") as stream:
        stream.truncate(600_000_000)
    with pytest.raises(ValueError, match="limit is 500 MB"):
        read(path)

"""The other readers, on small files written here. Names say nothing: content decides."""

import zipfile

import numpy as np
import openpyxl
import pytest

from unlaplace import read

X = np.arange(1, 7) * 0.5
Y = np.exp(-X).round(6)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "measurement"


def rows(form):
    return "".join(
        form.format(i=i, x=x, y=y, half=y / 2) for i, (x, y) in enumerate(zip(X, Y, strict=True))
    )


@pytest.mark.parametrize(
    "array", [np.c_[X, Y], np.array([X, Y]), np.rec.fromarrays([Y, X], names="signal,time")]
)
def test_npy(path, array):
    with path.open("wb") as stream:
        np.save(stream, array)
    measurement = read(path)
    np.testing.assert_array_equal([measurement.x, measurement.y], [X, Y])


def test_npy_never_unpickles_or_trusts_its_header(path):
    with path.open("wb") as stream:
        np.save(stream, np.array([[{}, {}], [{}, {}]]))
    with pytest.raises(ValueError, match="must hold numbers"):
        read(path)
    with path.open("wb") as stream:
        np.lib.format.write_array_header_1_0(
            stream, {"descr": "<f8", "fortran_order": False, "shape": (10**12, 2)}
        )
    with pytest.raises(ValueError, match="too short"):
        read(path)


def test_xlsx(path):
    book = openpyxl.Workbook()
    book.active.append(["Only notes here"])
    sheet = book.create_sheet("Data")
    for row in [
        ["Run 7"],
        [],
        [None, "time (s)", "signal"],
        *([None, x, y] for x, y in zip(X, Y, strict=True)),
    ]:
        sheet.append(row)
    book.save(path)
    measurement = read(path)
    np.testing.assert_array_equal([measurement.x, measurement.y], [X, Y])
    assert (measurement.unit, measurement.labels) == ("s", ("signal",))
    sheet["C6"] = "#DIV/0!"
    book.save(path)
    with pytest.raises(ValueError, match="sheet 'Data', row 6, column 3"):
        read(path)


@pytest.mark.parametrize(
    ("megabytes", "message"), [(1, "cannot read this"), (201, "limit is 200 MB")]
)
def test_other_archives_are_refused(path, megabytes, message):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/workbook.xml", bytes(megabytes * 10**6))
    with pytest.raises(ValueError, match=message):
        read(path)


def test_minispec(path):
    path.write_text(rows("{i}\t{x:.10f}\t{y:.10f}\n"))
    measurement = read(path)
    np.testing.assert_array_equal([measurement.x, measurement.y], [X, Y])
    assert (measurement.kind, measurement.unit) == ("decay", "ms")


@pytest.mark.parametrize(("test_type", "kind"), [(3, "decay"), (7, "inversion")])
def test_geospec(path, test_type, kind):
    head = f"[GITData]\nTestType={test_type}\n\n[Data]\nX\tY\tReal\tImaginary\n"
    path.write_text(head + rows("{x}\t0\t{y}\t{half}\r\n"))
    measurement = read(path)
    np.testing.assert_array_equal(measurement.y, Y + 0.5j * Y)
    assert (measurement.kind, measurement.unit) == (kind, "ms")


def test_alv_averages_the_channels_of_one_angle(path):
    entries = {
        "Temperature [K]": 298,
        "Viscosity [cp]": 0.9,
        "Refractive Index": 1.33,
        "Wavelength [nm]": 633,
        "Angle [\xb0]": 90,
    }
    head = "ALV-7004\n" + "".join(f"{key} :\t{value}\n" for key, value in entries.items())
    blocks = (
        '\n"Correlation"\n' + rows("{x}\t{y}\t{half}\t0\t0\n") + '\n"Count Rate"\n1\t2\t3\t4\t5\n'
    )
    path.write_text(head + blocks, encoding="latin-1")
    measurement = read(path)
    np.testing.assert_allclose(measurement.y, 0.75 * Y)
    assert (measurement.kind, measurement.optics.angle, measurement.optics.viscosity) == (
        "dls",
        90,
        0.9,
    )

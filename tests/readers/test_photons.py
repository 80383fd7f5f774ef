import struct
import sys
from pathlib import Path

import numpy as np
import ptufile
import pytest

from unlaplace import read

TIME = 0.05 * np.arange(200)
COUNTS = np.random.default_rng(0).poisson(3 * np.exp(-TIME / 2) * (TIME > 0.5), (6, 8, 200))


def write_ptu(path="image.ptu"):
    both = np.stack([COUNTS // 3, COUNTS], axis=2).astype("u2")
    ptufile.imwrite(path, both, global_resolution=1e-8, tcspc_resolution=5e-11)


def write_phu(path):
    def tag(name, value, index=-1):
        kind, form = (0x20000008, "d") if isinstance(value, float) else (0x10000008, "q")
        return struct.pack(f"<32siI{form}", name.encode(), index, kind, value)

    own = {"MDescResolution": 5e-11, "HistogramBins": 4096, "SyncRate": 10**8, "DataOffset": 1024}
    head = b"PQHISTO\0" + b"1.1.00\0\0" + tag("HistoResult_NumberOfCurves", 1)
    head += b"".join(tag(f"HistResDscr_{name}", value, 0) for name, value in own.items())
    head += struct.pack("<32siIq", b"Header_End", -1, 0xFFFF0008, 0)
    counts = np.pad(COUNTS.sum(axis=(0, 1)), (0, 4096 - 200)).astype("<u4")
    Path(path).write_bytes(head.ljust(1024, b"\0") + counts.tobytes())


@pytest.mark.parametrize("write", [write_ptu, write_phu])
def test_the_brightest_histogram_is_summed_and_has_its_period(command, write):
    write("counts.bin")
    data = read("counts.bin")
    assert (data.unit, data.period) == ("ns", pytest.approx(10))
    np.testing.assert_allclose(
        [data.x, data.y], np.array([TIME, COUNTS.sum(axis=(0, 1))])[:, : len(data.x)]
    )
    assert data.y.sum() == COUNTS.sum()


def test_a_missing_library_and_a_damaged_file_are_named(command, monkeypatch):
    write_ptu()
    Path("short.ptu").write_bytes(Path("image.ptu").read_bytes()[:200])
    assert "cannot be read" in command("distribution", "short.ptu").err
    monkeypatch.setitem(sys.modules, "ptufile", None)
    assert "unlaplace[photons]" in command("distribution", "image.ptu").err


def test_the_summed_cells_have_two_lifetimes(command, data):
    cells, response = data / "flim/cells.sdt", data / "flim/response.sdt"
    assert read(cells).period == pytest.approx(12.5, rel=1e-4)
    found = command("distribution", cells, "--response", response, "--discrete", 2, "--json").json
    assert 1.5 < found["intensity_mean"] < 1.7 and len(found["peaks"]) == 2
    assert found["discrete"]["tau"] == pytest.approx([0.33, 2.57], rel=0.15)

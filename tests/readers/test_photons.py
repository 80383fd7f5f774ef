import struct
import sys
from pathlib import Path

import numpy as np
import ptufile
import pytest
from sdtfile import sdtfile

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


DECAY, PAGE, FCS, MCS, IMAGE = 0x00, 0x10, 0x20, 0x50, 0x60
EARLIER_SCAN = {"scan_x": 16, "scan_y": 12}


def write_sdt(path, *blocks):
    """Each block has its kind, its counts, and entries for its description."""
    text = b"*IDENTIFICATION\r\nID : SPC Setup & Data File\r\n*END\r\n"
    header, infos = np.zeros(1, sdtfile.FILE_HEADER), np.zeros(len(blocks), sdtfile.MEASURE_INFO)
    start, body = header.nbytes + len(text) + infos.nbytes, b""
    for i, (kind, counts, entries) in enumerate(blocks):
        for name, value in ({"adc_re": 200, "tac_r": 1e-8, "tac_g": 1} | entries).items():
            infos[name][i] = value
        head, content = np.zeros(1, sdtfile.BLOCK_HEADER), counts.astype("<u2").tobytes()
        head["data_offs"] = start + len(body) + head.nbytes
        head["next_block_offs"] = head["data_offs"] + len(content)
        head["block_type"], head["meas_desc_block_no"] = kind + 1, i
        head["block_length"] = len(content)
        body += head.tobytes() + content
    for name, value in {
        "revision": 15,
        "header_valid": 0x5555,
        "info_offs": header.nbytes,
        "info_length": len(text),
        "meas_desc_block_offs": header.nbytes + len(text),
        "no_of_meas_desc_blocks": len(blocks),
        "meas_desc_block_length": infos.itemsize,
        "data_block_offs": start,
        "no_of_data_blocks": len(blocks),
    }.items():
        header[name] = value
    Path(path).write_bytes(header.tobytes() + text + infos.tobytes() + body)


def pulse(at, height):
    return (height * np.exp(-(((TIME - at) / 0.12) ** 2))).round()


def lit_by(response):
    """A decay of 2 ns."""
    decay = np.convolve(response / response.sum(), np.exp(-TIME / 2))[:200]
    return np.random.default_rng(1).poisson(3000 * decay)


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


@pytest.mark.parametrize(
    ("kind", "entries"),
    [
        (IMAGE, {"image_x": 8, "image_y": 6, "image_rx": 4, "image_ry": 1}),
        (PAGE, {"scan_x": 8, "scan_y": 6, "scan_rx": 2, "scan_ry": 2}),
        # An earlier scan had as many pixels as all detectors together.
        (IMAGE, {"image_x": 8, "image_y": 6, "image_rx": 1, "image_ry": 4} | EARLIER_SCAN),
    ],
)
def test_routing_channels_are_detectors_and_not_pixels(command, kind, entries):
    routed = np.stack([COUNTS, COUNTS // 2, 3 * COUNTS, 0 * COUNTS])
    write_sdt("routed.sdt", (kind, routed, entries))
    brightest = read("routed.sdt", bin=1)
    assert brightest.labels == ("block 1, detector 3",)
    np.testing.assert_array_equal(brightest.y, routed[2])
    np.testing.assert_array_equal(read("routed.sdt", table=2).y, routed[1].sum(axis=(0, 1)))


def test_the_routed_curves_of_a_page_are_not_summed(command):
    write_sdt("page.sdt", (PAGE, np.stack([pulse(1, 50), pulse(2, 90)]), {"ncx": 2, "ncy": 1}))
    np.testing.assert_array_equal(read("page.sdt").y, pulse(2, 90))


@pytest.mark.parametrize(("kind", "name"), [(MCS, "intensity trace"), (FCS, "correlation curve")])
def test_a_trace_is_no_decay_however_bright(command, kind, name):
    trace = kind, np.full(200, 60000), {}
    write_sdt("both.sdt", trace, (DECAY, pulse(1, 50), {}))
    write_sdt("trace.sdt", trace)
    data = read("both.sdt")
    assert data.labels == ("block 2",) and name in data.notes[0]
    assert name in command("inspect", "both.sdt").out
    for path, table in ("both.sdt", 1), ("trace.sdt", None):
        with pytest.raises(ValueError, match=name):
            read(path, table=table)


def test_detectors_keep_their_numbers_when_others_are_dark(command):
    counts = np.stack([0 * COUNTS, COUNTS // 2, 0 * COUNTS, COUNTS], axis=2).astype("u2")
    ptufile.imwrite("image.ptu", counts, global_resolution=1e-8, tcspc_resolution=5e-11)
    assert read("image.ptu").labels == ("detector 4",)
    for table, expected in (2, COUNTS // 2), ("detector 4", COUNTS):
        pixels = read("image.ptu", table=table, bin=1).y
        np.testing.assert_array_equal(pixels, expected[..., : pixels.shape[-1]])
    assert "detector 1 holds no photons" in read("image.ptu", table=1).notes


def test_the_response_follows_the_detector_unless_a_flag_chooses(command):
    first, second = {"mod_ser_no": b"A"}, {"mod_ser_no": b"B"}
    early, late = pulse(1, 5000), pulse(2, 500)
    write_sdt("response.sdt", (DECAY, early, first), (MCS, early, first), (DECAY, late, second))
    write_sdt("early.sdt", (DECAY, early, first))
    write_sdt("signal.sdt", (DECAY, lit_by(late), second))
    flags = "distribution", "signal.sdt", "--json", "--response"
    found = command(*flags, "response.sdt").json
    assert found["response"] == late.tolist()
    assert found["intensity_mean"] == pytest.approx(2, rel=0.03)
    chosen = command(*flags, "response.sdt", "--response-table", "block 1")
    assert chosen.json["response"] == early.tolist() and "signal's detector" not in chosen.err
    assert "no response of the signal's detector" in command(*flags, "early.sdt").err


def test_the_response_is_never_the_signal(command):
    response = pulse(1, 500)
    write_sdt("both.sdt", (DECAY, response, {}), (DECAY, lit_by(response), {}))
    Path("copy.sdt").write_bytes(Path("both.sdt").read_bytes())
    write_ptu()
    np.savetxt("decay.txt", np.c_[TIME, lit_by(response)])
    for signal, same, *flags in [
        ("both.sdt", "both.sdt"),
        ("both.sdt", "copy.sdt", "--response-table", 2),
        ("image.ptu", "image.ptu", "--bin", 2),
        ("decay.txt", "decay.txt"),
    ]:
        outcome = command("distribution", signal, "--response", same, *flags)
        assert outcome.status == 2 and "the response is the signal itself" in outcome.err
    flags = "--response", "both.sdt", "--response-table", 1, "--json"
    assert command("distribution", "both.sdt", *flags).json["response"] == response.tolist()


def test_the_hazelnut_fits_without_the_channels_that_its_period_cuts_short(command, data):
    flags = "distribution", data / "hazelnut.ptu", "--origin", 1.2, "--json"
    found = command(*flags).json
    assert len(found["time"]) == 132 and found["reduced_chi2"] < 2
    image = command(*flags, "--bin", 16, "--min-counts", 3000, "--pool", "-o", "maps").json
    counts = np.load("maps/counts.npy")
    assert counts.sum() == read(data / "hazelnut.ptu").y.sum() == 726942
    assert image["status"]["ok"] == (counts >= 3000).sum()
    assert image["median"]["intensity_mean"] == pytest.approx(found["intensity_mean"], rel=0.15)


def test_the_period_of_the_flag_says_which_channels_are_whole(command):
    write_ptu()
    flags = "distribution", "image.ptu", "--origin", 0.55, "--json"
    assert len(command(*flags).json["time"]) == 196
    assert len(command(*flags, "--period", 9.77).json["time"]) == 195


def test_an_image_that_runs_against_its_kernel_is_refused_at_once(command, data):
    outcome = command("distribution", data / "hazelnut.ptu", "--pool")
    assert outcome.status == 2 and not outcome.out and "progress" not in outcome.err
    assert "--origin" in outcome.err and "--response" in outcome.err

"""Each instrument's layout gives back its numbers, and a damaged copy one clear line."""

import struct
import tracemalloc

import layouts
import numpy as np
import pytest
from layouts import LAYOUTS, WORKBOOKS

from unlaplace import read

each_layout = pytest.mark.parametrize("layout", LAYOUTS, ids=lambda layout: layout.__name__)
X = 0.05 * np.arange(1, 121)
Y = np.exp(-X)


@each_layout
@pytest.mark.parametrize("seed", range(4))
def test_the_numbers_come_back(saved, layout, seed):
    rng = np.random.default_rng(seed)
    x = rng.integers(1, 500) / 1000 * np.arange(1, rng.integers(110, 200))
    y = np.exp(-x / x[60]) * rng.uniform(0.5, 1) + rng.uniform(0, 0.01, len(x))
    content = layout(x, y)
    if isinstance(content, str):
        content = content.replace("\n", ["\n", "\r\n"][seed % 2]).encode(
            ["utf-8", "utf-16"][seed // 2]
        )
    data = read(saved(content))
    start = int(layout in (layouts.picoharp, layouts.spcm_counts))  # whose first channel is at 0
    x = x / 1e3 if layout is layouts.helios else x
    np.testing.assert_allclose([data.x[start:], data.y[start:]], [x, y], rtol=1e-5)
    assert (data.kind, data.unit) == LAYOUTS[layout]


def damaged(content, rng):
    place = rng.integers(min(len(content), rng.choice([40, 400, len(content)])))
    match rng.integers(4):
        case 0:
            return content[:place]
        case 1:
            return content[:place] + content[place + rng.integers(1, 60) :]
        case 2:
            return content[:place] + b"\xff\xff\xff\x7f" + content[place + 4 :]
    return content[:place] + bytes([rng.choice(list(b'0\n\t",:e-\0'))]) + content[place + 1 :]


@each_layout
def test_a_damaged_copy_is_read_or_refused_in_one_line(saved, layout):
    content, rng, refused = layout(X, Y), np.random.default_rng(0), 0
    content = content.encode() if isinstance(content, str) else content
    for _ in range(12 if layout in WORKBOOKS else 150):
        try:
            data = read(saved(damaged(content, rng)))
        except ValueError as error:
            assert "\n" not in str(error) and len(str(error)) < 500
            refused += 1
        else:
            assert np.isfinite(data.x).all() and np.isfinite(np.ma.compressed(data.y)).all()
    assert refused


@pytest.mark.parametrize("count", [2**31 - 1, -5, 121])
def test_a_false_size_is_not_allocated(saved, count):
    content = layouts.prospa(X, Y)
    path = saved(content[:16] + struct.pack("<i", count) + content[20:])
    tracemalloc.start()
    with pytest.raises(ValueError, match=r"asks for|sizes"):
        read(path)
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert most < 5e6


@pytest.mark.parametrize(
    ("code", "scale", "unit"), [(501, 1, "ms"), (503, 1, "ms"), (504, 1e-3, "s")]
)
def test_a_spinsolve_folder_has_its_parameters(saved, code, scale, unit):
    saved('experiment = "T2"\r\nechoTime = 50\r\n', name="acqu.par")
    data = read(saved(layouts.prospa(scale * X, Y, code), name="data.1d").parent)
    np.testing.assert_allclose([data.x, data.y], [scale * X, Y], rtol=1e-6)
    assert (data.kind, data.unit) == ("decay", unit)


def fids(sizes):
    """Two lines off resonance, whose points would cancel if they were all summed."""
    turns = np.exp(2j * np.pi * np.outer(np.arange(64), [1 / 16, -1 / 8]))
    head = b"SORPATAD1.1V" + struct.pack("<5i", 501, 64, len(sizes), 1, 1)
    return head + (sizes @ turns.T).astype("<c8").tobytes()


def test_each_fid_of_a_spinsolve_is_one_sample(saved):
    sizes = np.c_[0.2 * Y, 0.8 * Y**3]
    saved('experiment = "T2"\ntecho = 25\nechoesperstep = 2\n', name="acqu.par")
    data = read(folder := saved(fids(sizes), name="data.2d").parent)
    np.testing.assert_allclose([data.x, data.y], [X, sizes.sum(axis=1)], rtol=1e-5)
    assert (data.kind, data.unit) == ("decay", "ms")
    saved('experiment = "T1"\n', name="acqu.par")
    with pytest.raises(ValueError, match="--axis"):
        read(folder)
    data = read(folder, axis=saved(layouts.rows("{}", 2 * X), name="delays"))
    assert (data.kind, data.x[-1]) == ("inversion", 12)


def test_a_spinsolve_gives_the_unit_of_diffusion(saved, command):
    path = saved(layouts.prospa(X, np.exp(-2.3 * X), 503), name="DiffusionPlot.1d")
    assert command("distribution", path, "--json").json["log_mean"] == pytest.approx(2.3, 0.01)
    assert "1e-9 m^2/s" in command("distribution", path).out


def test_counts_of_becker_and_hickl_with_no_setup_need_a_step(saved):
    blocks = [
        f"*BLOCK {k} Decay\n" + layouts.rows("{:.0f}", k * 999 * Y) + "*END\n" for k in (1, 2)
    ]
    path = saved("  Title : dye\n  Version : 1 975 M\n\n" + "".join(blocks))
    with pytest.raises(ValueError, match="--step"):
        read(path)
    data = read(path, step=0.05)
    np.testing.assert_allclose([data.x + 0.05, data.y], [X, (1998 * Y).round()])


def test_three_rows_under_an_axis_are_not_from_a_helios(saved):
    x = 10 * np.arange(1, 31)
    data = read(saved(layouts.rows("{}\t" * 30, *np.c_[x, Y[:30], Y[:30] / 2])))
    assert data.y.shape == (2, 30)


def test_an_average_of_runs_has_their_whole_duration(saved):
    path = saved(layouts.alv_runs(X, Y))
    assert (read(path).optics.duration, read(path, y="Run 1").optics.duration) == (20, 10)
    assert read(path, y="Run 1").y == pytest.approx(2 * Y, rel=1e-5)


def test_rheoplus_series_are_chosen_by_name_or_number(saved):
    path = saved(layouts.rheoplus(X, Y))
    for choice in ("stiff gel", 2):
        assert read(path, table=choice).y == pytest.approx(2 * Y, rel=1e-5)
    assert any("left 2 (stiff gel)" in note for note in read(path).notes)


def test_topspin_refuses_a_gradient(saved):
    text = layouts.topspin(X, Y).replace("Inversion-Recovery(T1)", "Diffusion : Variable Gradient")
    with pytest.raises(ValueError, match="gradient"):
        read(saved(text))


def test_flags_fill_in_the_optics_that_a_header_lacks(saved, command):
    path = saved(layouts.lsi(X, Y).replace("Viscosity (mPas):\t0.89\n", ""))
    assert "radii also need --viscosity" in command("inspect", path).out
    optics = command("inspect", path, "--viscosity", 2, "--json").json["optics"]
    assert (optics["viscosity"], optics["angle"], optics["duration"]) == (2, 45, 30)

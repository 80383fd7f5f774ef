import json
from pathlib import Path

import dask.array as da
import numpy as np
import pytest
from matplotlib import pyplot

import unlaplace
from release import record

pytestmark = pytest.mark.filterwarnings("ignore::unlaplace.UnlaplaceWarning")
TIME, DECAY = record.TIME, record.DECAY


def test_every_result_comes_back_whole(command):
    record.write_inputs()
    rows = np.random.default_rng(0).normal(DECAY, 1e-3, (4, 5, 24))
    results = record.results() | {"image": unlaplace.distribution(TIME, rows, pool=True)}
    del results["measurement"]
    for name, result in results.items():
        result.save(name)
        with np.load(name, allow_pickle=False) as arrays:
            assert dict(arrays)["format"] == 4
        again = unlaplace.load(name)
        assert json.dumps(record.contents(again)) == json.dumps(record.contents(result)), name
        np.testing.assert_equal(again.options, result.options)
        assert not hasattr(again, "plot") or len(again.plot()) > 2
        pyplot.close()
    assert unlaplace.load("distribution_dls").weighted("volume").radius_nm_interval is not None


def test_it_has_its_options_and_a_lazy_one_is_computed(tmp_path):
    lazy = unlaplace.distribution(TIME, da.from_array(np.array([DECAY] * 2)), noise=1e-3, skip=1)
    lazy.save(tmp_path / "a.npz")
    again = unlaplace.load(tmp_path / "a.npz")
    assert (again.options["noise"], again.options["skip"]) == (1e-3, 1)
    np.testing.assert_array_equal(np.load(tmp_path / "a.npz")["log_mean"], lazy.log_mean.compute())


def test_a_failed_save_leaves_the_old_file(command, monkeypatch):
    def full(stream, **_):
        stream.write(b"half")
        raise OSError(28, "No space left on device")

    Path("a.npz").write_bytes(b"old")
    monkeypatch.setattr(np, "savez_compressed", full)
    with pytest.raises(OSError, match=r"a\.npz"):
        unlaplace.distribution(TIME, DECAY).save("a.npz")
    assert [path.read_bytes() for path in Path().iterdir()] == [b"old"]


@pytest.mark.parametrize(
    ("entries", "message"),
    [
        ({"x": 1}, "no saved result"),
        ({"format": 99}, "newer unlaplace"),
        ({"format": 3, "contents": '{"is": "os.system"}'}, "no saved result"),
    ],
)
def test_other_files_are_refused(command, entries, message):
    np.savez("a.npz", **entries)
    with pytest.raises(ValueError, match=message):
        unlaplace.load("a.npz")


def test_the_name_of_the_output_chooses_its_format(command):
    record.write_inputs()
    arguments = "distribution", "decay.csv", "--below", 40, "-o"
    printed = command(*arguments, "a.json", "--json").json
    assert json.loads(Path("a.json").read_bytes()) == printed
    assert printed["fraction_interval"][0] < 0.4 < printed["fraction_interval"][1]
    assert command(*arguments, "a.npz").status == 0
    assert unlaplace.load("a.npz").fraction(40) == pytest.approx(printed["fraction"])
    assert "no workbook" in command(*arguments, "a.xlsx").err
    twice = "distribution", "decay.csv", "dec*.csv", "--below", 40, "--below", 90, "-o"
    assert command(*twice, "b.csv").status == command(*twice, "b.npz").status == 0
    assert b"fraction_below_90_upper" in Path("b.csv").read_bytes()
    assert len(unlaplace.load("b.npz")) == 2
    assert command("distribution2d", "map.csv", "-o", "m.npz").status == 0
    assert unlaplace.load("m.npz").total == pytest.approx(1, rel=0.02)

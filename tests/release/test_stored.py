"""What users stored with a release opens whole."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest

import unlaplace
from release import record

FOLDER = Path(__file__).parent
CONTENTS = {
    f"{path.parent.name}/{name}": contents
    for path in sorted(FOLDER.glob("format_*/contents.json"))
    for name, contents in json.loads(path.read_text("utf-8")).items()
}
SAVED = [f"{path.parent.name}/{path.stem}" for path in sorted(FOLDER.glob("format_*/*.npz"))]
pytestmark = pytest.mark.filterwarnings("ignore::unlaplace.UnlaplaceWarning")


def opened(name):
    return pickle.loads((FOLDER / f"{name}.pickle").read_bytes())


def assert_holds(found, expected):
    """Later releases may add attributes. Derived numbers may differ by their rounding."""
    if isinstance(expected, dict):
        for name, item in expected.items():
            assert_holds(found[name], item)
    elif isinstance(expected, list):
        for pair in zip(found, expected, strict=True):
            assert_holds(*pair)
    elif isinstance(expected, float):
        assert found == pytest.approx(expected, rel=1e-12, abs=0, nan_ok=True)
    else:
        assert found == expected


@pytest.mark.parametrize("name", [name for name in CONTENTS if "/plan" not in name])
def test_results_and_measurements_open_whole_and_can_be_stored_again(name):
    item = opened(name)
    assert_holds(record.contents(item), CONTENTS[name])
    assert_holds(record.contents(pickle.loads(pickle.dumps(item))), CONTENTS[name])
    if hasattr(item, "plot"):
        assert len(item.plot()) == (4 if name.endswith("map") else 3)


@pytest.mark.parametrize("name", SAVED)
def test_saved_results_open_whole_and_can_be_saved_again(name, tmp_path):
    result = unlaplace.load(FOLDER / f"{name}.npz")
    assert_holds(record.contents(result), CONTENTS[name])
    result.save(tmp_path / "again.npz")
    assert_holds(record.contents(unlaplace.load(tmp_path / "again.npz")), CONTENTS[name])


@pytest.mark.parametrize("name", [name for name in CONTENTS if "/plan" in name])
def test_plans_keep_every_argument(name):
    fresh, signal = record.plans()[Path(name).name]
    result = opened(name).solve(signal)
    assert_holds(record.contents(result), record.contents(fresh.solve(signal)))
    # Beside a free shift, the samples leave a fast part open, and with it the log-mean.
    key = {"plan_invert": "f", "plan_response": "intensity_mean"}.get(Path(name).name, "log_mean")
    assert getattr(result, key) == pytest.approx(CONTENTS[name][key][1], rel=0.03)


def test_a_plan_keeps_its_kernel():
    result = opened("format_1/plan_saturation").solve(-np.expm1(-np.geomspace(1e-3, 3, 32) / 0.02))
    assert (result.kernel, result.unit, len(result.tau)) == ("saturation", "s", 40)
    assert result.log_mean == pytest.approx(0.02, rel=0.05)

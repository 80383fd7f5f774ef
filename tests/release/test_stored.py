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
PLANS = [name for name in CONTENTS if "/plan" in name]
SAVED = [f"{path.parent.name}/{path.stem}" for path in sorted(FOLDER.glob("format_*/*.npz"))]
# These are worked out anew, so they differ by this machine's rounding. Their scale is 1 or more.
DERIVED, ROUNDING = ("peaks", "fraction", "fraction_interval", "region"), 1e-10
pytestmark = pytest.mark.filterwarnings("ignore::unlaplace.UnlaplaceWarning")


def opened(name):
    return pickle.loads((FOLDER / f"{name}.pickle").read_bytes())


def assert_holds(found, expected, tolerance=0):
    """Later releases may add attributes. What was stored is exact, unless a tolerance is given."""
    if isinstance(expected, dict):
        for name, item in expected.items():
            assert_holds(found[name], item, ROUNDING if name in DERIVED else tolerance)
    elif isinstance(expected, list):
        for pair in zip(found, expected, strict=True):
            assert_holds(*pair, tolerance)
    elif isinstance(expected, float):
        assert found == pytest.approx(expected, rel=tolerance, abs=tolerance, nan_ok=True)
    else:
        assert found == expected


@pytest.mark.parametrize("name", [name for name in CONTENTS if name not in PLANS])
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


def test_stored_warnings_get_a_code_each():
    results = [
        *map(opened, set(CONTENTS) - set(PLANS)),
        *(unlaplace.load(FOLDER / f"{name}.npz") for name in SAVED),
    ]
    count = np.frompyfunc(len, 1, 1)
    for result in (own for own in results if hasattr(own, "warnings")):
        if isinstance(result.warnings, tuple):
            assert result.warning_codes == ("not_recorded",) * len(result.warnings)
        else:
            np.testing.assert_array_equal(count(result.warning_codes), count(result.warnings))


def assert_same_plan(plan, name):
    """Its axes and its kernel were made by another machine's NumPy, so their last bits differ."""
    fresh, signal = record.plans()[Path(name).name]
    found, expected = plan.solve(signal), fresh.solve(signal)
    assert_holds(record.contents(found)["options"], record.contents(expected)["options"], ROUNDING)
    for key in ("fit", "f" if name.endswith("invert") else "amplitude"):
        own = getattr(expected, key)
        np.testing.assert_allclose(getattr(found, key), own, 0, 1e-6 * np.abs(own).max())
    return found


@pytest.mark.parametrize("name", PLANS)
def test_plans_keep_every_argument(name):
    result = assert_same_plan(opened(name), name)
    # Beside a free shift, the samples leave a fast part open, and with it the log-mean.
    key = {"plan_invert": "f", "plan_response": "intensity_mean"}.get(Path(name).name, "log_mean")
    assert getattr(result, key) == pytest.approx(CONTENTS[name][key][1], rel=0.03)


@pytest.mark.parametrize(
    ("name", "lost"),
    [
        ("format_1/plan", {"skip": None}),
        ("format_1/plan_dls", {"optics": None}),
        ("format_2/plan_own", {"kernel": "decay"}),
        ("format_2/plan_invert", {"mollifier": None}),
        ("format_3/plan_period", {"period": None}),
        ("format_3/plan_cpmg", {"t1": 501}),
        ("format_3/plan_modulus", {"modulus": False}),
    ],
)
def test_a_lost_argument_would_show(name, lost):
    plan = opened(name)
    state = plan.__getstate__()
    plan.__setstate__(state | {"arguments": state["arguments"] | lost})
    with pytest.raises(AssertionError):
        assert_same_plan(plan, name)


def test_a_plan_keeps_its_kernel():
    result = opened("format_1/plan_saturation").solve(-np.expm1(-np.geomspace(1e-3, 3, 32) / 0.02))
    assert (result.kernel, result.unit, len(result.tau)) == ("saturation", "s", 40)
    assert result.log_mean == pytest.approx(0.02, rel=0.05)

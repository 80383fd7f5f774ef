"""Echo trains whose later pulses are lowered, against a Bloch simulation."""

import json
import pickle
from dataclasses import replace

import numpy as np
import pytest

import unlaplace
from echoes import bloch
from unlaplace import distribution

pytestmark = pytest.mark.filterwarnings("ignore::unlaplace.UnlaplaceWarning")
TIME = 10.0 * np.arange(1, 33)
CPMG = {"kernel": "cpmg", "unit": "ms"}


def tissue(angle, control_angle, noise=0.0, t1=1000, count=32):
    """With a myelin share of 0.15, and a row for each angle."""
    pools = bloch(count, 10, [20, 80], np.asarray(angle)[..., None], t1, control_angle)
    return np.random.default_rng(0).normal(np.array([0.15, 0.85]) @ pools, noise)


@pytest.mark.parametrize(
    ("angle", "control_angle", "t1"),
    [
        *[(angle, 130, 1000) for angle in (70, 100, 160, 180, 200, 240)],
        *[(angle, 165, 300) for angle in (130, 160, 200, 230)],
        (200, 162, 1e9),  # the later pulses are perfect
        (150, 60, 1e9),
        (200, 179, 1000),
    ],
)
def test_the_angle_is_found_on_either_side_of_180(angle, control_angle, t1):
    signal = tissue(angle, control_angle, 1e-5, t1)
    result = distribution(TIME, signal, kernel="cpmg", t1=t1, control_angle=control_angle)
    assert result.refocusing_angle == pytest.approx(angle, abs=0.1)
    assert (result.total, result.fraction(40)) == pytest.approx((1, 0.15), abs=5e-3)
    assert result.discrete(2)[0] == pytest.approx([20, 80], rel=0.03)


@pytest.mark.parametrize("method", ["auto", "logtime"])
def test_a_long_train_with_gaps_in_any_order(method):
    rng = np.random.default_rng(0)
    some = np.r_[rng.permutation(np.arange(20, 600))[:400], 19:-1:-1]
    signal = rng.normal(bloch(600, 0.5, 40, np.array(195), control_angle=120), 1e-3)[some]
    result = distribution(0.5 * (some + 1), signal, method=method, control_angle=120, **CPMG)
    assert (result.log_mean, result.refocusing_angle) == pytest.approx((40, 195), rel=0.03)


def test_180_is_the_default():
    signal = tissue(150, 180, 1e-3)
    plain, stated = (distribution(TIME, signal, control_angle=b, **CPMG) for b in (None, 180))
    np.testing.assert_array_equal(stated.amplitude, plain.amplitude)


def test_the_interval_holds_both_angles_that_the_samples_cannot_tell_apart():
    result = distribution(TIME, tissue(205, 179.9, 3e-3), control_angle=179.9, **CPMG)
    low, high = result.refocusing_angle_interval
    assert result.refocusing_angle == pytest.approx(155, abs=3) and low < 155 and high > 205


@pytest.mark.parametrize(("pool", "count"), [(False, 40), (True, 400)])
def test_each_row_has_its_own_angle(pool, count):
    angles = np.linspace(120, 220, count)
    signal = np.abs(tissue(angles, 130, 2e-3))
    result = distribution(TIME, signal, control_angle=130, pool=pool, **CPMG)
    low, high = result.refocusing_angle_interval.T
    assert np.abs(result.refocusing_angle - angles).max() < 5
    assert np.mean((low <= angles) & (angles <= high)) >= 0.85
    assert np.mean(result.fraction(40)) == pytest.approx(0.15, abs=0.02)
    assert not pool or result.pooled.mean() > 0.9


def test_each_of_joint_measurements_has_its_own_control_angle():
    pairs = [(TIME, tissue(160, 130, 3e-4)), (TIME, tissue(200, 110, 3e-4))]
    result = unlaplace.joint(pairs, control_angle=[130, 110], **CPMG)
    assert result.fraction(40) == pytest.approx(0.15, abs=0.015)
    assert all(part.included for part in result.parts)


def test_what_is_stored_keeps_it_and_predicts_later_echoes(tmp_path):
    plan = pickle.loads(pickle.dumps(unlaplace.Plan(TIME, control_angle=130, **CPMG)))
    result = plan.solve(tissue(195, 130, 1e-4))
    result.save(tmp_path / "a")
    for own in (unlaplace.load(tmp_path / "a"), pickle.loads(pickle.dumps(result))):
        assert own.options["control_angle"] == 130
        expected = tissue(195, 130, count=40)
        assert own.predict(10 * np.arange(1, 41)) == pytest.approx(expected, abs=5e-4)


def test_a_result_that_was_stored_without_it_has_none():
    result = distribution(TIME, tissue(150, 180, 1e-4), **CPMG)
    options = {name: value for name, value in result.options.items() if name != "control_angle"}
    older = replace(result, _options=options)
    assert older.predict(330) == pytest.approx(tissue(150, 180, count=33)[-1], abs=5e-4)
    assert older.discrete(2)[0] == pytest.approx([20, 80], rel=0.05)


def test_the_command_and_a_measurement_take_it(command, tmp_path):
    np.savetxt(tmp_path / "train.csv", np.c_[TIME, tissue(160, 130, 1e-4)], delimiter=",")
    flags = "--kernel", "cpmg", "--unit", "ms", "--control-angle", 130, "--below", 40
    assert command("distribution", "train.csv", *flags, "-o", "a.json").status == 0
    found = json.loads((tmp_path / "a.json").read_text("utf-8"))
    assert found["refocusing_angle"] == pytest.approx(160, abs=0.5)
    joined = unlaplace.joint(unlaplace.read(tmp_path / "train.csv"), control_angle=130, **CPMG)
    assert (found["fraction"], joined.fraction(40)) == pytest.approx((0.15, 0.15), abs=0.015)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        *[({"control_angle": b}, "from 10 to 180 degrees") for b in (0, -130, 2.27, 180.5)],
        ({"control_angle": np.nan}, "control_angle must be finite"),
        ({"control_angle": [130, 140]}, "control_angle must be a single number"),
        ({"control_angle": "low"}, "control_angle must be"),
        ({"control_angle": 180, "kernel": "decay"}, "control_angle belongs to the kernel 'cpmg'"),
        (
            {"control_angle": 130, "kernel": np.divide, "tau": TIME},
            "control_angle belongs to the kernel 'cpmg'",
        ),
    ],
)
def test_bad_values_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        distribution(TIME, tissue(150, 180), **CPMG | options)

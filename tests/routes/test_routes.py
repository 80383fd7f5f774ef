"""A signal gets the same model, numbers and warnings alone, joined or pooled."""

import dataclasses
import functools
import pickle
from dataclasses import replace

import numpy as np
import pytest

import unlaplace
from routes.kinds import ECHOES, FAULTS, KINDS, decays
from unlaplace._models.kernels import NAMED

pytestmark = pytest.mark.filterwarnings("ignore::unlaplace.UnlaplaceWarning")
every_kind = pytest.mark.parametrize("name", KINDS)
ROWS = 40
# The power of the signal's unit that a number has, where that is not 0.
DEGREES = {"total": 1, "offset": 1, "dashpot": 1, "flow": 1, "zero_shear_viscosity": 1}


def numbers(result):
    """Each that has an interval, with it."""
    names = [
        field.name.removesuffix("_interval")
        for field in dataclasses.fields(result)
        if field.name.endswith("_interval")
    ]
    return {
        name: np.concatenate([np.expand_dims(getattr(result, name), -1), ends], axis=-1)
        for name in names
        if (ends := getattr(result, f"{name}_interval")) is not None
    }


def assert_agree(found, expected, share):
    """Within this share of each interval's width."""
    assert found.keys() == expected.keys()
    for name, own in expected.items():
        width = np.where(np.isfinite(own[..., 2]), own[..., 2] - own[..., 1], own[..., 0])
        with np.errstate(invalid="ignore"):  # of one infinity less another
            close = np.abs(found[name] - own) <= share * width[..., None] + 1e-9 * np.abs(own)
        close = np.where(np.isfinite(own), close, np.isclose(found[name], own, equal_nan=True))
        assert close.all(), (name, found[name], own)


@functools.cache
def solved(name, route):
    kind = KINDS[name]
    rows = kind.rows(ROWS)
    return getattr(kind, route)({"alone": rows[0], "joined": rows[:3], "pooled": rows}[route])


def test_every_kernel_is_listed():
    assert set(NAMED) <= {kind.options.get("kernel", "decay") for kind in KINDS.values()}


@pytest.mark.parametrize("name", [*KINDS, *FAULTS])
def test_a_joint_result_of_one_is_its_own(name):
    kind = (KINDS | FAULTS)[name]
    alone, joined = kind.alone(kind.rows(1)[0]), kind.joined(kind.rows(1))
    for field, value in alone._public().items():
        if field != "parts":
            np.testing.assert_array_equal(getattr(joined, field), value, field)
    assert repr(joined.peaks) == repr(alone.peaks)
    np.testing.assert_array_equal(joined.discrete(), alone.discrete())
    np.testing.assert_array_equal(joined.predict(kind.x[3:9]), alone.predict(kind.x[3:9]))


@pytest.mark.parametrize("route", ["joined", "pooled"])
@every_kind
def test_the_routes_find_what_a_signal_has_alone(name, route):
    alone, other = numbers(solved(name, "alone")), numbers(solved(name, route))
    assert {"total", "log_mean"} <= other.keys() <= alone.keys()
    for number, (value, low, high) in ((key, own.reshape(-1, 3)[0]) for key, own in other.items()):
        _, least, most = alone[number]
        assert low <= most and least <= high, number
        assert np.isinf(high) == np.isinf(most), number
        # More samples never tell less, but for the chance in the ends of an interval.
        assert np.isinf(high) or high - low <= 2.5 * (most - least) + 1e-9 * abs(value), number
    assert route == "joined" or solved(name, route).pooled.mean() > 0.8


# Counts have no unit, nor has a correlogram.
@pytest.mark.parametrize("route", ["alone", "joined", "pooled"])
@pytest.mark.parametrize(
    "name", [name for name, kind in KINDS.items() if kind.noise != "counts" and name != "dls"]
)
def test_no_route_depends_on_the_signal_s_unit(name, route):
    kind, unit = KINDS[name], 3.7e-7
    if "noise" in kind.options:
        kind = kind.with_options(noise=unit * kind.options["noise"])
    rows = unit * kind.rows(ROWS)
    other = getattr(kind, route)({"alone": rows[0], "joined": rows[:3], "pooled": rows}[route])
    degrees = DEGREES | ({"zero_shear_viscosity": -1} if name == "creep" else {})
    back = {key: own / unit ** degrees.get(key, 0) for key, own in numbers(other).items()}
    assert_agree(back, numbers(solved(name, route)), 0.02)


@pytest.mark.parametrize("unit", [1e-9, 0.3, 7, 1.1e5])
def test_no_last_bit_of_the_signal_steers_the_pooled_prior(unit):
    kind = KINDS["creep"]
    other, usual = kind.pooled(unit * kind.rows(ROWS)), solved("creep", "pooled")
    np.testing.assert_allclose(other.log_mean_interval, usual.log_mean_interval, rtol=1e-4)


@every_kind
def test_the_order_of_members_changes_only_whose_scale_is_reported(name):
    rows, usual = KINDS[name].rows(ROWS)[:3], solved(name, "joined")
    other = KINDS[name].joined(rows[::-1])
    shape = {key: own for key, own in numbers(usual).items() if key not in DEGREES}
    assert_agree({key: numbers(other)[key] for key in shape}, shape, 1e-3)
    np.testing.assert_allclose(
        other.amplitude / other.total, usual.amplitude / usual.total, atol=1e-9
    )
    gain = usual.parts[2].gain ** (0.5 if name == "dls" else 1)
    assert other.total == pytest.approx(gain * usual.total, rel=1e-6)
    assert other.warning_codes == usual.warning_codes


@pytest.mark.parametrize("place", [0, 3])
def test_a_far_more_precise_member_may_stand_anywhere(place):
    rows = list(KINDS["decay"].rows(3))
    rows.insert(place, replace(KINDS["decay"], noise=3e-6).rows(1, 1)[0])
    result = KINDS["decay"].joined(rows)
    assert result.total == pytest.approx(1, abs=5e-3)
    assert result.total_interval[0] < 1 < result.total_interval[1]
    assert result.log_mean == pytest.approx(25**0.35 * 120**0.65, rel=1e-3)
    assert [part.gain for part in result.parts] == pytest.approx([1] * 4, abs=5e-3)


@pytest.mark.parametrize("code", [*FAULTS, "clipped"])
def test_what_warns_alone_warns_when_joined_or_pooled(code):
    kind = FAULTS.get(code, KINDS["decay"])
    rows = kind.rows(ROWS) if code in FAULTS else np.minimum(kind.rows(ROWS), 0.5)
    alone, pooled = kind.alone(rows[:12]), kind.pooled(rows)
    warned = [row for row, codes in enumerate(alone.warning_codes) if code in codes]
    assert len(warned) >= 10
    assert np.mean([code in codes for codes in pooled.warning_codes]) >= 0.85
    joined = kind.joined(rows[warned[:3]], ["first", "second", "third"])
    assert joined.warning_codes.count(code) == 1
    words = joined.warnings[joined.warning_codes.index(code)]
    assert code == "solvent_viscosity" or all(label in words for label in ("first", "third"))


def test_only_the_member_at_fault_is_named_with_its_own_places():
    rows = KINDS["decay"].rows(4)
    rows[1, 20] += 0.1
    rows[3, 41] += 0.1
    rows[2] = np.minimum(rows[2], 0.5)
    result = KINDS["decay"].joined(rows, list("WXYZ"))
    said = dict(zip(result.warning_codes, result.warnings, strict=True))
    assert "210 of X; 420 of Z" in said["outliers"] and said["clipped"].startswith("Y,")
    assert [part.warning_codes for part in result.parts] == [
        (),
        ("outliers",),
        ("clipped",),
        ("outliers",),
    ]


def test_a_member_that_sees_further_answers_a_short_one():
    long = np.geomspace(10, 6000, 60)
    members = [
        (x, replace(KINDS["decay"], x=x, clean=decays(x, (60, 900))).rows(1)[0])
        for x in (ECHOES, long)
    ]
    result = unlaplace.joint(members)
    assert "not_decayed" in result.parts[0].warning_codes and not result.warnings


def test_a_finding_of_many_members_is_said_once_and_briefly():
    kind = FAULTS["noise_overstated"]
    result = kind.joined(kind.rows(30))
    (words,) = (words for words in result.warnings if "stated noise" in words)
    assert "and 25 more" in words and len(words) < 400


def test_joined_magnitudes_get_their_signs_back():
    kind = FAULTS["signs_restored"]
    result = kind.joined(kind.rows(2))
    assert result.signal.min() < -0.7
    assert np.abs(result.signal - result.fit).max() < 5 * kind.noise


@pytest.mark.parametrize("route", ["alone", "joined", "pooled"])
@every_kind
def test_every_method_works_on_every_route(name, route, tmp_path):
    kind, whole = KINDS[name], solved(name, route)
    result = whole[:3] if route == "pooled" else whole
    inner = slice(25, 30) if kind.noise == "counts" else slice(5, 10)
    assert np.abs(result.predict(kind.x[inner]) / kind.clean[inner] - 1).max() < 0.05
    assert np.isfinite(result.discrete(2)).all()
    cut = np.sqrt(result.tau[0] * result.tau[-1])
    low, high = np.moveaxis(result.fraction_interval(cut), -1, 0)
    assert np.all((low - 0.02 <= result.fraction(cut)) & (result.fraction(cut) <= high + 0.02))
    assert len(result.to_frame()) and "total" in result.to_xarray() and len(result.plot())
    result.save(tmp_path / "result.npz")
    for copy in unlaplace.load(tmp_path / "result.npz"), pickle.loads(pickle.dumps(result)):
        assert repr(copy) == repr(result)
        np.testing.assert_array_equal(copy.warning_codes, result.warning_codes)
    if name == "dls":
        volume = result.weighted("volume")
        assert np.all(volume.radius_nm < 1.02 * result.radius_nm) and "radius" in repr(volume)
    else:
        with pytest.raises(ValueError, match="needs radii"):
            result.weighted("volume")


@pytest.mark.parametrize("route", ["alone", "joined", "pooled"])
def test_intervals_hold_and_are_no_wider_than_the_errors_call_for(route):
    """On a broad peak whose place differs from signal to signal."""
    rng, tau = np.random.default_rng(3), np.geomspace(5, 1500, 80)
    truth = np.exp(rng.uniform(np.log(50), np.log(110), 300 if route == "pooled" else 24))
    shapes = np.exp(-0.5 * (np.log(tau / truth[:, None]) / 0.45) ** 2)
    clean = shapes / shapes.sum(axis=1, keepdims=True) @ np.exp(-ECHOES / tau[:, None])
    rows, kind = rng.normal(clean, 3e-3, (3, *clean.shape)), KINDS["decay"]
    if route == "joined":
        found = np.array([numbers(kind.joined(own))["log_mean"] for own in rows.swapaxes(0, 1)])
    else:
        found = numbers(getattr(kind, route)(rows[0]))["log_mean"]
    value, low, high = np.log(found / truth[:, None]).T
    assert np.mean((low <= 0) & (high >= 0)) > 0.85
    # One signal's prior allows for many other shapes, and a pool's knows the right one.
    assert np.median(high - low) / 2 < (3.5 if route == "pooled" else 8) * np.sqrt(
        np.mean(value**2)
    )


@every_kind
def test_a_member_that_goes_through_the_stack_keeps_its_model(name):
    """Beside one that cannot be solved, it takes the way of many members."""
    kind, alone = KINDS[name], numbers(solved(name, "alone"))
    stacked = numbers(kind.joined([kind.rows(ROWS)[0], 0 * kind.rows(1)[0]]))
    for key, (value, *_) in stacked.items():
        expected, low, high = alone[key]
        assert abs(value - expected) <= 0.25 * (high - low), key
    assert name != "period" or stacked["intensity_mean"][0] == pytest.approx(
        alone["intensity_mean"][0], rel=0.015
    )


@pytest.mark.parametrize("name", [name for name in KINDS if name != "own kernel"])
def test_clean_rows_seldom_warn(name):
    assert np.mean([bool(codes) for codes in solved(name, "pooled").warning_codes]) < 0.1


def test_a_clean_sweep_is_no_misfit():
    found = KINDS["moduli"].with_options(method="logtime").alone(KINDS["moduli"].rows(200, 5))
    assert sum("misfit_moduli" in codes for codes in found.warning_codes) <= 2


def test_faint_pooled_rows_do_not_get_the_faults_of_bright_ones():
    sizes = np.linspace(0.3, 1.2, 200)[:, None]
    rows = np.random.default_rng(0).normal(sizes * decays(ECHOES), 3e-3)
    for spoilt in np.minimum(rows, 0.6), rows - 0.05 * (sizes > 0.95):
        result = KINDS["decay"].pooled(spoilt)
        assert sum(map(bool, result.warnings[:80])) <= 4 and all(result.warnings[-20:])


def test_members_that_differ_widen_the_intervals():
    same = KINDS["decay"].rows(2)
    other = [same[0], replace(KINDS["decay"], clean=decays(ECHOES, (25, 135))).rows(2)[1]]
    usual, wide = (KINDS["decay"].joined(rows) for rows in (same, other))
    assert "members_disagree" in wide.warning_codes
    assert np.ptp(wide.total_interval) > 1.5 * np.ptp(usual.total_interval)

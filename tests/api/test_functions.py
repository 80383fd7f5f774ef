"""`invert_function` by either method, against closed forms."""

import cmath
import math

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import linalg, optimize, special, stats

from practical_functions import NUMPY, OTHERS, THIRTY, dispersed, front, pulse
from signals import noisy
from unlaplace import UnlaplaceWarning, invert_function, load

T, X = np.linspace(0.1, 5, 41), np.linspace(0.5, 3, 3)
CLOSED = [case for case in THIRTY + OTHERS if case.closed]
quiet = pytest.mark.filterwarnings("ignore::unlaplace.UnlaplaceWarning")
both = pytest.mark.parametrize("method", ["auto", "contour"])


def contour(g, t=T, **options):
    return invert_function(g, t, method="contour", **options)


def step(peclet):
    return lambda s: dispersed(peclet)(s, NUMPY) / s


def misses(result, f, by=0):
    """Where f lies outside the band, by over so many half-widths."""
    slack = by * (result.upper - result.lower) / 2 + 1e-13 * np.abs(f).max()
    return ~((result.lower - slack <= f) & (f <= result.upper + slack))


@quiet
@pytest.mark.parametrize("case", CLOSED, ids=lambda case: case.name)
def test_the_contour_has_nine_digits_and_its_band_holds(case):
    result, f = contour(case.g, case.t), case.f(case.t)
    assert np.abs(result.f - f)[case.continuous].max() < 1e-9 * np.abs(f).max()
    assert not misses(result, f)[case.continuous].any()


def test_the_contour_calls_g_a_few_times_on_the_right():
    calls = []
    contour(lambda s: calls.append(s) or step(300)(s))
    assert len(calls) < 12 and all((s.real > 0).all() for s in calls)


def test_the_default_calls_g_only_at_real_s():
    calls = []
    invert_function(lambda s: calls.append(s) or step(300)(s), T)
    assert calls and all(np.isrealobj(s) for s in calls)


def test_the_rules_disagree_at_a_jump_and_only_there():
    t = np.array([0.5, 0.99, 1 - 1e-6, 1, 1 + 1e-6, 1.01, 2])
    with pytest.warns(UnlaplaceWarning, match="two rules do not agree to six digits at t = 1"):
        result = contour(lambda s: np.exp(-s) / s, t)
    assert not misses(result, np.heaviside(t - 1, 0.5)).any()
    assert (result.upper - result.lower > 1e-9).tolist() == [0, 0, 1, 1, 1, 0, 0]


def test_the_contour_gives_f_at_zero():
    result = contour(lambda s: 1 / (s + np.sqrt(s)), [1, 0, 1])
    assert result.f == pytest.approx(special.erfcx([1, 0, 1]), abs=1e-11)


@pytest.mark.parametrize(("peclet", "start"), [(10, 1), (10, 15), (300, 100)])
def test_curve_fit_works_with_its_defaults(peclet, start):
    y = noisy(front(peclet)(T), 1e-3)
    found = optimize.curve_fit(lambda t, p: contour(step(p), t).f, T, y, [start])
    right = optimize.curve_fit(lambda t, p: front(p)(t), T, y, [start])
    assert found[0] == pytest.approx(right[0], rel=1e-5)
    assert found[1] == pytest.approx(right[1], rel=1e-3)


@pytest.mark.parametrize(
    ("g", "message"),
    [
        (lambda s: 1 / (s.real + 1), "drop the imaginary part"),
        (lambda s: 1 / (abs(s) + 1), "drop the imaginary part"),
        (lambda s: (1 / (s + 1)).real, "drop the imaginary part"),
        (lambda s: 1 / (np.asarray(s, float) + 1), "drop the imaginary part"),
        (lambda s: 1 / (s + 1) + 1e-4 / (s.real + 2), "drop the imaginary part"),
        (lambda s: 1 / math.sqrt(s), "takes complex s"),
        (lambda s: special.k0(np.sqrt(s)) / s, "takes complex s"),
        (lambda s: 1 / (s + 1j), "not the transform of a real f"),
        (lambda s: np.nan * s, "no finite value"),
        (lambda s: np.empty(0), "empty array"),
    ],
)
def test_a_g_that_the_contour_cannot_use_is_refused(g, message):
    with pytest.raises(ValueError, match=message):
        contour(g)


@pytest.mark.parametrize(
    ("g", "f"),
    [
        (lambda s: 1 / (s - 50), np.exp(50 * T)),
        (lambda s: (s - 8) ** -2, T * np.exp(8 * T)),
        (lambda s: (s - 8) ** -0.5, np.exp(8 * T) / np.sqrt(np.pi * T)),
        (lambda s: 20 / ((s - 3) ** 2 + 400), np.exp(3 * T) * np.sin(20 * T)),
        (lambda s: np.exp(-s) / (s - 6), np.exp(6 * T - 6) * (T > 1)),
    ],
)
def test_the_contour_moves_beyond_singularities(g, f):
    assert contour(g).f == pytest.approx(f, rel=1e-8, abs=1e-8)


def test_a_shift_that_is_too_small_is_overruled():
    with pytest.warns(UnlaplaceWarning, match="to the right of `shift`"):
        assert contour(lambda s: 1 / (s - 6), shift=1).f == pytest.approx(np.exp(6 * T), rel=1e-9)


@quiet
@pytest.mark.parametrize(
    "g",
    [
        lambda s: 1 / np.sqrt((s + 1) ** 3),
        lambda s: np.exp(-2 * s) / ((s - 4) ** 2 + 300**2),
    ],
)
def test_a_singularity_that_stays_on_the_wrong_side_warns(g):
    assert "wrong_side" in contour(g).warning_codes


def test_a_fast_ripple_is_not_averaged_away():
    result = contour(lambda s: step(100)(s) + 0.5 / (s * s + 500**2))
    assert result.f == pytest.approx(front(100)(T) + 1e-3 * np.sin(500 * T), abs=1e-10)


def test_only_the_times_at_which_g_overflows_are_lost():
    with pytest.warns(UnlaplaceWarning, match="NaN at t = 1e-06, where it or g overflows"):
        result = contour(lambda s: np.sinh(s**0.5) / np.cosh(s**0.5) / s**0.5, [1e-6, 0.01])
    assert result.f == pytest.approx([np.nan, (0.01 * np.pi) ** -0.5], nan_ok=True)


def test_the_contour_s_band_holds_for_an_inaccurate_g():
    rng = np.random.default_rng(0)
    result = contour(lambda s: rng.normal(1, 1e-8, s.shape) / (s + 1), noise=1e-8)
    assert not misses(result, np.exp(-T)).any() and (result.upper - result.lower).max() < 1e-4


@both
@pytest.mark.parametrize(
    "g",
    [
        lambda s: np.exp(-X * np.sqrt(s)) / s,
        lambda s: np.exp(-X[:, None] * np.sqrt(s)) / s,
        lambda s: np.exp(-np.outer(np.sqrt(s), X)) / s[:, None],
        lambda s: [cmath.exp(-x * cmath.sqrt(s)) / s for x in X],
    ],
)
def test_g_may_give_a_value_for_each_position(g, method):
    result = invert_function(g, T[::-1], method=method)
    assert result.f == pytest.approx(special.erfc(X[:, None] / 2 / T[::-1] ** 0.5), abs=1e-6)
    assert np.array_equal(result[1].upper, result.upper[1])


@both
def test_g_may_give_a_matrix(method, tmp_path):
    a = np.array([[-1.0, 2], [-3, -1]])
    result = invert_function(lambda s: np.linalg.inv(s * np.eye(2) - a), T, method=method)
    assert result.f == pytest.approx(np.dstack([linalg.expm(a * t) for t in T]), abs=1e-10)
    result.save(tmp_path / "result.npz")
    assert np.array_equal(load(tmp_path / "result.npz").f, result.f)


@both
def test_a_value_that_fails_does_not_stop_the_others(method):
    with pytest.warns(UnlaplaceWarning, match="1 of 2 rows"):
        result = invert_function(lambda s: [1 / (s + 1), np.nan * s], T, method=method)
    assert result.f[0] == pytest.approx(np.exp(-T)) and result.status[1] != "ok"


@both
@pytest.mark.parametrize(
    "g", [lambda s: np.array([2 / (s + 1)]), lambda s: np.sum(1 / (s + np.ones(2)))]
)
def test_one_value_in_an_array_and_a_sum_over_arrays_are_numbers(g, method):
    f = invert_function(g, T, method=method).f
    assert f.shape == T.shape and f == pytest.approx(2 * np.exp(-T))


@both
def test_nonneg_holds_for_f_and_its_band(method):
    result = invert_function(step(300), T, method=method, nonneg=True)
    assert result.lower.min() == 0 and result.f == pytest.approx(front(300)(T), abs=1e-7)
    with pytest.warns(UnlaplaceWarning, match="f is negative"):
        invert_function(lambda s: 1 / (s * s + 1), T, method=method, nonneg=True)


@both
@pytest.mark.parametrize(
    "g", [lambda s: np.exp(s / 2) / (s + 1), lambda s: np.exp(s * s - s), lambda s: np.sinh(s) / s]
)
def test_a_two_sided_g_is_refused(g, method):
    with pytest.raises(ValueError, match="no one-sided"):
        invert_function(g, T, method=method)


@both
@pytest.mark.parametrize("t", [[1.2], np.linspace(0.05, 3, 60), np.geomspace(0.01, 100, 41)])
def test_a_value_does_not_depend_on_the_other_times(t, method):
    result = invert_function(step(300), np.r_[1.2, t], method=method)
    assert not misses(result, front(300)(result.t), by=1).any()
    assert result.f[0] == pytest.approx(front(300)(1.2), abs=1e-7)


@pytest.mark.parametrize("peclet", [100, 1000])
def test_real_s_resolve_a_sharp_pulse(peclet):
    t = np.linspace(0.05, 3, 60)
    result = invert_function(lambda s: dispersed(peclet)(s, NUMPY), t)
    assert result.f == pytest.approx(pulse(peclet)(t), abs=1e-5)
    assert not misses(result, pulse(peclet)(t), by=1).any()


@quiet
def test_a_delayed_steep_rise_is_no_impulse():
    t = np.geomspace(1.05, 20, 9)
    result = invert_function(lambda s: np.exp(-s - 0.5 * np.sqrt(s)), t)
    f = np.exp(-1 / (16 * (t - 1))) / (4 * np.sqrt(np.pi * (t - 1) ** 3))
    assert result.impulses == () and result.f == pytest.approx(f, rel=1e-3)


@quiet
def test_a_narrow_pulse_is_no_impulse():
    t = np.linspace(0.5, 2, 16)
    result = invert_function(lambda s: 0.9 * dispersed(2000)(s, NUMPY) + 0.1 / (1 + s), t)
    assert result.impulses == () and "unresolved" in result.warning_codes


@pytest.mark.parametrize("time", [0, 1.7])
def test_a_true_impulse_is_still_found(time):
    result = invert_function(lambda s: 0.8 * np.exp(-time * s) + np.log1p(1 / (s + 0.2)), T)
    assert np.ravel(result.impulses) == pytest.approx([time, 0.8], rel=1e-4)
    assert result.f == pytest.approx(-np.expm1(-T) / T * np.exp(-0.2 * T), abs=1e-4)


@pytest.mark.parametrize(
    ("g", "t"),
    [
        (lambda s: -np.expm1(-1.5 * s) / s**1.5, T),
        (lambda s: -np.expm1(-0.44 * s) / (s + 1.6 * np.sqrt(s)), np.linspace(0.094, 3.86, 41)),
        (lambda s: (1 + 0.05 * np.exp(-0.47 * s)) / ((s + 0.3) ** 2 + 41**2), [3.4]),
    ],
)
def test_what_real_s_cannot_resolve_warns_and_leads_to_the_contour(g, t):
    with pytest.warns(UnlaplaceWarning) as caught:
        assert "unresolved" in invert_function(g, t).warning_codes
    assert 'method="contour"' in str(caught[0].message)


def test_g_need_not_work_far_beyond_the_samples_that_the_times_need():
    def g(s):
        if np.max(s) > 1e3:
            raise RuntimeError("no convergence")
        return 1 / (s + 1)

    assert invert_function(g, T).f == pytest.approx(np.exp(-T))


def test_an_unknown_method_is_named():
    with pytest.raises(ValueError, match="contour"):
        invert_function(step(10), T, method="talbot")


LONG = np.linspace(0.13, 10, 37)


@both
@pytest.mark.parametrize("a", [1, 3, 10])
def test_f_may_outgrow_every_power(a, method):
    result = invert_function(lambda s: np.exp(a / s) / s, LONG, method=method)
    assert result.f == pytest.approx(special.i0(2 * np.sqrt(a * LONG)), rel=1e-6)


@pytest.mark.parametrize(("delay", "pole", "t"), [(100, 0.5, 110), (5, 5, 6), (2, 20, 3)])
def test_the_contour_finds_a_pole_behind_a_delay(delay, pole, t):
    result = contour(lambda s: np.exp(-delay * s) / (s - pole), t)
    assert result.f == pytest.approx(np.exp(pole * (t - delay)), rel=1e-10)


@quiet
@pytest.mark.parametrize(
    ("g", "f"),
    [
        (lambda s: 1 / s + np.exp(-2 * s) / (s - 10), 1 + np.exp(10)),
        (lambda s: 1 / (s + 1) + 1e-7 / (s - 10), np.exp(-3) + 1e-7 * np.exp(30)),
    ],
)
def test_the_contour_finds_a_weak_pole(g, f):
    result = contour(g, 3)
    assert result.f == pytest.approx(f, rel=1e-4) and not misses(result, f).any()


@pytest.mark.parametrize(
    ("g", "f", "t"),
    [
        (lambda s: 1 / (s + 1) + 1e-6 / (s - 3), lambda t: np.exp(-t) + 1e-6 * np.exp(3 * t), LONG),
        (lambda s: 1 / (s + 1) + 1 / (s - 40), lambda t: np.exp(40 * t), np.linspace(5, 10, 6)),
        (lambda s: 1 / (s - 40), lambda t: np.exp(40 * t), np.linspace(5, 10, 6)),
        (lambda s: 1 / (s - 1) ** 2, lambda t: t * np.exp(t), LONG),
    ],
)
def test_the_default_finds_weak_far_and_double_poles(g, f, t):
    assert invert_function(g, t).f == pytest.approx(f(t), rel=1e-8)


@quiet
def test_the_default_names_a_pole_that_it_does_not_pass():
    result = invert_function(lambda s: 1 / (s + 1) + 1 / (s - 400), np.linspace(5, 10, 6))
    assert "a pole at s = 400," in result.warnings[result.warning_codes.index("wrong_side")]


@both
@pytest.mark.parametrize("a", [0.7, 1, 2.9])
def test_a_removable_singularity_is_no_pole(a, method):
    result = invert_function(lambda s: (1 / (s + 1) - 1 / (a + 1)) / (s - a), LONG, method=method)
    assert result.f == pytest.approx(-np.exp(-LONG) / (a + 1), abs=1e-8)


@quiet
def test_growth_like_a_power_does_not_hide_a_step():
    t = np.linspace(0.1, 10, 41)
    result = invert_function(lambda s: 0.06 / s**4 + np.exp(-5 * s) / s, t)
    assert "unresolved" in result.warning_codes
    assert not misses(result, 0.01 * t**3 + (t > 5), by=1).any()


@pytest.mark.parametrize("n", [13, 16, 21])
def test_the_contour_warns_of_a_power_that_is_too_steep(n):
    with pytest.warns(UnlaplaceWarning) as caught:
        contour(lambda s: 1 / s**n, LONG)
    assert "larger `shift`" in str(caught[0].message)


@pytest.mark.parametrize(
    ("g", "t", "f"),
    [
        (lambda s: np.exp(-s) * 1500 / (s * s + 1500**2), 10, np.sin(1500 * 9)),
        (lambda s: np.exp(-s) * 314.16 / (s * s + 314.16**2), 300.005, np.sin(314.16 * 299.005)),
        (lambda s: 1 / s / (1 + np.exp(-5e-5 * s)), 1.00001, 1),
        (
            lambda s: np.exp(-s) * (1 / s - s / (s * s + 3140**2)),
            LONG,
            (LONG > 1) * (1 - np.cos(3140 * (LONG - 1))),
        ),
    ],
)
def test_the_band_holds_a_late_oscillation_that_is_too_fast(g, t, f):
    with pytest.warns(UnlaplaceWarning, match="very fast oscillation"):
        assert not misses(contour(g, t), f).any()


@pytest.mark.parametrize("size", [0.25, 0.05])
def test_the_contour_follows_a_late_ripple(size):
    result = contour(lambda s: 1 / s + size * np.exp(-s) * 200 / (s * s + 200**2), LONG)
    assert result.f == pytest.approx(1 + size * np.sin(200 * (LONG - 1)) * (LONG > 1), abs=1e-10)


@pytest.mark.parametrize("w", [100, 200, 400])
def test_the_contour_follows_a_tone_burst(w):
    def envelope(s):
        return (1 + s / 100) ** -500

    t = np.linspace(4.5, 5.5, 41)
    result = contour(lambda s: 1 / s + (envelope(s - 1j * w) - envelope(s + 1j * w)) / 2j, t)
    f = 1 + np.sin(w * t) * stats.gamma.pdf(t, 500, scale=0.01)
    assert result.f == pytest.approx(f, abs=1e-10)


@quiet
def test_the_default_s_band_holds_a_very_fast_oscillation():
    result = invert_function(lambda s: 1 / (s + 1) + 1e5 / (s * s + 1e10), LONG)
    assert "unresolved" in result.warning_codes
    assert not misses(result, np.exp(-LONG) + np.sin(1e5 * LONG)).any()


@both
@quiet
def test_a_late_gaussian_pulse_is_one_sided_enough(method):
    t = np.linspace(1, 10, 19)
    result = invert_function(lambda s: np.exp(-3 * s + 0.045 * s * s), t, method=method)
    truth = stats.norm.pdf(t, 3, 0.3)
    if method == "contour":
        assert result.f == pytest.approx(truth, abs=1e-9)
    else:  # on the real axis, g's last bits decide whether so narrow a pulse is resolved
        assert np.all((result.lower - 1e-9 <= truth) & (truth <= result.upper + 1e-9))
        assert "unresolved" in result.warning_codes or np.abs(result.f - truth).max() < 1e-6


@both
@pytest.mark.parametrize("fault", [AssertionError, RuntimeError])
def test_g_may_refuse_arrays_in_any_way(fault, method):
    def g(s):
        if np.ndim(s) > 1:
            raise fault
        return 1 / (complex(s) + 1)

    assert invert_function(g, T, method=method).f == pytest.approx(np.exp(-T))


def test_rows_that_would_fill_the_memory_lose_no_digits(monkeypatch):
    monkeypatch.setattr("unlaplace._functions.bromwich._MOST_VALUES", 2**13)
    t = np.array([0.49, 0.51, 1.76, 2.98])
    result = contour(lambda s: np.exp(-X * s) / s, t)
    assert result.f == pytest.approx(1.0 * (t > X[:, None]), abs=1e-10)


@quiet
def test_nonneg_names_a_negative_f_when_g_is_noisy():
    result = invert_function(
        lambda s: 1 / (s * s + 1) + 0.1 / np.sqrt(s), LONG, noise=1e-5, nonneg=True
    )
    assert "negative" in result.warning_codes and "misfit" not in result.warning_codes


def test_too_large_a_shift_is_named():
    with pytest.warns(UnlaplaceWarning, match="no larger `shift`"):
        assert contour(lambda s: 1 / (s + 1), 10, shift=5).warning_codes == ("rules_disagree",)


@quiet
@both
def test_a_bad_row_is_named(method):
    with pytest.raises(ValueError, match=r"g\[1\] is no one-sided"):
        invert_function(lambda s: [1 / s, np.exp(s) / s], T, method=method)
    codes = invert_function(lambda s: [1 / s, np.nan * s], T, method=method).warning_codes
    assert codes[1] in (("nan",), ("failed",))


@both
def test_only_the_default_s_band_is_called_95_percent(method):
    result = invert_function(lambda s: np.exp(-2 * s) / (s + 1), LONG, method=method)
    legend = result.plot(Figure().subplots(3))[2].get_legend().get_texts()[0].get_text()
    assert ("95%" in legend) == ("95%" in str(result)) == (method == "auto")

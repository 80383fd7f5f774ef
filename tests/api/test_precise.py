"""`invert` on precise samples and on functions, against closed forms."""

import math

import numpy as np
import pytest
from scipy import special

from signals import error, noisy
from unlaplace import invert, invert_function

S, T = np.geomspace(0.02, 40, 100), np.linspace(0.25, 12, 48)
quiet = pytest.mark.filterwarnings("ignore::unlaplace.UnlaplaceWarning")


def holds(result, f):
    return np.mean((result.lower - 1e-12 <= f) & (f <= result.upper + 1e-12))


@pytest.mark.parametrize(
    ("g", "f", "tolerance"),
    [
        ((S * S + 0.64) ** -0.5, special.j0(0.8 * T), 1e-5),
        (S / (S * S + 2) ** 2, T * np.sin(2**0.5 * T) / 8**0.5, 1e-8),
        (2 / S**3 + 1 / (S + 1) ** 2, T * T + T * np.exp(-T), 1e-8),
        (S**-0.7, T**-0.3 / special.gamma(0.7), 1e-6),
        (np.exp(-0.5 / S) / S, special.j0((2 * T) ** 0.5), 1e-5),
        (
            np.exp(-1.1 * S) * (S + 1) ** -1.5,
            2 * (np.maximum(T - 1.1, 0) / np.pi) ** 0.5 * np.exp(1.1 - T),
            1e-4,
        ),
    ],
)
def test_exact_samples_count_down_to_their_rounding(g, f, tolerance):
    result = invert(S, g, T)
    assert error(result.f, f) < tolerance
    assert holds(result, f) > 0.85
    assert (result.impulses, result.horizon) == ((), math.inf)


def test_printed_digits_count_too():
    result = invert(S, np.round((S * S + 0.64) ** -0.5, 11), T)
    assert error(result.f, special.j0(0.8 * T)) < 2e-3


def test_undamped_and_repeated_poles_are_found_in_noise():
    g, f = 1 / S + 1 / (S * S + 1) ** 2, 1 + (np.sin(T) - T * np.cos(T)) / 2
    result = invert(S, noisy(g, 1e-6 * g), T, noise=1e-6 * g)
    assert error(result.f, f) < 2e-3


@pytest.mark.parametrize("noise", [0, 1e-5])
@pytest.mark.parametrize("time", [0, 1.7])
def test_an_impulse_is_returned_and_does_not_spoil_f(time, noise):
    g = 0.8 * np.exp(-time * S) + np.log1p(1 / (S + 0.2))
    result = invert(S, noisy(g, noise), T)
    assert np.ravel(result.impulses) == pytest.approx([time, 0.8], rel=0.01)
    assert error(result.f, -np.expm1(-T) / T * np.exp(-0.2 * T)) < (1e-2 if noise else 1e-4)
    assert np.abs(result.fit - g).max() < 1e-4
    assert "impulses" in repr(result)
    assert any("δ" in text.get_text() for text in result.plot()[2].texts)


def test_each_row_has_its_own_impulses():
    rows = invert(S, noisy(np.array([[0], [2]]) + 1 / (S + 1), 1e-5), T)
    assert [len(pairs) for pairs in rows.impulses] == [0, 1]


@quiet
def test_a_jump_is_no_impulse():
    assert invert(S, np.exp(-2.1 * S) / S + 1 / (S + 1), T).impulses == ()


def test_the_band_holds_a_singular_start():
    result = invert(S, 2 / S + special.gamma(1.3) / S**1.3, [0, 1e-4, 1])
    assert holds(result, 2 + np.array([0, 1e-4, 1]) ** 0.3) == 1


@quiet
def test_it_says_from_when_on_it_knows_little():
    g = S / (S * S + 1) + S / (S * S + 5)
    result = invert(S, noisy(g, 1e-3), T, noise=1e-3)
    assert any(f"from t = {result.horizon:.3g} on" in text for text in result.warnings)
    assert 1 < result.horizon < 12


@pytest.mark.parametrize("g", [lambda s: np.exp(s * s - s), lambda s: 1 / (1 - s * s / 5)])
def test_a_two_sided_transform_is_refused(g):
    s = np.linspace(0, 2, 30)
    with pytest.raises(ValueError, match="no one-sided"):
        invert(s, noisy(g(s), 1e-4))


@quiet
@pytest.mark.parametrize(
    "s", [np.linspace(0, 2, 30), np.linspace(1, 2, 7), np.geomspace(0.01, 2, 9)]
)
def test_a_transform_may_rise(s):
    assert invert(s, noisy(s / (s * s + 9), 1e-5)).status == "ok"


def test_no_times_give_no_values():
    result = invert(S, 1 / (S + 1), [])
    assert result.lower.shape == (0,) and "Inversion" in repr(result)


def test_a_function_over_many_decades():
    t = np.geomspace(1e6, 0.1, 15)
    result = invert_function(lambda s: 2 * special.k0(np.sqrt(s)) / s, t)
    assert result.f == pytest.approx(special.exp1(0.25 / t), rel=1e-4)
    assert result.fit == pytest.approx(result.g, rel=1e-6, abs=1e-10)


def test_a_function_of_scalars_that_overflows():
    result = invert_function(lambda s: math.exp(40 * s) * special.exp1(40 * s), T)
    assert result.f == pytest.approx(1 / (40 + T), rel=1e-6)


@pytest.mark.parametrize(
    ("g", "f"),
    [
        (lambda s: 1 / (s - 0.5), np.exp(T / 2)),
        (lambda s: (s - 0.5) ** -0.5, np.exp(T / 2) / np.sqrt(np.pi * T)),
    ],
)
def test_growth_is_found(g, f):
    assert invert_function(g, T).f == pytest.approx(f, rel=1e-4)


@pytest.mark.parametrize("noise", [None, 1e-5])
def test_an_inaccurate_function(noise):
    result = invert_function(lambda s: noisy(1 + 0 * s, 1e-5) / (s + 0.3) ** 1.5, T, noise=noise)
    assert error(result.f, 2 * np.sqrt(T / np.pi) * np.exp(-0.3 * T)) < 1e-3


@quiet
def test_what_is_over_long_before_the_first_time_is_no_impulse():
    assert invert_function(lambda s: 1 / (s + 1e9) + 1e-9 / (s + 1), 1.0, noise=1e-6).impulses == ()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: invert(np.exp, T), "invert_function"),
        (lambda: invert(S, np.exp), "invert_function"),
        (lambda: invert_function(S, T), "must be a function"),
        (lambda: invert_function(np.exp, [-1]), "not be negative"),
        (lambda: invert_function(np.exp, []), "at least one"),
        (lambda: invert_function(np.exp, T, noise=2), "relative accuracy"),
        (lambda: invert_function(lambda s: math.sqrt(-s), T), "at only 0 points"),
        (lambda: invert_function(lambda s: None, T), "one number"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()

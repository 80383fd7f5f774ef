"""From the field to f: other lines, late times, and the cut at y_max."""

import pickle

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.integrate import quad

import unlaplace
from signals import S, error, hump, hump_transform
from unlaplace import examples, harmonic

SINE, T = examples.paper(1), np.linspace(0, 10, 501)


def exact(g, grid):
    """A solution that holds the true field."""
    return harmonic.Solution(g(grid.x + 1j * grid.y[:, None]).real, 1e-6, 0.0, 0, 0, grid)


@pytest.mark.parametrize("x", [0.5, 0.53, 0.75, 1.37, 2.96, 3])
def test_every_line_gives_the_same_function(x):
    """u falls as 1/y^4 for f = t^3 exp(-t), so the cut costs next to nothing."""
    solution = exact(lambda s: 6 / (1 + s) ** 4, harmonic.Grid(0.5, 3, 200, 30, 2000))
    t = np.linspace(0, 2, 21)
    assert error(solution.recover(t, x=x), t**3 * np.exp(-1.5 * t)) < 1e-4


def test_a_line_further_right_warns_where_its_errors_have_grown():
    solution = harmonic.solve(SINE.g(SINE.grid.x), SINE.grid)
    early = T[T < 2]
    assert error(solution.recover(early, x=0.5), SINE.f(early)) < 0.2
    with pytest.warns(unlaplace.UnlaplaceWarning, match="hide f"):
        assert error(solution.recover(T, x=1), SINE.f(T)) > 1


@pytest.mark.parametrize("x", [-0.1, 7.1])
def test_a_line_off_the_grid_is_refused(x):
    with pytest.raises(ValueError, match="x must lie on the grid"):
        exact(SINE.g, SINE.grid).recover(T, x=x)


def test_a_time_that_aliases_gets_a_warning():
    solution = exact(SINE.g, SINE.grid)
    assert abs(solution.recover(120.0)) < 0.01
    with pytest.warns(unlaplace.UnlaplaceWarning, match="beyond pi / hy = 125.7"):
        assert solution.recover(80 * np.pi - 1) == pytest.approx(solution.recover(1))
    with pytest.warns(unlaplace.UnlaplaceWarning, match="from t = 12.57 on"):
        result = unlaplace.invert(10 * S, hump_transform(S), [0.1, 25.03], method="harmonic")
    assert result.warning_codes == ("aliased",) and result.f[1] == 0


@pytest.mark.parametrize("t", [0, 0.3, 2, 9])
def test_the_tail_is_the_integral_of_an_inverse_square(t):
    grid = harmonic.Grid()
    solution = exact(lambda s: -3 / np.maximum(s.imag, 1) ** 2, grid)
    options = {"weight": "cos", "wvar": t} if t else {}
    expected = 2 / np.pi * quad(lambda y: -3 / y**2, grid.y_max, np.inf, **options)[0]
    added = solution.recover(t, tail=True) - solution.recover(t)
    assert added == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("y_max", [4, 8, 16])
@pytest.mark.parametrize(
    ("f", "g"), [(SINE.f, SINE.g), (lambda t: np.exp(-t), lambda s: 1 / (1 + s))]
)
def test_the_cut_s_cost_is_estimated_and_the_tail_recovers_most_of_it(f, g, y_max):
    solution, t = exact(g, harmonic.Grid(y_max=y_max, ny=640)), np.linspace(0, 20, 4001)
    cost = error(solution.recover(t), f(t))
    assert solution.cut_error == pytest.approx(cost, rel=0.12)
    assert error(solution.recover(t, tail=True), f(t)) < cost / 5


def test_a_taller_grid_pays_once_it_is_fine_enough():
    def solved(grid):
        return harmonic.solve(hump_transform(grid.x), grid)

    low, tall = solved(harmonic.Grid()), solved(harmonic.Grid(y_max=16, nx=128, ny=640))
    assert error(low.recover(T), hump(T)) == pytest.approx(low.cut_error, rel=0.3)
    assert f"costs about {100 * low.cut_error:.2g}%" in str(low)
    assert error(low.recover(T, tail=True), hump(T)) < 0.03
    assert error(tall.recover(T), hump(T)) < 0.03


def test_invert_warns_of_a_costly_cut():
    with pytest.warns(unlaplace.UnlaplaceWarning, match="angular frequency, 4,"):
        result = unlaplace.invert(S, 1 / (S + 4), T, method="harmonic")
    assert result.warning_codes == ("frequency_cut",)
    assert error(result.f, np.exp(-4 * T)) > 0.2


def test_invert_does_not_blame_the_cut_for_smoothing():
    assert harmonic.solve(hump_transform(S), harmonic.Grid(), beta=1e-2).cut_error > 0.2
    assert not unlaplace.invert(S, hump_transform(S), T, method="harmonic", beta=1e-2).warnings


def test_the_picture_shows_the_field_and_f():
    solution = pickle.loads(pickle.dumps(harmonic.solve(SINE.g(S), SINE.grid)))
    field, column, function = solution.plot(Figure().subplots(1, 3), t=T)
    np.testing.assert_array_equal(field.images[0].get_array(), solution.u)
    np.testing.assert_allclose(function.lines[0].get_ydata(), solution.recover(T))
    assert "cut costs" in column.get_title()
    assert len(solution.plot(Figure().add_subplot()).lines) == 1


def test_zero_samples_cost_nothing():
    solution = harmonic.solve(np.zeros(29), harmonic.Grid(), beta=1e-3)
    assert solution.cut_error == solution.penalty == 0
    assert not solution.recover(T, x=1, tail=True).any()

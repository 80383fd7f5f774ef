import functools
import math

import numpy as np
import pytest

import unlaplace
from signals import S, T, error, hump, hump_transform, noisy
from unlaplace import examples, harmonic, rules

pytestmark = pytest.mark.filterwarnings("ignore:the residual")


def walk(residual, bound, q=0.98, beta0=10.0):
    """The paper's algorithm."""
    beta = beta0
    while residual(beta) > bound:
        beta *= q
    return beta


@pytest.mark.parametrize("seed", range(60))
def test_search_ends_where_the_walk_does_for_any_monotone_residual(seed):
    rng = np.random.default_rng(seed)
    knots, heights = np.linspace(-28, 3, 9), np.exp(np.cumsum(rng.exponential(1, 9) ** 3 / 6))
    delta, calls = rng.uniform(*heights[[0, rng.integers(1, 9)]]), []

    def residual(beta):
        calls.append(beta)
        return np.interp(math.log(beta), knots, heights)

    found = rules.morozov(residual, delta, lowest=1e-13)
    assert len(calls) <= 12
    assert found == pytest.approx(walk(residual, 1.01 * delta), rel=1e-9)


@pytest.mark.parametrize(("number", "level"), [(1, 1e-3), (2, 1e-5), (3, 1e-4)])
@pytest.mark.parametrize(("tau", "q", "beta0"), [(1.01, 0.98, 10.0), (1.3, 0.7, 1.0)])
def test_harmonic_search_ends_where_the_walk_does(number, level, tau, q, beta0):
    example = examples.paper(number)
    grid = example.grid
    g, sigma = examples.add_noise(example.g(grid.x), level, seed=0)
    solution = harmonic.solve(g, grid, noise=sigma, tau=tau, q=q, beta0=beta0)
    bound = tau * sigma * math.sqrt(len(g))
    expected = walk(lambda beta: harmonic.solve(g, grid, beta=beta).residual, bound, q, beta0)
    assert solution.beta == pytest.approx(expected, rel=1e-9)
    assert solution.solves <= 12
    assert error(solution.u, harmonic.solve(g, grid, beta=expected).u) < 1e-6


@pytest.mark.parametrize(("method", "stated"), [("harmonic", 1e-6), ("logtime", 3e-5)])
def test_too_much_noise_gives_a_stable_solution_and_a_warning(method, stated):
    for seed in range(10):
        g = noisy(hump_transform(S), 1e-4, seed)
        bound = f"{1.01 * stated * 29**0.5:.3g}".replace("e-0", "e-")
        with pytest.warns(unlaplace.UnlaplaceWarning, match=f"bound of {bound}"):
            result = unlaplace.invert(S, g, T, method=method, noise=stated)
        assert error(result.f, hump(T)) < 0.5


@pytest.mark.filterwarnings("ignore:.*rows have .warnings")
@pytest.mark.parametrize("method", ["harmonic", "logtime"])
def test_no_draw_of_the_stated_noise_blows_up(method):
    draws = noisy(np.tile(hump_transform(S), (150, 1)), 1e-4)
    result = unlaplace.invert(S, draws, T, method=method, noise=1e-4)
    assert max(error(f, hump(T)) for f in result.f) < 1


def test_a_search_that_ends_on_its_upper_bound_warns():
    with pytest.warns(unlaplace.UnlaplaceWarning, match="upper bound, beta = 10"):
        assert harmonic.solve(hump_transform(S), harmonic.Grid(), noise=5).beta == 10


def test_an_unreachable_bound_is_refused():
    with pytest.raises(ValueError, match="no beta meets"):
        rules.morozov(lambda beta: 2 + beta, 1)


@pytest.mark.parametrize("p", [0.5, 1, 4])
@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("delta", [1e-12, 1e-3, 10])
def test_order_optimal_rule_inverts_theta(delta, order, p):
    t = rules.order_optimal(delta, order, rho=3, p=p) ** (2 * order)
    assert math.sqrt(t) / (-math.log(t)) ** p == pytest.approx(delta / 3, rel=1e-10)


def test_power_rule():
    assert rules.power(1e-8, 2, c=3, theta=0.5) == pytest.approx(0.03)
    with pytest.raises(ValueError, match="theta"):
        rules.power(1e-8, theta=1)


@pytest.mark.parametrize("rule", ["power", "order_optimal", functools.partial(rules.power, c=0.1)])
def test_a_priori_rules_converge_through_invert(rule):
    s, errors = np.geomspace(1e-3, 1e3, 200), []
    for level in (1e-2, 1e-4, 1e-8):
        g, sigma = examples.add_noise(hump_transform(s), level, seed=0)
        result = unlaplace.invert(s, g, T, noise=sigma, rule=rule)
        errors.append(error(result.f, hump(T)))
    assert result.method == "logtime"
    assert errors[0] > errors[1] > errors[2]


@pytest.mark.parametrize("level", [1e-5, 1e-4, 1e-3])
@pytest.mark.parametrize("number", [1, 2, 3])
def test_calibrated_rule_is_near_the_best_beta(number, level):
    example, ratios = examples.paper(number), []
    grid, growth = example.grid, np.exp(example.c * T)
    for seed in range(9):
        g, sigma = examples.add_noise(example.g(grid.x), level, seed)

        def error_with(g=g, **options):
            return example.error(T, growth * harmonic.solve(g, grid, **options).recover(T))

        best = min(error_with(beta=beta) for beta in np.logspace(-8, -3, 16))
        ratios.append(error_with(noise=sigma, rule="calibrated") / best)
    assert np.median(ratios) < 1.5


@pytest.mark.parametrize("stated", [True, False])
@pytest.mark.parametrize(
    "grid", [harmonic.Grid(), harmonic.Grid(nx=50, ny=200), harmonic.Grid(0, 9, 7, 75, 250)]
)
@pytest.mark.parametrize("example", [examples.paper(1), examples.paper(2)], ids=["sine", "cusp"])
def test_the_error_does_not_rise_as_the_noise_falls(example, grid, stated):
    errors = []
    for level in (1e-4, 1e-5, 3e-6, 1e-6, 1e-7, 1e-9, 0):
        g, sigma = examples.add_noise(example.g(grid.x), level, seed=0)
        solution = harmonic.solve(g, grid, noise=sigma if stated else None)
        errors.append(example.error(T, solution.recover(T)))
    assert (errors < 1.15 * np.minimum.accumulate(errors)).all()
    assert errors[-1] < 0.2

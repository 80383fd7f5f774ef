"""Other mollifiers, the open system and the sweep, against dense matrices."""

import numpy as np
import pytest
from scipy.sparse.linalg import LinearOperator, cg
from scipy.special import gamma

import dense
import unlaplace
from signals import S, T, error, hump, hump_transform, noisy
from unlaplace import examples, harmonic

CUSP = examples.paper(2)
SMALL = harmonic.Grid(c=0.5, x_max=6, y_max=3, nx=9, ny=14)


def gauss(xi, eta):
    return np.exp(-(xi**2 + eta**2) / 2)


def slanted(xi, eta):
    """Neither a product of two symbols, nor the same along both axes."""
    return 1 / (1 + np.hypot(3 * xi, eta))


def in_y_alone(xi, eta):
    return np.exp(-eta)


def swinging(xi, eta):
    return np.sinc(xi) * np.sinc(eta)


MOLLIFIERS = pytest.mark.parametrize(
    ("mollifier", "symbol"),
    [
        ("cauchy", None),
        ("gauss", gauss),
        (1.5, lambda xi, eta: np.exp(-(xi**1.5 + eta**1.5) / 1.5)),
        *((own, own) for own in (slanted, in_y_alone, swinging)),
    ],
)


def samples(grid):
    return 30 * noisy(CUSP.g(grid.x), 1e-5)


@MOLLIFIERS
def test_mollify_applies_the_symbol(mollifier, symbol):
    u = noisy(np.zeros(SMALL.shape), 1)
    expected = u.ravel() - dense.penalty(SMALL, 0.3, symbol) @ u.ravel()
    found = harmonic.mollify(u, SMALL, 0.3, mollifier=mollifier)
    np.testing.assert_allclose(found.ravel(), expected, atol=1e-13)


def test_gauss_s_kernel_has_the_standard_deviation_beta():
    grid, u = harmonic.Grid(nx=140, ny=80), np.zeros((81, 141))
    u[40, 70] = 1
    spread = harmonic.mollify(u, grid, 0.3, mollifier="gauss")
    assert spread.sum(axis=0) @ (grid.x - 3.5) ** 2 == pytest.approx(0.09)
    assert spread.sum(axis=1) @ (grid.y - 2) ** 2 == pytest.approx(0.09)


@MOLLIFIERS
@pytest.mark.parametrize("scaling", ["consistent", "paper"])
@pytest.mark.parametrize("beta", [1e-4, 1e-2, 1])
def test_solution_and_its_penalty_agree_with_dense_qr(mollifier, symbol, scaling, beta):
    g = samples(SMALL)
    found = harmonic.solve(g, SMALL, beta=beta, scaling=scaling, mollifier=mollifier)
    expected = dense.solve(g, SMALL, beta, scaling, symbol)
    assert error(found.u, expected) < 1e-5
    rough = dense.penalty(SMALL, beta, symbol) @ expected.ravel()
    weight = dense.refinement(SMALL, scaling) ** -0.5
    assert found.penalty == pytest.approx(weight * np.linalg.norm(rough), rel=1e-4)


@pytest.mark.parametrize(("mollifier", "beta"), [("gauss", 1e-3), ("gauss", 1), (slanted, 1e-5)])
def test_the_reference_route_takes_other_mollifiers(mollifier, beta):
    options = {"beta": beta, "mollifier": mollifier}
    fast = harmonic.solve(samples(CUSP.grid), CUSP.grid, **options)
    slow = harmonic.solve(samples(CUSP.grid), CUSP.grid, preconditioner="splu", **options)
    assert error(slow.u, fast.u) < 1e-6
    assert slow.penalty == pytest.approx(fast.penalty, rel=1e-5)


@pytest.mark.parametrize(
    "mollifier", ["gauss", slanted, swinging, lambda xi, eta: np.exp(-1e3 * (xi + eta))]
)
def test_morozov_s_rule_holds_for_any_mollifier(mollifier):
    grid = harmonic.Grid()
    g, sigma = examples.add_noise(hump_transform(grid.x), 1e-4, seed=0)
    found = harmonic.solve(g, grid, noise=sigma, mollifier=mollifier)
    wider = harmonic.solve(g, grid, beta=found.beta / 0.98, mollifier=mollifier)
    assert found.residual <= 1.01 * sigma * 29**0.5 < wider.residual
    assert error(found.recover(T), hump(T)) < 0.25


@MOLLIFIERS
def test_the_system_s_operators_are_the_dense_ones(mollifier, symbol):
    g = samples(SMALL)
    system = harmonic.system(g, SMALL, beta=0.2, mollifier=mollifier)
    a, identity = dense.matrix(SMALL, "consistent"), np.eye(len(system.rhs))
    p = dense.penalty(SMALL, 0.2, symbol) / dense.refinement(SMALL, "consistent") ** 0.5
    normal = a.T @ a + p.T @ p
    assert error(system.matrix.toarray(), a) < 1e-13
    assert error(system.rhs, a[: len(g)].T @ g) < 1e-13
    for operator, expected in [
        (system.penalty, p),
        (system.normal, normal),
        (system.preconditioner, np.linalg.inv(normal)),
    ]:
        assert isinstance(operator, LinearOperator)
        assert error(operator @ identity, expected) < 1e-8
        assert error(operator.T @ (1j * identity[3]), 1j * expected[3]) < 1e-8


@pytest.mark.parametrize("grid", [CUSP.grid, harmonic.Grid(nx=90, ny=700, y_max=8)])
@pytest.mark.parametrize("beta", [1e-8, 1e-6, 1e-2])
@pytest.mark.parametrize("rtol", [1e-5, 1e-10])
def test_scipy_s_cg_solves_the_system_as_it_is(grid, beta, rtol):
    system = harmonic.system(samples(grid), grid, beta=beta)
    u, unfinished = cg(system.normal, system.rhs, M=system.preconditioner, rtol=rtol, maxiter=4)
    found, expected = system.solution(u), harmonic.solve(samples(grid), grid, beta=beta)
    assert not unfinished
    assert error(found.u, expected.u) < 1e-5
    assert found.residual == pytest.approx(expected.residual, rel=1e-4)
    assert found.penalty == pytest.approx(expected.penalty, rel=1e-4)


def test_sweep_gives_the_dense_norms_in_the_order_asked_for(tmp_path):
    g, betas = samples(SMALL), [1e-2, 1e-3, 0.5]
    harmonic.sweep(g, SMALL, betas, scaling="paper", mollifier="gauss").save(tmp_path / "s.npz")
    found = unlaplace.load(tmp_path / "s.npz")
    np.testing.assert_array_equal(found.beta, betas)
    for beta, residual, penalty in zip(betas, found.residual, found.penalty, strict=True):
        u = dense.solve(g, SMALL, beta, "paper", gauss).ravel()
        misfit = dense.matrix(SMALL, "paper") @ u - np.pad(g, (0, len(u) - len(g)))
        assert residual == pytest.approx(np.linalg.norm(misfit), rel=1e-5)
        rough = dense.penalty(SMALL, beta, gauss) @ u
        assert penalty == pytest.approx(np.linalg.norm(rough), rel=1e-5)


def test_the_l_curve_is_monotone_and_outlives_a_failed_solve():
    with pytest.warns(unlaplace.UnlaplaceWarning, match="1 of the 16 betas"):
        found = harmonic.sweep(samples(CUSP.grid), CUSP.grid, [1e-18, *np.logspace(-9, -2, 15)])
    assert np.isnan(found.residual[0]) and np.isnan(found.penalty[0])
    residual, roughness = found.plot()[0].lines[0].get_data()
    np.testing.assert_array_equal(residual, found.residual[1:])
    assert (np.diff(residual) > 0).all() and (np.diff(roughness) < 0).all()


@pytest.mark.parametrize("nonneg", [False, True])
@pytest.mark.parametrize("options", [{"beta": 1e-2}, {}, {"rule": "power"}])
@pytest.mark.parametrize(("name", "order"), [("cauchy", 1), ("gauss", 2)])
def test_log_time_takes_the_named_kernels_as_symbols(name, order, options, nonneg):
    g, sigma = examples.add_noise(hump_transform(S), 1e-4, seed=1)
    named, own = (
        unlaplace.invert(S, g, T, noise=1.2 * sigma, nonneg=nonneg, mollifier=given, **options)
        for given in (name, lambda xi: np.exp(-(xi**order) / order))
    )
    assert own.method == "logtime" and own.beta == pytest.approx(named.beta)
    assert error(own.f, named.f) < 1e-5


@pytest.mark.parametrize(
    "symbol",
    [
        lambda xi: 1 / (1 + 9 * xi**2),
        np.sinc,
        lambda xi: np.exp(-(np.maximum(2 * xi - 0.2, 0) ** 3)),
    ],
)
def test_log_time_with_a_symbol_is_the_exact_filter(symbol):
    """The Mellin transform of t exp(-t) is a gamma function, and L*L multiplies by pi / cosh."""
    s, t, beta = np.geomspace(1e-5, 1e5, 1500), np.geomspace(0.1, 8, 20), 0.2
    xi = np.linspace(0, 15, 15001)
    strength = np.pi / np.cosh(np.pi * xi)
    kept = gamma(1.5 + 1j * xi) * strength / (strength + (1 - symbol(beta * xi)) ** 2)
    waves = (kept * t[:, None] ** (-0.5 - 1j * xi)).real
    expected = (waves.sum(axis=1) - waves[:, 0] / 2) * xi[1] / np.pi
    found = unlaplace.invert(s, hump_transform(s), t, beta=beta, mollifier=symbol)
    assert error(found.f, expected) < 3e-3 < error(hump(t), expected) / 3


def test_invert_hands_the_mollifier_to_the_harmonic_method():
    g = hump_transform(S)
    found = unlaplace.invert(S, g, T, method="harmonic", beta=1e-3, mollifier=gauss)
    expected = harmonic.solve(g, harmonic.Grid(), beta=1e-3, mollifier="gauss").recover(T)
    assert error(found.f, expected) < 1e-6


@pytest.mark.parametrize(
    ("mollifier", "words"),
    [
        ("laplace", "one of 'cauchy', 'gauss'"),
        (-1, "order must be positive"),
        (lambda xi: np.exp(-xi), "beta xi and beta eta"),
        (lambda xi, eta: 0.5, "keep the shape"),
        (lambda xi, eta: 2 * gauss(xi, eta), "1 at zero, not 2"),
        (lambda xi, eta: np.sin(xi) / xi, "NaN"),
        (lambda xi, eta: np.exp(1j * xi), "real, not complex"),
        (lambda xi, eta: 1 + 0 * xi, "fall from 1"),
        (lambda xi, eta: 1.0 * (xi + eta == 0), "continuous"),
    ],
)
def test_what_is_no_mollifier_is_refused(mollifier, words):
    with pytest.raises(ValueError, match=words):
        harmonic.solve(samples(SMALL), SMALL, beta=0.1, mollifier=mollifier)


@pytest.mark.parametrize(("betas", "words"), [([], "empty"), ([1, 0], "must be positive")])
def test_a_sweep_needs_positive_betas(betas, words):
    with pytest.raises(ValueError, match=words):
        harmonic.sweep(samples(SMALL), SMALL, betas)


@pytest.mark.parametrize("width", [1e-3, 1e3])
def test_a_rule_allows_for_a_symbol_s_width(width):
    grid = harmonic.Grid()
    g, sigma = examples.add_noise(CUSP.g(grid.x), 1e-5, seed=0)
    options = {"noise": sigma, "rule": "calibrated"}
    own = harmonic.solve(g, grid, mollifier=lambda a, b: np.exp(-width * (a + b)), **options)
    assert own.u == pytest.approx(harmonic.solve(g, grid, **options).u, abs=1e-4)

    options["rule"] = "power"
    own = unlaplace.invert(grid.x, g, T, mollifier=lambda a: np.exp(-width * a), **options)
    assert own.f == pytest.approx(unlaplace.invert(grid.x, g, T, **options).f, abs=1e-3)


def test_a_bad_mollifier_is_explained():
    with pytest.raises(ValueError, match="a positive order, or a symbol"):
        harmonic.solve(CUSP.g(SMALL.x), SMALL, mollifier="Gaussian")
    with pytest.raises(ValueError, match=r"symbol\(0, 0\) is nan"):
        harmonic.solve(CUSP.g(SMALL.x), SMALL, mollifier=lambda a, b: np.sin(a) / a)


def test_a_saved_solution_names_its_mollifier(tmp_path):
    harmonic.solve(CUSP.g(SMALL.x), SMALL, beta=0.01, mollifier="gauss").save(tmp_path / "u.npz")
    options = unlaplace.load(tmp_path / "u.npz").options
    assert options == {"scaling": "consistent", "mollifier": "gauss"}


def test_a_grid_that_is_too_wide_for_beta0_names_it():
    g, sigma = examples.add_noise(CUSP.g(harmonic.Grid().x), 1e-5, seed=0)
    with pytest.warns(unlaplace.UnlaplaceWarning, match="beta0 is too small"):
        harmonic.solve(g, harmonic.Grid(x_max=7e6, y_max=4e6), noise=sigma, mollifier="gauss")


def test_invert_warns_where_growing_errors_hide_f():
    s = np.linspace(1, 8, 29)
    with pytest.warns(unlaplace.UnlaplaceWarning, match=r"exp\(1 t\), and from t = 6 on"):
        unlaplace.invert(s, 1 / (1 + s) ** 2, [1, 6, 8, 10], method="harmonic")


@pytest.mark.parametrize(("rate", "noise"), [(0.02, None), (0.05, 1e-6)])
def test_a_grid_that_does_not_resolve_g_warns(rate, noise):
    s = harmonic.Grid().x
    with pytest.warns(unlaplace.UnlaplaceWarning, match="does not resolve g"):
        unlaplace.invert(s, 1 / (s + rate), T, method="harmonic", noise=noise)

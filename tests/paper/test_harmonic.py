import importlib.util
import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import dense
import unlaplace
from signals import T, error, noisy
from unlaplace import examples, harmonic
from unlaplace._support.native import core

CUSP = examples.paper(2)
SMALL = [(4, 2), (5, 3), (8, 12), (9, 13), (12, 31), (15, 20), (40, 7)]


def samples(grid, sigma=1e-5):
    return noisy(CUSP.g(grid.x), sigma)


@pytest.mark.parametrize("scaling", ["consistent", "paper"])
@pytest.mark.parametrize(("nx", "ny"), SMALL)
def test_matrix_is_the_block_system(nx, ny, scaling):
    grid = harmonic.Grid(nx=nx, ny=ny)
    a = harmonic.assemble(grid, scaling)
    assert a.format == "csr"
    np.testing.assert_allclose(a.toarray(), dense.matrix(grid, scaling), rtol=1e-13, atol=1e-13)


def test_matrix_annihilates_a_harmonic_polynomial():
    grid = harmonic.Grid()
    u = ((grid.x + 1j * grid.y[:, None]) ** 4).real
    rows = (harmonic.assemble(grid) @ u.ravel()).reshape(grid.shape)
    np.testing.assert_allclose(rows[0], u[0])
    assert np.abs(rows[1:]).max() < 1e-14 * np.abs(u).max() * 100


@pytest.mark.parametrize("beta", [1e-9, 1e-3, 2.0])
@pytest.mark.parametrize(("nx", "ny"), [*SMALL, (100, 2), (5, 102), (4, 201)])  # large primes too
def test_mollifier_has_the_cauchy_symbol(nx, ny, beta):
    grid = harmonic.Grid(nx=nx, ny=ny)
    u = noisy(np.zeros(grid.shape), 1)
    expected = u.ravel() - dense.penalty(grid, beta) @ u.ravel()
    np.testing.assert_allclose(harmonic.mollify(u, grid, beta).ravel(), expected, atol=1e-13)


def test_mollifiers_are_self_adjoint_and_their_widths_add():
    grid = harmonic.Grid(nx=36, ny=100)
    u, v = noisy(np.zeros((2, *grid.shape)), 1)
    once = harmonic.mollify(u, grid, 0.1)
    assert np.vdot(once, v) == pytest.approx(np.vdot(u, harmonic.mollify(v, grid, 0.1)))
    assert error(harmonic.mollify(once, grid, 0.2), harmonic.mollify(u, grid, 0.3)) < 1e-13


@pytest.mark.parametrize("scaling", ["consistent", "paper"])
@pytest.mark.parametrize(("nx", "ny"), SMALL)
def test_solution_agrees_with_dense_qr(nx, ny, scaling):
    grid = harmonic.Grid(nx=nx, ny=ny)
    g = samples(grid)
    for beta in (10, 1, 1e-2, 1e-5, 1e-7, 1e-8, 1e-9):
        solution = harmonic.solve(g, grid, beta=beta, scaling=scaling)
        expected = dense.solve(g, grid, beta, scaling)
        assert error(solution.u, expected) < (1e-6 if beta >= 1e-7 else 1e-3), beta


@pytest.mark.parametrize("beta", [1e-7, 1e-6, 1e-3, 1])
def test_both_routes_agree_on_the_papers_grid(beta):
    g = samples(CUSP.grid)
    fast = harmonic.solve(g, CUSP.grid, beta=beta)
    slow = harmonic.solve(g, CUSP.grid, beta=beta, preconditioner="splu")
    assert error(fast.u, slow.u) < 1e-6
    misfit = harmonic.assemble(CUSP.grid) @ fast.u.ravel()
    misfit[: len(g)] -= g
    assert fast.residual == pytest.approx(np.linalg.norm(misfit), rel=1e-5)
    assert fast.iterations <= 4


@pytest.mark.parametrize(("preconditioner", "beta"), [("spectral", 1e-18), ("splu", 1e-10)])
def test_a_solve_that_cannot_converge_says_so(preconditioner, beta):
    with pytest.raises(unlaplace.ConvergenceError, match="did not converge"):
        harmonic.solve(samples(CUSP.grid), CUSP.grid, beta=beta, preconditioner=preconditioner)


@pytest.mark.parametrize("t", [T, np.linspace(0.3, 9, 2000), np.geomspace(0.01, 9, 900)])
def test_recovery_is_the_trapezoid_rule(t):
    solution = harmonic.solve(samples(CUSP.grid), CUSP.grid, beta=1e-6)
    integrand = np.cos(np.outer(t, CUSP.grid.y)) * solution.u[:, 0]
    expected = (integrand[:, 1:] + integrand[:, :-1]).sum(axis=1) * CUSP.grid.y[1] / np.pi
    np.testing.assert_allclose(solution.recover(t), expected, atol=1e-9)


def test_refinement_helps_only_under_consistent_scaling():
    sine = examples.paper(1)

    def error_on(grid, scaling):
        solution = harmonic.solve(sine.g(grid.x), grid, beta=1e-6, scaling=scaling)
        return sine.error(T, solution.recover(T))

    fine = harmonic.Grid(nx=112, ny=640)
    assert error_on(fine, "consistent") < error_on(sine.grid, "paper") < 0.12
    assert error_on(fine, "paper") > 0.19


def test_threads_do_not_change_the_result():
    grid = harmonic.Grid(nx=96, ny=1200)

    def solve(workers):
        return harmonic.solve(samples(grid), grid, beta=1e-6, workers=workers).u

    with ThreadPoolExecutor(4) as pool:
        alone, *others = pool.map(solve, [1, 2, 5, -1])
    assert max(error(u, alone) for u in others) < 1e-9


def test_ctrl_c_stops_the_core(ctrl_c):
    grid = harmonic.Grid(nx=3000, ny=3000)
    scheme, g, finished = core.Scheme(0, 7, 4, grid.nx, grid.ny, True), samples(grid), []
    ctrl_c(0.1)
    with pytest.raises(KeyboardInterrupt):
        finished.extend(map(core.SpectralSystem, [scheme], [1e-6], [g], [2]))
    assert not finished


def test_the_environment_chooses_the_build():
    second = importlib.util.find_spec("unlaplace._core_avx2") and core.processor_has_avx2()
    wanted = second and os.environ.get("UNLAPLACE_BASELINE") != "1"
    assert core.__name__ == ("unlaplace._core_avx2" if wanted else "unlaplace._core")

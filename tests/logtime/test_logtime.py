"""The log-time method and the operator behind it, against their closed forms."""

import numpy as np
import pytest
from scipy.fft import dst
from scipy.optimize import nnls
from scipy.special import gamma

import unlaplace
from signals import TAU, T, decay, error, hump, hump_transform, noisy, peak
from unlaplace._support.native import core

STEP = 0.1
U = np.arange(-300, 301) * STEP
WIDE = np.geomspace(1e-7, 1e5, 500)


@pytest.fixture(scope="module")
def operator():
    """V L V*, on an even grid of u = ln t."""
    total = np.add.outer(U, U)
    return STEP * np.exp(total / 2 - np.exp(total))


def test_norm_of_the_transform_is_root_pi(operator):
    eigenvalues = np.linalg.eigvalsh(operator) / np.sqrt(np.pi)
    assert 0.99 < eigenvalues[-1] <= 1
    assert -1 <= eigenvalues[0] < -0.96


@pytest.mark.parametrize("xi", [0, 0.5, 1, 3])
def test_symbol_of_the_squared_transform(xi):
    """t^(-1/2 + i xi) is an eigenfunction of L*L, with eigenvalue pi / cosh(pi xi)."""
    t = np.exp(np.arange(-30, 30, 0.02))
    wave = np.cos(xi * np.log(t)) / np.sqrt(t)
    twice = unlaplace.transform(t, unlaplace.transform(t, wave, t), 1.0)
    assert twice == pytest.approx(np.pi / np.cosh(np.pi * xi), rel=2e-3, abs=2e-6)


def filtered_hump(t, beta, order):
    """Vf has the Fourier transform Gamma(3/2 - i xi), for f = t exp(-t)."""
    xi = np.arange(-20, 20, 0.01)
    symbol = np.pi / np.cosh(np.pi * xi)
    gain = symbol / (symbol + np.expm1(-(np.abs(beta * xi) ** order) / order) ** 2)
    waves = np.exp(1j * np.outer(np.log(t), xi))
    return (waves @ (gain * gamma(1.5 - 1j * xi))).real * 0.01 / (2 * np.pi * np.sqrt(t))


@pytest.mark.parametrize("beta", [0.3, 1e-2, 1e-4])
@pytest.mark.parametrize(("mollifier", "order"), [("cauchy", 1), ("gauss", 2), (1.5, 1.5)])
def test_solution_is_the_exact_filter(mollifier, order, beta):
    t = np.geomspace(0.02, 30, 40)
    result = unlaplace.invert(WIDE, hump_transform(WIDE), t, beta=beta, mollifier=mollifier)
    assert error(result.f, filtered_hump(t, beta, order)) < 1e-3


def test_solution_converges_as_beta_falls():
    solutions = [
        unlaplace.invert(WIDE, hump_transform(WIDE), T, beta=10.0**-k) for k in (1, 3, 5, 7)
    ]
    errors = np.array([error(solution.f, hump(T)) for solution in solutions])
    assert (errors[1:] < errors[:-1] / 5).all()


@pytest.mark.filterwarnings("ignore:.*no signal shows")
@pytest.mark.parametrize("order", [1, 2])
def test_noise_is_amplified_by_at_most_beta_to_the_order(order):
    s = t = np.geomspace(1e-3, 1e3, 300)
    waves = np.cos(np.outer(np.arange(0.5, 8, 0.25), np.log(s))) * np.exp(-(np.log(s) ** 2) / 10)
    largest, betas = [], np.array([1e-1, 1e-2, 1e-3])
    for beta in betas:
        f = unlaplace.invert(s, waves / np.sqrt(s), t, beta=beta, mollifier=order, noise=0).f
        gains = np.linalg.norm(f * np.sqrt(t), axis=1) / np.linalg.norm(waves, axis=1)
        largest.append(gains.max())
    assert (largest < 0.5 / betas**order).all()
    assert (np.diff(np.log10(largest)) > 0.7 * order).all()  # so the exponent is not idle


@pytest.mark.parametrize("beta", [1e-3, 0.1])
def test_nonnegative_core_agrees_with_scipy(beta):
    time, step = np.geomspace(1e-3, 3, 40), np.log(TAU[1] / TAU[0])
    kernel, y = np.exp(-time[:, None] / TAU), noisy(decay(peak(0.05, 0.3), time), 1e-2)
    symbol = -np.expm1(-beta * np.pi * np.arange(1, 101) / (100 * step))
    penalty = symbol[:, None] * dst(np.eye(100), axis=0, norm="ortho")
    expected = nnls(np.vstack([kernel, penalty]), np.pad(y, (0, 100)))[0]
    assert error(core.solve_logtime(kernel, y, step, beta, True), expected) < 1e-6

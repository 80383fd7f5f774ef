"""The harmonic system written out densely from its definition, as the tests' reference."""

import numpy as np
from scipy.fft import dct
from scipy.linalg import qr_multiply, solve_triangular


def refinement(grid, scaling):
    return grid.ny / 160 if scaling == "consistent" else 1.0


def matrix(grid, scaling):
    m, n = grid.shape
    r = (grid.y[1] / (grid.x[1] - grid.x[0])) ** 2
    h1, h2 = np.zeros((2, n, n))
    for i in range(1, n - 1):
        h1[i, i - 1 : i + 2] = 0.1, 1, 0.1
        h2[i, i - 1 : i + 2] = 1.2, -2.4, 1.2
    h1[0, :2], h2[0, :5] = (1, 10), (145 / 12, -76 / 3, 29 / 2, -4 / 3, 1 / 12)
    h1[-1], h2[-1] = h1[0, ::-1], h2[0, ::-1]
    d, d1 = h1 + r / 12 * h2, 5 * r / 6 * h2 - 2 * h1
    blocks = np.zeros((m, m, n, n))
    blocks[1, :2] = d1 / 2, d
    for j in range(2, m):
        blocks[j, j - 2 : j + 1] = d, d1, d
    blocks *= refinement(grid, scaling) ** 1.5
    blocks[0, 0] = np.eye(n)
    return blocks.transpose(0, 2, 1, 3).reshape(m * n, m * n)


def penalty(grid, beta, symbol=None):
    """I - C_beta, by default for Cauchy's kernel."""
    m, n = grid.shape
    xi = np.pi * np.arange(n) / (n * (grid.x[1] - grid.x[0]))
    eta = np.pi * np.arange(m) / (m * grid.y[1])
    cosines = np.kron(dct(np.eye(m), axis=0, norm="ortho"), dct(np.eye(n), axis=0, norm="ortho"))
    xi, eta = np.meshgrid(beta * xi, beta * eta)
    eigenvalues = 1 - symbol(xi, eta) if symbol else -np.expm1(-xi - eta)
    return cosines.T @ (eigenvalues.reshape(-1, 1) * cosines)


def solve(g, grid, beta, scaling, symbol=None):
    weighted = penalty(grid, beta, symbol) / refinement(grid, scaling) ** 0.5
    stacked = np.vstack([matrix(grid, scaling), weighted])
    rhs, r = qr_multiply(stacked, np.pad(g, (0, len(stacked) - len(g))))
    return solve_triangular(r, rhs).reshape(grid.shape)

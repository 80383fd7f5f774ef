"""Small maps and their samples."""

import numpy as np

TAU = np.geomspace(1e-3, 10, 32)
DELAYS, ECHOES = np.geomspace(1e-3, 5, 14), np.arange(1, 301) * 3e-3
LOG1, LOG2 = np.meshgrid(np.log(TAU), np.log(TAU), indexing="ij")


def hump(first, second, width=0.4):
    values = np.exp(-((LOG1 - np.log(first)) ** 2 + (LOG2 - np.log(second)) ** 2) / (2 * width**2))
    return values / values.sum()


TWO_HUMPS = 0.4 * hump(0.04, 0.02) + 0.6 * hump(0.6, 0.2)


def decays(x):
    return np.exp(-x[:, None] / TAU)


def signal_of(amplitude, first=None, noise=1e-3, seed=0):
    first = 1 - 1.7 * decays(DELAYS) if first is None else first
    exact = first @ amplitude @ decays(ECHOES).T
    return exact + np.random.default_rng(seed).normal(0, noise, exact.shape)

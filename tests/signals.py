"""Seeded signals with known answers."""

import numpy as np

ECHOES = np.arange(1, 501) * 2e-3
TAU = np.geomspace(1e-3, 3, 100)
S = np.linspace(0, 7, 29)
T = np.linspace(0, 10, 101)


def noisy(values, sigma, seed=0):
    return values + sigma * np.random.default_rng(seed).standard_normal(np.shape(values))


TIME = np.geomspace(1e-3, 3, 32)
TIMES = np.geomspace(0.02, 0.3, 6).reshape(2, 3)
SIGNALS = noisy(np.exp(-TIME / TIMES[..., None]), 1e-3)


def peak(centre, width):
    """A log-normal peak on TAU, with a total of 1."""
    amplitude = np.exp(-0.5 * (np.log(TAU / centre) / width) ** 2)
    return amplitude / amplitude.sum()


def decay(amplitude, time=ECHOES):
    return np.exp(-time[:, None] / TAU) @ amplitude


def hump(t):
    return t * np.exp(-t)


def hump_transform(s):
    return 1 / (1 + s) ** 2


def error(estimate, truth):
    return np.linalg.norm(estimate - truth) / np.linalg.norm(truth)

"""Echo trains by a Bloch simulation, tissues made of them, and the field's usual method."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import interpolate, optimize

BINS = np.geomspace(10, 2000, 60)  # in ms, like all times here
CUT_OFF = 40.0
FINE = np.geomspace(5, 3000, 400)
ANGLES = np.arange(90.0, 181)


def bloch(count: int, spacing: float, t2: Any, degrees: Any, t1: float = 1000) -> Any:
    """Echoes on the last axis, by following spins round a whole turn of the crusher gradient."""
    t2, tip = np.asarray(t2)[..., None], np.exp(1j * np.radians(degrees))[..., None]
    turn = np.exp(-spacing / 2 / t2 + 2j * np.pi * np.arange(2 * count + 1) / (2 * count + 1))
    across, along, train = 1 + 0 * tip * turn, 0, []
    for _ in range(count):
        across = across * turn
        tipped = (across.imag + 1j * along) * tip
        across, along = (across.real + 1j * tipped.real) * turn, tipped.imag * np.exp(-spacing / t1)
        train.append(across.real.mean(axis=-1))
    return np.stack(train, axis=-1)


@functools.cache
def kernels(count: int, spacing: float, fine: bool) -> Any:
    """As a function of the angle, with a row for each T2."""
    nodes = ANGLES[::3]
    table = [bloch(count, spacing, FINE if fine else BINS, angle) for angle in nodes]
    return interpolate.CubicSpline(nodes, table)


@dataclass
class Voxels:
    time: Any
    signal: Any
    share: Any  # below the cut-off
    angle: Any


def scanned(
    amplitudes: Any, angle: Any, noise: Any, rng: np.random.Generator, count: int, spacing: float
) -> Voxels:
    """Magnitudes, from amplitudes on FINE. `noise` is a function of the exact trains."""
    at = kernels(count, spacing, True)
    exact = np.concatenate(
        [
            np.einsum("ij,ijk->ik", amplitudes[i : i + 200], at(angle[i : i + 200]))
            for i in range(0, len(angle), 200)
        ]
    )
    signal = np.abs(exact + noise(exact) * (rng.normal(size=(*exact.shape, 2)) @ [1, 1j]))
    share = amplitudes[:, FINE <= CUT_OFF].sum(axis=1) / amplitudes.sum(axis=1)
    return Voxels(spacing * np.arange(1, count + 1), signal, share, angle)


def published(size: int, snr: tuple[float, float], seed: int = 0) -> Voxels:
    """The protocol of Canales-Rodríguez et al., Medical Image Analysis 69 (2021) 101959."""
    rng = np.random.default_rng(seed)

    def uniform(low: float, high: float) -> Any:
        return rng.uniform(low, high, (size, 1))

    def pool(mean: Any, deviation: Any) -> Any:
        values = FINE * np.exp(-0.5 * ((FINE - mean) / deviation) ** 2)
        return values / values.sum(axis=1, keepdims=True)

    share = uniform(0.05, 0.25)
    both = share * pool(uniform(15, 35), uniform(1, 3))
    both += (1 - share) * pool(uniform(60, 90), uniform(6, 12))
    ratio = uniform(*snr)
    return scanned(both, uniform(90, 180)[:, 0], lambda exact: exact[:, :1] / ratio, rng, 32, 10)


def usual_method(voxels: Voxels, rows: slice = slice(None)) -> Any:
    """The angle by NNLS, then Tikhonov up to 1.02 times the least chi-squared."""
    table = kernels(len(voxels.time), voxels.time[0], False)(ANGLES).transpose(0, 2, 1).copy()
    coarse, eye, shares = np.linspace(0, len(ANGLES) - 1, 8).astype(int), np.eye(len(BINS)), []
    for signal in voxels.signal[rows]:
        y, padded = signal / signal[0], np.pad(signal / signal[0], (0, len(BINS)))
        misses = [optimize.nnls(table[i], y)[1] for i in coarse]
        kernel = table[interpolate.CubicSpline(coarse, misses)(np.arange(len(ANGLES))).argmin()]
        bound = 1.02 * optimize.nnls(kernel, y)[1] ** 2

        def solve(log_weight: float, kernel: Any = kernel, padded: Any = padded) -> Any:
            return optimize.nnls(np.vstack([kernel, np.exp(log_weight) * eye]), padded)[0]

        def excess(
            log_weight: float, kernel: Any = kernel, y: Any = y, bound: float = bound
        ) -> float:
            return float(np.sum((kernel @ solve(log_weight) - y) ** 2) - bound)

        found = solve(optimize.brentq(excess, -12, 2, xtol=0.1) if excess(-12) < 0 else -12)
        shares.append(found[BINS <= CUT_OFF].sum() / found.sum())
    return np.array(shares)

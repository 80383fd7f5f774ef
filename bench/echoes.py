"""Echo trains by a Bloch simulation, tissues made of them, and the field's usual method."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import interpolate, optimize

from measure import data_folder

BINS = np.geomspace(10, 2000, 60)  # in ms, like all times here
CUT_OFF = 40.0
FINE = np.geomspace(5, 3000, 400)
ANGLES = np.arange(90.0, 181)


def bloch(
    count: int, spacing: float, t2: Any, degrees: Any, t1: float = 1000, control_angle: float = 180
) -> Any:
    """Echoes on the last axis, by following spins round a whole turn of the crusher gradient.

    The first refocusing pulse turns by `degrees`, and the rest by `control_angle` / 180 of that.
    """
    t2, radians = np.asarray(t2)[..., None], np.radians(np.asarray(degrees)[..., None])
    tip, later_tip = np.exp(1j * radians), np.exp(1j * radians * (control_angle / 180))
    turn = np.exp(-spacing / 2 / t2 + 2j * np.pi * np.arange(2 * count + 1) / (2 * count + 1))
    across, along, train = 1 + 0 * tip * turn, 0, []
    for _ in range(count):
        across = across * turn
        tipped = (across.imag + 1j * along) * tip
        across, along = (across.real + 1j * tipped.real) * turn, tipped.imag * np.exp(-spacing / t1)
        train.append(across.real.mean(axis=-1))
        tip = later_tip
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
    amplitude: Any  # on BINS, with a total of 1


def scanned(
    amplitudes: Any,
    angle: Any,
    noise: Any,
    rng: np.random.Generator,
    count: int,
    spacing: float,
    artefacts: Any = 0,
) -> Voxels:
    """Magnitudes, from amplitudes on FINE. `noise` is a function of the exact trains."""
    at = kernels(count, spacing, True)
    exact = np.concatenate(
        [
            np.einsum("ij,ijk->ik", amplitudes[i : i + 200], at(angle[i : i + 200]))
            for i in range(0, len(angle), 200)
        ]
    )
    signal = np.abs(
        exact + artefacts + noise(exact) * (rng.normal(size=(*exact.shape, 2)) @ [1, 1j])
    )
    share = amplitudes[:, FINE <= CUT_OFF].sum(axis=1) / amplitudes.sum(axis=1)
    nearest = np.abs(np.log(FINE[:, None] / BINS)).argmin(axis=1)
    binned = amplitudes @ np.eye(len(BINS))[nearest] / amplitudes.sum(axis=1, keepdims=True)
    return Voxels(spacing * np.arange(1, count + 1), signal, share, angle, binned)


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


def _pool(centre: Any, width: Any) -> Any:
    """Skewed, with a heavier fast side."""
    z = np.log(FINE / centre) / width
    values = np.exp(z - np.exp(np.minimum(z, 5)))
    return values / values.sum(axis=-1, keepdims=True)


def phantom(size: int, seed: int = 0, lesions: float = 0.002) -> tuple[Voxels, Any]:
    """A head at 56 echoes and an SNR near 400, and which of its voxels are lesions.

    It has white and grey matter, iron-rich nuclei, fluid, fat, faint skull, and mixtures of two.
    """
    rng = np.random.default_rng(seed)

    def about(value: float, spread: float) -> Any:
        return value * np.exp(rng.normal(0, spread, (size, 1)))

    def tissue(myelin: Any, t2: float, slow: float) -> Any:
        main = (1 - myelin) * _pool(about(t2, 0.08), about(0.13, 0.3))
        return main + myelin * _pool(about(17, 0.2), 0.2) + about(slow, 0.8) * _pool(1200, 0.3)

    kinds = np.array(
        [
            0.7 * tissue(rng.uniform(0.05, 0.22, (size, 1)), 72, 0.005),
            0.85 * tissue(about(0.025, 0.5), 85, 0.015),
            0.8 * tissue(about(0.06, 0.4), 55, 0.004),
            _pool(about(1800, 0.15), 0.15),
            0.9 * (0.6 * _pool(about(130, 0.15), 0.5) + 0.4 * _pool(about(45, 0.1), 0.3)),
            about(0.06, 0.6) * _pool(about(35, 0.4), 0.5),
        ]
    )
    first, second = rng.choice(6, (2, size), p=[0.36, 0.34, 0.05, 0.11, 0.07, 0.07])
    mixed = np.where(rng.random(size) < 0.4, rng.random(size) / 2, 0)[:, None]
    amplitudes = (1 - mixed) * kinds[first, range(size)] + mixed * kinds[second, range(size)]
    rare = rng.random(size) < lesions
    amplitudes[rare] = 0.7 * kinds[0, rare] + 0.2 * _pool(300, 0.1)
    angle = 180 - 35 * rng.random(size) ** 1.5
    return scanned(about(1, 0.15) * amplitudes, angle, lambda _: 0.7 / 400, rng, 56, 7), rare


def unrelated(size: int, seed: int = 0) -> Voxels:
    """Each has one to three pools, anywhere."""
    rng = np.random.default_rng(seed)
    centres = np.exp(rng.uniform(np.log(15), np.log(800), (3, size, 1)))
    shares = rng.random((3, size, 1)) * (rng.random((3, size, 1)) < [[[1]], [[0.7]], [[0.3]]])
    amplitudes = (shares * _pool(centres, rng.uniform(0.1, 0.5, (3, size, 1)))).sum(axis=0)
    return scanned(amplitudes, rng.uniform(130, 180, size), lambda y: y[:, :1] / 200, rng, 32, 10)


def spinal_cord() -> Voxels | None:
    """The real one of `tests/real_files.csv`, if it is there. Its share is its owner's map."""
    folder = data_folder() / "cord"
    if not folder.is_dir():
        return None
    mask = np.load(folder / "mask.npy")
    signal, share = (np.load(folder / f"{name}.npy")[mask] for name in ("echoes", "owner_fraction"))
    return Voxels(10.0 * np.arange(1, 33), signal.astype(float), share, None, None)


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

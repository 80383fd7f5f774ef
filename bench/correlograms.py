"""Correlograms from a simulated Gaussian field, a photon counter and a multiple-tau correlator."""

import zlib
from pathlib import Path
from typing import Any

import numpy as np
from scipy import fft

from shapes import TAU, Shape

STEP, STEPS, COUNTS = 2.5e-4, 2**22, 2.0  # the last in one step
DURATION = STEP * STEPS
CACHE = Path(__file__).parents[1] / "build" / "correlograms"

# In steps: sixteen channels of width 1, and then eight of each doubled width.
_EDGES = np.concatenate([np.arange(1, 16), *(np.arange(8, 16) << k for k in range(1, 15))])
LAG = STEP * (_EDGES[:-1] + _EDGES[1:] - 1) / 2


def correlogram(shape: Shape, draw: int) -> Any:
    """g2 - 1, where g1 is the shape's decay. They take seconds each, so they are kept."""
    seed = zlib.crc32(shape.amplitude.astype(np.float32).tobytes()) + draw
    path = CACHE / f"{seed:09x}.npy"
    if not path.exists():
        rng = np.random.default_rng(seed)
        lags, known = STEP * np.arange(STEPS // 2 + 1), np.geomspace(STEP, DURATION, 20_000)
        g1 = np.interp(lags, [0, *known], [1, *(np.exp(-known[:, None] / TAU) @ shape.amplitude)])
        root = np.sqrt(np.maximum(fft.dct(g1, 1), 0))
        parts = fft.irfft(root * fft.rfft(rng.standard_normal((2, STEPS))))
        counts = rng.poisson(COUNTS * np.mean(parts**2, axis=0))
        g2 = fft.irfft(np.abs(fft.rfft(counts / counts.mean())) ** 2) / STEPS
        CACHE.mkdir(parents=True, exist_ok=True)
        np.save(path, np.add.reduceat(g2, _EDGES)[:-1] / np.diff(_EDGES) - 1)
    return np.load(path)

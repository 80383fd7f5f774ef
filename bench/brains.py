"""Made-up brains whose residuals are like those of real ones: mostly not white, and not one size.

In a real slice of 56 echoes, white noise was a quarter of the residual's variance. The rest
alternated or drifted, was twice as large early as late, and differed fivefold between voxels.
"""

from dataclasses import dataclass

import numpy as np

import echoes


@dataclass(frozen=True)
class Scan:
    """Sizes are standard deviations, in the first echo over `snr`. Lengths are in echoes."""

    count: int = 56
    spacing: float = 7.0
    snr: float = 400
    white: float = 0.5
    alternating: tuple[float, float] = (0.7, 6)  # its size, and how long it keeps its sign
    drift: tuple[float, float] = (0.7, 25)
    smooth_drift: bool = False  # a Gaussian correlation, for an exponential one
    waves: tuple[float, ...] = ()  # their periods; each has the size `wave`
    wave: float = 0.6
    shared: float = 0.3  # of a pattern that all voxels have
    early: float = 1.0  # how much larger all artefacts are at first
    spread: float = 0.45  # of the logarithm of their size, from voxel to voxel
    by_part: float = 0.0  # the same for each part of them by itself
    in_fluid: float = 2.0  # how much larger they are there
    spikes: float = 0.0  # the share of voxels that have one
    angles: tuple[float, float] = (165, 10)


# The constants of pooling were chosen on these, and the manual reports the others.
TUNING = {
    "usual": Scan(waves=(3, 5, 40)),
    "short": Scan(32, 10, 250, drift=(0.5, 8), early=2, angles=(155, 12)),
    "drifting": Scan(48, 8, drift=(1.3, 14), smooth_drift=True, alternating=(0.3, 3)),
    "uneven": Scan(snr=300, waves=(2.5, 9), spread=0.6, by_part=0.5, spikes=0.01),
}
HELD_OUT = {
    "as a real brain": Scan(snr=370, alternating=(0.8, 8), drift=(0.8, 15), waves=(2.7, 4.4, 50)),
    "32 echoes": Scan(32, 10, 300, alternating=(0.9, 4), drift=(0.6, 12), angles=(160, 14)),
    "mostly drift": Scan(white=0.3, drift=(1.5, 40), alternating=(0.4, 10), shared=0.6),
    "ringing": Scan(64, 6, 500, waves=(3.3, 6, 11, 23), wave=0.9, early=3, spread=0.3),
    "every voxel its own way": Scan(40, 9, spread=0.8, by_part=0.7, spikes=0.03, in_fluid=4),
    "faint": Scan(snr=120, white=0.9, drift=(0.6, 10), smooth_drift=True, waves=(7,)),
}


def artefacts(scan: Scan, size: int, rng: np.random.Generator) -> np.ndarray:
    echo = np.arange(scan.count)
    lags, signs = np.abs(echo[:, None] - echo), (-1.0) ** echo

    def process(correlation: np.ndarray) -> np.ndarray:
        values, vectors = np.linalg.eigh(correlation)
        return rng.normal(size=(size, scan.count)) @ (vectors * np.sqrt(np.abs(values))).T

    (flip, keeps), (drift, lasts) = scan.alternating, scan.drift
    parts = [
        flip * signs * process(np.exp(-lags / keeps)),
        drift * process(np.exp(-((lags / lasts) ** (1 + scan.smooth_drift)))),
        *(scan.wave * process(np.cos(2 * np.pi * lags / period)) for period in scan.waves),
    ]
    mixed = sum(np.exp(scan.by_part * rng.normal(size=(size, 1))) * part for part in parts)
    mixed += scan.shared * (signs + np.cos(echo / 2.3)) / 1.2
    spiked = np.flatnonzero(rng.random(size) < scan.spikes)
    mixed[spiked, rng.integers(scan.count, size=len(spiked))] += rng.normal(0, 15, len(spiked))
    return mixed * (1 + scan.early * np.exp(-echo / 12)) / (1 + scan.early / 4)


def brain(scan: Scan, size: int, seed: int = 0, lesions: float = 0) -> echoes.Voxels:
    """Tissue and fluid in any mixture. The first share, `lesions`, has a slow pool of 30%."""
    rng = np.random.default_rng(seed)

    def between(low: float, high: float) -> np.ndarray:
        return rng.uniform(low, high, (size, 1))

    def water(centre: np.ndarray | float, width: np.ndarray | float) -> np.ndarray:
        values = np.exp(-0.5 * (np.log(echoes.FINE / centre) / width) ** 2)
        return values / values.sum(axis=-1, keepdims=True)

    is_white = rng.random((size, 1)) < 0.5
    myelin = np.where(is_white, between(0.06, 0.22), 0.08 * rng.beta(1.2, 2, (size, 1)))
    main = np.where(is_white, between(62, 78), between(70, 92))
    fluid = rng.beta(0.2, 2.5, (size, 1))
    tissue = myelin * water(between(12, 20), 0.18) + (1 - myelin) * water(main, between(0.1, 0.2))
    amplitudes = (1 - fluid) * tissue + fluid * water(between(700, 2000), 0.2)
    rare = round(lesions * size)
    amplitudes[:rare] = 0.7 * tissue[:rare] + 0.3 * water(280, 0.15)
    level = np.exp(scan.spread * rng.normal(size=(size, 1))) * (1 + scan.in_fluid * fluid)
    gain = between(0.6, 1.2)
    return echoes.scanned(
        gain * amplitudes,
        np.clip(rng.normal(*scan.angles, size), 100, 180),
        lambda _: scan.white / scan.snr,
        rng,
        scan.count,
        scan.spacing,
        gain * level * artefacts(scan, size, rng) / scan.snr,
    )

"""Every kernel and option, with a clean signal. The tests of the routes cover whatever is here."""

from dataclasses import dataclass, field, replace

import numpy as np
from scipy.special import erfc

import unlaplace
from echoes import bloch

SIZES = np.array([0.35, 0.65])
WATER = unlaplace.Optics(
    angle=90, wavelength=633, viscosity=0.89, temperature=298, refractive_index=1.33
)


@dataclass(frozen=True)
class Kind:
    x: np.ndarray
    clean: np.ndarray
    options: dict = field(default_factory=dict)
    noise: str | float = 3e-3  # or "counts", or "relative"
    magnitudes: bool = False

    def rows(self, count, seed=0):
        rng, shape = np.random.default_rng(seed), (count, len(self.x))
        if self.noise == "counts":
            return rng.poisson(self.clean, shape).astype(float)
        if self.noise == "relative":
            real, imaginary = rng.normal(1, 0.005, (2, *shape))
            both = self.clean.real * real + 1j * self.clean.imag * imaginary
            return both if np.iscomplexobj(self.clean) else both.real
        real, imaginary = rng.normal(0, self.noise, (2, *shape))
        return np.hypot(self.clean + real, imaginary) if self.magnitudes else self.clean + real

    def with_options(self, **options):
        return replace(self, options=self.options | options)

    def alone(self, rows):
        return unlaplace.distribution(self.x, rows, **self.options)

    def joined(self, rows, labels=None):
        return unlaplace.joint([(self.x, row) for row in rows], labels=labels, **self.options)

    def pooled(self, rows):
        return unlaplace.distribution(self.x, rows, pool=True, **self.options)


def decays(x, tau=(25, 120)):
    return np.exp(-x[:, None] / tau) @ SIZES


def moduli(omega, tau=(0.02, 0.5)):
    modes = 1j * np.outer(omega, tau)
    return modes / (1 + modes) @ SIZES


def photons(tau=(0.5, 2.0), period=np.inf, background=8):
    age, tau = CHANNELS[:, None] - 1.5, np.array(tau)
    once = np.exp(0.005 / tau**2 - age / tau) * erfc((0.1 / tau - age / 0.1) / 2**0.5) / 2
    earlier = np.exp(-(age + period) / tau) / -np.expm1(-period / tau)
    return 4000 * (once + earlier) @ SIZES + background


ECHOES, DELAYS = 10.0 * np.arange(1, 61), np.geomspace(2, 1200, 36)
LAGS, OMEGA = np.geomspace(1e-3, 100, 90), np.geomspace(0.05, 1000, 22)
CHANNELS = 12.5 / 128 * np.arange(128)
PULSE = 1e5 * np.exp(-0.5 * ((CHANNELS - 1.5) / 0.1) ** 2)
TRAIN = SIZES @ bloch(40, 10, np.array([25.0, 120]), np.array(150))
LOWERED = SIZES @ bloch(40, 10, np.array([25.0, 120]), np.array(160), control_angle=130)
SCATTERING = {"kernel": "dls", "unit": "ms", "optics": WATER}

KINDS = {
    "decay": Kind(ECHOES, decays(ECHOES)),
    "offset": Kind(ECHOES, decays(ECHOES) + 0.1, {"offset": True}),
    "skip": Kind(ECHOES, decays(ECHOES), {"skip": 2}),
    "stated noise": Kind(ECHOES, decays(ECHOES), {"noise": 3e-3}),
    "inversion": Kind(DELAYS, 1 - 1.9 * decays(DELAYS), {"kernel": "inversion"}),
    "saturation": Kind(DELAYS, 1 - decays(DELAYS), {"kernel": "saturation"}),
    "diffusion": Kind(ECHOES, decays(ECHOES), {"kernel": "diffusion"}),
    "cpmg": Kind(ECHOES[:40], TRAIN, {"kernel": "cpmg", "unit": "ms"}),
    "cpmg magnitudes": Kind(ECHOES[:40], TRAIN, {"kernel": "cpmg", "unit": "ms"}, 6e-3, True),
    "lowered": Kind(ECHOES[:40], LOWERED, {"kernel": "cpmg", "unit": "ms", "control_angle": 130}),
    "dls": Kind(LAGS, 0.8 * decays(LAGS, (0.4, 0.7)) ** 2, SCATTERING, 1e-3),
    "origin": Kind(CHANNELS, photons(), {"origin": 1.9}, "counts"),
    "response": Kind(CHANNELS, photons(), {"response": PULSE}, "counts"),
    "period": Kind(
        CHANNELS, photons((0.5, 2.8), 12.5), {"response": PULSE, "period": 12.5}, "counts"
    ),
    "modulus": Kind(DELAYS, decays(DELAYS), {"modulus": True}),
    "moduli": Kind(OMEGA, moduli(OMEGA), {"kernel": "moduli"}, "relative"),
    "solid": Kind(OMEGA, moduli(OMEGA) + 0.2, {"kernel": "moduli", "offset": True}, "relative"),
    "creep": Kind(DELAYS, 1.3 - decays(DELAYS) + DELAYS / 800, {"kernel": "creep"}, "relative"),
    "own kernel": Kind(
        DELAYS,
        1 / (1 + DELAYS[:, None] / (25, 120)) ** 3 @ SIZES,
        {"kernel": lambda x, tau: (1 + x / tau) ** -3, "tau": np.geomspace(3, 1000, 50)},
    ),
}

# Each with the code of a warning that it has alone.
FAULTS = {
    "not_decayed": Kind(ECHOES, decays(ECHOES, (60, 1500))),
    "piles_up_fast": Kind(ECHOES, decays(ECHOES, (80, 13)), {"tau": np.geomspace(15, 2000, 40)}),
    "misfit_offset": Kind(ECHOES, decays(ECHOES, (25, 60)) - 0.04),
    "noise_overstated": KINDS["decay"].with_options(noise=0.02),
    "noise_understated": KINDS["decay"].with_options(noise=5e-4),
    "outliers": Kind(ECHOES, decays(ECHOES) + 0.06 * (ECHOES == 300)),
    "signs_restored": replace(KINDS["inversion"], magnitudes=True),
    "intercept": replace(KINDS["dls"], clean=2.2 * KINDS["dls"].clean),
    "dust": Kind(LAGS, 0.8 * decays(LAGS, (12, 0.1)) ** 2, SCATTERING, 1e-3),
    "solvent_viscosity": KINDS["dls"].with_options(optics=replace(WATER, viscosity=8.9e-4)),
    "viscosity_bound": Kind(OMEGA, moduli(OMEGA, (0.02, 40)), {"kernel": "moduli"}, "relative"),
    "offset_bound": Kind(
        OMEGA, 1 + (1j * OMEGA) ** 0.2, {"kernel": "moduli", "offset": True}, "relative"
    ),
    "misfit_earlier_pulses": Kind(
        CHANNELS, 5 * photons((0.5, 6), 12.5), {"response": PULSE}, "counts"
    ),
}

"""Each term that an instrument adds: whether its main number's interval holds, what offering it
costs where it is absent, and the time of a call over a plain decay's on as many samples."""

import argparse
import os
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

import echoes
import shapes
import unlaplace
from measure import geometric_mean, in_new_process, machine, seconds, table
from shapes import TAU

Made = tuple[Any, Any, float, dict[str, Any]]
"""The axis, the signal, its total amplitude, and the options that offer the term."""


@dataclass(frozen=True)
class Term:
    number: str
    make: Callable[[Any, float, np.random.Generator], Made]  # from a shape and a strength to 1
    truth: Callable[[Any, float], float]
    withdrawn: dict[str, Any] | None = None  # the options without it; by default, no limit


def photons(amplitude: Any, period: float, scatter: float, rng: np.random.Generator) -> Made:
    time, width = 0.9 / 512 * np.arange(512), 6e-3
    z = (time[:, None] - 0.1) / width
    once = np.exp(
        np.minimum(width / TAU * (width / TAU / 2 - z) + special.log_ndtr(z - width / TAU), 9)
    )
    earlier = np.exp(-(time[:, None] - 0.1 + period) / TAU) / -np.expm1(-period / TAU)
    light, pulse = (once + earlier) @ amplitude, np.exp(-0.5 * z[:, 0] ** 2)
    total = 1e4 / light.max()
    light += scatter / (1 - scatter) * light.sum() * pulse / pulse.sum()
    return time, rng.poisson(total * light + 5), total, {"response": rng.poisson(1e5 * pulse + 2)}


def repeated(amplitude: Any, strength: float, rng: np.random.Generator) -> Made:
    period = 0.92 if strength else 50
    time, counts, total, options = photons(amplitude, period, 0, rng)
    return time, counts, total, options | {"period": period}


def sweep(amplitude: Any, strength: float, rng: np.random.Generator) -> Made:
    omega = np.geomspace(0.1, 2e3, 44)
    modes = 1j * np.outer(omega, TAU)
    exact = modes / (1 + modes) @ amplitude + 1j * omega * strength * 3e-4
    storage, loss = rng.normal(1, 0.01, (2, len(omega))) * [exact.real, exact.imag]
    return omega, storage + 1j * loss, 1, {"kernel": "moduli"}


def creep(amplitude: Any, strength: float, rng: np.random.Generator) -> Made:
    time = np.geomspace(5e-4, 8, 80)
    exact = 0.3 - np.expm1(-time[:, None] / TAU) @ amplitude + strength**2 * time
    return time, exact * rng.normal(1, 0.005, len(time)), 1, {"kernel": "creep"}


def relaxation(amplitude: Any, _: float, rng: np.random.Generator) -> Made:
    time = np.geomspace(5e-4, 8, 80)
    exact = np.exp(-time[:, None] / TAU) @ amplitude
    return time, rng.normal(exact, 0.01 * exact + 1e-4), 1, {"modulus": True}


def train(amplitude: Any, strength: float, rng: np.random.Generator) -> Made:
    time = 4e-3 * np.arange(1, 97)
    exact = amplitude @ echoes.bloch(96, 4e-3, TAU, np.array(180 - 70 * strength), 3)
    return time, rng.normal(exact, 3e-3), 1, {"kernel": "cpmg", "t1": 3}


def intensity_mean(amplitude: Any, _: float) -> float:
    return amplitude @ TAU**2 / (amplitude @ TAU)


VISCOSITY = "zero_shear_viscosity"
TERMS = {
    "earlier pulses": Term("intensity_mean", repeated, intensity_mean, {"period": None}),
    "scattered light": Term(
        "scatter", lambda a, s, rng: photons(a, 1e3, s / 10, rng), lambda _, s: s / 10
    ),
    "dashpot": Term(VISCOSITY, sweep, lambda a, s: a @ TAU + 3e-4 * s),
    "steady flow": Term(VISCOSITY, creep, lambda _, s: s**-2),
    "G(t)": Term(VISCOSITY, relaxation, lambda a, _: a @ TAU, {"modulus": False}),
    "stimulated echoes": Term(
        "refocusing_angle", train, lambda _, s: 180 - 70 * s, {"kernel": "decay", "t1": None}
    ),
}


def absent_error(name: str, pool: list[shapes.Shape], draws: int, changed: dict[str, Any]) -> float:
    warnings.simplefilter("ignore", unlaplace.UnlaplaceWarning)
    rng, errors = np.random.default_rng(0), []
    for shape in pool * draws:
        x, y, total, options = TERMS[name].make(shape.amplitude, 0, rng)
        errors.append(
            shape.error(unlaplace.distribution(x, y, TAU, **options | changed).amplitude / total)
        )
    return geometric_mean(errors)


def cost(name: str, pool: list[shapes.Shape], draws: int) -> float:
    withdrawn = TERMS[name].withdrawn
    os.environ[switch := "UNLAPLACE_TUNE_weighs_limit"] = str(int(withdrawn is not None))
    without = in_new_process(absent_error, name, pool, draws, withdrawn or {})
    del os.environ[switch]
    return absent_error(name, pool, draws, {}) / without


def holds(term: Term, pool: list[shapes.Shape], draws: int) -> list[Any]:
    rng, found = np.random.default_rng(1), []
    for shape in pool * draws:
        strength = rng.uniform(0.1, 1)
        x, y, _, options = term.make(shape.amplitude, strength, rng)
        result, truth = (
            unlaplace.distribution(x, y, **options),
            term.truth(shape.amplitude, strength),
        )
        low, high = getattr(result, f"{term.number}_interval")
        found.append([low <= truth <= high, abs(getattr(result, term.number) / truth - 1)])
    return [f"{np.mean(found, axis=0)[0]:.0%}", f"{np.median(found, axis=0)[1]:.2%}"]


def relative_time(term: Term, pool: list[shapes.Shape]) -> float:
    rng, ratios = np.random.default_rng(2), []
    for shape in pool[::2]:
        x, y, _, options = term.make(shape.amplitude, 0.5, rng)
        time = (
            np.geomspace(5e-4, 8, len(x) * (1 + np.iscomplexobj(y)))
            if len(x) < 90
            else x - x[0] + x[1] - x[0]
        )
        decay = rng.normal(shape.signal(time), 3e-3)
        ours = seconds(lambda x=x, y=y, o=options: unlaplace.distribution(x, y, **o), 0.2)
        ratios.append(ours / seconds(lambda x=time, y=decay: unlaplace.distribution(x, y), 0.2))
    return geometric_mean(ratios)


def weightings(pool: list[shapes.Shape], draws: int) -> list[list[Any]]:
    """Each shape, at a quarter of its width, is a distribution of number."""
    optics = unlaplace.Optics(
        angle=90, wavelength=633, viscosity=0.89, temperature=298, refractive_index=1.33
    )
    lag, radius, rng = (
        np.geomspace(1e-3, 300, 170),
        20 * (TAU / 0.05) ** 0.25,
        np.random.default_rng(3),
    )
    q = 4 * np.pi * 1.33 / 633 * np.sin(np.pi / 4)
    tau = 6 * np.pi * 0.89 * radius * 1e-27 / (1.380649e-23 * 298 * q**2)
    form = (3 * special.spherical_jn(1, q * radius) / (q * radius)) ** 2
    found: dict[str, list[Any]] = {"volume": [], "number": []}
    for shape in pool * draws:
        intensity = shapes.unit(shape.amplitude * radius**6 * form)
        y = rng.normal(0.8 * (np.exp(-lag[:, None] / tau) @ intensity) ** 2, 1e-3)
        result = unlaplace.distribution(lag, y, kernel="dls", unit="ms", optics=optics)
        for by, power in ("volume", 3), ("number", 0):
            truth = np.exp(shapes.unit(shape.amplitude * radius**power) @ np.log(radius))
            own = result.weighted(by)
            within = own.radius_nm_interval[0] <= truth <= own.radius_nm_interval[1]
            warned = len(own.warnings) > len(result.warnings)
            found[by].append(
                [within, abs(own.radius_nm / truth - 1), warned, not (within or warned)]
            )
    return [
        [
            by,
            f"{np.mean(rows, 0)[0]:.0%}",
            f"{np.median(rows, 0)[1]:.1%}",
            *(f"{v:.0%}" for v in np.mean(rows, 0)[2:]),
        ]
        for by, rows in found.items()
    ]


def saturation(pool: list[shapes.Shape]) -> list[Any]:
    """Maps with each shape along T2, and T1 spread around twice that."""
    delays, time, rng = (
        np.geomspace(2e-3, 6, 20),
        3e-3 * np.arange(1, 301),
        np.random.default_rng(4),
    )
    bins, left = TAU[::3], np.exp(-delays[:, None] / TAU)
    ridge = np.exp(-0.5 * (np.log(TAU[:, None] / TAU / 2) / 0.4) ** 2)
    held, means, ratios, times = [], [], [], []
    for shape in pool * 2:
        truth = ridge / ridge.sum(axis=0) * shape.amplitude
        decays, noise = np.exp(-time / TAU[:, None]), rng.normal(0, 2e-3, (20, 300))

        def solve(
            factor: float, kernel: Any, rest: Any = truth @ decays, noise: Any = noise
        ) -> Any:
            signal = (1 - factor * left) @ rest + noise
            return unlaplace.distribution2d(
                delays, time, signal, bins, bins, kernels=(kernel, "decay")
            )

        result = solve(factor := rng.uniform(0.8, 1), "saturation")
        low, high = result.log_mean_interval[0]
        means.append(low <= np.exp(truth.sum(axis=1) @ shapes.U) <= high)
        low, high = result.saturation_factor_interval
        held.append(low <= factor <= high)
        errors = []
        for kernel in "saturation", -np.expm1(-delays[:, None] / bins):
            times.append(
                seconds(lambda k=kernel, call=solve, e=errors: e.append(call(1, k).amplitude), 0, 1)
            )
        ours, fixed = (np.linalg.norm(found - 9 * truth[::3, ::3]) for found in errors)
        ratios.append(ours / fixed)
    over = sum(times[::2]) / sum(times[1::2])
    return [
        "saturation, in a map",
        "`log_mean`, `saturation_factor`",
        f"{np.mean(means):.0%}, {np.mean(held):.0%}",
        "",
        geometric_mean(ratios),
        over,
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--tuning", action="store_true", help="use the shapes that constants are tuned on"
    )
    parser.add_argument("--draws", type=int, default=12)
    parser.add_argument("--only", default="", help="the terms whose names hold this")
    options = parser.parse_args()
    warnings.simplefilter("ignore", unlaplace.UnlaplaceWarning)
    pool = shapes.NATURAL_TUNING if options.tuning else shapes.NATURAL_HELD_OUT
    rows = [
        [
            name,
            f"`{term.number}`",
            *holds(term, pool, options.draws),
            cost(name, pool, options.draws),
            relative_time(term, pool),
        ]
        for name, term in TERMS.items()
        if options.only in name
    ]
    rows += [saturation(pool)] if options.only in "saturation" else []
    print(machine(), end="\n\n")
    print(
        table(["term", "number", "holds", "its median error", "error where absent", "time"], rows)
    )
    if options.only in "weighting":
        print(
            table(
                ["weighting", "holds", "median error", "warned", "silent misses"],
                weightings(pool, options.draws),
            )
        )


if __name__ == "__main__":
    main()

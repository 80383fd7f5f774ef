"""The shift against the temperature: between the isotherms, and by the two usual laws."""

from typing import Any

import numpy as np
from scipy import optimize

from unlaplace._models.shift_laws import arrhenius
from unlaplace._models.units import SAME
from unlaplace._support.checks import Floats

_USUAL_C2 = 100.0  # K, in the WLF law
Z = 1.96  # standard deviations in half an interval


def _levels(temperatures: Floats) -> Floats:
    """A row for each distinct temperature, which takes the mean of its isotherms."""
    order = np.argsort(temperatures)
    level = np.empty(len(order), int)
    level[order] = np.cumsum(np.diff(temperatures[order], prepend=-np.inf) > SAME) - 1
    rows = level == np.arange(level.max() + 1)[:, None]
    return rows / rows.sum(axis=1, keepdims=True)


def at_reference(temperatures: Floats, reference: float | None) -> tuple[float, Floats, Floats]:
    """The reference, and the weights of the isotherms' shifts in its own: by two polynomials in
    1 / T, whose difference tells their error. One that was measured is taken as it is."""
    rows = _levels(temperatures)
    levels = rows @ temperatures
    if len(levels) < 2:
        raise ValueError("a master curve needs at least two temperatures; repeats go to `joint`")
    wanted = levels[(len(levels) - 1) // 2] if reference is None else reference
    nearest = np.argsort(np.abs(levels - wanted), kind="stable")
    if abs(levels[nearest[0]] - wanted) <= SAME:
        return float(levels[nearest[0]]), rows[nearest[0]], rows[nearest[0]]
    if not levels[0] < wanted < levels[-1]:
        raise ValueError(
            f"the reference is {wanted:g} K, but the isotherms reach only from {levels[0]:.5g} to "
            f"{levels[-1]:.5g} K"
        )

    def through(some: Any) -> Floats:
        powers = np.vander(wanted / levels[some] - 1, increasing=True)
        return np.linalg.inv(powers)[0] @ rows[some]

    if len(levels) == 2:  # which tell no curvature, so a usual WLF law stands in for the second
        rise = np.array([wanted, levels[1]]) - levels[0]
        part = np.divide(*(rise / (_USUAL_C2 + rise)))
        return float(wanted), through(nearest), np.array([1 - part, part]) @ rows
    return float(wanted), through(nearest[:3]), through(nearest[: 4 if len(levels) > 3 else 2])


def _covariance(jacobian: Floats, misses: Floats, of_shifts: Floats) -> Floats:
    """Of a least-squares fit. What the law misses beyond the shifts' own errors counts too."""
    inverse = np.linalg.pinv(jacobian)
    rest = np.eye(len(misses)) - jacobian @ inverse
    dof = max(len(misses) - 1 - jacobian.shape[1], 1)
    beyond = max(misses @ misses - np.trace(rest @ of_shifts), 0) / dof
    return inverse @ (of_shifts + beyond * np.eye(len(misses))) @ inverse.T


def _wlf_constants(rise: Floats, shifts: Floats, covariance: Floats) -> dict[str, Any]:
    """It is fitted as -s dT / (1 + q dT), which stays regular where the shifts are straight."""

    def fit(q: float) -> tuple[float, Floats]:
        shape = -rise / (1 + q * rise)
        slope = float(shape @ shifts / (shape @ shape))
        return slope, shifts - slope * shape

    limits = -0.99 / max(rise.max(), 1), 0.99 / max(-rise.min(), 1)
    q = optimize.minimize_scalar(
        lambda q: np.sum(fit(q)[1] ** 2), bounds=limits, method="bounded", options={"xatol": 1e-10}
    ).x
    slope, misses = fit(q)
    if not (q > 0 and slope > 0):  # they bend the wrong way, as in a glass
        return {}
    shape = -rise / (1 + q * rise)
    errors = _covariance(np.column_stack([shape, slope * shape**2]), misses, covariance)

    def inverted(value: float, gradient: Floats) -> Floats:
        """The interval of 1 / value."""
        half = Z * np.sqrt(gradient @ errors @ gradient)
        return np.array([1 / (value + half), 1 / (value - half) if value > half else np.inf])

    return {
        "wlf_c1": float(slope / q),
        "wlf_c1_interval": inverted(q / slope, np.array([-q / slope**2, 1 / slope])),
        "wlf_c2": float(1 / q),
        "wlf_c2_interval": inverted(q, np.array([0.0, 1.0])),
    }


def constants_of(
    temperatures: Floats, reference: float, shifts: Floats, covariance: Floats
) -> dict[str, Any]:
    """The fields of a result, by least squares in log a."""
    shape = arrhenius(temperatures, reference, 1.0)
    energy = float(shape @ shifts / (shape @ shape))
    half = Z * np.sqrt(_covariance(shape[:, None], shifts - energy * shape, covariance)[0, 0])
    found = {
        "activation_energy": energy,
        "activation_energy_interval": np.array([energy - half, energy + half]),
    }
    if len(_levels(temperatures)) > 2:
        found |= _wlf_constants(temperatures - reference, shifts, covariance)
    return found

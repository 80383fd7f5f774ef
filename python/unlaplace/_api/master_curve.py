"""From isotherms to the master curve and its spectrum."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from numpy.typing import ArrayLike

from unlaplace._api.joint import collected
from unlaplace._models.units import PASCALS
from unlaplace._readers import Measurement
from unlaplace._results import Distribution
from unlaplace._support import checks as check
from unlaplace._support.errors import warn
from unlaplace._support.machine import thread_count


def in_signal_unit(data: Measurement, unit: str | None) -> Measurement:
    """A modulus or a compliance is converted. Any other signal stays as it is."""
    if not unit or not (own := data.signal_unit) or own == unit:
        return data
    size, common = (PASCALS.get(text.removeprefix("1/")) for text in (own, unit))
    if not size or not common or own.startswith("1/") != unit.startswith("1/"):
        return data
    scale = common / size if own.startswith("1/") else size / common
    sigma = None if data.sigma is None else scale * data.sigma
    return replace(data, y=scale * data.y, sigma=sigma, signal_unit=unit)


def master_curve(
    measurements: Iterable[Measurement | tuple[ArrayLike, ArrayLike]] | Measurement,
    temperatures: ArrayLike | None = None,
    reference: float | None = None,
    *,
    vertical: bool = False,
    tau: ArrayLike | None = None,
    labels: Sequence[str] | None = None,
    workers: int | None = None,
    **options: Any,
) -> Distribution:
    """Shift isotherms of moduli, G(t) or creep onto one curve, and find its spectrum.

    The result is that of the master curve at the reference, with the constants of the WLF and
    Arrhenius laws. Each of its `parts` is an isotherm, with its `temperature` and its `log_shift`.
    All intervals allow for the errors of the shifts.

    Parameters
    ----------
    measurements : Measurements, or (x, y) pairs
        Each signal of a batch counts as one isotherm. They have one kernel, and their signals
        are converted to the first unit that a Measurement names, as from MPa to Pa.
    temperatures : array, optional
        One for each signal, in K. By default, those that the files give.
    reference : float, optional
        In K, within the range of those. By default it is the middle one.
    vertical : bool
        Whether each isotherm also has a vertical shift, which is its part's `gain`.
    tau : array, optional
        The bins, at the reference. By default they cover the whole master curve.
    labels, workers : optional
        As for `joint`.
    **options
        As for `joint`. A `window` is on each isotherm's own axis. A solid needs `offset=True`.
    """
    from unlaplace._rheology.master import solve_master  # SciPy's part of it is slow to import

    items = [measurements] if isinstance(measurements, Measurement) else list(measurements)
    unit = next(filter(None, (getattr(own, "signal_unit", None) for own in items)), None)
    items = [in_signal_unit(own, unit) if isinstance(own, Measurement) else own for own in items]
    given = collected("master_curve", items, tau, labels, options)
    if len(units := sorted({own.signal_unit for own in given if own.signal_unit})) > 1:
        raise ValueError(f"the isotherms must have one unit, but have {' and '.join(units)}")
    if temperatures is not None:
        kelvin = check.real_vector(temperatures, "temperatures")
        if len(kelvin) != len(given):
            raise ValueError(f"there are {len(kelvin)} temperatures for {len(given)} signals")
        given = [replace(own, temperature=float(t)) for own, t in zip(given, kelvin, strict=True)]
    for own in given:
        if own.temperature is None:
            raise ValueError(f"{own.label} has no temperature; give each one's in `temperatures`")
        check.positive(own.temperature, "a temperature, which is in K,")
    at = None if reference is None else check.number(reference, "reference")
    result = solve_master(given, at, bool(vertical), thread_count(workers))
    for message in result.warnings:
        warn(message)
    return result

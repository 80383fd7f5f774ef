"""The two usual laws for log10 of a shift in time, with temperatures in K."""

import math

from unlaplace._support.checks import Floats

_KJ_PER_DECADE = 8.314462618e-3 * math.log(10)  # the gas constant, in kJ/(mol K)


def wlf(temperature: Floats, reference: float, c1: float, c2: float) -> Floats:
    """log a = -C1 (T - Tr) / (C2 + T - Tr), of Williams, Landel and Ferry."""
    return -c1 * (temperature - reference) / (c2 + temperature - reference)


def arrhenius(temperature: Floats, reference: float, energy: float) -> Floats:
    """ln a = E / R (1 / T - 1 / Tr), with E in kJ/mol."""
    return energy / _KJ_PER_DECADE * (1 / temperature - 1 / reference)

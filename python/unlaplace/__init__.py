"""Recover f(t) from noisy samples of its Laplace transform on the real axis."""

from importlib.metadata import version

from unlaplace import examples, harmonic, rules, stability
from unlaplace._errors import ConvergenceError, UnlaplaceWarning
from unlaplace._optics import Optics
from unlaplace._peaks import Peak
from unlaplace._plan import Plan, distribution, invert
from unlaplace._readers import Measurement, read
from unlaplace._results import Distribution, Inversion
from unlaplace._transform import transform

__version__ = version("unlaplace")

__all__ = [
    "ConvergenceError",
    "Distribution",
    "Inversion",
    "Measurement",
    "Optics",
    "Peak",
    "Plan",
    "UnlaplaceWarning",
    "distribution",
    "examples",
    "harmonic",
    "invert",
    "read",
    "rules",
    "stability",
    "transform",
]

# Pickles name a class by its module. With the public one there, private files are free to move.
for _public in (ConvergenceError, Distribution, Inversion, Measurement, Optics, Peak, Plan, UnlaplaceWarning):
    _public.__module__ = __name__
for _public in (harmonic.Grid, harmonic.Solution):
    _public.__module__ = harmonic.__name__

"""Recover f(t) from noisy samples of its Laplace transform on the real axis."""

import sys as _sys
from importlib import metadata as _metadata

from unlaplace import examples, harmonic, rules, stability
from unlaplace._errors import ConvergenceError, UnlaplaceWarning
from unlaplace._optics import Optics
from unlaplace._peaks import Peak
from unlaplace._plan import Plan, distribution, invert
from unlaplace._readers import Measurement, read
from unlaplace._results import Distribution, Inversion
from unlaplace._transform import transform

__version__ = _metadata.version("unlaplace")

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
for _module in (_sys.modules[__name__], harmonic):
    for _name in _module.__all__:
        if isinstance(_public := getattr(_module, _name), type):
            _public.__module__ = _module.__name__

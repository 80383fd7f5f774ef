"""Recover f(t) from noisy samples of its Laplace transform on the real axis."""

from importlib import metadata as _metadata

from unlaplace import examples, harmonic, rules, stability
from unlaplace._api.distribution import distribution
from unlaplace._api.distribution2d import distribution2d
from unlaplace._api.invert import invert
from unlaplace._api.invert_function import invert_function
from unlaplace._api.joint import joint
from unlaplace._api.master_curve import master_curve
from unlaplace._api.plan import Plan
from unlaplace._api.transform import transform
from unlaplace._models.optics import Optics
from unlaplace._readers import Measurement, read
from unlaplace._results import (
    Bounds,
    CurveBounds,
    Distribution,
    Distribution2d,
    Inversion,
    Marginal,
    Mollified,
    Part,
    Peak,
    Peak2d,
    Region,
)
from unlaplace._results.saved import load
from unlaplace._support.errors import ConvergenceError, UnlaplaceWarning

__version__ = _metadata.version("unlaplace")

__all__ = [
    "Bounds",
    "ConvergenceError",
    "CurveBounds",
    "Distribution",
    "Distribution2d",
    "Inversion",
    "Marginal",
    "Measurement",
    "Mollified",
    "Optics",
    "Part",
    "Peak",
    "Peak2d",
    "Plan",
    "Region",
    "UnlaplaceWarning",
    "distribution",
    "distribution2d",
    "examples",
    "harmonic",
    "invert",
    "invert_function",
    "joint",
    "load",
    "master_curve",
    "read",
    "rules",
    "stability",
    "transform",
]

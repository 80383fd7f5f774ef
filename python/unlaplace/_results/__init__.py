"""What `invert`, `distribution` and `distribution2d` return."""

from unlaplace._results.bounds import Bounds, CurveBounds, Mollified
from unlaplace._results.distribution import Distribution
from unlaplace._results.inversion import Inversion
from unlaplace._results.map import Distribution2d, Marginal
from unlaplace._results.part import Part
from unlaplace._results.peak import Peak
from unlaplace._results.region import Peak2d, Region

__all__ = [
    "Bounds",
    "CurveBounds",
    "Distribution",
    "Distribution2d",
    "Inversion",
    "Marginal",
    "Mollified",
    "Part",
    "Peak",
    "Peak2d",
    "Region",
]

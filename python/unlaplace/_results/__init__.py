"""What `invert` and `distribution` return."""

from unlaplace._results.distribution import Distribution
from unlaplace._results.inversion import Inversion
from unlaplace._results.peak import Peak

__all__ = ["Distribution", "Inversion", "Peak"]

"""The user's own kernel, as a matrix."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from unlaplace._support import checks as check
from unlaplace._support.machine import require_memory

KernelLike = str | Callable[[Any, Any], ArrayLike] | ArrayLike


def tabulate(kernel: Any, x: ArrayLike, tau: ArrayLike | None, name: str = "tau") -> NDArray[Any]:
    """A function's values, or a matrix as it is: a row for each x and a column for each tau."""
    if tau is None:
        raise ValueError(f"a kernel of your own needs {name}, since nothing else tells its range")
    points, bins = check.real_vector(x, "time"), check.real_vector(tau, name)
    shape = len(points), len(bins)
    require_memory(64 * shape[0] * shape[1], "the kernel")
    if callable(kernel):
        with np.errstate(all="ignore"):  # what matters of it is caught below
            kernel = kernel(points[:, None].copy(), bins[None, :].copy())
    matrix = check.numeric(kernel, "the kernel")
    if matrix.shape != shape:
        raise ValueError(
            f"the kernel must broadcast a column of x against a row of {name} to the shape "
            f"{shape}, but gives {matrix.shape}"
        )
    if not np.isfinite(matrix).all():
        i, j = np.argwhere(~np.isfinite(matrix))[0]
        raise ValueError(
            f"the kernel must be finite, with no NaN or infinity, but is {matrix[i, j]} at "
            f"x = {points[i]:g} and {name} = {bins[j]:g}"
        )
    return matrix.astype(complex if matrix.dtype.kind == "c" else float)

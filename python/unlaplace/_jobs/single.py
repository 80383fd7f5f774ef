"""For the jobs that take their rows one at a time, in Python."""

import numpy as np
from numpy.typing import NDArray

from unlaplace._batch.job import Block, RowError
from unlaplace._support import checks as check
from unlaplace._support.checks import Floats


def used_samples(
    block: Block, order: NDArray[np.intp], name: str
) -> tuple[NDArray[np.intp], Floats, Floats | None]:
    """Those of `order` that the block's row does not mask, with their values and stated noise."""
    used = order if block.masked is None else order[~block.masked[0, order]]
    if len(used) < 4:
        raise RowError(
            "nan", f"too few samples: at least 4 are needed, and the mask leaves {len(used)}"
        )

    def finite(values: Floats, what: str) -> Floats:
        shown = np.zeros(block.values.shape[1])
        shown[used] = np.broadcast_to(values, shown.shape)[used]
        try:
            check.require_finite(shown, what)
        except ValueError as error:
            raise RowError("nan", str(error)) from None
        return shown[used]

    values, stated = finite(block.values[0], name), block.noise.sigma
    return used, values, None if stated is None else check.deviations(finite(stated[0], "noise"))

"""Which way a signal runs: to phase it, and to catch the wrong kernel."""

import numpy as np
from numpy.typing import NDArray

from unlaplace._checks import Floats
from unlaplace._kernels import Kernel


def _ends(values: Floats) -> tuple[Floats, Floats]:
    count = max(values.shape[1] // 10, 2)
    return values[:, :count].mean(axis=1), values[:, -count:].mean(axis=1)


def phase(values: NDArray[np.complex128], kernel: Kernel) -> tuple[Floats, Floats]:
    """Turn each row onto the real axis. Returns its real and imaginary parts."""
    scaled = values / np.maximum(np.abs(values).max(axis=1, keepdims=True), 1e-300)
    # Products of neighbours keep the signal's square and average the noise's away.
    turned = values * np.exp(
        -0.5j * np.angle((scaled[:, 1:] * scaled[:, :-1]).sum(axis=1, keepdims=True))
    )
    start, end = _ends(turned.real)
    upright = end - start if kernel.plateau else start + end
    turned[upright < 0] *= -1
    return turned.real, turned.imag


def against_kernel(values: Floats, unit: Floats, kernel: Kernel, name: str) -> dict[int, str]:
    """Rows that clearly run the wrong way, each with a message that suggests another kernel."""
    start, end = _ends(values)
    scatter = np.median(np.abs(np.diff(values, axis=1)), axis=1)
    against = kernel.sign * (end - start) > np.maximum(0.3 * np.ptp(values, axis=1), 3 * scatter)
    against &= kernel.sign * np.sign(np.diff(values, axis=1)).mean(axis=1) > -0.2
    messages = {}
    for row in np.flatnonzero(against):
        first, last = start[row], end[row]
        if kernel.sign < 0:
            advice = "try the kernel 'decay', or change the signal's sign"
        elif last < -0.2 * first:
            advice = "change the signal's sign, or try the kernel 'inversion'"
        else:
            advice = f"try the kernel '{'inversion' if first < -0.1 * last else 'saturation'}'"
        messages[int(row)] = (
            f"the signal {'rises' if kernel.sign > 0 else 'falls'} from {first * unit[row]:.3g} to "
            f"{last * unit[row]:.3g}, which the kernel {name!r} cannot fit; {advice}"
        )
    return messages

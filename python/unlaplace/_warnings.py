"""What to tell the user about a fit, with the numbers."""

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtri

from unlaplace._checks import Floats

_CHANCE = 1e-4  # of a false alarm, for each test
_BLOCKS = 16
_EXACT = 1e-6  # a residual below this share of the signal is no one's concern

_OUTLIER = 6.5  # standard deviations
NOT_WHITE = "the residual is not white noise"

Notes = NDArray[np.object_]
"""For each row, a tuple of messages."""


def no_notes(count: int) -> Notes:
    notes = np.empty(count, dtype=object)
    notes.fill(())
    return notes


def morozov_message(beta: float, residual: float, bound: float, met: bool) -> str:
    if met:
        return (
            f"the search ended on its upper bound, beta = {beta:.3g}: the residual there, "
            f"{residual:.3g}, is already within Morozov's bound of {bound:.3g}, "
            "so the noise hides the signal"
        )
    return (
        f"no stable beta meets Morozov's bound of {bound:.3g} on the residual: the samples hold "
        f"more noise than that. Took beta = {beta:.3g}, with a residual of {residual:.3g}"
    )


def noise_ratio_limits(free: float) -> tuple[float, float]:
    """How far a residual's size may stray from the noise by chance, with this much freedom."""
    low, high = np.sqrt(chdtri(max(free, 1), [1 - _CHANCE, _CHANCE]) / max(free, 1))
    return min(low, 0.7), max(high, 1.15)


def note_residuals(
    notes: Notes, residuals: Floats, stated: Floats | None, unit: Floats, *, close_fit: bool
) -> None:
    """Note rows whose weighted residuals are not white noise of the stated size.

    Rows are in units of their largest sample. A `close_fit` should leave no slow drift at all,
    whereas Morozov's rule leaves a little by design.
    """
    count = residuals.shape[1]
    power = np.maximum(np.mean(np.square(residuals), axis=1), 1e-300)
    size = np.sqrt(power)
    if stated is not None:
        # Up to a dozen fitted parameters make a residual smaller than the noise.
        free = max(count - 12, 1)
        low = noise_ratio_limits(free)[0] * np.sqrt(free / count)
        wrong = (size < low * stated) | (size > noise_ratio_limits(count)[1] * stated)
        for row in np.flatnonzero(wrong & (np.maximum(size, stated) > _EXACT)):
            notes[row] += (
                f"the residual has a standard deviation of {size[row] * unit[row]:.3g}, but the "
                f"stated noise is {stated[row] * unit[row]:.3g}",
            )

    correlation = np.einsum("ij,ij->i", residuals[:, 1:], residuals[:, :-1]) / (count * power)
    limit = max(4 / np.sqrt(count), 0.1)
    correlated = (correlation > limit) | (correlation < -2 * limit)
    drift = np.zeros(len(residuals))
    if close_fit and (length := count // _BLOCKS) >= 8:
        sums = residuals[:, : length * _BLOCKS].reshape(-1, _BLOCKS, length).sum(axis=2)
        drift = np.sqrt(np.mean(np.square(sums), axis=1) / (length * power))
    worst = np.abs(residuals).max(axis=1) / size
    for row in np.flatnonzero((correlated | (drift > 2) | (worst > _OUTLIER)) & (size > _EXACT)):
        if correlated[row]:
            reason = f"neighbouring samples have a correlation of {correlation[row]:.2f}"
        elif drift[row] > 2:
            reason = f"it drifts {drift[row]:.1f} times as far as chance allows"
        else:
            reason = f"one sample is {worst[row]:.1f} standard deviations off"
        notes[row] += (f"{NOT_WHITE}: {reason}, so the result may be less certain than it looks",)


def note_swings(notes: Notes, f: Floats, t: Floats, least_s: float) -> None:
    """Note rows whose samples, of size 1, are a small difference between large parts of f."""
    swing = np.abs(f * t * np.exp(-least_s * t)).max(axis=1, initial=0)
    for row in np.flatnonzero(swing > 50):
        notes[row] += (
            f"f swings {swing[row]:.0f} times more than its samples show; if it may grow like "
            "exp(ct), give a shift of c",
        )


def note_range(notes: Notes, tau: Floats, amplitude: Floats, remaining: Floats, name: str) -> None:
    """Note rows with weight at an end of `tau`, or a `remaining` share at the last sample."""
    total = np.maximum(amplitude.sum(axis=1), 1e-300)
    log_tau = np.log(tau)
    margin = min(0.04 * (log_tau[-1] - log_tau[0]), 0.5)
    for end, word in ((0, "lower"), (-1, "upper")):
        share = amplitude[:, np.abs(log_tau - log_tau[end]) <= margin].sum(axis=1) / total
        for row in np.flatnonzero(share > 0.07):
            notes[row] += (
                f"{share[row]:.0%} of the total piles up at the {word} end of {name}, near "
                f"{tau[end]:.3g}: the true values may lie beyond it, or there may be an offset",
            )
    for row in np.flatnonzero(remaining > 0.05):
        notes[row] += (
            f"the signal has not decayed within the window: {remaining[row]:.0%} of it is left at "
            "the last sample, so its slowest part is poorly known",
        )

"""Non-negative amplitudes in bins of tau, by either method, for one set of weights."""

import functools
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from unlaplace._checks import Floats
from unlaplace._kernels import Kernel
from unlaplace._methods import wild
from unlaplace._methods.logtime import solve_rows
from unlaplace._methods.rows import Compressed, Fields, Rows
from unlaplace._methods.weighing import weigh
from unlaplace._native import core
from unlaplace._peaks import find_peaks, interval, log_mean
from unlaplace._rounding import COARSE, to_bits
from unlaplace._subspace import Subspace
from unlaplace._warnings import no_notes


@dataclass(frozen=True)
class Layout:
    """The axes and the model. `x` ends at 1, and `times` are the bins in that unit."""

    x: Floats
    times: Floats
    tau: Floats  # the bins as the user has them
    kernel: Kernel
    offset: bool


class Bins:
    """Fits the last `len(roots)` samples. Its `fit` covers the earlier ones too."""

    def __init__(self, layout: Layout, roots: Floats) -> None:
        self._layout, self._kernel, self._roots = layout, layout.kernel, roots
        self._first = len(layout.x) - len(roots)
        x, times = layout.x[self._first :], layout.times
        self._free_constant = layout.offset or layout.kernel.plateau
        self._space = Subspace(x, roots, offset=self._free_constant)
        # A bin that the samples hardly see could hold anything, so it is presumed to hold little.
        sight = np.exp(1 - x[0] / times)
        if self._free_constant or layout.kernel.constant:
            sight = np.minimum(sight, -4 * np.expm1(-1 / times))
        self._sight = np.minimum(sight, 1)
        seen = np.flatnonzero(
            (self._sight > 0.05) & (times > wild.SEEN_AFTER_SKIP * x[0] * bool(self._first))
        )
        if len(seen) < 2:
            raise ValueError(
                "tau lies outside the range that the samples can see; are their units the same?"
            )
        self._seen = seen[np.argsort(times[seen])]
        self._at_nodes = np.exp(-np.outer(self._space.condensed.nodes, 1 / times))

    def _response(self, bins: NDArray[np.intp]) -> Floats:
        """The coordinates of a unit amplitude in each of these bins."""
        return self._space.basis @ (self._at_nodes[:, bins] + self._kernel.constant)

    def count_wild(self, rows: Rows) -> NDArray[np.int32]:
        return wild.count_wild(
            self._space, self._layout.x[self._first :], self._kernel, self._free_constant, rows
        )

    @functools.cached_property
    def _logtime(self) -> tuple[core.LogTime, float]:
        """The problem with its kernel scaled to the norm of L, and that scale."""
        kernel = self._response(self._seen)
        scale = np.sqrt(np.pi) / np.linalg.norm(kernel, 2)
        step = np.ptp(np.log(self._layout.times[self._seen])) / (len(self._seen) - 1)
        return core.LogTime(scale * kernel, step, 1, nonneg=True, zero_ends=True), scale

    def logtime(self, rows: Rows, beta: float = np.nan) -> Fields:
        data, (problem, scale), samples = (
            Compressed(self._space, rows),
            self._logtime,
            self._space.samples,
        )
        v, fields = solve_rows(
            problem,
            (self._kernel.sign * data.coordinates, data.leftover),
            np.full(len(data.noise), beta),
            data.noise * np.sqrt(samples),
            samples,
            rows,
        )
        sizes = self._spread(scale * v)
        return fields | self._finish(rows, sizes, sizes @ self._at_nodes.T) | {"noise": data.noise}

    @functools.cached_property
    def _auto(self) -> core.DistributionAuto:
        space, seen = self._space, self._seen
        return core.DistributionAuto(
            space.condensed.nodes,
            space.basis,
            self._layout.times[seen],
            self._sight[seen],
            self._kernel.constant,
        )

    def auto(self, rows: Rows) -> Fields:
        return rows.each(functools.partial(self._auto_row, self._auto))

    def _auto_row(self, method: core.DistributionAuto, row: Rows) -> Fields:
        height = float(to_bits(np.ptp(row.values), COARSE)) if self._free_constant else 1.0

        def solve(
            y: Floats, level: float
        ) -> tuple[tuple[Floats, Floats, Floats, Floats, float], core.FitQuality]:
            weights, *binned, curves, quality = method.solve(
                self._kernel.sign * y, max(height / level, 1)
            )
            sizes, snapped = (
                self._spread(level * draws.reshape(-1, len(self._seen))) for draws in binned
            )
            return (weights, sizes, snapped, level * curves.reshape(len(sizes), -1), level), quality

        (weights, sizes, snapped, curves, level), noise = weigh(
            self._space, row, solve, precision=1e-7
        )
        weights = _favour_breadth(weights, sizes)[None]
        fields = self._finish(row, weights @ sizes, weights @ curves)
        # The constant has an error of its own, beside what it inherits from each draw.
        scatter = ndtri((0.5 + np.arange(len(sizes)) * (np.sqrt(5) - 1) / 2) % 1)
        constants = self._constant(row, sizes, curves) + level * scatter / np.linalg.norm(
            self._roots
        )
        fields |= _uncertainty(
            fields["amplitude"][0],
            self._amplitudes(sizes, constants),
            self._amplitudes(snapped, constants),
            self._layout.tau,
        )
        hidden = np.flatnonzero(self._sight < 0.5)
        fields["upper"][0, hidden] = np.maximum(
            fields["upper"][0, hidden], self._unnoticed(hidden, level, height)
        )
        return fields | {"noise": np.array([noise]), "warnings": no_notes(1)}

    def _unnoticed(self, bins: NDArray[np.intp], level: float, height: float) -> Floats:
        """How much each of these bins could hold without the samples showing it."""
        response = self._response(bins)
        return 1 / np.hypot(1 / max(height, level), np.linalg.norm(response, axis=0) / (2 * level))

    def _spread(self, seen: Floats) -> Floats:
        sizes = np.zeros((len(seen), len(self._layout.times)))
        sizes[:, self._seen] = seen
        return sizes

    def _constant(self, rows: Rows, sizes: Floats, curves: Floats) -> Floats:
        """The weighted mean of what the components leave of the signal."""
        if not self._free_constant:
            return np.zeros(len(sizes))
        weights, node_weights = np.square(self._roots), np.square(self._space.condensed.roots)
        model = curves @ node_weights / weights.sum() + self._kernel.constant * sizes.sum(axis=1)
        return rows.values @ weights / weights.sum() - self._kernel.sign * model

    def _amplitudes(self, sizes: Floats, constants: Floats) -> Floats:
        """In an inversion recovery the fit gives the sizes of the changes, not the amplitudes."""
        if not self._kernel.plateau:
            return sizes
        if self._layout.offset:  # an offset and an imperfect inversion cannot be told apart
            return sizes / 2
        return sizes * (np.maximum(constants, 0) / np.maximum(sizes.sum(axis=1), 1e-200))[:, None]

    def _finish(self, rows: Rows, sizes: Floats, curves: Floats) -> Fields:
        layout, kernel = self._layout, self._kernel
        constants, change = self._constant(rows, sizes, curves), sizes.sum(axis=1)
        early = sizes @ np.exp(-np.outer(1 / layout.times, layout.x[: self._first]))
        decay = np.hstack([early, self._space.condensed.expand(curves)])
        amplitude = self._amplitudes(sizes, constants)
        fields = {
            "amplitude": amplitude,
            "fit": kernel.sign * decay
            + (kernel.sign * kernel.constant * change + constants)[:, None],
            "offset": constants,
            "remaining": decay[:, -1] / np.maximum(change, 1e-200),
        }
        if kernel.plateau:
            total = amplitude.sum(axis=1)
            fields["offset"] = (constants - total) * layout.offset
            fields["inversion_factor"] = change / np.where(total > 0, total, np.nan)
        return fields


def _favour_breadth(weights: Floats, draws: Floats) -> Floats:
    """A spike in the wrong place costs far more relative error than a hump does, so the estimate
    leans toward the draws that cover more bins. One power of that breadth minimises the expected
    relative error; a second, among the broad draws, was found to lower it further."""
    totals = draws.sum(axis=1)
    breadth = np.square(totals) / np.maximum(np.square(draws).sum(axis=1), 1e-300)
    breadth = np.where(totals > 0, breadth, max(breadth.max(), 1))
    weights = weights * breadth * (breadth + 5)
    return weights / weights.sum()


def _uncertainty(amplitude: Floats, draws: Floats, snapped: Floats, tau: Floats) -> Fields:
    """Bands, intervals and peaks, as the fields of one row."""
    edges = np.quantile([draws, snapped], [0.025, 0.975], axis=1)
    lower, upper = edges[0].min(axis=0), edges[1].max(axis=0)
    totals = draws.sum(axis=1)
    shares = np.cumsum(draws[totals > 0], axis=1) / totals[totals > 0, None]
    peaks = no_notes(1)
    peaks[0] = find_peaks(amplitude, tau, draws)
    return {
        "lower": np.minimum(lower, amplitude)[None],
        "upper": np.maximum(upper, amplitude)[None],
        "total_interval": np.array([interval(totals, amplitude.sum())]),
        "log_mean_interval": np.array(
            [interval(log_mean(draws, tau), float(log_mean(amplitude, tau)))]
        ),
        "_cumulative_band": np.quantile(
            shares if len(shares) else np.full((1, len(tau)), np.nan), [0.025, 0.975], axis=0
        )[None],
        "_peaks": peaks,
    }

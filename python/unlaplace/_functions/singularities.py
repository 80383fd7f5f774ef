"""Finds the singularities of g that a sum along a vertical line would miss.

One to the right of the line makes the sum wrong. One near the imaginary axis, far above the last
term, is an oscillation that the sum leaves out while it seems to converge.

Both are located from the right. If weights w annihilate what is smooth in g, then
sum(w s g) / sum(w g) is the place of the nearest pole, and near that of a branch point. Such
weights slide along three rays. Each guess is then followed by ever smaller circles, which drop it
if it was only a delay or rounding.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from unlaplace._functions.bromwich import highest_frequency
from unlaplace._functions.sampler import Complexes
from unlaplace._support.checks import Floats

_STEP = 0.1  # in ln |s|
_NEAREST, _FARTHEST = 0.05, 1.2e7  # |s|, times the last and the first time
_RAYS = np.exp(1j * np.array([[0], [0.66], [1.32]]))
_STENCIL = np.exp(_STEP * np.arange(-8, 9))
# A divided difference of s^8 g, which is zero for the powers of s from -8 to 7.
_WEIGHTS = _STENCIL**8 / (_STENCIL[:, None] - _STENCIL + np.eye(len(_STENCIL))).prod(axis=1)
_WEIGHTS /= np.abs(_WEIGHTS).sum()
_CIRCLE = np.exp(2j * math.pi * np.arange(20) / 20)
_ORDERS = np.arange(6, 10)  # of the Taylor coefficients that locate a singularity
_ZOOM = 6  # from one circle to the next
_FINER = 8  # samples on the line for each on a ray
_ON_LINE = np.exp(_STEP * (np.arange(_FINER) / _FINER - 0.5))
_ISOLATED = 100  # a peak over its surroundings; the harmonics of f's jumps stay below this


class Singularities(NamedTuple):
    """Each adds about size * exp(place * t) to f, in that row."""

    row: NDArray[np.intp]
    place: Complexes
    uncertainty: Floats  # of the place
    size: Floats
    sightings: NDArray[np.intp]  # how many circles have confirmed it


class Survey:
    """g on the real axis, on two more rays, and along a vertical line, over many decades of s."""

    def __init__(self, g: Callable[[Complexes], Complexes], first: float, last: float) -> None:
        ends = np.log([_NEAREST / last, _FARTHEST / first]) / _STEP
        # The offset avoids round numbers, at which a formula may be 0 / 0.
        self.s = np.exp(_STEP * (np.arange(math.floor(ends[0]), math.ceil(ends[1])) + 0.37))
        self._g, self._last = g, last
        self._heights = np.outer(_ON_LINE, self.s)
        values = g(np.vstack([_RAYS * self.s, 2 / last + 1j * self._heights]))
        self.on_axis, self._on_rays = values[:, 0], values[:, : len(_RAYS)]
        self._on_line = np.nan_to_num(np.abs(values[:, len(_RAYS) :]) * self._heights)

    def singularities(self, noise: float) -> Singularities:
        """Those beyond |s| = 1 / (the last time), for a g of this relative accuracy."""
        with np.errstate(all="ignore"):
            rows, places = self._guesses(noise)
            peak_rows, peaks, surroundings = self._peaks()
            place, count = np.concatenate([places, peaks]), len(places) + len(peaks)
            found = Singularities(
                np.concatenate([rows, peak_rows]),
                place,
                np.abs(place) / 8,
                np.zeros(count),
                np.zeros(count, np.intp),
            )
            followed = np.arange(count)
            while len(followed):
                followed = self._zoom(found, followed)
            # A delay blinds the circles, so a peak counts without them. The sums will measure it,
            # unless it is too fast for them.
            fast = np.abs(place) + found.uncertainty > highest_frequency(np.array(self._last))
            for k in np.flatnonzero((fast & (found.sightings == 0))[len(places) :]):
                found.size[len(places) + k] = self._size(peak_rows[k], peaks[k], surroundings[k])
        kept = (found.sightings > 0) | (np.arange(count) >= len(places))
        return Singularities._make(np.asarray(field)[kept] for field in found)

    def _guesses(self, noise: float) -> tuple[NDArray[np.intp], Complexes]:
        """For each stencil that has one beside it, in the row that shows it best."""
        windows = sliding_window_view(self._on_rays, len(_STENCIL), axis=-1)
        centres, size = self.s[8:-8], np.abs(self._on_rays[..., 8:-8])
        rough = np.einsum("...k,k", windows, _WEIGHTS)
        ratio = np.einsum("...k,k", windows, _WEIGHTS * _STENCIL) / rough
        places = _RAYS * centres * ratio
        largest = np.fmax.reduce(size * centres, axis=(1, 2), keepdims=True)
        clear = np.abs(rough) / (size + 1e-6 * largest / centres)
        plausible = (
            (clear > max(1e-10, 10 * noise))
            & (np.abs(np.log(ratio).real) < _STEP)
            & (np.abs(np.angle(ratio)) < 0.7)
            & (places.real > -0.5 * np.abs(places))
        )
        rays, stencils = np.nonzero(plausible.any(axis=0))
        rows = np.where(plausible, clear, 0).argmax(axis=0)[rays, stencils]
        return rows, places[rows, rays, stencils]

    def _peaks(self) -> tuple[NDArray[np.intp], Complexes, Floats]:
        """Of |s g| along the line, with its level around each.

        They show an oscillation that starts late, as no ray does.
        """
        size = self._on_line.max(axis=1)
        around = np.sort(sliding_window_view(size, 13, axis=-1))
        height = size[:, 6:-6]
        peaks = (height == around[..., -1]) & (height > 2 * around[..., -5])
        peaks &= height > 1e-9 * size.max(axis=1, keepdims=True)
        (stencils,) = np.nonzero(peaks.any(axis=0))
        rows, columns = peaks.argmax(axis=0)[stencils], stencils + 6
        places = 1j * self._heights[self._on_line[rows, :, columns].argmax(axis=1), columns]
        return rows, places, around[rows, stencils, -5]

    def _size(self, row: int, place: complex, surroundings: float) -> float:
        """Of the oscillation behind a peak, from the peak's top; or 0 if that is not isolated."""
        line, spacing, top = 2 / self._last, abs(place) * _STEP / _FINER, math.inf
        while spacing > line / 4:
            spacing /= _FINER
            points = place + 1j * spacing * np.arange(-_FINER, _FINER + 1, dtype=complex)
            sizes = np.nan_to_num(np.abs(self._g(line + points)[row]))
            place, top = points[sizes.argmax()], sizes.max()
        # On the line, a delay up to the last time has damped it by up to exp(-2).
        return top * line * math.exp(2) if top * abs(place) > _ISOLATED * surroundings else 0.0

    def _zoom(self, found: Singularities, followed: NDArray[np.intp]) -> NDArray[np.intp]:
        """Improves these places by a circle to the right of each. Returns those to follow on."""
        place, gap = found.place[followed], found.uncertainty[followed]
        centre: Complexes = np.maximum(place.real, 0) + gap + 1j * place.imag
        values = self._g(centre[:, None] + gap[:, None] / 2 * _CIRCLE)
        taylor = np.fft.fft(values[found.row[followed], np.arange(len(followed))])[:, _ORDERS]
        # Domb and Sykes: for (s - p)^a, (n + 1) c[n + 1] / c[n] grows by 1 / (p - centre) with n.
        offsets = gap[:, None] / 2 / np.diff(_ORDERS[1:] * taylor[:, 1:] / taylor[:, :-1])
        distance, better = np.abs(offsets[:, 1]), centre + offsets[:, 1]
        confirmed = (
            (np.abs(offsets[:, 0] - offsets[:, 1]) < 0.1 * distance)
            & (np.abs(better - place) < 0.7 * np.abs(centre - place))
            & (distance > 0.7 * gap)  # a long delay looks like a pole on the circle itself
        )
        size = np.abs(taylor[:, -1]) / len(_CIRCLE) * (2 * distance / gap) ** _ORDERS[-1] * distance
        own = followed[confirmed]
        found.place[own], found.size[own] = better[confirmed], size[confirmed]
        found.uncertainty[own] /= _ZOOM
        found.sightings[own] += 1
        enough = np.maximum(0.2 / self._last, -found.place[own].real / 4)
        unproved = (found.sightings[own] < 2) & (found.place[own].real > 0)
        return own[(found.uncertainty[own] > enough) | unproved]

"""Replaces any number of samples of a Laplace transform by a few hundred that say the same.

Between x and 2x, every exp(-xt) is a polynomial of degree 17 to within 1e-13. On such a panel,
least squares against the samples therefore equals least squares against 18 values at the nodes of
the Gauss rule for the samples' weights, plus a constant. The cost is linear in the samples.
"""

import itertools

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from unlaplace._checks import Floats

_NODES_PER_PANEL = 18
UNMIXED = 5  # this many leading samples stay nodes of their own, to be checked one by one


def _gauss_rule(x: Floats, roots: Floats) -> tuple[Floats, Floats]:
    """Nodes, and the orthonormal columns that take weighted samples to weighted node values."""
    middle, half = (x[-1] + x[0]) / 2, (x[-1] - x[0]) / 2
    z = (x - middle) / (half or 1.0)
    polynomials = np.linalg.qr(chebvander(z, _NODES_PER_PANEL - 1) * roots[:, None])[0]
    nodes, vectors = np.linalg.eigh(polynomials.T @ (polynomials * z[:, None]))
    columns = polynomials @ vectors
    columns *= np.where(roots @ columns < 0, -1.0, 1.0)
    return middle + half * nodes, columns


class Condensed:
    """The nodes for sorted x >= 0, whose squared residuals carry the weights `roots**2`."""

    def __init__(self, x: Floats, roots: Floats) -> None:
        self._sample_roots = roots
        lowest = x[x > 0][0]
        # An irrational offset keeps round numbers off the edges, where rounding would move them.
        panel = np.floor(np.log2(np.maximum(x / lowest, 0.25)) + 1 / np.pi)
        edges = np.union1d(np.flatnonzero(np.diff(panel)) + 1, [0, min(UNMIXED, len(x)), len(x)])
        self._panels: list[tuple[slice, slice, Floats | None]] = []
        nodes, node_roots, count = [], [], 0
        for start, stop in itertools.pairwise(edges):
            part, columns = slice(start, stop), None
            if stop - start > _NODES_PER_PANEL:
                places, columns = _gauss_rule(x[part], roots[part])
                nodes.append(places)
                node_roots.append(roots[part] @ columns)
            else:
                nodes.append(x[part])
                node_roots.append(roots[part])
            self._panels.append((part, slice(count, count := count + len(nodes[-1])), columns))
        self.nodes: Floats = np.concatenate(nodes)
        self.roots: Floats = np.concatenate(node_roots)

    def project(self, rows: Floats) -> tuple[Floats, Floats]:
        """Weighted node values for each row of samples, and the squared residual left over."""
        data, leftover = np.empty((len(rows), len(self.nodes))), np.zeros(len(rows))
        for part, place, columns in self._panels:
            weighted = rows[:, part] * self._sample_roots[part]
            if columns is None:
                data[:, place] = weighted
            else:
                data[:, place] = weighted @ columns
                leftover += np.square(weighted - data[:, place] @ columns.T).sum(axis=1)
        return data, leftover

    def expand(self, values: Floats) -> Floats:
        """A transform at the samples, from its plain values at the nodes."""
        rows = np.empty((len(values), len(self._sample_roots)))
        for part, place, columns in self._panels:
            if columns is None:
                rows[:, part] = values[:, place]
            else:
                weighted = values[:, place] * self.roots[place]
                rows[:, part] = weighted @ columns.T / self._sample_roots[part]
        return rows

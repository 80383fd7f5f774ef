"""A correlator's channels. Its noise is a full matrix, so very many are averaged into fewer."""

import numpy as np
from scipy import sparse

from unlaplace._support.checks import Floats

_MOST = 400  # with more, the averaging would bend the signal less, at a cubic cost


class Channels:
    """Of sorted lags."""

    def __init__(self, lag: Floats) -> None:
        self.of_sample = np.arange(len(lag))
        if len(lag) > _MOST:
            first = lag[lag > 0][0]
            place = np.log(np.maximum(lag / first, 0.5)) / np.log(lag[-1] / first + 1)
            self.of_sample = np.unique(np.floor(_MOST * place), return_inverse=True)[1]
        counts = np.bincount(self.of_sample)
        self.counts: Floats = counts.astype(float)
        self._mean = sparse.csr_array(
            (1 / counts[self.of_sample], (self.of_sample, np.arange(len(lag))))
        )
        self.lag = self.average(lag)

    def average(self, values: Floats) -> Floats:
        """Along the first axis. NaN spreads to its channel."""
        return self._mean @ values

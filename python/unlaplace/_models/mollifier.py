"""A mollifier, by its name, its order or its symbol."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from unlaplace._support import checks as check
from unlaplace._support.checks import Floats
from unlaplace._support.native import core

MollifierLike = str | float | Callable[..., ArrayLike] | None

_ORDERS = {"cauchy": 1.0, "gauss": 2.0}
_LOG_STEP = 1 / 256  # of the frequencies at which a symbol is looked at
_SMALL = 1e-6  # where 1 - symbol is a plain power of the frequency, and still has ten digits
_STEEPEST = 50.0  # the order of a symbol that is flat around zero


class Mollifier:
    """In one dimension or two. Along each, 1 - symbol starts as |width xi|^order / order."""

    def __init__(self, given: MollifierLike, dimensions: int) -> None:
        self.symbol = given if callable(given) else None
        self.name = repr(given) if callable(given) else given  # which can be saved
        self.width, self._first, self._table = 1.0, 0.0, np.empty(0)
        if callable(given):
            self._measure(dimensions)
        elif isinstance(given, str):
            if given not in _ORDERS:
                raise ValueError(
                    f"mollifier must be one of {', '.join(map(repr, _ORDERS))}, a positive order, "
                    f"or a symbol as a function, not {given!r}"
                )
            self.order = _ORDERS[given]
        else:
            self.order = 1.0 if given is None else check.positive(given, "the mollifier's order")

    def penalty(self, *frequencies: Floats) -> Floats:
        """1 - symbol, for a mollifier that was given as a function."""
        assert self.symbol
        try:
            with np.errstate(all="ignore"):
                values = self.symbol(*(axis.copy() for axis in frequencies))
        except TypeError as error:
            takes = (
                "one array, beta xi" if len(frequencies) == 1 else "arrays, beta xi and beta eta"
            )
            raise ValueError(f"the mollifier's symbol must take {takes}: {error}") from error
        if (shape := np.shape(values)) != frequencies[0].shape:
            raise ValueError(
                f"the mollifier's symbol must keep the shape {frequencies[0].shape} of its "
                f"arguments, but returned {shape}"
            )
        if not (finite := np.isfinite(check.numeric(values, "the mollifier's symbol"))).all():
            at = ", ".join(f"{axis[~finite][0]:.3g}" for axis in frequencies)
            raise ValueError(
                f"the mollifier's symbol must have no NaN or infinity, but symbol({at}) is "
                f"{np.asarray(values)[~finite][0]}"
            )
        return 1 - check.real_array(values, "the mollifier's symbol")

    def _measure(self, dimensions: int) -> None:
        """Finds the order and the width. In two dimensions they are those of the diagonal."""
        xi = np.exp(np.arange(-28, 12, _LOG_STEP))
        penalty = self.penalty(*[np.append(xi, 0)] * dimensions)
        if abs(penalty[-1]) > 1e-12:
            raise ValueError(
                f"the mollifier's symbol must be 1 at zero, not {1 - penalty[-1]:.13g}"
            )
        penalty, back = np.abs(penalty[:-1]), 16
        at = back + int(np.argmax(penalty[back:] >= _SMALL))
        order = np.log((penalty[at] + 1e-300) / (penalty[at - back] + 1e-300)) / (back * _LOG_STEP)
        if penalty[at] < _SMALL or order < 0.01:
            raise ValueError("the mollifier's symbol must be continuous at zero, and fall from 1")
        self.order = min(round(float(order), 3), _STEEPEST)
        self.width = float((self.order * penalty[at] / dimensions) ** (1 / self.order) / xi[at])
        self._first, self._table = xi[at - 1], penalty[at - 1 :]

    def like_cauchy(self, beta: float, xi: float) -> float:
        """The width at which its penalty on the frequency xi is that of Cauchy's kernel at beta."""
        return (self.order * beta * xi) ** (1 / self.order) / (self.width * xi)

    def in_log_time(self) -> core.Mollifier:
        """With a table for a function, which the core's threads could not call."""
        return core.Mollifier(self.order, self.width, self._table, self._first, _LOG_STEP)

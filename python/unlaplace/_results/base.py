"""What all results share: fields with a value for each row of a batch, and a picture."""

import dataclasses
import sys
from collections.abc import Sequence
from typing import Any, ClassVar, Self

import numpy as np

from unlaplace._plots.curve import Curve
from unlaplace._stored import Stored

PerRow = Any
"""A number, string or tuple for one signal; an array of the batch's leading shape for many."""


def _plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic | np.ndarray) and not value.ndim else value


class Result(Stored):
    """The base of a frozen dataclass."""

    __dataclass_fields__: ClassVar[dict[str, Any]]
    _SHARED: ClassVar[tuple[str, ...]]  # the fields that are the same for all rows

    fit: Any
    noise: Any
    sigma: Any
    status: Any
    warnings: Any

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if "sigma" not in state:  # format 1
            noise = state["noise"]
            by_sample = noise if np.ndim(noise) == self.fit.ndim else np.expand_dims(noise, -1)
            vars(self)["sigma"] = by_sample + np.zeros_like(self.fit)

    def _by_row(self) -> dict[str, Any]:
        """The fields that have a value for each row."""
        names = (field.name for field in dataclasses.fields(self) if field.name not in self._SHARED)
        return {name: value for name in names if (value := getattr(self, name)) is not None}

    def _singles(self, rows: Sequence[tuple[Any, ...]]) -> list[Self]:
        """These rows, each as the result of one signal. Lazy ones are computed together."""
        fields = self._by_row()
        picked = [{name: item[row] if row else item for name, item in fields.items()} for row in rows]
        if not isinstance(self.fit, np.ndarray):
            (picked,) = sys.modules["dask"].compute(picked)
        return [
            dataclasses.replace(self, **{name: _plain(item) for name, item in own.items()})
            for own in picked
        ]

    def _curve(self, label: str) -> Curve:
        """What to draw of the result of one signal."""
        raise NotImplementedError

    def plot(self, ax: Any = None, *, labels: Sequence[str] | None = None) -> Any:
        """Draw the samples with their fit, the residuals, and what was recovered, with its band.

        Parameters
        ----------
        ax : three matplotlib axes, or one for what was recovered alone, optional
            By default a new figure is made.
        labels : sequence of str, optional
            Names for the rows of a batch, which are overlaid.

        Returns
        -------
        The axes drawn on.
        """
        from unlaplace._plots.draw import plot

        return plot([self], ax, labels)

"""What all results share: fields with a value for each row of a batch, and a picture."""

import dataclasses
import functools
import itertools
import math
import sys
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, ClassVar, Self, TypeVar, dataclass_transform

import numpy as np

from unlaplace._plots.curve import Curve
from unlaplace._stored import Stored
from unlaplace._text import summary
from unlaplace._text.layout import Summary

PerRow = Any
"""A number, string or tuple for one signal; an array of the batch's leading shape for many."""


T = TypeVar("T")
_MOST_ROWS = 10  # of a batch, in its summary


@dataclass_transform(
    kw_only_default=True, frozen_default=True, field_specifiers=(dataclasses.field,)
)
def result_class(plain: type[T]) -> type[T]:
    """A frozen dataclass of keywords. It also takes positions, as `dask.compute` gives."""
    cls: Any = dataclasses.dataclass(frozen=True, eq=False, repr=False, kw_only=True)(plain)
    by_keyword, names = cls.__init__, [field.name for field in dataclasses.fields(cls)]

    @functools.wraps(by_keyword)
    def __init__(self: T, *values: Any, **fields: Any) -> None:
        by_keyword(self, **dict(zip(names, map(_plain, values), strict=bool(values))), **fields)

    cls.__init__ = __init__
    return cls


def _plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic | np.ndarray) and not value.ndim else value


class Result(Stored):
    """The base of a `result_class`."""

    __dataclass_fields__: ClassVar[dict[str, Any]]
    _SHARED: ClassVar[tuple[str, ...]]  # the fields that are the same for all rows

    fit: Any
    noise: Any
    sigma: Any
    noise_model: Any
    status: Any
    warnings: Any

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if "sigma" not in state:  # format 1
            noise = state["noise"]
            by_sample = noise if np.ndim(noise) == self.fit.ndim else np.expand_dims(noise, -1)
            vars(self)["sigma"] = by_sample + np.zeros_like(self.fit)
            vars(self)["noise_model"] = np.full(self.fit.shape[:-1], "not recorded", object)[()]

    def _by_row(self) -> dict[str, Any]:
        """The fields that have a value for each row."""
        names = (field.name for field in dataclasses.fields(self) if field.name not in self._SHARED)
        return {name: value for name in names if (value := getattr(self, name)) is not None}

    def _singles(self, rows: Sequence[tuple[Any, ...]]) -> list[Self]:
        """These rows, each as the result of one signal. Lazy ones are computed together."""
        fields = self._by_row()
        if not isinstance(self.fit, np.ndarray):
            # Slices, since Dask would take a row's tuple of warnings for a tuple of chunks.
            boxes = [tuple(slice(i, i + 1) for i in row) for row in rows]
            parts = [replace(self, **{name: a[box] for name, a in fields.items()}) for box in boxes]
            computed = sys.modules["dask"].compute(*parts)
            return [part._singles([(0,) * (self.fit.ndim - 1)])[0] for part in computed]
        singles = [
            {name: _plain(a[row] if row else a) for name, a in fields.items()} for row in rows
        ]
        for single in singles:
            if math.isnan(single.get("reduced_chi2", 0)):
                single["reduced_chi2"] = None
        return [replace(self, **single) for single in singles]

    def _each(self) -> list[Self]:
        """Every row, in the order of the flattened batch."""
        return self._singles(list(np.ndindex(self.fit.shape[:-1])))

    def _gathered(self, singles: Sequence[Self]) -> Self:
        """The reverse of `_each`, for rows that were changed."""
        if not (shape := self.fit.shape[:-1]):
            return singles[0]
        fields: dict[str, Any] = {}
        for name, template in self._by_row().items():
            fields[name] = array = np.empty(template.shape, template.dtype)
            for row, single in zip(np.ndindex(shape), singles, strict=True):
                array[row] = math.nan if (value := getattr(single, name)) is None else value
        return replace(self, **fields)

    def _record(self) -> dict[str, Any]:
        """The public fields of the result of one signal."""
        names = (field.name for field in dataclasses.fields(self))
        return {name: getattr(self, name) for name in names if not name.startswith("_")}

    def _summary(self) -> Summary:
        name, shape = type(self).__name__, self.fit.shape[:-1]
        title = (
            f"{name}: {math.prod(shape)} signals, of shape {shape}, method {vars(self)['method']}"
        )
        if not isinstance(self.fit, np.ndarray):
            return Summary(f"{title}; not yet computed", {}, [])
        if not shape:
            return summary.of_one(self._record(), name)._replace(warnings=self.warnings)
        rows = list(itertools.islice(np.ndindex(shape), _MOST_ROWS))
        entries = [
            {"row": ", ".join(map(str, row))} | single._record()
            for row, single in zip(rows, self._singles(rows), strict=True)
        ]
        title += f"; the first {len(rows)}" * (len(rows) < math.prod(shape))
        return Summary(title, {}, [summary.rows_of_many(entries, ["row"])] * bool(rows))

    def __repr__(self) -> str:
        return self._summary().text()

    def _repr_html_(self) -> str:
        return self._summary().html()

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

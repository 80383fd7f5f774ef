"""What all results share: fields with a value for each row of a batch, and a picture."""

from __future__ import annotations

import dataclasses
import functools
import inspect
import itertools
import math
import sys
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, ClassVar, Self, TypeVar, dataclass_transform

import numpy as np
from numpy.typing import ArrayLike

from unlaplace._plots.curve import Curve, View
from unlaplace._results import labelled
from unlaplace._results.saved import Saved
from unlaplace._text import records, summary
from unlaplace._text.layout import Summary

PerRow = Any
"""A number, string or tuple for one signal; an array of the batch's leading shape for many."""


T = TypeVar("T")
R = TypeVar("R", bound="Result")
_MOST_ROWS = 10  # of a batch, in its summary


@dataclass_transform(
    kw_only_default=True, frozen_default=True, field_specifiers=(dataclasses.field,)
)
def result_class(plain: type[T]) -> type[T]:
    """A frozen dataclass of keywords. It also takes positions and 0-d arrays, as Dask gives."""
    cls: Any = dataclasses.dataclass(frozen=True, eq=False, repr=False, kw_only=True)(plain)
    by_keyword, names = cls.__init__, [field.name for field in dataclasses.fields(cls)]

    @functools.wraps(by_keyword)
    def __init__(self: T, *values: Any, **fields: Any) -> None:
        fields = {
            key: _plain(own) if isinstance(own, np.ndarray) else own for key, own in fields.items()
        }
        by_keyword(self, **dict(zip(names, map(_plain, values), strict=bool(values))), **fields)

    whole = inspect.signature(by_keyword)  # which help() shows without the private fields
    shown = [own for name, own in whole.parameters.items() if not name.startswith("_")]
    vars(__init__)["__signature__"] = whole.replace(parameters=shown)
    cls.__init__ = __init__
    return cls


def _plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic | np.ndarray) and not value.ndim else value


class Result(Saved):
    """The base of a `result_class`."""

    __dataclass_fields__: ClassVar[dict[str, Any]]
    _SHARED: ClassVar[tuple[str, ...]]  # the fields that are the same for all rows

    _AXES: ClassVar[dict[str, tuple[str, ...]]]  # the bins and the samples, with their fields

    fit: Any
    noise: Any
    sigma: Any
    noise_model: Any
    status: Any
    warnings: Any
    warning_codes: Any
    _names: dict[str, Any] | None  # see `labelled`

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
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
        return [replace(self, **single, _names=None) for single in singles]

    def _labelled(self, labels: Sequence[str]) -> Self:
        return replace(self, _names=labelled.of_labels(labels)) if self.fit.ndim == 2 else self

    def __bool__(self) -> bool:
        return True

    def __len__(self) -> int:
        if self.fit.ndim == 1:
            raise TypeError("this is the result of one signal, and no batch")
        return len(self.fit)

    def __getitem__(self, index: Any) -> Self:
        """One result of a batch, by its place or its label; or a part of the batch."""
        len(self)
        index = labelled.place(self._names, index)
        places = np.arange(math.prod(self.fit.shape[:-1])).reshape(self.fit.shape[:-1])[index]
        rows = np.unravel_index(places, self.fit.shape[:-1])
        if not places.ndim:
            return replace(self._singles([rows])[0], _names=labelled.part(self._names, index))
        parts = {name: array[index] for name, array in self._by_row().items()}
        lazy = not isinstance(self.fit, np.ndarray)
        return replace(self, **parts, _names=labelled.part(self._names, index, lazy))

    def _computed(self) -> Self:
        return self if isinstance(self.fit, np.ndarray) else sys.modules["dask"].compute(self)[0]

    def to_frame(self) -> Any:
        """A pandas DataFrame: a row for each bin of one result, or for each signal of a batch."""
        whole = self._computed()
        if whole.fit.ndim == 1:
            heads, *rows = records.result_table([whole._record()])
            return labelled.frame(dict(zip(heads, np.transpose(rows), strict=True)))
        return labelled.frame(
            records.summary_columns(whole._public()), self._names, whole.fit.shape[:-1]
        )

    def to_xarray(self) -> Any:
        """An xarray Dataset, with the dimensions and coordinates that the signal had."""
        return labelled.dataset(
            self._public(), self._AXES, self._SHARED, self._names, self.fit.ndim - 1
        )

    def _public(self) -> dict[str, Any]:
        names = (field.name for field in dataclasses.fields(self))
        return {name: getattr(self, name) for name in names if not name.startswith("_")}

    def _each(self) -> list[Self]:
        """Every row, in the order of the flattened batch."""
        return self._singles(list(np.ndindex(self.fit.shape[:-1])))

    def _gathered(self, singles: Sequence[Self]) -> Self:
        """The reverse of `_each`, for rows that were changed."""
        if not (shape := self.fit.shape[:-1]):
            return singles[0]
        return replace(self, **_stacked_fields(self._by_row(), singles, shape))

    def _record(self) -> dict[str, Any]:
        """What there is to say of the result of one signal."""
        return self._public()

    def _window(self) -> str | None:
        """In words, if the fit had one."""
        return None

    def _summary(self) -> Summary:
        name, shape = type(self).__name__, self.fit.shape[:-1]
        title = (
            f"{name}: {math.prod(shape)} signals, of shape {shape}, method {vars(self)['method']}"
        )
        if not isinstance(self.fit, np.ndarray):
            return Summary(f"{title}; not yet computed", {}, [])
        if not shape:
            return summary.of_one(self._record(), name, self._window())._replace(
                warnings=self.warnings
            )
        rows = list(itertools.islice(np.ndindex(shape), _MOST_ROWS))
        entries = [
            {"row": self._label(row)} | single._record()
            for row, single in zip(rows, self._singles(rows), strict=True)
        ]
        title += f"; the first {len(rows)}" * (len(rows) < math.prod(shape))
        tables = [summary.rows_of_many(entries, ["row"]), summary.common_rows(entries)]
        return Summary(title, {}, list(filter(None, tables)) if rows else [])

    def __repr__(self) -> str:
        return self._summary().text()

    def _repr_html_(self) -> str:
        return self._summary().html()

    def _label(self, row: tuple[int, ...]) -> str:
        return labelled.label(self._names, row)

    def _curve(self, label: str, view: View) -> Curve:
        """What to draw of the result of one signal."""
        raise NotImplementedError

    def plot(
        self,
        ax: Any = None,
        *,
        labels: Sequence[str] | None = None,
        label: str | None = None,
        signal_unit: str | None = None,
        diameters: bool = False,
        against: tuple[str, ArrayLike] | None = None,
    ) -> Any:
        """Draw the samples with their fit, the residuals, and what was recovered, with its band.

        Parameters
        ----------
        ax : three matplotlib axes, or one for what was recovered alone, optional
            By default a new figure is made.
        labels : sequence of str, optional
            Names for the rows of a batch. A few are overlaid, and many distributions are drawn as a
            series: a heat map, and two numbers with their intervals.
        label : str, optional
            The name of one signal, for axes that other results are drawn on too.
        signal_unit : str, optional
            Such as "Pa", for the axes of a distribution's signal and of its density. By default
            it is the result's own, if it has one.
        diameters : bool
            For light scattering with optics: draw diameters in place of radii.
        against : (str, array), optional
            Draw distributions as a series along this axis: its name, and a value for each row.

        Returns
        -------
        The axes drawn on.
        """
        from unlaplace._plots.draw import plot

        view = View(signal_unit or getattr(self, "signal_unit", None), diameters, against)
        return plot([self], ax, labels if label is None else [label], view=view)


def _stacked_fields(
    names: Iterable[str], singles: Sequence[Any], shape: tuple[int, ...]
) -> dict[str, Any]:
    fields = {}
    for name in names:
        values = [getattr(single, name) for single in singles]
        known = next((value for value in values if value is not None), math.nan)
        if name == "noise_model" or isinstance(known, tuple):
            array = np.fromiter(values, object, len(values))
        else:
            array = np.array([np.nan * known if value is None else value for value in values])
        fields[name] = array.reshape(shape + array.shape[1:])
    return fields


def stacked(singles: Sequence[R]) -> R:
    """One batch, from results on the same axes."""
    first = singles[0]
    for single, name in itertools.product(singles, (*first._AXES, "kernel", "unit")):
        if not np.array_equal(getattr(single, name, 0), getattr(first, name, 0)):
            raise ValueError(
                f"the results differ in {name}, so they cannot be saved as one; "
                "take a file at a time, or write .json"
            )
    names = dict.fromkeys(name for single in singles for name in single._by_row())
    fields = _stacked_fields(names, singles, (len(singles),))
    if len({getattr(single, "signal_unit", None) for single in singles}) > 1:
        fields["signal_unit"] = None
    return replace(first, **fields)

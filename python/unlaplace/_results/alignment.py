"""Puts a labelled noise in the order of its signal, and a labelled signal in that of its axis.

Both pandas and xarray keep labels in a pandas Index, whose `get_indexer` does the matching.
"""

import itertools
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from unlaplace._support.checks import as_times


@dataclass(frozen=True)
class Dimension:
    """One axis of a signal or of its noise."""

    size: int
    labels: Any = None  # a pandas Index
    name: Any = None
    is_plain: bool = True  # it has no labels, or only the 0, 1, 2, ... that pandas gives by default
    points: Any = None  # along the samples: their times, which label them too


class _Match(NamedTuple):
    doubt: int  # of several ways to lay the noise on the signal, the least doubtful is taken
    places: Any = slice(None)  # in the noise, of each of the signal's entries


_SAME_LABELS, _BY_POSITION, _MORE_LABELS = range(3)
_ROUNDING = 1e-3  # of their least spacing: by so much may numbers differ, and be the same label


def dimensions(value: Any) -> list[Dimension]:
    """Those of a Series, a DataFrame or a DataArray."""
    if hasattr(type(value), "dims"):
        return [
            Dimension(size, value.indexes.get(name), name, name not in value.indexes)
            for name, size in value.sizes.items()
        ]
    default = sys.modules["pandas"].RangeIndex
    return [Dimension(len(own), own, own.name, own.equals(default(len(own)))) for own in value.axes]


def as_array(labels: Any) -> NDArray[Any]:
    """With NumPy's own type for them, if it has one."""
    return as_times(labels if labels.nlevels > 1 else labels.infer_objects())


def order_of(labels: Any, axis: Any) -> NDArray[np.intp] | None:
    """Where each of the axis's values is among the labels, if those are just its values."""
    own, wanted = as_array(labels), as_times(axis)
    kinds = {own.dtype.kind, wanted.dtype.kind}
    if own.shape != wanted.shape or not (kinds <= set("fiu") or kinds in ({"m"}, {"M"})):
        return None
    places = np.empty(len(own), np.intp)
    places[wanted.argsort(kind="stable")] = own.argsort(kind="stable")
    if "f" in kinds and len(steps := np.diff(np.unique(wanted))):
        return places if np.allclose(own[places], wanted, 0, _ROUNDING * steps.min()) else None
    return places if np.array_equal(own[places], wanted) else None


def _found(own: Any, wanted: Any) -> Any:
    """Where each wanted label is among its own, as often as it is there, or else -1."""
    if own.nlevels != wanted.nlevels:
        return np.full(len(wanted), -1)
    places, kinds = own.get_indexer_for(wanted), {own.dtype.kind, wanted.dtype.kind}
    if (
        (places < 0).any()
        and "f" in kinds
        and kinds <= set("fiu")
        and own.nunique() == len(own) > 1
    ):
        order = own.argsort()
        rising = own[order].astype(float)
        numbers = wanted.to_numpy(float, na_value=np.nan)
        near = rising.get_indexer(numbers, "nearest", tolerance=_ROUNDING * np.diff(rising).min())
        places = np.where(near < 0, -1, order[near])
    return places


def _places(own: Any, wanted: Any) -> Any:
    """Where each wanted label is among its own, if each is there just once."""
    if own.equals(wanted):
        return slice(None)
    places = _found(own, wanted)
    return places if len(places) == len(wanted) and (places >= 0).all() else None


def _shared(one: Dimension, other: Dimension) -> int:
    """How many labels both have, but for default ones."""
    return 0 if one.is_plain or other.is_plain else len(set(one.labels) & set(other.labels))


def _match(own: Dimension, target: Dimension, others: Sequence[Dimension] = ()) -> _Match | None:
    """`others` are the signal's other dimensions, to which the noise's might belong instead."""
    as_long = own.size == target.size
    if own.labels is None:
        return _Match(_BY_POSITION) if as_long or own.size == 1 else None
    choices = [] if target.labels is None else [target.labels]
    if target.points is not None and not own.is_plain:
        choices.append(sys.modules["pandas"].Index(as_times(target.points)))
    elif others and own.is_plain and target.is_plain and target.points is None and not as_long:
        choices = []  # any long Series would hold the default labels of a few columns
    elsewhere = max((_shared(own, other) for other in others), default=0)
    for wanted in choices:
        if (places := _places(own.labels, wanted)) is not None and as_long:
            return _Match(_SAME_LABELS, places)
        if places is not None and elsewhere <= target.size:
            return _Match(_MORE_LABELS, places)
    if elsewhere:
        return None
    if own.size == 1 and (target.points is not None or not _shared(own, target)):
        return _Match(_BY_POSITION)
    if as_long and (
        own.is_plain or target.is_plain or (_found(own.labels, target.labels) < 0).all()
    ):
        return _Match(_BY_POSITION)
    return None


def _matches(own: Dimension, targets: Sequence[Dimension]) -> dict[int, _Match | None]:
    """With each target by its place, or only with the one that has its name."""
    named = [k for k, one in enumerate(targets) if own.name is not None and one.name == own.name]
    if named:
        return {k: _match(own, targets[k]) for k in named}
    return {k: _match(own, one, [*targets[:k], *targets[k + 1 :]]) for k, one in enumerate(targets)}


def _mismatch(name: str, own: Sequence[Dimension], targets: Sequence[Dimension]) -> ValueError:
    def words(one: Dimension) -> str:
        along = "" if one.name is None else f" along {one.name!r}"
        if one.labels is None:
            return f"{one.size} values{along}"
        shown = ", ".join(map(repr, one.labels[:4].tolist())) + ", ..." * (one.size > 4)
        return f"{one.size} label{'s' * (one.size != 1)}{along} ({shown})"

    def fault(one: Dimension) -> str:
        """Against the dimension that it has the most in common with."""
        known = [set(other.labels) for other in targets if other.labels is not None]
        held = set() if one.labels is None else set(one.labels)
        nearest = max(known, key=lambda labels: len(labels & held), default=set())
        if nearest & held and (lacking := nearest - held):
            return f", without {min(lacking, key=str)!r}"
        return ", with repeats" * (0 < len(held) < one.size)

    return ValueError(
        f"the labels of {name} do not match the signal's: it has "
        f"{' by '.join(words(one) + fault(one) for one in own)}, and the signal has "
        f"{' by '.join(map(words, targets))}. It needs each of the signal's labels once; "
        "to go by position instead, give a plain array"
    )


def _taken(values: Any, matches: Sequence[_Match]) -> Any:
    for k, match in enumerate(matches):
        values = values[(slice(None),) * k + (match.places,)]
    return values


def aligned_noise(
    values: Any, own: Sequence[Dimension], targets: Sequence[Dimension], usual: Sequence[int]
) -> Any:
    """With an axis for each of the signal's `targets`, of length 1 where it does not vary.

    Each of its `own` dimensions goes to the target of that name, or else to one that it matches.
    They go to the `usual` ones, as an array's would, unless others match better.
    """
    table = [_matches(one, targets) for one in own]
    ways = []
    for way in itertools.permutations(range(len(targets)), len(own)):
        matches = [match for row, k in zip(table, way, strict=True) if (match := row.get(k))]
        if len(matches) == len(own):
            ways.append(((sum(one.doubt for one in matches), way != tuple(usual)), way, matches))
    if not ways:
        raise _mismatch("noise", own, targets)
    (rank, way, matches), *rest = sorted(ways, key=lambda found: found[0])
    if rest and rest[0][0] == rank:
        raise ValueError(
            "the labels of noise match several of the signal's dimensions; "
            "give it all of those dimensions, or their names"
        )
    values = _taken(values, matches).transpose(np.argsort(way).tolist())
    return values[tuple(slice(None) if k in way else None for k in range(len(targets)))]


def aligned_covariance(values: Any, own: Sequence[Dimension], samples: Dimension) -> Any:
    """With its rows and its columns in the order of the samples."""
    matches = [match for one in own if (match := _match(one, samples))]
    if len(matches) < len(own):
        raise _mismatch("covariance", own, [samples])
    return _taken(values, matches)

"""Names for the array types used throughout, and a few ways of indexing and choosing between them."""

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Ints: TypeAlias = NDArray[np.integer[Any]]
Bools: TypeAlias = NDArray[np.bool_]
Texts: TypeAlias = NDArray[np.object_]
# One number or an array of them: the physics takes either, and broadcasts.
Numeric: TypeAlias = Any
Result = TypeVar("Result")


def nearest_index(places: Floats, values: Floats) -> Ints:
    """Which of the ordered ``places`` is nearest to each value; half way between two, the first.

    >>> nearest_index(np.array([0.0, 10.0]), np.array([-3.0, 5.0, 6.0])).tolist()
    [0, 0, 1]
    """
    return np.searchsorted((places[1:] + places[:-1]) / 2, values)


def highest_of_each(rank: Floats, group: Numeric) -> Ints:
    """The index of the highest rank in each group, in the order of the groups; of equals, the first.

    NaN ranks lowest.

    >>> highest_of_each(np.array([np.nan, 2.0, 1.0, 2.0]), np.array([7, 3, 7, 3])).tolist()
    [1, 2]
    """
    order = np.argsort(group, kind="stable")
    rank, group = np.nan_to_num(rank, nan=-np.inf)[order], group[order]
    firsts = np.flatnonzero(np.append(len(group) > 0, group[1:] != group[:-1]))
    highest = np.repeat(np.maximum.reduceat(rank, firsts), np.diff(firsts, append=len(group)))
    winners = np.flatnonzero(rank == highest)
    return np.asarray(order[winners[np.searchsorted(winners, firsts)]])


def ragged_range(first: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """Every ``first[i] + k`` for ``k < counts[i]``, with the ``i`` that each came from.

    >>> owner, value = ragged_range(np.array([5, 0]), np.array([2, 1]))
    >>> owner.tolist(), value.tolist()
    ([0, 0, 1], [5, 6, 0])
    """
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts - first)[owner]


def first_given(*options: Numeric) -> Numeric:
    """The first of these that is not NaN, station by station."""

    value = options[0]
    for fallback in options[1:]:
        value = pick(np.isnan(value), fallback, value)
    return value


def pick(condition: Numeric, where_true: Numeric, where_false: Numeric) -> Numeric:
    """``np.where`` that makes no array when the condition is the same everywhere, as it mostly is."""
    if not (count := np.count_nonzero(condition)):
        return where_false
    return where_true if count == np.size(condition) else np.where(condition, where_true, where_false)


class Memo:
    """Keeps the last result of each kind of work, until what it was made from changes."""

    def __init__(self) -> None:
        self._kept: dict[str, tuple[list[Any], Any]] = {}

    def __call__(self, work: Callable[[], Result], kind: str, *made_from: Any) -> Result:
        key = [part.tobytes() if isinstance(part, np.ndarray) else part for part in made_from]
        if kind not in self._kept or self._kept[kind][0] != key:
            self._kept.pop(kind, None)  # first, as it may be large
            self._kept[kind] = key, work()
        return cast(Result, self._kept[kind][1])

    def last(self, kind: str) -> Any:
        return self._kept[kind][1] if kind in self._kept else None

"""Conditions as they are held in arrays, and as people read them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from geolevee.arrays import Numeric
from geolevee.conditions.registry import CONDITIONS

Values = dict[str, Numeric]  # by condition: an array, or one number for all; NaN where nothing is given


def one_of(values: Values, index: Numeric) -> Values:
    """The values at some of their places."""
    return {name: value[index] if np.ndim(value) else value for name, value in values.items()}


def as_index(stored: Numeric) -> Numeric:
    """Stored places in a list. NaN becomes -1, so the list's last entry stands for what is not given."""
    return np.nan_to_num(stored, nan=-1).astype(int)


def readable(name: str, values: Numeric, count: int) -> Any:
    """A column of stored values as people know them: choices as words, flags as booleans."""
    condition, values = CONDITIONS[name], np.broadcast_to(values, count)
    words: Sequence[Any] = (False, True) if condition.kind == "flag" else condition.choices
    if not words:
        return values
    return np.array([*words, None], dtype=object)[as_index(values)]


def shown(name: str, value: float) -> str:
    word = readable(name, value, 1)[0]
    if isinstance(word, bool):
        return "yes" if word else "no"
    return word if isinstance(word, str) else f"{word:g}"

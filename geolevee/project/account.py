"""The record of what was read from each file, and what was not."""

from dataclasses import dataclass, field
from typing import NamedTuple


class Column(NamedTuple):
    file: str
    sheet: str | None
    column: str
    read_as: str | None  # None: it is in no calculation
    unit: str | None
    case: str | None
    remark: str | None


class Part(NamedTuple):
    file: str
    kind: str  # sheets, rows, layers, features, entities, groups
    which: str
    used: bool
    remark: str | None


@dataclass
class Account:
    columns: list[Column] = field(default_factory=list)
    parts: list[Part] = field(default_factory=list)

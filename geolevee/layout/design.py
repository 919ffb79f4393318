"""A layout, with the runs that it serves and whatever it leaves failing."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from geolevee.project.model import Project, Well


class Option(NamedTuple):
    """One candidate depth for one run. It has no wells where it cannot mend the whole run."""

    depth: float
    wells: list[Well]
    closest_spacing: float
    burden: float


@dataclass(frozen=True)
class Run:
    start: float
    end: float  # past the end of the line where the run crosses the start of a ring
    options: list[Option]
    chosen: Option


class Shortfall(NamedTuple):
    """A stretch that the design leaves failing."""

    start: float
    end: float
    reason: str


@dataclass(frozen=True)
class Design:
    wells: list[Well]  # in station order, existing ones too
    runs: list[Run]
    shortfalls: list[Shortfall] = field(default_factory=list)


def numbered(project: Project, new: Sequence[Well]) -> list[Well]:
    """New and existing wells in station order, the new ones named."""
    taken = {well.name for well in project.existing_wells}
    names = (name for number in itertools.count(1) if (name := f"RW-{number}") not in taken)
    named = [replace(well, name=next(names)) for well in sorted(new, key=lambda well: well.measure)]
    return sorted([*named, *project.existing_wells], key=lambda well: well.measure)

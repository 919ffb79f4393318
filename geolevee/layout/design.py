"""A layout, with the runs that it serves and whatever it leaves failing."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from geolevee.planview.check import Check
from geolevee.project.model import Project, Well, fresh_names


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
    unspaced: list[Shortfall] = field(default_factory=list)  # where the rule finds no spacing
    checked: Check | None = None  # the plan view of these wells in the design cases, if already at hand

    @property
    def new_wells(self) -> list[Well]:
        return [well for well in self.wells if not well.existing]

    @property
    def free_wells(self) -> list[Well]:
        """Those that a search may move or drop."""
        return [well for well in self.wells if not well.fixed]


def numbered(project: Project, new: Sequence[Well]) -> list[Well]:
    """New and existing wells in station order, the new ones named."""
    names = fresh_names(well.name for well in project.existing_wells)
    named = [replace(well, name=next(names)) for well in sorted(new, key=lambda well: well.measure)]
    return sorted([*named, *project.existing_wells], key=lambda well: well.measure)


def with_spacings(project: Project, wells: Sequence[Well]) -> list[Well]:
    """A new well that the rule did not space gets the wider gap beside it as its spacing."""
    gaps = np.diff([well.measure for well in wells], prepend=-np.inf, append=np.inf)
    gaps[gaps > project.require_wells().max_spacing] = np.nan
    return [
        well if well.existing or well.spacing > 0 else replace(well, spacing=float(spacing))
        for well, spacing in zip(wells, np.fmax(gaps[:-1], gaps[1:]), strict=False)
    ]

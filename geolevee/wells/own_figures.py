"""Where a well's own figures differ from what the project would give it."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from geolevee.arrays import Floats
from geolevee.project.model import Project, Well
from geolevee.wells import siting
from geolevee.wells.screens import scheduled_screens

_SAME = 1e-3


def departures(project: Project, wells: Sequence[Well]) -> dict[str, Floats]:
    """For each figure, each well's own less the project's; 0 where it has none, or the same."""
    settings, usual = project.require_wells(), siting.build_of(project)
    top, bottom = scheduled_screens(
        project, [replace(well, screen_top=math.nan, screen_bottom=math.nan) for well in wells]
    )
    ground = siting.sections_at(project, project.design_cases[0].name, wells).ground
    projects = {
        "stated_efficiency": settings.efficiency,
        "radius": usual.radius,
        "screen_diameter": usual.screen_diameter,
        "outlet_elevation": ground - settings.outlet_depth,
        "screen_top": top,
        "screen_bottom": bottom,
    }
    found = {}
    for name, value in projects.items():
        own = siting.column(wells, name)
        apart = np.where(np.isnan(own), 0.0, np.nan_to_num(own - value, nan=np.inf))
        found[name] = np.where(np.abs(apart) > _SAME, apart, 0.0)
    return found


def following_project(project: Project, wells: Sequence[Well]) -> list[Well]:
    """A schedule writes the project's figures into every row. A new well is freed of them again, so that
    it follows a later change to [wells].
    """
    stating = [k for k, well in enumerate(wells) if not well.existing and _states_any(well)]
    found, freed = departures(project, [wells[k] for k in stating]) if stating else {}, list(wells)
    for row, k in enumerate(stating):
        same = {name for name, apart in found.items() if not apart[row]}
        if not same >= (build := {"radius", "screen_diameter"}):  # one left blank would follow the other
            same -= build
        freed[k] = replace(wells[k], **dict.fromkeys(same, math.nan))  # type: ignore[arg-type]
    return freed


def _states_any(well: Well) -> bool:
    figures = well.stated_efficiency, well.radius, well.screen_diameter, well.outlet_elevation
    return not all(map(math.isnan, (*figures, well.screen_top, well.screen_bottom)))

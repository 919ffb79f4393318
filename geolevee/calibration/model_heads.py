"""The plan view's heads at instruments, with the wells that stood at a time."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from geolevee.arrays import Floats, Memo
from geolevee.planview.frame import Frame
from geolevee.planview.ground import Ground
from geolevee.planview.landside import INSIDE_EDGE
from geolevee.planview.model import Model
from geolevee.project.model import Project, Well
from geolevee.wells.pumping_tests import as_tested


def existing_wells(project: Project, layout: Sequence[Well]) -> list[Well]:
    """Those that have been drilled, whether or not the layout keeps them."""
    wells = {well.name: well for well in (*project.existing_wells, *layout) if well.existing}
    return sorted(wells.values(), key=lambda well: well.measure)


def standing_at(project: Project, wells: Sequence[Well], time: float) -> list[Well]:
    """As they were then. One with no date is taken to have stood always; and no time is taken as now."""
    time = math.inf if math.isnan(time) else time
    installed = project.evidence.installed
    return as_tested(project, [well for well in wells if not installed.get(well.name, math.nan) > time], time)


def heads_at(
    project: Project,
    case: str,
    wells: Sequence[Well],
    measures: Floats,
    landward: Floats,
    shared: Memo,
    rise: float = 0.0,
) -> Floats:
    """Elevations at the aquifer's top, with the river higher by ``rise``; NaN off the modelled ground."""
    if rise:
        project = replace(project, conditions=project.conditions.raised(rise))
    ground, heads = Ground(project, case, Frame(project)), np.full(len(measures), np.nan)
    index = np.flatnonzero(np.isfinite(measures + landward))
    index = index[ground.known_at(measures[index])]
    strata = ground.at(measures[index])
    # An endless blanket is modelled only as far as its head matters.
    first = strata.river_toe + INSIDE_EDGE * (strata.river_edge - strata.river_toe)
    last = strata.toe + INSIDE_EDGE * (strata.land_edge - strata.toe)
    if len(index):
        model = Model(ground, wells if project.conditions.given("aquifer_kh") else [], 1.0, shared)
        points = ground.frame.staked(measures[index], np.clip(landward[index], first, last))
        heads[index] = model.gauge(points).read(model.state)
    return heads

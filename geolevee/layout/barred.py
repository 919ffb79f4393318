"""Where no new well may go."""

from collections.abc import Sequence

import numpy as np

from geolevee.arrays import Bools, Floats
from geolevee.project.model import Project, Well
from geolevee.seepage.section import Section
from geolevee.stationing.stations import join_ranges
from geolevee.wells import siting

_SAMPLE_STEP, _ENCROACHMENT = 2.0, 1.0  # feet


def no_drill_ranges(project: Project) -> tuple[Floats, Floats]:
    starts, ends = np.reshape(project.require_wells().no_drill or [], (-1, 2)).T
    return join_ranges(starts, ends)


def in_no_drill(project: Project, wells: Sequence[Well]) -> Bools:
    """For each well: it is new, and inside a no-drill range. A range's edges may be drilled."""
    starts, ends = no_drill_ranges(project)
    measures, edge = siting.column(wells, "measure")[:, None], project.stationing.tolerance
    inside = ((measures > starts + edge) & (measures < ends - edge)).any(axis=1)
    return np.asarray(inside & (siting.column(wells, "existing") == 0))


def under_levee(project: Project, start: float, end: float) -> tuple[Floats, Floats]:
    """Inside a sharp bend, the ranges whose place on the well line lies under the levee's other leg."""
    alignment, step = project.alignment, project.units.feet(_SAMPLE_STEP)
    if alignment is None:
        return np.zeros(0), np.zeros(0)
    line = project.stationing
    measures = line.multiples(step, *((line.start, line.end) if line.closed else (start, end)))
    offset = (
        project.require_wells().offset
        or Section.at(project, project.design_cases[0].name, measures).toe_offset
    )
    offsets = np.broadcast_to(np.nan_to_num(np.abs(offset)), len(measures))
    found = alignment.locate(alignment.points(measures, offsets * project.landside_sign))
    hidden = measures[np.hypot(found.offset, found.overshoot) < offsets - project.units.feet(_ENCROACHMENT)]
    return join_ranges(hidden - step, hidden + step)

"""Where no new well may go."""

import numpy as np

from geolevee.arrays import Floats
from geolevee.project.model import Project
from geolevee.seepage.section import Section
from geolevee.stationing.stations import join_ranges

_SAMPLE_STEP, _ENCROACHMENT = 2.0, 1.0  # feet


def no_drill_ranges(project: Project) -> tuple[Floats, Floats]:
    starts, ends = np.reshape(project.require_wells().no_drill or [], (-1, 2)).T
    return join_ranges(starts, ends)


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

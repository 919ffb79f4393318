"""Where the mesh may be coarse: along a winding line, wherever nothing is near failing.

Each corner takes thousands of cells, so without this a long levee traced from a map could not be modelled.
"""

from typing import TYPE_CHECKING

import numpy as np
from scipy.spatial import cKDTree

from geolevee.arrays import Bools, Floats, ragged_range
from geolevee.seepage.section import Section
from geolevee.stationing.alignment import as_xy
from geolevee.stationing.curves import Points

if TYPE_CHECKING:
    from geolevee.planview.ground import Ground

COARSE = 0.3  # the fineness there
MARGIN = 0.03  # of the net head: a coarse stretch that passes by less is solved again, finely
WINDING = 30.0  # radians of turning in all, from which a line is given coarse stretches
_BEND_ALLOWANCE = 0.5  # of the way from blanket theory's head up to the river's
_FINE_WITHIN = 3.0  # reaches of any place that may fail


def places_near_failing(ground: "Ground") -> Points | None:
    """Points along each stretch that needs a fine mesh. None where the whole line gets one."""
    project, frame = ground.project, ground.frame
    line, segments = project.stationing, project.conditions.segments
    if np.ptp(frame.turned(frame.sweeps(np.array([line.start, line.end])))) < WINDING:
        return None
    easy = np.ones(len(segments), dtype=bool)
    for at in (segments.starts, segments.ends):
        section = Section.at(project, ground.case, at, segments.starts)
        in_bend = section.toe_head + _BEND_ALLOWANCE * (section.net_head - section.toe_head)
        easy &= (in_bend < section.allowable_head) & ~section.cut_off
    if not easy.any():
        return None
    starts, lengths = segments.starts[~easy], (segments.ends - segments.starts)[~easy]
    counts = np.ceil(lengths / project.units.feet(100)).astype(int)
    segment, step = ragged_range(np.zeros_like(counts), counts + 1)
    borings = np.array([boring.measure for boring in project.borings if boring.measure == boring.measure])
    return frame.staked(np.append(starts[segment] + lengths[segment] * step / counts[segment], borings), 0.0)


class CoarseGround:
    def __init__(self, ground: "Ground", sites: Points) -> None:
        fine = ground.fine_near
        self._tree = None if fine is None else cKDTree(as_xy(np.append(fine, sites)))

    def holds(self, points: Points, reach: Floats) -> Bools:
        if self._tree is None:
            return np.zeros(len(points), dtype=bool)
        return np.asarray(self._tree.query(as_xy(points))[0] > _FINE_WITHIN * reach)

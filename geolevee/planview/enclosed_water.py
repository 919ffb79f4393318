"""Riverside ground that the levee wraps round, so that it has no room for its ``riverside_length``.

Blanket theory puts open water at that distance, and a plan view that lost it would err unsafe. So such
ground leaks enough to give the entry length x1 that the conditions state.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.spatial import cKDTree

from geolevee.arrays import Floats, nearest_index
from geolevee.physics.blanket import effective_length
from geolevee.planview.ground import Ground
from geolevee.stationing.alignment import as_xy

_SAMPLE_STEP = 25.0  # feet
_DETOUR = 2.0  # times the straight way on to the open edge: a corner of up to 120 degrees needs no more


@dataclass(frozen=True)
class EnclosedWater:
    measures: Floats
    leakance: Floats  # kv / z that stands for the lost edge; 0 where none is lost
    river_toe: Floats  # landward distances, so negative
    middle: Floats  # of the water: where the ground of the other bank begins

    def nodes(self, start: float, end: float) -> tuple[Floats, Floats]:
        """Measures and landward distances: without them, the mesh could leap from bank to bank."""
        index = np.flatnonzero((self.leakance > 0) & (self.measures > start) & (self.measures < end))
        room = (self.river_toe - self.middle)[index]
        stretch = np.floor(np.cumsum(np.diff(self.measures, prepend=0.0)[index] / room * 2))
        index = index[np.diff(stretch, prepend=-1) > 0]
        shares = np.array([0.2, 0.45, 0.8])[:, None]
        landward = self.river_toe[index] + shares * (self.middle - self.river_toe)[index]
        return np.tile(self.measures[index], len(shares)), landward.ravel()

    def leakance_at(self, measures: Floats) -> Floats:
        return self.leakance[nearest_index(self.measures, measures)]


@lru_cache(maxsize=8)  # mending meshes the same ground many times
def enclosed_water(ground: Ground) -> EnclosedWater:
    frame, line, step = ground.frame, ground.project.stationing, ground.project.units.feet(_SAMPLE_STEP)
    if frame.turned(frame.sweeps(np.array([line.end])))[0] < np.pi / 2:
        return EnclosedWater(*np.zeros((4, 1)))
    measures = np.linspace(line.start, line.end, int((line.end - line.start) / step) + 2)
    sweeps, strata = frame.sweeps(measures), ground.at(measures)
    wet = (strata.river_open > 0) & (strata.transmissivity > 0)
    reach = np.minimum(frame.own_reach(sweeps, strata.river_edge), -strata.river_edge)
    lost, room = -strata.river_edge - reach, reach + strata.river_toe
    ends = as_xy(frame.points(sweeps, -reach))
    to_water = cKDTree(ends[wet & (lost == 0)].reshape(-1, 2)).query(ends)[0]
    enclosed = np.flatnonzero(wet & (room > 0) & (to_water > _DETOUR * lost + 2 * step))

    transmissivity, room = strata.transmissivity[enclosed], room[enclosed]
    with np.errstate(divide="ignore"):
        leakage = np.sqrt(transmissivity / strata.river_leakance[enclosed])
    x1 = effective_length(leakage, room + lost[enclosed], False)
    # The leakage length at which a blanket that is blocked after ``room`` has that x1.
    low, high = np.zeros(len(x1)), x1
    for _ in range(30):
        middle = (low + high) / 2
        too_tight = effective_length(middle, room, True) > x1
        low, high = np.where(too_tight, low, middle), np.where(too_tight, middle, high)
    leakance = np.zeros(len(measures))
    leakance[enclosed] = transmissivity / high**2
    return EnclosedWater(measures, leakance, strata.river_toe, -reach)

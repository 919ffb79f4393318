"""The line that wells stand on. Beside a bend it is longer or shorter than its stations."""

import numpy as np

from geolevee.arrays import Floats, Numeric
from geolevee.planview.frame import Frame
from geolevee.project.model import Project
from geolevee.seepage.section import Section
from geolevee.stationing.curves import Points

_SAMPLE_STEP = 2.0  # feet
_ENCROACHMENT = 0.02  # feet nearer to another leg than to its own: such a place is not on the well line
_AS_STATIONED = 0.02, 100.0  # within this share of its stations over this many feet, it is taken as stationed


class WellLine:
    """Distances along it, from measure ``start`` to ``end``. On a ring, both may lie past the seam."""

    def __init__(self, project: Project, start: float, end: float) -> None:
        self.project, self._frame, line = project, Frame(project), project.stationing
        step = project.units.feet(_SAMPLE_STEP)
        if not line.closed:
            start, end = max(start, line.start), min(end, line.end)
        measures = np.linspace(start, end, int(np.ceil((end - start) / step)) + 1)
        points, landward = self._staked(measures)
        on_line = self._frame.locate(points).distance >= landward - project.units.feet(_ENCROACHMENT)
        if on_line.sum() < 2:  # nowhere, as inside a ring too small for it
            on_line[:] = True
        self._measures, points = measures[on_line], points[on_line]
        stationed, true = np.diff(self._measures), np.abs(np.diff(points))
        # Gentle bends keep the wells on round stations.
        middles, gained = self._measures[1:] - stationed / 2, np.append(0, np.cumsum(true - stationed))
        share, length = _AS_STATIONED[0], project.units.feet(_AS_STATIONED[1])
        before, after = (np.interp(middles + sign * length / 2, self._measures, gained) for sign in (-1, 1))
        leap = np.abs(true - stationed) > step
        lengths = np.where((np.abs(after - before) <= share * length) & ~leap, stationed, true)
        self._distances = self._measures + np.append(0, np.cumsum(lengths - stationed))
        self._leaps = np.flatnonzero(leap & (lengths != stationed))

    def _staked(self, measures: Floats) -> tuple[Points, Floats]:
        project, line = self.project, self.project.stationing
        if line.closed:
            measures = line.start + (measures - line.start) % (line.end - line.start)
        toe = Section.at(project, project.design_cases[0].name, measures).toe_offset
        landward = np.broadcast_to(
            np.nan_to_num(np.abs(project.require_wells().offset or toe)), len(measures)
        )
        return self._frame.staked(measures, landward), landward

    def distance(self, measures: Numeric) -> Floats:
        past = measures - np.clip(measures, self._measures[0], self._measures[-1])
        return np.asarray(np.interp(measures, self._measures, self._distances) + past)

    def measure(self, distance: float, forward: bool) -> float:
        """Within a leap there is no place for a well, so it stands at the leap's far or near side."""
        piece = int(np.searchsorted(self._distances, distance - 1e-6)) - 1
        if piece in self._leaps and distance < self._distances[piece + 1] - 1e-6:
            return float(self._measures[piece + forward])
        return float(np.interp(distance, self._distances, self._measures))

    def beside_leap(self, measure: float) -> bool:
        sides = self._measures[np.append(self._leaps, self._leaps + 1)]
        return bool((np.abs(sides - measure) < self.project.units.stake_step).any())

    @property
    def leaps(self) -> tuple[Floats, Floats]:
        """The distances over which no station has a place: round the outside of a corner, or across it."""
        return self._distances[self._leaps], self._distances[self._leaps + 1]

    def gaps(self, measures: Floats) -> Floats:
        """The straight distances between wells at these measures."""
        return np.abs(np.diff(self._staked(measures)[0]))

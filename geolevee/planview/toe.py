"""Points along the landside toe, and what is allowed at each."""

from dataclasses import dataclass

import numpy as np

from geolevee.arrays import Bools, Floats, Ints, ragged_range
from geolevee.planview.frame import OWN_SHARE
from geolevee.planview.ground import Ground, Strata
from geolevee.planview.nodes import Nodes
from geolevee.seepage.section import Section
from geolevee.stationing.curves import Points

_SAMPLES_IN_GAP = 12


@dataclass(frozen=True)
class Toe:
    """A segment's edge is sampled from both sides."""

    sweeps: Floats
    measures: Floats
    segment: Ints
    section: Section
    strata: Strata
    modelled: Bools
    points: Points

    @property
    def judged(self) -> Bools:
        section = self.section
        return np.asarray(
            self.modelled & (section.blanket_thickness > 0) & ~np.isnan(section.toe.allowable_gradient)
        )


def toe_between(
    ground: Ground,
    wells: Floats,
    nodes: Nodes,
    per_gap: int = _SAMPLES_IN_GAP,
    window: tuple[float, float] | None = None,
) -> Toe:
    """Evenly between wells and segment edges; and at the toe's nodes, which crowd where heads vary."""
    frame, segments = ground.frame, ground.project.conditions.segments
    extra = nodes.sweeps[np.abs(nodes.landward - ground.at(frame.measures(nodes.sweeps)).toe) < 1e-4]
    edges = frame.sweeps(np.append(segments.starts, segments.ends[-1]))
    marks = np.union1d(edges, frame.sweeps(wells))
    gap, step = ragged_range(np.zeros(len(marks) - 1, dtype=int), np.full(len(marks) - 1, per_gap))
    sweeps = np.union1d(
        marks[gap] + np.diff(marks)[gap] * step / per_gap, extra[(extra > edges[0]) & (extra < edges[-1])]
    )
    segment = np.append(np.searchsorted(edges[1:-1], sweeps, side="right"), np.arange(len(segments)))
    sweeps = np.append(sweeps, edges[1:])
    order = np.lexsort((sweeps, segment))
    if window:
        measures = frame.measures(sweeps[order])
        order = order[(measures >= window[0]) & (measures <= window[1])]
    return _toe(ground, sweeps[order], segment[order])


def toe_at(ground: Ground, measures: Floats) -> Toe:
    segment = np.searchsorted(ground.project.conditions.segments.starts[1:], measures, side="right")
    return _toe(ground, ground.frame.sweeps(measures), segment)


def _toe(ground: Ground, sweeps: Floats, segment: Ints) -> Toe:
    frame, segments = ground.frame, ground.project.conditions.segments
    measures = np.clip(frame.measures(sweeps), segments.starts[segment], segments.ends[segment])
    section = Section.at(ground.project, ground.case, measures, segments.starts[segment])
    inside = np.minimum(measures, segments.ends[segment] - 1e-8)
    strata = ground.at(inside)
    points = _clear_of_levee(ground, frame.points(sweeps, strata.toe), strata.toe)
    return Toe(sweeps, measures, segment, section, strata, ground.known_at(inside), points)


def _clear_of_levee(ground: Ground, points: Points, landward: Floats) -> Points:
    """Inside a bend, one leg's toe runs on under the other leg.

    Such points move out to where the toes meet.
    """
    under = np.arange(len(points))
    for _ in range(30):
        place = ground.frame.locate(points[under])
        wanted = landward[under]
        close = place.distance < OWN_SHARE * wanted
        under = under[close]
        if not len(under):
            break
        points[under] = ground.frame.staked(place.measure[close], wanted[close])
    return points

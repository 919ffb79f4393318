"""Points along the landside toe, and what is allowed at each."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from geolevee.arrays import Bools, Floats, Ints, Memo, ragged_range
from geolevee.planview.frame import OWN_SHARE, Frame
from geolevee.planview.ground import Ground, Strata
from geolevee.planview.nodes import Nodes
from geolevee.project.model import Project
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


def samples_between(
    ground: Ground,
    wells: Floats,
    nodes: Nodes,
    per_gap: int = _SAMPLES_IN_GAP,
    window: tuple[float, float] | None = None,
) -> tuple[Floats, Ints]:
    """Sweeps and their segments: evenly between wells and segment edges; and at the toe's nodes, which
    crowd where heads vary.
    """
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
    return sweeps[order], segment[order]


def samples_at(project: Project, frame: Frame, measures: Floats) -> tuple[Floats, Ints, Ints]:
    """Sweeps, their segments, and which measure each stands for."""
    places, segment, asked = sides_of(project, measures)
    return frame.sweeps(places), segment, asked


def sides_of(project: Project, measures: Floats) -> tuple[Floats, Ints, Ints]:
    """A station that prints as a segment's edge has a place in the ground ahead, and then one behind.

    Gives their measures, their segments, and which station each stands for.
    """
    line, segments = project.stationing, project.conditions.segments
    rounding = 0.5 * 10.0**-project.units.station_decimals
    sides = measures[:, None] + np.array([rounding, -rounding])
    if line.closed:
        sides = line.start + (sides - line.start) % (line.end - line.start)
    ahead, behind = np.searchsorted(segments.starts[1:], sides, side="right").T
    on_edge = np.flatnonzero(ahead != behind)
    asked, segment = np.append(np.arange(len(measures)), on_edge), np.append(ahead, behind[on_edge])
    places = np.append(measures, segments.ends[behind[on_edge]])
    places[on_edge] = segments.starts[ahead[on_edge]]
    order = np.argsort(asked, kind="stable")
    return places[order], segment[order], asked[order]


def toe_of(ground: Ground, sweeps: Floats, segment: Ints, shared: Memo | None = None) -> Toe:
    """``shared`` is for cases on one frame."""
    frame, segments = ground.frame, ground.project.conditions.segments
    measures = np.clip(frame.measures(sweeps), segments.starts[segment], segments.ends[segment])
    section = Section.at(ground.project, ground.case, measures, segments.starts[segment])
    inside = np.minimum(measures, segments.ends[segment] - 1e-8)
    strata = ground.at(inside)
    work = partial(_clear_of_levee, frame, sweeps, strata.toe)
    points = (shared or Memo())(work, "toe", sweeps, strata.toe)
    return Toe(sweeps, measures, segment, section, strata, ground.known_at(inside), points)


def _clear_of_levee(frame: Frame, sweeps: Floats, landward: Floats) -> Points:
    """Inside a bend, one leg's toe runs on under the other leg.

    Such points move out to where the toes meet.
    """
    points, under = frame.points(sweeps, landward), np.arange(len(sweeps))
    for _ in range(30):
        place = frame.locate(points[under])
        wanted = landward[under]
        close = place.distance < OWN_SHARE * wanted
        under = under[close]
        if not len(under):
            break
        points[under] = frame.staked(place.measure[close], wanted[close])
    return points

"""Points between the rays that may be worse than any on them: low spots of the terrain, and areas' edges."""

from typing import NamedTuple

import numpy as np
import shapely

from geolevee.arrays import Bools, Floats, Ints, Numeric, nearest_index
from geolevee.ground.cover import surface_level
from geolevee.ground.in_plan import values_at
from geolevee.planview.ground import Ground
from geolevee.planview.outlines import Outlines
from geolevee.planview.toe import Toe
from geolevee.seepage.section import Section
from geolevee.stationing.alignment import as_xy
from geolevee.stationing.curves import Points

_OFF_EDGE = 0.05  # feet
_NEAR_EACH_OTHER = 10.0, 0.04  # feet, plus a share of the distance from the toe: of such spots one is kept


class Spots(NamedTuple):
    points: Points
    measures: Floats
    distances: Floats  # from the toe
    surveyed: Floats  # NaN where there is no terrain
    excess: Floats  # blanket theory's head over the allowable one; infinite in a hole of the terrain

    def take(self, index: Numeric) -> "Spots":
        return Spots._make(part[index] for part in self)


def _worst_of_each(groups: Numeric, excess: Floats) -> Ints:
    order = np.lexsort((-excess, groups))
    return np.asarray(order[np.unique(groups[order], return_index=True)[1]])


def _candidates(ground: Ground) -> tuple[Points, Floats, Bools]:
    """Points in the frame, the terrain's height at each, and whether it is a hole in the terrain."""
    project, frame, terrain = ground.project, ground.frame, ground.project.plan.terrain
    points = np.zeros(0, dtype=complex)
    if project.plan.areas:
        points = Outlines(ground).either_side(project.units.feet(_OFF_EDGE))
    if terrain is None:
        return points, np.full(len(points), np.nan), np.zeros(len(points), dtype=bool)
    strata, limit = ground.at(ground.starts), project.seepage.landward_limit
    width = float(np.minimum(strata.land_edge, strata.toe + (np.inf if limit is None else limit)).max())
    if (key := ("low spots", width)) not in project.plan.kept:
        measures = frame.alignment.vertex_measures(project.units.feet(5))
        line = shapely.linestrings(as_xy(frame.alignment.points(measures)))
        project.plan.kept[key] = terrain.low_spots(line.buffer(width * frame.alignment.scale), line)
    lows, heights = project.plan.kept[key]
    return (
        np.append(points, (lows - frame.origin) / frame.alignment.scale),
        np.append(terrain.lows(frame.on_map(points)), heights),
        np.append(np.zeros(len(points), dtype=bool), np.isnan(heights)),
    )


def _spots(ground: Ground) -> Spots:
    project, frame, line = ground.project, ground.frame, ground.project.stationing
    points, surveyed, holes = _candidates(ground)
    place = frame.locate(points)
    strata, limit = ground.at(place.measure), project.seepage.landward_limit
    distances = place.landward - strata.toe
    judged = (place.measure >= line.start) & (place.measure <= line.end) & (distances >= 0)
    judged &= (place.landward <= strata.land_edge) & (distances <= (np.inf if limit is None else limit))
    spots = Spots(points, place.measure, distances, surveyed, np.where(holes, np.inf, 0.0)).take(judged)
    station = Section.at(project, ground.case, spots.measures)
    here = Section(
        project, values_at(project, ground.case, station.values, frame.on_map(spots.points), spots.surveyed)
    )
    cover = here.cover_at(spots.distances)
    excess = np.nan_to_num(station.head_landward(spots.distances) - cover.allowable_head, nan=0.0)
    excess = np.where(here.aquifer_thickness == 0, -1e9, excess + 1e6 * (cover.thickness <= 0))
    spots = spots._replace(excess=spots.excess + excess)
    if not project.plan.areas:  # on level ground the rays do as well
        spots = spots.take(np.broadcast_to(surface_level(project, here.values) != 0, len(excess)))
    least, share = project.units.feet(_NEAR_EACH_OTHER[0]), _NEAR_EACH_OTHER[1]
    rows = np.floor(np.log1p(share * spots.distances / least) / share)
    columns = np.floor(spots.measures / (least * np.exp(share * rows)))
    segments = np.searchsorted(project.conditions.segments.starts, spots.measures)
    groups = np.unique([rows, columns, segments, np.isinf(spots.excess)], axis=1, return_inverse=True)[1]
    return spots.take(_worst_of_each(groups.ravel(), spots.excess))


def spots_by_ray(ground: Ground, toe: Toe, rows: Floats) -> Spots:
    """The worst spot beside each ray, from each of the distances ``rows`` to the next; NaN if none.

    A last row has a hole in the terrain, the nearest to the toe.
    """
    kept = ground.project.plan.kept
    if (key := ("spots", ground.case, ground.project.conditions.rise)) not in kept:
        kept[key] = _spots(ground)
    spots: Spots = kept[key]
    count = len(toe.measures)
    spots = spots.take(
        (spots.measures >= toe.measures.min(initial=np.inf))
        & (spots.measures <= toe.measures.max(initial=-np.inf))
    )
    holes = np.isinf(spots.excess)
    row = np.where(holes, len(rows), np.searchsorted(rows, spots.distances, side="right") - 1)
    cell = row * count + nearest_index(toe.measures, spots.measures)
    worst = _worst_of_each(cell, np.where(holes, -spots.distances, spots.excess))
    table = Spots._make(np.full((len(rows) + 1) * count, np.nan, dtype=part.dtype) for part in spots)
    for column, part in zip(table, spots, strict=True):
        column[cell[worst]] = part[worst]
    return Spots._make(part.reshape(len(rows) + 1, count) for part in table)

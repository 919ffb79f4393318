"""Points between the rays that may be worse than any on them: low spots of the terrain, and areas' edges."""

from typing import NamedTuple

import numpy as np
import shapely

from geolevee.arrays import Bools, Floats, Numeric, highest_of_each, nearest_index
from geolevee.ground.cover import surface_level
from geolevee.ground.in_plan import values_at
from geolevee.planview.ground import Ground
from geolevee.planview.outlines import Outlines
from geolevee.planview.toe import Toe
from geolevee.project.model import Project
from geolevee.seepage.section import Section
from geolevee.stationing.alignment import as_xy
from geolevee.stationing.curves import Points

_OFF_EDGE = 0.05  # feet
_NEAR_EACH_OTHER = 10.0, 0.04  # feet, plus a share of the distance from the toe: of such spots one is kept
# Wells can make heads rise landward or along the line, so the worst by blanket theory is not enough.
_BY_THEORY, _FAR_SIDE, _CORNER = range(3)
_RISE = 0.005  # of the head with distance, for the far side


class Spots(NamedTuple):
    points: Points
    measures: Floats
    distances: Floats  # from the toe
    surveyed: Floats  # NaN where there is no terrain
    excess: Floats  # blanket theory's head over the allowable one; infinite in a hole of the terrain
    kind: Floats  # one of the three above; each has rows of its own

    def take(self, index: Numeric) -> "Spots":
        return Spots._make(part[index] for part in self)


def _candidates(ground: Ground) -> tuple[Points, Floats, Bools, Bools]:
    """Points in the frame, the terrain's height at each, and whether each is in a hole, and at a corner."""
    project, frame, terrain = ground.project, ground.frame, ground.project.plan.terrain
    points, corners = np.zeros(0, dtype=complex), np.zeros(0, dtype=bool)
    if project.plan.areas:
        outlines = Outlines(ground)
        points = outlines.either_side(project.units.feet(_OFF_EDGE))
        corners = outlines.at_corner(points)
    if terrain is None:
        return points, np.full(len(points), np.nan), np.zeros(len(points), dtype=bool), corners
    strata, limit = ground.at(ground.starts), project.seepage.landward_limit
    width = float(np.minimum(strata.land_edge, strata.toe + (np.inf if limit is None else limit)).max())
    if (key := ("low spots", width)) not in project.plan.kept:
        measures = frame.alignment.vertex_measures(project.units.feet(5))
        line = shapely.linestrings(as_xy(frame.alignment.points(measures)))
        project.plan.kept[key] = terrain.low_spots(line.buffer(width * frame.alignment.scale), line)
    lows, heights = project.plan.kept[key]
    return (
        np.append(points, frame.from_map(lows)),
        np.append(terrain.lows(frame.on_map(points)), heights),
        np.append(np.zeros(len(points), dtype=bool), np.isnan(heights)),
        np.append(corners, np.zeros(len(lows), dtype=bool)),
    )


def _spots(ground: Ground) -> Spots:
    project, frame, line = ground.project, ground.frame, ground.project.stationing
    points, surveyed, holes, corners = _candidates(ground)
    place = frame.locate(points)
    strata, limit = ground.at(place.measure), project.seepage.landward_limit
    distances = place.landward - strata.toe
    judged = (place.measure >= line.start) & (place.measure <= line.end) & (distances >= 0)
    judged &= (place.landward <= strata.land_edge) & (distances <= (np.inf if limit is None else limit))
    kinds = np.where(corners, _CORNER, _BY_THEORY).astype(float)
    spots = Spots(points, place.measure, distances, surveyed, np.where(holes, np.inf, 0.0), kinds).take(
        judged
    )
    station = Section.at(project, ground.case, spots.measures)
    here = Section(
        project, values_at(project, ground.case, station.values, frame.on_map(spots.points), spots.surveyed)
    )
    cover = here.cover_at(spots.distances)
    weakness = np.nan_to_num(1e6 * cover.cut_through - cover.allowable_head, nan=0.0)
    weakness = spots.excess + np.where(here.aquifer_thickness == 0, -1e9, weakness)
    near = spots._replace(excess=weakness + np.nan_to_num(station.head_landward(spots.distances)))
    far = spots._replace(
        excess=weakness + _RISE * spots.distances, kind=np.full(len(weakness), float(_FAR_SIDE))
    )
    # On level ground the rays do as well.
    uneven = np.broadcast_to(
        (surface_level(project, here.values) != 0) | bool(project.plan.areas), len(weakness)
    )
    both = zip(near.take(uneven), far.take(uneven & np.isfinite(weakness)), strict=True)
    return _thinned(project, Spots._make(np.concatenate(parts) for parts in both))


def _thinned(project: Project, spots: Spots) -> Spots:
    """The worst of each kind in each cell of a grid that widens landward. Segments and holes stay apart."""
    least, share = project.units.feet(_NEAR_EACH_OTHER[0]), _NEAR_EACH_OTHER[1]
    rows = np.floor(np.log1p(share * spots.distances / least) / share)
    columns = np.floor(spots.measures / (least * np.exp(share * rows)))
    segments = np.searchsorted(project.conditions.segments.starts, spots.measures)
    alike = (rows + 1000 * (spots.kind + 3 * np.isinf(spots.excess) + 6 * segments)) + 1j * columns
    return spots.take(highest_of_each(spots.excess, np.unique(alike, return_inverse=True)[1]))


def spots_by_ray(ground: Ground, toe: Toe, rows: Floats) -> Spots:
    """The worst spot of each kind beside each ray, from each of the distances ``rows`` to the next; or NaN.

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
    row = np.searchsorted(rows, spots.distances, side="right") - 1 + len(rows) * spots.kind.astype(int)
    row = np.where(holes, last := 3 * len(rows), row)
    cell = row * count + nearest_index(toe.measures, spots.measures)
    worst = highest_of_each(np.where(holes, -spots.distances, spots.excess), cell)
    table = Spots._make(np.full((last + 1) * count, np.nan, dtype=part.dtype) for part in spots)
    for column, part in zip(table, spots, strict=True):
        column[cell[worst]] = part[worst]
    return Spots._make(part.reshape(last + 1, count) for part in table)

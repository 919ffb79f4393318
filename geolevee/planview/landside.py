"""The points at which the landside is judged: a ray from each point of the toe, out to the land's end.

Arrays have a column for each ray and a row for each distance along it. Row 0 is the toe.
With terrain or areas, the last rows are spots that lie beside their rays.
"""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from geolevee.arrays import Bools, Floats, Memo, Numeric
from geolevee.ground.cover import Cover, ditch_edges
from geolevee.ground.in_plan import lows_at, values_at
from geolevee.planview.ground import Ground
from geolevee.planview.spots import spots_by_ray
from geolevee.planview.toe import Toe
from geolevee.seepage.boring_uplift import boring_sections, distances_from_toe
from geolevee.seepage.section import Section
from geolevee.stationing.curves import Points

INSIDE_EDGE = 0.97  # of the modelled landside: heads are read no further out, to stay on the mesh
_FIRST_ROW, _ROW_GROWTH = 5.0, 1.2  # feet, and from each step to the next
_READ_APART = 0.2  # of a point's distance from the wells: heads between such points are as good as linear
_OFF_EDGE = 0.01  # feet outside a ditch


@dataclass(frozen=True)
class Landside:
    toe: Toe
    distances: Floats  # from the toe; NaN past the end of a ray
    points: Points
    read: Bools  # the model is read here; heads at the rest lie on a line between these
    along: Floats  # how far along its row each point is
    here: Section  # the ground at each point
    spot_measures: Floats  # a row for each row of spots

    @property
    def ray_rows(self) -> int:
        return len(self.distances) - len(self.spot_measures)

    @property
    def measures(self) -> Floats:
        return np.vstack([np.tile(self.toe.measures, (self.ray_rows, 1)), self.spot_measures])

    @property
    def cover(self) -> Cover:
        return self.here.cover_at(self.distances)

    def at(self, row: Numeric, ray: Numeric) -> Section:
        shape, project = self.distances.shape, self.here.project
        return Section(
            project,
            {
                name: np.broadcast_to(value, shape)[row, ray] if np.ndim(value) else value
                for name, value in self.here.values.items()
            },
        )

    @cached_property
    def judged(self) -> Bools:
        return np.asarray(self.toe.judged & (self.here.aquifer_thickness != 0))

    @property
    def unsurveyed(self) -> Bools:
        """The points where the project's terrain has no height, and no area gives one."""
        wanted = ~np.isnan(self.distances) & (self.here.project.plan.terrain is not None)
        return np.asarray(wanted & np.isnan(self.here.values["surface_elevation"]))

    def spread(self, read_heads: Floats) -> Floats:
        """Heads at all the points, from those at the points that are read."""
        heads = np.full(self.read.shape, np.nan)
        heads[self.read] = read_heads
        unread = ~self.read & ~np.isnan(self.distances)
        for row in np.flatnonzero(unread.any(axis=1)):
            along, read, rest = self.along[row], self.read[row], unread[row]
            heads[row][rest] = np.interp(along[rest], along[read], heads[row][read])
        return heads


class _Rays(NamedTuple):
    """Where the points lie. It holds no level, so cases on one aquifer can share it."""

    distances: Floats
    points: Points
    read: Bools
    along: Floats
    rows: Floats  # the distances that rays have in common


def landside_of(ground: Ground, toe: Toe, well_line: float | None, shared: Memo | None = None) -> Landside:
    """``well_line`` is how far from the centerline the furthest well stands.

    None reads every point, and looks at no spot between the rays. ``shared`` is for cases on one aquifer.
    """
    section = toe.section
    exits = (*ditch_edges(section.values), section.berm_width, _aquifer_end(section))
    made_from = toe.sweeps, toe.segment, toe.modelled, well_line, *map(np.asarray, exits)
    work = partial(_rays, ground, toe, well_line)
    rays = (shared or Memo())(work, "rays", *made_from, ground.project.seepage.landward_limit)
    landside = Landside(toe, rays.distances, rays.points, rays.read, rays.along, section, rays.distances[:0])
    if not ground.project.plan:
        return landside
    # Past the model, a point is not where its head is read.
    places = ground.frame.points(toe.sweeps, toe.strata.toe + np.nan_to_num(rays.distances))
    places[0] = toe.points
    return _in_plan(ground, landside, places, rays.rows if well_line is not None else None)


def _rays(ground: Ground, toe: Toe, well_line: float | None) -> _Rays:
    project, frame, strata = ground.project, ground.frame, toe.strata
    limit = np.inf if project.seepage.landward_limit is None else project.seepage.landward_limit
    modelled_width = INSIDE_EDGE * (strata.land_edge - strata.toe)
    own_width = frame.own_reach(toe.sweeps, strata.land_edge) - strata.toe
    ends = np.maximum(np.minimum(np.minimum(modelled_width, own_width), limit), 0)

    # Rows lie ever further apart. Each ray takes those short of its end, and then the end itself.
    first = project.units.feet(_FIRST_ROW) / (_ROW_GROWTH - 1)
    count = int(np.ceil(np.log1p(ends.max(initial=0) / first) / np.log(_ROW_GROWTH)))
    rows = first * (_ROW_GROWTH ** np.arange(count + 1)[:, None] - 1)
    distances = np.minimum(rows, ends)
    distances[1:][rows[:-1] >= ends] = np.nan
    whole_steps = distances == rows

    ditch = _ditch_rows(ground, toe, own_width, limit)
    berm = _berm_rows(toe, np.minimum(own_width, modelled_width))
    distances = np.vstack([distances, ditch, berm])
    distances[:, ~toe.modelled] = np.nan
    present = ~np.isnan(distances)

    landward = strata.toe + np.minimum(np.nan_to_num(distances), modelled_width)
    centers, normals = frame.axes(toe.sweeps)
    points = centers + normals * landward
    points[0] = toe.points
    # The toe of a floodwall stands on its cutoff, and is read on the landside of it.
    on_wall = (landward < project.units.feet(_OFF_EDGE)) & (strata.wall > 0)
    points += on_wall * normals * project.units.feet(_OFF_EDGE)
    along = np.cumsum(np.abs(np.diff(points, axis=1, prepend=points[:, :1])), axis=1)
    read = present
    if well_line is not None and not project.plan.areas:
        regular = np.vstack([whole_steps, np.zeros(ditch.shape, bool), np.zeros(berm.shape, bool)]) & present
        apart = _READ_APART * np.maximum(landward - np.maximum(strata.toe, well_line), 0)
        read = present & ~_between_others(toe, regular, along, apart)
    return _Rays(distances, points, read, along, rows[:, 0])


def _in_plan(ground: Ground, landside: Landside, places: Points, rows: Floats | None) -> Landside:
    """With the areas and the terrain at each point; and with spots, a row from each of ``rows``."""
    project, toe, places = ground.project, landside.toe, ground.frame.on_map(places)
    surveyed = lows_at(project, np.where(np.isnan(landside.distances), np.nan, places))
    if rows is not None:
        spots = spots_by_ray(ground, toe, rows)
        present = ~np.isnan(spots.distances) & toe.modelled
        spots, present = spots.take(present.any(axis=1)), present[present.any(axis=1)]
        points = np.where(present, spots.points, toe.points)
        places = np.vstack([places, ground.frame.on_map(points)])
        surveyed = None if surveyed is None else np.vstack([surveyed, spots.surveyed])
        landside = replace(
            landside,
            distances=np.vstack([landside.distances, np.where(present, spots.distances, np.nan)]),
            points=np.vstack([landside.points, points]),
            read=np.vstack([landside.read, present]),
            along=np.vstack([landside.along, np.zeros(present.shape)]),
            spot_measures=spots.measures,
        )
    return replace(
        landside, here=Section(project, values_at(project, ground.case, toe.section.values, places, surveyed))
    )


def _berm_rows(toe: Toe, widths: Floats) -> Floats:
    """The berm's own toe. It is judged even past `landward_limit`, as the berm moves the exit there."""
    width = np.broadcast_to(toe.section.berm_width, len(widths))
    if not np.any(width > 0):
        return np.zeros((0, len(widths)))
    return np.where(width > 0, np.minimum(width, widths), np.nan)[None]


def _aquifer_end(section: Section) -> Floats:
    return np.where(section.landside_blocked, section.landside_length, np.inf)


def _ditch_rows(ground: Ground, toe: Toe, own_width: Floats, limit: float) -> Floats:
    """Each edge of the ditch from both sides, and its middle.

    A ditch is judged wherever it lies on the landside: beyond the model's edge, unless the aquifer has
    ended there, and nearer to another part of the line than to its own.
    """
    section, count, off_edge = toe.section, len(toe.measures), ground.project.units.feet(_OFF_EDGE)
    near, far = (np.broadcast_to(edge, count) for edge in ditch_edges(section.values))
    if np.isnan(near).all():
        return np.zeros((0, count))
    rows = np.array([near - off_edge, near, (near + far) / 2, far, far + off_edge])
    kept = (rows > 0) & (rows <= np.fmin(_aquifer_end(section), limit))
    row, ray = np.nonzero(kept & (rows > own_width))
    place = ground.frame.locate(ground.frame.points(toe.sweeps[ray], toe.strata.toe[ray] + rows[row, ray]))
    there = ground.at(place.measure)
    kept[row, ray] = (place.landward >= there.toe) & (there.transmissivity > 0)
    return np.where(kept, rows, np.nan)


def _between_others(toe: Toe, regular: Bools, along: Floats, apart: Floats) -> Bools:
    """The points that need not be read, as points close by in their row and segment are."""
    with np.errstate(divide="ignore", invalid="ignore"):
        steps = np.nan_to_num(np.diff(along, axis=1, prepend=0.0) / apart, nan=1.0, posinf=1.0)
    stretch = np.floor(np.cumsum(np.minimum(steps, 1.0), axis=1))
    between = np.zeros(regular.shape, dtype=bool)
    between[:, 1:-1] = (
        (stretch[:, 2:] == stretch[:, :-2])
        & (toe.segment[2:] == toe.segment[:-2])
        & (regular[:, :-2] & regular[:, 1:-1] & regular[:, 2:])
    )
    return between


def boring_points(ground: Ground) -> Points:
    """Where each boring's head is read; NaN unless it stands on a modelled part of the landside."""
    project, frame = ground.project, ground.frame
    points = np.full(len(project.borings), complex(np.nan, np.nan))
    if not project.borings:
        return points
    distances = distances_from_toe(boring_sections(project, ground.case))
    measures = np.array([boring.measure for boring in project.borings])
    index = np.flatnonzero((distances >= 0) & ground.known_at(measures))
    strata = ground.at(measures[index])
    furthest = INSIDE_EDGE * (strata.land_edge - strata.toe)
    points[index] = frame.staked(measures[index], strata.toe + np.minimum(distances[index], furthest))
    if project.alignment:  # outside a corner, a station and an offset do not fix the point
        surveyed = frame.from_map(np.array([boring.point for boring in project.borings]))
        points[index] = np.where(distances[index] <= furthest, surveyed[index], points[index])
    return points

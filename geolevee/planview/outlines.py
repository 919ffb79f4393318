"""The outlines of areas, which the mesh's edges follow."""

from functools import cached_property
from typing import Any

import numpy as np
import shapely
from scipy.spatial import cKDTree

from geolevee.arrays import Bools, Floats
from geolevee.physics.blanket import BARE_LENGTH
from geolevee.planview.ground import Ground
from geolevee.project.plan import Area
from geolevee.seepage.section import Section
from geolevee.stationing.alignment import as_xy
from geolevee.stationing.curves import Points

_STEP = 5.0  # feet between the points of an outline, and the least cell on it
_CELLS_IN_REACH, _CELLS_ACROSS = 12.0, 2.0  # the latter across a narrow area
_GROWTH, _NARROW_GROWTH = 0.05, 0.02  # of a cell with its distance from the levee
_APART = 0.3  # of a cell: no node is moved nearer than this to another


class Outlines:
    def __init__(self, ground: Ground) -> None:
        self._ground, self._step = ground, ground.project.units.feet(_STEP)
        frame, kept = ground.frame, ground.project.plan.kept
        strata = ground.at(ground.starts)
        self._within = float(max(strata.land_edge.max(), -strata.river_edge.min()))
        if (key := ("outlines", self._within)) not in kept:
            kept[key] = [self._traced(area) for area in ground.project.plan.areas]
        self._lines, points, measures, landward = zip(*kept[key], strict=True)
        self._area = np.repeat(np.arange(len(points)), [len(one) for one in points])
        self._points, self._measures, self._landward = map(np.concatenate, (points, measures, landward))
        self._scale = frame.alignment.scale

    def _traced(self, area: Area) -> tuple[Any, Points, Floats, Floats]:
        """Its rings in the frame, points along those that lie near the levee, and their places."""
        frame = self._ground.frame
        parts = shapely.get_parts(shapely.get_parts(area.shape))
        rings = shapely.multilinestrings(shapely.get_rings(parts[shapely.get_dimensions(parts) == 2]))
        rings = shapely.transform(rings, lambda xy: as_xy(frame.from_map(xy @ (1, 1j))))
        line = frame.staked(np.linspace(self._ground.start, self._ground.end, 500), 0.0)
        rings = shapely.clip_by_rect(
            rings, *shapely.linestrings(as_xy(line)).buffer(1.1 * self._within).bounds
        )
        points = shapely.get_coordinates(shapely.segmentize(rings, self._step)) @ (1, 1j)
        place = frame.locate(points)
        return rings, points, place.measure, place.landward

    @cached_property
    def seeds(self) -> tuple[Points, Floats]:
        """Points along the outlines, and the cell that each asks for."""
        ground, project = self._ground, self._ground.project
        strata, line = ground.at(self._measures), project.stationing
        away = np.maximum(np.maximum(self._landward - strata.toe, strata.river_toe - self._landward), 0)
        widths = (
            np.array([2 * area.shape.area / area.shape.length for area in project.plan.areas]) / self._scale
        )
        sizes = np.minimum(
            strata.reach / _CELLS_IN_REACH + _GROWTH * away,
            widths[self._area] / _CELLS_ACROSS + _NARROW_GROWTH * away,
        )
        thickness = Section.at(
            project, ground.case, np.clip(self._measures, line.start, line.end)
        ).aquifer_thickness
        entry = np.where(
            self._landward < strata.river_toe, BARE_LENGTH * thickness / 2 + _GROWTH * away, np.nan
        )
        sizes = np.maximum(np.fmin(sizes, entry), self._step)  # a pit lets most water in at its rim
        # Keep one point for each cell's length of outline.
        travelled = np.cumsum(np.minimum(np.abs(np.diff(self._points, prepend=0)) / sizes, 1))
        kept = (np.diff(np.floor(travelled), prepend=-1) > 0) & (strata.transmissivity > 0)
        kept &= (self._landward > strata.river_edge) & (self._landward < strata.land_edge)
        return self._points[kept], sizes[kept]

    def either_side(self, off: float) -> Points:
        """Pairs of points, just inside each outline and just outside."""
        along = np.diff(self._points)
        joined = (np.abs(along) > 0) & (np.abs(along) <= self._step * 1.001)
        across, starts = off * 1j * along[joined] / np.abs(along[joined]), self._points[:-1][joined]
        return np.concatenate(
            [starts + along[joined] * share + sign * across for share in (0.02, 0.98) for sign in (-1, 1)]
        )

    @cached_property
    def _corners(self) -> Floats:
        return np.asarray(shapely.get_coordinates(shapely.simplify(self._lines, self._step)))

    def at_corner(self, points: Points) -> Bools:
        return np.asarray(cKDTree(self._corners).query(as_xy(points))[0] < self._step / 10)

    def snapped(self, points: Points, movable: Bools) -> tuple[Points, Bools]:
        """Each node within half a cell of an outline is put on it. Also which nodes are then still needed."""
        xy, part = shapely.get_coordinates(shapely.get_parts(self._lines), return_index=True)
        if not len(xy):
            return points, np.ones(len(points), dtype=bool)
        chords = shapely.STRtree(
            shapely.linestrings(np.stack([xy[:-1], xy[1:]], axis=1)[part[:-1] == part[1:]])
        )
        tree = cKDTree(as_xy(points), balanced_tree=False)
        cells = tree.query(as_xy(points), k=4)[0][:, 3]
        near = np.flatnonzero(
            movable & (cKDTree(as_xy(self._points)).query(as_xy(points))[0] < cells + self._step)
        )
        nodes = shapely.points(as_xy(points[near]))
        links = shapely.shortest_line(nodes, chords.geometries[chords.nearest(nodes)])
        targets, moved = points.copy(), np.zeros(len(points), dtype=bool)
        targets[near] = shapely.get_coordinates(links)[1::2] @ (1, 1j)
        moved[near] = shapely.length(links) <= 0.51 * cells[near]
        gaps, cornered = tree.query(self._corners)
        close = movable[cornered] & (gaps < 0.75 * cells[cornered])
        targets[cornered[close]], moved[cornered[close]] = self._corners[close] @ (1, 1j), True
        targets = np.where(moved, targets, points)
        # Of two nodes that come together, a fixed one stays before a corner, and that before any other.
        rank = np.select([~moved, np.isin(np.arange(len(points)), cornered[close])], [0, 1], 2)
        needed, index = np.ones(len(points), dtype=bool), np.flatnonzero(moved)
        crowds = cKDTree(as_xy(targets), balanced_tree=False).query_ball_point(
            as_xy(targets[index]), _APART * cells[index]
        )
        for node, others in zip(index, crowds, strict=True):
            needed[node] = not any(needed[k] and (rank[k], k) < (rank[node], node) for k in others)
        return targets, needed

"""Triangles over the aquifer, each with its ground, slit along the walls."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import Delaunay, cKDTree

from geolevee.arrays import Bools, Floats, Ints
from geolevee.planview.enclosed_water import enclosed_water
from geolevee.planview.ground import Ground
from geolevee.planview.nodes import NodeLayout, Nodes, Sites
from geolevee.stationing.alignment import as_xy
from geolevee.stationing.curves import Points

_ON_EDGE = 1e-4
Triangulations = dict[Any, tuple[Nodes, Ints]]


@dataclass(frozen=True)
class Mesh:
    """The first nodes are the sites, in their order."""

    nodes: Nodes
    fixed_heads: Floats  # for each node; NaN where it is free
    on_river: Bools  # for each node: it lies on the river's side of the centerline
    triangles: Ints  # anticlockwise
    transmissivity: Floats  # for each triangle, as are the rest
    leakance: Floats
    outside_level: Floats
    riverside: Bools

    @cached_property
    def sides(self) -> Points:
        """The side opposite each corner of each triangle."""
        corners = self.nodes.points[self.triangles]
        return corners[:, [2, 0, 1]] - corners[:, [1, 2, 0]]

    @cached_property
    def areas(self) -> Floats:
        return np.asarray((self.sides[:, 0].conj() * self.sides[:, 1]).imag / 2)

    @cached_property
    def _centers(self) -> Any:
        return cKDTree(as_xy(self.nodes.points[self.triangles].mean(axis=1)), balanced_tree=False)

    def assemble(self, blocks: Floats) -> Any:
        """The sum of a 3 by 3 block for each triangle, as a matrix over the nodes."""
        rows, columns = np.repeat(self.triangles, 3, axis=1).ravel(), np.tile(self.triangles, 3).ravel()
        return csr_array((blocks.ravel(), (rows, columns)), shape=(len(self.fixed_heads),) * 2)

    def weights(self, points: Points) -> tuple[Ints, Floats]:
        """The corners of the triangle that holds each point, or comes nearest to it, and their weights."""
        found, weights = np.zeros(len(points), dtype=int), np.zeros((len(points), 3))
        left = np.arange(len(points))
        for tried in (4, 32, 256):
            near = self._centers.query(
                as_xy(points[left]), k=[*range(1, min(tried, len(self.triangles)) + 1)]
            )[1]
            from_corner = points[left, None, None] - self.nodes.points[self.triangles[near][..., [1, 2, 0]]]
            trial = (self.sides[near].conj() * from_corner).imag / (2 * self.areas[near, None])
            best = np.arange(len(left)), trial.min(axis=2).argmax(axis=1)
            found[left], weights[left] = near[best], trial[best]
            # Nearly inside is not enough on the river's side, as a wall may lie between.
            riverward = self.on_river[self.triangles[found[left]]].all(axis=1)
            left = left[weights[left].min(axis=1) < np.where(riverward, -1e-9, -0.02)]
        weights = np.maximum(weights, 0)
        return self.triangles[found], weights / weights.sum(axis=1, keepdims=True)


def build_mesh(
    ground: Ground,
    sites: Sites,
    fineness: float = 1.0,
    window: tuple[float, float] | None = None,
    shared: Triangulations | None = None,
) -> Mesh:
    """``fineness`` 2 halves every cell. A ``window`` of measures models that stretch alone."""
    # Cases mostly differ only in their levels, and can then share their triangles.
    key = (ground.shape, sites.measures.tobytes(), sites.landward.tobytes(), sites.cell, fineness, window)
    shared = {} if shared is None else shared
    if key not in shared:
        nodes = NodeLayout(ground, sites, fineness, window).nodes()
        shared[key] = nodes, _triangulate(nodes.points)
    nodes, triangles = shared[key]
    corners, heights = nodes.points[triangles], nodes.landward[triangles]
    longest = np.abs(corners - corners[:, [1, 2, 0]]).max(axis=1)
    twice_area = ((corners[:, 1] - corners[:, 0]).conj() * (corners[:, 2] - corners[:, 0])).imag
    triangles = np.where(twice_area[:, None] < 0, triangles[:, ::-1], triangles)
    # The corners' own distances place a triangle better than its center does where the line curves.
    place, landward = ground.frame.locate(corners.mean(axis=1)), heights.mean(axis=1)
    strata = ground.at(place.measure)
    keep = (strata.transmissivity > 0) & (np.abs(twice_area) > 1e-7 * longest**2)
    keep &= _between(place.measure, *ground.extent(window))
    keep &= (landward > strata.river_edge + _ON_EDGE) & (place.landward > strata.river_edge - 0.03 * longest)
    keep &= (landward < strata.land_edge - _ON_EDGE) & (place.landward < strata.land_edge + 0.03 * longest)
    keep &= ~((strata.wall > 0) & (heights.min(axis=1) < -_ON_EDGE) & (heights.max(axis=1) > _ON_EDGE))
    river_leakance = np.maximum(strata.river_leakance, enclosed_water(ground).leakance_at(place.measure))
    zones = [landward < strata.river_toe, landward > strata.toe]
    nodes, triangles, fixed_heads, on_river = _slit_and_fixed(
        ground, nodes, triangles[keep], landward[keep] < 0
    )
    return Mesh(
        nodes,
        fixed_heads,
        on_river,
        triangles,
        np.where(
            zones[0] | zones[1] | ((landward > 0) & (strata.river_toe < 0)),
            strata.transmissivity,
            strata.levee_transmissivity,
        )[keep],
        np.select(zones, [river_leakance, strata.land_leakance], 0.0)[keep],
        np.where(zones[0], strata.river_level, strata.land_level)[keep],
        zones[0][keep],
    )


def _between(measures: Floats, start: float, end: float) -> Bools:
    return (measures > start - 1e-6) & (measures < end + 1e-6)


def _triangulate(points: Points) -> Ints:
    """Qhull is slow on a grid's rows and rings of points, so it gets them shaken a little, inside a frame."""
    xy = as_xy(points - points.mean())
    nearest = cKDTree(xy, balanced_tree=False).query(xy, k=2)[0][:, 1:]
    shaken = xy + np.random.default_rng(0).uniform(-1e-3, 1e-3, xy.shape) * nearest
    frame = 1.5 * np.abs(xy).max() * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
    triangles = Delaunay(np.vstack([shaken, frame]), qhull_options="Qbb Qc Qz Q12 Q5").simplices
    return np.asarray(triangles[(triangles < len(points)).all(axis=1)])


def _beside_other_legs(ground: Ground, nodes: Nodes, triangles: Ints) -> Floats:
    """Inside a bend, one leg's wide blanket can end at the river of the other leg. The river's level at the
    nodes along such an edge; NaN elsewhere.
    """
    first, last, count = (
        triangles.ravel().astype(np.int64),
        triangles[:, [1, 2, 0]].ravel().astype(np.int64),
        len(nodes.points),
    )
    riverside = (nodes.landward[first] < 0) & (nodes.landward[last] < 0)
    first, last = first[riverside], last[riverside]
    outer = ~np.isin(first * count + last, last * count + first)
    first, last = first[outer], last[outer]
    along = nodes.points[last] - nodes.points[first]
    outside = ground.frame.locate(nodes.points[first] + along * (0.5 - 0.5j))
    strata = ground.at(outside.measure)
    wet = (strata.river_open > 0) & (outside.landward < strata.river_edge)
    wet &= _between(outside.measure, ground.start, ground.end)
    wet &= np.abs(outside.measure - ground.frame.measures(nodes.sweeps[first])) > 2 * np.abs(along)
    levels = np.full(count, np.nan)
    levels[first[wet]] = levels[last[wet]] = strata.river_level[wet]
    return levels


def _slit_and_fixed(
    ground: Ground, nodes: Nodes, triangles: Ints, riverward: Bools
) -> tuple[Nodes, Ints, Floats, Bools]:
    """Gives the river's side of each wall nodes of its own, and fixes the heads on open edges."""
    measures = ground.frame.measures(nodes.sweeps)
    sides = [ground.at(measures, back) for back in (True, False)]
    total, count = np.zeros(len(measures)), np.zeros(len(measures))
    for strata in sides:
        river = (strata.river_open > 0) & (nodes.landward < strata.river_edge + _ON_EDGE)
        land = (strata.land_open > 0) & (nodes.landward > strata.land_edge - _ON_EDGE)
        total += river * strata.river_level + land * strata.land_level
        count += river | land
    fixed = np.divide(total, count, out=np.full(len(total), np.nan), where=count > 0)
    fixed = np.where(count > 0, fixed, _beside_other_legs(ground, nodes, triangles))
    sealed = [(strata.wall > 0) | (strata.transmissivity == 0) for strata in sides]
    on_wall = np.flatnonzero(
        (np.abs(nodes.landward) < _ON_EDGE) & sealed[0] & sealed[1] & (sides[0].wall + sides[1].wall > 0)
    )
    twin = np.arange(len(fixed))
    twin[on_wall] = len(fixed) + np.arange(len(on_wall))
    fixed = np.append(fixed, fixed[on_wall])
    fixed[on_wall[sides[1].river_edge[on_wall] > -_ON_EDGE]] = np.nan
    nodes = Nodes._make(np.append(part, part[on_wall]) for part in nodes)
    return nodes, np.where(riverward[:, None], twin[triangles], triangles), fixed, nodes.landward < _ON_EDGE

"""Triangles over the aquifer, each with its ground, slit along the walls."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import cKDTree

from geolevee.arrays import Bools, Floats, Ints
from geolevee.planview.enclosed_water import enclosed_water
from geolevee.planview.ground import Ground, Strata
from geolevee.planview.nodes import Nodes
from geolevee.planview.plan_ground import Cells, Triangles, in_plan
from geolevee.progress import checkpoint
from geolevee.stationing.alignment import as_xy, nearest
from geolevee.stationing.curves import Points

_ON_EDGE = 1e-4


class OpenEdges(NamedTuple):
    """Each entry holds one node at the level of the river, or of the land, at a measure."""

    nodes: Ints
    measures: Floats
    back: Bools  # on a step in the ground: the level behind it
    river: Bools

    def take(self, index: Bools | Ints) -> "OpenEdges":
        return OpenEdges._make(part[index] for part in self)


def _together(*groups: OpenEdges) -> OpenEdges:
    return OpenEdges._make(np.concatenate(parts) for parts in zip(*groups, strict=True))


@dataclass(frozen=True)
class Mesh:
    """The first nodes are the sites, in their order. It holds no water level, so cases can share it."""

    nodes: Nodes
    open_edges: OpenEdges
    on_river: Bools  # for each node: it lies on the river's side of the centerline
    triangles: Ints  # anticlockwise
    transmissivity: Floats  # for each triangle, as are the rest
    leakance: Floats
    level: Floats  # of the landside's surface, above its station's ground
    measures: Floats
    riverside: Bools

    def fixed_heads(self, ground: Ground) -> Floats:
        """For each node; NaN where it is free. A node on a step takes the mean of the levels beside it."""
        edges, size = self.open_edges, len(self.nodes.points)
        behind, ahead = (
            np.where(edges.river, *ground.levels_at(edges.measures, back)) for back in (True, False)
        )
        total = np.bincount(edges.nodes, np.where(edges.back, behind, ahead), size)
        count = np.bincount(edges.nodes, minlength=size)
        return np.asarray(np.divide(total, count, out=np.full(size, np.nan), where=count > 0))

    def outside_level(self, ground: Ground) -> Floats:
        """Over the blanket of each triangle."""
        river, land = ground.levels_at(self.measures)
        return np.asarray(np.where(self.riverside, river, land + self.level))

    @cached_property
    def sides(self) -> Points:
        """The side opposite each corner of each triangle."""
        corners = self.nodes.points[self.triangles]
        return corners[:, [2, 0, 1]] - corners[:, [1, 2, 0]]

    @cached_property
    def areas(self) -> Floats:
        return np.asarray((self.sides[:, 0].conj() * self.sides[:, 1]).imag / 2)

    @cached_property
    def _middles(self) -> Points:
        return np.asarray(self.nodes.points[self.triangles.T].mean(axis=0))

    @cached_property
    def _centers(self) -> Any:
        return cKDTree(as_xy(self._middles), balanced_tree=False, compact_nodes=False)

    @cached_property
    def _slopes(self) -> Points:
        """Times a step on the map, the imaginary part is the change in each corner's weight."""
        return np.asarray(self.sides.conj() / (2 * self.areas[:, None]))

    @cached_property
    def _riverward(self) -> Bools:
        return np.asarray(self.on_river[self.triangles.T].all(axis=0))

    def assemble(self, blocks: Floats) -> Any:
        """The sum of a 3 by 3 block for each triangle, as a matrix over the nodes."""
        rows, columns = np.repeat(self.triangles, 3, axis=1).ravel(), np.tile(self.triangles, 3).ravel()
        return csr_array((blocks.ravel(), (rows, columns)), shape=(len(self.nodes.points),) * 2)

    def weights(self, points: Points) -> tuple[Ints, Floats]:
        """The corners of the triangle that holds each point, or comes nearest to it, and their weights."""
        found, weights = np.zeros(len(points), dtype=int), np.zeros((len(points), 3))
        left = np.arange(len(points))
        for tried in (1, 4, 32, 256):  # of the nearest triangles, for the points not yet placed
            near = nearest(self._centers, points[left], min(tried, len(self.triangles)))[1]
            trial = 1 / 3 + (self._slopes[near] * (points[left, None] - self._middles[near])[..., None]).imag
            # A point is inside a triangle where no corner's weight is negative.
            least = np.minimum(np.minimum(trial[..., 0], trial[..., 1]), trial[..., 2])
            best = np.arange(len(left)), least.argmax(axis=1)
            found[left], weights[left] = near[best], trial[best]
            # Nearly inside is not enough on the river's side, as a wall may lie between.
            riverward = self._riverward[found[left]]
            left = left[least[best] < np.where(riverward | (tried == 1), -1e-9, -0.02)]
        weights = np.maximum(weights, 0)
        return self.triangles[found], weights / weights.sum(axis=1, keepdims=True)


def build_mesh(ground: Ground, nodes: Nodes, triangles: Ints, window: tuple[float, float] | None) -> Mesh:
    """Of the triangles that lie in the aquifer."""
    checkpoint()
    corners, corner_landward = nodes.points[triangles], nodes.landward[triangles]
    longest = np.abs(corners - corners[:, [1, 2, 0]]).max(axis=1)
    twice_area = ((corners[:, 1] - corners[:, 0]).conj() * (corners[:, 2] - corners[:, 0])).imag
    clockwise = twice_area < 0
    triangles = np.where(clockwise[:, None], triangles[:, ::-1], triangles)
    # The corners' own distances place a triangle better than its center does where the line curves.
    center, landward = ground.frame.locate(corners.mean(axis=1)), corner_landward.mean(axis=1)
    strata = ground.at(center.measure)

    flat = np.abs(twice_area) <= 1e-7 * longest**2
    in_model = (strata.transmissivity > 0) & _between(center.measure, *ground.extent(window))
    within_edges = _within_edges(strata, landward, -_ON_EDGE)
    within_edges &= _within_edges(strata, center.landward, 0.03 * longest)
    over_centerline = (corner_landward.min(axis=1) < -_ON_EDGE) & (corner_landward.max(axis=1) > _ON_EDGE)
    through_wall = (strata.wall > 0) & over_centerline
    keep = in_model & within_edges & ~flat & ~through_wall

    riverside, landside = landward < strata.river_toe, landward > strata.toe
    under_landside_half = (landward > 0) & (strata.river_toe < 0)
    under_waterside_half = ~(riverside | landside | under_landside_half)
    transmissivity = np.where(under_waterside_half, strata.levee_transmissivity, strata.transmissivity)
    river_leakance = np.maximum(strata.river_leakance, enclosed_water(ground).leakance_at(center.measure))
    leakance = np.select([riverside, landside], [river_leakance, strata.land_leakance], 0.0)
    cells = in_plan(
        ground,
        Triangles._make(
            part[keep] for part in (corners, corner_landward, center.measure, riverside, landside)
        ),
        Cells(transmissivity[keep], leakance[keep], np.zeros(keep.sum())),
    )
    nodes, triangles, open_edges = _slit_and_opened(ground, nodes, triangles[keep], landward[keep] < 0)
    on_river = nodes.landward < _ON_EDGE
    return Mesh(nodes, open_edges, on_river, triangles, *cells, center.measure[keep], riverside[keep])


def _within_edges(strata: Strata, landward: Floats, slack: Floats | float) -> Bools:
    return (landward > strata.river_edge - slack) & (landward < strata.land_edge + slack)


def _between(measures: Floats, start: float, end: float) -> Bools:
    return (measures > start - 1e-6) & (measures < end + 1e-6)


def _beside_other_legs(ground: Ground, nodes: Nodes, triangles: Ints) -> OpenEdges:
    """Inside a bend, one leg's wide blanket can end at the river of the other leg."""
    # Each side of each triangle, from its first node to its last.
    first, last = triangles.ravel().astype(np.int64), triangles[:, [1, 2, 0]].ravel().astype(np.int64)
    count = len(nodes.points)
    riverside = (nodes.landward[first] < 0) & (nodes.landward[last] < 0)
    first, last = first[riverside], last[riverside]
    # A side is on the mesh's rim if no other triangle runs back along it.
    outer = ~np.isin(first * count + last, last * count + first)
    first, last = first[outer], last[outer]
    along = nodes.points[last] - nodes.points[first]
    # Look half the side's length out from its middle.
    outside = ground.frame.locate(nodes.points[first] + along * (0.5 - 0.5j))
    strata = ground.at(outside.measure)
    wet = (strata.river_open > 0) & (outside.landward < strata.river_edge)
    wet &= _between(outside.measure, ground.start, ground.end)
    of_other_leg = np.abs(outside.measure - ground.frame.measures(nodes.sweeps[first])) > 2 * np.abs(along)
    wet &= of_other_leg
    ends = np.append(first[wet], last[wet])
    back, river = np.zeros(len(ends), dtype=bool), np.ones(len(ends), dtype=bool)
    return OpenEdges(ends, np.tile(outside.measure[wet], 2), back, river)


def _slit_and_opened(
    ground: Ground, nodes: Nodes, triangles: Ints, riverward: Bools
) -> tuple[Nodes, Ints, OpenEdges]:
    """Gives the river's side of each wall nodes of its own, and finds the open edges."""
    measures, count = ground.frame.measures(nodes.sweeps), len(nodes.points)
    behind, ahead, found = ground.at(measures, back=True), ground.at(measures), []
    for strata, back in ((behind, True), (ahead, False)):
        river = (strata.river_open > 0) & (nodes.landward < strata.river_edge + _ON_EDGE)
        land = (strata.land_open > 0) & (nodes.landward > strata.land_edge - _ON_EDGE)
        found.append(OpenEdges(np.arange(count), measures, np.full(count, back), river).take(river | land))
    edges, others = _together(*found), _beside_other_legs(ground, nodes, triangles)
    edges = _together(edges, others.take(~np.isin(others.nodes, edges.nodes)))

    # A wall's tip stays one node, as water passes round it; unless the aquifer ends there too.
    sealed_behind, sealed_ahead = ((one.wall > 0) | (one.transmissivity == 0) for one in (behind, ahead))
    on_centerline = np.abs(nodes.landward) < _ON_EDGE
    walled = on_centerline & sealed_behind & sealed_ahead & (behind.wall + ahead.wall > 0)
    twin = np.arange(count)
    twin[walled] = count + np.arange(walled.sum())
    # Where the river stands against the wall, it holds only its own side.
    shielded = walled & (ahead.river_edge > -_ON_EDGE)
    on_wall = edges.take(walled[edges.nodes])
    edges = _together(edges.take(~shielded[edges.nodes]), on_wall._replace(nodes=twin[on_wall.nodes]))
    nodes = nodes.followed_by(nodes.take(walled))
    return nodes, np.where(riverward[:, None], twin[triangles], triangles), edges

"""The flow equation on the mesh: div(T grad E) = (E - outside level) kv / z, by linear finite elements."""

from collections.abc import Iterator
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu
from scipy.spatial import cKDTree

from geolevee.arrays import Floats, Ints, Memo
from geolevee.planview.ground import Ground
from geolevee.planview.mesh import Mesh, build_mesh
from geolevee.planview.nodes import NodeLayout, Sites
from geolevee.planview.triangulation import triangulate
from geolevee.stationing.alignment import as_xy, nearest
from geolevee.stationing.curves import Points

_PATCH = 25  # nodes about a well on which the mesh's own error is worked out
_NEAREST_WELLS = 2
_SOLVED_AT_ONCE = 16


def _true_drawdown(distance: Floats) -> Floats:
    """-ln(r) / (2 pi), for Q / T = 1; and 0 at the well itself."""
    return np.asarray(-np.log(distance, out=np.zeros(distance.shape), where=distance > 0) / (2 * np.pi))


def _places_in_rows(table: Ints, rows: Ints, values: Ints) -> tuple[Ints, Ints]:
    """Which of the values are in their own rows of the table, and in which columns."""
    span = int(max(table.max(initial=0), values.max(initial=0))) + 1
    keys = (table + span * np.arange(len(table))[:, None]).ravel()  # no two rows share a key
    order, wanted = keys.argsort(), values + span * rows.astype(np.int64)
    place = order[np.searchsorted(keys[order], wanted).clip(max=len(keys) - 1)]
    found = np.flatnonzero(keys[place] == wanted)
    return found, place[found] % table.shape[1]


class Flood(NamedTuple):
    """One case's water on an aquifer, with no wells."""

    heads: Floats  # at the nodes
    outside_level: Floats  # over each triangle
    datum: float  # heads are solved about it, to keep their digits
    load: Floats


class Aquifer:
    """One mesh, factored once for every flood. Its first ``site_count`` nodes may take wells."""

    def __init__(self, mesh: Mesh, site_count: int) -> None:
        self.mesh, self.site_count = mesh, site_count
        # Each triangle's conductance between its corners, for T = 1.
        sides, areas = mesh.sides, mesh.areas[:, None, None]
        self._conductance = (sides[:, :, None] * sides[:, None, :].conj()).real / (4 * areas)
        self._leak = mesh.leakance * mesh.areas / 3  # to each corner
        leakage = self._leak[:, None, None] * (1 + np.eye(3)) / 4
        self._matrix = mesh.assemble(self._conductance * mesh.transmissivity[:, None, None] + leakage)
        # A pocket that neither leaks nor touches an open edge has no head of its own: it rests at the ground.
        _, pocket = connected_components(self._matrix, directed=False)
        held = np.isin(np.arange(len(pocket)), mesh.open_edges.nodes)
        leaky = self._on_nodes(self._leak) > 0
        self._anchored = (np.bincount(pocket, held | leaky) > 0)[pocket]
        self.free = self._anchored & ~held
        self.remembered = Memo()

    @cached_property
    def _factors(self) -> Any:
        system = self._matrix[self.free][:, self.free].tocsc()
        # A levee's mesh is a long strip, whose factors have few dense blocks for SuperLU to gather.
        return splu(
            system,
            "MMD_AT_PLUS_A",
            diag_pivot_thresh=0,
            relax=1,
            panel_size=2,
            options={"SymmetricMode": True},
        )

    @property
    def factored(self) -> bool:
        return "_factors" in vars(self)

    def flood(self, ground: Ground) -> Flood:
        outside = self.mesh.outside_level(ground)
        datum = float(outside.mean())
        load = self._on_nodes(self._leak * (outside - datum))
        heads = self.mesh.fixed_heads(ground) - datum
        if not self._anchored.all():
            resting = self._on_nodes(outside - datum) / np.maximum(self._on_nodes(np.ones(len(outside))), 1)
            heads = np.where(self._anchored, heads, resting)
        heads[self.free] = 0.0
        heads[self.free] = self._factors.solve((load - self._matrix @ heads)[self.free])
        return Flood(heads + datum, outside, datum, load)

    def _on_nodes(self, per_corner: Floats) -> Floats:
        """The sum at each node, over the corners of the triangles that meet there."""
        values = np.repeat(per_corner, 3) if per_corner.ndim == 1 else per_corner.ravel()
        return np.asarray(np.bincount(self.mesh.triangles.ravel(), values, len(self.mesh.nodes.points)))

    def drawdown(self, taken: Floats) -> Floats:
        """At every node, from flows taken out at the sites; a column of each for each trial, if several."""
        loads = np.zeros((len(self.free), *taken.shape[1:]))
        loads[: self.site_count] = taken
        drawdown = np.zeros_like(loads)
        drawdown[self.free] = self._factors.solve(loads[self.free])
        return drawdown

    def _for_each_site(self) -> Iterator[Floats]:
        """A few columns at a time, which stay in the processor's cache."""
        batches = np.array_split(np.eye(self.site_count), 1 + self.site_count // _SOLVED_AT_ONCE, axis=1)
        return map(self.drawdown, batches)

    @cached_property
    def from_each_site(self) -> Floats:
        """Drawdown at every node (rows) for a unit flow taken out at each site (columns)."""
        return np.hstack(list(self._for_each_site()))

    @cached_property
    def between_sites(self) -> Floats:
        """The same at the sites alone, without the memory that every node takes."""
        return np.hstack([drawdown[: self.site_count].copy() for drawdown in self._for_each_site()])

    def water_balance(self, flood: Flood, heads: Floats, taken: Floats) -> dict[str, float]:
        """Flows in, each summed from the heads apart from the others; they add to nothing if all is well."""
        mesh = self.mesh
        edges = self._matrix @ (heads - flood.datum) - flood.load
        edges[: self.site_count] += taken
        leaks = 3 * self._leak * (flood.outside_level - sum(heads[mesh.triangles.T]) / 3)
        return {
            "river": float(edges[~self.free & mesh.on_river].sum() + leaks[mesh.riverside].sum()),
            "landside": float(edges[~self.free & ~mesh.on_river].sum() + leaks[~mesh.riverside].sum()),
            "wells": -float(taken.sum()),
        }

    @cached_property
    def _angles(self) -> Floats:
        """At each corner of each triangle."""
        sides = self.mesh.sides
        return np.abs(np.angle(-sides[:, [1, 2, 0]] / sides[:, [2, 0, 1]]))

    @cached_property
    def site_share(self) -> Floats:
        """How much of each site lies in the aquifer: 1, or a half on an end of the line, or 0 outside."""
        return np.round(self._on_nodes(self._angles)[: self.site_count] / (2 * np.pi), 9)

    @cached_property
    def site_transmissivity(self) -> Floats:
        """The mean round each site, which is what a well on a step in the ground draws on."""
        weighted = self._on_nodes(self._angles * self.mesh.transmissivity[:, None])[: self.site_count]
        return np.asarray(
            np.divide(
                weighted / (2 * np.pi),
                self.site_share,
                out=np.ones(self.site_count),
                where=self.site_share > 0,
            )
        )

    @cached_property
    def _mesh_error(self) -> Any:
        """Sites by nodes: the mesh's drawdown near a well less the true -ln(r) / (2 pi), for Q / T = 1.

        A mesh cannot hold a logarithm, and its head at a well depends on the cells there. Solving for the
        difference on a patch of nodes round each well takes that dependence out. At the well's own node,
        where the logarithm has no value, the entry is the mesh's drawdown itself.
        """
        points, count = self.mesh.nodes.points, self.site_count
        size = min(_PATCH, len(points))
        patches = cKDTree(as_xy(points), balanced_tree=False).query(as_xy(points[:count]), k=size)[1]
        rows = self.mesh.assemble(self._conductance)[patches.ravel()].tocoo()
        site, own = np.divmod(rows.row, size)
        distance = np.abs(points[rows.col] - points[site])
        is_well = patches == np.arange(count)[:, None]
        # The flow that the true drawdown leaves unbalanced at each node is what drives the error.
        residual = -np.bincount(rows.row, rows.data * _true_drawdown(distance), count * size)
        residual = residual.reshape(count, size)
        residual += is_well * self.site_share[:, None]
        matrices = np.zeros((count, size, size))
        entry, column = _places_in_rows(patches, site, rows.col)
        matrices[site[entry], own[entry], column] = rows.data[entry]
        # The logarithm does not hold on an edge of the aquifer, unless that edge runs through the well.
        angle = self._on_nodes(self._angles)[patches]
        on_edge = angle < 2 * np.pi - 1e-6
        edge_through_well = (self.site_share[:, None] < 1) & (np.abs(angle - np.pi) < 1e-6)
        held = (on_edge & ~edge_through_well & ~is_well) | (angle == 0)
        held[:, -1] = True  # the patch's furthest node is taken to have no error
        matrices = np.where(held[:, :, None], np.eye(size), matrices)
        errors = np.linalg.solve(matrices, np.where(held, 0.0, residual)[..., None])
        return csr_array(
            (errors.ravel(), (np.repeat(np.arange(count), size), patches.ravel())), shape=(count, len(points))
        )

    def site_resistance(self, radius: float) -> Floats:
        """Drawdown from each site's node down to a well of this radius, for a unit flow."""
        return np.asarray(
            (-np.log(radius) / (2 * np.pi) - self._mesh_error.diagonal()) / self.site_transmissivity
        )

    def reading(self, points: Points, radius: float) -> tuple[Any, Any]:
        """Two matrices: heads at the points from heads at the nodes, and further drawdown from well flows.

        The second restores the logarithm of the nearest wells, which interpolation flattens.
        """
        return self.remembered(partial(self._reading, points, radius), "reading", points, radius)

    def _reading(self, points: Points, radius: float) -> tuple[Any, Any]:
        corners, weights = self.mesh.weights(points)
        rows, nodes = np.arange(len(points)), self.mesh.nodes.points
        from_nodes = csr_array(
            (weights.ravel(), (np.repeat(rows, 3), corners.ravel())), shape=(len(points), len(nodes))
        )
        if not self.site_count or not len(points):
            return from_nodes, csr_array((len(points), self.site_count))
        count = min(_NEAREST_WELLS, self.site_count)
        gap, site = nearest(cKDTree(as_xy(nodes[: self.site_count])), points, count)
        distance = np.abs(nodes[corners][:, None, :] - nodes[site][..., None])
        meshed = _true_drawdown(distance)  # by point, well, and corner of the point's triangle
        meshed += self._mesh_error[
            np.repeat(site.ravel(), 3), np.repeat(corners, count, axis=0).ravel()
        ].reshape(meshed.shape)
        missing = -np.log(np.maximum(gap, radius)) / (2 * np.pi) - (meshed * weights[:, None, :]).sum(axis=2)
        missing *= (self.site_share[site] > 0) / self.site_transmissivity[site]
        return from_nodes, csr_array(
            (missing.ravel(), (np.repeat(rows, count), site.ravel())), shape=(len(points), self.site_count)
        )


def aquifer_for(
    ground: Ground,
    sites: Sites,
    shared: Memo,
    fineness: float = 1.0,
    window: tuple[float, float] | None = None,
) -> Aquifer:
    """Cases mostly differ only in their levels, and then share one aquifer.

    ``fineness`` 2 halves every cell. A ``window`` of measures models that stretch alone.
    """

    def build() -> Aquifer:
        nodes = NodeLayout(ground, sites, fineness, window).nodes()
        work = partial(triangulate, nodes.points, shared.last("triangles"))
        triangles = shared(work, "triangles", nodes.points).within_frame
        return Aquifer(build_mesh(ground, nodes, triangles, window), len(sites.measures))

    return shared(
        build, "aquifer", ground.shape, sites.measures, sites.landward, sites.cell, fineness, window
    )

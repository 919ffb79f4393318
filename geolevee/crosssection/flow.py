"""div(k grad h) = 0 on a section's mesh, by linear triangles. Heads are above the landside ground."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy
from scipy.linalg import cho_solve_banded, cholesky_banded

from geolevee.arrays import Bools, Floats
from geolevee.crosssection.mesh import Mesh, WellLine, mesh_of
from geolevee.crosssection.outline import NoSection, Outline
from geolevee.progress import checkpoint

_DRY = 1e-4  # of its conductivity is left to soil above the phreatic surface
_SETTLED = 2e-4  # of the levee's height
_MOST_ROUNDS = 150
_REMEMBERED = 6  # rounds that guide the next
_STRONGEST_LINE = 1e4  # times the aquifer's kh: a line of wells that is as good as an open trench


@dataclass(frozen=True)
class Heads:
    mesh: Mesh
    at_nodes: Floats
    seepage: float  # all that enters from the river, for a unit length of levee
    well_flow: float
    seepage_height: float  # up the landside slope; NaN where the levee is impervious
    across: Floats  # the landward flow through each triangle

    @property
    def grid(self) -> Floats:
        """By column and row."""
        return np.asarray(self.at_nodes[self.mesh.node])

    def along(self, depth: float) -> Floats:
        """At each column, on a layer's boundary."""
        return np.asarray(self.at_nodes[self.mesh.node[:, self.mesh.row_at(-depth)]])

    def at(self, x: Floats, y: Floats) -> Floats:
        mesh, grid = self.mesh, self.grid
        column, row = (
            np.minimum(np.interp(places, lines, np.arange(len(lines))), len(lines) - 1 - 1e-9)
            for places, lines in ((x, mesh.columns), (y, mesh.rows))
        )
        left, under = column.astype(int), row.astype(int)
        lower, upper = (
            grid[left, one] + (grid[left + 1, one] - grid[left, one]) * (column - left)
            for one in (under, under + 1)
        )
        return np.asarray(lower + (upper - lower) * (row - under))

    def water_table(self, x: Floats) -> Floats:
        """The level in the levee at which the pressure falls to nothing; the ground's where it is dry."""
        mesh = self.mesh
        y = mesh.y[mesh.node][:, mesh.rows >= 0]
        pressure, each = self.grid[:, mesh.rows >= 0] - y, np.arange(len(y))
        wet = np.where(pressure > -1e-9, np.arange(y.shape[1]), 0).max(axis=1)
        dry = np.minimum(wet + 1, y.shape[1] - 1)
        fall = np.maximum(pressure[each, wet] - pressure[each, dry], 1e-12)
        levels = y[each, wet] + (y[each, dry] - y[each, wet]) * np.clip(pressure[each, wet] / fall, 0, 1)
        return np.asarray(np.interp(x, mesh.columns, levels))

    def stream_function(self) -> Floats:
        """The flow under each row, midway between columns. Its contours are flow lines."""
        mesh = self.mesh
        cells = np.zeros((len(mesh.columns) - 1, len(mesh.rows)))
        np.add.at(cells, (mesh.column, mesh.row + 1), self.across)
        return np.cumsum(cells, axis=1)


class _System:
    """One set of conductivities and of nodes with a fixed head, factored once for any heads on those."""

    def __init__(self, flow: "Flow", wet: Floats, fixed: Bools) -> None:
        checkpoint()
        self.flow, self.fixed, self.stiffness = flow, fixed, flow.stiffness * wet[:, None, None]
        self.wet, corners, count = wet, flow.mesh.triangles, len(fixed)
        rows, columns = [0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]  # half of each symmetric 3 by 3 block
        one, other = corners[:, rows], corners[:, columns]
        entries = self.stiffness[:, rows, columns] * ~(fixed[one] | fixed[other])
        # A banded matrix files each entry under how far apart its two nodes are numbered.
        apart = np.abs(one - other)
        size = int(apart.max()) + 1
        bands = np.bincount((np.minimum(one, other) * size + apart).ravel(), entries.ravel(), size * count)
        bands = bands.reshape(count, size).T
        bands[0] += fixed + flow.skin
        self._factors = cholesky_banded(bands, lower=True, overwrite_ab=True, check_finite=False)

    def inflows(self, heads: Floats) -> Floats:
        """At each node, from outside."""
        corners = self.flow.mesh.triangles
        at_corners = np.einsum("tij,tj->ti", self.stiffness, heads[corners] - heads[corners[:, :1]])
        return np.asarray(np.bincount(corners.ravel(), at_corners.ravel(), len(heads)))

    def _solved(self, loads: Floats) -> Floats:
        return np.asarray(cho_solve_banded((self._factors, True), loads, check_finite=False))

    def heads(self, levels: Floats) -> Floats:
        """With no wells. ``levels`` are the heads at the fixed nodes, and over a skin."""
        held = np.where(self.fixed, levels, 0.0)
        return self._solved(np.where(self.fixed, levels, self.flow.skin * levels - self.inflows(held)))

    @cached_property
    def drawdowns(self) -> Floats:
        """At every node, for a unit flow out of each node of the screen."""
        screen = self.flow.screen[0]
        loads = np.zeros((len(self.fixed), len(screen)), order="F")
        loads[screen, np.arange(len(screen))] = ~self.fixed[screen]
        return self._solved(loads)

    def well_flows(self, heads: Floats, conductance: float, level: float) -> Floats:
        """Out of each node of the screen. ``heads`` are those with no wells, which never feed the ground."""
        screen, shares = self.flow.screen
        resistances = self.drawdowns[screen] + np.diag(1 / (conductance * shares))
        flows = np.linalg.solve(resistances, heads[screen] - level)
        return np.asarray(flows if flows.sum() > 0 else 0 * flows)


class Flow:
    """One outline on one mesh, for any river and any strength of its line of wells."""

    def __init__(self, outline: Outline, well: WellLine | None = None, fineness: float = 1.0) -> None:
        self.outline, self.well = outline, well
        mesh = self.mesh = mesh_of(outline, well, fineness)
        x, y = mesh.x[mesh.triangles], mesh.y[mesh.triangles]
        self._rise, run = y[:, [1, 2, 0]] - y[:, [2, 0, 1]], x[:, [2, 0, 1]] - x[:, [1, 2, 0]]
        area = (self._rise[:, 0] * run[:, 1] - self._rise[:, 1] * run[:, 0]) / 2
        self.kh, kv = self._conductivities()
        self.stiffness = (
            self.kh[:, None, None] * self._rise[:, :, None] * self._rise[:, None, :]
            + kv[:, None, None] * run[:, :, None] * run[:, None, :]
        ) / (4 * area[:, None, None])
        self._in_levee = np.flatnonzero(mesh.rows[mesh.row] >= 0)
        self._set_edges()

    def _conductivities(self) -> tuple[Floats, Floats]:
        outline, mesh = self.outline, self.mesh
        x = (mesh.columns[mesh.column] + mesh.columns[mesh.column + 1]) / 2
        depth = -(mesh.rows[mesh.row] + mesh.rows[mesh.row + 1]) / 2
        layer = np.searchsorted([one.bottom for one in outline.strata[:-1]], depth)
        k = np.array([(one.kh, one.kv) for one in outline.strata])[layer]
        tight = ~np.array([one.pervious for one in outline.strata])[layer]
        k[tight & (x < outline.river_toe) & (depth < outline.aquifer_top)] *= outline.riverside_factor
        if outline.wall:
            inside = (np.abs(x - outline.wall.x) < outline.wall.thickness / 2) & (depth < outline.wall.depth)
            k[inside] = outline.wall.k
        if outline.embankment:
            k[depth < 0] = outline.embankment
        return k[:, 0], k[:, 1]

    def _set_edges(self) -> None:
        """Which nodes the river holds, which the landside holds, and at which water may seep out."""
        outline, mesh, count = self.outline, self.mesh, len(self.mesh.x)
        surface, columns = mesh.surface, mesh.columns
        self._river = np.zeros(count, bool)
        self._tailwater = np.full(count, np.nan)
        self.skin = np.zeros(count)
        riverside = columns <= outline.river_toe + 1e-7
        if outline.riverside_skin:
            widths = np.diff(columns) * riverside[1:]
            self.skin[surface] = (np.append(widths, 0) + np.append(0, widths)) / (2 * outline.riverside_skin)
        elif riverside.sum() > 1:
            self._river[surface[riverside]] = True
        corner = np.abs(columns[:, None] - outline.x).argmin(axis=1)
        on_corner = np.abs(columns - outline.x[corner]) < 1e-7
        self._tailwater[surface] = np.where(
            on_corner, outline.tailwater[corner], np.interp(columns, outline.x, outline.tailwater)
        )
        if outline.open_edges[0]:
            self._river[mesh.node[0]] = True
        if outline.open_edges[1]:
            self._tailwater[mesh.node[-1]] = np.nan_to_num(self._tailwater[surface[-1]])
        self._face = surface[(mesh.y[surface] > 0) & np.isnan(self._tailwater[surface])]
        self._held = self._river | ~np.isnan(self._tailwater)

    @cached_property
    def screen(self) -> tuple[Any, Floats]:
        """The nodes of the line of wells, and each one's share of its conductance, by the sand beside it."""
        assert self.well
        rows, nodes = self.mesh.rows, self.mesh.node[self.mesh.column_at(self.well.x)]
        depth = -(rows[1:] + rows[:-1]) / 2
        sand = np.zeros(len(depth))
        for one in (one for one in self.outline.strata if one.pervious):
            sand[(depth > max(one.top, self.well.top)) & (depth < min(one.bottom, self.well.bottom))] = one.kh
        sand *= np.diff(self.mesh.y[nodes])
        shares = np.append(sand, 0) + np.append(0, sand)
        return nodes[shares > 0], shares[shares > 0] / max(shares.sum(), 1e-300)

    @cached_property
    def _confined(self) -> _System:
        return _System(self, np.ones(len(self.kh)), self._held)

    def solve(
        self,
        river: float,
        on_levee: float,
        conductance: float = 0.0,
        level: float = 0.0,
        near: Heads | None = None,
    ) -> Heads:
        """``river`` is the head on the riverside ground, and ``on_levee`` that on the levee's face.

        The wells take ``conductance`` times the head over their ``level``. ``near`` is a guess.
        """
        system, levels = self._settled(river, on_levee, conductance, level, near)
        return self._result(system, *self._with_wells(system, levels, conductance, level))

    def line_strength(self, river: float, on_levee: float, level: float, near: Heads, miss: Any) -> float:
        """The conductance at which ``miss``, of the heads at the nodes, falls to zero, or nearest to it."""
        system, levels = self._settled(river, on_levee, 0.0, level, near)
        unrelieved = system.heads(levels)
        if miss(unrelieved) <= 0 or not len(self.screen[0]):
            return 0.0

        def missed(power: float) -> float:
            return float(
                miss(unrelieved - system.drawdowns @ system.well_flows(unrelieved, 10**power, level))
            )

        most = np.log10(_STRONGEST_LINE * self.kh.max())
        if missed(most) >= 0:
            return float(10**most)
        if missed(most - 14) <= 0:
            return 0.0
        return float(10 ** scipy.optimize.brentq(missed, most - 14, most, xtol=1e-7))

    def _with_wells(
        self, system: _System, levels: Floats, conductance: float, level: float
    ) -> tuple[Floats, float]:
        heads = system.heads(levels)
        if not (conductance and len(self.screen[0])):
            return heads, 0.0
        flows = system.well_flows(heads, conductance, level)
        return heads - system.drawdowns @ flows, float(flows.sum())

    def _settled(
        self, river: float, on_levee: float, conductance: float, level: float, near: Heads | None
    ) -> tuple[_System, Floats]:
        """The system, and the levels at its fixed nodes, once the phreatic surface has stopped moving."""
        mesh, face = self.mesh, self._face
        levels = np.where(self._river | (self.skin > 0), river, np.nan_to_num(self._tailwater))
        if not len(self._in_levee):
            return self._confined, levels
        drowned = (mesh.x[face] < 0) & (mesh.y[face] <= on_levee)
        exits = face[mesh.x[face] > 0]
        levels[face] = np.where(drowned, on_levee, mesh.y[face])
        fixed, wet = self._held.copy(), np.ones(len(self.kh))
        fixed[face[drowned]] = True
        heads = near.at(mesh.x, mesh.y) if near else np.interp(mesh.x, [0, self.outline.toe], [on_levee, 0])
        seeping = heads[exits] > mesh.y[exits] - 1e-3 * mesh.y.max()
        tried, changes = list[Floats](), list[Floats]()
        for round_ in range(_MOST_ROUNDS):
            fixed[exits] = seeping
            wet[self._in_levee] = _DRY + _wet_share((heads - mesh.y)[mesh.triangles[self._in_levee]])
            system = _System(self, wet.copy(), fixed.copy())
            found = self._with_wells(system, levels, conductance, level)[0]
            was, change = seeping, found - heads
            seeping = np.where(was, system.inflows(found)[exits] <= 0, found[exits] > mesh.y[exits])
            # The highest node that seeps may go on changing its mind, and is let be.
            undecided = (seeping != was).sum() > (round_ > _MOST_ROUNDS // 5)
            if np.abs(change[found > mesh.y]).max(initial=0) < _SETTLED * mesh.y.max() and not undecided:
                return system, levels
            tried, changes = [*tried, heads][-_REMEMBERED:], [*changes, change][-_REMEMBERED:]
            heads = _next_guess(np.array(tried), np.array(changes), found > mesh.y - mesh.y.max() / 10)
        raise NoSection("the phreatic surface did not settle")

    def _result(self, system: _System, heads: Floats, well_flow: float) -> Heads:
        mesh, inflows = self.mesh, system.inflows(heads)
        entering = (system.fixed | (self.skin > 0)) & (mesh.x < 0) | self._river
        slope = self._face[mesh.x[self._face] > 0]
        height = float(mesh.y[slope][system.fixed[slope]].max(initial=0)) if len(self._in_levee) else np.nan
        gradient_by_area = (self._rise * heads[mesh.triangles]).sum(axis=1) / 2
        across = -self.kh * system.wet * gradient_by_area / np.diff(mesh.columns)[mesh.column]
        return Heads(mesh, heads, float(inflows[entering].sum()), well_flow, height, across)


def _wet_share(pressures: Floats) -> Floats:
    """Of each triangle's area, from the pressure heads at its corners."""
    low, middle, high = np.sort(pressures, axis=1).T
    with np.errstate(divide="ignore", invalid="ignore"):
        one_corner_wet = high**2 / ((high - middle) * (high - low))
        one_corner_dry = 1 - low**2 / ((middle - low) * (high - low))
    return np.select([low >= 0, high <= 0, middle <= 0], [1.0, 0.0, one_corner_wet], one_corner_dry)


def _next_guess(tried: Floats, changes: Floats, counted: Bools) -> Floats:
    """Anderson's mixing: the blend of the last guesses whose changes best cancel, moved half way on."""
    steps = np.diff(changes, axis=0)
    blend = np.linalg.lstsq(steps[:, counted].T, changes[-1, counted], rcond=1e-6)[0]
    return np.asarray(tried[-1] - blend @ np.diff(tried, axis=0) + (changes[-1] - blend @ steps) / 2)

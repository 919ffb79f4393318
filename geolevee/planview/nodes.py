"""Where the mesh's nodes go.

Cells in (sweep, landward) space are halved until each is smaller, on the map, than its place asks for:
small at wells, wall tips, corners and steps in the ground, and growing with distance from them.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from geolevee.arrays import Bools, Floats, Ints, nearest_index
from geolevee.errors import InputError
from geolevee.planview.coarseness import COARSE, CoarseGround
from geolevee.planview.enclosed_water import enclosed_water
from geolevee.planview.frame import OWN_SHARE, SHARP_TURN
from geolevee.planview.ground import Ground, Strata
from geolevee.planview.outlines import Outlines
from geolevee.progress import checkpoint
from geolevee.stationing.alignment import as_xy, nearest
from geolevee.stationing.curves import Points

MOST_CELLS = 1_500_000
_GROWTH = 0.4  # of a cell's size with its distance from what it must resolve
_GROWTH_FROM_LINE = 1.0
_GROWTH_PAST_END = 0.25
_CELLS_IN_GAP = 3.9  # between wells
_MITRE_GROWTH = 1.12
_CELL_TURN = 0.12  # radians
_RIVERSIDE, _LANDSIDE = 0, 3  # zones; 1 and 2 lie under the levee


class TooLarge(InputError):
    """The model is past its limit."""


@dataclass(frozen=True)
class Sites:
    """Places for wells. Each becomes a node."""

    measures: Floats
    landward: Floats
    radius: float
    cell: float | None = None  # the cell size there; by default it follows from their spacing


class Nodes(NamedTuple):
    """The sites come first."""

    points: Points
    sweeps: Floats
    landward: Floats


class _Cells(NamedTuple):
    """``near`` and ``far`` are distances from the zone's side nearest the levee, at the block's middle."""

    block: Ints
    zone: Ints
    start: Floats
    end: Floats
    near: Floats
    far: Floats

    def take(self, index: Bools | Ints) -> "_Cells":
        return _Cells._make(part[index] for part in self)


def _together(*groups: _Cells) -> _Cells:
    return _Cells._make(np.concatenate(parts) for parts in zip(*groups, strict=True))


class NodeLayout:
    def __init__(
        self, ground: Ground, sites: Sites, fineness: float, window: tuple[float, float] | None
    ) -> None:
        self.ground, self.frame, self.sites, self.fineness = ground, ground.frame, sites, fineness
        line = ground.project.stationing
        start, end = ground.extent(window)
        steps = np.union1d(ground.steps(), [line.start, line.end])
        edges = np.concatenate(
            [[start], steps[(steps > start) & (steps < end - ground.project.units.feet(0.1))], [end]]
        )
        self.edges = edges[np.append(True, np.diff(edges) >= ground.project.units.feet(0.1)) | (edges == end)]
        self.middles = ground.at((self.edges[1:] + self.edges[:-1]) / 2)
        self.widths = np.diff(self.middles.bounds, axis=0)
        self.site_points = self.frame.staked(sites.measures, sites.landward)
        self.site_tree = cKDTree(as_xy(self.site_points))
        self.site_cells = self._site_cells()
        self.coarse = CoarseGround(ground, self.site_points)
        self.mitres, self.mitre_landward, mitre_cells = self._mitres()
        inner = self._inside_even_line()
        seeds = [
            (self.site_points[inner], self.site_cells[inner], _GROWTH_FROM_LINE),
            (self.site_points[~inner], self.site_cells[~inner], _GROWTH),
            (self.mitres, mitre_cells, _GROWTH),
            *((*seed, _GROWTH) for seed in self._steps()),
        ]
        self.outlines = Outlines(ground) if ground.project.plan.areas else None
        seeds += [(*self.outlines.seeds, _GROWTH)] if self.outlines else []
        self.seeds = [(cKDTree(as_xy(at)), sizes, growth) for at, sizes, growth in seeds if len(at)]

    def nodes(self) -> Nodes:
        cells = self._divided()
        corners = np.column_stack(
            [
                np.tile(cells.block, 4),
                np.tile(cells.zone, 4),
                np.concatenate([cells.start, cells.end] * 2),
                np.concatenate([cells.near] * 2 + [cells.far] * 2),
            ]
        )
        corners = corners[np.lexsort(corners.T)]
        corners = corners[np.append(True, np.diff(corners, axis=0).any(axis=1))]
        sweeps = corners[:, 2]
        landward = self._landward(
            corners[:, 0].astype(int), corners[:, 1].astype(int), sweeps, corners[:, 3]
        )[0]
        afloat = enclosed_water(self.ground).nodes(self.edges[0], self.edges[-1])
        sweeps, landward = np.append(sweeps, self.frame.sweeps(afloat[0])), np.append(landward, afloat[1])
        points = self.frame.points(sweeps, landward)
        # Inside a bend, a node that is nearer to another part of the line belongs to that part.
        own = self.frame.belongs(points, self.frame.measures(sweeps), landward)
        points = np.append(self.mitres, points[own])
        sweeps = np.append(self.frame.sweeps(self.frame.locate(self.mitres).measure), sweeps[own])
        landward = np.append(self.mitre_landward, landward[own])
        keep = np.ones(len(points), dtype=bool)
        keep[
            cKDTree(as_xy(points), balanced_tree=False)
            .query_pairs(self.ground.project.units.feet(0.02), output_type="ndarray")
            .max(axis=1)
        ] = False
        if len(self.site_points):
            gap, site = self.site_tree.query(as_xy(points))
            on_step = np.isin(self.frame.measures(sweeps), self.edges) | (landward == 0)
            keep &= gap > np.where(
                on_step, self.ground.project.units.feet(0.02), 0.25 * self.site_cells[site] / self.fineness
            )
        nodes = Nodes(
            np.append(self.site_points, points[keep]),
            np.append(self.frame.sweeps(self.sites.measures), sweeps[keep]),
            np.append(self.sites.landward, landward[keep]),
        )
        return self._on_outlines(nodes, self.outlines) if self.outlines else nodes

    def _on_outlines(self, nodes: Nodes, outlines: Outlines) -> Nodes:
        """Sites, and nodes on the edge of a zone or on a step, stay; and no node leaves its zone."""
        measures = self.frame.measures(nodes.sweeps)
        bounds = self.ground.at(measures).bounds
        movable = (np.abs(nodes.landward - bounds) > 1e-3).all(axis=0)
        movable &= np.abs(measures - self.edges[nearest_index(self.edges, measures)]) > 1e-3
        movable[: len(self.site_points)] = False
        points, needed = outlines.snapped(nodes.points, movable)
        place = self.frame.locate(points)
        moved = (points != nodes.points) & (
            (place.landward > self.ground.at(place.measure).bounds) == (nodes.landward > bounds)
        ).all(axis=0)
        snapped = points, self.frame.sweeps(place.measure), place.landward
        return Nodes._make(np.where(moved, new, old)[needed] for new, old in zip(snapped, nodes, strict=True))

    def _site_cells(self) -> Floats:
        sites, strata = self.sites, self.ground.at(self.sites.measures)
        if not len(sites.measures):
            return np.zeros(0)
        if sites.cell is None:
            sizes = self.site_tree.query(as_xy(self.site_points), k=2)[0][:, 1] / _CELLS_IN_GAP
        else:
            sizes = np.full(len(sites.measures), sites.cell)
        reach = np.maximum(strata.reach, self.ground.at(sites.measures, back=True).reach)
        sizes = np.minimum(sizes, reach / 6)
        # The flow close to a well is taken as radial, so a step in the ground must not lie in its cells.
        steps = self.edges[self._contrast() > 0.1]
        after = np.searchsorted(steps, sites.measures)
        padded = np.concatenate([[-np.inf], steps, [np.inf]])
        clear = np.minimum(sites.measures - padded[after], padded[after + 1] - sites.measures)
        return np.asarray(
            np.maximum(np.where(clear > 0, np.minimum(sizes, clear / 2), sizes), sites.radius / 2)
        )

    def _inside_even_line(self) -> Bools:
        """Wells with two evenly spaced neighbours on each side. The ripple of their line dies out fast."""
        gaps = self.site_tree.query(as_xy(self.site_points), k=5)[0]
        even = (gaps[:, 4] < 2.4 * gaps[:, 1]) & (self.site_cells * _CELLS_IN_GAP > 0.99 * gaps[:, 1])
        return np.asarray(even & (self.sites.cell is None))

    def _contrast(self) -> Floats:
        """How much the transmissivity changes at each edge, from 0 to 1; an end of the model is 1."""
        before, after = (self.ground.at(self.edges, back).transmissivity for back in (True, False))
        contrast = np.abs(before - after) / np.maximum(before + after, 1e-300)
        if not self.ground.project.stationing.closed:
            contrast[[0, -1]] = 1.0
        return np.asarray(contrast)

    def _steps(self) -> list[tuple[Points, Floats]]:
        """Wall tips and corners of the ground, with the cells that they need."""
        frame, edges = self.frame, self.edges
        before, after = self.ground.at(edges, back=True), self.ground.at(edges)
        both = (before.transmissivity > 0) & (after.transmissivity > 0)
        reach = np.minimum(before.reach, after.reach)
        shortest = np.minimum(np.diff(edges, prepend=-np.inf), np.diff(edges, append=np.inf))
        tips = both & (before.wall != after.wall)
        tip_seeds = frame.staked(edges[tips], 0.0), np.minimum(reach, shortest)[tips] / 1000
        changes = both & (
            np.abs(np.array(before) - np.array(after)) > 0.1 * np.abs(np.array(before) + np.array(after))
        ).any(axis=0)
        points, sizes = [frame.staked(edges[changes], after.toe[changes])], [reach[changes] / 10]
        for edge, is_open in (("river_edge", "river_open"), ("land_edge", "land_open")):
            one, other = getattr(before, edge), getattr(after, edge)
            jog = both & (getattr(before, is_open) + getattr(after, is_open) > 0)
            jog &= (np.abs(one - other) > 0.05 * reach) | (
                getattr(before, is_open) != getattr(after, is_open)
            )
            points.append(frame.staked(edges[jog], np.where(np.abs(one) < np.abs(other), one, other)[jog]))
            sizes.append(reach[jog] / 40)
        return [tip_seeds, (np.concatenate(points), np.concatenate(sizes))]

    def _mitres(self) -> tuple[Points, Floats, Floats]:
        """Nodes where two legs meet inside a sharp bend, their landward distances, and the
        cells they need.
        """
        frame = self.frame
        sharp = (np.abs(frame.corners) > SHARP_TURN) & (frame.corner_measures > self.edges[0])
        sharp &= frame.corner_measures <= self.edges[-1]
        strata = self.ground.at(frame.corner_measures[sharp])
        steps = strata.reach * (_MITRE_GROWTH ** np.arange(1, 25)[:, None] - 1)
        landward = np.vstack([strata.bounds[[0, 1, 3, 4]], strata.river_toe - steps, strata.toe + steps])
        sizes = np.vstack([np.tile(strata.reach / 30, (4, 1)), *[(strata.reach + steps) / 12] * 2]).ravel()
        rows, landward = len(landward), landward.ravel()
        mitres = frame.mitres(
            np.tile(frame.corner_measures[sharp], rows), np.tile(frame.corners[sharp], rows), landward
        )
        within = (landward >= self.middles.river_edge.min()) & (landward <= self.middles.land_edge.max())
        real = np.flatnonzero(np.isfinite(mitres) & within & (sizes > 0))
        real = real[frame.locate(mitres[real]).distance >= OWN_SHARE * np.abs(landward[real])]
        return mitres[real], landward[real], sizes[real]

    def _landward(self, block: Ints, zone: Ints, sweeps: Floats, distance: Floats) -> tuple[Floats, Strata]:
        """The landward distance of places in zones, whose edges may drift along a block."""
        inside = np.clip(self.frame.measures(sweeps), self.edges[block], self.edges[block + 1] - 1e-8)
        strata, rows = self.ground.at(inside), np.arange(len(block))
        bounds = strata.bounds
        near, far = bounds[np.array([1, 1, 3, 3])[zone], rows], bounds[np.array([0, 2, 2, 4])[zone], rows]
        share = distance / self.widths[zone, block]
        return np.where(share >= 1, far, near + (far - near) * share), strata

    def _divided(self) -> _Cells:
        zone, block = np.nonzero((self.widths > 1e-6) & (self.middles.transmissivity > 0))
        sweeps = self.frame.sweeps(self.edges)
        cells = _Cells(
            block, zone, sweeps[block], sweeps[block + 1], np.zeros(len(block)), self.widths[zone, block]
        )
        stops = np.sort(self.frame.sweeps(self.sites.measures))
        done, count = [], 0
        while len(cells.block):
            if count + len(cells.block) > MOST_CELLS * self.fineness**2:
                raise TooLarge(
                    f"the plan-view model would need over {MOST_CELLS:,} cells. Split the levee into "
                    "shorter projects."
                )
            checkpoint()
            along, across = self._too_large(cells)
            done.append(cells.take(~(along | across)))
            count += len(done[-1].block)
            halve = along | across
            cells, across = _halved_along(cells.take(halve), along[halve], across[halve], stops)
            cells = _halved_across(cells, across)
        return _together(cells, *done)

    def _too_large(self, cells: _Cells) -> tuple[Bools, Bools]:
        middle, distance = (cells.start + cells.end) / 2, (cells.near + cells.far) / 2
        landward, strata = self._landward(cells.block, cells.zone, middle, distance)
        turn = self.frame.turned(cells.end) - self.frame.turned(cells.start)
        depth = cells.far - cells.near
        length = self.frame.measures(cells.end) - self.frame.measures(cells.start) + np.abs(landward) * turn
        centers, wanted = self.frame.points(middle, landward), np.full(len(depth), np.inf)
        for tree, sizes, growth in self.seeds:
            gaps, seeds = nearest(tree, centers, 1)
            gap, seed = gaps[:, 0], seeds[:, 0]
            wanted = np.minimum(
                wanted, np.maximum(sizes[seed], growth * (gap - 0.2 * np.maximum(length, depth)))
            )
        open_ground = np.maximum(strata.reach / 2, _GROWTH * distance)
        leakance = np.select(
            [cells.zone == _RIVERSIDE, cells.zone == _LANDSIDE],
            [strata.river_leakance, strata.land_leakance],
            0.0,
        )
        with np.errstate(divide="ignore", invalid="ignore"):
            leakage = np.nan_to_num(np.sqrt(strata.transmissivity / leakance), nan=np.inf, posinf=np.inf)
        coarse = self.coarse.holds(self.frame.points(middle, 0.0), strata.reach)
        fineness = np.where(coarse, COARSE, 1.0) * self.fineness
        least = self.ground.project.units.feet(0.1)
        wanted = np.maximum(np.minimum(wanted, open_ground) / fineness, least)
        along = (length > wanted) | ((turn > _CELL_TURN / fineness) & (length > wanted / 8))
        # Past an end nothing changes along the levee, so cells grow long, and alike in every row.
        line, measures = self.ground.project.stationing, self.frame.measures(middle)
        past = np.maximum(line.start - measures, measures - line.end) * _GROWTH_PAST_END
        along = np.where(past > strata.reach / 2, length > past / fineness, along)
        across = depth > np.minimum(
            wanted, np.maximum((0.25 * leakage + 0.25 * cells.near) / fineness, least)
        )
        # Keep cells square where both sides are too long, so that a thin one is not judged by its far middle.
        return along & (cells.end - cells.start > least) & ~(across & (depth > 2 * length)), across & ~(
            along & (length > 2 * depth) & (cells.end - cells.start > least)
        )


def _halved_along(cells: _Cells, along: Bools, across: Bools, stops: Floats) -> tuple[_Cells, Bools]:
    """Cut at a well where one lies near the middle, so that an even line of wells gets an even mesh."""
    cut = (cells.start + cells.end) / 2
    if len(stops):
        nearest = stops[nearest_index(stops, cut)]
        cut = np.where(np.abs(nearest - cut) < 0.3 * (cells.end - cells.start), nearest, cut)
    first, second = cells._replace(end=np.where(along, cut, cells.end)), cells._replace(start=cut).take(along)
    return _together(first, second), np.append(across, across[along])


def _halved_across(cells: _Cells, across: Bools) -> _Cells:
    """Cut at a round binary distance, so that the rows of neighbouring blocks line up."""
    unit = 2.0 ** np.floor(np.log2((cells.far - cells.near) / 2))
    cut = np.round((cells.near + cells.far) / 2 / unit) * unit
    first, second = (
        cells._replace(far=np.where(across, cut, cells.far)),
        cells._replace(near=cut).take(across),
    )
    return _together(first, second)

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
_LEAST_CELL, _SAME_PLACE = 0.1, 0.02  # feet
_RIVERSIDE, _LANDSIDE = 0, 3  # zones; 1 and 2 lie under the levee
# For each zone, which of ``Strata.bounds`` its cells are measured from, and to. Each starts at a toe.
_NEAR_BOUND, _FAR_BOUND = np.array([1, 1, 3, 3]), np.array([0, 2, 2, 4])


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

    def take(self, index: Bools | Ints) -> "Nodes":
        return Nodes._make(part[index] for part in self)

    def followed_by(self, others: "Nodes") -> "Nodes":
        return Nodes._make(np.append(*parts) for parts in zip(self, others, strict=True))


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


def _block_edges(ground: Ground, window: tuple[float, float] | None) -> Floats:
    """The model's ends and each step in the ground between them, leaving no sliver of a block."""
    line, least = ground.project.stationing, ground.project.units.feet(_LEAST_CELL)
    start, end = ground.extent(window)
    steps = np.union1d(ground.steps(), [line.start, line.end])
    edges = np.concatenate([[start], steps[(steps > start) & (steps < end - least)], [end]])
    clear_of_last = np.append(True, np.diff(edges) >= least)
    return np.asarray(edges[clear_of_last | (edges == end)])


class NodeLayout:
    """A *block* is the ground between two ``edges`` along the line; its four *zones* lie across the line.

    A *seed* is a point that asks for a cell size, which grows with distance from it.
    """

    def __init__(
        self, ground: Ground, sites: Sites, fineness: float, window: tuple[float, float] | None
    ) -> None:
        self.ground, self.frame, self.sites, self.fineness = ground, ground.frame, sites, fineness
        self.edges = _block_edges(ground, window)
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
        frame, sites = self.frame, self.sites
        at_wells = Nodes(self.site_points, frame.sweeps(sites.measures), sites.landward)
        at_mitres = Nodes(self.mitres, frame.sweeps(frame.locate(self.mitres).measure), self.mitre_landward)
        others = at_mitres.followed_by(self._grid())
        nodes = at_wells.followed_by(others.take(self._uncrowded(others)))
        return self._on_outlines(nodes, self.outlines) if self.outlines else nodes

    def _grid(self) -> Nodes:
        """The corners of the cells, and nodes in any water that the levee wraps round."""
        block, zone, sweeps, distance = _corners(self._divided())
        landward = self._landward(block, zone, sweeps, distance)[0]
        water_measures, water_landward = enclosed_water(self.ground).nodes(self.edges[0], self.edges[-1])
        sweeps = np.append(sweeps, self.frame.sweeps(water_measures))
        landward = np.append(landward, water_landward)
        points = self.frame.points(sweeps, landward)
        # Inside a bend, a node that is nearer to another part of the line belongs to that part.
        own = self.frame.belongs(points, self.frame.measures(sweeps), landward)
        return Nodes(points, sweeps, landward).take(own)

    def _uncrowded(self, nodes: Nodes) -> Bools:
        """Which nodes neither repeat an earlier one nor crowd a well."""
        xy, same_place = as_xy(nodes.points), self.ground.project.units.feet(_SAME_PLACE)
        twins = cKDTree(xy, balanced_tree=False).query_pairs(same_place, output_type="ndarray")
        keep = np.ones(len(xy), dtype=bool)
        keep[twins.max(axis=1)] = False
        if len(self.site_points):
            to_well, well = self.site_tree.query(xy)
            # The mesh must follow a step in the ground and the centerline, however near a well they pass.
            on_step = np.isin(self.frame.measures(nodes.sweeps), self.edges) | (nodes.landward == 0)
            keep &= to_well > np.where(on_step, same_place, 0.25 * self.site_cells[well] / self.fineness)
        return keep

    def _on_outlines(self, nodes: Nodes, outlines: Outlines) -> Nodes:
        """Sites, and nodes on the edge of a zone or on a step, stay; and no node leaves its zone."""
        measures = self.frame.measures(nodes.sweeps)
        bounds = self.ground.at(measures).bounds
        movable = (np.abs(nodes.landward - bounds) > 1e-3).all(axis=0)
        movable &= np.abs(measures - self.edges[nearest_index(self.edges, measures)]) > 1e-3
        movable[: len(self.site_points)] = False
        points, needed = outlines.snapped(nodes.points, movable)
        place = self.frame.locate(points)
        bounds_there = self.ground.at(place.measure).bounds
        same_zone = ((place.landward > bounds_there) == (nodes.landward > bounds)).all(axis=0)
        moved = (points != nodes.points) & same_zone
        snapped = points, self.frame.sweeps(place.measure), place.landward
        return Nodes._make(np.where(moved, new, old)[needed] for new, old in zip(snapped, nodes, strict=True))

    def _site_cells(self) -> Floats:
        """The cell size at each well: a few to the gap between wells, and no less than half its radius."""
        sites, strata = self.sites, self.ground.at(self.sites.measures)
        if not len(sites.measures):
            return np.zeros(0)
        if sites.cell is None:
            to_next_well = self.site_tree.query(as_xy(self.site_points), k=2)[0][:, 1]
            sizes = to_next_well / _CELLS_IN_GAP
        else:
            sizes = np.full(len(sites.measures), sites.cell)
        reach = np.maximum(strata.reach, self.ground.at(sites.measures, back=True).reach)
        sizes = np.minimum(sizes, reach / 6)
        # The flow close to a well is taken as radial, so a step in the ground must not lie in its cells.
        steps = self.edges[self._contrast() > 0.1]
        after = np.searchsorted(steps, sites.measures)
        padded = np.concatenate([[-np.inf], steps, [np.inf]])
        to_step = np.minimum(sites.measures - padded[after], padded[after + 1] - sites.measures)
        sizes = np.where(to_step > 0, np.minimum(sizes, to_step / 2), sizes)
        return np.asarray(np.maximum(sizes, sites.radius / 2))

    def _inside_even_line(self) -> Bools:
        """Wells with two evenly spaced neighbours on each side. The ripple of their line dies out fast."""
        gaps = self.site_tree.query(as_xy(self.site_points), k=5)[0]
        to_first, to_fourth = gaps[:, 1], gaps[:, 4]  # in an even line, the fourth is two spacings away
        sized_by_spacing = (self.site_cells * _CELLS_IN_GAP > 0.99 * to_first) & (self.sites.cell is None)
        return np.asarray((to_fourth < 2.4 * to_first) & sized_by_spacing)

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
        in_aquifer = (before.transmissivity > 0) & (after.transmissivity > 0)
        reach = np.minimum(before.reach, after.reach)

        # Flow crowds round the end of a wall, so the cells there are the smallest of all.
        shorter_block = np.minimum(np.diff(edges, prepend=-np.inf), np.diff(edges, append=np.inf))
        tips = in_aquifer & (before.wall != after.wall)
        tip_seeds = frame.staked(edges[tips], 0.0), np.minimum(reach, shorter_block)[tips] / 1000

        # The toe, wherever any figure of the ground steps by more than a fifth of its mean.
        behind, ahead = np.array(before), np.array(after)
        changes = in_aquifer & (np.abs(behind - ahead) > 0.1 * np.abs(behind + ahead)).any(axis=0)
        points, sizes = [frame.staked(edges[changes], after.toe[changes])], [reach[changes] / 10]

        # The inner corner, wherever open water begins, ends, or steps in or out.
        for one, other, was_open, is_open in (
            (before.river_edge, after.river_edge, before.river_open, after.river_open),
            (before.land_edge, after.land_edge, before.land_open, after.land_open),
        ):
            jog = in_aquifer & (was_open + is_open > 0)
            jog &= (np.abs(one - other) > 0.05 * reach) | (was_open != is_open)
            inner = np.where(np.abs(one) < np.abs(other), one, other)
            points.append(frame.staked(edges[jog], inner[jog]))
            sizes.append(reach[jog] / 40)
        return [tip_seeds, (np.concatenate(points), np.concatenate(sizes))]

    def _mitres(self) -> tuple[Points, Floats, Floats]:
        """Nodes where two legs meet inside a sharp bend: their points, landward distances and cell sizes."""
        frame = self.frame
        sharp = (np.abs(frame.corners) > SHARP_TURN) & (frame.corner_measures > self.edges[0])
        sharp &= frame.corner_measures <= self.edges[-1]
        strata = self.ground.at(frame.corner_measures[sharp])
        # One at each toe and outer edge; then a row out from each toe, ever further apart.
        edges = [strata.river_edge, strata.river_toe, strata.toe, strata.land_edge]
        from_toe = strata.reach * (_MITRE_GROWTH ** np.arange(1, 25)[:, None] - 1)
        landward = np.vstack([*edges, strata.river_toe - from_toe, strata.toe + from_toe])
        edge_cells, row_cells = np.tile(strata.reach / 30, (len(edges), 1)), (strata.reach + from_toe) / 12
        sizes = np.vstack([edge_cells, row_cells, row_cells]).ravel()
        rows, landward = len(landward), landward.ravel()
        mitres = frame.mitres(
            np.tile(frame.corner_measures[sharp], rows), np.tile(frame.corners[sharp], rows), landward
        )
        within = (landward >= self.middles.river_edge.min()) & (landward <= self.middles.land_edge.max())
        real = np.flatnonzero(np.isfinite(mitres) & within & (sizes > 0))
        no_leg_nearer = frame.locate(mitres[real]).distance >= OWN_SHARE * np.abs(landward[real])
        real = real[no_leg_nearer]
        return mitres[real], landward[real], sizes[real]

    def _landward(self, block: Ints, zone: Ints, sweeps: Floats, distance: Floats) -> tuple[Floats, Strata]:
        """The landward distance of places in zones, whose edges may drift along a block."""
        inside = np.clip(self.frame.measures(sweeps), self.edges[block], self.edges[block + 1] - 1e-8)
        strata, rows = self.ground.at(inside), np.arange(len(block))
        bounds = strata.bounds
        near, far = bounds[_NEAR_BOUND[zone], rows], bounds[_FAR_BOUND[zone], rows]
        share = distance / self.widths[zone, block]
        return np.where(share >= 1, far, near + (far - near) * share), strata

    def _divided(self) -> _Cells:
        """Each zone of each block starts as one cell, and is halved until every part is small enough."""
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
            halve = along | across
            done.append(cells.take(~halve))
            count += len(done[-1].block)
            cells, across = _halved_along(cells.take(halve), along[halve], across[halve], stops)
            cells = _halved_across(cells, across)
        return _together(cells, *done)

    def _too_large(self, cells: _Cells) -> tuple[Bools, Bools]:
        """Which cells to halve along the levee, and which across it."""
        frame, least = self.frame, self.ground.project.units.feet(_LEAST_CELL)
        middle, distance = (cells.start + cells.end) / 2, (cells.near + cells.far) / 2
        landward, strata = self._landward(cells.block, cells.zone, middle, distance)
        turn = frame.turned(cells.end) - frame.turned(cells.start)
        length = frame.measures(cells.end) - frame.measures(cells.start) + np.abs(landward) * turn
        width = cells.far - cells.near

        coarse = self.coarse.holds(frame.points(middle, 0.0), strata.reach)
        fineness = np.where(coarse, COARSE, 1.0) * self.fineness
        by_seeds = self._asked_by_seeds(frame.points(middle, landward), np.maximum(length, width))
        in_open_ground = np.maximum(strata.reach / 2, _GROWTH * distance)
        wanted = np.maximum(np.minimum(by_seeds, in_open_ground) / fineness, least)

        too_bent = (turn > _CELL_TURN / fineness) & (length > wanted / 8)
        too_long = (length > wanted) | too_bent
        # Past an end nothing changes along the levee, so cells grow long, and alike in every row.
        line, measures = self.ground.project.stationing, frame.measures(middle)
        past_end = np.maximum(line.start - measures, measures - line.end) * _GROWTH_PAST_END
        too_long = np.where(past_end > strata.reach / 2, length > past_end / fineness, too_long)
        too_long &= cells.end - cells.start > least

        # Under a blanket the head dies away over a leakage length, which takes four cells at the toe.
        by_leakage = (0.25 * _leakage_lengths(cells.zone, strata) + 0.25 * cells.near) / fineness
        too_wide = width > np.minimum(wanted, np.maximum(by_leakage, least))

        # Keep cells square where both sides are too long, so that a thin one is not judged by its far middle.
        only_across, only_along = too_wide & (width > 2 * length), too_long & (length > 2 * width)
        return too_long & ~only_across, too_wide & ~only_along

    def _asked_by_seeds(self, centers: Points, extents: Floats) -> Floats:
        """The least size that the nearest seed of any kind asks of each cell."""
        wanted = np.full(len(centers), np.inf)
        for tree, sizes, growth in self.seeds:
            gaps, seeds = nearest(tree, centers, 1)
            away = gaps[:, 0] - 0.2 * extents  # part of a large cell is nearer than its center
            wanted = np.minimum(wanted, np.maximum(sizes[seeds[:, 0]], growth * away))
        return wanted


def _leakage_lengths(zone: Ints, strata: Strata) -> Floats:
    """1 / c of each zone's blanket; infinite under the levee, where nothing leaks."""
    leakance = np.select(
        [zone == _RIVERSIDE, zone == _LANDSIDE], [strata.river_leakance, strata.land_leakance], 0.0
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.asarray(np.nan_to_num(np.sqrt(strata.transmissivity / leakance), nan=np.inf, posinf=np.inf))


def _corners(cells: _Cells) -> tuple[Ints, Ints, Floats, Floats]:
    """The block, zone, sweep and distance of each corner; once, however many cells share it."""
    corners = np.column_stack(
        [
            np.tile(cells.block, 4),
            np.tile(cells.zone, 4),
            np.concatenate([cells.start, cells.end, cells.start, cells.end]),
            np.concatenate([cells.near, cells.near, cells.far, cells.far]),
        ]
    )
    corners = corners[np.lexsort(corners.T)]
    differs_from_last = np.append(True, np.diff(corners, axis=0).any(axis=1))
    block, zone, sweeps, distance = corners[differs_from_last].T
    return block.astype(int), zone.astype(int), sweeps, distance


def _halved_along(cells: _Cells, along: Bools, across: Bools, stops: Floats) -> tuple[_Cells, Bools]:
    """Cut at a well where one lies near the middle, so that an even line of wells gets an even mesh."""
    cut = (cells.start + cells.end) / 2
    if len(stops):
        well = stops[nearest_index(stops, cut)]
        cut = np.where(np.abs(well - cut) < 0.3 * (cells.end - cells.start), well, cut)
    first = cells._replace(end=np.where(along, cut, cells.end))
    second = cells._replace(start=cut).take(along)
    return _together(first, second), np.append(across, across[along])


def _halved_across(cells: _Cells, across: Bools) -> _Cells:
    """Cut at a round binary distance, so that the rows of neighbouring blocks line up."""
    unit = 2.0 ** np.floor(np.log2((cells.far - cells.near) / 2))
    cut = np.round((cells.near + cells.far) / 2 / unit) * unit
    first = cells._replace(far=np.where(across, cut, cells.far))
    second = cells._replace(near=cut).take(across)
    return _together(first, second)

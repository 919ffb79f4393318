"""The optimizer's view of a stretch: the excess head at its points, with wells anywhere between the sites."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from geolevee.arrays import Bools, Floats, Ints, Memo
from geolevee.ground.cover import in_ditch
from geolevee.layout.stand_in import Response, StandIn, Window, settled_flows
from geolevee.planview.check import Check
from geolevee.planview.ground import Ground
from geolevee.planview.landside import boring_points, landside_of
from geolevee.planview.toe import samples_between, toe_of
from geolevee.project.model import Well
from geolevee.stationing.curves import Points

_SCREEN_USE = 0.97  # of the greatest entrance velocity, as the stand-in's flows are a little off


class Layout(NamedTuple):
    measures: Floats  # rising
    depths: Ints  # which candidate depth


def _least_in_step(allowable: Floats, distances: Floats, steps: Floats) -> Bools:
    allowable = np.where(np.isnan(distances + allowable), np.inf, allowable)
    firsts = np.flatnonzero(np.diff(steps, prepend=np.nan) != 0)
    allowable = allowable + 1e-9 * np.arange(len(steps))  # of equals, the first
    least = np.minimum.reduceat(allowable, firsts, axis=1)
    return np.asarray(allowable == np.repeat(least, np.diff(firsts, append=len(steps)), axis=1))


def _watched(stand_in: StandIn, checked: Check, cell: float, window: Window) -> tuple[Points, Floats, Floats]:
    """Points that could fail, with their measures and allowable heads: the toe, every boring, and enough
    of the landside to show its peaks.
    """
    ground, aquifer = stand_in.ground, stand_in.aquifer
    samples = samples_between(ground, stand_in.measures, aquifer.mesh.nodes, 1, window)
    toe = toe_of(ground, *samples, aquifer.remembered)
    landside = landside_of(ground, toe, stand_in.landward.max(), aquifer.remembered)
    cover, distances = landside.cover, landside.distances
    step = np.floor(
        landside.along / np.maximum(3 * cell, 0.4 * np.nan_to_num(distances).max(axis=1, keepdims=True))
    )
    edge = np.diff(toe.segment, prepend=-1, append=-1) != 0
    kept = (np.diff(step, axis=1, prepend=-1) > 0) | edge[1:] | edge[:-1]
    kept[1::2] &= np.broadcast_to(in_ditch(toe.section.values, distances), kept.shape)[1::2]
    kept[0] = True
    kept[1:] |= (distances[1:] == toe.section.berm_width) & (np.diff(step, axis=1, prepend=-1) > 0)[1:]
    if ground.project.plan:  # the weakest cover in each row of each step may be anywhere
        kept |= _least_in_step(cover.allowable_head, distances, np.floor(toe.measures / (3 * cell)))
    kept &= ~np.isnan(distances) & landside.judged & ~cover.cut_through
    borings = checked.borings[checked.borings["case"] == ground.case]
    measures = np.array([boring.measure for boring in ground.project.borings])
    points, measures, allowable = (
        np.append(np.broadcast_to(on_rays, kept.shape)[kept], at_borings)
        for on_rays, at_borings in (
            (landside.points, boring_points(ground)),
            (toe.measures, measures),
            (toe.section.ground + cover.allowable_head, borings.get("allowable_head_elevation", [])),
        )
    )
    low, high = ground.extent(window)
    index = np.flatnonzero(np.isfinite(points + allowable) & (measures >= low) & (measures <= high))
    unrelieved = aquifer.reading(points[index], stand_in.radius)[0] @ stand_in.unrelieved
    index = index[unrelieved > allowable[index] - ground.project.units.feet(0.5)]
    return points[index], measures[index], allowable[index]


@dataclass(frozen=True)
class _Solved:
    """One case with one layout. The wells that move come first, and then those that stay."""

    options: Ints  # the one behind each well, and the one ahead
    weights: Floats  # of those two
    flows: Floats
    matrix: Floats  # their drawdowns on one another, with the slope of the pipe losses
    at_points: Floats  # wells by points, for a unit flow

    @cached_property
    def giving_way(self) -> Floats:
        """The flow that each well gains for a unit of head more at each other. A dry one gains none."""
        flowing = np.ix_(self.flows > 0, self.flows > 0)
        inverse = np.zeros(self.matrix.shape)
        inverse[flowing] = np.linalg.inv(self.matrix[flowing])
        return inverse

    @cached_property
    def when_lost(self) -> Floats:
        """Row k is the flow that each well gives up when well k is lost: all its own, and others less."""
        inverse = self.giving_way
        return np.asarray(inverse * (self.flows / np.where(self.flows > 0, inverse.diagonal(), 1))[:, None])


class Influence:
    """Its samples are the watched points of every case, one case after another."""

    def __init__(
        self,
        cases: Sequence[tuple[Ground, Check]],
        sites: Floats,
        depths: Sequence[float],
        fixed: Sequence[Well],
        cell: float,
        window: Window,
    ) -> None:
        self.sites, self._responses = sites, list[Response]()
        measures, excesses, shared = [], [], Memo()
        for ground, checked in cases:
            stand_in = StandIn(ground, sites, fixed, cell, window, shared)
            points, at, allowable = _watched(stand_in, checked, cell, window)
            self._responses.append(stand_in.response(depths, points))
            measures.append(at)
            excesses.append(self._responses[-1].heads - allowable)
        self._one_out = [ground.project.one_well_out for ground, _ in cases]
        self._fixed = len(sites) * len(depths) + np.arange(len(fixed))
        self._firsts, self._last = np.cumsum([0, *map(len, measures)]), Memo()
        self.measures, self._unrelieved = np.concatenate(measures), np.concatenate(excesses)
        self.allowance = np.zeros(len(self.measures))  # added to the allowable head of each sample

    def excess(self, layout: Layout) -> Floats:
        """Head less allowable head at every sample."""
        drawdowns = []
        for solved, one_out in zip(self._solved(layout), self._one_out, strict=True):
            lost = (solved.when_lost @ solved.at_points).max(axis=0, initial=0) if one_out else 0
            drawdowns.append(solved.flows @ solved.at_points - lost)
        return np.asarray(self._unrelieved - np.concatenate(drawdowns) - self.allowance)

    def slopes(self, layout: Layout, samples: Ints) -> Floats:
        """How the excess at some samples, in rising order, changes as each well moves up-station."""
        count, by_case = len(layout.measures), np.split(samples, np.searchsorted(samples, self._firsts[1:-1]))
        found = [
            _rise_over_cell(response, solved, rows - first, one_out)[:count]
            for response, solved, rows, first, one_out in zip(
                self._responses, self._solved(layout), by_case, self._firsts, self._one_out, strict=False
            )
        ]
        return np.asarray(np.hstack(found).T / np.diff(self.sites)[self._site_behind(layout)])

    def worst_without_each(self, layout: Layout) -> Floats:
        """The greatest excess, to first order, with each of the layout's wells taken away."""
        count = len(layout.measures)
        rises = np.hstack([one.when_lost[:count] @ one.at_points for one in self._solved(layout)])
        return np.asarray((self.excess(layout) + rises).max(axis=1))

    def screen_overuse(self, layout: Layout) -> Floats:
        """For each well, the share by which its entrance velocity passes the limit in any case."""
        uses = [
            solved.flows / response.capacity[solved.options].min(axis=0)
            for response, solved in zip(self._responses, self._solved(layout), strict=True)
        ]
        return np.asarray((np.max(uses, axis=0) - _SCREEN_USE).clip(0))

    def _site_behind(self, layout: Layout) -> Ints:
        return (np.searchsorted(self.sites, layout.measures, side="right") - 1).clip(0, len(self.sites) - 2)

    def _solved(self, layout: Layout) -> list[_Solved]:
        """A well between two sites acts as a blend of a well on each."""

        def solve() -> list[_Solved]:
            site = self._site_behind(layout)
            share = (layout.measures - self.sites[site]) / (self.sites[site + 1] - self.sites[site])
            behind, share = site + layout.depths * len(self.sites), np.append(share, 0.0 * self._fixed)
            options = np.array([np.append(behind, self._fixed), np.append(behind + 1, self._fixed)])
            return [_solve(one, options, np.array([1 - share, share])) for one in self._responses]

        return self._last(solve, "layout", *layout)


def _solve(response: Response, options: Ints, weights: Floats) -> _Solved:
    def blended(values: Floats) -> Floats:
        """Of a table with a row for each option, a row for each well."""
        behind, ahead = values[options]
        ahead -= behind
        ahead *= weights[1] if values.ndim == 1 else weights[1][:, None]
        return np.asarray(ahead + behind)

    corners = response.mutual[options[:, None, :, None], options[None, :, None, :]]
    matrix = np.einsum("abij,ai,bj->ij", corners, weights, weights)
    flows = settled_flows(
        response.build, blended(response.driving), blended(response.own), blended(response.depth), matrix
    )
    return _Solved(options, weights, flows, matrix, blended(response.at_points))


def _rise_over_cell(response: Response, solved: _Solved, points: Ints, one_out: bool) -> Floats:
    """Wells by points: the head gained as a well moves from one site to the next, to first order.

    Its drawdown moves with it, its own flow changes, and the others take up what it leaves.
    """
    (behind, ahead), at_points = solved.options, solved.at_points[:, points]
    inverse, flows = solved.giving_way, solved.flows[:, None]
    felt = inverse @ at_points  # the drawdown at each point, for a unit of head more at each well
    if one_out and len(points):  # each point has the flows that follow the loss that is worst for it
        when_lost = solved.when_lost
        lost = (when_lost @ at_points).argmax(axis=0)
        own = np.where(solved.flows > 0, inverse.diagonal(), 1)[lost]
        flows = flows - when_lost[lost].T
        felt = felt - inverse[:, lost] * felt[lost, np.arange(len(points))] / own
    towards = response.mutual[ahead] - response.mutual[behind]
    coupling = towards[:, behind] * solved.weights[0] + towards[:, ahead] * solved.weights[1]
    np.fill_diagonal(coupling, 0)
    driving, own = ((values[ahead] - values[behind])[:, None] for values in (response.driving, response.own))
    moved = response.at_points[np.ix_(ahead, points)] - response.at_points[np.ix_(behind, points)]
    return np.asarray(flows * (coupling @ felt - moved) - felt * (driving - coupling @ flows - own * flows))

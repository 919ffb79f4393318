"""A quick stand-in for the plan-view model, for trying many layouts on one stretch.

The model is solved once for a unit flow from each of a close row of sites. Heads for any layout on those
sites then follow from a small dense system.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geolevee.arrays import Floats, Ints, Memo, nearest_index
from geolevee.layout.design import Design
from geolevee.physics.well_line import GREATEST_ENTRANCE_VELOCITY, WellBuild, entrance_velocity
from geolevee.planview.aquifer import aquifer_for
from geolevee.planview.ground import Ground
from geolevee.planview.nodes import Sites
from geolevee.planview.well_field import WellField, loss_slope
from geolevee.project.model import Well
from geolevee.stationing.curves import Points
from geolevee.wells import siting

Window = tuple[float, float] | None  # the measures that are modelled; None for the whole line
_NEIGHBOURS = 8, 60  # the least and most wells on each side of a stretch that stay in its model


@dataclass(frozen=True)
class Response:
    """Of one case. *Options* are every candidate depth at every site, then the wells that stay."""

    build: WellBuild
    driving: Floats  # for each option: head without wells, less outlet and entrance loss
    own: Floats  # its drawdown for its own unit flow
    depth: Floats
    capacity: Floats  # the flow at which water enters its screen too fast
    mutual: Floats  # options by options
    at_points: Floats  # options by points
    heads: Floats  # at the points, without wells

    def flows(self, options: Ints) -> Floats:
        matrix = self.mutual[np.ix_(options, options)]
        return settled_flows(
            self.build, self.driving[options], self.own[options], self.depth[options], matrix
        )

    def drawdown(self, options: Ints) -> Floats:
        """At the points, with wells at these options."""
        return np.asarray(self.flows(options) @ self.at_points[options])

    def drawdown_with_each(self, options: Ints, candidates: Ints) -> Floats:
        """The same with one more well, a row for each candidate. The others give up some flow to it."""
        flows = self.flows(options)
        options, flows = options[flows > 0], flows[flows > 0]
        matrix = self.mutual[np.ix_(options, options)]
        np.fill_diagonal(matrix, self.own[options] + _loss_slope(self.build, flows, self.depth[options]))
        coupling = self.mutual[np.ix_(candidates, options)]
        given_up = np.linalg.solve(matrix, coupling.T).T
        available = np.maximum(self.driving[candidates] - coupling @ flows, 0)
        resistance = self.own[candidates] - (coupling * given_up).sum(axis=1)
        taken, depth = available / resistance, self.depth[candidates]
        for _ in range(4):
            surplus = available - resistance * taken - self.build.pipe_losses(taken, depth)
            taken += surplus / (resistance + _loss_slope(self.build, taken, depth))
        standing = self.at_points[options]
        return np.asarray(
            flows @ standing + taken[:, None] * (self.at_points[candidates] - given_up @ standing)
        )


def _loss_slope(build: WellBuild, flows: Floats, depth: Floats) -> Floats:
    return loss_slope(build.pipe_losses(flows, depth), flows)


def settled_flows(build: WellBuild, driving: Floats, own: Floats, depth: Floats, matrix: Floats) -> Floats:
    """The last axis runs over the wells. ``matrix`` holds their drawdowns on one another, and is used up."""
    diagonal, flows, flowing = np.arange(driving.shape[-1]), np.zeros(driving.shape), driving > 0
    matrix *= flowing[..., None]
    for round_ in range(10):
        losses, slope = build.pipe_losses(flows, depth), _loss_slope(build, flows, depth)
        matrix[..., diagonal, diagonal] = own + slope
        flows = np.linalg.solve(matrix, ((driving - losses + slope * flows) * flowing)[..., None])[..., 0]
        change = np.abs(build.pipe_losses(flows, depth) - losses).max(initial=0)
        if (flows < -1e-9).any():  # a well never feeds the aquifer
            flowing &= flows > 0
            matrix *= flowing[..., None]
        elif round_ and change < 0.005 * driving.max(initial=1):
            break
    return np.maximum(flows, 0)


class StandIn:
    """One case's model of a window, with a node at each site and at each well that stays."""

    def __init__(
        self,
        ground: Ground,
        sites: Floats,
        fixed: Sequence[Well],
        cell: float,
        window: Window,
        shared: Memo,
    ) -> None:
        project, places = ground.project, [*(Well(measure) for measure in sites), *fixed]
        self.ground, self._sites, self._fixed = ground, sites, fixed
        self.radius = project.require_wells().radius
        self.measures, self.landward = siting.column(places, "measure"), siting.landward_of(project, places)
        self.aquifer = aquifer_for(
            ground, Sites(self.measures, self.landward, self.radius, cell), shared, window=window
        )
        self.unrelieved = self.aquifer.flood(ground).heads

    def response(self, depths: Sequence[float], points: Points) -> Response:
        aquifer, sites, project = self.aquifer, self._sites, self.ground.project
        options = [*(Well(measure, depth=depth) for depth in depths for measure in sites), *self._fixed]
        site = np.append(
            np.tile(np.arange(len(sites)), len(depths)), len(sites) + np.arange(len(self._fixed))
        )
        field = WellField(self.ground, aquifer, options, site)
        drawdowns, share = aquifer.from_each_site, aquifer.site_share[site]
        mutual = drawdowns[np.ix_(site, site)] * share + field.between_wells().toarray()
        own = mutual.diagonal().copy()
        mutual[np.diag_indices(len(site))] -= field.resistance
        from_nodes = aquifer.reading(points, self.radius)[0]
        at_points = (from_nodes @ drawdowns)[:, site] * share + field.under_blanket(points).toarray()
        velocity = entrance_velocity(1.0, field.screen_length, siting.open_area(project, field.build))
        return Response(
            field.build,
            np.where(field.working, self.unrelieved[site] - field.level, -1.0),
            own + ~field.working,
            field.depth,
            np.where(field.working, project.units.feet(GREATEST_ENTRANCE_VELOCITY) / velocity, np.inf),
            mutual,
            np.ascontiguousarray(at_points.T),
            from_nodes @ self.unrelieved,
        )


def window_about(
    grounds: Sequence[Ground], start: float, end: float, staying: Floats, clear: float = 0
) -> Window:
    """The model stops well out of reach; or midway between two wells, where little water crosses, and at
    least ``clear`` from the stretch.
    """
    reach = max(float(ground.at(np.array([start, end])).land_edge.max()) for ground in grounds) + end - start
    cuts = []
    for away in (start - staying[staying < start][::-1], staying[staying > end] - end):
        kept = int(np.clip((away < clear).sum(), *_NEIGHBOURS))
        cuts.append(min(reach, away[kept - 1 : kept + 1].mean() if len(away) > kept else math.inf))
    low, high, line = start - cuts[0], end + cuts[1], grounds[0].project.stationing
    return None if line.closed and (low <= line.start or high >= line.end) else (low, high)


def within(wells: Sequence[Well], window: Window) -> list[Well]:
    return [well for well in wells if window is None or window[0] < well.measure < window[1]]


def spacing_near(grounds: Sequence[Ground], rule: Design, measures: Floats) -> Floats:
    """What the rule asks for nearby; where it asks for nothing, the length over which heads change."""
    reach = np.max([ground.at(measures, back).reach for ground in grounds for back in (True, False)], axis=0)
    reach = np.maximum(reach, 4 * grounds[0].project.require_wells().min_spacing)
    if not (ruled := rule.free_wells):
        return np.asarray(reach)
    places, spacings = siting.column(ruled, "measure"), siting.column(ruled, "spacing")
    nearest = nearest_index(places, measures)
    near = np.abs(places[nearest] - measures) < 3 * reach
    return np.asarray(np.where(near, np.minimum(spacings[nearest], 2 * reach), reach))


def cut_up(grounds: Sequence[Ground], rule: Design, start: float, end: float, wells: int) -> Floats:
    """The edges of pieces of a stretch that each hold about this many wells at the most."""
    along = np.linspace(start, end, 2001)
    needed = np.cumsum(np.append(0, np.diff(along) / spacing_near(grounds, rule, along[1:])))
    return np.asarray(np.interp(np.linspace(0, needed[-1], math.ceil(needed[-1] / wells) + 1), needed, along))

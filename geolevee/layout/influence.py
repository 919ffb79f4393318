"""A quick stand-in for the plan-view model, for trying many layouts on one stretch.

The model is solved once for a unit flow from each of a close row of sites. Heads for any layout then follow
from a small dense system, with a well between two sites interpolated between them.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from geolevee.arrays import Floats, Ints
from geolevee.physics.well_line import WellBuild
from geolevee.planview.aquifer import Aquifer
from geolevee.planview.ground import Ground
from geolevee.planview.mesh import build_mesh
from geolevee.planview.nodes import Sites
from geolevee.planview.toe import toe_between
from geolevee.planview.well_field import WellField
from geolevee.project.model import Well
from geolevee.wells import siting


class Layout(NamedTuple):
    measures: Floats  # rising
    depths: Ints  # which candidate depth


@dataclass(frozen=True)
class _Response:
    """Of one case. *Options* are every candidate depth at every site, then the wells that stay."""

    driving: Floats  # for each option: head without wells, less outlet and entrance loss
    own: Floats  # its drawdown for its own unit flow
    depth: Floats
    mutual: Floats  # options by options
    at_samples: Floats  # options by samples
    excess: Floats  # for each sample: head without wells, less the allowable head
    measures: Floats


def _response(
    ground: Ground,
    sites: Floats,
    depths: Sequence[float],
    fixed: Sequence[Well],
    cell: float,
    window: tuple[float, float] | None,
) -> _Response:
    project = ground.project
    places, radius = [*(Well(measure) for measure in sites), *fixed], project.require_wells().radius
    measures, landward = siting.column(places, "measure"), siting.landward_of(project, places)
    aquifer = Aquifer(build_mesh(ground, Sites(measures, landward, radius, cell), window=window), len(places))
    options = [*(Well(measure, depth=depth) for depth in depths for measure in sites), *fixed]
    site = np.append(np.tile(np.arange(len(sites)), len(depths)), len(sites) + np.arange(len(fixed)))
    field = WellField(ground, aquifer, options, site)
    toe = toe_between(ground, measures, aquifer.mesh.nodes, 1, window)
    judged = toe.judged & (toe.section.uplift_thickness > 0)
    lines = (toe.points, toe.landward_points)[: 1 + bool((field.penetration < 1).any())]
    points = np.concatenate([line[judged] for line in lines])
    allowable = np.tile(
        np.broadcast_to(toe.section.ground + toe.section.allowable_head, len(judged))[judged], len(lines)
    )
    from_nodes = aquifer.reading(points, radius)[0]
    drawdowns = aquifer.drawdown(np.diag(aquifer.site_share))
    mutual = drawdowns[np.ix_(site, site)] + field.between_wells().toarray()
    own = mutual.diagonal().copy()
    mutual[np.diag_indices(len(site))] -= field.resistance
    return _Response(
        np.where(field.working, aquifer.heads_without_wells[site] - field.level, -1.0),
        own + ~field.working,
        field.depth,
        mutual,
        np.ascontiguousarray(((from_nodes @ drawdowns)[:, site] + field.under_blanket(points).toarray()).T),
        from_nodes @ aquifer.heads_without_wells - allowable,
        np.tile(toe.measures[judged], len(lines)),
    )


class Influence:
    def __init__(
        self,
        grounds: Sequence[Ground],
        sites: Floats,
        depths: Sequence[float],
        fixed: Sequence[Well],
        cell: float,
        window: tuple[float, float] | None,
    ) -> None:
        self.sites = sites
        self._build: WellBuild = siting.build_of(grounds[0].project)
        self._responses = [_response(ground, sites, depths, fixed, cell, window) for ground in grounds]
        self._fixed = len(sites) * len(depths) + np.arange(len(fixed))
        self._firsts = np.cumsum([0, *(len(response.measures) for response in self._responses)])
        self.measures = np.concatenate([response.measures for response in self._responses])
        self.allowance = np.zeros(len(self.measures))  # added to the allowable head of each sample

    def excess(self, layout: Layout) -> Floats:
        """Head less allowable head at every sample of every case."""
        return np.asarray(
            self.excesses(layout.measures[None], layout.depths, np.arange(len(self.measures)))[0]
        )

    def excesses(self, trials: Floats, depths: Ints, samples: Ints) -> Floats:
        """The same at some samples, in rising order, for several sets of measures at once."""
        site = np.clip(np.searchsorted(self.sites, trials, side="right") - 1, 0, len(self.sites) - 2)
        share = (trials - self.sites[site]) / np.diff(self.sites)[site]
        fixed = np.broadcast_to(self._fixed, (len(trials), len(self._fixed)))
        low = site + depths * len(self.sites)
        options = np.array([np.hstack([low, fixed]), np.hstack([low + 1, fixed])])
        weights = np.array(
            [np.hstack([1 - share, np.ones(fixed.shape)]), np.hstack([share, np.zeros(fixed.shape)])]
        )
        found = []
        for response, first, rows in zip(
            self._responses,
            self._firsts,
            np.split(samples, np.searchsorted(samples, self._firsts[1:-1])),
            strict=False,
        ):
            if len(rows):
                taken = np.zeros((len(trials), len(response.own)))
                np.add.at(
                    taken,
                    (np.arange(len(trials))[None, :, None], options),
                    weights * self._flows(response, options, weights),
                )
                used = np.unique(options)
                found.append(
                    response.excess[rows - first]
                    - taken[:, used] @ response.at_samples[used][:, rows - first]
                )
        return np.asarray(np.hstack(found) - self.allowance[samples])

    def _flows(self, response: _Response, options: Ints, weights: Floats) -> Floats:
        driving, own, depth = (
            (values[options] * weights).sum(axis=0)
            for values in (response.driving, response.own, response.depth)
        )
        count = options.shape[2]
        matrix = np.zeros((*driving.shape, count))
        for one, other in ((0, 0), (0, 1), (1, 0), (1, 1)):
            matrix += (
                response.mutual[options[one][:, :, None], options[other][:, None, :]]
                * weights[one][:, :, None]
                * weights[other][:, None, :]
            )
        diagonal, flows, flowing = np.arange(count), np.zeros(driving.shape), driving > 0
        for round_ in range(8):
            losses = self._build.pipe_losses(flows, depth)
            slope = 1.9 * losses / np.where(flows > 0, flows, 1.0)
            matrix[:, diagonal, diagonal] = own + slope
            flows = np.linalg.solve(matrix, ((driving - losses + slope * flows) * flowing)[..., None])[..., 0]
            if (flows < -1e-9).any():  # a well never feeds the aquifer
                flowing &= flows > 0
                matrix *= flowing[:, :, None]
            elif round_ and np.abs(self._build.pipe_losses(flows, depth) - losses).max(
                initial=0
            ) < 0.01 * driving.max(initial=1):
                break
        return np.maximum(flows, 0)

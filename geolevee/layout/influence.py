"""The optimizer's view of a stretch: the excess head at its points, with wells anywhere between the sites."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geolevee.arrays import Bools, Floats, Ints, Memo
from geolevee.ground.cover import in_ditch
from geolevee.layout.stand_in import Response, StandIn, Window, settled_flows
from geolevee.planview.check import Check
from geolevee.planview.ground import Ground
from geolevee.planview.landside import boring_points, landside_of
from geolevee.planview.toe import toe_between
from geolevee.project.model import Well
from geolevee.stationing.curves import Points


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
    toe = toe_between(ground, stand_in.measures, aquifer.mesh.nodes, 1, window)
    landside = landside_of(ground, toe, stand_in.landward.max())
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


class Influence:
    def __init__(
        self,
        grounds: Sequence[Ground],
        checked: Check,
        sites: Floats,
        depths: Sequence[float],
        fixed: Sequence[Well],
        cell: float,
        window: Window,
    ) -> None:
        self.sites, self._responses = sites, list[Response]()
        measures, excesses = [], []
        shared = Memo()
        for ground in grounds:
            stand_in = StandIn(ground, sites, fixed, cell, window, shared)
            points, at, allowable = _watched(stand_in, checked, cell, window)
            self._responses.append(stand_in.response(depths, points))
            measures.append(at)
            excesses.append(self._responses[-1].heads - allowable)
        self._fixed = len(sites) * len(depths) + np.arange(len(fixed))
        self._firsts = np.cumsum([0, *map(len, measures)])
        self.measures, self._unrelieved = np.concatenate(measures), np.concatenate(excesses)
        self.allowance = np.zeros(len(self.measures))  # added to the allowable head of each sample

    def excess(self, layout: Layout) -> Floats:
        """Head less allowable head at every sample of every case."""
        return np.asarray(
            self.excesses(layout.measures[None], layout.depths, np.arange(len(self.measures)))[0]
        )

    def excesses(self, trials: Floats, depths: Ints, samples: Ints) -> Floats:
        """The same at some samples, in rising order, for several sets of measures at once."""
        options, weights = self._between_sites(trials, depths)
        used, drawdowns = np.unique(options), []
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
                    weights * _flows(response, options, weights),
                )
                drawdowns.append(taken[:, used] @ response.at_points[used][:, rows - first])
        return np.asarray(self._unrelieved[samples] - np.hstack(drawdowns) - self.allowance[samples])

    def screen_use(self, layout: Layout) -> float:
        """The fastest entrance velocity of any well, over the limit."""
        options, weights = self._between_sites(layout.measures[None], layout.depths)
        return max(
            float(
                (_flows(response, options, weights) / response.capacity[options].min(axis=0)).max(initial=0)
            )
            for response in self._responses
        )

    def _between_sites(self, trials: Floats, depths: Ints) -> tuple[Ints, Floats]:
        """The option on each side of each well, and its weight."""
        site = np.clip(np.searchsorted(self.sites, trials, side="right") - 1, 0, len(self.sites) - 2)
        share = (trials - self.sites[site]) / np.diff(self.sites)[site]
        fixed = np.broadcast_to(self._fixed, (len(trials), len(self._fixed)))
        low = site + depths * len(self.sites)
        options = np.array([np.hstack([low, fixed]), np.hstack([low + 1, fixed])])
        weights = np.array(
            [np.hstack([1 - share, np.ones(fixed.shape)]), np.hstack([share, np.zeros(fixed.shape)])]
        )
        return options, weights


def _flows(response: Response, options: Ints, weights: Floats) -> Floats:
    driving, own, depth = (
        (values[options] * weights).sum(axis=0) for values in (response.driving, response.own, response.depth)
    )
    matrix = np.zeros((*driving.shape, options.shape[2]))
    for one, other in ((0, 0), (0, 1), (1, 0), (1, 1)):
        matrix += (
            response.mutual[options[one][:, :, None], options[other][:, None, :]]
            * weights[one][:, :, None]
            * weights[other][:, None, :]
        )
    return settled_flows(response.build, driving, own, depth, matrix)

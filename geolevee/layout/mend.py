"""A layout that fails in plan view, mended with the least change: its wells stay, and a few are added.

Each round chooses wells on the stand-in, for the very points that the full check found failing and by
as much as it found. The full check then has the last word.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from geolevee.arrays import Bools, Floats
from geolevee.layout.additions import Additions
from geolevee.layout.design import Design, numbered, with_spacings
from geolevee.layout.drilling import drilling_sites
from geolevee.layout.failures import Failures, failures_of, together
from geolevee.layout.stand_in import StandIn, cut_up, spacing_near, window_about, within
from geolevee.planview.check import Check, check, check_if_possible
from geolevee.planview.ground import Ground
from geolevee.planview.mesh import Triangulations
from geolevee.progress import tracked
from geolevee.project.model import Project, Well
from geolevee.stationing.stations import join_ranges
from geolevee.wells import siting

ADDED = "added in plan view"
_ROUNDS = 8
_WELLS_AT_ONCE = 100
_MOST_SITES = 400
_MOST_POINTS = 1200  # of each case, in one stretch
_MARGIN = 0.04  # feet of head to spare, for what the next mesh will see otherwise
_LEFT_FOR_LATER = 0.12  # of the drawdown that wells at their closest would add
_WELL_WITHIN_REACH = 1.0  # feet of head to spare, with wells as close as they can stand
_NEAR_MISS = 2.0  # feet of head


@dataclass
class _Mender:
    project: Project
    rule: Design
    depth: float  # of the wells added: the deepest candidate, as that needs the fewest
    wells: list[Well]  # the new ones
    checked: Check
    given_up: list[tuple[float, float]] = field(default_factory=list)
    near_misses: list[tuple[float, float]] = field(default_factory=list)  # some of those

    @property
    def grounds(self) -> list[Ground]:
        return [head_field.ground for head_field in self.checked.head_fields.values()]

    def failures(self, margin: float = 0.0) -> list[Failures]:
        """Of each case, apart from those given up."""
        apart = self.project.require_wells().min_spacing / 2
        found = [failures_of(self.checked, ground.case, margin, apart) for ground in self.grounds]
        return [one.take(~_inside(one.measures, self.given_up)) for one in found]

    def room(self, failures: Failures) -> Floats:
        """How far along the line a well may stand from each point and still help it."""
        return 2 * spacing_near(self.grounds, self.rule, failures.measures) + 3 * failures.distances

    def run(self) -> None:
        for round_ in range(_ROUNDS):
            failing = together(*self.failures())
            if not len(failing.excess):
                return
            margin = self.project.units.feet(_MARGIN) * (1 + round_ / 2)
            checked_wells, close = {*self.wells, *self.project.existing_wells}, self.failures(margin)
            for start, end, whole in tracked("Mending the layout", list(self._stretches(failing))):
                finest = whole and end - start <= _MOST_SITES * self.project.require_wells().min_spacing
                here = [one.take((one.measures >= start) & (one.measures <= end)) for one in close]
                if (together(*here).excess > 0).any():
                    self._mend(start, end, here, checked_wells, margin, final=finest or round_ > 1)
            if set(self.wells) <= checked_wells:
                if round_ > 1:
                    return
                continue
            self.checked = check(self.project, numbered(self.project, self.wells), self.project.design_cases)

    def _stretches(self, failing: Failures) -> Iterator[tuple[float, float, bool]]:
        """Round the failures, and whether each is all of its group or a piece of it."""
        line, room = self.project.stationing, self.room(failing)
        starts, ends = (np.clip(failing.measures + sign * room, line.start, line.end) for sign in (-1, 1))
        for start, end in zip(*join_ranges(starts, ends), strict=True):
            edges = cut_up(self.grounds, self.rule, start, end, _WELLS_AT_ONCE).tolist()
            yield from ((low, high, len(edges) == 2) for low, high in pairwise(edges))

    def _mend(
        self,
        start: float,
        end: float,
        failures: list[Failures],
        checked_wells: set[Well],
        margin: float,
        final: bool,
    ) -> None:
        project, settings = self.project, self.project.require_wells()
        standing = sorted([*self.wells, *project.existing_wells], key=lambda well: well.measure)
        cell = max(settings.min_spacing, (end - start) / _MOST_SITES)
        sites, points = drilling_sites(
            self.grounds[0].frame, project, (start, end), cell, self.depth, standing
        )
        if not len(sites):
            return
        cases = [
            (ground, _thinned(one))
            for ground, one in zip(self.grounds, failures, strict=True)
            if len(one.excess)
        ]
        watched = together(*(one for _, one in cases))
        window = window_about(
            self.grounds, start, end, siting.column(standing, "measure"), 2 * watched.distances.max()
        )
        fixed = within(standing, window)
        shared: Triangulations = {}
        responses = [
            StandIn(ground, sites, fixed, cell, window, shared).response([self.depth], one.points)
            for ground, one in cases
        ]
        as_checked = len(sites) + np.flatnonzero([well in checked_wells for well in fixed])
        needed = watched.excess + margin + np.concatenate([one.drawdown(as_checked) for one in responses])
        additions = Additions(responses, points, settings.min_spacing, needed)
        at_best = additions.lacking(additions.saturated())
        # The last of what wells can give takes very many of them, so that is left to a later, finer round.
        asked = np.minimum(needed, needed - at_best - _LEFT_FOR_LATER * (additions.lacking([]) - at_best))
        worth_trying = self._worth_trying(watched, at_best, margin, final)
        additions = replace(additions, needed=np.where(worth_trying, asked, -np.inf))
        added = additions.fewest()
        depths = np.minimum(self.depth, siting.strata_of(project, [Well(sites[site]) for site in added])[1])
        for site, depth in zip(added, depths, strict=True):
            served = int(additions.lacking([other for other in added if other != site]).argmax())
            self.wells.append(
                Well(float(sites[site]), depth=float(depth), reason=self._reason(watched, served))
            )
        self.wells.sort(key=lambda well: well.measure)

    def _worth_trying(self, watched: Failures, at_best: Floats, margin: float, final: bool) -> Bools:
        """Beside a point that no wells can mend lie others that only a wall of wells could. That stretch
        fails in any case, so only what is well within reach is mended there.
        """
        feet, hopeless = self.project.units.feet, at_best > 0.9 * margin
        room = self.room(watched.take(hopeless)) / 3
        spans = list(
            zip(
                *join_ranges(watched.measures[hopeless] - room, watched.measures[hopeless] + room),
                strict=True,
            )
        )
        if final:
            self.given_up += spans
            self.near_misses += [
                span for span in spans if at_best[_inside(watched.measures, [span])].max() < feet(_NEAR_MISS)
            ]
        easy = (at_best < -feet(_WELL_WITHIN_REACH)) & (
            watched.distances < watched.distances[hopeless].max(initial=0) / 4 + feet(50)
        )
        return np.asarray(easy | ~_inside(watched.measures, spans))

    def _reason(self, watched: Failures, index: int) -> str:
        project, distance = self.project, watched.distances[index]
        if watched.borings[index] >= 0:
            return f"{ADDED}, for boring {project.borings[watched.borings[index]].name}"
        where = f"the ground {distance:,.0f} {project.units.length} landward of " * bool(distance >= 1)
        return f"{ADDED}, for {where}the toe at {project.stationing.label(round(watched.measures[index]))}"


def _inside(measures: Floats, spans: Sequence[tuple[float, float]]) -> Bools:
    low, high = np.reshape(spans, (-1, 2)).T
    return np.asarray(((measures[:, None] >= low) & (measures[:, None] <= high)).any(axis=1))


def _thinned(failures: Failures) -> Failures:
    """The worst of each few neighbours, and every boring."""
    size = -(-len(failures.excess) // _MOST_POINTS)
    padded = np.append(failures.excess, np.full(-len(failures.excess) % size, -np.inf)).reshape(-1, size)
    worst = padded.argmax(axis=1) + size * np.arange(len(padded))
    return failures.take(np.union1d(worst, np.flatnonzero(failures.borings >= 0)))


def mend(project: Project, rule: Design, start: Design, depths: Sequence[float]) -> Design:
    """``start`` is the layout to mend; the rule's spacings only set the scale of the search."""
    cases = project.design_cases
    checked = start.checked or check_if_possible(project, start.wells, cases)
    if not checked.head_fields or not project.conditions.given("aquifer_kh"):
        return replace(start, checked=checked)
    mender = _Mender(project, rule, max(depths), start.new_wells, checked)
    mender.run()
    if mender.near_misses:
        # The wells that stand may be too shallow, or leave gaps too narrow for another: lay those afresh.
        kept = ~_inside(siting.column(mender.wells, "measure"), mender.near_misses)
        wells = [well for well, keep in zip(mender.wells, kept, strict=True) if keep]
        hopeless = [span for span in mender.given_up if span not in mender.near_misses]
        afresh = _Mender(
            project, rule, max(depths), wells, check(project, numbered(project, wells), cases), list(hopeless)
        )
        afresh.run()
        if afresh.given_up == hopeless and not len(together(*afresh.failures()).excess):
            mender = afresh
    return replace(
        start, wells=with_spacings(project, numbered(project, mender.wells)), checked=mender.checked
    )

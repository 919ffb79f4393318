"""A layout that fails in plan view, mended with the least change: its wells stay, and a few are added.

Each round chooses wells on the stand-in, for the very points that the full check found failing and by
as much as it found. The full check then has the last word.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from geolevee.arrays import Bools, Floats, Memo
from geolevee.layout.additions import Additions
from geolevee.layout.design import Design, numbered, with_spacings
from geolevee.layout.drilling import drilling_sites
from geolevee.layout.failures import Failures, failures_of, together
from geolevee.layout.governing import governing_grounds
from geolevee.layout.stand_in import StandIn, cut_up, spacing_near, window_about, within
from geolevee.planview.check import Check, check, check_if_possible
from geolevee.planview.ground import Ground
from geolevee.planview.one_out import with_one_out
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
_COARSE_ROUNDS = 2  # a long stretch has sites far apart, so nothing is given up in its first rounds

Span = tuple[float, float]


class _Round(NamedTuple):
    margin: float
    checked_wells: set[Well]  # those that the last check had
    coarse: bool


@dataclass
class _Mender:
    project: Project
    rule: Design
    depth: float  # of the wells added: the deepest candidate, as that needs the fewest
    wells: list[Well]  # the free ones
    checked: Check
    given_up: list[Span] = field(default_factory=list)
    near_misses: list[Span] = field(default_factory=list)  # those of them that nearly pass
    grounds: list[Ground] = field(init=False)

    def __post_init__(self) -> None:
        self.grounds = governing_grounds(self.checked)

    def failures(self, margin: float = 0.0) -> list[Failures]:
        """Of each case, apart from those given up."""
        apart = self.project.require_wells().min_spacing / 2
        found = [failures_of(self.checked, ground.case, margin, apart) for ground in self.grounds]
        return [one.take(~_inside(one.measures, self.given_up)) for one in found]

    def room(self, failures: Failures) -> Floats:
        """How far along the line a well may stand from each point and still help it."""
        return 2 * spacing_near(self.grounds, self.rule, failures.measures) + 3 * failures.distances

    def run(self) -> None:
        project = self.project
        for number in range(_ROUNDS):
            failing = together(*self.failures())
            if not len(failing.excess):
                return
            margin = project.units.feet(_MARGIN) * (1 + number / 2)
            round_ = _Round(margin, {*self.wells, *project.existing_wells}, number < _COARSE_ROUNDS)
            wanting = self.failures(margin)
            for span, fine in tracked("Mending the layout", list(self._stretches(failing))):
                here = [one.take(_inside(one.measures, [span])) for one in wanting]
                if (together(*here).excess > 0).any():
                    self._mend(span, here, round_._replace(coarse=round_.coarse and not fine))
            if not set(self.wells) <= round_.checked_wells:
                self.checked = check(project, numbered(project, self.wells), project.design_cases)
                self.grounds = governing_grounds(self.checked)
            elif not round_.coarse:
                return

    def _stretches(self, failing: Failures) -> Iterator[tuple[Span, bool]]:
        """Round the failures; and whether each is whole, and short enough for the closest sites."""
        line, room = self.project.stationing, self.room(failing)
        starts, ends = (np.clip(failing.measures + sign * room, line.start, line.end) for sign in (-1, 1))
        for start, end in zip(*join_ranges(starts, ends), strict=True):
            edges = cut_up(self.grounds, self.rule, start, end, _WELLS_AT_ONCE).tolist()
            fine = len(edges) == 2 and end - start <= _MOST_SITES * self.project.require_wells().min_spacing
            yield from ((span, fine) for span in pairwise(edges))

    def _mend(self, span: Span, failures: list[Failures], round_: _Round) -> None:
        project, min_spacing = self.project, self.project.require_wells().min_spacing
        standing = sorted([*self.wells, *project.existing_wells], key=lambda well: well.measure)
        cell = max(min_spacing, (span[1] - span[0]) / _MOST_SITES)
        failing = together(*failures)
        worst_first = failing.measures[np.lexsort((-failing.excess, failing.distances > 0))]
        sites, points = drilling_sites(
            self.grounds[0].frame, project, span, cell, self.depth, standing, worst_first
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
            self.grounds, *span, siting.column(standing, "measure"), 2 * watched.distances.max()
        )
        fixed = within(standing, window)
        shared = Memo()
        responses = [
            StandIn(ground, sites, fixed, cell, window, shared).response([self.depth], one.points)
            for ground, one in cases
        ]

        # The stand-in is trusted only for the change from the layout that was checked.
        as_checked = len(sites) + np.flatnonzero([well in round_.checked_wells for well in fixed])
        drawn_down = np.concatenate([one.drawdown(as_checked) for one in responses])
        additions = Additions(responses, points, min_spacing, drawn_down + watched.excess + round_.margin)
        additions = replace(additions, needed=self._worth_asking(additions, watched, round_))

        added = additions.fewest()
        bases = siting.strata_of(project, [Well(sites[site]) for site in added])[1]
        for site, base in zip(added, bases, strict=True):
            served = int(additions.lacking([other for other in added if other != site]).argmax())
            depth, reason = min(self.depth, float(base)), self._reason(watched, served)
            self.wells.append(Well(float(sites[site]), depth=depth, reason=reason))
        self.wells.sort(key=lambda well: well.measure)

    def _worth_asking(self, additions: Additions, watched: Failures, round_: _Round) -> Floats:
        """The drawdown to ask for at each point, in view of what wells at their closest could give."""
        feet, at_best = self.project.units.feet, additions.lacking(additions.saturated())
        # The last of what wells can give takes very many of them, so that is left to a later, finer round.
        held_back = _LEFT_FOR_LATER * (additions.lacking([]) - at_best)
        asked = additions.needed - np.maximum(at_best + held_back, 0)

        # Beside a point that no wells can mend lie others that only a wall of wells could. That stretch
        # fails in any case, so only what is near the toe and well within reach is mended there.
        hopeless = watched.take(at_best > 0.9 * round_.margin)
        room = self.room(hopeless) / 3
        spans = list(zip(*join_ranges(hopeless.measures - room, hopeless.measures + room), strict=True))
        near_toe = watched.distances < hopeless.distances.max(initial=0) / 4 + feet(50)
        easy = near_toe & (at_best < -feet(_WELL_WITHIN_REACH))
        if not round_.coarse:
            self.given_up += spans
            self.near_misses += [
                span for span in spans if at_best[_inside(watched.measures, [span])].max() < feet(_NEAR_MISS)
            ]
        return np.where(easy | ~_inside(watched.measures, spans), asked, -np.inf)

    def _reason(self, watched: Failures, index: int) -> str:
        project, distance = self.project, watched.distances[index]
        if watched.borings[index] >= 0:
            return f"{ADDED}, for boring {project.borings[watched.borings[index]].name}"
        where = f"the ground {distance:,.0f} {project.units.length} landward of " * bool(distance >= 1)
        station, when = project.stationing.label(round(watched.measures[index])), " with a well out"
        return f"{ADDED}, for {where}the toe at {station}{when * project.one_well_out}"


def _inside(measures: Floats, spans: Sequence[Span]) -> Bools:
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
    mended = _mended(project, rule, start, depths)
    if project.require_wells().one_out_fs is None:
        return mended
    spared = _mended(with_one_out(project), rule, replace(mended, checked=None), depths)
    same = repr(spared.wells) == repr(mended.wells)
    return mended if same else _mended(project, rule, replace(spared, checked=None), depths)


def _mended(project: Project, rule: Design, start: Design, depths: Sequence[float]) -> Design:
    cases = project.design_cases
    checked = start.checked or check_if_possible(project, start.wells, cases)
    if not checked.head_fields or not project.conditions.given("aquifer_kh"):
        return replace(start, checked=checked)
    mender = _Mender(project, rule, max(depths), start.free_wells, checked)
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

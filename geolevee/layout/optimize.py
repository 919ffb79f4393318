"""The least-cost layout that passes the plan-view check in every design case.

The search runs on a quick stand-in for the model, a stretch at a time. Its result is then put to the full
check, and wherever that finds a head too high, the stand-in is corrected to it and the layout mended.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import pairwise

import numpy as np
import pandas as pd

from geolevee.arrays import Floats
from geolevee.layout.design import Design, numbered, with_spacings
from geolevee.layout.drilling import drillable, on_stakes
from geolevee.layout.failures import failures_of, together
from geolevee.layout.governing import governing_grounds
from geolevee.layout.influence import Influence, Layout
from geolevee.layout.mend import mend
from geolevee.layout.search import Search
from geolevee.layout.stand_in import cut_up, spacing_near, window_about, within
from geolevee.planview.check import Check, check
from geolevee.planview.ground import Ground
from geolevee.planview.one_out import with_one_out
from geolevee.progress import tracked
from geolevee.project.model import Project, Well
from geolevee.stationing.stations import join_ranges
from geolevee.wells import costs, siting

_WELLS_AT_ONCE = 24
_SITES_IN_GAP = 8
_MOST_SITES = 450
_CLEAR = 0.5  # of a stretch's length: so much more is modelled on each side
_REPAIRS = 3
_HEAD_STEP = 0.04  # feet


@dataclass
class _Optimizer:
    project: Project
    depths: Sequence[float]
    grounds: Sequence[Ground]
    rule: Design
    wells: list[Well]  # the free ones
    checks: list[Check]  # the last full ones: with every well, and if it is asked for, with any one out
    hopeless: list[tuple[float, float]] = field(default_factory=list)

    @property
    def cases(self) -> list[tuple[Ground, Check]]:
        return [(ground, checked) for checked in self.checks for ground in governing_grounds(checked)]

    def stretches(self, measures: Floats) -> list[tuple[float, float]]:
        """Round these measures, with room to move, and cut into lengths that can be searched at once."""
        line, room = self.project.stationing, 2.5 * spacing_near(self.grounds, self.rule, measures)
        spans = join_ranges(np.maximum(measures - room, line.start), np.minimum(measures + room, line.end))
        return [
            piece
            for start, end in zip(*spans, strict=True)
            for piece in pairwise(cut_up(self.grounds, self.rule, start, end, _WELLS_AT_ONCE).tolist())
        ]

    def improve(self, start: float, end: float, repair: int) -> None:
        """``repair`` counts the checks that have failed since the search."""
        moving = [well for well in self.wells if start <= well.measure <= end]
        others = [well for well in self.wells if not start <= well.measure <= end]
        search = self._search(
            start, end, sorted([*others, *self.project.existing_wells], key=lambda well: well.measure)
        )
        if search is None:
            return
        depths = np.searchsorted(self.depths, siting.column(moving, "depth") - 1e-9)
        layout = Layout(siting.column(moving, "measure"), np.minimum(depths, len(self.depths) - 1))
        if repair:
            self._calibrate(search, layout)
        search.influence.allowance -= search.head_step * (0.5 + repair / 4)
        self._set_allowance(search, layout, start, end)
        search = replace(search, screen_overuse=search.influence.screen_overuse(layout).sum() * 1.05)
        trial = search.repaired(layout) if repair else search.cheapest(layout)
        if math.isfinite(trial.worst):
            placed = [Well(float(measure)) for measure in trial.layout.measures]
            reached = np.minimum(
                np.array(self.depths)[trial.layout.depths], siting.strata_of(self.project, placed)[1]
            )
            placed = [replace(well, depth=float(depth)) for well, depth in zip(placed, reached, strict=True)]
            self.wells = sorted([*others, *placed], key=lambda well: well.measure)

    def _search(self, start: float, end: float, staying: list[Well]) -> Search | None:
        project, settings = self.project, self.project.require_wells()
        open_ground = drillable(project, start, end, self.depths[-1], staying)
        open_ground = open_ground[open_ground[:, 1] > open_ground[:, 0]]
        if not len(open_ground):
            return None
        spacing = float(spacing_near(self.grounds, self.rule, np.linspace(start, end, 200)).min())
        cell = max(spacing / _SITES_IN_GAP, (end - start) / _MOST_SITES, 2 * settings.radius)
        sites = np.concatenate(
            [np.linspace(low, high, max(round((high - low) / cell), 1) + 1) for low, high in open_ground]
        )
        window = window_about(
            self.grounds, start, end, siting.column(staying, "measure"), _CLEAR * (end - start)
        )
        top, base = siting.strata_of(project, [Well(site) for site in sites])
        reached = np.minimum(np.array(self.depths)[:, None], base)
        burdens = np.where(
            siting.screen_length(project, reached, top) > 0,
            costs.burdens(project, reached.ravel()).reshape(reached.shape),
            np.inf,
        )
        influence = Influence(self.cases, sites, self.depths, within(staying, window), cell, window)
        if not len(influence.measures):
            return None
        stake, head_step = partial(on_stakes, project), project.units.feet(_HEAD_STEP)
        return Search(
            influence,
            open_ground,
            burdens,
            spacing,
            max(settings.min_spacing, cell),
            stake,
            project.units.stake_step,
            head_step,
        )

    def _calibrate(self, search: Search, layout: Layout) -> None:
        """Takes out of the stand-in, gap by gap, whatever the full check of this layout
        found it too kind by.
        """
        influence, wells = (
            search.influence,
            siting.column([*self.wells, *self.project.existing_wells], "measure"),
        )
        edges = np.union1d(wells, self.project.conditions.segments.starts)
        measures, excess = self.failing(self.project.units.feet(1))
        gap = np.searchsorted(edges, influence.measures)
        kindness = (
            pd.Series(excess).groupby(np.searchsorted(edges, measures)).max()
            - pd.Series(influence.excess(layout)).groupby(gap).max()
        )
        influence.allowance -= kindness.reindex(gap).fillna(0.0).clip(lower=0).to_numpy()

    def _set_allowance(self, search: Search, layout: Layout, start: float, end: float) -> None:
        """Where these wells cannot, or need not, bring the head down, it must only get no higher."""
        influence, measures = search.influence, search.influence.measures
        mine = (measures >= start) & (measures <= end)
        beyond_help = measures[mine & (influence.excess(search.saturated()) > -search.head_step)]
        self.hopeless += zip(
            *join_ranges(beyond_help - search.spacing, beyond_help + search.spacing), strict=True
        )
        for low, high in self.hopeless:
            mine &= (measures < low) | (measures > high)
        now = influence.excess(layout)
        influence.allowance += np.where(
            mine, 0.0, np.where(now > search.head_step, now + search.head_step, np.maximum(now + 1e-9, 0.0))
        )

    def failing(self, margin: float = 0.0) -> tuple[Floats, Floats]:
        """The measure and excess head of each point that the last check failed, or nearly."""
        found = together(
            *(failures_of(checked, ground.case, margin, math.inf) for ground, checked in self.cases)
        )
        keep = np.ones(len(found.measures), dtype=bool)
        for low, high in self.hopeless:
            keep &= (found.measures < low) | (found.measures > high)
        return found.measures[keep], found.excess[keep]


def optimize(project: Project, rule: Design, mended: Design, depths: Sequence[float]) -> Design:
    """Starts from the mended layout, and keeps that where it finds nothing better."""
    assert mended.checked
    grounds = governing_grounds(mended.checked)
    if not grounds:
        return mended
    project.require_aquifer_kh()
    loosened = [with_one_out(project)] if project.require_wells().one_out_fs else []
    checks = [mended.checked, *(check(one, mended.wells, one.design_cases) for one in loosened)]
    state = _Optimizer(project, depths, grounds, rule, mended.free_wells, checks)
    wanting = siting.column(state.wells, "measure")
    for repair in range(_REPAIRS + 1):
        if not len(wanting):
            break
        for start, end in tracked(
            "Mending the layout" if repair else "Searching for the least cost", state.stretches(wanting)
        ):
            state.improve(start, end, repair)
        wells = numbered(project, state.wells)
        state.checks = [check(one, wells, one.design_cases) for one in (project, *loosened)]
        wanting = state.failing()[0]
    wells = numbered(
        project, [replace(well, reason=_reason(rule, well), spacing=math.nan) for well in state.wells]
    )
    found = mend(
        project, rule, replace(rule, wells=with_spacings(project, wells), checked=state.checks[0]), depths
    )
    measures = siting.column(mended.free_wells, "measure")
    staked = np.allclose(on_stakes(project, measures), measures, rtol=0, atol=1e-6)

    def merit(design: Design) -> tuple[bool, bool, float, bool]:
        assert design.checked
        return (
            design.checked.fails,
            any(check(one, design.wells, one.design_cases).fails for one in loosened),
            round(costs.total_burden(project, design.new_wells), 3),
            design is mended and not staked,
        )

    return min(mended, found, key=merit)


def _reason(rule: Design, well: Well) -> str:
    if any(run.start <= well.measure <= run.end for run in rule.runs):
        return "least-cost place, by the optimizer"
    return "outside the failing segments, for what the plan view finds at an end, at a bend or landward"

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

from geolevee.arrays import Floats, nearest_index
from geolevee.layout.barred import no_drill_ranges, under_levee
from geolevee.layout.design import Design, Shortfall, numbered
from geolevee.layout.drilling import drillable, on_stakes
from geolevee.layout.influence import Influence, Layout
from geolevee.layout.search import Search
from geolevee.planview.check import Check, check, failing_stretches
from geolevee.planview.frame import Frame
from geolevee.planview.ground import Ground
from geolevee.progress import tracked
from geolevee.project.model import Project, Well
from geolevee.stationing.stations import join_ranges
from geolevee.wells import costs, siting

_WELLS_AT_ONCE = 24
_NEIGHBOURS = 8  # wells on each side of a stretch that stay in its model
_SITES_IN_GAP = 9
_MOST_SITES = 450
_REPAIRS = 8
_THRIFTY_REPAIRS = 2  # later ones only add, so that mending one place cannot spoil another
_HEAD_STEP = 0.04  # feet


@dataclass
class _Optimizer:
    project: Project
    depths: Sequence[float]
    grounds: Sequence[Ground]
    rule: Design
    wells: list[Well]  # the new ones
    checked: Check  # the last full check
    hopeless: list[tuple[float, float]] = field(default_factory=list)

    def spacing_near(self, measures: Floats) -> Floats:
        """What the rule asks for nearby; where it asks for nothing, the length over which heads change."""
        reach = np.max(
            [ground.at(measures, back).reach for ground in self.grounds for back in (True, False)], axis=0
        )
        reach = np.maximum(reach, 4 * self.project.require_wells().min_spacing)
        ruled = [well for well in self.rule.wells if not well.existing]
        if not ruled:
            return np.asarray(reach)
        places, spacings = siting.column(ruled, "measure"), siting.column(ruled, "spacing")
        nearest = nearest_index(places, measures)
        return np.asarray(
            np.where(
                np.abs(places[nearest] - measures) < 3 * reach,
                np.minimum(spacings[nearest], 2 * reach),
                reach,
            )
        )

    def stretches(self, measures: Floats) -> list[tuple[float, float]]:
        """Round these measures, with room to move, and cut into lengths that can be searched at once."""
        line, room = self.project.stationing, 2.5 * self.spacing_near(measures)
        found: list[tuple[float, float]] = []
        for start, end in zip(
            *join_ranges(np.maximum(measures - room, line.start), np.minimum(measures + room, line.end)),
            strict=True,
        ):
            along = np.linspace(start, end, 2001)
            needed = np.cumsum(np.append(0, np.diff(along) / self.spacing_near(along[1:])))
            count = math.ceil(needed[-1] / _WELLS_AT_ONCE)
            found += pairwise(np.interp(np.linspace(0, needed[-1], count + 1), needed, along).tolist())
        return found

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
        trial = (
            search.repaired(layout, thrifty=repair <= _THRIFTY_REPAIRS) if repair else search.cheapest(layout)
        )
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
        if not len(open_ground):
            return None
        spacing = float(self.spacing_near(np.linspace(start, end, 200)).min())
        cell = max(spacing / _SITES_IN_GAP, (end - start) / _MOST_SITES, 2 * settings.radius)
        sites = np.concatenate(
            [np.linspace(low, high, max(round((high - low) / cell), 1) + 1) for low, high in open_ground]
        )
        window = self._window(start, end, siting.column(staying, "measure"))
        fixed = [well for well in staying if window is None or window[0] < well.measure < window[1]]
        top, base = siting.strata_of(project, [Well(site) for site in sites])
        reached = np.minimum(np.array(self.depths)[:, None], base)
        burdens = np.where(
            siting.screen_length(project, reached, top) > 0,
            costs.burdens(project, reached.ravel()).reshape(reached.shape),
            np.inf,
        )
        influence = Influence(self.grounds, sites, self.depths, fixed, cell, window)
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

    def _window(self, start: float, end: float, staying: Floats) -> tuple[float, float] | None:
        """The model stops midway between two wells, where little water crosses, or well out of reach."""
        line = self.project.stationing
        if line.closed:
            return None
        reach = (
            max(float(ground.at(np.array([start, end])).land_edge.max()) for ground in self.grounds)
            + end
            - start
        )
        before, after = staying[staying < start][::-1], staying[staying > end]
        cuts = [
            side[_NEIGHBOURS - 1 : _NEIGHBOURS + 1].mean() if len(side) > _NEIGHBOURS else math.nan
            for side in (before, after)
        ]
        return float(np.fmax(max(line.start, start - reach), cuts[0])), float(
            np.fmin(min(line.end, end + reach), cuts[1])
        )

    def _calibrate(self, search: Search, layout: Layout) -> None:
        """Takes out of the stand-in, gap by gap, whatever the full check of this layout
        found it too kind by.
        """
        influence, toe = search.influence, self.checked.toe[np.isfinite(self.checked.toe["utilization"])]
        wells = siting.column([*self.wells, *self.project.existing_wells], "measure")
        edges = np.union1d(wells, self.project.conditions.segments.starts)
        excess = (
            np.fmax(toe["head_elevation"], toe["landward_head_elevation"]) - toe["allowable_head_elevation"]
        )
        gap = np.searchsorted(edges, influence.measures)
        kindness = (
            excess.groupby(np.searchsorted(edges, toe["measure"])).max()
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

    def mendable(self, failing: pd.DataFrame) -> pd.DataFrame:
        keep = np.isfinite(failing["utilization"].to_numpy())
        for low, high in self.hopeless:
            keep &= ~failing["measure"].between(low, high).to_numpy()
        return failing[keep]


def optimize(project: Project, rule: Design, depths: Sequence[float]) -> Design:
    frame, cases = Frame(project), project.design_cases
    grounds = [ground for case in cases if (ground := Ground(project, case.name, frame)).active.any()]
    first = verified = check(project, rule.wells, cases)
    if not grounds:
        return rule
    project.require_aquifer_kh()
    state = _Optimizer(
        project, depths, grounds, rule, [well for well in rule.wells if not well.existing], first
    )
    ruled = list(state.wells)
    wanting = np.append(siting.column(state.wells, "measure"), state.mendable(verified.failing)["measure"])
    for repair in range(_REPAIRS + 1):
        if not len(wanting):
            break
        for start, end in tracked(
            "Mending the layout" if repair else "Searching for the least cost", state.stretches(wanting)
        ):
            state.improve(start, end, repair)
        verified = state.checked = check(project, numbered(project, state.wells), cases)
        wanting = state.mendable(verified.failing)["measure"].to_numpy()

    burden = partial(costs.total_burden, project)
    staked = np.allclose(
        on_stakes(project, siting.column(ruled, "measure")),
        siting.column(ruled, "measure"),
        rtol=0,
        atol=1e-6,
    )
    if staked and first.failing.empty and (len(verified.failing) or burden(ruled) <= burden(state.wells)):
        return replace(rule, shortfalls=[])
    shortfalls = [
        Shortfall(start, end, _why(project, rule, start, end, reason))
        for start, end, reason in failing_stretches(verified)
    ]
    for shortfall in shortfalls:
        project.findings.warn(
            f"no layout found passes at {project.stationing.span(shortfall.start, shortfall.end)}: "
            f"{shortfall.reason}."
        )
    return Design(_described(project, rule, numbered(project, state.wells)), rule.runs, shortfalls)


def _why(project: Project, rule: Design, start: float, end: float, finding: str) -> str:
    for shortfall in rule.shortfalls:
        if shortfall.start <= end and shortfall.end >= start:
            return shortfall.reason
    for low, high in zip(*no_drill_ranges(project), strict=True):
        if low <= end and high >= start:
            return (
                f"the no-drill range {project.stationing.span(low, high)} keeps wells too far away; narrow "
                "it, or use a berm there"
            )
    if len(under_levee(project, start - project.units.feet(2), end + project.units.feet(2))[0]):
        return (
            "inside this bend the well line runs under the levee; set the wells back with `offset`, or "
            "use a berm"
        )
    return f"{finding}, and more wells do not bring it down; try deeper wells, a lower outlet or a berm"


def _described(project: Project, rule: Design, wells: list[Well]) -> list[Well]:
    """Each new well with its reason, and as its spacing the wider gap beside it."""
    gaps = np.diff(siting.column(wells, "measure"), prepend=-np.inf, append=np.inf)
    gaps[gaps > project.require_wells().max_spacing] = np.nan
    described = []
    for well, spacing in zip(wells, np.fmax(gaps[:-1], gaps[1:]), strict=False):
        in_run = any(run.start <= well.measure <= run.end for run in rule.runs)
        reason = (
            "least-cost place that passes in plan view"
            if in_run
            else "outside the failing segments, for end or bend effects in plan view"
        )
        described.append(well if well.existing else replace(well, reason=reason, spacing=float(spacing)))
    return described

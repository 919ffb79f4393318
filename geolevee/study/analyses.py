"""The engine from start to end: segments, seepage, wells, check, and the analyses beside them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from geolevee.arrays import Memo
from geolevee.errors import listed
from geolevee.layout import schedule
from geolevee.layout.design import Design, Shortfall
from geolevee.layout.given import as_given, layout_code, searched_from
from geolevee.layout.mend import mend
from geolevee.layout.optimize import optimize
from geolevee.layout.rule import lay_out
from geolevee.layout.shortfalls import AS_GIVEN, BY_RULE, shortfalls_of
from geolevee.planview.check import Check, check_if_possible
from geolevee.planview.one_out import with_one_out
from geolevee.project.model import GivenLayout, Project, Well
from geolevee.reliability.risk import METHODS, Risk, assess_risk
from geolevee.seepage.berms import size_berms
from geolevee.seepage.boring_uplift import boring_uplift
from geolevee.seepage.evaluation import evaluate
from geolevee.seepage.rating import FAILS
from geolevee.study.field import Field
from geolevee.study.holding import held_to_sections
from geolevee.study.sections import Cutter, Place, SectionResult
from geolevee.wells.spacing import candidate_depths, spacings

MENDED, RULE, OPTIMIZED, GIVEN = "mended", "rule", "optimized", "given"


@dataclass(frozen=True)
class Study:
    """``depth`` replaces the project's candidate depths. ``given`` is the layout itself with the method
    GIVEN, and with another it is where the search starts.
    """

    project: Project
    depth: float | None = None
    method: str = MENDED
    given: GivenLayout | None = None

    def of_layout(self, project: Project, given: GivenLayout, checked: Check) -> "Study":
        """Other wells on the same ground, already checked. What does not hang on wells is not done again."""
        study = Study(project, method=GIVEN, given=given)
        kept = {name: getattr(self, name) for name in ("evaluation", "spacings", "rule")}
        kept |= {"check_without_wells": self.check_without_wells} if project.slope or project.plan else {}
        vars(study).update(kept, check=checked)  # where cached_property keeps its results
        return study

    @cached_property
    def evaluation(self) -> pd.DataFrame:
        return evaluate(self.project)

    @cached_property
    def spacings(self) -> pd.DataFrame:
        return spacings(self.project, self.evaluation, candidate_depths(self.project, self.depth))

    @cached_property
    def rule(self) -> Design:
        return lay_out(self.project, self.spacings)

    @cached_property
    def design(self) -> Design:
        project = self.project
        if not self.designs_wells:
            return Design(as_given(project, self.given.wells) if self.given else self._only_shown, [])
        if self.method == RULE:
            return self.rule
        if self.given is None:
            return self._search(project, self.rule)
        if self.method == GIVEN:
            return replace(self.rule, wells=list(self.wells))
        return searched_from(project, self.rule, self.given.wells, self._search)

    def _search(self, project: Project, start: Design) -> Design:
        depths = candidate_depths(project, self.depth)

        def search(project: Project) -> Design:
            mended = mend(project, self.rule, start, depths)
            return optimize(project, self.rule, mended, depths) if self.method == OPTIMIZED else mended

        return held_to_sections(project, search, lambda: self.check_without_wells, self._needed_sections)

    @property
    def designs_wells(self) -> bool:
        """False where the levee is judged with no wells on purpose, or has none to design."""
        bare = self.method == GIVEN and not (self.given and self.given.wells)
        return self.project.wells is not None and self.project.has_levee and not bare

    @cached_property
    def wells(self) -> Sequence[Well]:
        if self.method == GIVEN and self.given:  # these need no rule to be worked out
            return as_given(self.project, self.given.wells)
        return self.design.wells

    @property
    def layout_name(self) -> str:
        if self.given:
            return self.given.source if self.method == GIVEN else f"{self.method} from {self.given.source}"
        return f"{RULE}, unproved" if self.method == RULE else self.method

    @property
    def is_the_projects(self) -> bool:
        """Whether a command with no flags would use this same layout."""
        project = self.project
        if project.layout:
            return self.method == GIVEN and self.given is project.layout
        method = project.wells.method if project.wells else MENDED
        return (self.depth, self.method, self.given) == (None, method, None)

    @property
    def _only_shown(self) -> list[Well]:
        """Existing wells go on the map before any ground is given."""
        project = self.project
        shown = project.existing_wells if project.alignment and not project.has_levee else []
        return sorted(shown, key=lambda well: well.measure)

    @property
    def follows_rule(self) -> bool:
        """Whether the layout is the rule's, unchanged."""
        return (
            self.designs_wells
            and not self.given
            and [(w.measure, w.reason) for w in self.wells]
            == [(w.measure, w.reason) for w in self.rule.wells]
        )

    @cached_property
    def check(self) -> Check:
        """The plan view of every case, with the wells."""
        project = self.project
        if self.designs_wells and self.design.checked and project.cases == project.design_cases:
            return self.design.checked
        return (
            check_if_possible(project, self.wells, project.cases) if self.wells else self.check_without_wells
        )

    @cached_property
    def check_one_out(self) -> Check | None:
        """None unless the project asks for it."""
        project = self.project
        if not (project.wells and project.wells.one_out_fs and project.has_levee and self.wells):
            return None
        return check_if_possible(with_one_out(project), self.wells, project.design_cases)

    @cached_property
    def check_without_wells(self) -> Check:
        return check_if_possible(self.project, [], self.project.cases)

    @cached_property
    def field(self) -> Field:
        return Field(self.project, self.given.wells if self.given else [], lambda: self.wells)

    @cached_property
    def cutter(self) -> Cutter:
        return Cutter(self.project, self.wells, lambda: self.check, lambda: self.check_without_wells)

    @cached_property
    def sections(self) -> list[SectionResult]:
        """Those that the verdict needs."""
        return [result for _, result in self._needed_sections(self.cutter)] if self.project.has_levee else []

    def _needed_sections(self, cutter: Cutter) -> list[tuple[Place, SectionResult]]:
        """The search has mostly cut them already."""

        def cut() -> list[tuple[Place, SectionResult]]:
            places = [place for case in self.project.design_cases for place in cutter.needed(case)[0]]
            return list(zip(places, cutter.results(places), strict=True))

        return self._remembered(cut, "sections", repr(cutter.wells))

    @cached_property
    def _remembered(self) -> Memo:
        return Memo()

    @cached_property
    def shortfalls(self) -> list[Shortfall]:
        unmended = {RULE: BY_RULE, GIVEN: AS_GIVEN}.get(self.method, "")
        return shortfalls_of(self.project, self.design, self.check, unmended)

    def warn_of_shortfalls(self) -> None:
        for start, end, reason in self.shortfalls:
            self.project.findings.warn(
                f"the layout fails at {self.project.stationing.span(start, end)}: {reason}."
            )
        if len(fast := self.schedule[self.schedule["entrance_status"] == FAILS]):
            self.project.findings.warn(
                f"water enters {listed(fast['well'])} too fast. Use a longer or wider screen, or give its "
                "true screen_open_area."
            )

    def warn_of_borings(self, what: str, with_wells: bool) -> None:
        """For an analysis that takes its ground from the conditions alone."""
        if self.project.borings and self.project.has_levee:
            failing = (self.check if with_wells else self.check_without_wells).failing_borings
            if len(failing):
                self.project.findings.warn(
                    f"uplift fails at {listed(failing['boring'])}{'' if with_wells else ' without wells'}, "
                    f"which {what} does not see: it takes the ground from the conditions."
                )

    @cached_property
    def rule_schedule(self) -> pd.DataFrame:
        """For comparison, and not checked in plan view."""
        wells = self.rule.wells
        flows = schedule.line_flows(self.project, wells)
        table = schedule.schedule(self.project, self.rule, flows, np.full(len(wells), np.nan))
        return table.drop(columns=["plan_view_flow", "entrance_velocity", "entrance_status"])

    @cached_property
    def schedule(self) -> pd.DataFrame:
        """Any layout but the rule's is no infinite line, so its flows are the plan view's."""
        project, design = self.project, self.design
        checked = schedule.plan_view_flows(design.wells, self.check)
        flows = schedule.line_flows(project, design.wells) if self.follows_rule else checked
        flows = np.where([well.fixed for well in design.wells], checked, flows)  # each has its own build
        table = schedule.schedule(project, design, flows, checked)
        return table.assign(layout=self.layout_name, layout_code=layout_code(project, design.wells))

    @cached_property
    def uplift(self) -> pd.DataFrame:
        project = self.project
        if project.has_levee and project.borings:
            return self.check.borings
        return pd.concat([boring_uplift(project, case) for case in project.cases], ignore_index=True)

    @cached_property
    def berms(self) -> pd.DataFrame:
        return size_berms(self.project, self.evaluation, self.check_without_wells.toe)

    def risk(self, method: str = METHODS[0], runs: int | None = None, seed: int | None = None) -> Risk:
        self.project.require_spreads()
        solved = self.check_without_wells, self.check if self.wells else None
        return assess_risk(self.project, self.evaluation, self.wells, solved, method, runs, seed)

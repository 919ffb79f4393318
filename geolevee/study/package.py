"""Whichever analyses a project has the inputs for, as the deliverables need them."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TypeVar

import pandas as pd

from geolevee.companions import bearing, piles, spt
from geolevee.companions.slope import SlopeResult
from geolevee.errors import InputError
from geolevee.ground.exploration import exploration_gaps
from geolevee.layout import schedule
from geolevee.planview.check import Check
from geolevee.planview.contours import head_contours
from geolevee.project.model import Case, GivenLayout, Project
from geolevee.reliability.risk import Risk
from geolevee.study.analyses import GIVEN, Study
from geolevee.study.sections import table_of
from geolevee.study.slopes import slopes
from geolevee.wells.filter_pack import FilterDesign, design_filter

Result = TypeVar("Result")
MOST_SEGMENTS = 50_000  # times cases, in a map, a report, a drawing or a verdict


@dataclass(frozen=True)
class Package:
    """An analysis that the project does not call for is None, or empty."""

    study: Study
    unrun: dict[str, str] | None = None  # where given, takes each analysis that cannot run, with the reason
    whole: bool = True  # False for a first look, without sections or the field, which cannot be a pass

    def __post_init__(self) -> None:
        project = self.project
        count = len(project.conditions.segments) * len(project.cases) if project.has_line else 0
        if count > MOST_SEGMENTS:
            raise InputError(
                f"{count:,} segments and cases is over the limit of {MOST_SEGMENTS:,} for maps, reports "
                "and the verdict. Split the levee into shorter projects, or use "
                "`geolevee evaluate --format csv`."
            )

    @classmethod
    def of_what_runs(cls, study: Study) -> "Package":
        """If no wells can be designed, the levee as it stands."""
        package = cls(study, {})
        if study.designs_wells and package._tried("Wells", lambda: study.schedule) is None:
            return cls(Study(study.project, method=GIVEN, given=GivenLayout("no wells")), package.unrun)
        return package

    def _tried(self, topic: str, analysis: Callable[[], Result]) -> Result | None:
        try:
            return analysis()
        except InputError as error:
            if self.unrun is None:
                raise
            self.unrun[topic] = error.problems[0]
            return None

    @property
    def project(self) -> Project:
        return self.study.project

    @cached_property
    def cases(self) -> list[Case]:
        """The design cases, the one nearest to failing first; then the informative ones."""
        project = self.project
        if self.check:
            used = self.check.toe.groupby("case")["utilization"].max()
        else:
            rows = self.study.evaluation if project.has_levee else self.uplift
            used = pd.Series(dtype=float) if rows is None else -rows.groupby("case")["fs"].min()
        used = used.dropna()
        return sorted(project.cases, key=lambda case: (not case.design, -used.get(case.name, -math.inf)))

    @property
    def design_cases(self) -> list[Case]:
        return [case for case in self.cases if case.design]

    @property
    def evaluation(self) -> pd.DataFrame | None:
        """A centerline with nothing known along it is still evaluated, to show as no data."""
        project = self.project
        wanted = project.has_levee or (project.has_line and not project.borings)
        return self.study.evaluation if wanted else None

    @cached_property
    def wells(self) -> pd.DataFrame | None:
        return self.study.schedule if self.study.wells else None

    @cached_property
    def runs(self) -> pd.DataFrame | None:
        return None if self.wells is None else schedule.run_totals(self.wells)

    @property
    def spacings(self) -> pd.DataFrame | None:
        """Whether wells can mend a place is the plan view's to say; this table is the formula's alone."""
        if not self.study.designs_wells:
            return None
        table = self.study.spacings.drop(columns="candidate")
        return table.assign(
            reason=[
                why.replace("wells cannot fix it", "no spacing by the formula") for why in table["reason"]
            ]
        )

    @property
    def depth_comparison(self) -> pd.DataFrame | None:
        return schedule.depth_comparison(self.project, self.study.rule) if self.study.designs_wells else None

    @property
    def check(self) -> Check | None:
        return self.study.check if self.project.has_levee and self.study.check.head_fields else None

    @cached_property
    def section_table(self) -> pd.DataFrame | None:
        return table_of(self.study.sections) if self.whole and self.study.sections else None

    @property
    def section_layers(self) -> pd.DataFrame | None:
        return None if self.section_table is None else table_of(self.study.sections, layers=True)

    @cached_property
    def contours(self) -> dict[str, list[tuple[float, object]]]:
        fields = self.check.head_fields if self.check else {}
        return {case: head_contours(field) for case, field in fields.items()}

    @cached_property
    def berms(self) -> pd.DataFrame | None:
        return None if self.evaluation is None else self.study.berms

    @cached_property
    def uplift(self) -> pd.DataFrame | None:
        return self.study.uplift if self.project.borings else None

    @cached_property
    def gaps(self) -> pd.DataFrame | None:
        return exploration_gaps(self.project) if self.project.borings and self.project.has_levee else None

    @cached_property
    def risk(self) -> Risk | None:
        if not (self.project.spreads and self.project.has_levee):
            return None
        return self._tried("Reliability", self.study.risk)

    @cached_property
    def filter(self) -> FilterDesign | None:
        return self._tried("Filter", partial(design_filter, self.project)) if self.project.filter else None

    @cached_property
    def spt(self) -> pd.DataFrame | None:
        return self.project.spt and self._tried("SPT", partial(spt.spt, self.project))

    @cached_property
    def spt_statistics(self) -> pd.DataFrame | None:
        return None if self.spt is None else spt.spt_statistics(self.spt)

    @cached_property
    def footings(self) -> pd.DataFrame | None:
        if self.project.footings is None:
            return None
        return self._tried("Footings", partial(bearing.footings, self.project))

    @cached_property
    def footing_sizes(self) -> pd.DataFrame | None:
        if not (self.project.bearing and self.project.bearing.widths):
            return None
        return self._tried("Footings", partial(bearing.width_against_depth, self.project))

    @cached_property
    def piles(self) -> pd.DataFrame | None:
        return self.project.piles and self._tried("Piles", partial(piles.piles, self.project))

    @cached_property
    def slopes(self) -> list[SlopeResult]:
        if not (self.project.slope and self.project.slope.stations):
            return []
        return self._tried("Slope", partial(slopes, self.study, [], self.project.design_cases)) or []

    @property
    def slope_table(self) -> pd.DataFrame | None:
        return pd.DataFrame([result.row for result in self.slopes]) if self.slopes else None

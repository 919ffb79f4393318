"""The engine from start to end: segments, seepage, wells, check, and the analyses beside them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from geolevee.arrays import Floats
from geolevee.layout import schedule
from geolevee.layout.design import Design
from geolevee.layout.optimize import optimize
from geolevee.layout.rule import lay_out
from geolevee.planview.check import Check, check
from geolevee.project.model import Project, Well
from geolevee.reliability.risk import METHODS, Risk, assess_risk
from geolevee.seepage.evaluation import evaluate
from geolevee.wells.spacing import candidate_depths, spacings


@dataclass(frozen=True)
class Study:
    """``depth`` replaces the project's candidate depths; ``optimized`` replaces the layout rule."""

    project: Project
    depth: float | None = None
    optimized: bool = False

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
        if self.optimized:
            return optimize(self.project, self.rule, candidate_depths(self.project, self.depth))
        return self.rule

    @property
    def designs_wells(self) -> bool:
        return self.project.wells is not None and self.project.has_levee

    @property
    def wells(self) -> Sequence[Well]:
        return self.design.wells if self.designs_wells else []

    @cached_property
    def rule_schedule(self) -> pd.DataFrame:
        return schedule.schedule(self.project, self.rule, schedule.line_flows(self.project, self.rule.wells))

    @cached_property
    def schedule(self) -> pd.DataFrame:
        """An optimized layout is no infinite line, so its flows are the plan view's."""
        if not self.optimized:
            return self.rule_schedule
        return schedule.schedule(self.project, self.design, self.checked_flows)

    @cached_property
    def check(self) -> Check:
        return check(self.project, self.wells, self.project.cases)

    @property
    def checked_flows(self) -> Floats:
        """Each well's greatest flow in any design case, in plan view."""
        flows = self.check.flows[self.check.flows["design_case"].astype(bool)]
        by_case = [rows["flow"].to_numpy(dtype=float) for _, rows in flows.groupby("case")]
        return np.asarray(np.max(by_case, axis=0)) if by_case else np.full(len(self.wells), np.nan)

    def risk(self, method: str = METHODS[0], runs: int | None = None, seed: int | None = None) -> Risk:
        toe = self.check.toe if self.wells and self.project.spreads else None
        return assess_risk(self.project, self.evaluation, self.wells, toe, method, runs, seed)

"""Any layout on one project, put through the reader, the check and the verdict that `run` uses."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from geolevee.arrays import Memo
from geolevee.editor.picture import picture, probe
from geolevee.errors import Findings, InputError, listed
from geolevee.layout.given import as_given
from geolevee.outputs.columns import plain_value
from geolevee.outputs.layout_file import layout_path, layout_text
from geolevee.planview.check import Check, check, together
from geolevee.project.model import ABANDONED, GivenLayout, Project, Well
from geolevee.seepage.rating import FAILS
from geolevee.study.analyses import Study
from geolevee.study.loading import layout_in_text
from geolevee.study.package import Package
from geolevee.study.verdict import verdict_of
from geolevee.wells import costs, siting
from geolevee.wells.screens import scheduled_screens


class View(NamedTuple):
    """What is looked at. Neither a rise nor a well out is any part of the verdict."""

    case: str
    rise: float = 0.0
    out: int | None = None  # which well, in station order


class _Trial:
    """One layout, as it will be read once it is saved."""

    def __init__(self, project: Project, text: str) -> None:
        self.text, self.project, self.checks = text, project, dict[View, Check]()
        self.layout: GivenLayout = layout_in_text(project, layout_path(project).name, text)
        project.layout = self.layout
        self.wells = as_given(project, self.layout.wells)


def _names(text: str, source: str, files: Sequence[str]) -> bool:
    """Whether it names ``source`` itself: `wells.csv` is also part of `old wells.csv`."""
    for name in files:
        if source in name and name != source:
            text = text.replace(name, "")
    return source in text


class Judge:
    """Not for two threads at once."""

    def __init__(self, study: Study) -> None:
        self.study, self._aquifer = study, Memo()
        self._trial: _Trial | None = None

    def trial(self, wells: Sequence[Well]) -> _Trial:
        project = self.study.project
        text = layout_text(project, wells)
        if self._trial is None or self._trial.text != text:
            trial = _Trial(replace(project, findings=self._standing_findings()), text)
            if lost := listed({well.name for well in wells} - {well.name for well in trial.wells}):
                raise InputError(f"a table would not give back the name {lost}. Choose another.")
            self._trial = trial
        return self._trial

    def _standing_findings(self) -> Findings:
        """What was said of the file that the wells first came from no longer holds."""
        given, said, findings = self.study.given, self.study.project.findings, Findings(logged=False)
        sources = [layout.source for layout in (given, self.study.project.layout) if layout]
        files = [path.name for path in self.study.project.data_files]
        for text in said.cautions:
            if not any(_names(text, source, files) for source in sources):
                findings.caution(text)
        return findings

    def _check(self, trial: _Trial, view: View) -> Check:
        if view not in trial.checks:
            project, wells = trial.project, list(trial.wells)
            if view.rise or view.out is not None:
                project = replace(
                    project, conditions=project.conditions.raised(view.rise), findings=Findings(logged=False)
                )
                trial.checks = {one: kept for one, kept in trial.checks.items() if one == View(one.case)}
            if view.out is not None:
                wells[view.out] = replace(wells[view.out], state=ABANDONED)
            trial.checks[view] = check(project, wells, project.cases_named(view.case), shared=self._aquifer)
        return trial.checks[view]

    def view(self, wells: Sequence[Well], view: View) -> dict[str, Any]:
        trial = self.trial(wells)
        if view.out is not None and not 0 <= view.out < len(wells):
            raise InputError("the well to knock out is not in the layout.")
        depths = siting.column([well for well in trial.wells if not well.existing], "depth")
        cost = costs.well_costs(trial.project, depths).sum()
        return picture(trial.project, self._check(trial, view), view.case) | {
            "builds": [
                {"screen": list(map(plain_value, screen)), "efficiency": plain_value(well.efficiency)}
                for well, screen in zip(
                    trial.wells, np.transpose(scheduled_screens(trial.project, trial.wells)), strict=True
                )
            ],
            "drilling": plain_value(depths.sum()),
            "cost": None if trial.project.well_costs is None else plain_value(cost),
        }

    def probe(self, wells: Sequence[Well], view: View, point: complex) -> dict[str, Any] | None:
        """From a check that is at hand; it starts none."""
        trial = self._trial
        checked = (
            trial.checks.get(view) if trial and trial.text == layout_text(trial.project, wells) else None
        )
        return probe(checked, view.case, point) if checked else None

    def verdict(self, wells: Sequence[Well], whole: bool) -> dict[str, Any]:
        """Layered sections, the field's evidence and the slope are slow, so they wait for ``whole``.

        Until then, only a failure is a verdict.
        """
        trial = self.trial(wells)
        project = replace(trial.project, spreads={}, slope=trial.project.slope if whole else None)
        evidence = project.evidence
        slow = bool(project.layerings or project.plan or evidence.piezometers or evidence.observations)
        slow |= bool(project.wells and project.wells.one_out_fs)
        whole = whole or not (slow or (trial.project.slope and trial.project.slope.stations))
        checked = together([self._check(trial, View(case.name)) for case in project.cases])
        package = Package(self.study.of_layout(project, trial.layout, checked), {}, whole)
        verdict = verdict_of(package, with_reliability=False)
        settled = whole or verdict.status == FAILS
        return {
            "whole": whole,
            "status": verdict.status if settled else None,
            "text": verdict.text if settled else "",
            "findings": [one._asdict() for one in verdict.findings if one.status],
            "cautions": verdict.cautions,
            "notChecked": verdict.not_checked if whole else [],
        }

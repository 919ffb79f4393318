"""Underseepage: blanket theory, uplift at borings, sections, berms and reliability."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from geolevee.api.base import FilePath, LoadedProject, Station, Wells
from geolevee.conditions.fields import Field
from geolevee.reliability.risk import Risk
from geolevee.seepage.evaluation import evaluate
from geolevee.study.analyses import Study
from geolevee.study.layout_note import layout_title
from geolevee.study.sections import Place, SectionResult, table_of

_RUNS = Field("runs", "count", least=100, most=100_000_000)
_SEED = Field("seed", "count", least=0)


class _Solved(NamedTuple):
    study: Study
    places: list[Place]
    results: list[SectionResult]


class SeepageMethods(LoadedProject):
    _last_solved: _Solved | None = None

    def evaluate(self, case: str | None = None) -> pd.DataFrame:
        """Underseepage by segment and case, without wells."""
        if self._project.plan:
            self._project.findings.warn(
                "`evaluate` is blanket theory on level ground, and sees no area or low spot. `check` and "
                "`run` do."
            )
        return self._of_case(evaluate(self._project), case)

    def segments(self, case: str | None = None) -> Any:
        """The same as a GeoDataFrame of lines."""
        from geolevee.outputs.gis.backdrop import as_lines

        return as_lines(self._project, self.evaluate(case))

    def uplift(self, case: str | None = None, wells: Wells = None) -> pd.DataFrame:
        return self._of_case(self._study(wells).uplift.copy(), case)

    def section(
        self,
        *stations: Station | Sequence[Station],
        case: str | None = None,
        plot: FilePath | None = None,
        wells: Wells = None,
        layers: bool = False,
    ) -> pd.DataFrame:
        """Finite-element sections at stations, or where `run` cuts them.

        ``layers`` gives each layer's uplift.
        """
        project, study = self._project, self._study(wells)
        project.require_line()
        cases, measures = project.cases_named(case), self._each_measure(stations).tolist()
        places = [Place(one, measure) for measure in measures for one in cases]
        results = self._solved(study, places if stations else study.cutter.worth_showing(cases))
        if plot:
            from geolevee.outputs.deliverables import write_flow_nets

            write_flow_nets(project, results, Path(plot), f"{layout_title(study)}.")
        return table_of(results, layers)

    def _solved(self, study: Study, places: list[Place]) -> list[SectionResult]:
        """The last sections are kept, so that asking for their layers does not solve them again."""
        last = self._last_solved
        if last is None or last.study is not study or last.places != places:
            last = self._last_solved = _Solved(study, places, study.cutter.results(places))
        return last.results

    def berm(self, case: str | None = None) -> pd.DataFrame:
        self._study().warn_of_borings("the berm", with_wells=False)
        return self._of_case(self._study().berms.copy(), case)

    def risk(
        self,
        method: str = "monte-carlo",
        runs: int | None = None,
        seed: int | None = None,
        wells: Wells = None,
    ) -> Risk:
        """The whole assessment: its ``segments``, ``variance``, ``fragility`` and ``reach`` are tables."""
        study = self._study(wells)
        risk = study.risk(method, self._option(runs, _RUNS), self._option(seed, _SEED))
        study.warn_of_borings("the reliability", with_wells=True)
        return risk

    def reliability(
        self,
        method: str = "monte-carlo",
        runs: int | None = None,
        seed: int | None = None,
        wells: Wells = None,
    ) -> pd.DataFrame:
        return self.risk(method, runs, seed, wells).segments

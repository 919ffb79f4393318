"""What every method stands on: the project, its studies, and the reading of options."""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from geolevee.arrays import Floats
from geolevee.conditions.fields import Field
from geolevee.errors import InputError, located, quoted
from geolevee.project.model import GivenLayout, Well
from geolevee.study.analyses import GIVEN, MENDED, OPTIMIZED, RULE, Study
from geolevee.study.loading import layout_in_file, load_project, reader_for

if TYPE_CHECKING:
    from geolevee.study.package import Package

Station = str | float
Length = str | float
FilePath = str | PathLike[str]
# A file, or stations (none for no wells); by default, the project's.
Wells = FilePath | Sequence[Station] | None
_DEPTH = Field("depth", "length", least=0, above_least=True, most=2000)


class LoadedProject:
    def __init__(self, path: FilePath, set: Mapping[str, Any] | None = None) -> None:
        self._project, self._changes = load_project(path, set), dict(set or {})
        self._studies: dict[tuple[float | None, str, str], Study] = {}
        self._packages: dict[int, Package] = {}  # by their study
        self.name, self.units = self._project.name, self._project.units
        self.cases = [case.name for case in self._project.cases]
        self.warnings = self._project.findings.warnings

    def _study(
        self, wells: Wells = None, depth: Length | None = None, optimize: bool = False, rule: bool = False
    ) -> Study:
        project, depth = self._project, self._option(depth, _DEPTH)
        if optimize and rule:
            raise InputError("the layout is either optimized or by the rule. Ask for one of them.")
        if rule and wells is not None:
            raise InputError("the layout is either the wells given or the rule's. Ask for one of them.")
        if depth is not None or optimize or rule:
            project.require_wells()
        given = None if rule else project.layout if wells is None else self._given(wells)
        usual = GIVEN if given else project.wells.method if project.wells else MENDED
        method = OPTIMIZED if optimize else RULE if rule else usual
        if given and method == GIVEN and depth is not None:
            raise InputError(
                f"the wells of {given.source} have their own depths. Use `depth` with --optimize or --rule"
                + (", or design afresh with --set wells.layout=" if wells is None else ".")
            )
        key = depth, method, "saved" if given is project.layout else repr(given)
        return self._studies.setdefault(key, Study(project, depth, method, given))

    def _given(self, wells: FilePath | Sequence[Station]) -> GivenLayout:
        if isinstance(wells, str | PathLike):
            return layout_in_file(self._project, str(wells))
        placed = [Well(float(measure), name=f"W-{k}") for k, measure in enumerate(self._measures(wells), 1)]
        return GivenLayout("the stations given", placed)

    def _package(
        self, wells: Wells = None, depth: Length | None = None, optimize: bool = False, rule: bool = False
    ) -> "Package":
        """As in `run`, an analysis that cannot run is `no data`."""
        from geolevee.study.package import Package

        study = self._study(wells, depth, optimize, rule)
        return self._packages.setdefault(id(study), Package(study, {}))

    def _option(self, value: Any, field: Field) -> Any:
        with located(field.name):
            return None if value is None else reader_for(self._project).value(value, field)

    def _measures(self, stations: Sequence[Station]) -> Floats:
        line, stations = self._project.stationing, list(stations)
        measures = line.measures(
            np.array([np.nan if isinstance(one, str) else one for one in stations], dtype=float)
        )
        # What is left is text, or a number that needs its error.
        for index in np.flatnonzero(~np.isfinite(measures)).tolist():
            measures[index] = line.measure(stations[index])
        return measures

    def _each_measure(self, stations: Sequence[Station | Sequence[Station]]) -> Floats:
        """Of stations given one by one, or in lists."""
        return self._measures(
            [one for item in stations for one in np.atleast_1d(np.array(item, dtype=object))]
        )

    def _span(self, between: tuple[Station, Station] | None) -> tuple[float, float] | None:
        if not between:
            return None
        start, end = sorted(self._measures(between).tolist())
        if start == end:
            raise InputError(
                f"the range from {quoted(between[0])} has no length. Give two different stations."
            )
        return start, end

    def _of_case(self, table: pd.DataFrame, case: str | None) -> pd.DataFrame:
        self._project.cases_named(case)
        return table if case is None else table[table["case"] == case].reset_index(drop=True)

"""What was read, and what lies at a place: tables, stations, terrain and logs."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from geolevee.api.base import FilePath, Length, LoadedProject, Station, Wells
from geolevee.conditions.fields import Field
from geolevee.errors import InputError
from geolevee.ground.exploration import exploration_gaps, logs_table
from geolevee.ground.levee_in_terrain import FIGURES, picks_at
from geolevee.inputs.project_file import read_project
from geolevee.project.account import Column, Part
from geolevee.seepage.evaluation import evaluate
from geolevee.stationing.grids import LON_LAT
from geolevee.study import stations as places
from geolevee.units import Units
from geolevee.wells.filter_pack import design_filter


def read_borings(path: FilePath, changes: Mapping[str, Any]) -> tuple[pd.DataFrame, Units]:
    """For a project that cannot be loaded until its materials are known."""
    project = read_project(path, changes, lists_unknown=True)
    return logs_table(project), project.units


class GroundMethods(LoadedProject):
    def validate(self) -> list[str]:
        """Runs the quick analyses for their warnings. Errors were already raised on loading."""
        project = self._project
        if project.has_levee:
            evaluate(project)
        elif not project.borings:
            project.findings.warn(
                f"{project.path.name} gives no flood level, levee or borings, so there is no underseepage "
                "to evaluate."
            )
        if project.filter:
            design_filter(project)
        return self.warnings

    def columns(self) -> pd.DataFrame:
        """How each column of each table was read. ``read_as`` is None for one that is in no calculation."""
        return pd.DataFrame(self._project.account.columns, columns=Column._fields, dtype=object)

    def parts(self) -> pd.DataFrame:
        """The sheets, rows, layers, features, entities and groups that were chosen or left out."""
        return pd.DataFrame(self._project.account.parts, columns=Part._fields, dtype=object)

    def query(
        self,
        *stations: Station | Sequence[Station],
        xy: tuple[float, float] | None = None,
        lonlat: tuple[float, float] | None = None,
        offset: Length | None = None,
        case: str | None = None,
        wells: Wells = None,
    ) -> pd.DataFrame:
        """Everything at stations, or beside one point. With an offset, also the head and FS there."""
        project = self._project
        if sum(map(bool, (stations, xy, lonlat))) != 1 or (offset is not None and not stations):
            raise InputError(
                "give either stations, with an offset if wanted, or one point by xy or by lonlat."
            )
        offsets, placed = None, None
        if point := xy or lonlat:
            measures, offsets, placed = places.beside_line(
                project, complex(*point), LON_LAT if lonlat else None
            )
        else:
            measures = self._each_measure(stations)
            if offset is not None:
                offsets = np.full(len(measures), self._option(offset, Field("offset", "offset")))
        return places.describe(self._study(wells), measures, offsets, project.cases_named(case), placed)

    def locate(self, points: FilePath) -> pd.DataFrame:
        """A table or point layer, with station and offset worked out from coordinates, or the reverse."""
        return places.locate_file(self._project, str(points))

    def terrain(self, at: Sequence[Station] | None = None, plot: FilePath | None = None) -> pd.DataFrame:
        """The levee as the terrain shows it: at every step, or ``at`` some stations."""
        project = self._project
        if project.terrain is None:
            raise project.lacks("[terrain]", "Add it, with `file` and `units`.")
        table = project.plan.picks
        if at is not None and len(at):
            table = picks_at(
                project, self._measures([at] if isinstance(at, str) else at), project.terrain.step
            )
        if plot:
            from geolevee.outputs.deliverables import write_sections

            write_sections(project, table, Path(plot))
        return table[["station", *FIGURES, "status", "reason", "measure"]].copy()

    def borings(self) -> pd.DataFrame:
        """The logs as they were read. A gap has no role, nor has a material that is not known."""
        return logs_table(self._project)

    def gaps(self) -> pd.DataFrame:
        """Stretches far from any boring."""
        return exploration_gaps(self._project)

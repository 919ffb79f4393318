"""Relief wells: their spacing, layout, proof in plan view, and filter pack."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from geolevee.api.base import FilePath, Length, LoadedProject, Station, Wells
from geolevee.conditions.fields import Field
from geolevee.layout.schedule import depth_comparison, run_totals
from geolevee.planview.check import Check, check
from geolevee.planview.one_out import with_one_out
from geolevee.study.layout_note import how_laid_out
from geolevee.wells.filter_pack import design_filter

_EFFICIENCY = Field("efficiency", "number", least=0, most=1)
_REFINE = Field("refine", "number", least=0.5, most=8)


class WellMethods(LoadedProject):
    def spacing(self, depth: Length | None = None, case: str | None = None) -> pd.DataFrame:
        spacings = self._study(depth=depth, rule=depth is not None).spacings
        return self._of_case(spacings.drop(columns="candidate").copy(), case)

    def design(
        self,
        depth: Length | None = None,
        optimize: bool = False,
        rule: bool = False,
        wells: Wells = None,
        save: bool = False,
    ) -> Any:
        """The well schedule: a GeoDataFrame of points, or without a centerline a DataFrame.

        ``save`` first makes that layout the project's.
        """
        self._project.require_wells()
        study = self._study(wells, depth, optimize, rule)
        if save:
            from geolevee.outputs.layout_file import save_layout

            save_layout(self._project, study.wells)
            self._studies.clear()
            self._packages.clear()
            study = self._study()
        schedule = study.schedule.copy()
        study.warn_of_shortfalls()
        if self._project.alignment is None:
            return schedule
        from geolevee.outputs.gis.backdrop import as_points

        return as_points(self._project, schedule)

    def layout_note(
        self, depth: Length | None = None, optimize: bool = False, rule: bool = False, wells: Wells = None
    ) -> str:
        """Which layout that is, and how it came about."""
        return how_laid_out(self._study(wells, depth, optimize, rule))

    def runs(
        self, depth: Length | None = None, optimize: bool = False, rule: bool = False, wells: Wells = None
    ) -> pd.DataFrame:
        """Each run's quantities, and the total flow for its collector."""
        return run_totals(self._study(wells, depth, optimize, rule).schedule)

    def depths(self) -> pd.DataFrame:
        """Each candidate depth of each run, with its cost."""
        return depth_comparison(self._project, self._study().rule)

    def shortfalls(
        self, depth: Length | None = None, optimize: bool = False, rule: bool = False, wells: Wells = None
    ) -> pd.DataFrame:
        """Where the design leaves a design case failing or without data, and why."""
        line, study = self._project.stationing, self._study(wells, depth, optimize, rule)
        rows = [
            (line.label(start), line.label(end, back=True), "fails", why)
            for start, end, why in study.shortfalls
        ]
        unknown = study.evaluation[
            study.evaluation["design_case"] & (study.evaluation["status"] == "no data")
        ]
        names = ["from_station", "to_station", "status", "reason"]
        return pd.DataFrame([*rows, *unknown[names].itertuples(index=False, name=None)], columns=names)

    def plan_view(
        self,
        wells: Wells = None,
        at: Sequence[Station] | None = None,
        *,
        lose_one: bool = False,
        efficiency: float | None = None,
        case: str | None = None,
        refine: float = 1,
        depth: Length | None = None,
        optimize: bool = False,
        rule: bool = False,
    ) -> Check:
        """The whole check: its ``points``, ``toe``, ``flows``, ``balance`` and ``borings`` are tables."""
        project, system = self._project, list(self._study(wells, depth, optimize, rule).wells)
        if efficiency is not None:
            share = self._option(efficiency, _EFFICIENCY)
            system = [
                replace(well, stated_efficiency=share) if np.isnan(well.efficiency) else well
                for well in system
            ]
        measures = self._measures([at] if isinstance(at, str) else at) if at is not None and len(at) else None
        if lose_one and project.wells and project.wells.one_out_fs:
            project = with_one_out(project)
        return check(
            project, system, project.cases_named(case), measures, lose_one, self._option(refine, _REFINE)
        )

    def check(
        self,
        wells: Wells = None,
        at: Sequence[Station] | None = None,
        **options: Any,
    ) -> pd.DataFrame:
        """Plan-view heads at the toe, and the least FS landward of it. It takes what ``plan_view`` takes."""
        return self.plan_view(wells, at, **options).points

    def filter(self, plot: FilePath | None = None) -> pd.DataFrame:
        """The filter band, each product against it, and the slot."""
        design = design_filter(self._project)
        if plot:
            from geolevee.outputs.deliverables import write_figure
            from geolevee.outputs.figures.charts import draw_gradation

            write_figure(self._project, Path(plot), partial(draw_gradation, self._project, design))
        return design.checks

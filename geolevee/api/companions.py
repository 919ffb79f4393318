"""The companion checks: SPT, footings, piles and the landside slope."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import pandas as pd

from geolevee.api.base import FilePath, LoadedProject, Station, Wells
from geolevee.errors import InputError
from geolevee.study.layout_note import layout_title


class CompanionMethods(LoadedProject):
    def spt(self, statistics: bool = False) -> pd.DataFrame:
        from geolevee.companions import spt

        readings = spt.spt(self._project)
        return spt.spt_statistics(readings) if statistics else readings

    def bearing(self, sizes: bool = False) -> pd.DataFrame:
        """Footings by station range; with ``sizes``, or where there are none, width against depth."""
        from geolevee.companions import bearing

        project = self._project
        sizes = sizes or bool(project.bearing and project.bearing.widths and project.footings is None)
        return bearing.width_against_depth(project) if sizes else bearing.footings(project)

    def piles(self) -> pd.DataFrame:
        from geolevee.companions.piles import piles

        return piles(self._project)

    def slope(
        self,
        *stations: Station | Sequence[Station],
        case: str | None = None,
        plot: FilePath | None = None,
        wells: Wells = None,
    ) -> pd.DataFrame:
        from geolevee.study.slopes import slopes

        project, study = self._project, self._study(wells)
        results = slopes(study, self._each_measure(stations).tolist(), project.cases_named(case))
        study.warn_of_borings("the slope", with_wells=True)
        if plot:
            from geolevee.outputs.deliverables import write_figure
            from geolevee.outputs.figures.charts import draw_slopes

            if not any(result.levee for result in results):
                raise InputError(f"there is no section to draw: {results[0].row['reason']}.")
            write_figure(
                project, Path(plot), partial(draw_slopes, project, results), f"{layout_title(study)}."
            )
        return pd.DataFrame([result.row for result in results])

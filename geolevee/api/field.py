"""The model beside the field: piezometers, past floods and pumping tests."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from geolevee.api.base import FilePath, LoadedProject, Wells
from geolevee.conditions.fields import Field
from geolevee.errors import InputError, quoted, suggest

if TYPE_CHECKING:
    from geolevee.calibration.fit import Fit

_FIELD_TABLES = {"piezometers": "projections", "sections": "lengths", "performance": "past_floods"}


class FieldMethods(LoadedProject):
    def calibrate(
        self,
        case: str | None = None,
        show: str = "piezometers",
        plot: FilePath | None = None,
        wells: Wells = None,
    ) -> pd.DataFrame:
        """The model beside the field: each piezometer's projected head; x1 and x3 by ``sections``; or
        the ``performance`` in past floods.
        """
        project, field = self._project, self._study(wells).field
        project.require_line()
        if show not in _FIELD_TABLES:
            raise InputError(f"there is no table {quoted(show)}. {suggest(show, _FIELD_TABLES)}")
        table = getattr(field, _FIELD_TABLES[show])
        if table is None and show == "performance":
            raise project.lacks("[performance]", "Add it, with `file`.")
        if table is None:
            raise project.lacks(
                "[piezometers]", "Add it, with `locations` and `readings`; or use --show performance."
            )
        if plot:
            from geolevee.outputs.deliverables import write_records

            write_records(project, field, Path(plot))
        return self._of_case(table, case).copy() if show == "piezometers" else table.copy()

    def fit(
        self, conditions: Sequence[str] = (), ranges: Sequence[str] = (), output: FilePath | None = None
    ) -> "Fit":
        """Conditions fitted to the piezometers: a ``table`` for ``output``, and their ``uncertainty``.

        The project is not changed.
        """
        from geolevee.calibration.fit import fit_conditions

        project, records = self._project, self._study().field.records
        if not records:
            raise project.lacks("[piezometers]", "Add it, with `locations` and `readings`.")
        spans = [
            self._option(one, Field("range", "range"))
            for one in ([ranges] if isinstance(ranges, str) else ranges)
        ]
        found = fit_conditions(
            project, records, [conditions] if isinstance(conditions, str) else conditions, spans
        )
        if output:
            from geolevee.outputs.deliverables import write_table

            write_table(project, found.table, Path(output))
        return found

    def welltests(self, ranking: bool = False) -> pd.DataFrame:
        """Each pumping test; or the ``ranking`` of existing wells by what cleaning each would win back."""
        field = self._study().field
        if field.tests is None:
            raise self._project.lacks(
                "pumping tests", "Add `tests` to [wells]: `well`, `date`, `flow` and `drawdown`."
            )
        return (field.ranking if ranking and field.ranking is not None else field.tests).copy()

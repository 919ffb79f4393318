"""A table as its file holds it, with blanks trimmed and dropped."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from geolevee.arrays import Bools, Ints
from geolevee.inputs.tables.values import DecimalMark

INVISIBLE = " \t\u00a0\u200b\ufeff"


@dataclass
class Cells:
    """Columns are text, with NaN for a blank, or already numbers."""

    file: str
    headers: Sequence[str]
    columns: Sequence[Any]
    rows: Ints  # as the user's program numbers them
    usual_mark: DecimalMark = "."
    shapes: Any = None  # a GIS layer's geometry, one for each row
    crs: Any = None
    sheet: str | None = None
    titles: Sequence[str] = ()

    @property
    def source(self) -> str:
        return f"{self.file} [{self.sheet}]" if self.sheet else self.file

    def take(self, keep: Bools) -> "Cells":
        shapes = None if self.shapes is None else self.shapes[keep]
        return replace(
            self, columns=[column[keep] for column in self.columns], rows=self.rows[keep], shapes=shapes
        )


def tidied(column: Any, padded: bool) -> Any:
    if column.dtype.kind in "fiu":
        return column.astype(float, copy=False)
    if column.dtype == object and not padded and pd.api.types.infer_dtype(column) == "string":
        return column
    return np.array(
        [np.nan if cell != cell or cell is None else str(cell).strip(INVISIBLE) or np.nan for cell in column],
        dtype=object,
    )


def without_blank_rows(file: str, headers: list[str], columns: list[Any], first_row: int) -> Cells:
    filled = np.zeros(len(columns[0]), dtype=bool)
    for column in sorted(columns, key=lambda column: column.dtype == object):
        filled |= pd.notna(column)
        if filled.all():
            return Cells(file, headers, columns, np.arange(len(filled)) + first_row)
    return Cells(file, headers, [column[filled] for column in columns], np.flatnonzero(filled) + first_row)

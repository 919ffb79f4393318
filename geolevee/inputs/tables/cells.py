"""From rows as a file holds them to cells: the header row found, blanks trimmed and dropped."""

import itertools
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from geolevee.errors import InputError
from geolevee.inputs import files
from geolevee.inputs.tables.headers import Schema
from geolevee.inputs.tables.table import Cells

HEADER_WITHIN = 50  # rows
INVISIBLE = " \t\u00a0\u200b\ufeff"


def header_row(rows: Iterable[Sequence[Any]], schema: Schema) -> tuple[int, int]:
    """How many of our names the likeliest header row holds, and its index."""
    counts = [
        len({schema.match(cell).name for cell in row[: files.MOST_COLUMNS] if isinstance(cell, str)} - {None})
        for row in itertools.islice(rows, HEADER_WITHIN)
    ]
    return (max(counts), counts.index(max(counts))) if counts else (0, 0)


def no_header(schema: Schema) -> InputError:
    return InputError(
        f"no header row was found in the first {HEADER_WITHIN} rows. Name the columns, separated by commas, "
        f"semicolons or tabs: {', '.join(list(schema.fields)[:4])}, ..."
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


def without_blank_rows(source: str, headers: list[str], columns: list[Any], first_row: int) -> Cells:
    filled = np.zeros(len(columns[0]), dtype=bool)
    for column in sorted(columns, key=lambda column: column.dtype == object):
        filled |= pd.notna(column)
        if filled.all():
            return Cells(source, headers, columns, np.arange(len(filled)) + first_row)
    return Cells(source, headers, [column[filled] for column in columns], np.flatnonzero(filled) + first_row)

"""XLSX workbooks as cells."""

import io
import re
import warnings
from typing import Any

import numpy as np

from geolevee.errors import Findings, InputError, quoted, suggest
from geolevee.inputs import files
from geolevee.inputs.tables.cells import INVISIBLE, header_row, no_header, tidied, without_blank_rows
from geolevee.inputs.tables.headers import Schema
from geolevee.inputs.tables.table import Cells


def read_workbook(
    name: str, data: bytes, schema: Schema, findings: Findings, sheet: str | None
) -> list[Cells]:
    import openpyxl

    archive, tables = files.open_zip(data, "an Excel workbook"), []
    with files.unreadable_as("an Excel workbook"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which are not read
        results, formulas = (
            openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=cached, keep_links=False)
            for cached in (True, False)
        )
        if sheet is not None and sheet not in results.sheetnames:
            raise InputError(f"it has no sheet {quoted(sheet)}. {suggest(sheet, results.sheetnames)}")
        for page in (page for page in results.worksheets if sheet in (None, page.title)):
            xml = archive.read(page._worksheet_path)
            files.refuse_over(xml.count(b"<row "), files.MOST_ROWS, "rows")
            rows = _sheet_rows(page)
            known, index = header_row(rows, schema)
            if known < (1 if len(results.worksheets) == 1 or sheet else 2) or (
                sheet is None and page.sheet_state != "visible"
            ):
                if any(cell for row in rows for cell in row):
                    findings.warn(
                        f"{name}: sheet {quoted(page.title)} is left out, as it is hidden or has no headers "
                        "that are known."
                    )
                continue
            if b"<f" in xml:
                _refuse_uncalculated(page, formulas[page.title])
            _fill_merged_cells(rows, xml, index)
            width = max(map(len, rows))
            grid = np.array([row + [None] * (width - len(row)) for row in rows[index:]], dtype=object)
            headers = [(header or "").strip(INVISIBLE) for header in grid[0]]
            columns = [tidied(column, True) for column in grid[1:].T]
            tables.append(without_blank_rows(f"{name} [{page.title}]", headers, columns, index + 2))
    if not tables:
        raise no_header(schema)
    return tables


def _sheet_rows(page: Any) -> list[list[str | None]]:
    def text(cell: Any) -> str | None:
        if isinstance(cell.value, float | int) and not isinstance(cell.value, bool):
            shown = repr(cell.value)
            return (
                f"{cell.value * 100:.12g}%" if "%" in (cell.number_format or "") else shown.removesuffix(".0")
            )
        return None if cell.value is None else str(cell.value)

    page.reset_dimensions()  # some programs state them wrongly
    rows = []
    for cells in page.iter_rows():
        row = [text(cell) for cell in cells]
        while row and row[-1] is None:
            row.pop()
        files.refuse_over(len(row), files.MOST_COLUMNS, "columns")
        rows.append(row)
        files.refuse_over(len(rows), files.MOST_ROWS, "rows")
    return rows


def _refuse_uncalculated(results: Any, formulas: Any) -> None:
    formulas.reset_dimensions()
    for values, sources in zip(results.iter_rows(), formulas.iter_rows(), strict=True):
        for value, source in zip(values, sources, strict=True):
            if source.data_type == "f" and value.value is None and value.data_type not in ("s", "str"):
                raise InputError(
                    f"sheet {quoted(results.title)}, cell {source.coordinate} is a formula with no saved "
                    "result. "
                    "Open the workbook in Excel and save it."
                )


def _fill_merged_cells(rows: list[list[str | None]], xml: bytes, header: int) -> None:
    """A value merged over several cells of the table holds in each."""
    from openpyxl.utils import range_boundaries

    for reference in re.findall(rb'mergeCell ref="([A-Z0-9:]+)"', xml):
        left, top, right, bottom = range_boundaries(reference.decode())
        if header + 1 < top <= len(rows) and left <= len(rows[top - 1]):
            value, right = rows[top - 1][left - 1], min(right, files.MOST_COLUMNS)
            for row in rows[top - 1 : bottom]:
                row += [None] * (right - len(row))
                row[left - 1 : right] = [value] * (right - left + 1)

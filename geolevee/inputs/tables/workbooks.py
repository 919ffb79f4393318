"""XLSX workbooks as cells."""

import io
import re
import warnings
from typing import Any

import numpy as np

from geolevee.errors import InputError, listed, quoted, suggest
from geolevee.inputs import files
from geolevee.inputs.ledger import Ledger
from geolevee.inputs.tables.cells import Cells, tidied, without_blank_rows
from geolevee.inputs.tables.header_rows import find_headers, no_header
from geolevee.inputs.tables.headers import Schema
from geolevee.units import is_unit, spelling

Rows = list[list[str | None]]
_LITERAL = re.compile(r'"([^"]*)"|\\(.)')
_RAISE = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")
_HIDDEN = rb'<(?:\w+:)?%s\b(?=[^>]*\bhidden="(?:1|true)")[^>]*'


def read_workbook(name: str, data: bytes, schema: Schema, ledger: Ledger, sheet: str | None) -> list[Cells]:
    import openpyxl

    archive, tables = files.open_zip(data, "an Excel workbook"), []
    with files.unreadable_as("an Excel workbook"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which are not read
        results, formulas = (
            openpyxl.load_workbook(
                io.BytesIO(data), read_only=True, data_only=cached, keep_links=False, rich_text=cached
            )
            for cached in (True, False)
        )
        if sheet is not None and sheet not in results.sheetnames:
            raise InputError(f"it has no sheet {quoted(sheet)}. {suggest(sheet, results.sheetnames)}")
        book = archive.read("xl/workbook.xml") if "xl/workbook.xml" in archive.namelist() else b""
        for page in results.worksheets:
            if sheet not in (None, page.title):
                ledger.passed_over(name, page.title, "another sheet is named")
                continue
            xml = archive.read(page._worksheet_path)
            files.refuse_over(xml.count(b"<row "), files.MOST_ROWS, "rows")
            rows, struck = _sheet_rows(page, xml)
            found = find_headers(rows, schema)
            if sheet is None and page.sheet_state != "visible":
                ledger.passed_over(name, page.title, "it is hidden", doubtful=any(map(any, rows)))
            elif found.known < (1 if len(results.worksheets) == 1 or sheet else 2):
                ledger.passed_over(
                    name, page.title, "too few of its headers are known", doubtful=any(map(any, rows))
                )
            else:
                if re.search(rb"<(\w+:)?f\b", xml):
                    _refuse_untrustworthy(page, formulas[page.title], book)
                _fill_merged_cells(rows, xml, found.last)
                width = max(len(found.headers), *map(len, rows))
                grid = np.array(
                    [row + [None] * (width - len(row)) for row in rows[found.last :]], dtype=object
                )
                headers = found.headers + [""] * (width - len(found.headers))
                cells = without_blank_rows(
                    name, headers, [tidied(column, True) for column in grid[1:].T], found.last + 2
                )
                cells.sheet, cells.titles = page.title, found.titles
                if struck:
                    ledger.findings.caution(
                        f"{cells.source}: there is struck-out text in {listed(struck)}. Part of a cell is "
                        "dropped, and a whole cell is used. Delete what is out of date."
                    )
                _warn_of_hidden(cells, xml, schema, ledger)
                tables.append(cells)
    if not tables:
        raise no_header(schema)
    return tables


def _as_shown(cell: Any) -> str | None:
    """A number in full, with any unit that its format shows."""
    if isinstance(cell.value, list):
        return "".join(map(_run_as_shown, cell.value))
    if not isinstance(cell.value, float | int) or isinstance(cell.value, bool):
        return None if cell.value is None else str(cell.value)
    style = (cell.number_format or "").partition(";")[0]
    if "%" in _LITERAL.sub("", style):
        return f"{cell.value * 100:.12g}%"
    unit = "".join(map("".join, _LITERAL.findall(style))).strip()
    shown = is_unit(unit) and spelling(unit) not in ("-", "$", "€")
    return repr(cell.value).removesuffix(".0") + f" {unit}" * shown


def _run_as_shown(run: Any) -> str:
    """Of a cell's text. A raised 1 after a 6 is a footnote's mark, and does not make it 61."""
    font = getattr(run, "font", None)
    if font is not None and font.strike:
        return ""
    return str(run).translate(_RAISE) if font is not None and font.vertAlign == "superscript" else str(run)


def _styled_in_place(xml: bytes) -> dict[str, Any]:
    """openpyxl keeps the styles within a shared text, but not those of one written in its own cell."""
    from openpyxl.cell.rich_text import CellRichText

    if b"<r>" not in xml:
        return {}
    cells = files.parse_xml(xml, "an Excel workbook").iter("c")
    return {
        cell.get("r"): CellRichText.from_tree(cell.find("is"))
        for cell in cells
        if cell.find("is/r") is not None
    }


def _is_struck(cell: Any) -> bool:
    parts = cell.value if isinstance(cell.value, list) else [cell]
    return cell.value is not None and any(
        getattr(getattr(part, "font", None), "strike", False) for part in parts
    )


def _sheet_rows(page: Any, xml: bytes) -> tuple[Rows, list[str]]:
    """Its rows, and the cells that are struck out in whole or in part."""
    page.reset_dimensions()  # some programs state them wrongly
    rows, struck, styled = [], [], _styled_in_place(xml)
    for cells in page.iter_rows():
        for cell in (cell for cell in cells if styled and cell.value is not None):
            cell._value = styled.get(cell.coordinate, cell.value)
        struck += [cell.coordinate for cell in cells if _is_struck(cell)]
        row = [_as_shown(cell) for cell in cells]
        while row and row[-1] is None:
            row.pop()
        files.refuse_over(len(row), files.MOST_COLUMNS, "columns")
        rows.append(row)
        files.refuse_over(len(rows), files.MOST_ROWS, "rows")
    return rows, struck


def _refuse_untrustworthy(results: Any, formulas: Any, book: bytes) -> None:
    """A program that cannot calculate saves nothing or 0, and asks Excel to calculate on opening."""
    uncalculated = re.search(rb'fullCalcOnLoad="(1|true)"', book)
    stale = re.search(rb'calcMode="manual"', book) and re.search(rb'calcOnSave="(0|false)"', book)
    formulas.reset_dimensions()
    for values, sources in zip(results.iter_rows(), formulas.iter_rows(), strict=True):
        for value, source in zip(values, sources, strict=True):
            if source.data_type != "f":
                continue
            place = f"sheet {quoted(results.title)}, cell {source.coordinate} is a formula"
            if (value.value is None and value.data_type not in ("s", "str")) or (
                uncalculated and value.value == 0
            ):
                raise InputError(f"{place} with no saved result. Open the workbook in Excel and save it.")
            if stale:
                raise InputError(
                    f"{place}, and the workbook was saved without calculating. Set calculation to "
                    "automatic, and save it."
                )


def _warn_of_hidden(cells: Cells, xml: bytes, schema: Schema, ledger: Ledger) -> None:
    def number(tag: bytes, name: bytes) -> int:
        found = re.search(rb'\b%s="(\d+)"' % name, tag)
        return int(found[1]) if found else 0

    rows = np.intersect1d([number(tag, b"r") for tag in re.findall(_HIDDEN % b"row", xml)], cells.rows)
    headers = [
        quoted(header)
        for tag in re.findall(_HIDDEN % b"col", xml)
        for header in cells.headers[number(tag, b"min") - 1 : number(tag, b"max")]
        if schema.match(header).name
    ]
    for kind, which in (("row", rows.astype(int).tolist()), ("column", headers)):
        if which:
            ledger.findings.caution(
                f"{cells.source}: hidden {kind}s are used like the rest: {listed(which)}. Delete them if "
                "they are out of date."
            )


def _fill_merged_cells(rows: Rows, xml: bytes, header: int) -> None:
    """A value merged over several cells of the table holds in each."""
    from openpyxl.utils import range_boundaries

    for reference in re.findall(rb'mergeCell ref="([A-Z0-9:]+)"', xml):
        left, top, right, bottom = range_boundaries(reference.decode())
        if header + 1 < top <= len(rows) and left <= len(rows[top - 1]):
            value, right = rows[top - 1][left - 1], min(right, files.MOST_COLUMNS)
            for row in rows[top - 1 : bottom]:
                row += [None] * (right - len(row))
                row[left - 1 : right] = [value] * (right - left + 1)

"""``design.xlsx``: a sheet for each table, with numbers unrounded and units in the headers."""

import re
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.properties import PageSetupProperties

from geolevee.outputs import columns, views
from geolevee.outputs.report.inputs import fingerprint
from geolevee.study.package import Package
from geolevee.study.verdict import COLUMNS, verdict_of
from geolevee.units import Units
from geolevee.version import __version__
from geolevee.wells import costs

_LONGEST_CELL = 32_767
_INDENTED = Alignment("left", indent=1)  # clear of a number in the column before
_WRAPPED = Alignment("left", indent=1, wrap_text=True)
_STATION, _PROSE = "station", "prose"  # in place of a number format
_COLUMNS_ON_PAGE = 11
_OLD_WELLS = {
    "existing": Font("Calibri", 11, italic=True, color="117733"),
    "abandoned": Font("Calibri", 11, italic=True, color="777777"),
}
_FILLS = {"fails": PatternFill("solid", fgColor="F8D7C0"), "no data": PatternFill("solid", fgColor="DDDDDD")}


def _cost_table(package: Package) -> pd.DataFrame | None:
    if package.wells is None or package.project.well_costs is None:
        return None
    new = package.wells[~package.wells["existing"]]
    parts = costs.cost_parts(package.project, new["depth"].to_numpy())
    return new[["well", "station", "depth"]].assign(
        **parts, contingency=new["cost"] - sum(parts.values()), cost=new["cost"]
    )


def write_workbook(package: Package, path: Path) -> None:
    check, risk, study = package.check, package.risk, package.study
    sheets = {
        "Schedule": package.wells,
        "Segments": package.evaluation,
        "Quantities": package.runs,
        "Costs": _cost_table(package),
        "Depth comparison": package.depth_comparison,
        "Spacing": package.spacings,
        "Rule layout": study.rule_schedule if study.designs_wells and not study.follows_rule else None,
        "Plan view": check and check.points,
        "Well flows": check and check.flows,
        "Sections": package.section_table,
        "Section layers": package.section_layers,
        "Berms": package.berms,
        "Uplift": package.uplift,
        "Exploration gaps": package.gaps,
        "Piezometers": study.field.projections,
        "x1 and x3": study.field.lengths,
        "Past floods": study.field.past_floods,
        "Well tests": study.field.tests,
        "Rehabilitation": study.field.ranking,
        "Reliability": risk and risk.segments,
        "Variance": risk and risk.variance,
        "Fragility": risk and risk.fragility,
        "Reach risk": risk and risk.reach,
        "Filter": package.filter and package.filter.checks,
        "SPT": package.spt,
        "Footings": package.footings,
        "Footing sizes": package.footing_sizes,
        "Piles": package.piles,
        "Slope": package.slope_table,
    }
    project, verdict = package.project, verdict_of(package)
    summary = [
        ("Project", None, project.name),
        *verdict.rows,
        *(("Warning", None, text) for text in project.findings.warnings),
        (
            "Program",
            None,
            f"geolevee {__version__}, on {date.today()}. Inputs {fingerprint(project)}. {verdict.stamp}",
        ),
    ]
    book = Workbook(write_only=True)
    for name, table in {"Summary": pd.DataFrame(summary, columns=COLUMNS), **sheets}.items():
        if table is not None and len(table):
            sheet, table = book.create_sheet(name), views.governing_first(table, package.cases)
            table = table.drop(columns=[name for name in table if name.endswith("measure")])
            _set_up(sheet, table, project.name, verdict.stamp)
            _fill(sheet, table, project.units)
    book.save(path)


def _set_up(sheet: Any, table: pd.DataFrame, title: str, stamp: str) -> None:
    """To be filtered, and printed with its headers and its layout's name on every page."""

    def margin_text(text: str, most: int) -> str:
        return columns.one_line(text)[:most].replace("&", "&&")  # a lone & starts a code

    sheet.freeze_panes = "B2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(table.shape[1])}{len(table) + 1}"
    sheet.print_title_rows = "1:1"
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.page_setup.fitToWidth = -(-table.shape[1] // _COLUMNS_ON_PAGE)
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    sheet.page_margins.left = sheet.page_margins.right = 0.5
    if sheet.page_setup.fitToWidth > 1:
        sheet.print_title_cols = "A:C" if "from_station" in table else "A:B"
    sheet.oddHeader.left.text, sheet.oddHeader.right.text = margin_text(title, 100), "&A"
    sheet.oddFooter.left.text, sheet.oddFooter.right.text = margin_text(stamp, 110), "Page &P of &N"


def _as_station(label: Any, units: Units) -> tuple[Any, str | None]:
    """A number, and the format that shows it as a station. One that needs its region stays text."""
    if not (isinstance(label, str) and re.fullmatch(r"-?\d+\+\d+(\.\d+)?", label)):
        return label, None
    decimals = "." + "0" * units.station_decimals if "." in label else ""
    return float(label.replace("+", "")), f"0\\+{'0' * units.station_digits}{decimals}"


def _fill(sheet: Any, table: pd.DataFrame, units: Units) -> None:
    def cell(value: Any, number_format: str | None = None) -> Any:
        if number_format == _STATION:
            value, number_format = _as_station(value, units)
        value = "infinite" if value == float("inf") else columns.plain_value(value)
        if isinstance(value, str):
            made = WriteOnlyCell(sheet, columns.printable(value)[:_LONGEST_CELL])
            made.data_type = "s"  # or a leading = would make it a formula
            made.alignment = _WRAPPED if number_format == _PROSE else _INDENTED
            if value in _FILLS:
                made.fill = _FILLS[value]
            return made
        if not (isinstance(value, float) and number_format):
            return value
        made = WriteOnlyCell(sheet, value)
        made.number_format = number_format
        return made

    formats, headers = [], []
    for number, name in enumerate(table, 1):
        decimals, header = columns.decimals_of(name), cell(columns.heading(name, units))
        plain = None if decimals is None else "0." + "0" * decimals if decimals else "#,##0"
        formats.append(_STATION if name.endswith("station") else _PROSE if name == "finding" else plain)
        side = "right" if table[name].dtype.kind in "fi" or formats[-1] == _STATION else "left"
        header.font = Font("Calibri", 11, bold=True)
        header.alignment = Alignment(side, "bottom", wrap_text=True, indent=int(side == "left"))
        headers.append(header)
        widest = max(len(columns.shown(name, value)) for value in table[name][:200])
        sheet.column_dimensions[get_column_letter(number)].width = min(
            max(widest + 3, 14), 110 if name == "finding" else 60
        )
    sheet.row_dimensions[1].height = 46
    sheet.append(headers)
    for row, state in zip(
        table.itertuples(index=False, name=None),
        table["state"] if "well" in table and "state" in table else [None] * len(table),
        strict=True,
    ):
        cells = list(map(cell, row, formats))
        if state in _OLD_WELLS:
            cells[0].font = _OLD_WELLS[state]
        sheet.append(cells)

"""``design.xlsx``: a sheet for each table, with numbers unrounded and units in the headers."""

from pathlib import Path
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from geolevee.outputs import columns
from geolevee.study.package import Package
from geolevee.study.verdict import COLUMNS, verdict_of
from geolevee.units import Units
from geolevee.wells import costs

_LONGEST_CELL = 32_767
_INDENTED = Alignment("left", indent=1)  # clear of a number in the column before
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
        "Berms": package.berms,
        "Uplift": package.uplift,
        "Exploration gaps": package.gaps,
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
    project = package.project
    summary = [
        ("Project", None, project.name),
        *verdict_of(package).rows,
        *(("Warning", None, text) for text in project.findings.warnings),
    ]
    book = Workbook(write_only=True)
    for name, table in {
        "Summary": pd.DataFrame(summary, columns=COLUMNS),
        **sheets,
    }.items():
        if table is not None and len(table):
            _fill(
                book.create_sheet(name),
                table.drop(columns=[name for name in table if name.endswith("measure")]),
                project.units,
            )
    book.save(path)


def _fill(sheet: Any, table: pd.DataFrame, units: Units) -> None:
    def cell(value: Any, number_format: str | None = None) -> Any:
        value = "infinite" if value == float("inf") else columns.plain_value(value)
        if isinstance(value, str):
            made = WriteOnlyCell(sheet, columns.printable(value)[:_LONGEST_CELL])
            made.data_type = "s"  # or a leading = would make it a formula
            made.alignment = _INDENTED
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
        formats.append(None if decimals is None else "0." + "0" * decimals if decimals else "#,##0")
        side = "right" if table[name].dtype.kind in "fi" else "left"
        header.font, header.alignment = (
            Font("Calibri", 11, bold=True),
            Alignment(side, "bottom", wrap_text=True, indent=int(side == "left")),
        )
        headers.append(header)
        widest = max(len(columns.shown(name, value)) for value in table[name][:200])
        sheet.column_dimensions[get_column_letter(number)].width = min(
            max(widest + 3, 14), 150 if name == "finding" else 60
        )
    sheet.row_dimensions[1].height = 46
    sheet.freeze_panes = "A2"
    sheet.append(headers)
    for row in table.itertuples(index=False, name=None):
        sheet.append(list(map(cell, row, formats)))

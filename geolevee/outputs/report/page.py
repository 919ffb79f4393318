"""``report.html``: the calculation package."""

from datetime import date
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from geolevee.outputs import columns, palette, views
from geolevee.outputs.figures import charts
from geolevee.outputs.figures.canvas import as_image_source
from geolevee.outputs.figures.flow_nets import draw_flow_nets, worst_of
from geolevee.outputs.figures.logs import LOGS_ON_SHEET, draw_logs
from geolevee.outputs.figures.plan import draw_plan
from geolevee.outputs.figures.profile import detail_ranges, draw_profile
from geolevee.outputs.figures.records import draw_efficiencies, draw_records, most_telling
from geolevee.outputs.figures.sections import draw_sections, for_one_sheet
from geolevee.outputs.figures.well_detail import MOST_KINDS, draw_well_details, kinds_of_well
from geolevee.outputs.gis.layers import Layers
from geolevee.outputs.report import brief, calculations, inputs
from geolevee.outputs.templating import asset, render
from geolevee.progress import tracked
from geolevee.study.findings import in_design_cases
from geolevee.study.package import Package
from geolevee.study.verdict import verdict_of
from geolevee.version import __version__

_MOST_DETAIL_SHEETS = 6
_MOST_FLOW_NETS, _MOST_RECORDS = 2, 9
_MOST_LOGS_DRAWN = 10 * LOGS_ON_SHEET
_PLAN_HEIGHT = 4.2  # inches, which leaves the rest of a page for the profile


class Grid(NamedTuple):
    headings: list[str]
    numeric: list[bool]
    rows: list[list[str]]


def _grid(
    package: Package, table: pd.DataFrame | None, view: str | None = None, ordered: bool = False
) -> Grid | None:
    """The governing case comes first, unless the rows are ``ordered`` already."""
    if table is None or table.empty:
        return None
    table = table if ordered else views.governing_first(table, package.cases)
    table = views.brief(table, view) if view else table
    numeric = [table[name].dtype.kind in "fi" for name in table]
    rows = [
        [columns.shown(name, value) for name, value in zip(table, row, strict=True)]
        for row in table.itertuples(index=False)
    ]
    return Grid([columns.heading(name, package.project.units) for name in table], numeric, rows)


def _pictures(package: Package, layers: Layers | None) -> dict[str, list[str]]:
    """Each as a data address. ``plans`` and ``profiles`` pair off, the whole line first."""
    project, study, risk = package.project, package.study, package.risk
    spans = [None, *detail_ranges(package)[:_MOST_DETAIL_SHEETS]] if project.has_line else []
    logged = sorted(
        (boring for boring in project.borings if boring.layers),
        key=lambda one: np.nan_to_num(one.measure, nan=np.inf),
    )
    logs = [
        logged[k : k + LOGS_ON_SHEET] for k in range(0, min(len(logged), _MOST_LOGS_DRAWN), LOGS_ON_SHEET)
    ]
    field = study.field
    records = most_telling(field, _MOST_RECORDS) if field.records else []
    spaced = study.designs_wells and study.spacings["spacing"].notna().any()
    drawings: dict[str, list[Any]] = {
        "plans": [partial(draw_plan, layers, span, _PLAN_HEIGHT) for span in spans if layers],
        "profiles": [partial(draw_profile, package, span) for span in spans],
        "sections": [partial(draw_sections, project, for_one_sheet(project.plan.picks))]
        if project.terrain
        else [],
        "logs": [partial(draw_logs, project, some) for some in logs],
        "flow_nets": [
            partial(draw_flow_nets, project, [one]) for one in worst_of(study.sections, _MOST_FLOW_NETS)
        ],
        "records": [partial(draw_records, field, records[k : k + 3]) for k in range(0, len(records), 3)],
        "efficiencies": [partial(draw_efficiencies, field.tests)]
        if field.tests is not None and not field.tests["latest"].all()
        else [],
        "details": [partial(draw_well_details, package)] if kinds_of_well(package) else [],
        "spacing": [partial(charts.draw_spacing, study)] if spaced else [],
        "fragility": [partial(charts.draw_fragility, package.cases[0].name, project, risk)]
        if risk and len(risk.fragility)
        else [],
        "gradation": [partial(charts.draw_gradation, project, package.filter)] if package.filter else [],
        "slopes": [partial(charts.draw_slopes, project, [one]) for one in _governing_slopes(package)],
    }
    pictures: dict[str, list[str]] = {name: [] for name in drawings}
    for name, drawing in tracked("Drawing", [(name, one) for name, some in drawings.items() for one in some]):
        pictures[name].append(as_image_source(drawing))
    return pictures


def _governing_slopes(package: Package) -> list[Any]:
    """At each station, the least FS of those that are judged."""
    judged = [one for one in package.slopes if one.levee and one.row["design_case"]]
    judged.sort(key=lambda one: -np.nan_to_num(one.row["fs"]))
    return list({one.row["station"]: one for one in judged}.values())


def write_report(package: Package, layers: Layers | None, path: Path) -> None:
    project, verdict = package.project, verdict_of(package)
    gaps, more_gaps = calculations.of_wells(package)
    accounts = (pd.DataFrame(rows, dtype=object) for rows in (project.account.columns, project.account.parts))
    page = render(
        "report/report.html",
        project=project,
        package=package,
        study=package.study,
        verdict=verdict,
        grid=partial(_grid, package),
        views=views,
        in_design=in_design_cases,
        version=__version__,
        today=date.today(),
        colours=palette.STATUS,
        style=asset("report/report.css"),
        figures=list(brief.key_figures(package)),
        paragraphs=list(brief.in_brief(package, verdict)),
        pictures=_pictures(package, layers),
        undrawn={
            "stretches": len(detail_ranges(package)[_MOST_DETAIL_SHEETS:]),
            "logs": len([boring for boring in project.borings if boring.layers][_MOST_LOGS_DRAWN:]),
            "wells": sum(map(len, kinds_of_well(package)[MOST_KINDS:])),
            "gaps": more_gaps,
        },
        worked={
            "gaps": gaps,
            "segments": calculations.of_segments(package),
            "borings": list(calculations.of_borings(package)),
        },
        settings=inputs.settings_in_force(project),
        accounts=[_grid(package, table.dropna(axis=1, how="all"), ordered=True) for table in accounts],
        checksums=list(inputs.checksums(project)),
        fingerprint=inputs.fingerprint(project),
    )
    path.write_text(page, encoding="utf-8", newline="\n")

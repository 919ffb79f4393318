"""``report.html``: the calculation package."""

import dataclasses
import hashlib
import os
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from geolevee.conditions.overlay import readable
from geolevee.conditions.registry import QUANTITIES
from geolevee.inputs.reader import fields_of
from geolevee.outputs import columns, palette, views
from geolevee.outputs.figures import charts
from geolevee.outputs.figures.canvas import as_image_source
from geolevee.outputs.figures.plan import draw_plan
from geolevee.outputs.figures.profile import detail_ranges, draw_profile
from geolevee.outputs.gis.layers import Layers
from geolevee.outputs.report import worked
from geolevee.outputs.templating import asset, render
from geolevee.project.model import Project
from geolevee.seepage.boring_uplift import boring_sections
from geolevee.seepage.evaluation import sections_of
from geolevee.seepage.section import Section
from geolevee.study.package import Package
from geolevee.study.verdict import verdict_of
from geolevee.version import __version__

_MOST_DETAIL_SHEETS = 6


class Grid(NamedTuple):
    headings: list[str]
    numeric: list[bool]
    rows: list[list[str]]


class Calculation(NamedTuple):
    title: str
    status: str
    remark: str
    inputs: list[tuple[str, str]]  # source, and the values from it
    parts: list[tuple[str, list[worked.Step]]]


def _grid(project: Project, table: pd.DataFrame | None, view: str | None = None) -> Grid | None:
    if table is None or table.empty:
        return None
    table = views.brief(table, view) if view else table
    numeric = [table[name].dtype.kind in "fi" for name in table]
    rows = [
        [columns.shown(name, value) for name, value in zip(table, row, strict=True)]
        for row in table.itertuples(index=False)
    ]
    return Grid([columns.heading(name, project.units) for name in table], numeric, rows)


def _inputs(project: Project, section: Section, sources: dict[str, str]) -> list[tuple[str, str]]:
    by_source: dict[str, list[str]] = {}
    for name in (name for name in QUANTITIES if sources.get(name, "default") != "default"):
        value = readable(name, section.values[name], 1)[0]
        text = f"{value:.6g}" if isinstance(value, float) else columns.shown(name, value)
        by_source.setdefault(sources[name], []).append(
            f"{name} {text} {columns.unit_of(name, project.units)}".strip()
        )
    return [(source, ", ".join(values)) for source, values in by_source.items()]


def _segment_calculations(package: Package) -> Iterator[Calculation]:
    """Every segment of a design case; of an informative case, those that have a result."""
    project, study = package.project, package.study
    chosen: dict[tuple[str, float], Any] = {}
    if study.designs_wells:
        for run in study.rule.runs:
            rows = study.spacings[
                (study.spacings["candidate"] == run.chosen.depth) & study.spacings["spacing"].notna()
            ]
            measures = rows["from_measure"] + (rows["from_measure"] < run.start) * (
                project.stationing.end - project.stationing.start
            )
            chosen |= {(row.case, row.from_measure): row for row in rows[measures < run.end].itertuples()}
    for case, rows in study.evaluation.groupby("case", sort=False):
        sections = sections_of(project, rows)
        for index, row in enumerate(rows.to_dict("records")):
            judged = row["status"] in ("meets", "fails")
            if not (judged or row["design_case"]):
                continue
            section, sources = (
                sections.take(index),
                project.conditions.sources(case, row["worst_measure"], row["from_measure"]),
            )
            parts = (
                [(f"Without wells, at {row['worst_station']}", list(worked.seepage_steps(section)))]
                if judged
                else []
            )
            if line := chosen.get((case, row["from_measure"])):
                there = Section.at(
                    project, case, np.array([line.worst_measure]), np.array([line.from_measure])
                ).take(0)
                title = (
                    f"Wells {line.well_depth:g} {project.units.length} deep, at their largest spacing, a = "
                    f"{line.spacing:.5g} {project.units.length}"
                )
                parts.append((title, list(worked.well_steps(there, line.candidate, line.spacing))))
            remark = "; ".join(
                filter(None, [row["reason"], row["warning"], row["geomorphic_unit"], row["note"]])
            )
            yield Calculation(
                f"{row['from_station']} to {row['to_station']}, {case}",
                row["status"],
                remark,
                _inputs(project, section, sources),
                parts,
            )


def _boring_calculations(package: Package) -> Iterator[Calculation]:
    project = package.project
    indices = {boring.name: index for index, boring in enumerate(project.borings)}
    for row in () if package.uplift is None else package.uplift[package.uplift["design_case"]].itertuples():
        index, steps = indices[row.boring], []
        boring = project.borings[index]
        section = Section.at(project, row.case, np.array([boring.measure])).take(0)
        if row.gradient == row.gradient:
            steps = list(worked.boring_steps(boring, row, boring_sections(project, row.case).take(index)))
        log = ", ".join(f"{layer.name} from depth {layer.top:g}" for layer in boring.layers)
        inputs = [
            ("log", log),
            *_inputs(project, section, project.conditions.sources(row.case, boring.measure)),
        ]
        yield Calculation(f"{row.boring}, {row.case}", row.status, row.reason, inputs, [("", steps)])


def _settings(project: Project) -> dict[str, str]:
    """Every setting in force, defaults too."""
    sections: dict[str, Any] = {"seepage": project.seepage, "berm": project.berm} if project.has_levee else {}
    sections |= {
        name: getattr(project, name) for name in ("wells", "filter", "spt", "bearing", "piles", "slope")
    }
    sections |= {"borings": project.boring_settings, "uncertainty": project.reliability}
    sections |= {
        f"materials.{layer.name}": layer.material for boring in project.borings for layer in boring.layers
    }
    sections |= {f"soils.{name}": soil for name, soil in project.soils.items()}
    sections |= {f"uncertainty.{name}": spread for name, spread in project.spreads.items()}

    def text(field: Any, value: Any) -> str:
        if isinstance(value, list):
            return " / ".join(text(field, item) for item in value)
        if field.kind in ("station", "range"):
            return (
                project.stationing.span(*value) if field.kind == "range" else project.stationing.label(value)
            )
        return columns.shown("", value)

    found = {}
    for name, section in sections.items():
        if section is not None:
            values = dataclasses.asdict(section)
            unit = {
                field.name: project.units.label(field.dimension)
                if field.dimension and not name.startswith("uncertainty")
                else ""
                for field in fields_of(section)
            }
            found[name] = ", ".join(
                f"{f.name} {text(f, values[f.name])} {unit[f.name]}".strip()
                for f in fields_of(section)
                if values[f.name] is not None
            )
    return found


def _checksums(project: Project) -> Iterator[tuple[str, str]]:
    for path in project.input_files:
        with path.open("rb") as file:
            inside = project.path.parent in Path(os.path.normpath(path)).parents
            yield (
                path.relative_to(project.path.parent).as_posix() if inside else path.name,
                hashlib.file_digest(file, "sha256").hexdigest(),
            )


def write_report(package: Package, layers: Layers | None, path: Path) -> None:
    project, study, risk = package.project, package.study, package.risk
    details = detail_ranges(package)
    spans = [None, *details[:_MOST_DETAIL_SHEETS]] if project.has_line else []
    drawings = [
        drawing
        for span in spans
        for drawing in ([partial(draw_plan, layers, span)] if layers else [])
        + [partial(draw_profile, package, span)]
    ]
    spaced = study.designs_wells and study.spacings["spacing"].notna().any()
    charted = {
        "spacing": spaced and partial(charts.draw_spacing, study),
        "fragility": risk and len(risk.fragility) and partial(charts.draw_fragility, project, risk),
        "gradation": package.filter and partial(charts.draw_gradation, project, package.filter),
    }
    values = {
        "verdict": verdict_of(package),
        "drawings": [as_image_source(drawing) for drawing in drawings],
        "more_stretches": len(details[_MOST_DETAIL_SHEETS:]),
        "charts": {name: as_image_source(drawing) if drawing else None for name, drawing in charted.items()},
        "slope_drawings": [
            as_image_source(partial(charts.draw_slopes, project, [result]))
            for result in package.slopes
            if result.levee
        ],
        "segment_calculations": [] if package.evaluation is None else list(_segment_calculations(package)),
        "boring_calculations": list(_boring_calculations(package)),
        "by_case": None
        if package.evaluation is None
        else _grid(project, views.cases_side_by_side(package.evaluation)),
        "settings": _settings(project),
        "columns_read": _grid(
            project, pd.DataFrame(project.account.columns, dtype=object).dropna(axis=1, how="all")
        ),
        "parts_read": _grid(project, pd.DataFrame(project.account.parts, dtype=object)),
        "checksums": list(_checksums(project)),
    }
    page = render(
        "report/report.html",
        project=project,
        package=package,
        study=study,
        grid=partial(_grid, project),
        version=__version__,
        colours=palette.STATUS,
        style=asset("report/report.css"),
        **values,
    )
    path.write_text(page, encoding="utf-8", newline="\n")

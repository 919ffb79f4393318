"""Which segments, wells and borings are worked through, and with what inputs."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from geolevee.conditions.overlay import readable
from geolevee.conditions.registry import QUANTITIES
from geolevee.errors import listed
from geolevee.outputs import columns, views
from geolevee.outputs.report import worked
from geolevee.planview.frame import Frame
from geolevee.project.model import Project
from geolevee.seepage.boring_uplift import boring_sections
from geolevee.seepage.evaluation import sections_of
from geolevee.seepage.section import Section
from geolevee.study.findings import in_design_cases
from geolevee.study.package import Package
from geolevee.wells import siting

MOST_GAPS = 15


class Calculation(NamedTuple):
    title: str
    status: str
    remark: str
    inputs: list[tuple[str, str]]  # source, and the values from it
    parts: list[tuple[str, list[worked.Step]]]


def _inputs(project: Project, section: Section, sources: dict[str, str]) -> list[tuple[str, str]]:
    by_source: dict[str, list[str]] = {}
    for name in (name for name in QUANTITIES if sources.get(name, "default") != "default"):
        value = readable(name, section.values[name], 1)[0]
        text = f"{value:.6g}" if isinstance(value, float) else columns.shown(name, value)
        by_source.setdefault(sources[name], []).append(
            f"{name} {text} {columns.unit_of(name, project.units)}".strip()
        )
    return [(source, ", ".join(values)) for source, values in by_source.items()]


def of_segments(package: Package) -> list[Calculation]:
    """Every segment of a design case; of an informative case, those that have a result.

    Segments with the very same figures are worked once.
    """
    project, found = package.project, dict[Any, tuple[Calculation, list[Any]]]()
    if package.evaluation is None:
        return []
    for case, rows in views.governing_first(package.evaluation, package.cases).groupby("case", sort=False):
        sections = sections_of(project, rows)
        for index, row in enumerate(rows.to_dict("records")):
            judged = row["status"] in ("meets", "fails")
            if not (judged or row["design_case"]):
                continue
            section = sections.take(index)
            steps = list(worked.seepage_steps(section)) if judged else []
            inputs = _inputs(
                project, section, project.conditions.sources(case, row["worst_measure"], row["from_measure"])
            )
            remarks = [row["reason"], row["warning"]]
            parts = [(f"Without wells, at {row['worst_station']}", steps)]
            first = Calculation(case, row["status"], "; ".join(filter(None, remarks)), [], parts)
            calculation, alike = found.setdefault((*first[:3], *steps), (first, []))
            calculation.inputs.extend(pair for pair in inputs if pair not in calculation.inputs)
            alike.append(row)
    return [_titled(project, calculation, pd.DataFrame(rows)) for calculation, rows in found.values()]


def _titled(project: Project, calculation: Calculation, rows: pd.DataFrame) -> Calculation:
    spans = project.stationing.spans(
        rows["from_measure"].to_numpy(), rows["to_measure"].to_numpy(), most=len(rows)
    )
    labels = dict.fromkeys(
        text for text in rows[["geomorphic_unit", "note"]].to_numpy().ravel() if isinstance(text, str)
    )
    return calculation._replace(
        title=f"{spans}, {calculation.title}", remark="; ".join([calculation.remark, *labels])
    )


def of_wells(package: Package) -> tuple[list[Calculation], int]:
    """The gaps between the wells as they are scheduled, the nearest to failing first; and how many more
    there are. Gaps with the same ground, spacing and wells are worked once.
    """
    if package.wells is None or package.check is None:
        return [], 0
    project, schedule, wells = package.project, package.wells, package.study.wells
    working = np.flatnonzero(schedule["plan_view_flow"] > 0).tolist()
    points = Frame(project).staked(siting.column(wells, "measure"), siting.landward_of(project, wells))
    rays = package.check.toe[package.check.toe["design_case"] & package.check.toe["utilization"].notna()]
    rays = rays.sort_values("measure", kind="stable")
    gaps = []
    for one, other in pairwise(working):
        spacing = round(abs(points[other] - points[one]), 1)
        between = rays.iloc[
            slice(*rays["measure"].searchsorted([wells[one].measure, wells[other].measure + 1e-6]))
        ]
        if len(between) and spacing <= project.require_wells().max_spacing:
            gaps.append(
                _Gap(schedule.iloc[[one, other]], spacing, between.iloc[between["utilization"].argmax()])
            )
    gaps.sort(key=lambda gap: -gap.worst["utilization"])
    alike: dict[Any, list[_Gap]] = {}
    for gap in gaps:
        build = gap.wells[["depth", "screen_length", "efficiency", "radius"]].min()
        alike.setdefault((gap.worst["case"], gap.worst["segment"], gap.spacing, *build), []).append(gap)
    groups = list(alike.values())
    return [_of_gaps(package, group) for group in groups[:MOST_GAPS]], sum(map(len, groups[MOST_GAPS:]))


class _Gap(NamedTuple):
    wells: pd.DataFrame  # its two rows of the schedule
    spacing: float  # in a straight line
    worst: Any  # its row of the plan view that is nearest to failing


def _of_gaps(package: Package, gaps: list[_Gap]) -> Calculation:
    """As an endless line of the poorer of its two wells."""
    project, (pair, spacing, worst) = package.project, gaps[0]
    units, case = project.units, worst["case"]
    outlet_depth = (pair["ground_elevation"] - pair["outlet_elevation"]).min()
    build = {name: pair[name].min() for name in ("radius", "screen_diameter", "efficiency")}
    as_built = replace(project, wells=replace(project.require_wells(), outlet_depth=outlet_depth, **build))
    start = project.conditions.segments.starts[[worst["segment"]]]
    section = Section.at(as_built, case, np.array([worst["measure"]]), start).take(0)
    screened = (
        pair["ground_elevation"] - pair["screen_bottom_elevation"] + units.feet(siting.SCREEN_ABOVE_BOTTOM)
    )
    depth = round(float(np.minimum(pair["depth"], screened).min()), 6)
    parts = []
    if np.isfinite(section.toe_head) and not section.cut_off and depth > section.blanket_thickness > 0:
        title = (
            f"An endless line of wells {depth:g} {units.length} deep, a = {spacing:g} {units.length}, at "
            f"{worst['station']}"
        )
        parts.append((title, list(worked.well_steps(section, depth, spacing))))
    faster = pair.iloc[int(pair["entrance_velocity"].fillna(0).argmax())]
    parts.append((f"The screen of {faster['well']}", list(worked.screen_steps(project, faster))))
    fs, where = (columns.shown(name, worst[name]) for name in ("landward_fs", "landward_offset"))
    remark = (
        f"The plan view gives FS {fs} at {worst['station']}, offset {where} {units.length}, under a head at "
        f"El. {worst['landward_head_elevation']:.2f}. That is what is judged."
    )
    names = listed(" to ".join(gap.wells["well"]) for gap in gaps)
    inputs = _inputs(project, section, project.conditions.sources(case, worst["measure"], start[0]))
    return Calculation(f"{names}, {case}", worst["status"], remark, inputs, parts)


def of_borings(package: Package) -> Iterator[Calculation]:
    project = package.project
    indices = {boring.name: index for index, boring in enumerate(project.borings)}
    if package.uplift is None:
        return
    for row in views.governing_first(in_design_cases(package.uplift), package.cases).itertuples():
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

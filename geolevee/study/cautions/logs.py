"""Where the logs are leaned on, left out, or at odds with the conditions."""

import math
from collections.abc import Iterator

import numpy as np

from geolevee.errors import listed
from geolevee.ground.logs import NO_AQUIFER_LOGGED
from geolevee.ground.stratigraphy import Log, logs_beside_line
from geolevee.seepage.boring_uplift import cover_under
from geolevee.seepage.section import Section
from geolevee.study.findings import spans_of
from geolevee.study.package import Package

_WEAKER = 0.95  # of the allowable head that the conditions give


def of_logs(package: Package) -> Iterator[str]:
    project = package.project
    if not project.borings or project.boring_settings is None:
        return
    logs, derived = logs_beside_line(project), project.conditions.boring_names
    if package.gaps is not None and len(package.gaps):
        yield f"No boring that reaches the aquifer is near {spans_of(project, package.gaps)}."
    if names := [log.boring.name for log in logs if log.reduction == NO_AQUIFER_LOGGED]:
        yield f"These borings never reach the aquifer, and give no stratigraphy: {listed(names)}."
    unlevelled = [log for log in logs if math.isnan(log.boring.ground_elevation)]
    if names := [log.boring.name for log in unlevelled if not log.in_levee]:
        yield (
            f"With no ground_elevation, these borings are taken to start at the toe's level: {listed(names)}."
        )
    if names := [log.boring.name for log in unlevelled if log.in_levee and log.boring.name not in derived]:
        yield (
            "With no ground_elevation, these borings through the levee cannot be held against the "
            f"conditions: {listed(names)}."
        )
    if names := [log.boring.name for log in logs if _weaker(package, log)]:
        yield (
            "These borings show a thinner or lighter blanket than the conditions give at their stations: "
            f"{listed(names)}."
        )
    reduced = [(log.boring.name, log.reduction) for log in logs if not isinstance(log.reduction, str)]
    if names := [
        name for name, reduction in reduced if (reduction.doubt or reduction.others) and name not in derived
    ]:
        yield f"These borings may not show the one aquifer that the conditions give: {listed(names)}."
    if names := [name for name, reduction in reduced if name in derived and not reduction.shows_base]:
        yield (
            "These borings stop short of the aquifer's base, so it may be deeper or more pervious than is "
            f"taken: {listed(names)}."
        )
    if names := [log.boring.name for log in logs if log.boring.sounded]:
        thinnest = f"{project.boring_settings.thinnest_layer:.2g} {project.units.length}"
        yield (
            f"The layers of {listed(names)} are soil behaviour types from a cone, not samples. Any seam "
            f"under {thinnest} thick is merged away (thinnest_layer)."
        )
    if names := [b.name for b in project.borings if not math.isnan(b.tailwater_elevation)]:
        yield (
            f"Water is taken to stand at tailwater_elevation, and hold the blanket down, at {listed(names)}."
        )


def _weaker(package: Package, log: Log) -> bool:
    if isinstance(log.reduction, str):
        return False
    project = package.project
    section = Section.at(project, project.design_cases[0].name, np.array([log.boring.measure])).take(0)
    logged = (
        cover_under(log.reduction.blanket, section, 0.0).allowable_head
        if log.reduction.blanket.depth
        else 0.0
    )
    return bool(logged < _WEAKER * section.cover_at(0.0, dug=False).allowable_head)

"""What the page is sent once: the line, the ground along it, and the rules for placing a well."""

from typing import Any

import numpy as np

from geolevee.arrays import first_given
from geolevee.inputs.what_if import what_if_note
from geolevee.outputs import palette
from geolevee.outputs.columns import plain_value
from geolevee.outputs.gis.backdrop import Backdrop
from geolevee.outputs.web import leaflet
from geolevee.outputs.web.backdrop_data import backdrop_data, column_of, paths_of
from geolevee.project.model import Case, Project
from geolevee.seepage.section import Section
from geolevee.study.analyses import Study
from geolevee.wells import siting


def ground_data(study: Study, cases: list[Case]) -> dict[str, Any]:
    project, backdrop = study.project, Backdrop(study.project)
    settings, units = project.require_wells(), project.units
    return backdrop_data(backdrop) | {
        "name": project.name,
        "whatIf": what_if_note(project),
        "centerline": paths_of(project, [backdrop.centerline])[0],
        "cases": [_case(study, case) for case in cases],
        "logs": _logs(project),
        "soils": palette.GROUND,
        "bandColours": palette.BANDS,
        "basemaps": leaflet.BASEMAPS,
        "finestTiles": leaflet.FINEST_TILES,
        "flowUnit": units.flow,
        "stake": units.stake_step,
        "wellLine": settings.offset and abs(settings.offset),
        "depths": sorted(settings.depths or []),
        "screenMargins": [units.feet(siting.SCREEN_BELOW_BLANKET), units.feet(siting.SCREEN_ABOVE_BOTTOM)],
        "reserved": [well.name for well in project.existing_wells],
    }


def _case(study: Study, case: Case) -> dict[str, Any]:
    """Each figure at the start and at the end of every segment in turn."""
    segments = study.project.conditions.segments
    ends = np.column_stack([segments.starts, segments.ends]).ravel()
    section = Section.at(study.project, case.name, ends, np.repeat(segments.starts, 2))
    top = section.ground - section.blanket_thickness
    rows = study.evaluation[study.evaluation["case"] == case.name]
    figures = {
        "crest": section.values["crest_elevation"],
        "water": section.water,
        "ground": section.ground,
        "top": top,
        "base": top - section.aquifer_thickness,
        "toe": section.toe_offset,
        "riverToe": section.toe_offset - section.values["levee_width"],
        "criterion": section.toe.critical_gradient / section.toe.allowable_gradient,
        "unrelieved": np.repeat(rows["fs"].to_numpy(), 2),
    }
    return {
        "name": case.name,
        "design": case.design,
        "eases": study.project.conditions.given("far_distance"),
    } | {name: column_of(values) for name, values in figures.items()}


def _logs(project: Project) -> list[dict[str, Any]]:
    borings = [boring for boring in project.borings if boring.measure == boring.measure]
    toe = Section.at(
        project, project.design_cases[0].name, np.array([boring.measure for boring in borings])
    ).ground
    tops = first_given(np.array([boring.ground_elevation for boring in borings]), toe)
    return [
        {
            "measure": boring.measure,
            "layers": [
                [top - one.top, plain_value(top - one.bottom), one.material.role] for one in boring.layers
            ],
        }
        for boring, top in zip(borings, np.broadcast_to(tops, len(borings)).tolist(), strict=True)
        if top == top
    ]

"""Questions about places: what is at a station, and where a point is."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from geolevee.arrays import Floats
from geolevee.errors import InputError, listed
from geolevee.ground.in_plan import sources_at
from geolevee.inputs.tables.positions import POSITION, positions, require_position
from geolevee.planview.anywhere import AtPoints, Sampler
from geolevee.planview.frame import Frame
from geolevee.planview.ground import Ground
from geolevee.planview.nodes import TooLarge
from geolevee.planview.toe import sides_of
from geolevee.project.model import Case, Project
from geolevee.seepage import rating
from geolevee.seepage.query import query
from geolevee.seepage.section import Section
from geolevee.stationing import grids
from geolevee.stationing.curves import Points
from geolevee.study.analyses import Study
from geolevee.study.loading import reader_for
from geolevee.wells import siting

_NOTABLY_WORSE = 1.01


def point_columns(project: Project, points: Points) -> dict[str, Floats]:
    lon_lat = points.copy()
    if project.alignment:
        known = np.isfinite(points)
        lon_lat[known] = grids.transform(points[known], project.alignment.crs, grids.LON_LAT)
    return {"x": points.real, "y": points.imag, "lon": lon_lat.real, "lat": lon_lat.imag}


def beside_line(project: Project, point: complex, crs: Any = None) -> tuple[Floats, Floats, complex]:
    """The measure and offset of one point, and the point itself in the working system."""
    alignment = project.require_alignment()
    if not abs(point) < 1e12:
        raise InputError(f"({point.real}, {point.imag}) is not a point. Give two numbers.")
    found = alignment.locate(placed := grids.reproject(np.array([point]), crs, alignment.crs))
    if found.overshoot[0] > project.stationing.tolerance:
        raise InputError(
            f"({point.real}, {point.imag}) lies {found.overshoot[0]:.1f} {project.units.length} beyond the "
            f"end of the line at {project.stationing.label(found.measure[0])}, so it has no station. "
            "Check the coordinates and their order."
        )
    return found.measure, found.offset, complex(placed[0])


def _in_plan_view(study: Study, case: Case, points: Points) -> dict[str, Any]:
    """With the wells. Off the landside that is modelled, there is no status."""
    project = study.project
    ground = Ground(project, case.name, Frame(project))
    found = AtPoints(*np.full((len(AtPoints._fields), len(points)), np.nan))
    if project.has_levee and ground.known.any():
        if ground.fine_near is not None:
            ground.fine_near = np.append(ground.fine_near, ground.frame.from_map(points))
        try:
            found = Sampler(ground, study.wells).at(points)
        except TooLarge as error:
            project.findings.warn(f"there is no plan-view result: {error}")
    status = np.select(
        [
            found.utilization > rating.ROUNDING,
            found.utilization <= rating.ROUNDING,
            ~np.isnan(found.head_elevation),
        ],
        [np.array(one, dtype=object) for one in (rating.FAILS, rating.MEETS, rating.NO_DATA)],
        np.array(None),
    )
    return {
        "surface_elevation": found.surface_elevation,
        "blanket_left": found.blanket_left,
        "plan_view_head_elevation": found.head_elevation,
        "plan_view_fs": found.fs,
        "plan_view_status": status,
    }


def _warn_of_worse_behind(project: Project, case: Case, measures: Floats) -> None:
    places, segments, asked = sides_of(project, measures)
    behind = np.flatnonzero(np.diff(asked) == 0) + 1
    if not (len(behind) and project.has_levee):
        return
    section = Section.at(project, case.name, places, project.conditions.segments.starts[segments])
    severity = np.broadcast_to(rating.severity(section, len(places)), len(places))
    worse = behind[severity[behind] > np.maximum(severity[behind - 1], 0) * _NOTABLY_WORSE]
    if len(worse):
        project.findings.warn(
            f"the ground changes at {listed(project.stationing.labels(places[worse - 1]))}, and that ahead "
            "is shown. The ground behind is worse: ask for a station just before, or use `check --at`."
        )


def describe(
    study: Study,
    measures: Floats,
    offsets: Floats | None,
    cases: Sequence[Case],
    point: complex | None = None,
) -> pd.DataFrame:
    """A record for each station and case. ``sources`` has a line for each value: where it comes from.

    Outside a corner a station and an offset do not fix a place, so ``point`` may give it.
    """
    project, wells = study.project, study.wells
    points = np.full(len(measures), complex(np.nan, np.nan))
    if point is not None:
        points = np.array([point])
    elif project.alignment:
        points = project.alignment.points(measures, 0.0 if offsets is None else offsets)
    place = {"offset": 0.0 if offsets is None else offsets, **point_columns(project, points)}
    nearest: dict[str, Any] = {"nearest_well": None, "nearest_well_distance": np.nan}
    if wells:
        index, distance = project.stationing.nearest(siting.column(wells, "measure"), measures)
        nearest = {"nearest_well": [wells[k].name for k in index], "nearest_well_distance": distance}
    tables = []
    for case in cases:
        sources, in_plan = [project.conditions.sources(case.name, measure) for measure in measures], {}
        if offsets is not None and (project.landside or not project.alignment):
            at = points if project.alignment else Frame(project).staked(measures, project.landward(offsets))
            in_plan = _in_plan_view(study, case, at)
            sources = [
                own | sources_at(project, case.name, one) for own, one in zip(sources, at, strict=True)
            ]
        _warn_of_worse_behind(project, case, measures)
        lines = ["\n".join(f"{name}: {where}" for name, where in one.items()) for one in sources]
        table = query(project, case, measures, offsets, place)
        tables.append(table.assign(**in_plan, **nearest, design_case=case.design, sources=lines))
        if offsets is not None and np.any(
            project.landward(offsets) < Section.at(project, case.name, measures).toe_offset
        ):
            project.findings.warn(
                "the offset is not landward of the toe, so no head is given there. Offsets are from the "
                "centerline, positive to the right; write 300 LS for the landside."
            )
    return pd.concat(tables).sort_index(kind="stable").reset_index(drop=True)


def locate_file(project: Project, name: str) -> pd.DataFrame:
    """Each row with both its station and offset and its coordinates, and its other columns as they were."""
    project.require_alignment()
    reader = reader_for(project)
    table = reader.table(name, POSITION)
    require_position(table)
    found = positions(table, project)
    for index in np.flatnonzero(~np.isfinite(found.points)):
        table.fault(
            index, None, "it has neither a usable station nor both coordinates. Fill it in, or remove it."
        )
    project.findings.raise_errors()
    table.excused |= dict.fromkeys(table.others, "given back as it is")
    reader.ledger.close()
    beyond = np.isnan(found.measures)
    if beyond.any():
        project.findings.warn(
            f"{table.place(int(beyond.argmax()))}: {beyond.sum()} point(s) lie beyond an end of the line, "
            "and have no station."
        )
    stations = project.stationing.known_labels(np.where(beyond, np.nan, found.measures))
    located = {
        "station": stations,
        "offset": np.where(beyond, np.nan, np.nan_to_num(found.offsets)),
        **point_columns(project, found.points),
    }
    return pd.DataFrame({name: table.texts(name) for name in table.others} | located)

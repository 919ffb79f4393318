"""The conditions at points of the map: those of their stations, under what areas and terrain say there."""

from collections.abc import Iterator

import numpy as np
import shapely

from geolevee.arrays import Bools, Floats, first_given
from geolevee.conditions.registry import ways_of_giving
from geolevee.conditions.values import Values
from geolevee.project.model import Project
from geolevee.project.plan import Area
from geolevee.stationing.curves import Points

_ALONG_LINE, _DEEPER = 10.0, 1.0  # feet
# What an area says of its blanket holds on the riverside too, unless it gives the riverside's own.
_RIVERSIDE_TWINS = {
    "blanket_thickness": "riverside_blanket_thickness",
    "blanket_kv": "riverside_kv",
    "blanket_k_ratio": "riverside_k_ratio",
}


def areas_at(project: Project, points: Points) -> Iterator[tuple[Area, Bools]]:
    """Each area that holds some of the points, the largest first."""
    for area in project.plan.areas:
        left, bottom, right, top = area.shape.bounds
        inside = (
            (points.real >= left) & (points.real <= right) & (points.imag >= bottom) & (points.imag <= top)
        )
        if inside.any():
            shapely.prepare(area.shape)
            inside[inside] = shapely.intersects_xy(area.shape, points.real[inside], points.imag[inside])
            if inside.any():
                yield area, inside


def _changes(area: Area, case: str, values: Values) -> Values:
    """The area's figures, with NaN for each figure of the stations that they set aside."""
    said: Values = {}
    for which in (None, case):
        own = {name: value for (name, of), value in area.values.items() if of == which}
        said |= {other: np.nan for name in own for other in ways_of_giving(name)} | own
    for landside, riverside in _RIVERSIDE_TWINS.items():
        if landside in said and riverside not in said:
            said[riverside] = np.nan
    if "aquifer_kh" in said:  # a ratio stands for the blanket's own kv, which the sand does not change
        for ratio in {"blanket_k_ratio", "riverside_k_ratio"} - said.keys():
            said[ratio] = values[ratio] * said["aquifer_kh"] / values["aquifer_kh"]
    if "blanket_unit_weight" in said:
        said["lightening_rate"] = np.nan
    if "ground_elevation" in said:
        said["surface_elevation"] = said.pop("ground_elevation")
    if "blanket_thickness" in said:
        said.setdefault("uplift_thickness", np.nan)
        said["blanket_top_elevation"] = said.get("surface_elevation", values["ground_elevation"])
    return said | {"in_area": 1.0}


def values_at(project: Project, case: str, values: Values, points: Points, surveyed: Floats | None) -> Values:
    """``points`` are in the working system, and ``surveyed`` is the terrain's height at each.

    `ground_elevation` stays the station's, as heads are measured from it; `surface_elevation` is the point's.
    """
    found = dict(values)
    for area, inside in areas_at(project, points):
        for name, value in _changes(area, case, found).items():
            found[name] = np.where(inside, value, found[name])
    if surveyed is not None:
        # High ground is not credited over a blanket whose thickness an area gives, or on a doubtful datum.
        highest = np.where(
            project.plan.credits_high_ground, found["blanket_top_elevation"], found["ground_elevation"]
        )
        surveyed = np.where(surveyed > highest, highest, surveyed)
        found["surface_elevation"] = first_given(found["surface_elevation"], surveyed)
    top = first_given(found["blanket_top_elevation"], found["ground_elevation"])
    to_base = top - found["blanket_thickness"] - found["aquifer_base_elevation"]
    if project.plan.areas:
        found["aquifer_thickness"] = first_given(found["aquifer_thickness"], np.maximum(to_base, 0))
    return found


def lows_at(project: Project, points: Points) -> Floats | None:
    return project.plan.terrain.lows(points) if project.plan.terrain else None


def sources_at(project: Project, case: str, point: complex) -> dict[str, str]:
    """Where each figure comes from that is not the station's."""
    found, terrain = {}, project.plan.terrain
    if terrain and not np.isnan(terrain.lows(np.array([point]))[0]):
        found["surface_elevation"] = terrain.source
    for area, _ in areas_at(project, np.array([point])):
        for name in (name for name, of in area.values if of in (None, case)):
            found["surface_elevation" if name == "ground_elevation" else f"{name} at the point"] = area.source
    return found


def refuse_lone_aquifers(project: Project) -> None:
    """The plan view has no ground where the stations have no aquifer, so an area could not add one there."""
    for area in project.plan.areas:
        said = {name: value for (name, _), value in area.values.items()}
        if not (said.get("aquifer_thickness", 0) > 0 or "aquifer_base_elevation" in said):
            continue
        line = project.require_alignment()
        rim = shapely.segmentize(area.shape, area.shape.length / 400)
        measures = line.locate(shapely.get_coordinates(rim) @ (1, 1j)).measure
        values = project.conditions.at(project.design_cases[0].name, measures)
        to_base = values["ground_elevation"] - values["blanket_thickness"] - values["aquifer_base_elevation"]
        none = np.broadcast_to(first_given(values["aquifer_thickness"], to_base) < 1e-9, len(measures))
        if none.any():
            project.findings.error(
                f"{area.source} has an aquifer beside {project.stationing.label(measures[none][0])}, where "
                "the stations have none. Give the stations one, and draw the ground without it as an area."
            )


def deepened_under_line(project: Project, case: str) -> Floats:
    """The measures at which an area takes the aquifer's base below the stations', under the centerline."""
    line, feet = project.stationing, project.units.feet
    measures = line.multiples(feet(_ALONG_LINE))
    station = project.conditions.at(case, measures)
    here = values_at(project, case, station, project.require_alignment().points(measures), None)
    usual, own = (
        first_given(
            first_given(one["blanket_top_elevation"], one["ground_elevation"])
            - one["blanket_thickness"]
            - one["aquifer_thickness"],
            one["aquifer_base_elevation"],
        )
        for one in (station, here)
    )
    return np.asarray(measures[np.broadcast_to(own < usual - feet(_DEEPER), len(measures))])

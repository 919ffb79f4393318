"""What the slope and the section both need at a station: its ground, and the plan view's heads there."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from geolevee.arrays import Floats, Ints
from geolevee.conditions.registry import AT_POINTS
from geolevee.crosssection.outline import GroundAlong
from geolevee.ground.in_plan import values_at
from geolevee.ground.levee_in_terrain import denoised
from geolevee.planview.judging import Judged
from geolevee.project.model import Project, Well
from geolevee.seepage.section import Section
from geolevee.wells import siting

_WIDEST_GAP = 200.0  # feet, each way


def ground_at(
    project: Project, case: str, measure: float, segment_start: float | None = None
) -> tuple[Section, GroundAlong | None]:
    """The layers are level, and are those at the toe: an area's, if one lies there."""
    starts = None if segment_start is None else np.array([segment_start])
    station = Section.at(project, case, np.array([measure]), starts).take(0)
    if not project.plan:
        return station, None
    along = partial(_ground_along, station, case, measure)
    if not project.plan.areas:
        return station, along
    here = along(np.array([station.toe_offset])).take(0)
    gained = np.nan_to_num(station.ground - here.values["blanket_top_elevation"])
    own = {
        name: np.maximum(here.values[name] + gained, 0) for name in ("blanket_thickness", "uplift_thickness")
    }
    return Section(project, here.values | own | dict.fromkeys(AT_POINTS, np.float64(np.nan))), along


def _ground_along(station: Section, case: str, measure: float, distances: Floats) -> Section:
    project, terrain = station.project, station.project.plan.terrain
    points = project.require_alignment().points(
        np.full(len(distances), measure), distances * project.landside_sign
    )
    surveyed = denoised(terrain, points, project.units.feet(1)) if terrain else None
    here = values_at(project, case, station.values, points, surveyed)
    if surveyed is not None:  # the levee's own body is no fill on an area's blanket
        here["surface_elevation"] = np.where(
            distances < station.toe_offset, surveyed, here["surface_elevation"]
        )
    return Section(project, here)


def rays_near(judged: Judged, wells: Sequence[Well], measure: float) -> Ints:
    """The plan view's rays beside a station, out to the wells on each side; none if it has no heads there.

    A slide or a boil is wider than a well's dip in head, so it feels the highest between them.
    """
    toe = judged.landside.toe
    project, reach, station = toe.section.project, 0.0, np.array([measure])
    if wells:
        to_wells = np.sort(project.stationing.nearest(station, siting.column(wells, "measure"))[1])
        reach = min(float(to_wells[:2].max()), project.units.feet(_WIDEST_GAP))
    away = project.stationing.nearest(station, toe.measures)[1]
    near = away <= max(reach, away.min()) + 1e-6
    # Between two points of the toe, both count. A ring has one at each end, so no pair spans its seam.
    either_side = np.clip(np.searchsorted(toe.measures, measure) + np.array([-1, 0]), 0, len(near) - 1)
    near[either_side] |= away.min() > 1e-6
    return np.flatnonzero(near & toe.modelled & toe.modelled[away.argmin()])


def highest_heads(judged: Judged, rays: Ints, ground: float) -> Callable[[Floats], Floats]:
    """From distances landward of the toe to the highest head above ``ground`` on any of these rays."""
    profiles = []
    for ray in rays:
        distances = judged.landside.distances[: judged.landside.ray_rows, ray]
        order = distances.argsort()[: np.isfinite(distances).sum()]
        profiles.append((distances[order], judged.heads[order, ray] - ground))
    return lambda distances: np.asarray(np.max([np.interp(distances, *one) for one in profiles], axis=0))

"""The landside slope at stations, under the heads that seepage gives with and without wells."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from geolevee.arrays import Floats
from geolevee.companions.levee_section import GroundAlong
from geolevee.companions.slope import SlopeResult, analyse_slope
from geolevee.conditions.registry import AT_POINTS
from geolevee.ground.in_plan import values_at
from geolevee.ground.levee_in_terrain import denoised
from geolevee.planview.check import Check
from geolevee.progress import tracked
from geolevee.project.model import Case
from geolevee.project.settings import SlopeSettings
from geolevee.seepage.section import Section
from geolevee.study.analyses import Study
from geolevee.study.loading import reader_for
from geolevee.wells import siting

_WIDEST_SLIDE = 200.0  # feet, each way


def slopes(study: Study, measures: Sequence[float], cases: Sequence[Case]) -> list[SlopeResult]:
    project = study.project
    settings = project.slope or reader_for(project).settings(SlopeSettings, {}, "")
    measures = measures or settings.stations or []
    if not project.soils:
        raise project.lacks(
            "[soils]", "Give `unit_weight` and `friction_angle` for the embankment, blanket and aquifer."
        )
    if not measures:
        raise project.lacks("[slope] stations", "Name a station, or list them there.")
    results = []
    for measure, case in tracked(
        "Slope stability", [(measure, case) for measure in measures for case in cases]
    ):
        section = Section.at(project, case.name, np.array([measure])).take(0)
        along = partial(_ground_along, section, case, measure) if project.plan else None
        section = _at_toe(section, along) if along and project.plan.areas else section
        checks = {False: study.check_without_wells} | ({True: study.check} if study.wells else {})
        for wells, checked in checks.items():
            reach = _gap_at(study, measure) if wells else 0.0
            toe_head, landward = _heads_near(checked, section, case, measure, reach)
            result = analyse_slope(section, toe_head, settings, landward, along)
            place = {"case": case.name, "station": project.stationing.label(measure), "wells": wells}
            # With wells designed, the slope without them is only for comparison.
            results.append(
                SlopeResult(
                    place | result.row | {"design_case": case.design and wells == bool(study.wells)},
                    result.levee,
                    result.slip,
                )
            )
    return results


def _ground_along(station: Section, case: Case, measure: float, distances: Floats) -> Section:
    project, terrain = station.project, station.project.plan.terrain
    points = project.require_alignment().points(
        np.full(len(distances), measure), distances * project.landside_sign
    )
    surveyed = denoised(terrain, points, project.units.feet(1)) if terrain else None
    here = values_at(project, case.name, station.values, points, surveyed)
    if surveyed is not None:  # the levee's own body is no fill on an area's blanket
        here["surface_elevation"] = np.where(
            distances < station.toe_offset, surveyed, here["surface_elevation"]
        )
    return Section(project, here)


def _at_toe(station: Section, along: GroundAlong) -> Section:
    """The layers are level, and are those at the toe: an area's, if one lies there."""
    here = along(np.array([station.toe_offset])).take(0)
    gained = np.nan_to_num(station.ground - here.values["blanket_top_elevation"])
    own = {
        name: np.maximum(here.values[name] + gained, 0) for name in ("blanket_thickness", "uplift_thickness")
    }
    return Section(station.project, here.values | own | dict.fromkeys(AT_POINTS, np.float64(np.nan)))


def _gap_at(study: Study, measure: float) -> float:
    """A slide is wider than a well's dip in head, so it feels the highest between the wells beside it."""
    away = np.sort(np.abs(siting.column(study.wells, "measure") - measure))
    return min(float(away[:2].max()), study.project.units.feet(_WIDEST_SLIDE))


def _heads_near(
    checked: Check, section: Section, case: Case, measure: float, reach: float
) -> tuple[float, Callable[[Floats], Floats] | None]:
    """The plan view's highest heads above the ground within reach of a station: under the toe, and at
    any distance landward of it.
    """
    if section.aquifer_thickness == 0:
        return 0.0, None
    if case.name not in checked.judged:
        return math.nan, None
    judged = checked.judged[case.name]
    toe, line = judged.landside.toe, section.project.stationing
    away = line.nearest(np.array([measure]), toe.measures)[1]
    near = away <= max(reach, away.min()) + 1e-6
    # Between two points of the toe, both count.
    near[np.clip(np.searchsorted(toe.measures, measure) + np.array([-1, 0]), 0, len(near) - 1)] |= (
        away.min() > 1e-6
    )
    if not toe.modelled[away.argmin()]:
        return math.nan, None
    profiles = []
    for ray in np.flatnonzero(near & toe.modelled):
        distances = judged.landside.distances[: judged.landside.ray_rows, ray]
        order = distances.argsort()[: np.isfinite(distances).sum()]
        profiles.append((distances[order], judged.heads[order, ray] - float(section.ground)))

    def landward(distances: Floats) -> Floats:
        return np.asarray(np.max([np.interp(distances, *profile) for profile in profiles], axis=0))

    # Partly penetrating wells draw down the top of the aquifer only close by, and not under the slope.
    return float(landward(np.linspace(0, np.nan_to_num(section.stretched_thickness), 9)).max()), landward

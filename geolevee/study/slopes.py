"""The landside slope at stations, under the heads that seepage gives with and without wells."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from geolevee.arrays import Floats
from geolevee.companions.slope import SlopeResult, analyse_slope
from geolevee.crosssection.cut import Cut
from geolevee.crosssection.outline import NoSection
from geolevee.planview.check import Check
from geolevee.progress import tracked
from geolevee.project.model import Case, Well
from geolevee.project.settings import SlopeSettings
from geolevee.seepage.section import Section
from geolevee.study.analyses import Study
from geolevee.study.at_station import highest_heads, rays_near
from geolevee.study.loading import reader_for
from geolevee.study.sections import Place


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
    places = [study.cutter.at(case, measure) for measure in measures for case in cases]
    for place in tracked("Slope stability", places):
        section, along = study.cutter.ground(place)
        cuts: Sequence[Cut | str | None]
        try:
            cuts = study.cutter.cuts(place, section, along)[:2]
        except NoSection as unknown:
            cuts = [str(unknown) or None] * 2
        checks = {False: study.check_without_wells} | ({True: study.check} if study.wells else {})
        for wells, checked in checks.items():
            toe_head, landward = _heads_near(checked, section, place, study.wells if wells else [])
            result = analyse_slope(section, toe_head, settings, landward, along, cuts[wells])
            where = {
                "case": place.case.name,
                "station": project.stationing.label(place.measure),
                "wells": wells,
            }
            # With wells designed, the slope without them is only for comparison.
            judged = {"design_case": place.case.design and wells == bool(study.wells)}
            results.append(SlopeResult(where | result.row | judged, result.levee, result.slip))
    return results


def _heads_near(
    checked: Check, section: Section, place: Place, wells: Sequence[Well]
) -> tuple[float, Callable[[Floats], Floats] | None]:
    """The plan view's highest heads above the ground: under the toe, and at any distance landward of it."""
    if section.aquifer_thickness == 0:
        return 0.0, None
    judged = checked.judged.get(place.case.name)
    if judged is None or not len(rays := rays_near(judged, wells, place.measure)):
        return math.nan, None
    landward = highest_heads(judged, rays, float(section.ground))
    # Partly penetrating wells draw down the top of the aquifer only close by, and not under the slope.
    return float(landward(np.linspace(0, np.nan_to_num(section.stretched_thickness), 9)).max()), landward

"""The landside slope at stations, under the heads that seepage gives with and without wells."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from geolevee.arrays import Floats
from geolevee.companions.slope import SlopeResult, analyse_slope
from geolevee.crosssection.cut import Cut
from geolevee.crosssection.outline import GroundAlong, NoSection, with_credited_wall
from geolevee.planview.check import Check
from geolevee.progress import tracked
from geolevee.project.model import Case, Well
from geolevee.project.settings import SlopeSettings
from geolevee.seepage.section import Section
from geolevee.study.analyses import Study
from geolevee.study.at_station import highest_heads, rays_near
from geolevee.study.loading import reader_for
from geolevee.study.sections import Place, how_bad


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
    for place in tracked("Slope stability", [Place(case, measure) for measure in measures for case in cases]):
        sides = [_Ground.at(study, side) for side in _differing_sides(study, place)]
        judged = [side.slope(study, settings, with_wells=bool(study.wells)) for side in sides]
        worse = max(range(len(sides)), key=lambda side: how_bad(judged[side].row))
        if study.wells:  # the slope without them is only for comparison
            results.append(sides[worse].slope(study, settings, with_wells=False))
        results.append(judged[worse])
    return results


def _differing_sides(study: Study, place: Place) -> list[Place]:
    """Many an edge is only a label's, or a point of the flood's profile."""
    sides = study.cutter.sides(place)
    if len(sides) == 1:
        return sides
    ahead, behind = (study.cutter.ground(side)[0].values for side in sides)
    alike = all(np.isclose(ahead[name], behind[name], rtol=1e-9, equal_nan=True) for name in ahead)
    return sides[:1] if alike else sides


class _Ground(NamedTuple):
    place: Place
    section: Section
    along: GroundAlong | None
    cuts: Sequence[Cut | str | None]  # without the wells and with them; or why there is no section

    @classmethod
    def at(cls, study: Study, place: Place) -> "_Ground":
        section, along = study.cutter.ground(place)
        section = with_credited_wall(section)
        try:
            return cls(place, section, along, study.cutter.cuts(place, section, along)[:2])
        except NoSection as unknown:
            return cls(place, section, along, [str(unknown) or None] * 2)

    def slope(self, study: Study, settings: SlopeSettings, with_wells: bool) -> SlopeResult:
        place, section, along, cuts = self
        checked, wells = (study.check, study.wells) if with_wells else (study.check_without_wells, [])
        toe_head, landward = _heads_near(checked, section, place, wells)
        result = analyse_slope(section, toe_head, settings, landward, along, cuts[with_wells])
        station = study.project.stationing.label(place.measure)
        where = {"case": place.case.name, "station": station, "wells": with_wells}
        judged = {"design_case": place.case.design and with_wells == bool(study.wells)}
        return SlopeResult(where | result.row | judged, result.levee, result.slip)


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

"""A search for wells sees only the plan view. This holds its result to the sections as well."""

import copy
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from geolevee.arrays import Floats
from geolevee.layout.design import Design
from geolevee.planview.check import Check, check_if_possible
from geolevee.project.model import Project
from geolevee.study.sections import Cutter, Place, SectionResult

_MOST_ROUNDS = 5
_ROOM = 1.01  # asked for beyond what would just do, as the next layout is not quite the same
Sections = Callable[[Cutter], Sequence[tuple[Place, SectionResult]]]


def held_to_sections(
    project: Project, search: Callable[[Project], Design], bare: Callable[[], Check], sections: Sections
) -> Design:
    """Where a section fails though the plan view passes, searches again with less head allowed there.

    The layout that comes nearest to passing stands; of those that are as near, the first.
    """
    best, nearest, stricter = None, np.inf, project
    factors = {case.name: np.full(len(project.conditions.segments), np.nan) for case in project.design_cases}
    for _ in range(_MOST_ROUNDS):
        design = search(stricter)
        if stricter is not project or design.checked is None:
            design = replace(design, checked=check_if_possible(project, design.wells, project.design_cases))
        checked = design.checked
        assert checked
        found = sections(Cutter(project, design.wells, partial(_itself, checked), bare))
        failing = [(place, one.row["utilization"]) for place, one in found if one.row["utilization"] > 1]
        misses = [*(utilization for _, utilization in failing), *checked.failing["utilization"]]
        worst = max((one for one in misses if np.isfinite(one)), default=1.0)
        if worst * _ROOM < nearest or not misses:
            best, nearest = design, worst
        if not _tightened(checked, failing, factors):
            break
        stricter = replace(project, conditions=copy.copy(project.conditions))
        for case, by_segment in factors.items():
            stricter.conditions.add_from_sections("section_factor", case, by_segment)
    assert best
    return best


def _itself(checked: Check) -> Check:
    return checked


def _tightened(checked: Check, failing: Sequence[tuple[Place, float]], factors: dict[str, Floats]) -> bool:
    """False where there is nothing that more wells might mend."""
    changed = False
    for place, utilization in failing:
        judged = checked.judged[place.case.name]
        toe, in_plan = judged.landside.toe, np.nanmax(judged.utilization[:, place.ray])
        if 0 < in_plan <= 1 and np.isfinite(utilization) and not toe.section.take(place.ray).cut_off:
            by_segment, segment = factors[place.case.name], toe.segment[place.ray]
            wanted = float(_ROOM * utilization / in_plan)
            if by_segment[segment] * in_plan > _ROOM:  # the last search could not do what it was asked
                wanted = float(2 / (1 / by_segment[segment] + in_plan))
            by_segment[segment], changed = wanted, True
    return changed

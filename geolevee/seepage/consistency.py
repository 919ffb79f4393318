"""Conditions that are each valid, but cannot hold together."""

import numpy as np

from geolevee.conditions.plausibility import implausible
from geolevee.project.model import Project
from geolevee.seepage.section import Section

_HIGHEST_FLOOD = 60.0  # feet above the ground
_MOST_SEGMENTS_TRIED = 50_000
_AGREEMENT = 0.02  # two ways of giving one quantity may differ by this share, for rounding


def check_consistency(project: Project) -> None:
    """Adds an error for each kind of contradiction, at the first segment that shows it."""
    conditions, segments = project.conditions, project.conditions.segments
    _check_far_criterion(project)
    _check_levels(project)
    for text in implausible(conditions):
        project.findings.caution(text)
    for place, instead in conditions.overridden([case.name for case in project.design_cases]):
        project.findings.caution(
            f"{place} is not used in any design case, as {instead} overrides it. Remove one of them."
        )
    for name in ("ditch_offset", "ditch_width"):
        if conditions.given(name) and not conditions.given("ditch_depth"):
            project.findings.warn(f"{name} has no effect without ditch_depth.")
    pairs = [
        ("blanket_kv", "blanket_k_ratio"),
        ("riverside_kv", "riverside_k_ratio"),
        ("aquifer_thickness", "aquifer_base_elevation"),
        ("toe_offset", "levee_width"),
    ]
    for one, other in (pair for pair in pairs if all(map(conditions.given, pair))):
        for case in project.cases:
            middles = (segments.starts + segments.ends) / 2
            section = Section.at(project, case.name, middles, segments.starts)
            wrong = np.flatnonzero(np.broadcast_to(_contradiction(section, one, other), len(middles)))
            if len(wrong):
                start, end = segments.starts[wrong[0]], segments.ends[wrong[0]]
                sources = conditions.sources(case.name, middles[wrong[0]], start)
                remedy = (
                    "The toe must lie within the base width."
                    if one == "toe_offset"
                    else "Give only one of them."
                )
                project.findings.error(
                    f"{one} ({sources[one]}) and {other} ({sources[other]}) disagree from "
                    f"{project.stationing.span(start, end)}. {remedy}"
                )


def _check_levels(project: Project) -> None:
    """A flood far above the ground, or under it, points to a level in another unit or datum."""
    starts, ends = project.conditions.segments.starts, project.conditions.segments.ends
    step = max(len(starts) // _MOST_SEGMENTS_TRIED, 1)
    starts, ends, highest = starts[::step], ends[::step], project.units.feet(_HIGHEST_FLOOD)
    for case in project.design_cases:
        section = Section.at(project, case.name, starts, starts)
        rise = np.broadcast_to(section.water - section.ground, len(starts))
        for odd, words in (
            (rise > highest, f"over {highest:.3g} {project.units.length} above"),
            (rise <= 0, "not above"),
        ):
            if odd.any():
                project.findings.caution(
                    f"{case.name}: the flood is {words} the landside ground at "
                    f"{project.stationing.spans(starts[odd], ends[odd])}. Check that both are elevations, "
                    "in one unit and datum."
                )


def _check_far_criterion(project: Project) -> None:
    far = {name: f"far_{name}" for name in ("required_fs", "max_gradient")}
    if not any(map(project.conditions.given, [*far.values(), "far_distance"])):
        return
    starts, ends = project.conditions.segments.starts, project.conditions.segments.ends
    for case in project.cases:
        section = Section.at(project, case.name, starts, starts)
        given = {name: ~np.isnan(section.values[name]) for name in [*far.values(), "far_distance"]}
        eased = given["far_required_fs"] | given["far_max_gradient"]
        distance_alone = given["far_distance"] & ~eased
        idle = {"far_distance has no effect without far_required_fs or far_max_gradient": distance_alone}
        for name, far_name in far.items():
            none_at_toe = np.isnan(getattr(section.toe, name))
            idle[f"{far_name} has no effect without far_distance"] = given[far_name] & ~given["far_distance"]
            idle[f"{far_name} has no effect without {name}, which it eases"] = given[far_name] & none_at_toe
        for text, where in idle.items():
            if (where := np.broadcast_to(where, len(starts))).any():
                project.findings.warn(
                    f"{case.name}: {text}, at {project.stationing.spans(starts[where], ends[where])}."
                )


def _contradiction(section: Section, one: str, other: str) -> np.ndarray:
    first, second = section.values[one], section.values[other]
    if one == "toe_offset":
        return np.asarray(first > second)
    if one == "aquifer_thickness":
        implied = section.ground - section.blanket_thickness - second
        return np.asarray(np.abs(implied - first) > _AGREEMENT * first + 1e-6)
    return np.asarray(np.abs(first * second / section.values["aquifer_kh"] - 1) > _AGREEMENT)

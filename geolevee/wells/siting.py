"""The ground that a well stands in, and how it is built there."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from geolevee.arrays import Floats, Ints, Numeric, first_given
from geolevee.ground.cover import ditch_water, top_level
from geolevee.ground.in_plan import values_at
from geolevee.physics.well_line import (
    LineHeads,
    WellBuild,
    WellSection,
    clogging_factor,
    line_heads,
    lone_well_factor,
)
from geolevee.project.model import Project, Well
from geolevee.seepage.section import Section

SCREEN_BELOW_BLANKET = 2.0  # feet
SCREEN_ABOVE_BOTTOM = 1.0


def build_of(project: Project) -> WellBuild:
    wells = project.require_wells()
    diameter = wells.screen_diameter or 2 * wells.radius
    return WellBuild(wells.radius, diameter, wells.entrance_loss, project.units.metres)


def builds_of(project: Project, wells: Sequence[Well]) -> WellBuild:
    """Each well's own. A narrower screen has as thick a pack; a wider one earns no more radius."""
    shared = build_of(project)
    diameter = first_given(column(wells, "screen_diameter"), shared.screen_diameter)
    packed = shared.radius - np.maximum(shared.screen_diameter - diameter, 0) / 2
    radius = first_given(column(wells, "radius"), packed)
    own = ~np.isnan(column(wells, "screen_diameter"))
    return replace(
        shared, radius=radius, screen_diameter=np.where(own, diameter, np.minimum(diameter, 2 * radius))
    )


def open_area(project: Project, build: WellBuild) -> Numeric:
    """Of each unit length of screen."""
    return np.pi * build.screen_diameter * project.require_wells().screen_open_area


def column(wells: Sequence[Well], name: str) -> Floats:
    return np.array([getattr(well, name) for well in wells], dtype=float)


def _sides(project: Project, measures: Floats) -> list[Ints]:
    """The segment behind each measure and the one ahead: the same, unless it lies on an edge."""
    starts = project.conditions.segments.starts
    return [np.maximum(np.searchsorted(starts, measures, side=side) - 1, 0) for side in ("left", "right")]


def sections_at(project: Project, case: str, wells: Sequence[Well]) -> Section:
    """The ground where each well stands, which may be on a berm, in an area, or in low ground."""
    station = _station_sections(project, case, wells)
    if not (project.plan or np.any(station.berm_width)):
        return station
    values, offsets = station.values, np.nan_to_num(offsets_of(project, wells))
    if project.plan:
        points = project.require_alignment().points(column(wells, "measure"), offsets)
        terrain = project.plan.terrain
        # Beside a slope or a ditch, the well is taken to stand as near the station's ground as it can.
        surveyed = np.clip(station.ground, terrain.lows(points), terrain.levels(points)) if terrain else None
        values = values_at(project, case, values, points, surveyed)
    level = top_level(project, values, np.round(np.abs(offsets) - station.toe_offset, 6))
    gained = level - np.nan_to_num(values["blanket_top_elevation"] - station.ground)
    own = {name: np.maximum(values[name] + gained, 0) for name in ("blanket_thickness", "uplift_thickness")}
    own |= {name: np.maximum(values[name] + level, 0) for name in ("ditch_depth", "tailwater_depth")}
    own |= dict.fromkeys(("surface_elevation", "blanket_top_elevation", "berm_thickness"), np.float64(np.nan))
    own |= {
        "ground_elevation": station.ground + level,
        "aquifer_thickness": Section(project, values).aquifer_thickness,
    }
    return Section(project, values | own)


def _station_sections(project: Project, case: str, wells: Sequence[Well]) -> Section:
    """On a segment's edge a well takes its own ``segment``, or else the side with the thicker aquifer."""
    measures, starts = column(wells, "measure"), project.conditions.segments.starts
    sides = _sides(project, measures)
    own, side = column(wells, "segment").astype(int), sides[1]
    if (sides[0] != sides[1]).any():
        behind, ahead = (
            np.nan_to_num(Section.at(project, case, measures, starts[one]).aquifer_thickness) for one in sides
        )
        side = np.where(behind > ahead, *sides)
    return Section.at(project, case, measures, starts[np.where(own >= 0, own, side)])


def _outlet_depth(section: Section) -> Numeric:
    """No lower than the aquifer's top: below it the flow is no longer confined, and the screen runs dry."""
    return np.fmin(section.project.require_wells().outlet_depth, section.blanket_thickness)


def discharge_depth(section: Section) -> Numeric:
    """Below the ground: the outlet, or the tailwater where that drowns it and no pump holds it down."""
    outlet = _outlet_depth(section)
    return (
        outlet if section.project.require_wells().pumped else np.minimum(outlet, -ditch_water(section.values))
    )


def discharge_elevations(project: Project, case: str, wells: Sequence[Well]) -> Floats:
    """The same as elevations. A well on the very end of a ditch can still drain into it."""
    settings, measures = project.require_wells(), column(wells, "measure")
    section = sections_at(project, case, wells)
    own = np.maximum(column(wells, "outlet_elevation"), section.ground - section.blanket_thickness)
    outlets = np.broadcast_to(first_given(own, section.ground - _outlet_depth(section)), len(wells))
    if settings.pumped:
        return outlets
    starts = project.conditions.segments.starts
    sides = (Section.at(project, case, measures, starts[side]) for side in _sides(project, measures))
    tailwater = np.fmin(*(side.ground + ditch_water(side.values) for side in sides))
    return np.asarray(np.maximum(outlets, np.fmin(tailwater, section.ground)))


def offsets_of(project: Project, wells: Sequence[Well]) -> Floats:
    """Each well's own offset, or the project's well line, or the landside toe."""
    line = np.nan if project.wells is None or project.wells.offset is None else abs(project.wells.offset)
    landward = first_given(np.abs(column(wells, "offset")), line)
    for case in project.one_for_each_ground([*project.design_cases, *project.cases]):
        if np.isnan(landward).any():
            landward = first_given(landward, _station_sections(project, case.name, wells).toe_offset)
    return np.broadcast_to(landward * project.landside_sign, len(wells))


def landward_of(project: Project, wells: Sequence[Well]) -> Floats:
    """Distances from the centerline for the plan view; zero where no offset is known."""
    return np.nan_to_num(np.abs(offsets_of(project, wells)))


def strata_of(project: Project, wells: Sequence[Well]) -> tuple[Floats, Floats]:
    """Depths of the aquifer's top and base: the deepest of any design case."""
    top = base = np.full(len(wells), np.nan)
    for case in project.one_for_each_ground(project.design_cases):
        section = sections_at(project, case.name, wells)
        top = np.fmax(top, section.blanket_thickness)
        base = np.fmax(base, section.blanket_thickness + section.aquifer_thickness)
    return top, base


def screen_length(project: Project, depth: Numeric, aquifer_top: Numeric) -> Numeric:
    return depth - aquifer_top - project.units.feet(SCREEN_BELOW_BLANKET + SCREEN_ABOVE_BOTTOM)


def well_section(section: Section, depth: Numeric) -> WellSection:
    """A well of this depth, or to the aquifer's base if that is less or the depth is NaN."""
    depth = np.fmin(depth, section.blanket_thickness + section.aquifer_thickness)
    with np.errstate(divide="ignore", invalid="ignore"):
        penetration = np.clip(
            np.round((depth - section.blanket_thickness) / section.aquifer_thickness, 10), 0, 1
        )
    impervious = section.project.require_wells().top_stratum == "impervious"
    exit_distance = np.inf if impervious else section.x3
    return WellSection(
        section.net_head,
        section.source_distance,
        exit_distance,
        section.transmissivity,
        section.stretched_thickness,
        penetration,
        depth,
        discharge_depth(section),
    )


def lone_factor_of(section: Section, well: WellSection) -> Numeric:
    """A pumping test draws on both sides of the levee, whichever formula sets the spacing."""
    radius = section.project.require_wells().radius
    with np.errstate(divide="ignore"):
        reach = np.maximum(1 / (1 / section.source_distance + 1 / section.x3), radius)
    return lone_well_factor(reach, radius, well.stretched_thickness, well.penetration)


def clogging_of(section: Section, well: WellSection, efficiency: Numeric = np.nan) -> Numeric:
    efficiency = first_given(efficiency, section.project.require_wells().efficiency)
    return 0.0 if np.all(efficiency == 1) else clogging_factor(efficiency, lone_factor_of(section, well))


def heads_at(section: Section, depth: Numeric, spacing: Numeric, efficiency: Numeric = np.nan) -> LineHeads:
    well = well_section(section, depth)
    with np.errstate(invalid="ignore", divide="ignore"):
        return line_heads(well, build_of(section.project), spacing, clogging_of(section, well, efficiency))

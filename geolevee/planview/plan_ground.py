"""What berms, areas and terrain do to the flow through each triangle of the mesh."""

from typing import NamedTuple

import numpy as np

from geolevee.arrays import Bools, Floats, Numeric, first_given
from geolevee.ground.cover import surface_level
from geolevee.ground.in_plan import values_at
from geolevee.physics.blanket import BARE_LENGTH
from geolevee.planview.ground import Ground, transmissivity_of
from geolevee.seepage.section import Section
from geolevee.stationing.curves import Points

_NO_AQUIFER = 1e-6  # of the station's transmissivity and leakance, where an area has no aquifer
_LEAST_LEFT = 0.1  # of the landside blanket: a pit that is dug deeper gets no more credit as a drain
_TIGHT_ABOVE = 0.5  # of the head at the toe: higher ground is taken to let no water out
_BESIDE_TOE = 10.0  # feet


def _spread(rows: int) -> Floats:
    """The weights of a triangle's corners, at points spread evenly over it."""
    places = [(one, other, rows - 1 - one - other) for one in range(rows) for other in range(rows - one)]
    return np.asarray((np.array(places) + 1 / 3) / rows)


class Cells(NamedTuple):
    transmissivity: Floats
    leakance: Floats
    level: Floats  # of the landside's surface, above its station's ground


class Triangles(NamedTuple):
    corners: Points
    landward: Floats  # of each corner
    measures: Floats
    riverside: Bools
    landside: Bools


def in_plan(ground: Ground, triangles: Triangles, cells: Cells) -> Cells:
    """``cells`` are as their stations make them."""
    if ground.project.plan:
        cells = _under_areas_and_terrain(ground, triangles, cells)
    strata = ground.at(triangles.measures)
    if (strata.berm_toe > strata.toe).any():  # a berm is taken as tight, which errs safe
        beyond = triangles.landward @ _spread(7).T > strata.berm_toe[:, None]
        cells = cells._replace(leakance=cells.leakance * np.where(triangles.landside, beyond.mean(axis=1), 1))
    return cells


def _under_areas_and_terrain(ground: Ground, triangles: Triangles, cells: Cells) -> Cells:
    project, line, corners = ground.project, ground.project.stationing, ground.frame.on_map(triangles.corners)
    measures, terrain = np.clip(triangles.measures, line.start, line.end), project.plan.terrain
    station, surveyed = Section.at(project, ground.case, measures), None
    if terrain:  # the median, so that a ditch or a small pit gets no credit as a drain
        surveyed = np.full(len(measures), np.nan)
        surveyed[triangles.landside] = np.median(
            terrain.levels(corners[triangles.landside] @ _spread(3).T), axis=1
        )
    here = Section(project, values_at(project, ground.case, station.values, corners.mean(axis=1), surveyed))
    level = np.where(triangles.landside, np.nan_to_num(surface_level(project, here.values)), 0.0)
    with np.errstate(divide="ignore", invalid="ignore"):
        own, mapped = transmissivity_of(here), here.values["in_area"] == 1
        bare = own / (BARE_LENGTH * here.aquifer_thickness) ** 2
        sides = [triangles.riverside, triangles.landside]
        leakage = np.select(sides, [here.riverside_leakage, here.landside_leakage], np.inf)
        leakance = np.where(mapped, np.minimum(own / leakage**2, bare), np.nan)
        leakance = first_given(leakance, cells.leakance)
        leakance = np.where(
            triangles.landside, leakance * _landside_factor(ground, measures, here, level), leakance
        )
        leakance[triangles.riverside] = _dug_riverside(
            ground,
            corners,
            measures,
            here,
            leakance,
            np.broadcast_to(bare, len(measures)),
            triangles.riverside,
        )
        factor = np.nan_to_num(np.where(mapped, own / transmissivity_of(station), 1.0), nan=1.0, posinf=1.0)
    return Cells(
        cells.transmissivity * np.maximum(factor, _NO_AQUIFER),
        np.where(factor > 0, leakance, cells.leakance * _NO_AQUIFER),
        level,
    )


def _landside_factor(ground: Ground, measures: Floats, here: Section, level: Floats) -> Numeric:
    """The leakance of the blanket under the real surface, over that under the station's ground."""
    project = ground.project
    top = first_given(here.values["blanket_top_elevation"], here.ground) - here.ground
    left = np.nan_to_num(1 + (level - top) / here.blanket_thickness, nan=1.0, posinf=1.0, neginf=1.0)
    # By one case, so that all can share the mesh.
    toe_head = Section.at(project, project.design_cases[0].name, measures).toe_head
    return np.where(level > np.fmax(_TIGHT_ABOVE * toe_head, 0), 0.0, 1 / np.maximum(left, _LEAST_LEFT))


def _dug_riverside(
    ground: Ground,
    corners: Points,
    measures: Floats,
    here: Section,
    leakance: Floats,
    bare: Floats,
    wanted: Bools,
) -> Floats:
    """Low ground thins the riverside blanket, and a pit through it is an entry. High ground earns nothing."""
    project, terrain, here = ground.project, ground.project.plan.terrain, here.take(np.flatnonzero(wanted))
    measures, count = measures[wanted], int(wanted.sum())
    top = here.ground + np.zeros(count)
    surface = np.broadcast_to(here.values["surface_elevation"], count)[:, None]
    if terrain:
        beside = ground.frame.staked(
            measures, ground.at(measures).river_toe - project.units.feet(_BESIDE_TOE)
        )
        has_its_own = ~np.isnan(here.values["riverside_blanket_thickness"])
        top = np.where(has_its_own, np.fmax(top, terrain.lows(ground.frame.on_map(beside))), top)
        surface = np.where(np.isnan(surface), terrain.lows(corners[wanted] @ _spread(7).T), surface)
    top = first_given(here.values["blanket_top_elevation"], top)
    cut = np.nan_to_num(top[:, None] - surface).clip(0)
    left = np.nan_to_num(1 - cut / np.broadcast_to(here.riverside_thickness, count)[:, None], nan=1.0)
    covered, most = leakance[wanted, None], np.fmax(bare, leakance)[wanted, None]
    return np.asarray(np.where(left > 0, np.minimum(covered / left, most), most).mean(axis=1))

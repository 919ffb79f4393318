"""A station's cross-section for slope stability: its outline, its layers and the water in them."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import shapely

from geolevee.arrays import Floats
from geolevee.companions.foundation import Foundation, Stratum, UnknownGround
from geolevee.companions.slices import Slope
from geolevee.crosssection.cut import Cut
from geolevee.crosssection.outline import GroundAlong
from geolevee.ground.cover import top_level
from geolevee.project.settings import SlopeSettings
from geolevee.seepage.section import Section

# From distances landward of the toe to the aquifer's heads above the ground.
LandwardHeads: TypeAlias = Callable[[Floats], Floats]

_NEEDED = ("water_elevation", "ground_elevation", "crest_elevation", "crest_width", "levee_width")
# In multiples of the levee's height or the blanket's thickness, whichever is greater:
_REACH = 4.0  # the ground that is covered beyond the toe, and beyond a ditch
_FARTHEST_DITCH = 10.0  # a ditch that starts further out is no part of this slope
_HEADS_IN_REACH = 30
_TRACED_EVERY, _TRACED_WITHIN, _SAME_CREST = 1.0, 0.25, 1.0  # feet


@dataclass(frozen=True)
class LeveeSlope:
    """x runs landward from the centerline."""

    slope: Slope
    strata: list[Stratum]
    river_toe: float
    crest_edge: float  # on the landside
    toe: float
    exits: list[tuple[float, float]]  # where slips may come out: near the toe, then on to any ditch
    head_x: Floats  # the head in the aquifer
    head_y: Floats
    phreatic: bool  # the water in the levee is the section's, and not a straight line


def ditch_outline(section: Section, side_slope: float) -> tuple[Floats, Floats]:
    """Its corners, as distances from the toe and depths. Without a width, or too narrow for one, a V."""
    depth = float(section.values["ditch_depth"])
    if not depth > 0:
        return np.empty(0), np.empty(0)
    offset = float(section.values["ditch_offset"])
    width = float(section.values["ditch_width"])
    width = 2 * depth * side_slope if math.isnan(width) else max(width, 1e-3 * depth)
    side = min(depth * side_slope, width / 2)
    return offset + np.array([0, side, width - side, width]), np.array([0, depth, depth, 0])


def levee_slope(
    section: Section,
    toe_head: float,
    settings: SlopeSettings,
    landward_heads: LandwardHeads | None = None,
    along: GroundAlong | None = None,
    cut: Cut | None = None,
) -> LeveeSlope:
    """The pore pressures are those of the ``cut``, raised wherever the heads given are higher."""
    project, values = section.project, section.values
    if missing := [name for name in _NEEDED if np.isnan(values[name])]:
        raise UnknownGround("missing " + "; ".join(missing))
    ground, crest = float(section.ground), float(values["crest_elevation"])
    half, toe = float(values["crest_width"] / 2), float(section.toe_offset)
    river_toe = toe - float(values["levee_width"])
    if crest <= ground or half >= toe or -half <= river_toe:
        raise UnknownGround("the crest must be above the ground and narrower than the base")
    foundation = Foundation.under(section)
    layers = [(ground - one.bottom, foundation.soil_of(one)) for one in foundation.strata]

    size = max(crest - ground, float(section.blanket_thickness))
    reach = _REACH * size
    ditch, ditch_depths = ditch_outline(section, settings.ditch_side_slope)
    if len(ditch) and ditch[0] > _FARTHEST_DITCH * size:
        ditch, ditch_depths = ditch[:0], ditch_depths[:0]
    covered = max(ditch.max(initial=0.0), float(section.berm_width)) + reach
    corners = [
        (river_toe - reach / 2, ground),
        (river_toe, ground),
        (-half, crest),
        (half, crest),
        (toe, ground),
        *zip(toe + ditch, ground - ditch_depths, strict=True),
        (toe + covered, ground),
    ]
    surface_x, surface_y = np.unique(corners, axis=0).T
    exits = [((half + toe) / 2, toe + reach)]
    if len(ditch) and ditch[-1] > reach / 2:
        exits.append((toe + max(ditch[0] - size, 0), toe + covered))
    if along or section.berm_width:
        x = np.arange(
            surface_x[0],
            toe + max(covered, _FARTHEST_DITCH * size + reach),
            project.units.feet(_TRACED_EVERY),
        )
        x = np.union1d(x.round(6), surface_x.round(6))
        y = _real_surface(along(x) if along else section, section, x, np.interp(x, surface_x, surface_y))
        uneven = (
            (x > toe)
            & (x < toe + _FARTHEST_DITCH * size)
            & (np.abs(y - ground) > 2 * project.units.feet(_TRACED_WITHIN))
        )
        covered = max(covered, x[uneven].max(initial=toe) - toe + reach)
        traced = shapely.linestrings(np.column_stack([x, y])[x <= toe + covered + 1e-5])
        traced_x = shapely.get_coordinates(shapely.simplify(traced, project.units.feet(_TRACED_WITHIN)))[:, 0]
        surface_x = np.union1d(traced_x, [round(toe, 6)])
        surface_y, covered = np.interp(surface_x, x, y), float(surface_x[-1]) - toe
        ditch = np.maximum(surface_x[surface_x > toe] - toe, 0)
        exits = exits[:1] + [(toe + reach / 2, toe + covered)] * bool(covered > 1.5 * reach)

    # The blanket is thinnest at the ditch's corners, so the head is needed there too.
    beyond = np.union1d(np.linspace(0, covered, math.ceil(_HEADS_IN_REACH * covered / reach)), ditch)
    head_x = np.append(river_toe, toe + beyond)
    head_y = ground + _aquifer_heads(section, toe_head, beyond, landward_heads)
    water = float(np.clip(section.water, ground, crest))
    dry = int((surface_y >= min(water, surface_y.max())).argmax())
    shore = slice(max(dry - 1, 0), dry + 1)  # the piece of the surface that the river meets
    waterline = float(np.interp(water, surface_y[shore], surface_x[shore]))
    waterline = float(np.clip(waterline, river_toe, half))
    table_x = np.append(waterline, surface_x[surface_x >= toe - 1e-6])
    table_y = np.append(water, surface_y[surface_x >= toe - 1e-6])
    phreatic = bool(cut and cut.outline.embankment)
    if cut and phreatic:
        inside = np.linspace(waterline, toe, _HEADS_IN_REACH * 2)[1:-1]
        levels = np.minimum(ground + cut.heads.water_table(inside), np.interp(inside, surface_x, surface_y))
        table_x, table_y = np.insert(table_x, 1, inside), np.insert(table_y, 1, levels)
    if cut:
        more = np.union1d(head_x, np.linspace(river_toe, toe, _HEADS_IN_REACH // 2))
        head_x, head_y = more, np.maximum(np.interp(more, head_x, head_y), ground + cut.aquifer_heads(more))

    def water_table(x: Floats) -> Floats:
        return np.asarray(np.interp(x, table_x, table_y))

    def pore_pressure(x: Floats, y: Floats) -> Floats:
        head = _head_at(section, cut, water_table(x), np.asarray(np.interp(x, head_x, head_y)), x, y)
        return np.asarray(project.units.water_unit_weight * (head - y))

    slope = Slope(surface_x, surface_y, layers, water_table, pore_pressure, project.units.water_unit_weight)
    return LeveeSlope(slope, foundation.strata, river_toe, half, toe, exits, head_x, head_y, phreatic)


def _head_at(
    section: Section,
    cut: Cut | None,
    table: Floats,
    in_aquifer: Floats,
    x: Floats,
    y: Floats,
) -> Floats:
    """A section says nothing of the water in an impervious levee. Its table then runs straight from the river
    to the toe, and the head varies linearly from there to that under the first tight layers.
    """
    ground, blanket = float(section.ground), float(section.blanket_thickness)
    first_read = next((one.horizon.read_at for one in cut.exits), 0.0) if cut else blanket
    if cut and (cut.outline.embankment or section.column.layered):
        depth = ground - y if cut.outline.embankment else np.maximum(ground - y, first_read)
        raised = in_aquifer - ground - cut.aquifer_heads(x)
        deep = ground + cut.heads.at(x, -depth) + raised * np.clip(depth / max(blanket, 1e-9), 0, 1)
        if cut.outline.embankment:
            return np.asarray(deep)
    else:
        deep = in_aquifer
    top = np.minimum(table, ground)
    way_down = np.clip((top - y) / np.maximum(top - (ground - first_read), 1e-9), 0, 1)
    return np.asarray(table + way_down * (deep - table))


def _real_surface(here: Section, section: Section, x: Floats, ideal: Floats) -> Floats:
    """The terrain, with any berm, area and ditch of the project's own on it.

    The levee itself keeps its ``ideal`` shape where the terrain shows another, as before it is raised.
    """
    project, values, toe = section.project, section.values, section.toe_offset
    surveyed = np.broadcast_to(here.values["surface_elevation"], len(x))
    on_levee = (x < toe) & (x > toe - values["levee_width"])
    level = top_level(project, here.values, np.maximum(x - toe, 0))
    landside = section.ground + level
    if values["ditch_in_terrain"] != 1:
        landside = np.where(ideal < section.ground, np.minimum(landside, ideal), landside)
    body = ideal
    if abs(np.max(surveyed[on_levee]) - values["crest_elevation"]) < project.units.feet(_SAME_CREST):
        body = np.where(np.isnan(surveyed), ideal, surveyed)
    at_toe = float(np.interp(toe, x, landside))
    return np.where(x >= toe - 1e-6, landside, np.where(x > 0, np.maximum(body, at_toe), body))


def _aquifer_heads(
    section: Section, toe_head: float, beyond: Floats, landward_heads: LandwardHeads | None
) -> Floats:
    """Above the ground: at the waterside toe, then at each distance ``beyond`` the landside one, from 0."""
    with np.errstate(invalid="ignore", divide="ignore"):
        share = np.nan_to_num(section.head_landward(beyond) / section.toe_head, nan=1.0)
        lost = np.nan_to_num(section.x1 / section.source_distance, nan=0.0)  # before the waterside toe
    heads = toe_head * share if landward_heads is None else np.array(landward_heads(beyond), dtype=float)
    heads[0] = np.maximum(heads[0], toe_head)
    return np.append(section.net_head - (section.net_head - heads[0]) * lost, heads)

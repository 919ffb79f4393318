"""A station's cross-section for slope stability: its outline, its layers and the water in them."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from geolevee.arrays import Floats
from geolevee.companions.column import Column, UnknownGround, soil_named
from geolevee.companions.slices import Slope
from geolevee.ground.cover import unit_weight_under
from geolevee.project.settings import SlopeSettings, Soil
from geolevee.seepage.section import Section

# From distances landward of the toe to the aquifer's heads above the ground.
LandwardHeads: TypeAlias = Callable[[Floats], Floats]

_NEEDED = ("water_elevation", "ground_elevation", "crest_elevation", "crest_width", "levee_width")
# In multiples of the levee's height or the blanket's thickness, whichever is greater:
_REACH = 4.0  # the ground that is covered beyond the toe, and beyond a ditch
_FARTHEST_DITCH = 10.0  # a ditch that starts further out is no part of this slope
_HEADS_IN_REACH = 30


@dataclass(frozen=True)
class LeveeSlope:
    """x runs landward from the centerline."""

    slope: Slope
    names: list[str]  # of the layers
    river_toe: float
    crest_edge: float  # on the landside
    toe: float
    exits: list[tuple[float, float]]  # where slips may come out: near the toe, then on to any ditch
    head_x: Floats  # the head in the aquifer
    head_y: Floats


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
    section: Section, toe_head: float, settings: SlopeSettings, landward_heads: LandwardHeads | None = None
) -> LeveeSlope:
    """The water table runs straight from the river to the landside toe. Through the blanket, head varies
    linearly from there to the aquifer's, which falls linearly under the levee.
    """
    project, values = section.project, section.values
    if missing := [name for name in _NEEDED if np.isnan(values[name])]:
        raise UnknownGround("missing " + "; ".join(missing))
    ground, crest = float(section.ground), float(values["crest_elevation"])
    half, toe = float(values["crest_width"] / 2), float(section.toe_offset)
    river_toe = toe - float(values["levee_width"])
    if crest <= ground or half >= toe or -half <= river_toe:
        raise UnknownGround("the crest must be above the ground and narrower than the base")
    strata = Column.under(section).strata
    layers = [(ground - stratum.bottom, _soil(section, stratum.name)) for stratum in strata]

    size = max(crest - ground, float(section.blanket_thickness))
    reach = _REACH * size
    ditch, ditch_depths = ditch_outline(section, settings.ditch_side_slope)
    if len(ditch) and ditch[0] > _FARTHEST_DITCH * size:
        ditch, ditch_depths = ditch[:0], ditch_depths[:0]
    covered = ditch.max(initial=0.0) + reach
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

    # The blanket is thinnest at the ditch's corners, so the head is needed there too.
    beyond = np.union1d(np.linspace(0, covered, math.ceil(_HEADS_IN_REACH * covered / reach)), ditch)
    head_x = np.append(river_toe, toe + beyond)
    head_y = ground + _aquifer_heads(section, toe_head, beyond, landward_heads)
    water = float(np.clip(section.water, ground, crest))
    waterline = float(np.interp(water, [ground, crest], [river_toe, -half]))
    aquifer_top = ground - float(section.blanket_thickness)
    table_x = np.append(waterline, surface_x[surface_x >= toe])
    table_y = np.append(water, surface_y[surface_x >= toe])

    def water_table(x: Floats) -> Floats:
        return np.asarray(np.interp(x, table_x, table_y))

    def pore_pressure(x: Floats, y: Floats) -> Floats:
        table = water_table(x)
        top = np.minimum(table, ground)
        way_down = np.clip((top - y) / np.maximum(top - aquifer_top, 1e-9), 0, 1)
        head = table + way_down * (np.interp(x, head_x, head_y) - table)
        return np.asarray(project.units.water_unit_weight * (head - y))

    slope = Slope(surface_x, surface_y, layers, water_table, pore_pressure, project.units.water_unit_weight)
    names = [stratum.name for stratum in strata]
    return LeveeSlope(slope, names, river_toe, half, toe, exits, head_x, head_y)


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


def _soil(section: Section, name: str) -> Soil:
    """The blanket is no heavier than the conditions or the logs make it for uplift."""
    soil = soil_named(section.project, name)
    if name != "blanket":
        return soil
    return replace(soil, unit_weight=float(np.fmin(soil.unit_weight, unit_weight_under(section.values, 0.0))))

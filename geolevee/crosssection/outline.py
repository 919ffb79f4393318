"""What a section is made of. x runs landward from the centerline, and y up from the landside ground."""

import math
from collections.abc import Callable
from dataclasses import dataclass, fields
from itertools import pairwise, takewhile
from typing import NamedTuple, TypeAlias

import numpy as np
import shapely

from geolevee.arrays import Bools, Floats, first_given
from geolevee.conditions.registry import CUTOFFS
from geolevee.ground.column import Stratum
from geolevee.ground.cover import ditch_edges, exit_levels, in_ditch, top_level
from geolevee.seepage.section import Section

# From distances landward of the centerline to the ground at each, under terrain and areas.
GroundAlong: TypeAlias = Callable[[Floats], Section]

WALL_THICKNESS, WALL_K = 3.0, 0.003  # feet and ft/day: a soil-bentonite wall
UPRIGHT = 0.01  # feet: the width of an upright side
_TIGHTEST = 1e-9  # of the highest conductivity: what stands for an impervious soil
_LEAKAGE_LENGTHS, _FURTHEST = 7.0, 3e6  # where a blanket with no end is cut; feet
_SURVEYED, _TRACED_EVERY, _TRACED_WITHIN = 600.0, 2.0, 0.25  # feet from each toe, along, and in height
_THICK_SAND = 5.0  # feet: a wall may have been meant to cut off a sand this thick, and no more
_TIGHT_ABOVE = 0.5  # of the head at the toe: higher ground lets no water out, as in the plan view


class NoSection(Exception):
    """The project does not say enough; the message says what is missing."""


class Wall(NamedTuple):
    x: float  # the centerline, or as near it as lies under the levee
    thickness: float
    depth: float  # of its tip
    k: float


class Embankment(NamedTuple):
    kh: float
    kv: float


@dataclass(frozen=True, eq=False)
class Outline:
    strata: tuple[Stratum, ...]  # down to the tight base
    aquifer_top: float  # a depth
    aquifer_base: float
    river_toe: float
    toe: float
    open_edges: tuple[bool, bool]  # riverside, landside
    x: Floats  # the corners of the surface, from edge to edge
    floor: Floats  # the foundation's top at each: the ground, or lower
    surface: Floats  # with the levee and any fill
    tailwater: Floats  # the head on the landside's surface; NaN where that is tight
    judged: Bools  # whether the station's layers are the ones under that corner
    riverside_factor: float  # on the k of the blanket's tight layers there
    riverside_skin: float  # z / kv of a riverside blanket, where the landside has none
    wall: Wall | None
    embankment: Embankment | None
    marks: tuple[float, ...]  # where the head changes fast: both toes, the berm's toe, a ditch's edges

    @property
    def key(self) -> str:
        """Equal for sections that differ only in the river's level."""
        parts = (getattr(self, part.name) for part in fields(self))
        return repr(
            [np.round(part * 1.0, 5).tolist() if isinstance(part, np.ndarray) else part for part in parts]
        )

    @property
    def depth(self) -> float:
        return self.strata[-1].bottom

    @property
    def top(self) -> Floats:
        """Of all that water flows through."""
        if self.embankment is None:
            return self.floor
        pervious = (self.x > self.river_toe) & ((self.x < self.toe) | np.isnan(self.tailwater))
        return np.where(pervious & (self.x <= max(self.marks[:3])), self.surface, self.floor)


def outline_of(section: Section, along: GroundAlong | None = None) -> Outline:
    """``section`` is one station's."""
    if math.isnan(section.toe_head) and not section.blanket_thickness == 0:
        raise NoSection
    if (
        np.isnan([section.net_head, section.x1, section.base_width]).any()
        or not section.aquifer_thickness > 0
    ):
        raise NoSection
    if not section.column.aquifer:
        raise NoSection("the aquifer pinches out here")
    strata, column = _conducting(section), section.column
    toe = float(section.toe_offset)
    river_toe, berm_toe = toe - float(section.values["levee_width"]), toe + float(section.berm_width)
    factor, skin, dug = _riverside_blanket(section, strata)
    riverside_length, riverside_open = _side(section, strata, "riverside", factor, skin)
    landside_length, landside_open = _side(section, strata, "landside", 1.0, 0.0)
    edges = river_toe - riverside_length, toe + landside_length
    embankment = _embankment(section)
    x, floor, surface, tailwater, judged = _surface(section, along, edges, dug)
    ditch = [toe + float(edge) for edge in ditch_edges(section.values) if toe + edge < edges[1]]
    return Outline(
        strata,
        column.aquifer_top,
        column.aquifer_base,
        river_toe,
        toe,
        (riverside_open, landside_open),
        x,
        np.maximum(floor, -0.98 * strata[-1].bottom),
        surface,
        tailwater,
        judged,
        factor,
        skin,
        _wall(section, strata, river_toe, toe),
        embankment,
        (river_toe, toe, min(berm_toe, edges[1]), *ditch),
    )


def _conducting(section: Section) -> tuple[Stratum, ...]:
    """The layers down to a tight base: under the aquifer, the first whose kv is not known is that base.

    Inside the aquifer, a thin bed with no kv is taken to be like the leakiest of the blanket.
    """
    column = section.column
    least = _TIGHTEST * max(one.kh for one in column.strata if one.pervious)
    leakiest = max((one.kv for one in column.blanket if not one.pervious), default=least)
    aquifer = [
        one._replace(kh=leakiest, kv=leakiest) if math.isnan(one.kv) else one for one in column.aquifer
    ]
    strata = [*column.blanket, *aquifer, *takewhile(lambda one: not math.isnan(one.kv), column.beneath)]
    if lacking := [one.name for one in strata if math.isnan(one.kv)]:
        raise NoSection(f"material {lacking[0]} needs a kv")
    return tuple(one._replace(kh=max(one.kh, least), kv=max(one.kv, least)) for one in strata)


def _resistance(strata: tuple[Stratum, ...], top: float, bottom: float) -> float:
    return sum(max(min(one.bottom, bottom) - max(one.top, top), 0) / one.kv for one in strata)


def _riverside_blanket(section: Section, strata: tuple[Stratum, ...]) -> tuple[float, float, float]:
    """What makes it resist as the conditions say: a factor on k, and a skin; and how far it is dug down.

    A thinner one has lost its top, which lays bare any seam there.
    """
    own, landside = float(section.riverside_thickness), float(section.blanket_thickness)
    if own == 0:
        return 1.0, 0.0, landside
    kh = max(one.kh for one in strata)
    if landside == 0:
        ratio = min(float(section.riverside_ratio), 1 / _TIGHTEST)
        return 1.0, own * ratio / float(first_given(section.values["aquifer_kh"], kh)), 0.0
    ratios = np.minimum([section.riverside_ratio, section.landside_ratio], 1 / _TIGHTEST)
    wanted = _resistance(strata, 0, landside) * (own * ratios[0]) / (landside * ratios[1])
    dug = max(landside - own, 0.0)
    return float(np.nan_to_num(_resistance(strata, dug, landside) / wanted, nan=1.0)), 0.0, dug


def _side(
    section: Section, strata: tuple[Stratum, ...], side: str, factor: float, skin: float
) -> tuple[float, bool]:
    """How far it is modelled from its toe, and whether it ends open."""
    sands = [one for one in strata if one.pervious]
    transmissivity = sum(one.kh * one.thickness for one in strata)
    resistance = _resistance(strata, 0, sands[-1].bottom) / min(factor, 1.0) + skin
    furthest = min(
        _LEAKAGE_LENGTHS * math.sqrt(transmissivity * resistance), section.project.units.feet(_FURTHEST)
    )
    if side == "landside":
        beyond = np.fmax(section.berm_width, ditch_edges(section.values)[1])
        furthest += float(beyond) + section.project.units.feet(_SURVEYED) * bool(section.project.plan)
    length = float(first_given(getattr(section, f"{side}_length"), math.inf))
    return min(length, furthest), length <= furthest and not getattr(section, f"{side}_blocked")


def _embankment(section: Section) -> Embankment | None:
    values = section.values
    kh, kv = values["embankment_kh"], values["embankment_kv"]
    if np.isnan(kh) and np.isnan(kv):
        return None
    needed = ("embankment_kh", "crest_elevation", "crest_width", "aquifer_kh")
    if missing := [name for name in needed if np.isnan(values[name])]:
        raise NoSection(f"seepage through the levee needs {', '.join(missing)}")
    half = values["crest_width"] / 2
    to_nearer_toe = min(section.toe_offset, values["levee_width"] - section.toe_offset)
    if values["crest_elevation"] <= section.ground or half >= to_nearer_toe:
        raise NoSection("the crest must be above the ground and narrower than the base")
    return Embankment(float(kh), float(first_given(kv, kh)))


def with_credited_wall(section: Section) -> Section:
    """A section's wall has no ends, so the head that it holds back in the aquifer is the plan view's to find.

    One that does not cut off is left out; or with `partial_cutoff`, a hanging one cuts the blanket alone.
    """
    if section.cut_off or not (section.keyed or section.hanging):
        return section
    if not (section.hanging and section.project.seepage.partial_cutoff):
        return Section(section.project, section.values | {"cutoff": np.float64(CUTOFFS.index("none"))})
    tip = np.maximum(section.values["cutoff_tip_elevation"], section.ground - section.column.aquifer_top)
    shortened = {"cutoff_depth": np.float64(0), "cutoff_tip_elevation": tip}
    return Section(section.project, section.values | shortened)


def _wall(section: Section, strata: tuple[Stratum, ...], river_toe: float, toe: float) -> Wall | None:
    """It cuts the blanket. It goes deeper only as far as the conditions vouch for."""
    if not (section.keyed or section.hanging):
        return None
    values, feet, column = section.values, section.project.units.feet, section.column
    tip = column.aquifer_top + float(np.nan_to_num(values["cutoff_depth"]))
    if section.well_keyed:
        tip = _keyed_tip(section, tip)
    elif section.keyed:  # water passes under or round its tip, by a way that level layers may not show
        tip = column.aquifer_top
    if not np.isnan(stated := section.ground - values["cutoff_tip_elevation"]):
        tip = float(stated if section.well_keyed or section.hanging else min(stated, tip))
    thickness = float(first_given(values["cutoff_thickness"], feet(WALL_THICKNESS)))
    k = max(float(first_given(values["cutoff_k"], feet(WALL_K))), _TIGHTEST * max(one.kh for one in strata))
    fitted = min(thickness, toe - river_toe)  # under a floodwall it is drawn thinner, and resists as much
    x = min(max(0.0, river_toe + fitted / 2), toe - fitted / 2)
    return Wall(x, fitted, min(tip, strata[-1].bottom), k * fitted / thickness) if tip > 0 else None


def _keyed_tip(section: Section, by_cutoff_depth: float) -> float:
    """In the first aquitard that it could be keyed into, which may lie over the plan view's aquifer."""
    column, key = section.column, section.project.seepage.min_aquitard_thickness
    for sand, tight in pairwise(column.blanket):
        like_aquitard = tight.role == "aquitard" or sand.thickness >= section.project.units.feet(_THICK_SAND)
        if sand.pervious and not tight.pervious and tight.thickness >= key and like_aquitard:
            return tight.top + key
    return max(
        by_cutoff_depth, column.aquifer_base + min(column.beneath[0].thickness if column.beneath else 0, key)
    )


def _surface(
    section: Section, along: GroundAlong | None, edges: tuple[float, float], riverside_dug: float
) -> tuple[Floats, Floats, Floats, Floats, Bools]:
    """The outline's x, floor, surface, tailwater and judged."""
    project, values, feet = section.project, section.values, section.project.units.feet
    toe, upright = float(section.toe_offset), feet(UPRIGHT)
    river_toe, half = toe - float(values["levee_width"]), float(np.nan_to_num(values["crest_width"])) / 2
    upright = min(upright, (toe - river_toe) / 10)
    near, far = (toe + edge for edge in ditch_edges(values))
    berm_toe = toe + float(section.berm_width)
    steps = [river_toe + upright, toe - upright, berm_toe - upright, near - upright, far + upright]
    corners = np.array(
        [*edges, river_toe, toe, berm_toe, near, far, *steps, *np.clip([-half, half], river_toe, toe)]
    )
    corners = np.unique(corners[(corners >= edges[0]) & (corners <= edges[1])])
    x, here = corners, section
    if along:
        reach = feet(_SURVEYED)
        traced = np.arange(max(river_toe - reach, edges[0]), min(toe + reach, edges[1]), feet(_TRACED_EVERY))
        x = np.union1d(corners, traced[np.abs(traced[:, None] - corners).min(axis=1) > 10 * upright])
        here = along(np.clip(x, river_toe - reach, toe + reach))

    distance = np.maximum(x - toe, 0).round(9)
    level, water = exit_levels(project, here.values, distance, in_ditch(values, distance))
    level, water = (np.broadcast_to(one, len(x)) for one in (level, water))
    landside, riverside = x >= toe, x <= river_toe
    low = np.minimum(top_level(project, here.values, np.full(len(x), np.inf)), 0)
    crest = float(np.fmax(values["crest_elevation"] - section.ground, 0))
    body = np.interp(x, [river_toe, -half, half, toe], [0, crest, crest, 0])
    body = np.where(x > 0, np.maximum(body, level[landside][0]), body)
    surface = np.select([landside, riverside], [level, np.minimum(low, -riverside_dug)], np.maximum(body, 0))
    high = level > np.fmax(_TIGHT_ABOVE * section.toe_head, 0)
    tailwater = np.where(landside & (x >= berm_toe) & ~high, water, np.nan)
    in_area = np.broadcast_to(here.values["in_area"] == 1, len(x))
    judged = landside & (in_area == in_area[landside][0])

    kept = np.isin(x, corners)
    if along:
        simplified = shapely.simplify(shapely.linestrings(x, surface), feet(_TRACED_WITHIN))
        changes = (np.diff(np.isnan(tailwater)) != 0) | (np.diff(judged) != 0)
        kept |= (
            np.isin(x, shapely.get_coordinates(simplified)[:, 0])
            | np.append(changes, False)
            | np.append(False, changes)
        )
    return x[kept], np.minimum(surface, 0)[kept], surface[kept], tailwater[kept], judged[kept]

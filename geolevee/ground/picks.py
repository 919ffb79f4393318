"""The crest, toes, berm and ditch of one section of terrain. Lengths here are in metres.

A *flank* is the ground from the crest outward, at even steps, on one side.
"""

import math
from dataclasses import dataclass, field

import numpy as np
import scipy

from geolevee.arrays import Floats

STEP = 0.25
RIVERWARD, LANDWARD = 90.0, 200.0  # how far a section runs
_CREST_WITHIN = 12.0  # of the centerline
_LEAST_LEVEE, _LEAST_BERM, _LEAST_DITCH = 0.8, 0.5, 0.3  # heights
_SLOPE_OVER, _BENCH = 2.0, 3.0  # the lengths over which ground counts as steep, and as flat
_STEEP = 0.11  # about 1 in 9
_WIDEST_DITCH, _FURTHEST = 30.0, 140.0  # the latter from the toe, for a berm's edge or a ditch
_NARROWEST_FIELD = 30.0  # higher ground that is narrower is a road, a building or a heap
_NEXT_TERRACE = 12.0  # a further drop this near to a berm's toe is part of the berm
_LEVEL_WATER = 0.015, 1.5  # within this height over this width
_WALL = 1.5  # steeper than any earth slope


@dataclass
class Picks:
    """Places are landward of the centerline. What is not there is NaN."""

    crest: float = math.nan  # a height, as are the ground, the toe's level and the bed
    crest_edges: tuple[float, float] = (math.nan, math.nan)
    river_toe: float = math.nan
    toe: float = math.nan
    toe_level: float = math.nan
    ground: float = math.nan  # at the berm's toe, if there is a berm
    berm_toe: float = math.nan
    ditch_edges: tuple[float, float] = (math.nan, math.nan)
    bed: float = math.nan
    doubts: list[str] = field(default_factory=list)


WIDE_PIT = "a wide hollow is taken as a pit, dug into the blanket from the level of its far bank"
FLAT_BED = "the ditch's bottom is level, as water is, so its bed may be deeper"


def _steps(length: float) -> int:
    return round(length / STEP)


def _fall(flank: Floats, over: float) -> Floats:
    """The slope downward over the length ahead of each point; 0 at the very end."""
    ahead = np.minimum(np.arange(len(flank)) + _steps(over), len(flank) - 1)
    return np.asarray((flank - flank[ahead]) / (np.maximum(ahead - np.arange(len(flank)), 1) * STEP))


def _knee(flank: Floats, first: int, last: int, sign: int) -> int:
    """The point furthest above (+1) or below (-1) the chord between two others."""
    first, last = max(min(first, last), 0), min(last, len(flank) - 1)
    return first + int(
        (sign * (flank[first : last + 1] - np.linspace(flank[first], flank[last], last - first + 1))).argmax()
    )


def _foot(flank: Floats, top: int, least_drop: float, flattest: float = math.inf) -> int:
    """Where the slope from ``top`` eases to half its steepness, or to ``flattest`` if that is less."""
    steepest = np.maximum.accumulate(np.minimum(_fall(flank, _SLOPE_OVER)[top:], 0.7))
    eased = _fall(flank, _BENCH)[top:] < np.minimum(steepest / 2, flattest)
    found = np.flatnonzero(eased & (flank[top:] < flank[top] - least_drop))
    if not len(found) or top + found[0] >= len(flank) - 2:
        return len(flank) - 1
    return _knee(flank, max(top + found[0] - _steps(1), top), top + found[0] + _steps(_BENCH + 1), -1)


def _hollows(flank: Floats, widest: float = _WIDEST_DITCH) -> Floats:
    """How deep water would stand at each point, in a hollow no wider than a ditch."""
    return np.asarray(scipy.ndimage.grey_closing(flank, _steps(widest), mode="nearest") - flank)


def _levee_foot(flank: Floats, edge: int) -> int:
    """Where the slope runs straight on into a ditch, its foot is level with the ditch's far bank."""
    foot = _foot(flank, edge, _LEAST_BERM)
    ahead = flank[foot : foot + _steps(_WIDEST_DITCH)]
    bank = float(np.median(ahead[len(ahead) // 2 :]))
    if (
        len(ahead) > _steps(_WIDEST_DITCH / 2)
        and flank[foot] + _LEAST_DITCH < bank < flank[edge] - _LEAST_LEVEE
    ):
        return edge + int((flank[edge:] <= bank).argmax())
    return foot


def _without_pit(flank: Floats, edge: int) -> Floats | None:
    """With its first wide hollow filled to the far bank, as before it was dug; None if there is none."""
    broad = scipy.ndimage.grey_opening(
        flank + _hollows(flank, _WIDEST_DITCH / 2), _steps(_NARROWEST_FIELD), mode="nearest"
    )
    climbs = scipy.ndimage.label(_fall(broad, _BENCH)[edge:] < -_STEEP / 2)[0]
    for (climb,) in scipy.ndimage.find_objects(climbs):
        foot, top = edge + climb.start, min(edge + climb.stop + _steps(_BENCH), len(flank) - 1)
        field = broad[top]
        if np.median(np.abs(flank[top : top + _steps(_NARROWEST_FIELD)] - field)) > _LEAST_BERM:
            continue  # another embankment, and no field
        wide_enough = top < len(flank) - _steps(_NARROWEST_FIELD / 2)
        if broad[foot] + _LEAST_BERM < field < flank[edge] - _LEAST_LEVEE and wide_enough:
            return np.append(np.maximum(flank[:top], field), flank[top:])
    return None


def _berm_toe(flank: Floats, toe: int) -> int:
    """The foot of a drop that the ground does not climb out of again; the toe itself if there is none."""
    filled = flank + _hollows(flank)
    steep, found, reach = _fall(filled, _BENCH) > _STEEP, toe, _FURTHEST
    start = toe + _steps(1)
    while len(edges := start + np.flatnonzero(steep[start : found + _steps(reach)])):
        foot = _foot(filled, int(edges[0]), 0.2, _STEEP * 0.6)
        if np.median(filled[edges[0] : edges[0] + _steps(1)]) > filled[toe] + _LEAST_BERM:
            break  # the back of a road or another embankment
        if (
            filled[edges[0]] - filled[foot] >= _LEAST_BERM
            and filled[foot] < filled[toe] - _LEAST_DITCH
            and foot < len(flank) - 1
        ):
            found, reach = foot, _NEXT_TERRACE
        start = max(foot, int(edges[0])) + 1
    return found


def _ditch(flank: Floats, start: int) -> tuple[int, int, int] | None:
    """The near edge, lowest point and far edge of the first hollow that is deep enough."""
    hollows = _hollows(flank)
    deep = start + np.flatnonzero(hollows[start : start + _steps(_FURTHEST)] > _LEAST_DITCH)
    if not len(deep):
        return None
    stretch = scipy.ndimage.label(hollows > _LEAST_DITCH / 2)[0]
    first, last = np.flatnonzero(stretch == stretch[deep[0]])[[0, -1]].clip(start)
    low = first + int(flank[first : last + 1].argmin())
    bed = first + np.flatnonzero(flank[first : last + 1] < flank[low] + hollows[low] / 2)
    near = _knee(flank, max(first - _steps(_BENCH), start), int(bed[0]), 1)
    return max(near, start), low, _knee(flank, int(bed[-1]), last + _steps(_BENCH), 1)


def _level_beyond(flank: Floats, foot: int) -> float:
    """A grid rounds a foot off, so the ground is read just past it, unless a ditch starts there."""
    beyond = float(np.median(flank[min(foot + _steps(1), len(flank) - 1) : foot + _steps(_BENCH) + 1]))
    return beyond if abs(beyond - flank[foot]) < _LEAST_DITCH else float(flank[foot])


def _waterside_toe(flank: Floats, edge: int) -> int:
    """Where the survey meets the water just past the slope, there is no foreland: what falls on to the water
    is the levee's apron.
    """
    foot = _levee_foot(flank, edge)
    if len(flank) - foot > _steps(2 * _BENCH) or foot == len(flank) - 1:
        return foot
    return min(foot + int((flank[foot:] <= flank[foot:].min() + _LEAST_DITCH / 2).argmax()), len(flank) - 2)


def _crest_edge(flank: Floats) -> int | None:
    """None where this side does not fall as a levee does."""
    fallen = np.flatnonzero(flank[: _steps(60)] < flank[0] - _LEAST_LEVEE)
    return _knee(flank, 0, int(fallen[0]), 1) if len(fallen) else None


def pick(places: Floats, heights: Floats) -> Picks:
    """``places`` run landward, a ``STEP`` apart. Only the unbroken ground round the centerline is used."""
    known = scipy.ndimage.label(~np.isnan(heights))[0]
    middle = int(np.abs(places).argmin())
    if not known[middle]:
        return Picks(doubts=["there is no terrain here"])
    places, raw = places[known == known[middle]], heights[known == known[middle]]
    ground = scipy.ndimage.median_filter(raw, _steps(1.25), mode="nearest")
    near = np.flatnonzero(np.abs(places) <= _CREST_WITHIN)
    top = int(near[(ground[near] - 0.002 * np.abs(places[near])).argmax()])  # of level ground, the nearest
    land, river = ground[top:], ground[top::-1]
    land_edge, river_edge = _crest_edge(land), _crest_edge(river)
    if land_edge is None or river_edge is None:
        return Picks(doubts=["no levee shows here: the ground does not fall on both sides"])
    filled = _without_pit(land, land_edge)
    undug = land if filled is None else filled
    toe, river_toe = _levee_foot(undug, land_edge), _waterside_toe(river, river_edge)
    if toe == len(land) - 1:
        return Picks(doubts=["the terrain ends on the landside slope"])
    berm_toe = _berm_toe(undug, toe)
    found = Picks(
        float(np.median(ground[top - river_edge : top + land_edge + 1])),
        (places[top - river_edge], places[top + land_edge]),
        places[top - river_toe],
        places[top + toe],
        _level_beyond(undug, toe),
        _level_beyond(undug, berm_toe),
        places[top + berm_toe] if berm_toe > toe else math.nan,
    )
    if (undug - land - _hollows(land)).max() > _LEAST_DITCH:
        found.doubts.append(WIDE_PIT)
    if ditch := _ditch(land, berm_toe):
        near_edge, low, far_edge = ditch
        found.ditch_edges = (places[top + near_edge], places[top + far_edge])
        found.bed = float(raw[top + low - 2 : top + low + 3].min())
        if np.count_nonzero(land[near_edge:far_edge] < land[low] + _LEVEL_WATER[0]) * STEP >= _LEVEL_WATER[1]:
            found.doubts.append(FLAT_BED)
    if river_toe == len(river) - 1:
        found.doubts.append("the terrain ends on the waterside slope, and its end is taken as that toe")
    if not found.river_toe < 0 < found.toe:
        return Picks(doubts=["the centerline does not lie on the levee that shows here"])
    if np.abs(_fall(land[: berm_toe + _steps(10)], 1.0)).max() > _WALL:
        found.doubts.append("something stands upright here, such as a building or a wall")
    return found

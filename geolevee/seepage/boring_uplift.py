"""Uplift at each boring, under the ground or an excavation, and the deepest cut that is safe."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from geolevee.arrays import Floats, first_given
from geolevee.ground.blanket import Blanket, blanket_of
from geolevee.ground.cover import Cover, criterion_at, ditch_water, in_ditch
from geolevee.ground.exploration import NO_BORINGS
from geolevee.ground.logs import NO_AQUIFER_LOGGED, Reduction, reduce_log
from geolevee.physics import uplift
from geolevee.project.model import Boring, Case, Project
from geolevee.seepage import rating
from geolevee.seepage.section import Section

_NUMBERS = (
    "ground_elevation",
    "excavation_elevation",
    "head_elevation",
    "allowable_head_elevation",
    "sand_depth",
    "blanket_left",
    "transformed_thickness",
    "gradient",
    "critical_gradient",
    "fs",
    "fs_heave",
    "flood_head_elevation",
    "flood_fs",
    "deepest_cut",
    "lowest_excavation_elevation",
)


class _Place(NamedTuple):
    boring: Boring
    section: Section  # the conditions there
    distance: float  # from the toe
    # A sand's depth in the log, and the a and b of its head a H + b h.
    lines: list[tuple[float, float, float]]

    def head_at(self, depth: float, aquifer_head: float) -> float:
        """The elevation that a section gives the head in the sand at a depth; NaN if it gives none."""
        ground, river = self.section.ground, self.section.net_head
        heads = [
            a * river + b * (aquifer_head - ground) for top, a, b in self.lines if abs(top - depth) < 1e-3
        ]
        return float(ground + max(heads, default=math.nan))

    def aquifer_head_for(self, depth: float, head: float) -> float:
        """The other way about: the one aquifer's head at which that sand's reaches this one."""
        ground, river = self.section.ground, self.section.net_head
        heads = [(head - ground - a * river) / b for top, a, b in self.lines if abs(top - depth) < 1e-3]
        return float(ground + min(heads, default=math.nan))


class _Sand(NamedTuple):
    cover: Blanket  # all that lies over it, before any cut
    head: float  # an elevation


class _Pit(NamedTuple):
    """The excavation or ditch at a boring. With neither, its floor is the ground."""

    place: _Place
    ground: float  # an elevation, as is the next
    floor: float
    water_depth: float

    def left_of(self, cover: Blanket) -> Blanket:
        return cover.below(self.ground - self.floor)

    def cover_of(self, sand: _Sand) -> Cover:
        return cover_under(
            self.left_of(sand.cover), self.place.section, self.place.distance, self.water_depth
        )

    def holds(self, sand: _Sand) -> bool:
        return self._holds(sand, self.ground - self.floor, self.water_depth)

    def would_hold_dry(self, sands: list[_Sand], cut: float) -> bool:
        return all(self._holds(sand, cut, 0.0) for sand in sands)

    def _holds(self, sand: _Sand, cut: float, water_depth: float) -> bool:
        cover = cover_under(sand.cover.below(cut), self.place.section, self.place.distance, water_depth)
        return bool(cover.utilization(sand.head - (self.ground - cut)) <= rating.ROUNDING)


def boring_sections(project: Project, case: str) -> Section:
    """The conditions at each boring, apart from what the borings themselves give."""
    measures = np.array([boring.measure for boring in project.borings])
    return Section(project, project.conditions.without_borings(case, measures))


def distances_from_toe(sections: Section) -> Floats:
    """Of each boring, landward; NaN where its place, or which side is landward, is not known."""
    project = sections.project
    offsets = np.array([math.nan if math.isnan(b.measure) else b.offset for b in project.borings])
    distances = project.landward(offsets) - sections.toe_offset
    # Within the toe's own offset, it is not landward of the toe on either side.
    distances = np.where(np.isnan(distances) & (np.abs(offsets) < sections.toe_offset), -math.inf, distances)
    return np.where(np.abs(distances) < project.units.feet(0.05), 0.0, distances)


def boring_uplift(project: Project, case: Case, flood_heads: Floats | None = None) -> pd.DataFrame:
    """``flood_heads`` are the plan view's head elevations at the borings, NaN where it gives none."""
    if not project.borings:
        raise project.lacks(*NO_BORINGS)
    sections, rows = boring_sections(project, case.name), []
    stations = project.stationing.known_labels(np.array([boring.measure for boring in project.borings]))
    limit = math.inf if project.seepage.landward_limit is None else project.seepage.landward_limit
    for index, (boring, distance) in enumerate(
        zip(project.borings, distances_from_toe(sections), strict=True)
    ):
        section = sections.take(index)
        row = {"boring": boring.name, "case": case.name, "station": stations[index], "offset": boring.offset}
        row |= dict.fromkeys(_NUMBERS, math.nan)
        flood_head = math.nan if flood_heads is None else flood_heads[index]
        lines = (
            project.layer_heads.at_borings.get((boring.name, case.name), []) if project.layer_heads else []
        )
        row |= _judge(_Place(boring, section, distance, lines), flood_head)
        asked = not (
            math.isnan(boring.excavation_elevation) and np.isnan(section.values["piezometric_depth"])
        )
        in_verdict = asked or not project.has_levee or not (distance < 0 or distance > limit)
        if row["reason"] == NO_AQUIFER_LOGGED and distance >= 0 and not asked:
            in_verdict &= not _holds_the_river(boring, section, distance)
            row["reason"] += (
                ", and its logged cover would not hold the river's level: deepen the log, or leave it out"
                if in_verdict
                else ", but its logged cover would hold even the river's level"
            ) * bool(distance <= limit)
        rows.append(row | {"in_verdict": in_verdict, "design_case": case.design})
    return pd.DataFrame(rows)


def cover_under(blanket: Blanket, section: Section, distance: float, water_depth: float = 0.0) -> Cover:
    """A logged blanket as cover, under the criterion at this distance from the toe."""
    weight = blanket.unit_weight if blanket.depth else math.nan
    return Cover(
        blanket.uplift_thickness,
        water_depth,
        uplift.critical_gradient(weight, section.project.units.water_unit_weight),
        *criterion_at(section.values, distance),
    )


def _holds_the_river(boring: Boring, section: Section, distance: float) -> bool:
    """Whether a log that stops in the blanket is safe whatever lies under its end."""
    layers = [layer for layer in boring.layers if math.isfinite(layer.bottom)]
    ground = first_given(boring.ground_elevation, section.ground)
    floor = (
        np.fmin(ground, section.ground - section.values["ditch_depth"])
        if in_ditch(section.values, distance)
        else ground
    )
    left = blanket_of(layers, section.values).below(ground - floor)
    return bool(cover_under(left, section, distance).utilization(section.water - floor) <= 1)


def _why_no_head(boring: Boring, section: Section, distance: float, flood_head: float) -> str | None:
    project = section.project
    if math.isnan(boring.measure) and project.has_levee:
        return "the boring has no station: it is not located, or lies beyond an end of the line"
    measured = not np.isnan(section.values["piezometric_depth"])
    if not project.has_levee or distance < 0:
        return None if measured else "missing piezometric_depth, and no underseepage head reaches this offset"
    if math.isnan(boring.offset):
        return "the boring has no offset"
    if project.landside is None:
        return "missing `landside` in [alignment], which says where the boring's offset lies"
    return (
        "the plan view has no head here, for want of data at this station" if math.isnan(flood_head) else None
    )


def _judge(place: _Place, flood_head: float) -> dict[str, Any]:
    """The figures are under ``piezometric_depth`` where it is given. That may be a dry season's level, so
    the boring must pass under the flood's head too.
    """
    measured = float(
        first_given(place.boring.ground_elevation, place.section.ground)
        - place.section.values["piezometric_depth"]
    )
    in_flood = _under_head(place, flood_head, flood_head)
    flood = {"flood_head_elevation": flood_head, "flood_fs": in_flood.get("fs", math.nan)}
    if math.isnan(measured):
        return in_flood | flood
    row = _under_head(place, measured, flood_head)
    if math.isnan(flood_head):
        return row | flood
    # Even a lower head in the aquifer may be the worse: in a flood, a seam has the river's own.
    if rating.worst_status([row["status"], in_flood["status"]]) != row["status"]:
        row |= {"status": in_flood["status"], "reason": f"under the flood's head, {in_flood['reason']}"}
    if "deepest_cut" in row:  # NaN, where the ground already fails, holds over any depth
        cut = float(np.minimum(row["deepest_cut"], in_flood["deepest_cut"]))
        row |= {"deepest_cut": cut, "lowest_excavation_elevation": row["ground_elevation"] - cut}
    return row | flood


def _under_head(place: _Place, head: float, flood_head: float) -> dict[str, Any]:
    """A boring's figures and status, with its aquifer's head at the elevation ``head``."""
    pit = _pit_at(place)
    row: dict[str, Any] = {
        "ground_elevation": pit.ground,
        "excavation_elevation": pit.floor,
        "head_elevation": head,
    }

    def outcome(status: str, reason: str) -> dict[str, Any]:
        return row | {"status": status, "reason": reason}

    log = reduce_log(place.section.project, place.boring, place.section.values)
    if isinstance(log, str):
        return outcome(rating.NO_DATA, log)
    if why := _why_not_judged(pit, log.blanket, flood_head):
        return outcome(rating.NO_DATA, why)

    aquifer = _Sand(log.blanket, head)
    by_section = _sands_by_section(place, log, flood_head) if head == flood_head else []
    doubted = _doubted_sands(place, log, head, flood_head)
    every_sand = [aquifer, *by_section, *(sand for sand, _ in doubted)]
    deepest = _deepest_cut(log.blanket, partial(pit.would_hold_dry, every_sand))
    row |= {"deepest_cut": deepest, "lowest_excavation_elevation": pit.ground - deepest}

    row |= _cover_left(pit, aquifer)
    if not row["blanket_left"]:
        return outcome(rating.FAILS, "the excavation cuts through the whole blanket")
    row |= _uplift_over(pit, aquifer)
    row["allowable_head_elevation"] = _allowable_head(pit, aquifer, by_section)
    under = ""
    for sand in by_section:
        figures = _cover_left(pit, sand) | _uplift_over(pit, sand)
        if _is_worse(figures, row):
            row |= figures
            under = f", over the sand at depth {sand.cover.depth:.3g}, by the section"

    if not all(map(pit.holds, [aquifer, *by_section])):
        return outcome(rating.FAILS, "FS or the gradient misses the criterion" + under)
    doubts = [doubt for sand, doubt in doubted if not pit.holds(sand)]
    doubts += [log.doubt] if log.doubt and not math.isnan(flood_head) else []
    if doubts:
        return outcome(rating.NO_DATA, doubts[0]) | {"fs": math.nan, "fs_heave": math.nan}
    return outcome(rating.MEETS, "within the criterion" + under)


def _pit_at(place: _Place) -> _Pit:
    """The floor is the lowest of the ground, the boring's excavation, and any ditch that it stands in."""
    boring, section, distance, _ = place
    ground = float(first_given(boring.ground_elevation, section.ground))
    floor, tailwater = float(np.fmin(boring.excavation_elevation, ground)), boring.tailwater_elevation
    if in_ditch(section.values, distance):
        floor = float(np.fmin(floor, section.ground - section.values["ditch_depth"]))
        tailwater = first_given(tailwater, section.ground + ditch_water(section.values))
    return _Pit(place, ground, floor, float(np.fmax(tailwater - floor, 0.0)))


def _why_not_judged(pit: _Pit, blanket: Blanket, flood_head: float) -> str | None:
    boring, section, distance, _ = pit.place
    if not blanket.depth:
        return "no blanket, so no uplift: piping needs its own check"
    if math.isnan(pit.ground):
        return "missing ground_elevation"
    if why := _why_no_head(boring, section, distance, flood_head):
        return why
    return "missing blanket_unit_weight" if np.isnan(blanket.unit_weights).any() else None


def _sands_by_section(place: _Place, log: Reduction, flood_head: float) -> list[_Sand]:
    """The other sands that a section gives a head; and the aquifer again, if it gives that one more."""
    others = (_Sand(one.cover, place.head_at(one.cover.depth, flood_head)) for one in log.others)
    sands = [sand for sand in others if not math.isnan(sand.head)]
    aquifer = _Sand(log.blanket, place.head_at(log.blanket.depth, flood_head))
    return [*sands, aquifer] if aquifer.head > flood_head else sands


def _doubted_sands(place: _Place, log: Reduction, head: float, flood_head: float) -> list[tuple[_Sand, str]]:
    """A sand whose head no section gives may carry anything up to the river's level. Each has its doubt."""
    highest = float(np.fmax(head, place.section.water if place.distance >= 0 else math.nan))
    return [
        (_Sand(one.cover, highest), one.doubt)
        for one in log.others
        if math.isnan(place.head_at(one.cover.depth, flood_head))
    ]


def _cover_left(pit: _Pit, sand: _Sand) -> dict[str, float]:
    left = pit.left_of(sand.cover)
    return {
        "sand_depth": sand.cover.depth,
        "blanket_left": left.depth,
        "transformed_thickness": left.uplift_thickness,
    }


def _uplift_over(pit: _Pit, sand: _Sand) -> dict[str, float]:
    """FS by gradient, ic / i; and against heave, the total stress on the sand over its water's pressure."""
    cover, water = pit.cover_of(sand), pit.place.section.project.units.water_unit_weight
    total_stress = pit.left_of(sand.cover).weight + water * pit.water_depth
    pressure_head = sand.head - (pit.ground - sand.cover.depth)
    return {
        "head_elevation": sand.head,
        "gradient": float(cover.gradient_under(sand.head - pit.floor)),
        "critical_gradient": cover.critical_gradient,
        "fs": float(cover.fs_under(sand.head - pit.floor)),
        "fs_heave": float(uplift.heave_safety_factor(total_stress, pressure_head, water)),
    }


def _is_worse(figures: dict[str, float], than: dict[str, float]) -> bool:
    """By FS, or by gradient where there is none. A sand with no cover left has no figures to show."""
    steeper = math.isnan(figures["fs"]) and figures["gradient"] > than["gradient"]
    return figures["transformed_thickness"] > 0 and (figures["fs"] < than["fs"] or steeper)


def _allowable_head(pit: _Pit, aquifer: _Sand, by_section: list[_Sand]) -> float:
    """The aquifer's head elevation at which the cover over any of these first reaches its criterion."""
    least = pit.floor + float(pit.cover_of(aquifer).allowable_head)
    for sand in by_section:
        in_sand = pit.floor + float(pit.cover_of(sand).allowable_head)
        least = float(np.fmin(least, pit.place.aquifer_head_for(sand.cover.depth, in_sand)))
    return least


def _deepest_cut(blanket: Blanket, safe: Callable[[float], bool]) -> float:
    """The depth at which a dry cut first misses the criterion; NaN if the ground already does."""
    if not safe(0.0):
        return math.nan
    for top, bottom in zip(blanket.bottoms - blanket.thicknesses, blanket.bottoms - 1e-6, strict=True):
        if not safe(bottom):
            for _ in range(30):
                middle = (top + bottom) / 2
                top, bottom = (middle, bottom) if safe(middle) else (top, middle)
            return float(top)
    return blanket.depth

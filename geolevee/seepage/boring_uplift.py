"""Uplift at each boring, under the ground or an excavation, and the deepest cut that is safe."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from geolevee.arrays import Floats, first_given
from geolevee.ground.blanket import Blanket, blanket_of
from geolevee.ground.cover import Cover, criterion_at, ditch_water, in_ditch
from geolevee.ground.exploration import NO_BORINGS
from geolevee.ground.logs import NO_AQUIFER_LOGGED, reduce_log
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
    if not flood_head > measured:
        return row | flood
    if in_flood["status"] != row["status"]:
        row |= {"status": in_flood["status"], "reason": f"under the flood's head, {in_flood['reason']}"}
    cuts = {
        name: in_flood[name] for name in ("deepest_cut", "lowest_excavation_elevation") if name in in_flood
    }
    return row | flood | cuts


def _under_head(place: _Place, head: float, flood_head: float) -> dict[str, Any]:
    boring, section, distance, _ = place
    values, water = section.values, section.project.units.water_unit_weight
    ground = float(first_given(boring.ground_elevation, section.ground))
    floor, tailwater = float(np.fmin(boring.excavation_elevation, ground)), boring.tailwater_elevation
    if in_ditch(values, distance):
        floor = float(np.fmin(floor, section.ground - values["ditch_depth"]))
        tailwater = first_given(tailwater, section.ground + ditch_water(values))
    row: dict[str, Any] = {"ground_elevation": ground, "excavation_elevation": floor, "head_elevation": head}

    def outcome(status: str, reason: str) -> dict[str, Any]:
        return row | {"status": status, "reason": reason}

    log = reduce_log(section.project, boring, values)
    if isinstance(log, str):
        return outcome(rating.NO_DATA, log)
    blanket = log.blanket
    if not blanket.depth:
        return outcome(rating.NO_DATA, "no blanket, so no uplift: piping needs its own check")
    if math.isnan(ground):
        return outcome(rating.NO_DATA, "missing ground_elevation")
    if why := _why_no_head(boring, section, distance, flood_head):
        return outcome(rating.NO_DATA, why)
    if np.isnan(blanket.unit_weights).any():
        return outcome(rating.NO_DATA, "missing blanket_unit_weight")

    def holds(above: Blanket, under: float, cut: float, water_depth: float = 0.0) -> bool:
        cover = cover_under(above.below(cut), section, distance, water_depth)
        return bool(cover.utilization(under - (ground - cut)) <= rating.ROUNDING)

    # A sand whose head no section gives may carry anything up to the river's own level.
    highest = float(np.fmax(head, section.water if distance >= 0 else math.nan))
    in_flood = head == flood_head
    known = [(other.cover, place.head_at(other.cover.depth, flood_head)) for other in log.others]
    unknown = [other for other, (_, own) in zip(log.others, known, strict=True) if math.isnan(own)]
    known = [(cover, own) for cover, own in known if in_flood and not math.isnan(own)]
    if (fed := place.head_at(blanket.depth, flood_head)) > head and in_flood:
        known.append((blanket, fed))
    covers = [(blanket, head), *known, *((other.cover, highest) for other in unknown)]
    deepest = _deepest_cut(blanket, lambda cut: all(holds(*cover, cut) for cover in covers))
    row |= {"deepest_cut": deepest, "lowest_excavation_elevation": ground - deepest}
    left, water_depth = blanket.below(ground - floor), float(np.fmax(tailwater - floor, 0.0))
    row |= {
        "sand_depth": blanket.depth,
        "blanket_left": left.depth,
        "transformed_thickness": left.uplift_thickness,
    }
    if not left.depth:
        return outcome(rating.FAILS, "the excavation cuts through the whole blanket")
    cover, pressure_head = cover_under(left, section, distance, water_depth), head - (ground - blanket.depth)
    row |= {
        "allowable_head_elevation": floor + float(cover.allowable_head),
        "gradient": float(cover.gradient_under(head - floor)),
        "critical_gradient": cover.critical_gradient,
        "fs": float(cover.fs_under(head - floor)),
        "fs_heave": float(
            uplift.heave_safety_factor(left.weight + water * water_depth, pressure_head, water)
        ),
    }
    under = ""
    for above, own in known:
        other = cover_under(above.below(ground - floor), section, distance, water_depth)
        allowed = place.aquifer_head_for(above.depth, floor + float(other.allowable_head))
        row["allowable_head_elevation"] = float(np.fmin(row["allowable_head_elevation"], allowed))
        fs, gradient = float(other.fs_under(own - floor)), float(other.gradient_under(own - floor))
        if other.thickness > 0 and (fs < row["fs"] or (math.isnan(fs) and gradient > row["gradient"])):
            row |= {"head_elevation": own, "transformed_thickness": other.thickness, "gradient": gradient}
            row |= {"critical_gradient": other.critical_gradient, "fs": fs, "sand_depth": above.depth}
            left = above.below(ground - floor)
            pressure_head = own - (ground - above.depth)
            heave = uplift.heave_safety_factor(left.weight + water * water_depth, pressure_head, water)
            row |= {"blanket_left": left.depth, "fs_heave": float(heave)}
            under = f", over the sand at depth {above.depth:.3g}, by the section"
    if not all(holds(*one, ground - floor, water_depth) for one in [(blanket, head), *known]):
        return outcome(rating.FAILS, "FS or the gradient misses the criterion" + under)
    doubts = [
        other.doubt for other in unknown if not holds(other.cover, highest, ground - floor, water_depth)
    ]
    doubts += [log.doubt] if log.doubt and not math.isnan(flood_head) else []
    if doubts:
        return outcome(rating.NO_DATA, doubts[0]) | {"fs": math.nan, "fs_heave": math.nan}
    return outcome(rating.MEETS, "within the criterion" + under)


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

"""The safety factor of segments as a function of their uncertain conditions."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, cast

import numpy as np

from geolevee.arrays import Bools, Floats, Numeric, first_given, pick
from geolevee.conditions.overlay import Values, one_of
from geolevee.conditions.registry import AT_POINTS, UNCERTAIN
from geolevee.ground.cover import Cover, ditch_water
from geolevee.physics.probability import Distribution, Shape
from geolevee.physics.well_line import clogging_factor, largest_spacing, line_heads
from geolevee.seepage.section import Section
from geolevee.wells import siting

EFFICIENCY = "well_efficiency"
_IN_PROPORTION = ("blanket_thickness", "uplift_thickness", "blanket_unit_weight")
_HALF_WIDTHS = {"uniform": 3**0.5, "triangular": 6**0.5}  # in standard deviations


class WellLine(NamedTuple):
    """The infinite line that stands in for the real wells of each segment; NaN where none is near."""

    spacing: Floats
    depth: Floats
    lone_factor: Floats  # what its efficiency is measured against


class Spot(NamedTuple):
    """A point of each segment at which the FS may be the least."""

    distance: Floats  # from the toe
    dug: Bools  # in the ditch
    fade_distance: Floats  # how far blanket theory's head is let fade, on the way there
    scale: Floats  # the plan view's head over the formula's, which sees no end, bend or wall
    wells: WellLine | None
    local: Values  # what terrain or an area makes of the point: see `local_differences`

    def cover(self, section: Section) -> Cover:
        """Whatever varies at the station varies in proportion at the point."""
        own = {
            name: value * section.values[name] if name in _IN_PROPORTION else value
            for name, value in self.local.items()
        }
        return Section(section.project, section.values | own).cover_at(self.distance, self.dug)

    def take(self, index: Any) -> "Spot":
        wells = self.wells and WellLine._make(part[index] for part in self.wells)
        return Spot(
            self.distance[index],
            self.dug[index],
            self.fade_distance[index],
            self.scale[index],
            wells,
            one_of(self.local, index),
        )

    def is_at(self, other: "Spot") -> bool:
        same = np.all((self.distance == other.distance) & (self.dug == other.dug))
        return bool(same) and not (self.local or other.local)


def local_differences(station: Section, here: Section) -> Values:
    """Of a point from its station: ratios for what may be uncertain, and the point's own for the rest."""
    own, usual = (np.fmin(one.blanket_thickness, one.values["uplift_thickness"]) for one in (here, station))
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = dict.fromkeys(("blanket_thickness", "uplift_thickness"), own / usual)
        ratios["blanket_unit_weight"] = (
            here.values["blanket_unit_weight"] / station.values["blanket_unit_weight"]
        )
    return ratios | {
        name: here.values[name] for name in (*AT_POINTS, "required_fs", "max_gradient", "lightening_rate")
    }


class PlanViewHead(NamedTuple):
    distance: Floats  # from the toe
    dug: Bools
    head: Floats  # above the ground
    local: Values


@dataclass(frozen=True)
class LimitState:
    section: Section
    count: int
    spots: Sequence[Spot]

    def take(self, index: Any) -> "LimitState":
        spots = _distinct([spot.take(index) for spot in self.spots])
        return LimitState(self.section.take(index), np.size(index), spots)

    def at_stage(self, stage: Numeric) -> "LimitState":
        values = self.section.values | {"water_elevation": stage, "water_offset": np.float64(0)}
        return replace(self, section=Section(self.section.project, values))

    def distributions(self) -> dict[str, Distribution]:
        """About each segment's own value. Where that is missing or infinite, nothing varies."""
        project, found = self.section.project, {}
        for name, spread in project.spreads.items():
            if name == EFFICIENCY and self.spots[0].wells is None:
                continue
            center = (
                np.float64(project.require_wells().efficiency)
                if name == EFFICIENCY
                else self.section.values[name]
            )
            deviation = spread.sd or (spread.cov or 0.0) * np.abs(center)
            half = deviation * _HALF_WIDTHS.get(spread.distribution, 1.0)
            varies = np.isfinite(center) & ((center > 0) | (spread.distribution != "lognormal"))
            below, above = (
                np.where(varies, half + (reach or 0.0), 0.0)[()] for reach in (spread.minus, spread.plus)
            )
            found[name] = Distribution(
                cast(Shape, spread.distribution), center, below, above, *UNCERTAIN[name].limits(project.units)
            )
        return found

    def head(self, spot: Spot, section: Section, efficiency: Numeric = np.nan) -> Numeric:
        """Above the ground, with the conditions of ``section``."""
        head = section.toe_head
        with np.errstate(divide="ignore", invalid="ignore"):
            if spot.wells is not None:
                project, well = section.project, siting.well_section(section, spot.wells.depth)
                efficiency = first_given(efficiency, project.require_wells().efficiency)
                clogging = clogging_factor(efficiency, spot.wells.lone_factor)
                relieved = line_heads(well, siting.build_of(project), spot.wells.spacing, clogging).head
                head = np.fmin(head, pick(well.penetration > 0, relieved, np.nan))
            else:
                if np.any(spot.fade_distance):
                    head = head * np.nan_to_num(section.landward_share(spot.fade_distance))
                moved = spot.dug * (section.values["ditch_offset"] - self.section.values["ditch_offset"])
                if np.any(moved):  # a ditch whose place is uncertain meets the head where it then lies
                    share = section.landward_share
                    nearer = share(spot.distance + moved) / share(spot.distance)
                    head = head * np.nan_to_num(nearer, nan=1.0, posinf=1.0)
        breached = self.section.cut_off & ~section.cut_off  # as where the aquitard may be too thin
        return pick(breached, np.maximum(section.toe_head, head * spot.scale), head * spot.scale)

    def fs(self, changed: Values | None = None) -> Numeric:
        changed, values = dict(changed or {}), self.section.values
        if "blanket_thickness" in changed and not np.isnan(values["uplift_thickness"]).all():
            # A layered blanket varies as a whole.
            scale = changed["blanket_thickness"] / values["blanket_thickness"]
            changed["uplift_thickness"] = changed.get("uplift_thickness", values["uplift_thickness"]) * scale
        section = Section(self.section.project, values | changed)
        least: Numeric = np.inf
        for spot in self.spots:
            cover = spot.cover(section)
            head = self.head(spot, section, changed.get(EFFICIENCY, np.nan))
            least = np.minimum(least, pick(cover.cut_through, 0.0, cover.fs_under(head)))
        return least

    def critical_stage(self) -> Floats:
        """The river stage at which the criterion is first missed; NaN where none within reason does it."""
        section = self.section
        low = np.broadcast_to(section.ground + ditch_water(section.values), self.count)
        high = ceiling = low + section.project.units.feet(300)
        for _ in range(32):
            middle = (low + high) / 2
            trial = self.at_stage(middle).section
            holds = np.ones(self.count, dtype=bool)
            for spot in self.spots:
                holds &= self.head(spot, trial) <= spot.cover(trial).allowable_head
            low, high = np.where(holds, middle, low), np.where(holds, high, middle)
        return np.where(high < ceiling, low, np.nan)


def _distinct(spots: Sequence[Spot]) -> list[Spot]:
    return [spot for k, spot in enumerate(spots) if not any(map(spot.is_at, spots[:k]))]


def limit_state(section: Section, places: Sequence[PlanViewHead], well_depth: Floats | None) -> LimitState:
    """Formulas that give the plan view's head at each place, and vary about it.

    With wells, that is the infinite line that leaves the same head. ``well_depth`` is infinite for wells
    to the aquifer's base, and NaN where none is near.
    """
    count, spots = len(places[0].head), []
    for distance, dug, head, local in places:
        fade_distance = np.fmin(distance, np.fmin(section.landside_leakage, section.landside_length / 2))
        line = None if well_depth is None else _matching_line(section, head, well_depth)
        spot = Spot(distance, dug, fade_distance, np.ones(count), line, local)
        formula = np.broadcast_to(LimitState(section, count, []).head(spot, section), count)
        spots.append(
            spot._replace(scale=np.divide(head, formula, out=np.ones(count), where=np.abs(formula) > 1e-6))
        )
    return LimitState(section, count, _distinct(spots))


def _matching_line(section: Section, head: Floats, depth: Floats) -> WellLine:
    settings, well = section.project.require_wells(), siting.well_section(section, depth)
    limits = 8 * settings.radius, 100 * settings.max_spacing
    with np.errstate(divide="ignore", invalid="ignore"):
        spacing = largest_spacing(
            well, siting.build_of(section.project), head, *limits, siting.clogging_of(section, well)
        )
        lone_factor = np.broadcast_to(siting.lone_factor_of(section, well), len(head))
    return WellLine(np.where(np.isnan(depth), np.nan, spacing), depth, lone_factor)

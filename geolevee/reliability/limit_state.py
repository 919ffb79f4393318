"""The safety factor of segments as a function of their uncertain conditions."""

from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from geolevee.arrays import Floats, Numeric, first_given, pick
from geolevee.conditions.overlay import Values
from geolevee.conditions.registry import UNCERTAIN
from geolevee.physics.probability import Distribution, Shape
from geolevee.physics.well_line import clogging_factor, largest_spacing, line_heads
from geolevee.seepage.section import Section
from geolevee.wells import siting

EFFICIENCY = "well_efficiency"
_HALF_WIDTHS = {"uniform": 3**0.5, "triangular": 6**0.5}  # in standard deviations


@dataclass(frozen=True)
class WellLine:
    """The infinite line that stands in for the real wells of each segment."""

    spacing: Floats
    depth: Floats
    lone_factor: Floats  # what its efficiency is measured against
    extra_head: Floats  # what the plan view finds beyond any such line, as inside a bend


@dataclass(frozen=True)
class LimitState:
    section: Section
    count: int
    wells: WellLine | None = None

    def take(self, index: Any) -> "LimitState":
        wells = self.wells and WellLine(*(part[index] for part in vars(self.wells).values()))
        return LimitState(self.section.take(index), np.size(index), wells)

    def at_stage(self, stage: Numeric) -> "LimitState":
        values = self.section.values | {"water_elevation": stage, "water_offset": np.float64(0)}
        return replace(self, section=Section(self.section.project, values))

    def distributions(self) -> dict[str, Distribution]:
        """About each segment's own value. Where that is missing or infinite, nothing varies."""
        project, found = self.section.project, {}
        for name, spread in project.spreads.items():
            if name == EFFICIENCY and self.wells is None:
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

    def _head(self, section: Section, efficiency: Numeric) -> Numeric:
        if self.wells is None:
            return section.toe_head
        project, well = section.project, siting.well_section(section, self.wells.depth)
        clogging = clogging_factor(
            first_given(efficiency, project.require_wells().efficiency), self.wells.lone_factor
        )
        with np.errstate(divide="ignore", invalid="ignore"):
            head = line_heads(well, siting.build_of(project), self.wells.spacing, clogging).head
        return np.fmin(section.toe_head, pick(well.penetration > 0, head, np.nan)) + self.wells.extra_head

    def fs(self, changed: Values | None = None) -> Numeric:
        changed, values = dict(changed or {}), self.section.values
        if "blanket_thickness" in changed and not np.isnan(values["uplift_thickness"]).all():
            scale = (
                changed["blanket_thickness"] / values["blanket_thickness"]
            )  # a layered blanket varies as a whole
            changed["uplift_thickness"] = changed.get("uplift_thickness", values["uplift_thickness"]) * scale
        section = Section(self.section.project, values | changed)
        fs = section.fs_under(self._head(section, changed.get(EFFICIENCY, np.nan)))
        return pick(section.cut_off, np.inf, pick(section.uplift_thickness <= 0, 0.0, fs))

    def critical_stage(self) -> Floats:
        """The river stage at which the criterion is first missed; NaN where none within reason does it."""
        section = self.section
        low = np.broadcast_to(section.ground + section.tailwater, self.count)
        high = ceiling = low + section.project.units.feet(300)
        for _ in range(32):
            middle = (low + high) / 2
            trial = self.at_stage(middle).section
            holds = (self._head(trial, np.nan) <= trial.allowable_head) | trial.cut_off
            low, high = np.where(holds, middle, low), np.where(holds, high, middle)
        return np.where(high < ceiling, low, np.nan)


def with_wells(state: LimitState, depth: Floats, utilization: Floats) -> LimitState:
    """Adds the line of wells that leaves each segment as near its criterion as the plan view found it."""
    section = state.section
    head = np.broadcast_to(
        section.tailwater + utilization * (section.allowable_head - section.tailwater), state.count
    )
    settings, well = section.project.require_wells(), siting.well_section(section, depth)
    limits = 8 * settings.radius, 100 * settings.max_spacing
    with np.errstate(divide="ignore", invalid="ignore"):
        spacing = largest_spacing(
            well, siting.build_of(section.project), head, *limits, siting.clogging_of(section, well)
        )
    lone_factor = np.broadcast_to(siting.lone_factor_of(section, well), state.count)
    line = WellLine(np.nan_to_num(spacing, nan=limits[0]), depth, lone_factor, np.zeros(state.count))
    extra = np.maximum(head - replace(state, wells=line)._head(section, np.nan), 0)
    return replace(state, wells=replace(line, extra_head=extra))

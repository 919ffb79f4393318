"""Each piezometer's record: its response, the wells that it was read under, and what it cannot support."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress, pairwise

import numpy as np

from geolevee.calibration.model_heads import standing_at
from geolevee.calibration.response import Response, covered, longest_rise, response_of, spacing_of, spikes_of
from geolevee.project.evidence import Piezometer, Series, date_of
from geolevee.project.model import Project, Well
from geolevee.seepage.section import Section
from geolevee.wells import siting

FELT_WITHIN = 1000.0  # feet along the line: a well this near bears on a piezometer or a boil
IN_BLANKET = "its tip is above the aquifer, whose head is higher than it shows"
_LEAST_SPIKE = 0.5  # feet
_SHORTEST_RISE, _LAGS_IN_RISE = 1.0, 3.0  # days; and lags, for which a rise must last


@dataclass(frozen=True)
class Record:
    piezometer: Piezometer
    landward: float  # from the centerline
    ground: float  # at its station's toe
    response: Response | None
    wells: Sequence[Well]  # as they stood
    doubt: str | None  # why it cannot support a steady projection
    misplaced: bool  # its readings may not be this aquifer's heads at all
    notes: list[str]
    read: Series  # every sound reading under those wells, fitted or not

    def least_head(self, stage: float) -> float:
        """The highest that it has shown with the river no higher, or not recorded; NaN with no readings."""
        river, (times, levels) = self.piezometer.river, self.read
        higher = covered(river, times) & (np.interp(times, *river) > stage if len(river.times) else False)
        return float(np.fmax(np.fmax.reduce(levels[~higher], initial=np.nan), self._flowing_head(stage)))

    def _flowing_head(self, stage: float) -> float:
        """What its having run over shows, projected to a stage in proportion; NaN if it never did."""
        one = self.piezometer
        times = one.flowing[covered(one.river, one.flowing)]
        stages = np.interp(times, *one.river) if len(times) else times
        stages, top = stages[stages > self.ground], np.fmax(one.casing_elevation, self.ground)
        if not len(stages) or stages.min() < top:  # then it is not the river that made it flow
            return float(top) if len(stages) and stage >= stages.min() else math.nan
        return float(self.ground + (top - self.ground) * (stage - self.ground) / (stages.min() - self.ground))


def wells_felt(project: Project, wells: Sequence[Well], measure: float) -> list[Well]:
    """Those near enough along the line to bear on a place; on a ring, either way round."""
    away = project.stationing.nearest(np.array([measure]), siting.column(wells, "measure"))[1]
    return list(compress(wells, away <= project.units.feet(FELT_WITHIN)))


def record_of(project: Project, piezometer: Piezometer, existing: Sequence[Well]) -> Record:
    """Of the readings since the last well was drilled near it; or if those cannot serve, of those before."""
    landward = piezometer.offset * project.landside_sign
    section = Section.at(project, project.design_cases[0].name, np.array([piezometer.measure])).take(0)
    ground, feet = float(section.ground), project.units.feet
    near = wells_felt(project, existing, piezometer.measure)
    dates = (
        {project.evidence.installed.get(well.name, math.nan) for well in near}
        if project.evidence.dated
        else set()
    )
    edges = [math.inf, *sorted((date for date in dates if date == date), reverse=True), -math.inf]
    response, wells, notes, times = None, list(existing), [], piezometer.heads.times
    read, spikes = times >= edges[1], spikes_of(piezometer.heads, feet(_LEAST_SPIKE))
    for end, start in pairwise(edges):
        within = (times >= start) & (times < end)
        if not within.any() or (response and response.in_flood):
            continue
        stood = standing_at(project, existing, times[within][-1] if project.evidence.dated else math.nan)
        drained = any(well.efficiency != 0 and well.name in {one.name for one in near} for well in stood)
        heads = Series(times[within], piezometer.heads.levels[within])
        # Part of a record has its own interval and scatter, by which a spike is told.
        own_spikes = spikes if within.all() else spikes_of(heads, feet(_LEAST_SPIKE))
        found = response_of(heads, own_spikes, piezometer.river, ground, feet(1), drained)
        if found and (found.in_flood or response is None):
            read, peak = within, found.times[found.used][found.stages[found.used].argmax()]
            response = found
            wells = standing_at(project, existing, peak if project.evidence.dated else math.nan)
            when = (
                f"since {date_of(start)}" if end == math.inf and start > -math.inf else "before later wells"
            )
            notes = [f"only the readings {when} are fitted"] * (not within.all())
    misplaced = _misplaced(piezometer, section, landward, response)
    notes += _left_out(piezometer, response)
    doubt = misplaced or _in_blanket(piezometer, section) or _unsteady(piezometer, response, ground)
    sound = Series(times[read & ~spikes], piezometer.heads.levels[read & ~spikes])
    return Record(piezometer, landward, ground, response, wells, doubt, bool(misplaced), notes, sound)


def _in_blanket(piezometer: Piezometer, section: Section) -> str | None:
    depth, column = section.ground - piezometer.tip_elevation, section.column
    shallow = column.aquifer and depth < column.aquifer_top - section.project.units.feet(1)
    return IN_BLANKET if shallow else None


def _left_out(piezometer: Piezometer, response: Response | None) -> list[str]:
    counts = {
        "spike(s)": response.spikes if response else 0,
        "dry reading(s)": len(piezometer.dry),
        "flowing reading(s)": len(piezometer.flowing),
        "reading(s) with no river level": int((~covered(piezometer.river, piezometer.heads.times)).sum()),
    }
    notes = [f"{count:,} {what} not fitted" for what, count in counts.items() if count]
    if response and response.one_flood:
        notes.append(
            "its floods differ, and only the highest heads, from "
            f"{date_of(response.times[response.used][0])}, are fitted"
        )
    if response and not response.lag_is_known:
        notes.append("the readings are too few or too far apart to show a lag, and are taken as steady")
    return notes


def _misplaced(
    piezometer: Piezometer, section: Section, landward: float, response: Response | None
) -> str | None:
    if math.isnan(piezometer.measure + landward):
        return "it has no station or no offset"
    if math.isnan(section.ground):
        return "missing ground_elevation"
    depth, column = section.ground - piezometer.tip_elevation, section.column
    near = section.project.units.feet(1)
    if column.aquifer and depth > column.aquifer_base + near:
        return "its tip is under the aquifer, so it does not show the head that the model gives"
    if response is None:
        return None
    if not response.in_flood:
        return (
            "the river never stood above the landside ground while it was read; check the datum and "
            "gauge_zero"
        )
    heads, stages = response.heads[response.used], response.stages[response.used]
    if heads.min() > stages.max() + near or heads.max() < section.ground - 60 * near:
        return (
            "its heads are over the river's level, or far under the ground; check the datum, unit and `reads`"
        )
    return None


def _unsteady(piezometer: Piezometer, response: Response | None, ground: float) -> str | None:
    if response is None:
        return (
            "it needs three readings or more, at stages that differ"
            if len(piezometer.heads.times)
            else "it has no readings"
        )
    if not math.isnan(response.knee):
        return f"its head levels off at {response.knee:.1f}, as over a blanket that leaks or has lifted"
    river = piezometer.river
    read = (river.times >= response.times[0] - spacing_of(river)) & (
        river.times <= response.times[-1] + spacing_of(river)
    )
    half_height = (ground + response.highest_stage) / 2
    rise = longest_rise(Series(river.times[read], river.levels[read]), half_height)
    if rise < max(_SHORTEST_RISE, _LAGS_IN_RISE * response.best.lag):
        return (
            "the rises are too short or tidal for a steady projection, which they understate: the longest "
            f"lasted {rise:.2g} days, with a lag of {response.best.lag:.2g}"
        )
    if response.interval()[0] <= 0:
        return "it shows no sure response to the river, and may be clogged"
    return None

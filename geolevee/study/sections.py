"""Sections at stations, under one layout; and which stations the verdict needs one at."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from geolevee.arrays import Floats, highest_of_each
from geolevee.crosssection.cut import Cut, Exit, Relief, cuts_of
from geolevee.crosssection.flow import Flow
from geolevee.crosssection.mesh import WellLine
from geolevee.crosssection.outline import GroundAlong, NoSection, outline_of
from geolevee.planview.check import Check
from geolevee.planview.toe import sides_of
from geolevee.progress import tracked
from geolevee.project.model import Case, Project, Well
from geolevee.seepage import rating
from geolevee.seepage.rating import FAILS, MEETS, NO_DATA
from geolevee.seepage.section import Section
from geolevee.study.at_station import ground_at, highest_heads, rays_near
from geolevee.wells import siting
from geolevee.wells.screens import scheduled_screens

GOVERNS, LAYERED = "it governs in plan view", "layered ground"
MOST_SECTIONS = 300  # in each case of a run: those nearest their criterion
CONVERGED = 0.02  # the most that halving the cells may change a figure by
_ALWAYS_REFINED, _CLOSE = 12, (0.95, 1.1)  # the first so many; and any whose utilization lies between these
_FIGURES = ("toe_head", "gradient", "fs", "seepage")


class Place(NamedTuple):
    case: Case
    measure: float
    ray: int | None = None  # the plan view's, where that picked the place
    cut_for: str | None = None
    refined: bool = True  # False: the finer mesh is solved only if the result is close
    segment: int | None = None  # None for a station that may be on an edge


@dataclass(frozen=True)
class SectionResult:
    row: dict[str, Any]
    layers: list[dict[str, Any]] = field(default_factory=list)
    section: Section | None = None
    bare: Cut | None = None  # without the wells; these two are kept only from the finer mesh
    cut: Cut | None = None


@dataclass(frozen=True)
class Cutter:
    project: Project
    wells: Sequence[Well]
    check: Callable[[], Check]  # with those wells
    check_without_wells: Callable[[], Check]

    def results(self, places: Sequence[Place]) -> list[SectionResult]:
        """For a station on a segment's edge, that of the worse side."""
        return [
            max(map(self._result, self.sides(place)), key=lambda one: how_bad(one.row))
            for place in tracked("Sections", places)
        ]

    def sides(self, place: Place) -> list[Place]:
        """The place itself; or on a segment's edge, one in the ground ahead and one in the ground behind."""
        if place.segment is not None:
            return [place]
        measures, segments, _ = sides_of(self.project, np.array([place.measure]))
        return [
            place._replace(measure=measure, segment=segment)
            for measure, segment in zip(measures.tolist(), segments.tolist(), strict=True)
        ]

    def needed(self, case: Case) -> tuple[list[Place], int]:
        """The worst place of each segment that blanket theory may not speak for, and the worst of all.

        Also how many more were left out.
        """
        if (judged := self.check().judged.get(case.name)) is None:
            return [], 0
        toe, section = judged.landside.toe, judged.landside.toe.section
        used = np.fmax.reduce(judged.utilization, axis=0)
        reasons = {
            LAYERED: ~np.isnan(section.values["layer_heads"]),
            "a pervious levee": ~np.isnan(
                np.fmax(section.values["embankment_kh"], section.values["embankment_kv"])
            ),
            "a wall that cuts off": section.cut_off,
            "outside blanket theory's range": rating.out_of_range(section),
        }
        why = np.select([np.broadcast_to(holds, len(used)) for holds in reasons.values()], list(reasons), "")
        rays = highest_of_each(used, toe.segment)
        if self.wells:  # a short well may leave a deep sand unrelieved where the plan view sees no harm
            nearest = self.project.stationing.nearest(siting.column(self.wells, "measure"), toe.measures)[0]
            bottoms = scheduled_screens(self.project, self.wells)[1][nearest].round(1)
            # In each segment, the ray by the shallowest screen; utilization only breaks ties.
            beside_short = highest_of_each(np.clip(used, -1, 9) / 1e3 - bottoms, toe.segment)
            shorter = (why[beside_short] == LAYERED) & (bottoms[beside_short] < bottoms[rays])
            rays = np.union1d(rays, beside_short[shorter])
        rays = rays[~np.isnan(used[rays])]
        rays = rays[np.argsort(-used[rays], kind="stable")]
        # The worst of all is always cut, and the rest only for a reason.
        rays = np.append(rays[:1], rays[1:][why[rays[1:]] != ""])
        places = [
            Place(
                case,
                float(toe.measures[ray]),
                ray,
                str(why[ray]) if rank else GOVERNS,
                rank < _ALWAYS_REFINED,
                int(toe.segment[ray]),
            )
            for rank, ray in enumerate(rays[:MOST_SECTIONS].tolist())
        ]
        return sorted(places, key=lambda place: place.measure), len(rays) - len(places)

    def worth_showing(self, cases: Sequence[Case]) -> list[Place]:
        """The places that are needed; in a case with none, the line's start, which says what it lacks."""
        start = self.project.stationing.start
        return [place for case in cases for place in self.needed(case)[0] or [Place(case, start)]]

    def ground(self, place: Place) -> tuple[Section, GroundAlong | None]:
        """Of a place that is on one side of any edge."""
        start = float(self.project.conditions.segments.starts[place.segment])
        return ground_at(self.project, place.case.name, place.measure, start)

    def cuts(self, place: Place, section: Section, along: GroundAlong | None) -> tuple[Cut, Cut, float]:
        """Without the wells and with them; and what the finer mesh changed, NaN if it was not solved."""
        outline, relief = outline_of(section, along), self._relief(place, section)
        if relief and relief.line.x >= outline.x[-1]:
            relief = relief._replace(line=relief.line._replace(x=outline.toe))
        line = relief.line if relief else None
        bare, coarse = cuts_of(section, Flow(outline, line), relief)
        if not (place.refined or _CLOSE[0] < coarse.utilization < _CLOSE[1]):
            return bare, coarse, math.nan
        bare, fine = cuts_of(section, Flow(outline, line, fineness=2), relief, bare.heads)
        return bare, fine, _change(coarse, fine, float(section.net_head))

    def _relief(self, place: Place, section: Section) -> Relief | None:
        """Behind a wall that cuts off, wells earn nothing: what they relieve there comes round its end."""
        judged = self.check().judged.get(place.case.name) if self.wells else None
        if judged is None or section.cut_off or not section.blanket_thickness > 0:
            return None
        used, rays = np.fmax.reduce(judged.utilization, axis=0), np.array([place.ray])
        if place.ray is None:
            rays = rays_near(judged, self.wells, place.measure)
            rays = rays[(judged.landside.toe.segment[rays] == place.segment) & ~np.isnan(used[rays])]
            if not len(rays):
                return None
        ray, ground = rays[[used[rays].argmax()]], float(section.ground)
        in_plan = None
        if self.project.plan and (bare := self.check_without_wells().judged.get(place.case.name)):
            in_plan = highest_heads(
                bare, rays_near(bare, [], float(judged.landside.toe.measures[ray[0]])), ground
            )

        def unrelieved(distances: Floats) -> Floats:
            return np.fmax(section.head_landward(distances), in_plan(distances) if in_plan else np.nan)

        relieved = highest_heads(judged, ray, ground)
        line, level, of_wells = self._line(place, section)
        return Relief(line, level, of_wells, relieved, unrelieved, float(used[ray[0]]))

    def _line(self, place: Place, section: Section) -> tuple[WellLine, float, bool]:
        """The shorter screen of the flowing wells on either side, its outlet above the ground, and whether
        there is such a well.

        Where there is none in this ground, whatever relief the plan view finds comes from along the levee.
        It is then drawn from the whole aquifer at the toe.
        """
        project, column, toe = self.project, section.column, float(section.toe_offset)
        flows = self.check().flows
        flowing = set(flows["well"][(flows["case"] == place.case.name) & (flows["flow"] > 0)])
        reach = project.require_wells().max_spacing
        line = project.stationing

        def ahead(well: Well) -> float:
            away, round_trip = well.measure - place.measure, line.end - line.start
            return math.remainder(away, round_trip) if line.closed else away

        near = [well for well in self.wells if well.name in flowing and abs(ahead(well)) <= reach]
        near.sort(key=lambda well: abs(ahead(well)))
        opposite = [well for well in near if (ahead(well) > 0) != (ahead(near[0]) > 0)]
        beside = near[:1] + opposite[:1]
        ground = float(section.ground)
        if not beside:
            return WellLine(toe, column.aquifer_top, column.aquifer_base), -column.aquifer_top, False
        lower = ground - np.broadcast_to(
            siting.sections_at(project, place.case.name, beside).ground, len(beside)
        )
        tops, bottoms = (depths + lower for depths in scheduled_screens(project, beside))
        level = float(siting.discharge_elevations(project, place.case.name, beside).min()) - ground
        for k in bottoms.argsort():
            if any(one.pervious and one.top < bottoms[k] and one.bottom > tops[k] for one in column.aquifer):
                x = max(float(siting.landward_of(project, beside)[k]), 0.0)
                return WellLine(x, float(max(tops[k], 0)), float(bottoms[k])), level, True
        return WellLine(toe, column.aquifer_top, column.aquifer_base), level, True

    def _result(self, place: Place) -> SectionResult:
        project, (section, along) = self.project, self.ground(place)
        theory = {name: np.ravel(one)[0] for name, one in rating.results(section.by_theory, 1).items()}
        where = {"case": place.case.name, "station": project.stationing.label(place.measure)}
        row = where | dict.fromkeys(_FIGURES, math.nan) | {"status": NO_DATA, "reason": theory["reason"]}
        row |= {
            "theory_toe_head": theory["toe_head"],
            "theory_fs": theory["fs"],
            "wells": False,
            "layer": None,
        }
        row |= dict.fromkeys(
            (
                "exit_distance",
                "utilization",
                "toe_head_without_wells",
                "fs_without_wells",
                "seepage_height",
                "mesh_change",
            ),
            math.nan,
        )
        row |= {
            "assumed": False,
            "cut_for": place.cut_for,
            "design_case": place.case.design,
            "measure": place.measure,
        }
        try:
            bare, cut, change = self.cuts(place, section, along)
        except NoSection as unknown:
            status = theory["status"] if theory["status"] == rating.NO_AQUIFER else NO_DATA
            return SectionResult(row | {"status": status, "reason": str(unknown) or theory["reason"]})
        status, reason = _status(section, cut, theory)
        judged = status in (MEETS, FAILS)
        unit = project.units.flow_per_volume_a_day if not np.isnan(section.values["aquifer_kh"]) else math.nan
        row |= {
            "toe_head": cut.toe_head,
            "seepage": cut.heads.seepage * unit,
            "status": status,
            "reason": reason,
            "wells": cut.line is not None,
            "toe_head_without_wells": bare.toe_head,
            "mesh_change": change,
            "seepage_height": cut.heads.seepage_height,
            "assumed": any(one.assumed for one in cut.outline.strata),
        }
        if judged and cut.worst and bare.worst:
            figures = _figures(cut.worst)
            row |= {name: figures[name] for name in ("gradient", "fs", "exit_distance", "utilization")}
            row |= {"layer": cut.worst.horizon.name.removeprefix("the "), "fs_without_wells": bare.worst.fs}
        exits = [one for one in cut.exits if judged and one.utilization > -math.inf]
        layers = [where | _figures(one) | {"design_case": place.case.design} for one in exits]
        if math.isnan(change):
            return SectionResult(row, layers)
        return SectionResult(row, layers, section, bare, cut)


def how_bad(row: dict[str, Any]) -> tuple[bool, bool, float]:
    """A failure comes first, then missing data, and then the lower FS."""
    return row["status"] == FAILS, row["status"] == NO_DATA, -np.nan_to_num(row["fs"], nan=np.inf)


def _figures(at: Exit) -> dict[str, Any]:
    return {
        "layer": at.horizon.layer.name,
        "depth": at.horizon.layer.bottom,
        "beneath": at.horizon.beneath.name,
        "exit_distance": at.distance,
        "head": at.head,
        "gradient": at.gradient,
        "fs": at.fs,
        "utilization": at.utilization,
        "status": FAILS if at.utilization > rating.ROUNDING else MEETS,
    }


def _status(section: Section, cut: Cut, theory: dict[str, Any]) -> tuple[str, str]:
    worst, doubted = cut.worst, bool(section.doubted)
    if worst is None or math.isnan(worst.utilization) or (theory["status"] == NO_DATA and not doubted):
        return NO_DATA, str(theory["reason"])
    if math.isinf(worst.utilization):
        return FAILS, f"a ditch or low ground cuts through to the {worst.horizon.beneath.name}: check piping"
    if worst.utilization > rating.ROUNDING:
        wall = "; water passes through or under the wall (see cutoff_k)" * bool(section.well_keyed)
        return FAILS, f"the head under {worst.horizon.name} is above the allowable one{wall}"
    return (NO_DATA, rating.log_doubts(section, 1)[0]) if doubted else (MEETS, "within the criterion")


def _change(coarse: Cut, fine: Cut, net_head: float) -> float:
    """The most that any figure moved: a head as a share of the net head, the utilization as a share of 1."""
    moves = [abs(coarse.toe_head - fine.toe_head) / max(abs(net_head), 1e-9)]
    moves.append(abs(coarse.heads.seepage - fine.heads.seepage) / max(abs(fine.heads.seepage), 1e-9))
    if math.isfinite(fine.utilization):
        moves.append(abs(coarse.utilization - fine.utilization) / max(fine.utilization, 1.0))
    return max(moves)


def table_of(results: Sequence[SectionResult], layers: bool = False) -> pd.DataFrame:
    rows = [row for one in results for row in (one.layers if layers else [one.row])]
    return pd.DataFrame(
        rows, columns=None if rows else ["case", "station", *_FIGURES, "status", "design_case"]
    )

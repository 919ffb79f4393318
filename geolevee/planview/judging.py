"""Heads over the landside against the criterion: a row for each ray, and the worst of each place."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from geolevee.arrays import Bools, Floats, Ints, Memo, Numeric, Texts, highest_of_each
from geolevee.ground.cover import surface_level
from geolevee.physics.uplift import safety_factor
from geolevee.planview.landside import Landside
from geolevee.project.model import Case, Project, Well
from geolevee.seepage import rating

TERRAIN_NEEDED, SOME_HEAD = 300.0, 0.05  # feet from the toe, and a share of the net head
NO_TERRAIN = (
    "the terrain has a hole here, or ends near the toe: add to it, or give an area its ground_elevation"
)
_AREA_LACKS = "an area asks for an FS, but there is no blanket_unit_weight"
_LOW_GROUND = 0.3  # feet under its station's
_ROUNDING_ERROR = 1e-8
_LANDWARD = [
    "landward_station",
    "landward_offset",
    "landward_head_elevation",
    "landward_gradient",
    "landward_fs",
]


@dataclass(frozen=True)
class Judged:
    """One case's landside, with an entry for each of its points."""

    landside: Landside
    heads: Floats  # elevations at the underside of the blanket
    utilization: Floats  # NaN where the point is not judged
    excess: Floats  # head less the allowable one

    @classmethod
    def under(cls, landside: Landside, heads: Floats) -> "Judged":
        ground = landside.toe.section.ground
        heads = np.where(np.abs(heads - ground) < _ROUNDING_ERROR, ground, heads)  # as behind a wall
        cover, above_ground = landside.cover, heads - ground
        judged = landside.judged & ~np.isnan(heads)
        return cls(
            landside,
            heads,
            np.where(judged, cover.utilization(above_ground), np.nan),
            np.where(judged, above_ground - cover.allowable_head, np.nan),
        )

    @property
    def failing(self) -> Bools:
        return self.utilization > rating.ROUNDING

    @property
    def worst_utilization(self) -> Floats:
        """Of each ray."""
        return np.asarray(np.fmax.reduce(self.utilization, axis=0))

    def heads_along(self, rays: Ints, distances: Floats) -> Floats:
        """At a distance from the toe on each of some rays; NaN past its end."""
        found = np.full(len(rays), np.nan)
        for k, ray in enumerate(rays):
            along, heads = self.landside.distances[: self.landside.ray_rows, ray], self.heads[:, ray]
            order = np.argsort(along)[: np.count_nonzero(~np.isnan(along))]
            found[k] = np.interp(distances[k], along[order], heads[order], right=np.nan)
        return found


def _terrain_wanting(judged: Judged) -> Numeric:
    """For each ray: its terrain has a hole, or ends close to the toe, where there is a head to speak of."""
    landside, section = judged.landside, judged.landside.toe.section
    if not (missing := landside.unsurveyed).any():
        return False
    distances = landside.distances
    known_to = np.where(missing | np.isnan(distances), 0, distances)[: landside.ray_rows].max(axis=0)
    matters = distances < np.maximum(known_to, section.project.units.feet(TERRAIN_NEEDED))
    return (missing & matters & (judged.heads - section.ground > SOME_HEAD * section.net_head)).any(axis=0)


def _statuses(judged: Judged) -> tuple[Texts, Texts, Bools]:
    """Each ray's status, its reason, and whether it was judged to meet or to fail."""
    landside, toe, section = judged.landside, judged.landside.toe, judged.landside.toe.section
    project, count, here = section.project, len(toe.measures), landside.here.values
    failing, utilization = judged.failing, judged.worst_utilization
    local = (surface_level(project, here) < -project.units.feet(_LOW_GROUND)) | (here["in_area"] == 1)
    missing, why_missing = rating.missing_data(section, count)
    area_lacks = (np.isnan(judged.utilization) & ~np.isnan(judged.heads) & landside.judged).any(axis=0)
    off_aquifer = np.isnan(utilization) & ~landside.judged[0] if landside.judged.ndim > 1 else False
    outcomes: list[tuple[Any, str, Any]] = [  # the first that holds decides
        (section.aquifer_thickness == 0, rating.NO_AQUIFER, "no aquifer here"),
        (~toe.judged & missing, rating.NO_DATA, why_missing),
        (~toe.judged, rating.NO_DATA, "missing aquifer_kh, or other data in this stretch"),
        (missing & ~section.doubted, rating.NO_DATA, why_missing),
        ((np.isinf(judged.utilization) & local).any(axis=0), rating.FAILS, rating.PIT_THROUGH),
        (np.isinf(utilization), rating.FAILS, rating.CUT_THROUGH),
        ((failing & local).any(axis=0), rating.FAILS, rating.FAILS_LOCALLY),
        (failing[0], rating.FAILS, "the head at the toe is above the allowable one"),
        (failing.any(axis=0), rating.FAILS, "the head landward of the toe is above the allowable one"),
        (section.doubted, rating.NO_DATA, rating.log_doubts(section, count)),
        (_terrain_wanting(judged), rating.NO_DATA, NO_TERRAIN),
        (off_aquifer, rating.NO_AQUIFER, "no aquifer here"),
        (area_lacks, rating.NO_DATA, _AREA_LACKS),
        (utilization <= rating.ROUNDING, rating.MEETS, "within the criterion"),
        (True, rating.NO_DATA, rating.NO_DATA),
    ]
    statuses, reasons = np.empty((2, count), dtype=object)
    decided, left = np.zeros(count, dtype=bool), np.ones(count, dtype=bool)
    for holds, status, reason in outcomes:
        if (rays := left & holds).any():
            statuses[rays], reasons[rays] = status, reason if isinstance(reason, str) else reason[rays]
            decided[rays], left[rays] = status in (rating.MEETS, rating.FAILS), False
    return statuses, reasons, decided


def ray_columns(project: Project, case: Case, judged: Judged, shared: Memo) -> dict[str, Any]:
    """For each ray: the figures at the toe, those of its least FS, and its status."""
    landside, toe, section = judged.landside, judged.landside.toe, judged.landside.toe.section
    count, line, rays = len(toe.measures), project.stationing, np.arange(len(toe.measures))
    above_ground = judged.heads - section.ground
    cover = (whole_cover := landside.cover).governing(above_ground)
    gradients = np.where(np.isnan(judged.utilization), np.nan, cover.gradient_under(above_ground))
    # Where the criterion eases, a steeper point that passes must not hide one that fails.
    rank = np.where(np.isinf(judged.utilization), np.inf, gradients)
    hidden = judged.failing.any(axis=0) & ~judged.failing
    worst = np.where(np.isnan(rank) | hidden, -np.inf, rank).argmax(axis=0)

    def at_toe_and_worst(values: Numeric) -> Floats:
        return np.asarray(np.broadcast_to(values, judged.heads.shape)[[0 * worst, worst], rays])

    status, reason, decided = _statuses(judged)
    if whole_cover.others:
        under = rating.governing_layers(section, at_toe_and_worst(cover.layer)[1], count)
        reason = np.where(decided, reason + under, reason)
    meaningful = decided & np.isfinite(at_toe_and_worst(judged.utilization))
    gradient = np.where(meaningful, at_toe_and_worst(gradients), np.nan)
    fs = np.where(
        np.isnan(gradient), np.nan, safety_factor(at_toe_and_worst(cover.critical_gradient), gradient)
    )
    stations = shared(partial(line.labels, toe.measures), "stations", toe.measures)
    landward_stations = line.labels(landside.measures[worst, rays]) if project.plan else stations
    offsets = (toe.strata.toe + landside.distances[worst, rays]) * project.landside_sign
    return {
        "case": np.full(count, case.name, dtype=object),
        "station": stations,
        "head_elevation": judged.heads[0],
        "allowable_head_elevation": judged.heads[0] - judged.excess[0],
        "gradient": gradient[0],
        "fs": fs[0],
        "status": status,
        "reason": reason,
        "landward_station": np.where(decided, landward_stations, np.array(None)),
        "landward_offset": np.where(decided, offsets, np.nan),
        "landward_head_elevation": judged.heads[worst, rays],
        "landward_gradient": gradient[1],
        "landward_fs": fs[1],
        "utilization": np.where(decided, judged.worst_utilization, np.nan),
        "design_case": np.full(count, case.design),
        "measure": toe.measures,
        "segment": toe.segment,
    }


def worst_by(rays: pd.DataFrame, group: Ints) -> pd.DataFrame:
    """A row for each group of rays: its worst point on the toe, its least FS anywhere, and its worst status.

    A failure comes first, and then missing data.
    """
    unknown, failing = (rays["status"].to_numpy() == status for status in (rating.NO_DATA, rating.FAILS))
    worst = highest_of_each(np.where(unknown, rating.ROUNDING, rays["utilization"]), group)
    excess = (rays["head_elevation"] - rays["allowable_head_elevation"]).to_numpy()
    on_toe = np.where(unknown & ~(excess > 0), 0.0, excess)
    steepness = np.where(np.isinf(rays["utilization"]), 1e9, np.fmin(_weakness(rays), 1e9))
    steepness = np.where(rays["utilization"].isna(), np.nan, steepness)
    # The 1e3 ranks a failing ray over one with no data, and that over any that meets.
    landward = highest_of_each(np.where(failing, steepness + 1e3, np.where(unknown, 1e3, steepness)), group)
    table = rays.iloc[highest_of_each(on_toe, group)]
    return table.assign(
        **{name: rays[name].to_numpy()[landward] for name in _LANDWARD},
        **{name: rays[name].to_numpy()[worst] for name in ("status", "reason", "utilization")},
    )


def _weakness(rays: pd.DataFrame) -> Floats:
    """1 / FS; the gradient where the blanket's weight is not given."""
    with np.errstate(divide="ignore"):
        return np.asarray(
            (1 / rays["landward_fs"]).where(rays["landward_fs"] < np.inf, rays["landward_gradient"])
        )


def worse_sides(rays: pd.DataFrame, asked: Ints) -> pd.DataFrame:
    """A row for each station asked for, in each case. ``asked`` says which one each of a case's rays is."""
    case = pd.factorize(rays["case"])[0]
    return worst_by(rays, case * len(asked) + np.resize(asked, len(rays)))


def worst_places(project: Project, rays: pd.DataFrame, wells: Sequence[Well]) -> pd.DataFrame:
    """In each case, a row for each segment, each gap between wells, and each end of a line of them."""
    line, segments, case = project.stationing, project.conditions.segments, pd.factorize(rays["case"])[0]

    def worst_in(names: Sequence[str], place: Ints) -> pd.DataFrame:
        group = case * len(names) + place
        its_case, its_place = np.divmod(np.unique(group), len(names))
        return worst_by(rays, group).assign(place=np.array(names, dtype=object)[its_place], order=its_case)

    spans = zip(line.labels(segments.starts), line.labels(segments.ends, back=True), strict=True)
    tables = [worst_in([f"segment {start} to {end}" for start, end in spans], rays["segment"].to_numpy())]
    if wells:
        edges, names = [], [f"end before {wells[0].name}"]
        for well, following in zip(wells, [*wells[1:], None], strict=True):
            edges.append(well.measure)
            if following and following.measure - well.measure <= project.require_wells().max_spacing:
                names.append(f"gap {well.name} to {following.name}")
                continue
            names.append(f"end after {well.name}")
            if following:
                edges.append((well.measure + following.measure) / 2)
                names.append(f"end before {following.name}")
        place = np.searchsorted(edges, rays["measure"].to_numpy(), side="right")
        over_seam = wells[0].measure - wells[-1].measure + line.end - line.start
        if line.closed and over_seam <= project.require_wells().max_spacing:
            names[-1] = f"gap {wells[-1].name} to {wells[0].name}"
            place[place == 0] = len(names) - 1
        tables.append(worst_in(names, place))
    return pd.concat(tables).sort_values(["order", "measure"], kind="stable").drop(columns="order")

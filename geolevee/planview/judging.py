"""Heads over the landside against the criterion: a row for each ray, and the worst of each place."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from geolevee.arrays import Floats, Ints, Numeric, highest_of_each
from geolevee.ground.cover import surface_level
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


def rays_table(project: Project, case: Case, judged: Judged) -> pd.DataFrame:
    """For each ray: the figures at the toe, those of its least FS, and its status."""
    landside, toe, section = judged.landside, judged.landside.toe, judged.landside.toe.section
    count, cover, rays = len(toe.measures), landside.cover, np.arange(len(toe.measures))
    gradients = np.where(
        np.isnan(judged.utilization), np.nan, cover.gradient_under(judged.heads - section.ground)
    )
    failing = judged.utilization > rating.ROUNDING
    # Where the criterion eases, a steeper point that passes must not hide one that fails.
    rank = np.where(np.isinf(judged.utilization), np.inf, gradients)
    worst = np.where(np.isnan(rank) | (failing.any(axis=0) & ~failing), -np.inf, rank).argmax(axis=0)
    utilization = np.fmax.reduce(judged.utilization, axis=0)

    here = landside.here.values
    local = (surface_level(project, here) < -project.units.feet(_LOW_GROUND)) | (here["in_area"] == 1)
    alone = rating.results(section, count)
    outcomes: list[tuple[Any, Any, Any]] = [
        (section.aquifer_thickness == 0, rating.NO_AQUIFER, "no aquifer here"),
        (~toe.judged & (alone["status"] == rating.NO_DATA), rating.NO_DATA, alone["reason"]),
        (~toe.judged, rating.NO_DATA, "missing aquifer_kh, or other data in this stretch"),
        ((alone["status"] == rating.NO_DATA) & ~section.doubted, rating.NO_DATA, alone["reason"]),
        ((np.isinf(judged.utilization) & local).any(axis=0), rating.FAILS, rating.PIT_THROUGH),
        (np.isinf(utilization), rating.FAILS, rating.CUT_THROUGH),
        ((failing & local).any(axis=0), rating.FAILS, rating.FAILS_LOCALLY),
        (failing[0], rating.FAILS, "the head at the toe is above the allowable one"),
        (failing.any(axis=0), rating.FAILS, "the head landward of the toe is above the allowable one"),
        (section.doubted, rating.NO_DATA, rating.log_doubts(section, count)),
        (_terrain_wanting(judged), rating.NO_DATA, NO_TERRAIN),
        (
            np.isnan(utilization) & ~landside.judged[0] if landside.judged.ndim > 1 else False,
            rating.NO_AQUIFER,
            "no aquifer here",
        ),
        (
            (np.isnan(judged.utilization) & ~np.isnan(judged.heads) & landside.judged).any(axis=0),
            rating.NO_DATA,
            _AREA_LACKS,
        ),
        (utilization <= rating.ROUNDING, rating.MEETS, "within the criterion"),
    ]
    where = [np.broadcast_to(holds, count) for holds, _, _ in outcomes]
    status, reason = (
        np.select(where, [np.asarray(outcome[k], dtype=object) for outcome in outcomes], rating.NO_DATA)
        for k in (1, 2)
    )
    decided = np.isin(status, (rating.MEETS, rating.FAILS))
    if cover.others:
        layers = np.broadcast_to(cover.governing(judged.heads - section.ground).layer, judged.heads.shape)
        under = rating.governing_layers(section, layers[worst, rays], count)
        reason = np.where(decided, reason.astype(str).astype(object) + under, reason)
    gradients = np.where(decided & np.isfinite(judged.utilization), gradients, np.nan)
    fs = np.where(np.isnan(gradients), np.nan, cover.fs_under(judged.heads - section.ground))
    stations = project.stationing.labels(toe.measures)
    landward_stations = (
        project.stationing.labels(landside.measures[worst, rays]) if project.plan else stations
    )
    offsets = (toe.strata.toe + landside.distances[worst, rays]) * project.landside_sign
    return pd.DataFrame(
        {
            "case": case.name,
            "station": stations,
            "head_elevation": judged.heads[0],
            "allowable_head_elevation": judged.heads[0] - judged.excess[0],
            "gradient": gradients[0],
            "fs": fs[0],
            "status": status,
            "reason": reason,
            "landward_station": np.where(decided, landward_stations, np.array(None)),
            "landward_offset": np.where(decided, offsets, np.nan),
            "landward_head_elevation": judged.heads[worst, rays],
            "landward_gradient": gradients[worst, rays],
            "landward_fs": fs[worst, rays],
            "utilization": np.where(decided, utilization, np.nan),
            "design_case": case.design,
            "measure": toe.measures,
            "segment": toe.segment,
        }
    )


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


def worst_places(project: Project, rays: pd.DataFrame, wells: Sequence[Well]) -> pd.DataFrame:
    """A row for each segment, each gap between wells, and each end of a line of them."""
    line, segments = project.stationing, project.conditions.segments
    table = worst_by(rays, rays["segment"].to_numpy())
    index = table["segment"].to_numpy()
    spans = zip(
        line.labels(segments.starts[index]), line.labels(segments.ends[index], back=True), strict=True
    )
    tables = [table.assign(place=[f"segment {start} to {end}" for start, end in spans])]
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
        stretch = np.searchsorted(edges, rays["measure"].to_numpy(), side="right")
        tables.append(worst_by(rays, stretch).assign(place=np.array(names, dtype=object)[np.unique(stretch)]))
    return pd.concat(tables).sort_values("measure", kind="stable")

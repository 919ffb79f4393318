"""What a pass leans on in the terrain, the areas and the berms."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import shapely

from geolevee.arrays import Floats
from geolevee.conditions.registry import ways_of_giving
from geolevee.errors import listed
from geolevee.ground.in_plan import areas_at
from geolevee.ground.levee_in_terrain import NO_DATA, UNSURE
from geolevee.ground.picks import FLAT_BED, WIDE_PIT
from geolevee.planview.judging import SOME_HEAD, TERRAIN_NEEDED, Judged
from geolevee.planview.outlines import Outlines
from geolevee.project.model import Project
from geolevee.seepage.section import Section
from geolevee.stationing.alignment import as_xy
from geolevee.study.package import Package

_FILL, _ALONG = 0.5, 30.0  # feet
_SLIVER = 0.01  # of the smaller area


def of_plan(package: Package) -> Iterator[str]:
    project, checked = package.project, package.study.check
    cases = [case.name for case in project.design_cases if case.name in checked.judged]
    if project.plan.terrain:
        yield from _of_picks(project, project.plan.picks)
        yield from _of_terrain(project, [checked.judged[case] for case in cases])
        yield from _of_riverside(package, cases[0]) if cases else ()
        yield from _of_crest(project)
    else:
        yield (
            "The ground at the toe is taken to go on landward, level and with the same blanket, but for the "
            f"ditches{' and areas' * bool(project.plan.areas)} given. A low spot, a pit or an old channel "
            "would be worse."
        )
    if project.plan.areas and cases:
        yield from _of_overlaps(project)
        yield from _of_overruled(project)
        yield from _of_areas(package, cases[0])


def _spans(project: Project, measures: pd.Series | Floats) -> str:
    line, half = project.stationing, project.terrain.step / 2 if project.terrain else 0.0
    at = np.asarray(measures)
    return line.spans(np.maximum(at - half, line.start).round(), np.minimum(at + half, line.end).round())


def _of_picks(project: Project, picks: pd.DataFrame) -> Iterator[str]:
    flat = picks["reason"].str.contains(FLAT_BED, regex=False)
    if flat.any():
        yield (
            f"The ditch's bottom is level in the terrain at {_spans(project, picks['measure'][flat])}, as "
            "water is. Its bed may be deeper: survey it, and give ditch_depth."
        )
    unsure = (picks["status"] == UNSURE) & (picks["reason"] != FLAT_BED)
    if (pits := picks["reason"].str.contains(WIDE_PIT, regex=False)).any():
        yield (
            f"At {_spans(project, picks['measure'][pits])}, {WIDE_PIT}. If the ground is as nature left it, "
            "give toe_offset and ground_elevation in a row."
        )
    unsure &= picks["reason"] != WIDE_PIT
    for rows, text in ((unsure, "is unsure"), (picks["status"] == NO_DATA, "found no levee")):
        if rows.any():
            yield (
                f"`terrain` {text} at {_spans(project, picks['measure'][rows])} (first: "
                f"{picks['reason'][rows].iloc[0]}). Review it with --plot."
            )


def _of_terrain(project: Project, judged: list[Judged]) -> Iterator[str]:
    yield (
        "The blanket's base is taken as level with that at the toe, and higher ground as more of the same "
        "blanket. Standing water hides a pit's bed from LiDAR, on either side; a thin patch shows only as "
        "an area."
    )
    ends = [
        one.landside.distances[
            one.landside.unsurveyed
            & (one.heads - one.landside.here.ground > SOME_HEAD * one.landside.toe.section.net_head)
        ]
        for one in judged
    ]
    if len(found := np.concatenate([np.zeros(0), *ends])):
        yield (
            f"The terrain gives out as near as {found.min():,.0f} {project.units.length} from the toe, "
            "where there is still head. Past it, the ground is taken as level with the toe."
        )


def _of_riverside(package: Package, case: str) -> Iterator[str]:
    project, ground = package.project, package.study.check.head_fields[case].ground
    assert project.plan.terrain
    measures = project.stationing.multiples(project.units.feet(_ALONG))
    strata, away = ground.at(measures), project.units.feet(1) * np.arange(10, TERRAIN_NEEDED, _ALONG)[:, None]
    points = ground.frame.on_map(
        ground.frame.staked(np.tile(measures, len(away)), (strata.river_toe - away).ravel())
    )
    missing = np.isnan(project.plan.terrain.lows(points))
    for _, inside in areas_at(project, points):
        missing &= ~inside
    on_blanket = (away < 0.9 * (strata.river_toe - strata.river_edge)) & (strata.river_leakance > 0)
    if (unseen := (missing.reshape(on_blanket.shape) & on_blanket).any(axis=0)).any():
        yield (
            f"The terrain does not show all the riverside near {_spans(project, measures[unseen])}, and its "
            "blanket is taken as whole. A flooded pit often shows as a hole: give it as an area."
        )


def _of_crest(project: Project) -> Iterator[str]:
    """A sag or a breach may lie between two sections."""
    terrain, feet = project.plan.terrain, project.units.feet
    assert terrain
    measures = project.stationing.multiples(feet(_ALONG / 2))
    sections = [Section.at(project, case.name, measures) for case in project.design_cases]
    water = np.fmax.reduce(
        [
            np.where(one.water <= one.values["crest_elevation"], one.water, np.nan) + 0 * measures
            for one in sections
        ]
    )
    across = project.require_alignment().points(measures[:, None], feet(1) * np.arange(-40, 41, 4))
    low = np.fmax.reduce(terrain.levels(across), axis=1) < water  # quick, but it rounds a crest off
    low[low] = np.fmax.reduce(terrain.heights(across[low]), axis=1) < water[low]
    if low.any():
        yield (
            f"The terrain's crest is below the water near {_spans(project, measures[low])}, though "
            "crest_elevation is not. Overtopping is not judged."
        )


def _of_overruled(project: Project) -> Iterator[str]:
    conditions = project.conditions
    changed = {name for name, _ in conditions.changes} | {name for name, case in conditions.constants if case}
    own = {
        way
        for area in project.plan.areas
        for name, case in area.values
        if case is None
        for way in ways_of_giving(name)
    }
    if kept := sorted(changed & own):
        yield (
            f"Areas keep their own {listed(kept)} in plan view, whatever a case or --set gives the stations."
        )


def _of_overlaps(project: Project) -> Iterator[str]:
    areas = project.plan.areas
    shapes = np.array([area.shape for area in areas], dtype=object)
    pairs = shapely.STRtree(shapes).query(shapes, predicate="intersects").T
    clashes = [
        f"{areas[small].source} over {areas[large].source}"
        for large, small in pairs
        if large < small
        and any(areas[large].values.get(key, value) != value for key, value in areas[small].values.items())
        and shapes[small].intersection(shapes[large]).area > _SLIVER * shapes[small].area
    ]
    if clashes:
        yield f"Areas overlap and disagree, and the smaller is taken: {listed(clashes, 3)}."


def _of_areas(package: Package, case: str) -> Iterator[str]:
    project, ground = package.project, package.study.check.head_fields[case].ground
    inside = Outlines(ground).either_side(project.units.feet(1))
    points, place = ground.frame.on_map(inside), ground.frame.locate(inside)
    strata = ground.at(place.measure)
    modelled = (place.landward > strata.river_edge) & (place.landward < strata.land_edge)
    modelled &= (place.measure > ground.start) & (place.measure < ground.end)
    toe = shapely.multipoints(
        as_xy(ground.frame.on_map(package.study.check.judged[case].landside.toe.points))
    )
    reached, filled, over_riverside = set[str](), [], []
    own_riverside = any(
        map(project.conditions.given, ("riverside_blanket_thickness", "riverside_kv", "riverside_k_ratio"))
    )
    for area, held in areas_at(project, points):
        names = {name for name, _ in area.values}
        reached |= {area.source} if (held & modelled).any() else set()
        if (
            own_riverside
            and any(name.startswith("blanket_") for name in names)
            and not any(name.startswith("riverside_") for name in names)
        ):
            over_riverside += [area.source] * bool(
                (held & modelled & (place.landward < strata.river_toe)).any()
            )
        if project.plan.terrain and (level := area.values.get(("ground_elevation", None))) is not None:
            middle = np.array([complex(*area.shape.representative_point().coords[0])])
            lowest = np.fmin.reduce(project.plan.terrain.lows(np.append(points[held], middle)))
            filled += [area.source] * bool(level - lowest > project.units.feet(_FILL))
    missed = [
        area.source
        for area in project.plan.areas
        if area.source not in reached and not area.shape.intersects(toe)
    ]
    for found, text in (
        (
            missed,
            "Outside the modelled ground, and so not used: {}. Check riverside_length and landside_length.",
        ),
        (
            filled,
            "The ground_elevation of {} is above the terrain, and is taken as fill that will be placed.",
        ),
        (
            over_riverside,
            "The blanket of {} holds on the riverside too, in place of the stations' riverside one.",
        ),
    ):
        if found:
            yield text.format(listed(found, 3))

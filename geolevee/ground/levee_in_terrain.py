"""The levee as the terrain shows it along the line, and the conditions that follow."""

import numpy as np
import pandas as pd
import scipy
from numpy.lib.stride_tricks import sliding_window_view

from geolevee.arrays import Floats
from geolevee.errors import InputError
from geolevee.ground import picks
from geolevee.ground.cover import toe_offset
from geolevee.ground.pieces import corners, level_stretches, runs_of
from geolevee.progress import tracked
from geolevee.project.model import Project
from geolevee.project.plan import Terrain
from geolevee.stationing.curves import Points
from geolevee.units import FOOT

PICKED, UNSURE, NO_DATA = "picked", "unsure", "no data"
FIGURES = (
    "crest_elevation", "crest_width", "toe_offset", "ground_elevation", "levee_width", "berm_width",
    "berm_thickness", "ditch_offset", "ditch_width", "ditch_depth",
)  # fmt: skip
MOST_SECTIONS = 20_000
_NEIGHBOURS, _NEIGHBOURS_WITHIN = 2, 200.0  # sections each way; feet between them, at the most
# Feet from its neighbours' median.
_OUT_OF_LINE = {"toe_offset": 10.0, "river_toe": 15.0, "ground_elevation": 2.0}
_TOLERANCES = {
    "crest_elevation": 0.3,
    "crest_width": 4.0,
    "toe_offset": 4.0,
    "ground_elevation": 0.3,
    "levee_width": 6.0,
}
_SHORTEST_PIECE, _MOST_PIECES = 500.0, 250  # feet, on the average; pieces of each kind
_DISAGREEMENT, _WIDER = 1.0, 10.0  # feet
_SECTIONS_AT_ONCE = 50


def denoised(terrain: Terrain, points: Points, step: float) -> Floats:
    """Heights along rows of points a ``step`` apart, with each dip of a cell or two filled if it is noise."""
    heights, lows = terrain.heights(points), terrain.lows(points)
    width = (1,) * (heights.ndim - 1) + (2 * round(2 * terrain.cell / step) + 1,)
    filled = scipy.ndimage.grey_closing(np.nan_to_num(heights, nan=-1e9), width, mode="nearest")
    return np.where(lows > heights, np.minimum(lows, filled), heights)


def profiles(project: Project, measures: Floats) -> tuple[Floats, Floats]:
    """Distances landward of the centerline, and a row of heights at them for each measure."""
    assert project.plan.terrain
    places = np.arange(-picks.RIVERWARD, picks.LANDWARD + picks.STEP, picks.STEP) / project.units.metres
    points = project.require_alignment().points(measures[:, None], places * project.landside_sign)
    return places, denoised(project.plan.terrain, points, places[1] - places[0])


def _picked(project: Project, measures: Floats) -> pd.DataFrame:
    metres, rows = project.units.metres, []
    for first in tracked("Finding the levee in the terrain", range(0, len(measures), _SECTIONS_AT_ONCE)):
        places, sections = profiles(project, measures[first : first + _SECTIONS_AT_ONCE])
        for found in (picks.pick(places * metres, heights * metres) for heights in sections):
            figures = {
                "crest_elevation": found.crest,
                "crest_width": found.crest_edges[1] - found.crest_edges[0],
                "toe_offset": found.toe,
                "ground_elevation": found.ground,
                "river_toe": found.river_toe,
                "toe_level": found.toe_level,
                "berm_toe": found.berm_toe,
                "ditch_near": found.ditch_edges[0],
                "ditch_far": found.ditch_edges[1],
                "bed": found.bed,
            }
            rows.append({name: value / metres for name, value in figures.items()} | {"doubts": found.doubts})
    return pd.DataFrame(rows).assign(measure=measures)


def _in_line(project: Project, table: pd.DataFrame) -> pd.DataFrame:
    """A ramp, a road or a building spoils a section or two. Those take the figures of their neighbours."""
    feet, side = project.units.feet, _NEIGHBOURS
    if len(table) <= 2 * side or np.median(np.diff(table["measure"])) > feet(_NEIGHBOURS_WITHIN):
        return table
    # Near an end, the neighbours are those further in.
    window = np.clip(np.arange(len(table)) - side, 0, len(table) - 2 * side - 1)
    figures = table.drop(columns=["doubts", "measure"])
    usual = {}
    for name, column in figures.items():
        near = np.sort(sliding_window_view(column.to_numpy(), 2 * side + 1))  # NaN last
        count = np.count_nonzero(~np.isnan(near), axis=1)
        median = near[np.arange(len(near)), (count - 1) // 2]  # of those that have the figure
        usual[name] = np.where(count > side, median, np.nan)[window]
    apart = [np.abs(figures[name] - usual[name]) > feet(most) for name, most in _OUT_OF_LINE.items()]
    hidden = figures["toe_offset"].isna() & table["doubts"].map(
        lambda said: "no terrain" not in " ".join(said)
    )
    odd = (np.any(apart, axis=0) | hidden.to_numpy(dtype=bool)) & ~np.isnan(usual["toe_offset"])
    usual["crest_elevation"] = np.fmin(usual["crest_elevation"], figures["crest_elevation"])  # a sag is real
    note = [
        "it is out of line with the sections beside it, as at a ramp, a road or a building, and takes theirs"
    ]
    return table.assign(
        **{name: np.where(odd, usual[name], figures[name]) for name in usual},
        doubts=[note if replaced else said for replaced, said in zip(odd, table["doubts"], strict=True)],
    )


def _as_conditions(project: Project, table: pd.DataFrame) -> pd.DataFrame:
    toe, ground, found = table["toe_offset"], table["ground_elevation"], table["toe_offset"].notna()
    status = np.select([~found, table["doubts"].map(bool)], [NO_DATA, UNSURE], PICKED)
    return table.assign(
        station=project.stationing.labels(table["measure"].to_numpy()),
        levee_width=toe - table["river_toe"],
        berm_width=(table["berm_toe"] - toe).fillna(0).where(found),
        berm_thickness=(table["toe_level"] - ground).clip(lower=0),
        ditch_offset=(table["ditch_near"] - toe).clip(lower=0),
        ditch_width=table["ditch_far"] - table["ditch_near"],
        ditch_depth=(ground - table["bed"]).clip(lower=0).fillna(0).where(found),
        status=status.astype(object),
        reason=np.array(
            ["; ".join(said) or "as the terrain shows it" for said in table["doubts"]], dtype=object
        ),
    )


def picks_at(project: Project, measures: Floats, step: float) -> pd.DataFrame:
    """Each with neighbours of its own, so that it is judged as those along the line are."""
    assert project.plan.terrain
    if project.plan.terrain.surveyed is not None:
        return _as_conditions(project, _picked(project, measures))
    line, rows = project.stationing, []
    for measure in measures:
        near = measure + step * np.arange(-_NEIGHBOURS, _NEIGHBOURS + 1)
        near = near[(near >= line.start) & (near <= line.end)]
        rows.append(_in_line(project, _picked(project, near))[near == measure])
    return _as_conditions(project, pd.concat(rows, ignore_index=True))


def find_levee(project: Project, step: float) -> None:
    assert project.plan.terrain
    line, terrain = project.stationing, project.plan.terrain
    if (line.end - line.start) / step > MOST_SECTIONS:
        raise InputError(f"[terrain] step gives over {MOST_SECTIONS:,} sections. Make it longer.")
    measures = (
        np.union1d(line.multiples(step), [line.start, line.end])
        if terrain.surveyed is None
        else terrain.surveyed
    )
    table = project.plan.picks = _as_conditions(project, _in_line(project, _picked(project, measures)))
    if (
        table["reason"].str.contains("no terrain").all()
        and np.isnan(profiles(project, measures[:: len(measures) // 20 + 1])[1]).all()
    ):
        raise InputError(
            f"{terrain.source} does not reach the levee. Check its system, or give [terrain] crs."
        )
    _compare_heights(project, table)
    most = int(np.clip((line.end - line.start) / project.units.feet(_SHORTEST_PIECE), 8, _MOST_PIECES))
    edges = _reaches(project, table["measure"].to_numpy())
    _add_outline(project, table, edges, most)
    _add_berm_and_ditch(project, table, edges, most)


def _reaches(project: Project, measures: Floats) -> Floats:
    """Where each section's stretch starts and ends: halfway to the next, unless that is far."""
    line, furthest = project.stationing, project.units.feet(1000)
    halfway = np.concatenate([[line.start], np.round((measures[1:] + measures[:-1]) / 2), [line.end]])
    return np.array(
        [np.maximum(halfway[:-1], measures - furthest), np.minimum(halfway[1:], measures + furthest)]
    )


def _add_outline(project: Project, table: pd.DataFrame, edges: Floats, most: int) -> None:
    assert project.plan.terrain
    # A dip along the toe is low ground that thins the blanket, so the blanket's base must not follow it.
    if project.plan.terrain.surveyed is None:
        ground = table["ground_elevation"]
        usual = ground.rolling(2 * _NEIGHBOURS + 1, center=True).median()
        table = table.assign(ground_elevation=ground.mask(usual > ground, usual))
    measures, figures = table["measure"].to_numpy(), table[list(_TOLERANCES)].to_numpy().T
    tolerances = project.units.feet(1) * np.array([*_TOLERANCES.values()])[:, None]
    pieces = []
    for run in runs_of(~np.isnan(figures[0])):
        for part in np.split(run, np.flatnonzero(edges[0, run[1:]] > edges[1, run[:-1]]) + 1):
            share = max(round(most * len(part) / len(measures)), 1)
            kept = part[corners(measures[part], figures[:, part] / tolerances, share)]
            kept = np.append(kept, kept) if len(kept) == 1 else kept
            at = np.concatenate([[edges[0, part[0]]], measures[kept[1:-1]], [edges[1, part[-1]]]])
            values = figures[:, kept]
            steady = np.ptp(figures[:, part], axis=1, keepdims=True) < tolerances
            values = np.where(steady, np.median(figures[:, part], axis=1, keepdims=True), values).round(2)
            pieces.append((at[:-1], at[1:], values[:, :-1], values[:, 1:]))
    if pieces:
        starts, ends, firsts, lasts = (np.concatenate(parts, axis=-1) for parts in zip(*pieces, strict=True))
        for name, first, last in zip(_TOLERANCES, firsts, lasts, strict=True):
            project.conditions.add_from_plan(project.plan.terrain.source, name, starts, ends, first, last)


def _add_berm_and_ditch(project: Project, table: pd.DataFrame, edges: Floats, most: int) -> None:
    """From the toe and the ground that hold, which may be the user's own. Each stretch takes its least berm
    and its nearest and deepest ditch.
    """
    assert project.plan.terrain
    held = project.conditions.at(project.design_cases[0].name, table["measure"].to_numpy())
    toe, ground, feet = held["toe_offset"], held["ground_elevation"], project.units.feet(1)
    berm = np.nan_to_num([table["berm_toe"] - toe, table["toe_level"] - ground]).clip(0)
    ditch = np.nan_to_num(
        [(table["ditch_near"] - toe).clip(lower=0), table["ditch_width"], ground - table["bed"]]
    )
    ditch[:, held["ditch_depth"] > ditch[2]] = 0  # a deeper one that the project gives may lie under water
    kinds = (
        ({"berm_width": np.minimum, "berm_thickness": np.minimum}, berm, (20, 1)),
        (
            {"ditch_offset": np.minimum, "ditch_width": np.maximum, "ditch_depth": np.maximum},
            ditch,
            (15, 10, 1),
        ),
    )
    for reducers, figures, tolerances in kinds:
        runs = runs_of(np.asarray((figures[-2:] > 0).all(axis=0)))
        if project.plan.terrain.surveyed is None:  # in one section alone it is a pit or a heap
            runs = [run for run in runs if len(run) > 1]
        longest = sorted(runs, key=len)[-most:]  # the rest is still in the terrain
        runs = sorted(longest, key=lambda run: run[0])
        scaled = figures / (feet * np.array(tolerances)[:, None])
        parts = [
            part
            for run in runs
            for part in np.split(
                run, level_stretches(scaled[:, run], max(round(most * len(run) / len(table)), 1))[1:]
            )
        ]
        starts, ends = edges[0, [part[0] for part in parts]], edges[1, [part[-1] for part in parts]]
        values = {
            name: np.array([least.reduce(row[part]) for part in parts]).round(2)
            for (name, least), row in zip(reducers.items(), figures, strict=True)
        }
        values["berm_in_terrain" if figures is berm else "ditch_in_terrain"] = np.ones(len(parts))
        for name, value in values.items():
            project.conditions.add_from_plan(project.plan.terrain.source, name, starts, ends, value, value)


def _compare_heights(project: Project, table: pd.DataFrame) -> None:
    """With the project's own, before the terrain's take their place."""
    assert project.plan.terrain
    measures, units = table["measure"].to_numpy(), project.units
    given = project.conditions.at(project.design_cases[0].name, measures)
    toe = toe_offset(given)
    at_toe = project.plan.terrain.heights(
        project.require_alignment().points(measures, project.landside_sign * (toe + units.feet(10)))
    )
    pairs = {
        "ground_elevation": table["ground_elevation"].fillna(pd.Series(at_toe)),
        "crest_elevation": table["crest_elevation"],
    }
    if (wider := (table["levee_width"] - given["levee_width"]).median()) > units.feet(_WIDER):
        project.findings.caution(
            f"{project.plan.terrain.source} makes the levee {wider:.0f} {units.length} wider at the median "
            "than the project's levee_width, which lowers the heads. It overrules [conditions], but not a "
            "table's row."
        )
    for name, found in pairs.items():
        own = pd.Series(np.broadcast_to(given[name], len(measures)))
        if abs(apart := (found - own).median()) > units.feet(_DISAGREEMENT):
            scaled = min(abs((found * factor - own).median()) for factor in (FOOT, 1 / FOOT))
            cause = (
                "in another unit: check [terrain] units"
                if scaled < abs(apart) / 4
                else "on another datum, or the typed figure is out of date"
            )
            project.findings.caution(
                f"{project.plan.terrain.source} is {abs(apart):.1f} {units.length} "
                f"{'above' if apart > 0 else 'below'} the project's {name} at the median. "
                f"Its heights may be {cause}."
            )
            project.plan.credits_high_ground &= bool(apart < 0)

"""`riverside_length` from the river's bank."""

import numpy as np
import shapely

from geolevee.conditions.registry import BOUNDARIES
from geolevee.errors import InputError
from geolevee.ground.cover import toe_offset
from geolevee.ground.pieces import corners, runs_of
from geolevee.project.model import Project
from geolevee.stationing.alignment import as_xy

_STEP, _FURTHEST = 20.0, 30_000.0  # feet
_AS_NEAR = 1.15  # times the nearest water, where the bank straight ahead is further than that
_TOLERANCE = 0.02, 3.0  # of the length, plus feet
_MOST_PIECES = 400


def add_river(project: Project, source: str) -> None:
    """Square to the line from the waterside toe. Where that meets no bank, the river says nothing."""
    line, alignment, feet = project.stationing, project.require_alignment(), project.units.feet
    measures = np.union1d(line.multiples(feet(_STEP)), [line.start, line.end])
    values = project.conditions.at(project.design_cases[0].name, measures)
    to_toe = np.broadcast_to(values["levee_width"] - toe_offset(values), len(measures))
    centers, toes, far = (
        alignment.points(measures, -project.landside_sign * away)
        for away in (0.0, np.nan_to_num(to_toe), feet(_FURTHEST))
    )
    xy, part = shapely.get_coordinates(
        shapely.segmentize(shapely.get_parts(project.plan.river), feet(100) * alignment.scale),
        return_index=True,
    )
    chords = np.stack([xy[:-1], xy[1:]], axis=1)[part[:-1] == part[1:]]
    riverside = project.landward(alignment.locate(chords.mean(axis=1) @ (1, 1j)).offset) < 0
    bank = shapely.STRtree(shapely.linestrings(chords[riverside]))
    rays = shapely.linestrings(np.stack([as_xy(centers), as_xy(far)], axis=1))
    ray, chord = bank.query(rays, predicate="intersects")
    if not len(ray):
        raise InputError(
            f"{source}: no bank lies on the riverside of the line. Check its system, and `landside`."
        )
    ahead = np.full(len(measures), np.inf)
    np.minimum.at(
        ahead,
        ray,
        shapely.distance(
            shapely.points(as_xy(centers[ray])), shapely.intersection(rays[ray], bank.geometries[chord])
        ),
    )
    nearest = bank.query_nearest(shapely.points(as_xy(toes)), return_distance=True, all_matches=False)[1]
    lengths = np.minimum(ahead / alignment.scale - to_toe, _AS_NEAR * nearest / alignment.scale).clip(0)
    met = np.isfinite(ahead) & ~np.isnan(to_toe)
    if (longer := met & (lengths > _AS_NEAR * values["riverside_length"] + feet(_TOLERANCE[1]))).any():
        spans = line.spans(
            np.maximum(measures - feet(_STEP), line.start)[longer],
            np.minimum(measures + feet(_STEP), line.end)[longer],
        )
        project.findings.caution(
            f"The bank in {source} is further off than the project's riverside_length at {spans}. It "
            "overrules [conditions], but not a table's row: give a nearer entry as a row, or as an area."
        )
    pieces = []
    for run in (run for run in runs_of(met) if len(run) > 1):
        tolerance = _TOLERANCE[0] * lengths[run].min() + feet(_TOLERANCE[1])
        most = max(_MOST_PIECES * len(run) // len(measures), 1)
        kept = run[corners(measures[run], lengths[None, run] / tolerance, most)]
        # A piece must never be longer than the true length, so each corner gives up its pieces' worst excess.
        excess = np.interp(measures[run], measures[kept], lengths[kept]) - lengths[run]
        in_piece = np.append(np.maximum.reduceat(excess, kept[:-1] - run[0]), 0)
        at = (lengths[kept] - np.maximum(in_piece, np.roll(in_piece, 1))).clip(0).round(2)
        pieces.append((measures[kept[:-1]], measures[kept[1:]], at[:-1], at[1:]))
    if pieces:
        starts, ends, first, last = map(np.concatenate, zip(*pieces, strict=True))
        project.conditions.add_from_plan(source, "riverside_length", starts, ends, first, last)
        opened = np.full(len(starts), float(BOUNDARIES.index("open")))
        project.conditions.add_from_plan(source, "riverside_boundary", starts, ends, opened, opened)
    if len(missed := measures[np.isinf(ahead)]):
        spans = line.spans(
            np.maximum(missed - feet(_STEP), line.start), np.minimum(missed + feet(_STEP), line.end)
        )
        project.findings.caution(
            f"{source} has no bank across from {spans}, so it gives no riverside_length there."
        )

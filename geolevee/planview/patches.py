"""The patches of the landside that fail, each with its worst point."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import scipy
import shapely

from geolevee.arrays import Floats, Ints
from geolevee.planview.frame import Frame
from geolevee.planview.judging import Judged
from geolevee.seepage.rating import ROUNDING
from geolevee.stationing.curves import Points

# FS over its criterion at the edge of each band of colour, from the palest to the worst.
MARGINS = (2.5, 1.6, 1.25, 1.1, 1.0, 0.85, 0.7)
_BAND_EDGES = [ROUNDING / margin for margin in MARGINS]  # the same, as utilizations
_MOST_UTILIZATION = 50.0  # stands for the infinite one of a ditch through the whole blanket
_PIT_CELLS = 4.3  # of terrain: a low spot stands for the corners of its window of 6 by 6
_LEAST_WIDTH = 0.5  # feet: what fails along a line alone still shows
_Rings = list[Floats]  # of one polygon: its outline, then its holes


class WorstPoint(NamedTuple):
    point: complex  # in the working system
    measure: float
    offset: float
    head_elevation: float
    gradient: float  # NaN, as is fs, where a ditch cuts through the blanket
    fs: float
    utilization: float


class Patch(NamedTuple):
    shape: Any  # a MultiPolygon in the working system
    start: float
    end: float
    worst: WorstPoint


def worst_point(frame: Frame, judged: Judged, index: tuple[Any, ...]) -> WorstPoint:
    """The figures of the point at (row, ray)."""
    landside, toe = judged.landside, judged.landside.toe
    row, ray = index
    section, head = landside.at(row, ray), judged.heads[row, ray]
    cover, used = section.cover_at(landside.distances[row, ray]), float(judged.utilization[row, ray])
    above = head - section.ground if np.isfinite(used) else np.nan
    return WorstPoint(
        complex(frame.on_map(landside.points[row, ray])),
        float(
            toe.measures[ray]
            if row < landside.ray_rows
            else landside.spot_measures[row - landside.ray_rows, ray]
        ),
        float((toe.strata.toe[ray] + landside.distances[row, ray]) * frame.side),
        float(head),
        float(cover.gradient_under(above)),
        float(cover.fs_under(above)),
        used,
    )


def _as_grid(frame: Frame, judged: Judged) -> tuple[Ints, Points, Floats]:
    """Each ray's points in order of distance, with its last one repeated to fill the column: their rows,
    their places on the map, and their utilization. A worse spot replaces the point nearest to it.
    """
    landside, rays = judged.landside, np.arange(judged.heads.shape[1])
    on_rays = landside.distances[: landside.ray_rows]
    last = np.maximum(np.isfinite(on_rays).sum(axis=0) - 1, 0)
    rows = on_rays.argsort(axis=0, kind="stable")[np.minimum(np.arange(len(on_rays))[:, None], last), rays]
    used, ordered = np.nan_to_num(judged.utilization, nan=0.0, posinf=_MOST_UTILIZATION), on_rays[rows, rays]
    for row in range(landside.ray_rows, len(used)):
        beside = np.nan_to_num(np.abs(ordered - landside.distances[row])).argmin(axis=0)
        worse = used[row] > used[rows[beside, rays], rays]
        rows[beside[worse], rays[worse]] = row
    return rows, frame.on_map(landside.points[rows, rays]), used[rows, rays]


def band_rings(frame: Frame, judged: Judged) -> list[Any]:
    """For each of ``MARGINS``, the outlines of all the ground that is worse, to be painted one over another.

    They are quicker than ``bands``, as they need not be valid polygons.
    """
    _, points, used = _as_grid(frame, judged)
    found = []
    for polygons in _contoured(points, used, [(edge, np.inf) for edge in _BAND_EDGES]):
        rings = [shapely.linestrings(ring) for polygon in polygons for ring in polygon]
        found.append(np.array(rings, dtype=object))
    return found


def bands(frame: Frame, judged: Judged, tolerance: float) -> list[Any]:
    """For each of ``MARGINS``, the ground from it down to the next, as a MultiPolygon."""
    _, points, used = _as_grid(frame, judged)
    return [
        _as_multipolygon(shapely.simplify(_valid(polygons), tolerance))
        for polygons in _contoured(points, used, list(pairwise([*_BAND_EDGES, np.inf])))
    ]


def _as_multipolygon(shapes: Any) -> Any:
    """Mending a tangled outline can leave collections, with lines or nothing in them."""
    parts = shapely.get_parts(shapely.get_parts(shapes))
    return shapely.MultiPolygon(list(parts[shapely.area(parts) > 0]))


def failing_patches(frame: Frame, judged: Judged) -> list[Patch]:
    landside, (rows, points, used) = judged.landside, _as_grid(frame, judged)
    labels = scipy.ndimage.label(used > ROUNDING)[0]
    least_width = landside.toe.section.project.units.feet(_LEAST_WIDTH) * frame.alignment.scale
    terrain = landside.here.project.plan.terrain
    pit = _PIT_CELLS * terrain.cell * frame.alignment.scale if terrain else 0.0
    patches = []
    for number, (down, along) in enumerate(scipy.ndimage.find_objects(labels), 1):
        box = slice(max(down.start - 1, 0), down.stop + 1), slice(max(along.start - 1, 0), along.stop + 1)
        own = np.where(np.isin(labels[box], (0, number)), used[box], 0.0)
        row, ray = np.add(np.unravel_index(own.argmax(), own.shape), (box[0].start, box[1].start))
        worst = worst_point(frame, judged, (rows[row, ray], ray))
        radius = max(least_width / 2, pit * (rows[row, ray] >= landside.ray_rows))
        dot = shapely.buffer(shapely.Point(worst.point.real, worst.point.imag), radius, quad_segs=2)
        (failing,) = _contoured(points[box], own, [(1.0, np.inf)])
        shape = shapely.union_all([*_valid(failing), dot])
        parts = shapely.get_parts(shapely.simplify(shape, least_width / 10))
        measures = landside.toe.measures[along]
        patches.append(Patch(shapely.multipolygons(parts), measures[0], measures[-1], worst))
    return patches


def _contoured(points: Points, used: Floats, spans: Sequence[tuple[float, float]]) -> list[list[_Rings]]:
    """For each span of utilization, the polygons of the ground within it."""
    from contourpy import contour_generator

    if min(used.shape) < 2:
        return [[] for _ in spans]
    contours: Any = contour_generator(points.real, points.imag, used, fill_type="OuterOffset")
    return [
        [np.split(xy, starts[1:-1]) for xy, starts in zip(*contours.filled(low, high), strict=True)]
        for low, high in spans
    ]


def _valid(polygons: list[_Rings]) -> list[Any]:
    return [
        shapely.make_valid(shapely.Polygon(outer, holes), method="structure", keep_collapsed=False)
        for outer, *holes in polygons
    ]

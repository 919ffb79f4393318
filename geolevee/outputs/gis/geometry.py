"""Stretches of the line as shapes on the map."""

from typing import Any

import numpy as np
import shapely

from geolevee.arrays import Floats, Numeric, ragged_range
from geolevee.project.model import Project
from geolevee.stationing import grids
from geolevee.stationing.alignment import as_xy

CHORD_TOLERANCE = 0.003  # feet between an exported line and the true curve


def lines_along(
    project: Project, starts: Floats, ends: Floats, offsets: Numeric = 0.0, tolerance: float = CHORD_TOLERANCE
) -> Any:
    """A line for each range of measures, at its offset from the centerline."""
    alignment = project.require_alignment()
    if not len(starts):
        return np.empty(0, dtype=object)
    vertices = alignment.vertex_measures(project.units.feet(tolerance))
    first = np.searchsorted(vertices, starts, side="right")
    last = np.searchsorted(vertices, ends, side="left")
    line, index = ragged_range(first - 1, np.maximum(last - first, 0) + 2)
    measures = np.clip(vertices[np.minimum(index, len(vertices) - 1)], starts[line], ends[line])
    centers, ahead = alignment.frames(measures)
    between = ahead + alignment.frames(measures, back=True)[1]  # at a corner the offset lines meet in a mitre
    headings = 2 * between / np.maximum(np.abs(between) ** 2, 1.0)
    points = centers - 1j * headings * alignment.scale * np.broadcast_to(offsets, len(starts))[line]
    return shapely.linestrings(as_xy(points), indices=line)


def in_lon_lat(project: Project, shapes: Any) -> Any:
    crs = project.require_alignment().crs
    return shapely.transform(
        shapes, lambda xy: as_xy(grids.reproject(xy[:, 0] + 1j * xy[:, 1], crs, grids.LON_LAT))
    )


def tick_step(project: Project, length: float, most: int) -> float:
    """A round interval that puts at most ``most`` ticks on this length."""
    least = max(length / most, project.units.feet(10))
    return float(min(step for power in range(9) for base in (1, 2, 5) if (step := base * 10**power) >= least))

"""Lines of equal head in the aquifer, on the map."""

from typing import Any

import numpy as np
import shapely

from geolevee.planview.model import HeadField
from geolevee.stationing.alignment import as_xy

_LEVELS_WANTED = 12
_SHOWN_PAST_END = 1.0  # feet: the ground that is carried on is modelled, but not known


def head_contours(field: HeadField) -> list[tuple[float, Any]]:
    """(head elevation, lines in the working system). Heads are averages over the aquifer's depth."""
    from matplotlib.ticker import MaxNLocator

    frame = field.ground.frame
    line, past = field.ground.project.stationing, field.ground.project.units.feet(_SHOWN_PAST_END)
    shown = (field.measures > line.start - past) & (field.measures < line.end + past)
    triangles = field.triangles[shown[field.triangles].all(axis=1)]
    corners, heads = frame.on_map(field.points)[triangles], field.heads[triangles]
    low, high = heads.min(), heads.max()
    levels = np.array(MaxNLocator(_LEVELS_WANTED, steps=[1, 2, 5, 10]).tick_values(low, high))
    found = []
    for level in levels[(levels > low + 1e-3) & (levels < high - 1e-3)]:
        above = heads > level
        triangle, one = np.nonzero(above != above[:, [1, 2, 0]])  # two sides of each triangle that is crossed
        other = (one + 1) % 3
        # Always from the lower end of a side, so that both its triangles give the very same point.
        one, other = np.where(above[triangle, one], other, one), np.where(above[triangle, one], one, other)
        share = (level - heads[triangle, one]) / (heads[triangle, other] - heads[triangle, one])
        points = corners[triangle, one] + share * (corners[triangle, other] - corners[triangle, one])
        pieces = shapely.linestrings(as_xy(points).reshape(-1, 2, 2))
        lines = shapely.line_merge(shapely.multilinestrings(pieces))
        tolerance = field.ground.project.units.feet(0.5) * frame.alignment.scale
        parts = shapely.simplify(shapely.get_parts(lines), tolerance, preserve_topology=False)
        if len(parts := parts[shapely.length(parts) > tolerance]):
            found.append((round(float(level), 6), shapely.multilinestrings(parts)))
    return found

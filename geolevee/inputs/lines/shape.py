"""A line that can be stationed, but is unlikely to be the levee that was meant."""

from collections.abc import Iterator

import numpy as np
import shapely

from geolevee.arrays import Floats
from geolevee.errors import listed
from geolevee.stationing.alignment import Alignment, as_xy
from geolevee.stationing.merging import place_of
from geolevee.stationing.stations import Stationing

_DOUBLING_BACK = np.radians(160)


def doubts_about(alignment: Alignment, line: Stationing, landside: str | None) -> Iterator[str]:
    def places(measures: Floats) -> str:
        return listed(
            f"{label} {place_of(point)}"
            for label, point in zip(line.labels(measures), alignment.points(measures), strict=True)
        )

    pieces = alignment.pieces
    turns = np.abs(np.angle(pieces.headings[1:] / pieces.end_headings[:-1]))
    if len(spikes := pieces.measures[1:-1][turns > _DOUBLING_BACK]):
        yield (
            f"the line doubles back at {places(spikes)}. If that is a slip in drawing, remove the vertex: "
            "it lengthens the stations, and draws wells."
        )
    measures = alignment.vertex_measures(line.units.feet(1))
    xy = as_xy(alignment.points(measures))
    if not shapely.is_simple(shapely.linestrings(xy)):
        chords = shapely.linestrings(np.stack([xy[:-1], xy[1:]], axis=1))
        one, other = shapely.STRtree(chords).query(chords, predicate="intersects")
        apart = (other > one + 1) & ~(alignment.closed & (one == 0) & (other == len(chords) - 1))
        apart &= ~(
            np.isin(measures[one + 2 * (one + 2 < len(measures))], spikes)
            | np.isin(measures[one + 1], spikes)
        )
        one, other = one[apart], other[apart]
        if len(one):
            met = shapely.centroid(shapely.intersection(chords[one], chords[other]))
            share = shapely.line_locate_point(chords[one], met, normalized=True)
            yield (
                "the line crosses or touches itself at "
                f"{places(np.unique(measures[one] + share * np.diff(measures)[one]))}. Check it in GIS or "
                "CAD."
            )
    if alignment.closed and landside and len(xy) > 3:
        inside = "left" if shapely.is_ccw(shapely.linearrings(xy)) else "right"
        if landside != inside:
            yield (
                "the line is a ring, and `landside` is its outside. If the ring protects what it encloses, "
                f'write landside = "{inside}".'
            )

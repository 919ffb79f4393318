"""The line, cut wherever any condition starts or ends."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geolevee.arrays import Bools, Floats
from geolevee.conditions.precedence import Withheld
from geolevee.conditions.tracks import Track
from geolevee.stationing.stations import Stationing


@dataclass(frozen=True)
class Segments:
    starts: Floats
    ends: Floats
    varies: Bools  # some condition changes linearly along it

    def __len__(self) -> int:
        return len(self.starts)


def segments_of(line: Stationing, tracks: Sequence[Track], withheld: Sequence[Withheld]) -> Segments:
    # The columns of one table share their arrays of edges, and each array is needed only once.
    edges = {id(edge): edge for track in tracks for edge in (track.starts, track.ends)}
    edges |= {id(edge): edge for gap in withheld for edge in (gap.starts, gap.ends)}
    breaks = np.concatenate([[line.start, line.end], line.equation_measures, *edges.values()])
    breaks.sort(kind="stable")  # merges runs that are already in order
    distinct = np.append(True, breaks[1:] > breaks[:-1])
    breaks = breaks[distinct & (breaks >= line.start) & (breaks <= line.end)]
    varies = np.zeros(len(breaks) - 1, dtype=bool)
    for track in tracks:
        if track.last is not track.first:
            piece, covered = track.pieces(breaks[:-1], None)
            varies |= covered & (track.first != track.last)[piece]
    return Segments(breaks[:-1], breaks[1:], varies)

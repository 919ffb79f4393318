"""Measure and offset to map coordinates, and back."""

from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from geolevee.arrays import Bools, Floats, Ints, Numeric
from geolevee.errors import InputError
from geolevee.stationing.curves import Chain, Points, along_arc

_BATCH = 60_000  # point and piece pairs at a time, to stay in the processor's cache
_CLOSURE = 0.01  # grid units between the ends of a ring


class Located(NamedTuple):
    measure: Floats
    offset: Floats
    overshoot: Floats  # how far past an end of the line, 0 beside it


class _Pieces:
    """A chain's pieces, as the arrays that both directions of look-up need."""

    def __init__(self, chain: Chain) -> None:
        assert chain.measures is not None
        chords = np.diff(chain.points)
        self.starts, self.lengths, self.measures = chain.points[:-1], chain.lengths, chain.measures
        self.headings = chords / np.abs(chords) * np.exp(-0.5j * chain.turns)
        self.end_headings = self.headings * np.exp(1j * chain.turns)
        self.curvatures = chain.turns / self.lengths
        self.stretch = self.lengths / np.diff(chain.measures)  # grid length of one unit of measure
        self.curved = bool(chain.turns.any())

    def holding(self, measures: Floats, back: bool = False) -> Ints:
        return np.searchsorted(self.measures[1:-1], measures, side="left" if back else "right")

    def project(self, points: Points, piece: Ints) -> tuple[Floats, Points]:
        """Distance along each piece to its nearest point, and the way from there in the piece's frame."""
        local = (points - self.starts[piece]) * self.headings[piece].conj()
        along = local.real
        if not self.curved:
            along = np.clip(along, 0, self.lengths[piece])
            return along, local - along
        curvature = self.curvatures[piece]
        turn = np.arctan2(curvature * along, 1 - curvature * local.imag)
        along = np.divide(turn, curvature, out=along.copy(), where=curvature != 0)
        along = np.clip(along, 0, self.lengths[piece])
        return along, (local - along_arc(curvature, along)) * np.exp(-1j * curvature * along)


class Alignment:
    """A centerline on a map grid. Offsets are in project units, positive to the right looking up-station.

    ``scale`` is the grid length of one project unit. ``chain.measures`` must rise from vertex to vertex.
    """

    def __init__(self, chain: Chain, scale: float = 1.0, crs: Any = None) -> None:
        self.chain, self.scale, self.crs = chain, scale, crs
        self.pieces = _Pieces(chain)
        self.start, self.end = float(self.pieces.measures[0]), float(self.pieces.measures[-1])
        self.closed = len(chain.points) > 2 and bool(abs(chain.points[0] - chain.points[-1]) <= _CLOSURE)

    @classmethod
    def from_start(cls, chain: Chain, start: float, scale: float = 1.0, crs: Any = None) -> "Alignment":
        """Measured by true length from ``start``."""
        measures = start + np.append(0, np.cumsum(chain.lengths)) / scale
        return cls(replace(chain, measures=measures), scale, crs)

    def frames(self, measures: Numeric, back: bool = False) -> tuple[Points, Points]:
        """Centerline points and unit headings. On a corner: the heading ahead, or with ``back`` behind."""
        measures = np.asarray(measures, dtype=float)
        if measures.size and not self.start - 1e-6 <= measures.min() <= measures.max() <= self.end + 1e-6:
            raise InputError(f"a measure is off the line, which runs from {self.start} to {self.end}.")
        pieces = self.pieces
        piece = pieces.holding(measures, back)
        along, headings = (measures - pieces.measures[piece]) * pieces.stretch[piece], pieces.headings[piece]
        if not pieces.curved:
            return pieces.starts[piece] + headings * along, headings
        curvature = pieces.curvatures[piece]
        points = pieces.starts[piece] + headings * along_arc(curvature, along)
        return points, headings * np.exp(1j * curvature * along)

    def points(self, measures: Numeric, offsets: Numeric = 0.0, back: bool = False) -> Points:
        centers, headings = self.frames(measures, back)
        return np.asarray(centers + headings * (-1j * self.scale * offsets))

    def locate(self, points: Points) -> Located:
        """The nearest measure to each point, and the offset from there."""
        pieces = self._index[0]
        piece = self._nearest_pieces(points)
        along, away = pieces.project(points, piece)
        at_start, at_end = along <= 0, along >= pieces.lengths[piece]
        # Off a corner, the side is judged against the mean of the two headings that meet there.
        count = len(pieces.starts)
        corner = np.ones(len(points), dtype=complex)
        corner[at_start] += pieces.end_headings[piece[at_start] - 1] / pieces.headings[piece[at_start]]
        corner[at_end] += pieces.headings[(piece[at_end] + 1) % count] / pieces.end_headings[piece[at_end]]
        offset = -np.copysign(np.abs(away), (away * corner.conj()).imag)
        past: Bools = ((at_start & (piece == 0)) | (at_end & (piece == count - 1))) & (not self.closed)
        offset[past] = -away.imag[past]
        measure = pieces.measures[piece] + along / pieces.stretch[piece]
        if self.closed:
            measure[measure > self.end - 1e-7] = self.start
        overshoot = np.where(past, np.abs(away.real), 0.0)
        return Located(
            np.clip(measure, self.start, self.end), offset / self.scale + 0.0, overshoot / self.scale
        )

    @cached_property
    def _index(self) -> tuple[_Pieces, Any, float, float]:
        """Short pieces, a tree of their vertices, half the longest piece, and the deepest sag of any."""
        lengths = self.pieces.lengths
        longest = min(1.5 * lengths.mean(), lengths.sum() / 64)
        chain = self.chain.divided(np.maximum(lengths / longest, np.abs(self.chain.turns) / 0.02))
        pieces = _Pieces(chain)
        tree = cKDTree(as_xy(chain.points), leafsize=32, balanced_tree=False)
        return pieces, tree, pieces.lengths.max() / 2, (pieces.lengths * np.abs(chain.turns)).max() / 8

    def _nearest_pieces(self, points: Points) -> Ints:
        """Tries the pieces at the nearest few vertices, and more until no other piece can be nearer."""
        pieces, tree, half_length, sag = self._index
        found = np.zeros(len(points), dtype=int)
        unsure, tried = np.arange(len(points)), 3
        while len(unsure):
            tried, again = min(tried, tree.n), []
            for batch in np.array_split(unsure, min(len(unsure), 1 + len(unsure) * tried // _BATCH)):
                reach, vertex = nearest(tree, points[batch], tried)
                candidates = np.clip(np.hstack([vertex - 1, vertex]), 0, tree.n - 2)
                gaps = np.abs(pieces.project(points[batch, None], candidates)[1])
                best = np.arange(len(batch)), gaps.argmin(axis=1)
                found[batch] = candidates[best]
                again.append(batch[reach[:, -1] ** 2 < (gaps[best] + sag) ** 2 + half_length**2])
            unsure = np.concatenate(again) if tried < tree.n else unsure[:0]
            tried *= 4
        return found

    def vertex_measures(self, tolerance: float) -> Floats:
        """Measures of a polyline that keeps within ``tolerance`` (project units) of the true line."""
        measures = self.chain.divided(self.chain.chords_needed(tolerance * self.scale)).measures
        assert measures is not None
        return measures


def as_xy(points: Points) -> Floats:
    return np.column_stack([points.real, points.imag])


def nearest(tree: Any, points: Points, count: int) -> tuple[Floats, Ints]:
    """Distances to the ``count`` nearest points of a tree, and which they are."""
    distances, index = tree.query(as_xy(points), k=[*range(1, count + 1)])
    return distances, index

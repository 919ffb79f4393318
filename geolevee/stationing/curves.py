"""Centerlines as chains of straight lines and circular arcs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geolevee.arrays import Floats, ragged_range

Points = NDArray[np.complexfloating[Any, Any]]  # x + iy, so that turning is a multiplication
_CLOTHOID_HEADING_ERROR = 2e-6  # radians
_MOST_CLOTHOID_ARCS = 2000


def along_arc(curvature: Floats, distance: Floats) -> Points:
    """Where an arc from the origin, heading along +x, stands after ``distance``. Left turns are positive."""
    half_turn = curvature * distance / 2
    return np.asarray(distance * np.sinc(half_turn / np.pi) * np.exp(1j * half_turn))


@dataclass(frozen=True)
class Chain:
    """Vertices, and the angle that each piece between them turns through (0 where it is straight)."""

    points: Points
    turns: Floats
    measures: Floats | None = None  # the file's own, NaN at vertices that have none

    @classmethod
    def straight(cls, xy: Floats, measures: Floats | None = None) -> "Chain":
        return cls(xy[:, 0] + 1j * xy[:, 1], np.zeros(max(len(xy) - 1, 0)), measures)

    @property
    def lengths(self) -> Floats:
        return np.asarray(np.abs(np.diff(self.points)) / np.sinc(self.turns / (2 * np.pi)))

    def reversed(self) -> "Chain":
        measures = None if self.measures is None else self.measures[::-1]
        return Chain(self.points[::-1], -self.turns[::-1], measures)

    def without_repeats(self, tolerance: float) -> "Chain":
        moves = np.abs(np.diff(self.points)) > tolerance
        keep = np.append(True, moves)
        return Chain(
            self.points[keep], self.turns[moves], None if self.measures is None else self.measures[keep]
        )

    def divided(self, counts: NDArray[Any]) -> "Chain":
        """The same curve with each piece cut into ``counts`` equal ones."""
        counts = np.maximum(np.ceil(counts), 1).astype(int)
        piece, step = ragged_range(np.zeros_like(counts), counts)
        share, turns, lengths = step / counts[piece], self.turns[piece], self.lengths[piece]
        chords = np.diff(self.points)[piece]
        headings = chords / np.abs(chords) * np.exp(-0.5j * turns)
        points = self.points[piece] + headings * along_arc(turns / lengths, share * lengths)
        measures = None
        if self.measures is not None:
            inside = self.measures[piece] + np.where(step, share * np.diff(self.measures)[piece], 0)
            measures = np.append(inside, self.measures[-1])
        return Chain(np.append(points, self.points[-1]), turns / counts[piece], measures)

    def chords_needed(self, tolerance: float) -> Floats:
        """How many chords keep within ``tolerance`` of each piece."""
        return np.asarray(np.sqrt(self.lengths * np.abs(self.turns) / (8 * tolerance)))


def joined(chains: Sequence[Chain]) -> Chain:
    """Chains that already follow one another, as one."""
    points = np.concatenate([chain.points[:-1] for chain in chains] + [chains[-1].points[-1:]])
    turns = np.concatenate([chain.turns for chain in chains])
    given = [chain.measures for chain in chains if chain.measures is not None]
    if len(given) < len(chains):
        return Chain(points, turns)
    measures = np.concatenate([part[:-1] for part in given] + [given[-1][-1:]])
    joints = np.cumsum([len(part) - 1 for part in given[:-1]], dtype=int)
    measures[joints] = np.where(
        np.isnan(measures[joints]), [part[-1] for part in given[:-1]], measures[joints]
    )
    return Chain(points, turns, measures)


def arc(start: complex, end: complex, turn: float) -> Chain:
    """An arc that turns through ``turn`` radians, to the left if positive."""
    return Chain(np.array([start, end]), np.array([turn]))


def circle(start: complex, center: complex, left: bool) -> Chain:
    return Chain(np.array([start, 2 * center - start, start]), np.full(2, math.pi if left else -math.pi))


def clothoid(start: complex, end: complex, length: float, curvatures: tuple[float, float]) -> Chain:
    """A spiral whose curvature changes linearly, turned so that its chord points from start to end.

    It is held as short arcs through exact points. The caller checks that it lands on ``end``.
    """
    first, rate = curvatures[0], (curvatures[1] - curvatures[0]) / length
    count = math.ceil(length * math.sqrt(abs(rate) / (12 * _CLOTHOID_HEADING_ERROR)))
    edges = np.linspace(0, length, min(max(count, 4), _MOST_CLOTHOID_ARCS) + 1)
    nodes, weights = np.polynomial.legendre.leggauss(4)
    half = edges[1] / 2
    along = (edges[:-1] + half)[:, None] + half * nodes
    steps = half * (np.exp(1j * (first * along + rate * along**2 / 2)) * weights).sum(axis=1)
    local = np.append(0, np.cumsum(steps))
    rotation = np.exp(1j * (np.angle(end - start) - np.angle(local[-1])))
    return Chain(start + local * rotation, np.diff(first * edges + rate * edges**2 / 2))

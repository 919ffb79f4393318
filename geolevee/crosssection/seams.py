"""Water that comes along the levee in a seam, which no one section sees.

Where a seam meets a sand with a higher head in the next segment, its own head is raised by a share of the
difference. That rise fades with the distance from the edge, as exp(-distance / leakage length).
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from geolevee.arrays import Floats
from geolevee.crosssection.flow import Heads
from geolevee.ground.column import Stratum
from geolevee.project.model import Project
from geolevee.seepage.section import Section

# Two like seams meet at the mean of their heads. The rest allows for a flow that is not only along the levee.
_LEAST_SHARE = 0.6
_FADED = 4.0  # leakage lengths
_LEAKAGE_LENGTHS = 1.0, 1000.0  # feet: the least, as of a sand at the surface, and the greatest
_GREATEST_STEP = 10.0  # feet: logs, tables and the ground's level can each shift a seam at a segment's edge
_NOTABLE = 0.003  # of the net head: less is within the margin on a section's heads

# A section's heads without wells and with them, each with the share of its head that the one aquifer keeps.
States = list[tuple[Heads, float]]


class Sand(NamedTuple):
    """One sand of one section."""

    top: float  # an elevation, as are the next and the heads
    bottom: float
    heads: Floats  # by state, and distance from the centerline
    x: Floats
    transmissivity: float
    resistance: float  # z / kv of the soil over it
    leakage: float  # its leakage length under that soil
    is_seam: bool

    def gap_to(self, other: "Sand") -> float:
        """Negative where they overlap in elevation."""
        return max(self.bottom, other.bottom) - min(self.top, other.top)

    def meets_any(self, others: Sequence["Sand"]) -> bool:
        return any(self.gap_to(other) < 0 for other in others)

    def heads_like(self, other: "Sand") -> Floats:
        """In the other's states and places. Behind a wall there is only the state without wells."""
        states = np.minimum(np.arange(len(other.heads)), len(self.heads) - 1)
        return np.array([np.interp(other.x, self.x, heads) for heads in self.heads[states]])


def sands_of(section: Section, states: States) -> list[Sand]:
    """From the top down: the seams, and then the aquifer's sands."""
    mesh, ground = states[0][0].mesh, float(section.ground)
    return [
        _sand(section, one, mesh.columns, ground + np.array([heads.along(one.top) for heads, _ in states]))
        for one in (*section.column.blanket, *section.column.aquifer)
        if one.pervious and one.top > 0
    ]


def aquifer_by_theory(section: Section, kept: Sequence[float]) -> list[Sand]:
    """Of ground with one blanket on one aquifer, where wells leave each of these shares of its head."""
    if not (section.column.aquifer and np.isfinite(section.toe_head + section.source_distance)):
        return []
    distances = np.append(0, section.project.units.feet(1) * np.geomspace(5, 20_000, 80))
    landward = np.nan_to_num(section.head_landward(distances)) * np.array(kept)[:, None]
    heads = np.column_stack([np.full(len(kept), section.net_head), landward])
    x = section.toe_offset + np.append(-section.source_distance, distances)
    return [_sand(section, section.column.aquifer[0], x, section.ground + heads)]


def _sand(section: Section, layer: Stratum, x: Floats, heads: Floats) -> Sand:
    ground, transmissivity = float(section.ground), layer.kh * layer.thickness
    over = [one for one in section.column.strata if one.bottom <= layer.top and not one.pervious]
    resistance = sum(one.thickness / one.kv if one.kv else math.inf for one in over)
    least, greatest = map(section.project.units.feet, _LEAKAGE_LENGTHS)
    leakage = max(float(np.fmin(math.sqrt(transmissivity * resistance), greatest)), least)
    is_seam = layer in section.column.blanket
    return Sand(
        ground - layer.top, ground - layer.bottom, heads, x, transmissivity, resistance, leakage, is_seam
    )


@dataclass(frozen=True)
class Neighbours:
    """The segments on each side of one, in one case."""

    project: Project
    index: int
    sands_at: Callable[[int, bool], list[Sand]]  # of a segment: at its end, or else at its start

    def fed(
        self, section: Section, states: States, sands: list[Sand], measures: Sequence[float]
    ) -> tuple[States, set[float]]:
        """The states with each seam's head raised, as at the worst of these measures; and the depth of each
        seam that this raises notably.
        """
        mesh, ground = states[0][0].mesh, float(section.ground)
        at_nodes, notable = [heads.at_nodes.copy() for heads, _ in states], set()
        rise, under = np.zeros((len(states), len(mesh.columns))), math.inf
        for seam in (one for one in reversed(sands) if one.is_seam):
            # Straight upward, a rise in the seam beneath would fall off in step with the resistance. The root
            # allows for the more that passes under the levee, where none leaks away.
            from_below = rise * math.sqrt(seam.resistance / under if seam.resistance < under else 1.0)
            rise = from_below + self._rise(seam, sands, measures, float(section.water))
            rise, under = np.minimum(rise, np.maximum(section.water - seam.heads, 0)), seam.resistance
            first, last = sorted(mesh.row_at(level - ground) for level in (seam.top, seam.bottom))
            for heads, by_column in zip(at_nodes, rise, strict=True):
                heads[mesh.node[:, first : last + 1]] += by_column[:, None]
            if rise[0, seam.x >= section.toe_offset].max() > _NOTABLE * section.net_head:
                notable.add(round(ground - seam.top, 3))
        raised = [
            (replace(old, at_nodes=new), kept) for (old, kept), new in zip(states, at_nodes, strict=True)
        ]
        return raised, notable

    def on_another_sand(self, sands: Sequence[Sand]) -> Iterator[int]:
        """Each next segment whose aquifer is a seam of these sands, and no part of their aquifer."""
        seams, aquifer = [one for one in sands if one.is_seam], [one for one in sands if not one.is_seam]
        for direction in (-1, 1) if seams else ():
            for index in islice(self._onward(direction), 1):
                theirs = [one for one in self.sands_at(index, direction < 0) if not one.is_seam]
                in_seam = any(one.meets_any(seams) for one in theirs)
                in_aquifer = any(one.meets_any(aquifer) for one in theirs)
                if in_seam and not in_aquifer:
                    yield index

    def _rise(self, seam: Sand, sands: list[Sand], measures: Sequence[float], river: float) -> Floats:
        """The two sides add, as in a short gap in a berm; but to no more than the highest head near by."""
        segments, most = self.project.conditions.segments, np.zeros(seam.heads.shape)
        at_edges, aquifer = np.zeros((2, *most.shape)), [one for one in sands if not one.is_seam]
        for side, direction in enumerate((-1, 1)):
            for sand, faded in self._sources(seam, sands, direction):
                heads = sand.heads_like(seam)
                if not sand.is_seam and sand.meets_any(aquifer):
                    # The two aquifers are one, so at the edge the higher head may hold in both.
                    heads = np.maximum(heads, aquifer[0].heads)
                higher = np.maximum(np.minimum(heads, river) - seam.heads, 0) * faded
                share = max(sand.transmissivity / (sand.transmissivity + seam.transmissivity), _LEAST_SHARE)
                at_edges[side], most = np.maximum(at_edges[side], share * higher), np.maximum(most, higher)
        edges = np.array([segments.starts[self.index], segments.ends[self.index]])
        fading = np.exp(-np.abs(np.array(measures)[:, None] - edges) / seam.leakage)
        return np.asarray(np.minimum(np.tensordot(fading, at_edges, 1).max(axis=0), most))

    def _onward(self, direction: int) -> Iterator[int]:
        count = len(self.project.conditions.segments)
        for index in range(self.index + direction, self.index + direction * count, direction):
            if not (self.project.stationing.closed or 0 <= index < count):
                return
            yield index % count

    def _sources(self, seam: Sand, sands: list[Sand], direction: int) -> Iterator[tuple[Sand, float]]:
        """Each sand that the seam runs on into, and how much of a rise there would reach our edge."""
        segments, leading, lengths = self.project.conditions.segments, [seam], 0.0
        for index in self._onward(direction):
            near, far = self.sands_at(index, direction < 0), self.sands_at(index, direction > 0)
            met = self._joined(leading, sands, near)
            yield from ((near[k], math.exp(-lengths)) for k in met)
            if not (seams := [k for k in met if near[k].is_seam]):
                return
            lengths += (segments.ends[index] - segments.starts[index]) / max(near[k].leakage for k in seams)
            if lengths > _FADED:
                return
            # Within a segment a seam keeps its place among the sands, unless one pinches out.
            onward = seams if len(far) == len(near) else self._joined([near[k] for k in seams], near, far)
            leading, sands = [far[k] for k in onward], far

    def _joined(self, seams: list[Sand], beside: list[Sand], ahead: list[Sand]) -> list[int]:
        """Which of the sands ahead these seams run into: those that they overlap, or else a seam at about
        their level which overlaps none of the sands ``beside`` them.
        """
        step = self.project.units.feet(_GREATEST_STEP)
        overlapped = [k for k, one in enumerate(ahead) if one.meets_any(seams)]
        return overlapped or [
            k
            for k, one in enumerate(ahead)
            if one.is_seam and any(one.gap_to(seam) < step for seam in seams) and not one.meets_any(beside)
        ]

"""Water that comes along the levee in a seam, which no one section sees.

Where a seam meets a sand with a higher head in the next segment, its own head is raised by a share of the
difference. That rise fades with the distance from the edge, as exp(-distance / leakage length).
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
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
_LONGEST_LEAKAGE = 1000.0  # feet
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
    leakage: float  # its leakage length under the soil over it
    is_seam: bool

    def meets(self, other: "Sand") -> bool:
        return min(self.top, other.top) > max(self.bottom, other.bottom)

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
    leakage = np.fmin(math.sqrt(transmissivity * resistance), section.project.units.feet(_LONGEST_LEAKAGE))
    is_seam = layer in section.column.blanket
    return Sand(ground - layer.top, ground - layer.bottom, heads, x, transmissivity, leakage, is_seam)


@dataclass(frozen=True)
class Neighbours:
    """The segments on each side of one, in one case."""

    project: Project
    index: int
    sands_at: Callable[[int, bool], list[Sand]]  # of a segment: at its end, or else at its start

    def fed(self, section: Section, states: States, measures: Sequence[float]) -> tuple[States, set[float]]:
        """The states with each seam's head raised, as at the worst of these measures; and the depth of each
        seam that this raises notably.
        """
        mesh, ground, sands = states[0][0].mesh, float(section.ground), sands_of(section, states)
        at_nodes, notable = [heads.at_nodes.copy() for heads, _ in states], set()
        for seam in (one for one in sands if one.is_seam):
            aquifer = next(one for one in sands if not one.is_seam)
            rise = self._rise(seam, aquifer, measures, float(section.water))
            first, last = sorted(mesh.row_at(level - ground) for level in (seam.top, seam.bottom))
            for heads, by_column in zip(at_nodes, rise, strict=True):
                heads[mesh.node[:, first : last + 1]] += by_column[:, None]
            if rise[0, seam.x >= section.toe_offset].max() > _NOTABLE * section.net_head:
                notable.add(round(ground - seam.top, 3))
        raised = [
            (replace(old, at_nodes=new), kept) for (old, kept), new in zip(states, at_nodes, strict=True)
        ]
        return raised, notable

    def _rise(self, seam: Sand, aquifer: Sand, measures: Sequence[float], river: float) -> Floats:
        """The two sides add, as in a short gap in a berm; but to no more than the highest head near by."""
        segments, most = self.project.conditions.segments, np.zeros(seam.heads.shape)
        at_edges = np.zeros((2, *most.shape))
        for side, direction in enumerate((-1, 1)):
            for sand, faded in self._sources(seam, direction):
                heads = sand.heads_like(seam)
                if not sand.is_seam:  # at the edge the two aquifers are one, so the higher head may hold
                    heads = np.maximum(heads, aquifer.heads)
                higher = np.maximum(np.minimum(heads, river) - seam.heads, 0) * faded
                share = max(sand.transmissivity / (sand.transmissivity + seam.transmissivity), _LEAST_SHARE)
                at_edges[side], most = np.maximum(at_edges[side], share * higher), np.maximum(most, higher)
        edges = np.array([segments.starts[self.index], segments.ends[self.index]])
        fading = np.exp(-np.abs(np.array(measures)[:, None] - edges) / seam.leakage)
        return np.asarray(np.minimum(np.tensordot(fading, at_edges, 1).max(axis=0), most))

    def _sources(self, seam: Sand, direction: int) -> Iterator[tuple[Sand, float]]:
        """Each sand that the seam runs on into, and how much of a rise there would reach our edge."""
        segments, count = self.project.conditions.segments, len(self.project.conditions.segments)
        leading, lengths, index = [seam], 0.0, self.index + direction
        ring = self.project.stationing.closed
        while lengths < _FADED and abs(index - self.index) < count and (ring or 0 <= index < count):
            here = index % count
            met = [one for one in self.sands_at(here, direction < 0) if any(map(one.meets, leading))]
            yield from ((one, math.exp(-lengths)) for one in met)
            if not (leakages := [one.leakage for one in met if one.is_seam]):
                return
            # Within a segment a seam may rise or fall, so any at its far end is taken to be the same one.
            leading = [one for one in self.sands_at(here, direction > 0) if one.is_seam]
            lengths += (segments.ends[here] - segments.starts[here]) / max(leakages)
            index += direction

"""Fits the head under each layer of one section to the head in the plan view's one aquifer.

The head under each tight layer is written as `A H + B E`: a part that comes straight from the river, and a
part that follows the one aquifer's head E. The line passes through the section's own head without wells, and
lies over its heads with them. So the plan view, and all that is built on it, can judge every layer.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from geolevee.arrays import Bools
from geolevee.crosssection.cut import MESH_NOISE
from geolevee.crosssection.flow import Flow
from geolevee.crosssection.mesh import WellLine
from geolevee.crosssection.outline import Outline, outline_of
from geolevee.crosssection.seams import Neighbours, Sand, States
from geolevee.crosssection.uplift import Horizon, horizons_of
from geolevee.ground.cover import in_ditch
from geolevee.project.model import FED, LayerHead, Project
from geolevee.seepage.section import Section

_MARGIN = 1.01  # on a section's heads, for its mesh
_LEAST_FOLLOWING = 0.01  # B, for a layer that wells do not reach
LINE_STRENGTHS = (1.0, 4.0)  # lines of wells that leave a half and a fifth of the one aquifer's head
_MOST_FLOWS_KEPT = 4


class Solved(NamedTuple):
    """One section of a segment."""

    section: Section
    measures: list[float]  # the places that it stands for
    horizons: list[Horizon]
    states: States
    sands: list[Sand]


class Fitter:
    def __init__(self, project: Project) -> None:
        self.project, self.names = project, dict[tuple[str, bool], int]()
        self._flows: dict[str, Flow] = {}
        self.fed, self.on_another_sand = np.zeros((2, len(project.conditions.segments)), dtype=bool)

    def _flow(self, outline: Outline, line: WellLine) -> Flow:
        """Cases, and the ends of a segment, mostly differ only in the river's level."""
        if (key := f"{outline.key} {line}") not in self._flows:
            self._flows = dict(list(self._flows.items())[1 - _MOST_FLOWS_KEPT :]) | {key: Flow(outline, line)}
        return self._flows[key]

    def _line(self, section: Section) -> tuple[WellLine, bool]:
        """At the toe, through each sand of the aquifer that the deepest well reaches; and if that is all."""
        wells, column = self.project.wells, section.column
        deepest = max(wells.depths) if wells and wells.depths else math.inf
        reached = column.aquifer[0].bottom
        for one in column.aquifer[1:]:
            if (not one.pervious and one.bottom >= deepest) or (one.top > reached and one.top >= deepest):
                break
            reached = one.bottom
        line = WellLine(float(section.toe_offset), column.aquifer_top, reached)
        return line, reached == column.aquifer_base

    def states(self, section: Section, with_wells: bool) -> tuple[list[Horizon], States]:
        line, whole = self._line(section)
        flow = self._flow(outline_of(section), line)
        river, column = float(section.net_head), section.column
        on_levee = float(section.water - section.ground)
        states = [(flow.solve(river, on_levee), 1.0)]
        transmissivity = sum(one.kh * one.thickness for one in column.aquifer if one.pervious)
        resistance = float(1 / (1 / section.source_distance + 1 / section.x3)) / transmissivity
        for strength in LINE_STRENGTHS if with_wells and np.isfinite(resistance) else ():
            heads = flow.solve(river, on_levee, strength / resistance, near=states[-1][0])
            # Wells that stop short draw less than the one aquifer would give them.
            kept = 1 / (1 + strength) if whole else 1 - heads.well_flow * resistance / float(section.toe_head)
            states.append((heads, kept))
        return horizons_of(section, flow.outline, flow.mesh), states

    def wall_leak(self, section: Section) -> float:
        """The greatest head behind a keyed wall over the net head; infinite if any layer fails there."""
        horizons, [(heads, _)] = self.states(section, with_wells=False)
        if any(
            (one.utilization(one.heads(heads.mesh, heads.at_nodes)) * _MARGIN > 1).any() for one in horizons
        ):
            return math.inf
        landside = heads.mesh.columns >= section.toe_offset
        return float(heads.along(section.column.aquifer_top)[landside].max() / section.net_head)

    def layer_heads(self, solved: Solved, neighbours: Neighbours) -> list[list[LayerHead]]:
        """Outside a ditch, and in one."""
        section, horizons = solved.section, solved.horizons
        raised, fed = neighbours.fed(section, solved.states, solved.sands, solved.measures)
        self.fed[neighbours.index] |= bool(fed)
        self.on_another_sand[list(neighbours.on_another_sand(solved.sands))] = True
        over_fed = [one for one in horizons if round(one.read_at, 3) in fed]
        dug = np.broadcast_to(in_ditch(section.values, horizons[0].distances), len(horizons[0].distances))
        return [
            [
                *self._in_zone(section, horizons, solved.states, zone, bool(dug[zone].any())),
                *self._in_zone(section, over_fed, raised, zone, bool(dug[zone].any()), fed=True),
            ]
            for zone in (~dug, dug)
        ]

    def _in_zone(
        self,
        section: Section,
        horizons: list[Horizon],
        states: States,
        zone: Bools,
        dug: bool,
        fed: bool = False,
    ) -> Iterator[LayerHead]:
        blanket, bare = section.column.aquifer_top, states[0][0]  # without wells
        for base in (one for one in horizons if one.is_read and (one.present & zone).any()):
            run = [one for one in horizons if one.read_at == base.read_at]
            used = [
                np.max([one.utilization(one.heads(heads.mesh, heads.at_nodes)) for one in run], axis=0)
                for heads, _ in states
            ]
            at = int(np.where(zone, np.nan_to_num(used[0], nan=-1e9), -np.inf).argmax())
            cover, distance = base.cover, float(base.distances[at])
            tailwater = float(cover.tailwater[at])
            room = float(cover.allowable_head[at] - cover.tailwater[at])
            one_aquifer = float(
                section.head_behind_wall if section.cut_off else section.head_landward(distance)
            )
            heads = [float(base.heads(bare.mesh, bare.at_nodes)[at])]
            severity = 1.0
            if np.isfinite(used[0][at]) and heads[0] > tailwater:
                severity = float(used[0][at]) * room / (heads[0] - tailwater)
                # Wells move the worst point, so each state's worst is restated as a head at this one.
                heads += [tailwater + float(one[zone].max()) * room / severity for one in used[1:]]
            plain = section.cover_at(distance, dug)
            kept = [one_aquifer * share for _, share in states[: len(heads)]]
            # The one aquifer's own check is as strict as this layer's, in every state.
            covered = room > 0 and all(
                (head - tailwater) * severity / room <= MESH_NOISE * plain.utilization(own)
                for head, own in zip(heads, kept, strict=True)
            )
            if covered and (base.layer.bottom == blanket or not base.beneath.pervious):
                continue
            worst = max(run, key=lambda one: one.utilization(one.heads(bare.mesh, bare.at_nodes))[at])
            label = worst.name + FED * fed
            name = self.names.setdefault((label, worst.beneath.pervious), len(self.names))
            place = min(base.read_at / blanket, 1.0), max(base.read_at - blanket, 0.0)
            weight = float(cover.critical_gradient[at] / plain.critical_gradient)
            for of_river, of_aquifer in lines_through(heads, kept, section, base.read_at <= blanket, fed):
                yield LayerHead(of_river, of_aquifer, *place, weight, severity, name)


def lines_through(
    heads: list[float], kept: list[float], section: Section, shallow: bool, fed: bool
) -> Iterator[tuple[float, float]]:
    """Each A and B. ``kept`` are the one aquifer's heads in the states that gave the layer's ``heads``."""
    head, own, river = _MARGIN * max(heads[0], 0.0), kept[0], float(section.net_head)
    if section.cut_off:
        following = [_LEAST_FOLLOWING, *([1.0] if shallow else [])]
    else:
        # The second line is for where the plan view finds more head than blanket theory, as in a bend.
        in_proportion = max(head / own, _LEAST_FOLLOWING) if own > 1e-3 * river else 1.0
        slopes = [
            (head - one) / (own - other)
            for one, other in zip(heads[1:], kept[1:], strict=True)
            if other < own
        ]
        following = [max(min(slopes, default=0.0), _LEAST_FOLLOWING), in_proportion]
    if fed:  # it holds the next segment's aquifer already, so it does not also rise in proportion
        following = [min(*following, 1.0)]
    for of_aquifer in dict.fromkeys(min(one, following[-1]) for one in following):
        yield (head - of_aquifer * own) / river, of_aquifer

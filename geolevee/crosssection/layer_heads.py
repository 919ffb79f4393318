"""Holds the plan view's one aquifer to the section, wherever the ground has more layers.

The head under each tight layer is written as `A H + B E`: a part that comes straight from the river, and a
part that follows the one aquifer's head E. The line passes through the section's own head without wells, and
lies over its heads with them. So the plan view, and all that is built on it, can judge every layer.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from geolevee.arrays import Bools
from geolevee.conditions.registry import CUTOFFS, LAYERING
from geolevee.crosssection.cut import MESH_NOISE
from geolevee.crosssection.flow import Flow, Heads
from geolevee.crosssection.mesh import WellLine
from geolevee.crosssection.outline import NoSection, Outline, outline_of
from geolevee.crosssection.uplift import Horizon, horizons_of
from geolevee.ground.cover import in_ditch
from geolevee.ground.stratigraphy import conditions_of, cut_of, logs_of
from geolevee.progress import tracked
from geolevee.project.model import LayerHead, LayerHeads, Project
from geolevee.seepage.boring_uplift import boring_sections, distances_from_toe
from geolevee.seepage.section import Section

_MARGIN = 1.01  # on a section's heads, for its mesh
_LEAST_FOLLOWING = 0.01  # B, for a layer that wells do not reach
_LINE_STRENGTHS = (1.0, 4.0)  # lines of wells that leave a half and a fifth of the one aquifer's head
_PLACES_IN_SEGMENT = 5  # where the layers change along it: a seam may be worst part of the way
_MOST_FLOWS_KEPT = 4
_NONE = LayerHead(*[math.nan] * len(LayerHead._fields))


class _Fitter:
    def __init__(self, project: Project) -> None:
        self.project, self.names = project, dict[tuple[str, bool], int]()
        self._flows: dict[str, Flow] = {}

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

    def states(self, section: Section, with_wells: bool) -> tuple[list[Horizon], list[tuple[Heads, float]]]:
        """The section's heads without wells and with them.

        Each comes with the share of its own head that the one aquifer then keeps.
        """
        line, whole = self._line(section)
        flow = self._flow(outline_of(section), line)
        river, column = float(section.net_head), section.column
        on_levee = float(section.water - section.ground)
        states = [(flow.solve(river, on_levee), 1.0)]
        transmissivity = sum(one.kh * one.thickness for one in column.aquifer if one.pervious)
        resistance = float(1 / (1 / section.source_distance + 1 / section.x3)) / transmissivity
        for strength in _LINE_STRENGTHS if with_wells and np.isfinite(resistance) else ():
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

    def layer_heads(self, section: Section) -> list[list[LayerHead]]:
        """Outside a ditch, and in one."""
        section = _with_credited_wall(section)
        horizons, states = self.states(section, with_wells=not section.cut_off)
        dug = np.broadcast_to(in_ditch(section.values, horizons[0].distances), len(horizons[0].distances))
        return [
            list(self._in_zone(section, horizons, states, zone, bool(dug[zone].any())))
            for zone in (~dug, dug)
        ]

    def _in_zone(
        self,
        section: Section,
        horizons: list[Horizon],
        states: list[tuple[Heads, float]],
        zone: Bools,
        dug: bool,
    ) -> Iterator[LayerHead]:
        river, blanket = float(section.net_head), section.column.aquifer_top
        bare = states[0][0]  # without wells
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
            name = self.names.setdefault((worst.name, worst.beneath.pervious), len(self.names))
            place = min(base.read_at / blanket, 1.0), max(base.read_at - blanket, 0.0)
            weight = float(cover.critical_gradient[at] / plain.critical_gradient)
            for of_river, of_aquifer in _lines(
                heads, kept, river, bool(section.cut_off), base.read_at <= blanket
            ):
                yield LayerHead(of_river, of_aquifer, *place, weight, severity, name)


def _lines(
    heads: list[float], kept: list[float], river: float, behind_wall: bool, shallow: bool
) -> Iterator[tuple[float, float]]:
    """Each A and B. ``kept`` are the one aquifer's heads in the states that gave the layer's ``heads``."""
    head, own = _MARGIN * max(heads[0], 0.0), kept[0]
    if behind_wall:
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
    for of_aquifer in dict.fromkeys(min(one, following[-1]) for one in following):
        yield (head - of_aquifer * own) / river, of_aquifer


def fit_layer_heads(project: Project) -> None:
    """Adds what sections say of each layered segment, and of each layered log on the landside."""
    if not project.has_levee:
        return
    fitter, conditions, segments = _Fitter(project), project.conditions, project.conditions.segments
    places = np.linspace(segments.starts, segments.ends, _PLACES_IN_SEGMENT)
    sampled = {
        case.name: [Section.at(project, case.name, at, segments.starts) for at in places]
        for case in (project.cases if project.layerings else ())
    }
    found = {case: np.full((2, len(segments)), np.nan) for case in sampled}  # index of its heads; its leak
    entries: list[list[list[LayerHead]]] = []
    logged = [
        np.broadcast_to(~np.isnan(along[0].values["layering"]), len(segments)) for along in sampled.values()
    ]
    indices: list[int] = np.flatnonzero(np.any(logged, axis=0)).tolist()
    for index in tracked("Layered ground", indices):
        for case, along in sampled.items():
            sections = [one.take(index) for one in along[: None if segments.varies[index] else 1]]
            if repr(sections[0].column) == repr(sections[-1].column):
                sections = sections[:: _PLACES_IN_SEGMENT - 1]  # the two ends
            if (fitted := _of_segment(fitter, sections)) is not None:
                found[case][:, index] = len(entries), fitted[1]
                entries.append(fitted[0])
    at_borings = {
        (name, case.name): heads for case in project.cases for name, heads in _at_borings(fitter, case.name)
    }
    count = max((len(zone) for zones in entries for zone in zones), default=0)
    entries.append([[], []])
    table = [[[*zone, *[_NONE] * (count - len(zone))] for zone in zones] for zones in entries]
    shape = len(table), 2, count, len(_NONE)
    names, on_sand = [name for name, _ in fitter.names], [sand for _, sand in fitter.names]
    project.layer_heads = LayerHeads(np.array(table).reshape(shape), names, on_sand, at_borings)
    for case, (which, leak) in found.items():
        conditions.add_from_sections("layer_heads", case, which)
        conditions.add_from_sections("wall_leak", case, leak)


def _flooded(section: Section) -> Section:
    """Under no flood the shares cannot be told, yet a higher one may be asked about."""
    lacking = section.project.units.feet(1) - section.net_head
    if not lacking > 0:
        return section
    rise = lacking / section.values["head_factor"]
    return Section(section.project, section.values | {"water_offset": section.values["water_offset"] + rise})


def _with_credited_wall(section: Section) -> Section:
    """A section's wall has no ends, so the head that it holds back in the aquifer is the plan view's to find.

    One that does not cut off is left out; or with `partial_cutoff`, a hanging one cuts the blanket alone.
    """
    if section.cut_off or not (section.keyed or section.hanging):
        return section
    if not (section.hanging and section.project.seepage.partial_cutoff):
        return Section(section.project, section.values | {"cutoff": np.float64(CUTOFFS.index("none"))})
    tip = np.maximum(section.values["cutoff_tip_elevation"], section.ground - section.column.aquifer_top)
    shortened = {"cutoff_depth": np.float64(0), "cutoff_tip_elevation": tip}
    return Section(section.project, section.values | shortened)


def _with_tight_levee(section: Section) -> Section:
    return Section(
        section.project,
        section.values | dict.fromkeys(("embankment_kh", "embankment_kv"), np.float64(np.nan)),
    )


def _has_phreatic_surface(section: Section) -> bool:
    try:
        return outline_of(section).embankment is not None
    except NoSection:  # the section at that station says what is missing
        return False


def _of_segment(fitter: _Fitter, ends: list[Section]) -> tuple[list[list[LayerHead]], float] | None:
    """The worst of these places holds for it all. None where one aquifer is all there is."""
    try:
        ends = [
            _flooded(one) for one in ends if one.column.blanket and one.column.aquifer and one.column.layered
        ]
        if not ends:
            return None
        # A pervious levee may feed the layers or drain them, and neither is leaned on.
        ends = [*map(_with_tight_levee, ends), *filter(_has_phreatic_surface, ends)]
        leak = max(fitter.wall_leak(one) for one in ends) if ends[0].well_keyed else math.nan
        ends = [Section(one.project, one.values | {"wall_leak": np.float64(leak)}) for one in ends]
        zones = [fitter.layer_heads(one) for one in ends]
    except NoSection:  # it still counts as layered, so a section is cut there and says what is wrong
        return [[], []], math.nan
    return [_distinct([head for one in zones for head in one[dug]]) for dug in (0, 1)], leak


def _distinct(heads: list[LayerHead]) -> list[LayerHead]:
    """None is dropped for seeming mild: which one governs turns on the wells, the river and the surface."""
    return list({str(np.round(head, 3)): head for head in heads}.values())


def _at_borings(fitter: _Fitter, case: str) -> Iterator[tuple[str, list[tuple[float, float, float]]]]:
    """A landside boring is judged on its own layers, whatever the conditions say at its station."""
    project = fitter.project
    if not project.borings:
        return
    sections = boring_sections(project, case)
    for boring, distance in zip(project.borings, distances_from_toe(sections), strict=True):
        if not distance >= 0:
            continue
        [log] = logs_of(project, [boring])
        own, layering = conditions_of(project, log, [log])
        if isinstance(log.reduction, str) or layering is None or not log.reduction.others:
            continue
        station = Section.at(project, case, np.array([boring.measure])).take(0)
        station = _with_credited_wall(_flooded(station))
        own = {name: value for name, value in own.items() if not math.isnan(value)}
        values = (
            station.values
            | {"uplift_thickness": math.nan}
            | own
            | dict(zip(LAYERING, (0.0, 0.0), strict=True))
        )
        section = Section(
            replace(project, layerings=[layering]),
            {name: np.float64(value) for name, value in values.items()},
        )
        if not section.column.aquifer:
            continue
        try:
            _, states = fitter.states(_with_tight_levee(section), with_wells=not station.cut_off)
        except NoSection:
            continue
        one_aquifer = float(station.head_behind_wall if station.cut_off else station.head_landward(distance))
        kept, x = [one_aquifer * share for _, share in states], np.array([section.toe_offset + distance])
        strata, found = section.column.strata, []
        shift = cut_of(boring, log.values) - (section.column.aquifer_top - log.reduction.blanket.depth)
        for above, sand in pairwise(strata):
            if sand.pervious and not above.pervious and sand.top <= -states[0][0].mesh.rows[0] - 1e-9:
                heads = [float(one.at(x, np.array([-sand.top]))[0]) for one, _ in states]
                shallow = sand.top <= section.column.aquifer_top
                lines = _lines(heads, kept, float(station.net_head), bool(station.cut_off), shallow)
                found += [(sand.top + shift, *line) for line in lines]
        if np.isfinite(found).all():
            yield boring.name, found

"""Holds the plan view to the sections, in each layered segment and at each layered log."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from geolevee.arrays import Floats
from geolevee.conditions.registry import LAYERING
from geolevee.crosssection.layer_lines import LINE_STRENGTHS, Fitter, Solved, lines_through
from geolevee.crosssection.outline import NoSection, outline_of, with_credited_wall
from geolevee.crosssection.seams import Neighbours, Sand, aquifer_by_theory, sands_of
from geolevee.ground.stratigraphy import conditions_of, cut_of, logs_of
from geolevee.progress import tracked
from geolevee.project.model import LayerHead, LayerHeads, Project
from geolevee.seepage.boring_uplift import boring_sections, distances_from_toe
from geolevee.seepage.section import Section

_PLACES_IN_SEGMENT = 5  # where the layers change along it: a seam may be worst part of the way
_NONE = LayerHead(*[math.nan] * len(LayerHead._fields))


class _Segment(NamedTuple):
    """In one case."""

    solved: list[Solved] | None  # None where one aquifer is all there is
    wall_leak: float
    sands: tuple[list[Sand], list[Sand]]  # at its start, and at its end


class _Segments:
    """Each is solved when it, or a seam that runs into it, first needs it."""

    def __init__(self, fitter: Fitter) -> None:
        self._project, self._fitter, self._solved = fitter.project, fitter, dict[int, dict[str, _Segment]]()

    @cached_property
    def _places(self) -> Floats:
        segments = self._project.conditions.segments
        return np.asarray(np.linspace(segments.starts, segments.ends, _PLACES_IN_SEGMENT))

    @cached_property
    def sampled(self) -> dict[str, list[Section]]:
        project, starts = self._project, self._project.conditions.segments.starts
        return {
            case.name: [Section.at(project, case.name, at, starts) for at in self._places]
            for case in project.cases
        }

    def take(self, index: int) -> dict[str, _Segment]:
        """By case. Only its sands are kept, as its meshes take much memory."""
        cases = self._by_case(index)
        self._solved[index] = {case: one._replace(solved=None) for case, one in cases.items()}
        return cases

    def beside(self, index: int, case: str) -> Neighbours:
        def sands_at(other: int, at_end: bool) -> list[Sand]:
            return self._by_case(other)[case].sands[at_end]

        return Neighbours(self._project, index, sands_at)

    def _by_case(self, index: int) -> dict[str, _Segment]:
        if index not in self._solved:
            self._solved[index] = {
                case: _of_segment(self._fitter, self._in(index, case)) for case in self.sampled
            }
        return self._solved[index]

    def _in(self, index: int, case: str) -> list[tuple[Section, list[float]]]:
        """Each section that differs, with the places that it stands for."""
        places, along = self._places[:, index].tolist(), self.sampled[case]
        if not self._project.conditions.segments.varies[index]:
            return [(along[0].take(index), [places[0], places[-1]])]
        sections = [(one.take(index), [place]) for one, place in zip(along, places, strict=True)]
        same_layers = repr(sections[0][0].column) == repr(sections[-1][0].column)
        return [sections[0], sections[-1]] if same_layers else sections


def fit_layer_heads(project: Project) -> None:
    """Adds what sections say of each layered segment, and of each layered log on the landside."""
    if not project.has_levee:
        return
    fitter, conditions, count = Fitter(project), project.conditions, len(project.conditions.segments)
    segments = _Segments(fitter)
    cases = segments.sampled if project.layerings else {}
    found = {case: np.full((2, count), np.nan) for case in cases}  # index of its heads; its leak
    entries: list[list[list[LayerHead]]] = []
    logged = [np.broadcast_to(~np.isnan(along[0].values["layering"]), count) for along in cases.values()]
    indices: list[int] = np.flatnonzero(np.any(logged, axis=0)).tolist()
    for index in tracked("Layered ground", indices):
        for case, segment in segments.take(index).items():
            if segment.solved is not None:
                zones = [fitter.layer_heads(one, segments.beside(index, case)) for one in segment.solved]
                found[case][:, index] = len(entries), segment.wall_leak
                entries.append([_distinct([head for one in zones for head in one[dug]]) for dug in (0, 1)])
    at_borings = {
        (name, case.name): heads
        for case in project.cases
        for name, heads in _at_borings(fitter, segments, case.name)
    }
    most = max((len(zone) for zones in entries for zone in zones), default=0)
    entries.append([[], []])
    table = [[[*zone, *[_NONE] * (most - len(zone))] for zone in zones] for zones in entries]
    shape = len(table), 2, most, len(_NONE)
    names, on_sand = [name for name, _ in fitter.names], [sand for _, sand in fitter.names]
    project.layer_heads = LayerHeads(
        np.array(table).reshape(shape), names, on_sand, at_borings, fitter.fed, fitter.on_another_sand
    )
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


def _of_segment(fitter: Fitter, places: list[tuple[Section, list[float]]]) -> _Segment:
    """The worst of these places holds for it all."""
    kept = [1.0, *(1 / (1 + strength) for strength in LINE_STRENGTHS)]
    layered = [
        (_flooded(one), measures)
        for one, measures in places
        if one.column.blanket and one.column.aquifer and one.column.layered
    ]
    solved, leak = [], math.nan
    try:
        # A pervious levee may feed the layers or drain them, and neither is leaned on.
        ways = [(_with_tight_levee(one), measures) for one, measures in layered]
        ways += [(one, measures) for one, measures in layered if _has_phreatic_surface(one)]
        if ways and ways[0][0].well_keyed:
            leak = max(fitter.wall_leak(one) for one, _ in ways)
        for one, measures in ways:
            one = with_credited_wall(Section(one.project, one.values | {"wall_leak": np.float64(leak)}))
            horizons, states = fitter.states(one, with_wells=not one.cut_off)
            solved.append(Solved(one, measures, horizons, states, sands_of(one, states)))
    except NoSection:  # it still counts as layered, so a section is cut there and says what is wrong
        solved, leak = [], math.nan

    def sands_at(section: Section, measures: list[float]) -> list[Sand]:
        by_section = [sand for one in solved if one.measures == measures for sand in one.sands]
        return by_section or aquifer_by_theory(section, kept)

    return _Segment(solved if layered else None, leak, (sands_at(*places[0]), sands_at(*places[-1])))


def _distinct(heads: list[LayerHead]) -> list[LayerHead]:
    """None is dropped for seeming mild: which one governs turns on the wells, the river and the surface."""
    return list({str(np.round(head, 3)): head for head in heads}.values())


def _at_borings(
    fitter: Fitter, segments: _Segments, case: str
) -> Iterator[tuple[str, list[tuple[float, float, float]]]]:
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
        station = with_credited_wall(_flooded(station))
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
        index = int(np.searchsorted(project.conditions.segments.starts[1:], boring.measure, side="right"))
        neighbours = segments.beside(index, case)
        raised, fed = neighbours.fed(section, states, sands_of(section, states), [boring.measure])
        one_aquifer = float(station.head_behind_wall if station.cut_off else station.head_landward(distance))
        kept, x = [one_aquifer * share for _, share in states], np.array([section.toe_offset + distance])
        strata, found = section.column.strata, []
        shift = cut_of(boring, log.values) - (section.column.aquifer_top - log.reduction.blanket.depth)
        for above, sand in pairwise(strata):
            if sand.pervious and not above.pervious and sand.top <= -states[0][0].mesh.rows[0] - 1e-9:
                shallow, y = sand.top <= section.column.aquifer_top, np.array([-sand.top])
                heads = [float(one.at(x, y)[0]) for one, _ in states]
                lines = list(lines_through(heads, kept, station, shallow, fed=False))
                if round(sand.top, 3) in fed:
                    heads = [float(one.at(x, y)[0]) for one, _ in raised]
                    lines += lines_through(heads, kept, station, shallow, fed=True)
                found += [(sand.top + shift, *line) for line in lines]
        if np.isfinite(found).all():
            yield boring.name, found

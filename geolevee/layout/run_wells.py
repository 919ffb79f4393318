"""The wells of one run at one candidate depth."""

from dataclasses import replace

import numpy as np

from geolevee.arrays import Floats, Ints, Numeric
from geolevee.layout.barred import no_drill_ranges
from geolevee.layout.stepping import STEPPED, Stop, Zones, step_along
from geolevee.project.model import Project, Well
from geolevee.seepage.section import Section
from geolevee.stationing.stations import join_ranges
from geolevee.wells import siting

END_AROUND = "past the end of the run, for flow around the end of the keyed wall"
Ranges = tuple[Floats, Floats]


class _Course:
    """Distances along a run's well line from the end that the stepping starts at.

    Inside a sharp bend, the stations whose place lies under the other leg take up no distance.
    """

    def __init__(self, project: Project, segments: Ints, sign: int, hidden: Ranges) -> None:
        line, overlay = project.stationing, project.conditions.segments
        self.line, self.sign, self.segments = line, sign, segments[::sign]
        self.origin = float((overlay.starts if sign > 0 else overlay.ends)[self.segments[0]])
        self.turns = np.array([-1, 0, 1] if line.closed else [0]) * (line.end - line.start)
        self.hidden = self._from_origin(hidden)
        edges = np.append(0, np.cumsum((overlay.ends - overlay.starts)[self.segments]))
        self.length, self.edges = float(edges[-1]), self._squeezed(edges)

    def _from_origin(self, ranges: Ranges) -> Ranges:
        ends = self.sign * (np.add.outer(np.array(ranges), self.turns).reshape(2, -1) - self.origin)
        return join_ranges(ends.min(axis=0), ends.max(axis=0))

    def _squeezed(self, stations: Numeric) -> Floats:
        lost = np.clip(np.asarray(stations)[..., None], *self.hidden) - np.clip(0, *self.hidden)
        return np.asarray(stations - lost.sum(axis=-1))

    def ranges(self, ranges: Ranges) -> list[tuple[float, float]]:
        starts, ends = (self._squeezed(edge).tolist() for edge in self._from_origin(ranges))
        return list(zip(starts, ends, strict=True))

    def places(self, measures: Floats) -> list[float]:
        """The distances of those measures that lie in the run, in order."""
        stations = np.sort(self.sign * (np.add.outer(measures, self.turns).ravel() - self.origin))
        return list(self._squeezed(stations[(stations >= 0) & (stations <= self.length)]))

    def well(self, distance: float, reason: str, spacing: float) -> Well:
        starts, ends = self.hidden
        corners = self._squeezed(starts)
        passed = (corners < distance - 1e-6) | ((corners < distance + 1e-6) & (ends < self.length))
        along = distance + ((ends - starts) * passed).sum() - (np.clip(0, starts, ends) - starts).sum()
        on_end = (
            self.segments[0]
            if abs(along) < 1e-6
            else self.segments[-1]
            if abs(along - self.length) < 1e-6
            else -1
        )
        measure = self.line.wrap(round(self.origin + self.sign * float(along), 7))
        return Well(
            min(max(measure, self.line.start), self.line.end),
            reason=reason,
            spacing=spacing,
            segment=int(on_end),
        )


def _starts_low(project: Project, segments: Ints, spacings: Floats) -> bool:
    """The tighter end starts. A tie goes by the ground further in, and then by the landside, so that a line
    stationed the other way gets the same wells.
    """
    lengths = (project.conditions.segments.ends - project.conditions.segments.starts)[segments]
    up, down = (
        [
            (round(spacing, 6), -round(edge, 6))
            for spacing, edge in zip(zones.spacings, zones.edges[1:], strict=True)
        ]
        for zones in (Zones.merged(lengths[::sign].tolist(), spacings[::sign].tolist()) for sign in (1, -1))
    )
    return up < down or (up == down and project.landside != "right")


def wells_of_run(
    project: Project, segments: Ints, spacings: Floats, depth: float, hidden: Ranges
) -> list[Well]:
    """``segments`` index the run's segments in station order, and ``spacings`` gives each one's."""
    sign = 1 if _starts_low(project, segments, spacings) else -1
    course = _Course(project, segments, sign, hidden)
    zones = Zones.merged(np.diff(course.edges).tolist(), spacings[::sign].tolist())
    barred = course.ranges(no_drill_ranges(project))
    existing = course.places(
        siting.column([well for well in project.existing_wells if well.efficiency != 0], "measure")
    )
    ring = project.stationing.closed and len(segments) == len(project.conditions.segments)
    stops = step_along(zones, barred, existing, project.require_wells().min_spacing, ring)
    wells = [
        course.well(stop.distance, _reason(course, before, stop), zones.least(stop.distance, stop.distance))
        for before, stop in zip([*stops[:1], *stops], stops, strict=False)
        if not stop.existing
    ]
    for end, outward in ((0, -1), (-1, 1)):
        if stops and not ring and _hanging_meets_keyed(project, int(course.segments[end]), outward * sign):
            spacing = zones.spacings[end]
            beyond = max(outward * (stops[end].distance - zones.edges[end]) + spacing, spacing / 2)
            distance = zones.edges[end] + outward * beyond
            distance = next((span[outward > 0] for span in barred if span[0] < distance < span[1]), distance)
            well = course.well(distance, END_AROUND, spacing)
            if all(abs(well.measure - other.measure) > spacing / 2 for other in project.existing_wells):
                wells.append(well)
    top, base = siting.strata_of(project, wells)
    depths = np.minimum(depth, base)
    fits = siting.screen_length(project, depths, top) > 0
    return [replace(well, depth=float(d)) for well, d, fit in zip(wells, depths, fits, strict=True) if fit]


def _reason(course: _Course, before: Stop, stop: Stop) -> str:
    if stop.reason != STEPPED:
        return stop.reason
    station = course.line.label(course.well(before.distance, "", 0).measure)
    return f"{stop.distance - before.distance:g} {course.line.units.length} from {station}, {STEPPED}"


def _hanging_meets_keyed(project: Project, segment: int, direction: int) -> bool:
    segments = project.conditions.segments
    beyond = segment + direction
    if not (project.stationing.closed or 0 <= beyond < len(segments)):
        return False
    starts = segments.starts[[segment, beyond % len(segments)]]
    sections = [Section.at(project, case.name, starts, starts) for case in project.design_cases]
    return any(section.take(0).hanging and section.take(1).keyed for section in sections)

"""The wells of one run at one candidate depth."""

from dataclasses import replace

import numpy as np

from geolevee.arrays import Floats, Ints
from geolevee.layout.barred import no_drill_ranges
from geolevee.layout.stepping import STEPPED, Zones, step_along
from geolevee.layout.well_line import WellLine
from geolevee.project.model import Project, Well
from geolevee.seepage.section import Section
from geolevee.stationing.stations import join_ranges
from geolevee.wells import siting

END_AROUND = "past the end of the run, for flow around the end of the keyed wall"


class _Course:
    """Distances along a run's well line from the end that the stepping starts at."""

    def __init__(self, project: Project, segments: Ints, sign: int, well_line: WellLine) -> None:
        line, overlay = project.stationing, project.conditions.segments
        self.line, self.well_line, self.sign, self.segments = line, well_line, sign, segments[::sign]
        lengths = (overlay.ends - overlay.starts)[segments]
        measures = (overlay.starts[segments[0]] + np.append(0, np.cumsum(lengths)))[::sign]
        self.origin, self.far_end = float(measures[0]), float(measures[-1])
        self.turns = np.array([-1, 0, 1] if line.closed else [0]) * (line.end - line.start)
        self._zero = float(well_line.distance(self.origin))
        self.edges = self._from_origin(measures)

    def _from_origin(self, measures: Floats) -> Floats:
        return np.round(self.sign * (self.well_line.distance(measures) - self._zero), 7)

    def barred(self, project: Project) -> list[tuple[float, float]]:
        """No-drill ranges, the ground round idle wells, and leaps of the well line that matter."""
        idle = siting.column([well for well in project.existing_wells if well.efficiency == 0], "measure")
        around = np.add.outer(np.array([-1, 1]) * project.require_wells().min_spacing, idle)
        ranges = np.hstack([no_drill_ranges(project), around])
        no_drill = self._from_origin(np.add.outer(ranges, self.turns).reshape(2, -1))
        leaps = self.sign * (np.array(self.well_line.leaps) - self._zero)
        ends = np.hstack([no_drill, leaps[:, np.ptp(leaps, axis=0) > project.require_wells().min_spacing]])
        starts, ends = join_ranges(ends.min(axis=0), ends.max(axis=0))
        return list(zip(starts.tolist(), ends.tolist(), strict=True))

    def places(self, measures: Floats) -> list[float]:
        """The distances of those measures that lie in the run, in order."""
        distances = np.sort(self._from_origin(np.add.outer(measures, self.turns).ravel()))
        return list(distances[(distances >= 0) & (distances <= self.edges[-1])])

    def well(self, distance: float, reason: str, spacing: float) -> Well:
        first = distance <= 0  # it leans into the run; any other leans back, to shorten its step
        measure = self.well_line.measure(self._zero + self.sign * distance, forward=first == (self.sign > 0))
        along, stake = measure - self.origin, self.line.units.stake_step
        at_end = [abs(measure - end) < 1e-6 for end in (self.origin, self.far_end)]
        if (
            abs(abs(along) - abs(distance)) > 1e-6
            and not any(at_end)
            and not self.well_line.beside_leap(measure)
        ):
            measure = self.origin + round(along / stake) * stake
        on_end = self.segments[0] if at_end[0] else self.segments[-1] if at_end[1] else -1
        measure = self.line.wrap(round(measure, 7))
        for start, end in zip(*no_drill_ranges(self.well_line.project), strict=True):
            if start < measure < end:  # by rounding to a stake
                measure = float(start if measure - start < end - measure else end)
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
    project: Project, segments: Ints, spacings: Floats, depth: float, well_line: WellLine
) -> list[Well]:
    """``segments`` index the run's segments in station order, and ``spacings`` gives each one's."""
    sign = 1 if _starts_low(project, segments, spacings) else -1
    course = _Course(project, segments, sign, well_line)
    zones = Zones.merged(np.diff(course.edges).tolist(), spacings[::sign].tolist())
    barred = course.barred(project)
    existing = course.places(
        siting.column([well for well in project.existing_wells if well.efficiency != 0], "measure")
    )
    ring = project.stationing.closed and len(segments) == len(project.conditions.segments)
    stops = step_along(zones, barred, existing, project.require_wells().min_spacing, ring)
    wells = [
        course.well(stop.distance, stop.reason, zones.least(stop.distance, stop.distance)) for stop in stops
    ]
    wells = [
        well for well, stop in zip(_with_steps(well_line, wells), stops, strict=True) if not stop.existing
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


def _with_steps(well_line: WellLine, wells: list[Well]) -> list[Well]:
    """Each stepped well's reason says how far it stands from the one before, in a straight line."""
    measures, line = siting.column(wells, "measure"), well_line.project.stationing
    steps = zip(wells[1:], well_line.gaps(measures).round(1), line.labels(measures[:-1]), strict=True)
    return wells[:1] + [
        replace(well, reason=f"{gap:g} {line.units.length} from {before}, {STEPPED}")
        if well.reason == STEPPED
        else well
        for well, gap, before in steps
    ]


def _hanging_meets_keyed(project: Project, segment: int, direction: int) -> bool:
    segments = project.conditions.segments
    beyond = segment + direction
    if not (project.stationing.closed or 0 <= beyond < len(segments)):
        return False
    starts = segments.starts[[segment, beyond % len(segments)]]
    sections = [Section.at(project, case.name, starts, starts) for case in project.design_cases]
    return any(section.take(0).hanging and section.take(1).keyed for section in sections)

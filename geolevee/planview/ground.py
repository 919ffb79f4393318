"""One case's ground, in the terms of the flow equation."""

from typing import NamedTuple

import numpy as np

from geolevee.arrays import Bools, Floats, Numeric, ragged_range
from geolevee.conditions.registry import IN_AREAS
from geolevee.physics.blanket import BARE_LENGTH
from geolevee.planview.coarseness import places_near_failing
from geolevee.planview.frame import Frame
from geolevee.project.model import Project
from geolevee.seepage.section import Section

_LEAKAGE_LENGTHS = 5.0  # a blanket is cut short here: the head that it reflects is exp(-10) of the whole
_FURTHER_WITH_AREAS = 2.0  # as a tight one carries the head further
_LINE_LENGTHS = 60.0
_PIECES_OF_VARYING_SEGMENT = 4


class Strata(NamedTuple):
    """The four edges are landward distances, so the first two are negative."""

    river_edge: Floats
    river_toe: Floats
    toe: Floats
    land_edge: Floats
    river_open: Floats  # 1 or 0, as are land_open and wall
    land_open: Floats
    wall: Floats
    transmissivity: Floats  # 0 where there is no aquifer or no data
    levee_transmissivity: Floats  # under its waterside half: less, to stand for a credited partial wall
    river_leakance: Floats  # kv / z
    land_leakance: Floats
    river_level: Floats
    land_level: Floats
    reach: Floats  # the length over which heads change near the toe
    berm_toe: Floats  # the levee's toe, where there is no berm

    @property
    def bounds(self) -> Floats:
        """The edges of the four zones: riverside, under the levee on each side, landside."""
        return np.array([self.river_edge, self.river_toe, np.zeros_like(self.toe), self.toe, self.land_edge])


_LEVELS = slice(Strata._fields.index("river_level"), Strata._fields.index("land_level") + 1)


class Ground:
    def __init__(self, project: Project, case: str, frame: Frame) -> None:
        self.project, self.case, self.frame = project, case, frame
        segments = project.conditions.segments
        counts = np.where(segments.varies, _PIECES_OF_VARYING_SEGMENT, 1)
        segment, step = ragged_range(np.zeros_like(counts), counts)
        self.starts = (
            segments.starts[segment] + (segments.ends - segments.starts)[segment] * step / counts[segment]
        )
        self.ends = np.append(self.starts[1:], segments.ends[-1])
        both = np.column_stack([self.starts, self.ends]).ravel()
        section = Section.at(project, case, both, np.repeat(segments.starts[segment], 2))
        table = np.array(
            [np.broadcast_to(values, len(both)) for values in _strata(section, len(both))], dtype=float
        )
        table = table.reshape(len(Strata._fields), -1, 2)  # by quantity, piece, and end of the piece
        sound = np.isfinite(table).all(axis=(0, 2))
        self.known: Bools = sound & (Strata(*table).transmissivity.max(axis=1) > 0)
        no_aquifer = np.broadcast_to(section.aquifer_thickness == 0, len(both)).reshape(-1, 2).all(axis=1)
        walls = Strata(*table).wall.copy()
        table[:, ~self.known] = 0.0
        if self.known.any():
            # A stretch without data is not judged, but water comes through it as through the nearest ground.
            middles, known = (self.starts + self.ends) / 2, np.flatnonzero(self.known)
            unknown = np.flatnonzero(~self.known & ~no_aquifer)
            nearest = known[project.stationing.nearest(middles[known], middles[unknown])[0]]
            facing_end = (nearest < unknown).astype(int)
            table[:, unknown] = table[:, nearest, facing_end, None]
            Strata(*table).wall[unknown] = walls[unknown]
        self._first, self._change = table[..., 0], table[..., 1] - table[..., 0]
        self.start, self.end = self._carried_on()
        self.fine_near = places_near_failing(self)

    def _carried_on(self) -> tuple[float, float]:
        """The measures that the model runs between. Past an end that is not blocked, the last ground goes
        on for as far as the blankets are modelled across the levee.
        """
        line = self.project.stationing
        ends = self.at(np.array([line.start, line.end]))
        carried = np.logical_not(self.project.blocked_ends) & (ends.transmissivity > 0) & (not line.closed)
        # Behind a wall or between blocked sides, only leakage lets a change of head fade along the levee.
        width = ends.land_edge - ends.river_edge
        leakance = np.maximum(ends.river_leakance, ends.land_leakance)
        with np.errstate(divide="ignore", invalid="ignore"):
            fading = np.minimum(
                _LEAKAGE_LENGTHS * np.sqrt(ends.transmissivity / leakance), _furthest(self.project, width)
            )
        closed_in = (ends.river_open + ends.land_open == 0) | (ends.wall > 0)
        length = np.where(
            carried, np.maximum(np.maximum(width, 8 * ends.reach), np.where(closed_in, fading, 0)), 0.0
        )
        return line.start - float(length[0]), line.end + float(length[1])

    def extent(self, window: tuple[float, float] | None) -> tuple[float, float]:
        return (max(self.start, window[0]), min(self.end, window[1])) if window else (self.start, self.end)

    def known_at(self, measures: Floats) -> Bools:
        return self.known[np.searchsorted(self.starts[1:], measures, side="right")]

    def at(self, measures: Floats, back: bool = False) -> Strata:
        """Where the ground changes in a step: the ground ahead, or with ``back`` behind."""
        return Strata(*self._along(slice(None), measures, back))

    def levels_at(self, measures: Floats, back: bool = False) -> Floats:
        """The river's and the land's, without the cost of the rest."""
        return self._along(_LEVELS, measures, back)

    def _along(self, quantities: slice, measures: Floats, back: bool) -> Floats:
        line = self.project.stationing
        if line.closed:
            measures = np.where(
                measures == (line.start if back else line.end), line.end if back else line.start, measures
            )
        measures = np.clip(measures, line.start, line.end)
        piece = np.searchsorted(self.starts[1:], measures, side="left" if back else "right")
        share = (measures - self.starts[piece]) / (self.ends - self.starts)[piece]
        first, change = self._first[quantities].take(piece, axis=1), self._change[quantities]
        return np.asarray(first + change.take(piece, axis=1) * share if change.any() else first)

    @property
    def shape(self) -> bytes:
        """Equal for grounds that need the same mesh."""
        rows = np.delete(np.arange(len(Strata._fields)), _LEVELS)
        fine = np.array(np.nan) if self.fine_near is None else self.fine_near
        parts = [self._first[rows], self._change[rows], self.steps(), fine]
        if not (plan := self.project.plan):
            return b"".join(part.tobytes() for part in parts)
        section = Section.at(self.project, self.case, self.starts)
        parts += [np.asarray(section.values[name]) for name in IN_AREAS]
        own = any(case == self.case for area in plan.areas for _, case in area.values)
        return b"".join(part.tobytes() for part in parts) + f"{id(plan)} {self.case * own}".encode()

    def steps(self) -> Floats:
        """Measures at which the ground changes so abruptly that the mesh needs an edge there."""
        before, after = Strata(*(self._first + self._change)[:, :-1]), Strata(*self._first[:, 1:])
        # The first seven are the four edges, whether each side is open, and the wall.
        step = (np.abs(np.array(before[:7]) - np.array(after[:7])) > 1e-6).any(axis=0)
        for name in ("transmissivity", "levee_transmissivity", "river_leakance", "land_leakance"):
            step |= np.abs(getattr(before, name) - getattr(after, name)) > 0.02 * getattr(after, name)
        step |= np.abs(before.berm_toe - after.berm_toe) > 1e-6
        jump = np.abs(before.river_level - after.river_level) + np.abs(before.land_level - after.land_level)
        step |= jump > 0.01 * np.abs(after.river_level - after.land_level)
        return np.asarray(self.starts[1:][step])


def _furthest(project: Project, width: Numeric) -> Numeric:
    """How far a blanket that hardly leaks is modelled: far enough for a line of wells to fade from sight."""
    length = project.stationing.end - project.stationing.start
    return np.minimum(_LINE_LENGTHS * (length + width), 1.5 * length + project.units.feet(100_000))


def transmissivity_of(section: Section) -> Numeric:
    """Heads without wells need only the ratios, so any one conductivity will do where none is given."""
    return (
        section.transmissivity
        if section.project.conditions.given("aquifer_kh")
        else section.aquifer_thickness
    )


def _strata(section: Section, count: int) -> Strata:
    project, thickness = section.project, section.aquifer_thickness
    transmissivity = transmissivity_of(section)
    lengths = _LEAKAGE_LENGTHS * (_FURTHER_WITH_AREAS if project.plan.areas else 1)
    width, line = section.values["levee_width"], project.stationing

    def side(
        blanket: Numeric, leakage: Numeric, length: Numeric, blocked: Numeric, berm: Numeric = 0.0
    ) -> tuple[Numeric, Numeric, Numeric]:
        """A blanket's modelled length, whether it ends open, and its leakance."""
        bare = blanket == 0
        length = np.broadcast_to(np.where(bare, BARE_LENGTH * thickness + berm, length), count)
        leakage = np.where(bare | (length == 0), np.inf, leakage)
        needed = np.minimum(length, np.minimum(lengths * leakage, _furthest(project, width)) + berm)
        # One limit for the whole line keeps the far edge smooth; it leaves room for wells set back.
        furthest = np.nanmax(np.append(np.maximum(needed, 4 * width), 0.0))
        return (
            np.minimum(length, furthest),
            (length <= furthest) & (bare | ~blocked),
            transmissivity / leakage**2,
        )

    with np.errstate(divide="ignore", invalid="ignore"):
        river_length, river_open, river_leakance = side(
            section.riverside_thickness,
            section.riverside_leakage,
            section.riverside_length,
            section.riverside_blocked,
        )
        land_length, land_open, land_leakance = side(
            section.blanket_thickness,
            section.landside_leakage,
            section.landside_length,
            section.landside_blocked,
            section.berm_width,
        )
        half = np.where(width > section.toe_offset, width - section.toe_offset, width)
        reach = np.minimum(section.source_distance, np.maximum(section.x3, width))
        return Strata(
            river_edge=section.toe_offset - width - river_length,
            river_toe=section.toe_offset - width,
            toe=section.toe_offset,
            land_edge=section.toe_offset + land_length,
            river_open=river_open,
            land_open=land_open,
            wall=section.cut_off,
            transmissivity=transmissivity,
            levee_transmissivity=transmissivity * half / (half + section.base_width - width),
            river_leakance=np.where(thickness == 0, 0.0, river_leakance),
            land_leakance=np.where(thickness == 0, 0.0, land_leakance),
            river_level=section.ground + section.net_head,
            land_level=section.ground + section.head_behind_wall,
            reach=np.minimum(reach, line.end - line.start + width),
            berm_toe=section.toe_offset + section.berm_width,
        )

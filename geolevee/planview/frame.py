"""The plane, laid out from the centerline."""

from typing import NamedTuple

import numpy as np
import shapely

from geolevee.arrays import Bools, Floats, Numeric
from geolevee.project.model import Project
from geolevee.stationing.alignment import Alignment
from geolevee.stationing.curves import Chain, Points

SHARP_TURN = 0.17  # radians
OWN_SHARE = 0.996  # of a point's distance from its station: a part of the line that is nearer has it
_NOISE = 3.0  # feet to either side of the line
_NOISY_TURNING = 10.0  # radians in all
_TURN_LENGTH = 100.0  # feet of sweep for each radian of a corner


class Place(NamedTuple):
    measure: Floats  # past an end, along the line carried straight on
    landward: Floats
    distance: Floats  # from the line itself


class Frame:
    """A *sweep* runs along the line as a measure does, but goes on rising while the normal swings round
    a corner. So sweep and landward distance reach every point, the fan outside a bend included.
    Past either end, both go straight on.
    """

    def __init__(self, project: Project) -> None:
        line = project.stationing
        straight = Chain(np.array([0j, line.end - line.start]), np.zeros(1), np.array([line.start, line.end]))
        self._drawn = project.alignment or Alignment(straight)
        self.alignment = _without_noise(self._drawn, project.units.feet(_NOISE))
        self.side, self.origin = project.landside_sign, self.alignment.chain.points[0]
        pieces = self.alignment.pieces
        following = np.roll(pieces.headings, -1)
        corners = np.angle(following / pieces.end_headings)  # at the end of each piece
        corners[-1] *= self.alignment.closed
        self.corners, self.corner_measures = corners, pieces.measures[1:]
        fans = np.abs(corners) * project.units.feet(_TURN_LENGTH) + 1e-9
        # Two knots at the end of each piece: before its corner, and after.
        self._measures = np.repeat(pieces.measures, 2)[1:]
        self._sweeps = self._measures + np.repeat(np.append(0, np.cumsum(fans)), 2)[:-1]
        turns = np.column_stack([self.alignment.chain.turns, corners]).ravel()
        self._headings = np.angle(pieces.headings[0]) + np.append(0, np.cumsum(turns))
        self._turned = np.append(0, np.cumsum(np.abs(turns)))

    def sweeps(self, measures: Numeric) -> Floats:
        """On a corner, the sweep after it."""
        knot = np.searchsorted(self._measures, measures, side="right") - 1
        return np.asarray(measures + (self._sweeps - self._measures)[np.maximum(knot, 0)])

    def measures(self, sweeps: Numeric) -> Floats:
        on_line = np.round(np.interp(sweeps, self._sweeps, self._measures), 7)
        past = np.round(sweeps - np.clip(sweeps, self._sweeps[0], self._sweeps[-1]), 7)
        return np.asarray(on_line.clip(self._measures[0], self._measures[-1]) + past)

    def turned(self, sweeps: Floats) -> Floats:
        """The sum of all turning so far, in radians."""
        return np.asarray(np.interp(sweeps, self._sweeps, self._turned))

    def axes(self, sweeps: Floats) -> tuple[Points, Points]:
        """Centerline points, and unit normals that point landward."""
        normals = -1j * self.side * np.exp(1j * np.interp(sweeps, self._sweeps, self._headings))
        return self.staked(self.measures(sweeps), 0.0), normals

    def points(self, sweeps: Floats, landward: Numeric) -> Points:
        centers, normals = self.axes(sweeps)
        return np.asarray(centers + normals * landward)

    def staked(self, measures: Floats, landward: Numeric) -> Points:
        """Where a station and offset is set out."""
        line = self.alignment
        on_line = np.clip(measures, line.start, line.end)
        centers, headings = line.frames(on_line)
        beside = headings * (measures - on_line - 1j * landward * self.side)
        return np.asarray((centers - self.origin) / line.scale + beside)

    def as_set_out(self, measures: Floats, landward: Floats) -> tuple[Floats, Floats]:
        """The places in this frame of points that are set out from the line as it is drawn."""
        if self.alignment is self._drawn or not len(measures):
            return measures, landward
        points = self._drawn.points(measures, landward * self.side)
        place = self.locate(self.from_map(points))
        return place.measure, place.landward

    def locate(self, points: Points) -> Place:
        line = self.alignment
        found = line.locate(self.on_map(points))
        past = np.where(found.measure > (line.start + line.end) / 2, found.overshoot, -found.overshoot)
        return Place(found.measure + past, found.offset * self.side, np.hypot(found.offset, past))

    def belongs(self, points: Points, measures: Floats, landward: Floats) -> Bools:
        """False where a point set out here is nearer to another part of the line, as inside a bend."""
        past = measures - np.clip(measures, self.alignment.start, self.alignment.end)
        return self.locate(points).distance >= OWN_SHARE * np.hypot(landward, past) - 1e-6

    def own_reach(self, sweeps: Floats, landward: Floats) -> Floats:
        """How far each normal runs towards ``landward`` before another part of the line is nearer.

        Infinite where it gets there.
        """
        centers, normals = self.axes(sweeps)
        normals, reach, open_rays = normals * np.sign(landward), np.abs(landward), np.arange(len(sweeps))
        for _ in range(20):
            place = self.locate(centers[open_rays] + normals[open_rays] * reach[open_rays])
            lost = place.distance < OWN_SHARE * reach[open_rays]
            open_rays = open_rays[lost]
            if not len(open_rays):
                break
            # Draw back to where the ray is as far from that part as from its own station.
            on_line = np.clip(place.measure[lost], self.alignment.start, self.alignment.end)
            chord = self.staked(on_line, 0.0) - centers[open_rays]
            reach[open_rays] = np.abs(chord) ** 2 / (2 * (chord * normals[open_rays].conj()).real)
        return np.where(reach < np.abs(landward), reach, np.inf)

    def on_map(self, points: Points) -> Points:
        return np.asarray(self.origin + points * self.alignment.scale)

    def from_map(self, points: Points) -> Points:
        return np.asarray((points - self.origin) / self.alignment.scale)

    def mitres(self, measures: Floats, turns: Floats, landward: Floats) -> Points:
        """Where the two lines at this distance from a corner's legs meet; NaN on the outside of the bend."""
        centers, normals = self.axes(self.sweeps(measures))
        meeting = centers + normals * np.exp(-0.5j * turns) * landward / np.maximum(np.cos(turns / 2), 0.05)
        return np.asarray(np.where(turns * landward * self.side < 0, meeting, np.nan))


def _without_noise(drawn: Alignment, tolerance: float) -> Alignment:
    """Where most of a line's turning is the shake of its tracing, the line through fewer of its vertices."""

    def turning(points: Points) -> float:
        chords = np.diff(points)
        return float(np.abs(np.angle(chords[1:] / chords[:-1])).sum())

    chain = drawn.chain
    if chain.turns.any() or chain.measures is None or turning(chain.points) < _NOISY_TURNING:
        return drawn
    numbered = shapely.linestrings(chain.points.real, chain.points.imag, np.arange(len(chain.points)))
    simple = shapely.simplify(numbered, tolerance * drawn.scale, preserve_topology=False)
    kept = np.union1d(
        shapely.get_coordinates(simple, include_z=True)[:, 2], [0, len(chain.points) - 1]
    ).astype(int)
    if not np.diff(chain.points[kept]).all() or turning(chain.points[kept]) > turning(chain.points) / 2:
        return drawn
    return Alignment(
        Chain(chain.points[kept], np.zeros(len(kept) - 1), chain.measures[kept]), drawn.scale, drawn.crs
    )

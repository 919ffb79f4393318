"""The plan view's head, ground and FS at any points of the map."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geolevee.arrays import Floats, Memo, first_given
from geolevee.ground.cover import top_level
from geolevee.ground.in_plan import lows_at, values_at
from geolevee.planview.ground import Ground
from geolevee.planview.landside import INSIDE_EDGE
from geolevee.planview.model import Model
from geolevee.project.model import Well
from geolevee.seepage.section import Section
from geolevee.stationing.curves import Points

_ON_TOE = 1e-3  # feet


class AtPoints(NamedTuple):
    """NaN where a point is off the modelled landside; the last two also where it has no data."""

    head_elevation: Floats
    surface_elevation: Floats
    blanket_left: Floats
    fs: Floats  # 0 where nothing is left of the blanket, and infinite with no upward gradient
    utilization: Floats


class Sampler:
    def __init__(self, ground: Ground, wells: Sequence[Well]) -> None:
        self.ground = ground
        self._model = Model(ground, sorted(wells, key=lambda well: well.measure), 1.0, Memo())

    def at(self, points: Points) -> AtPoints:
        """``points`` are in the working system; with no centerline, in the frame."""
        ground, frame, project = self.ground, self.ground.frame, self.ground.project
        inside = frame.from_map(points)
        place, line, slack = frame.locate(inside), project.stationing, project.units.feet(_ON_TOE)
        strata = ground.at(place.measure)
        index = np.flatnonzero(
            (place.measure >= line.start - slack)
            & (place.measure <= line.end + slack)
            & ground.known_at(place.measure)
            & (place.landward >= strata.toe - slack)
            & (place.landward <= strata.toe + INSIDE_EDGE * (strata.land_edge - strata.toe))
        )
        found = np.full((len(AtPoints._fields), len(points)), np.nan)
        if not len(index):
            return AtPoints(*found)
        distances = np.maximum(place.landward - strata.toe, 0)[index]
        surveyed = lows_at(project, points[index])
        station = Section.at(project, ground.case, np.clip(place.measure[index], line.start, line.end))
        here = Section(project, values_at(project, ground.case, station.values, points[index], surveyed))
        heads, cover = self._model.gauge(inside[index]).read(self._model.state), here.cover_at(distances)
        unsurveyed = np.isnan(here.values["surface_elevation"]) & (surveyed is not None)
        known = np.where(
            unsurveyed | (here.aquifer_thickness == 0) | (station.blanket_thickness == 0), np.nan, 1.0
        )
        doubted = np.where(station.doubted | (station.values["withheld"] == 1), np.nan, known)
        dug = cover.thickness - here.cover_at(distances, dug=False).thickness
        found[:, index] = np.broadcast_arrays(
            np.where(here.aquifer_thickness == 0, np.nan, heads),
            np.where(
                unsurveyed,
                np.nan,
                here.ground + top_level(project, here.values, distances) + first_given(dug, 0.0),
            ),
            np.maximum(cover.thickness, 0) * known,
            np.where(cover.cut_through, 0.0, cover.fs_under(heads - here.ground)) * doubted,
            cover.utilization(heads - here.ground) * doubted,
        )
        return AtPoints(*found)

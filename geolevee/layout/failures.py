"""The points that a check found failing, as things for more wells to mend."""

from typing import NamedTuple

import numpy as np

from geolevee.arrays import Bools, Floats, Ints, ragged_range
from geolevee.planview.check import Check
from geolevee.planview.landside import boring_points
from geolevee.stationing.curves import Points


class Failures(NamedTuple):
    points: Points
    measures: Floats
    distances: Floats  # from the toe
    excess: Floats  # head less the allowable one
    borings: Ints  # which boring; -1 for a point of the ground

    def take(self, index: Bools | Ints) -> "Failures":
        return Failures._make(part[index] for part in self)


def together(*groups: Failures) -> Failures:
    return Failures._make(np.concatenate(parts) for parts in zip(*groups, strict=True))


def failures_of(checked: Check, case: str, margin: float, apart: float) -> Failures:
    """Whatever fails, or comes within ``margin`` of it. A ditch through the whole blanket is past mending.

    The toe gets points at most ``apart``, so that the peaks between new wells are seen.
    """
    judged = checked.judged[case]
    landside, toe = judged.landside, judged.landside.toe
    wanting = ~np.isinf(judged.utilization).any(axis=0) & (judged.excess > -margin)
    row, ray = np.nonzero(wanting & landside.read)
    on_rays = Failures(
        landside.points[row, ray],
        toe.measures[ray],
        landside.distances[row, ray],
        judged.excess[row, ray],
        np.full(len(ray), -1),
    )

    counts = np.ceil(np.abs(np.diff(toe.points)) / apart).astype(int)
    counts *= wanting[0, 1:] & wanting[0, :-1] & (np.diff(toe.segment) == 0)
    before, step = ragged_range(np.ones_like(counts), np.maximum(counts - 1, 0))
    points, measures, excess = (
        values[before] + np.diff(values)[before] * step / counts[before]
        for values in (toe.points, toe.measures, judged.excess[0])
    )
    between = Failures(points, measures, np.zeros(len(before)), excess, np.full(len(before), -1))
    return together(on_rays, between, _at_borings(checked, case, margin))


def _at_borings(checked: Check, case: str, margin: float) -> Failures:
    ground, rows = checked.head_fields[case].ground, checked.borings[checked.borings["case"] == case]
    points, measures = boring_points(ground), np.array([boring.measure for boring in ground.project.borings])
    if rows.empty:
        return Failures(points, measures, measures, measures, np.zeros(0, dtype=int))
    excess = (rows["flood_head_elevation"] - rows["allowable_head_elevation"]).to_numpy()
    index = np.flatnonzero(np.isfinite(points) & (excess > -margin) & rows["in_verdict"].to_numpy())
    distances = np.abs(rows["offset"].to_numpy()[index]) - ground.at(measures[index]).toe
    return Failures(points[index], measures[index], distances, excess[index], index)

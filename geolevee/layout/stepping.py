"""Stepping wells along one run. Distances are from the end that the stepping starts at."""

import bisect
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

STEPPED = "the largest spacing allowed there"
_NEAR = 1e-6


class Stop(NamedTuple):
    distance: float
    reason: str
    existing: bool = False


@dataclass(frozen=True)
class Zones:
    """Stretches of one allowed spacing; ``edges`` runs from 0 to the run's length."""

    edges: Sequence[float]
    spacings: Sequence[float]

    @classmethod
    def merged(cls, lengths: Sequence[float], spacings: Sequence[float]) -> "Zones":
        """Neighbours with the same spacing are one zone, so that a label's edge cannot move a well."""
        edges, kept = [0.0, 0.0], [spacings[0]]
        for length, spacing in zip(lengths, spacings, strict=True):
            if abs(spacing - kept[-1]) > _NEAR:
                edges.append(edges[-1])
                kept.append(spacing)
            edges[-1] += length
        return cls(edges, kept)

    def touching(self, start: float, end: float) -> range:
        last = len(self.spacings) - 1
        first = min(max(bisect.bisect_left(self.edges, start - _NEAR) - 1, 0), last)
        return range(first, min(max(bisect.bisect_right(self.edges, end + _NEAR) - 1, 0), last) + 1)

    def least(self, start: float, end: float) -> float:
        return min(self.spacings[zone] for zone in self.touching(start, end))

    def step_from(self, here: float, widest: float) -> float:
        """The largest spacing that is allowed at its own midpoint and leaps no whole tighter zone."""
        ahead = self.touching(here, here + widest)

        def allowed(step: float) -> bool:
            middle = (here + min(here + step, self.edges[-1])) / 2
            leapt = (
                z for z in ahead if self.edges[z] >= here - _NEAR and self.edges[z + 1] <= here + step + _NEAR
            )
            return step <= self.least(middle, middle) + _NEAR and all(
                self.spacings[z] >= step - _NEAR for z in leapt
            )

        return next(filter(allowed, sorted({self.spacings[zone] for zone in ahead}, reverse=True)))


def step_along(
    zones: Zones,
    no_drill: Sequence[tuple[float, float]],
    existing: Sequence[float],
    min_spacing: float,
    ring: bool,
) -> list[Stop]:
    """Wells from distance 0 to within half a spacing of the far end; on a whole ring, to within one.

    ``no_drill`` ranges are ordered and apart; their edges may be drilled. ``existing`` is ordered.
    """
    length, widest = zones.edges[-1], max(zones.spacings)

    def barred(distance: float) -> tuple[float, float] | None:
        return next((span for span in no_drill if span[0] + _NEAR < distance < span[1] - _NEAR), None)

    def settle(here: float, target: float, reason: str) -> Stop | None:
        """The well for ``target``: an existing one within reach, or the nearest place that can be drilled."""
        reached = bisect.bisect_right(existing, target + _NEAR)
        if reached and existing[reached - 1] > here + _NEAR:
            return Stop(existing[reached - 1], "", existing=True)
        if reached < len(existing) and existing[reached] - target < min_spacing:
            if existing[reached] - here < 2 * min_spacing or here < 0:
                return Stop(existing[reached], "", existing=True)
            target, reason = (here + existing[reached]) / 2, "midway to an existing well"
        if span := barred(target):
            if span[0] >= max(here + min_spacing, 0):
                return Stop(span[0], "at the edge of ground that cannot be drilled")
            if reached < len(existing) and existing[reached] < span[1] + min_spacing:
                return Stop(existing[reached], "", existing=True)
            return (
                Stop(span[1], "first place past ground that cannot be drilled")
                if span[1] <= length + widest / 2
                else None
            )
        return Stop(target, reason)

    # An existing well within half a spacing of the start serves as the first one.
    covered = bool(existing) and existing[0] <= zones.spacings[0] / 2
    stop = Stop(existing[0], "", True) if covered else settle(-min_spacing, 0.0, "start of the run")
    stops = []
    while stop:
        stops.append(stop)
        here, left = stop.distance, length - stop.distance + (stops[0].distance if ring else 0)
        if left <= zones.least(here, min(length, here + widest)) * (1 if ring else 0.5) + _NEAR:
            break
        step = zones.step_from(here, widest)
        if ring and left - step < min_spacing:
            stop = settle(here, here + left / 2, "closes the ring")
        elif here + step > length - _NEAR:
            stop = settle(here, length, "end of the run")
        else:
            stop = settle(here, here + step, STEPPED)
    return stops

"""Stations to measures and back, through any station equations."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geolevee.arrays import Floats, Ints, Texts, nearest_index
from geolevee.errors import InputError, quoted
from geolevee.stationing.notation import format_station, format_stations, parse_station
from geolevee.units import Units


@dataclass(frozen=True)
class Equation:
    """Where the station jumps from ``back`` to ``ahead``."""

    back: float
    ahead: float


@dataclass(frozen=True)
class Stationing:
    """The line from measure ``start`` to ``end``. Equations cut it into regions, numbered from 1."""

    units: Units
    start: float = -math.inf
    end: float = math.inf
    equations: Sequence[Equation] = ()
    closed: bool = False

    def __post_init__(self) -> None:
        edges = [self.start, *self.equation_measures]
        for equation, before, at in zip(self.equations, edges, edges[1:], strict=False):
            if not before - self.tolerance <= at <= self.end + self.tolerance:
                raise InputError(
                    f"the equation with back station {format_station(equation.back, self.units)} is not on "
                    "the line. List equations in the order met going up-station, and check `start_station`."
                )

    @property
    def tolerance(self) -> float:
        """Stations are printed to this, so a station this near an end is the end."""
        return self.units.feet(0.01)

    @cached_property
    def shifts(self) -> Floats:
        """Station less measure, in each region."""
        return np.cumsum([0.0, *(equation.ahead - equation.back for equation in self.equations)])

    @cached_property
    def equation_measures(self) -> Floats:
        return np.asarray(np.array([equation.back for equation in self.equations]) - self.shifts[:-1])

    @cached_property
    def _edges(self) -> Floats:
        return np.concatenate([[self.start], self.equation_measures, [self.end]])

    def _in_region(self, stations: Floats, region: int) -> Floats:
        """Measures of these stations in one region, NaN where it does not hold them."""
        low, high = self._edges[region : region + 2]
        measures = np.round(stations - self.shifts[region], 7)
        measures[np.abs(measures - low) <= self.tolerance] = low
        measures[np.abs(measures - high) <= self.tolerance] = high
        measures[(measures < low) | (measures > high)] = np.nan
        return np.asarray(measures)

    def measures(self, stations: Floats) -> Floats:
        """Measures of station values; NaN for one that is off the line or occurs twice."""
        found = self._in_region(stations, 0)
        repeated = np.zeros(len(stations), dtype=bool)
        for region in range(1, len(self.shifts)):
            here = self._in_region(stations, region)
            repeated |= np.abs(here - found) > self.tolerance
            found = np.where(np.isnan(found), here, found)
        found[repeated] = np.nan
        return found

    def measure(self, station: str | float) -> float:
        """The measure of one station, or an error that says why it has none."""
        if not isinstance(station, str):
            station = f"{station:.7f}"
        value, region, side = parse_station(station, self.units)
        found: dict[int, float] = {}
        for index in range(len(self.shifts)):
            measure = float(self._in_region(np.array([value]), index)[0])
            if not math.isnan(measure) and region in (None, index + 1):
                found[index + 1] = measure
        if not found:
            raise InputError(
                f"station {quoted(station)} is off the line, which runs {self.describe()}. "
                "Mend the station, or check `start_station` and `equations`."
            )
        measures = list(found.values())
        if measures[-1] - measures[0] <= self.tolerance:
            return measures[0]
        if side and len(measures) == 2:
            return measures[side == "ahead"]
        choices = " or ".join(f"'{format_station(value, self.units)} R{number}'" for number in found)
        raise InputError(
            f"station {quoted(station)} is ambiguous: an equation repeats it. Name its region: {choices}."
        )

    def _regions(self, measures: Floats, back: bool) -> Ints:
        return np.searchsorted(self.equation_measures, measures, side="left" if back else "right")

    def values(self, measures: Floats, back: bool = False) -> Floats:
        """Station numbers. On an equation: the ahead station, or with ``back`` the back one."""
        return measures + self.shifts[self._regions(measures, back)]

    def labels(self, measures: Floats, back: bool = False) -> Texts:
        """Stations as text, naming the region only where the number alone is ambiguous."""
        values = self.values(measures, back)
        labels = np.array(format_stations(values, self.units), dtype=object)
        if self.equations:
            regions = self._regions(measures, back)
            for index in np.flatnonzero(np.isnan(self.measures(values))):
                labels[index] += f" R{regions[index] + 1}"
        return labels

    def known_labels(self, measures: Floats) -> Texts:
        """As ``labels``, with None for a measure that is NaN."""
        labels, known = np.full(len(measures), None, dtype=object), ~np.isnan(measures)
        labels[known] = self.labels(measures[known])
        return labels

    def label(self, measure: float, back: bool = False) -> str:
        return str(self.labels(np.array([measure]), back)[0])

    def span(self, start: float, end: float) -> str:
        first = self.label(self.wrap(start))
        return first if start == end else f"{first} to {self.label(self.wrap(end), back=True)}"

    def spans(self, starts: Floats, ends: Floats, most: int = 4) -> str:
        """Ordered ranges as a short text, joined where they touch."""
        starts, ends = join_ranges(starts, ends)
        shown = [self.span(start, end) for start, end in zip(starts[:most], ends[:most], strict=True)]
        return ", ".join(shown) + (f" and {len(starts) - most} more" if len(starts) > most else "")

    def wrap(self, measure: float) -> float:
        """On a ring, a measure past either end comes round again."""
        if self.closed and not self.start <= measure <= self.end:
            return self.start + (measure - self.start) % (self.end - self.start)
        return measure

    def nearest(self, places: Floats, measures: Floats) -> tuple[Ints, Floats]:
        """Which of the ordered ``places`` is nearest along the line to each measure, and how far it is."""
        count = len(places)
        if self.closed:
            places = np.concatenate([places + turn * (self.end - self.start) for turn in (-1, 0, 1)])
        index = nearest_index(places, measures)
        return index % count, np.abs(places[index] - measures)

    def describe(self) -> str:
        def text(station: float) -> str:
            return format_station(station, self.units) if math.isfinite(station) else "any station"

        regions = zip(self._edges, self._edges[1:], self.shifts, strict=False)
        return ", then ".join(f"from {text(a + shift)} to {text(b + shift)}" for a, b, shift in regions)

    def multiples(self, step: float, start: float = -math.inf, end: float = math.inf) -> Floats:
        """Measures, from ``start`` to ``end``, of every station that is a multiple of ``step``."""
        found = []
        for low, high, shift in zip(self._edges, self._edges[1:], self.shifts, strict=False):
            low, high = max(low, start), min(high, end)
            first = math.ceil((low + shift - self.tolerance) / step)
            last = math.floor((high + shift + self.tolerance) / step)
            found.append(np.clip(np.arange(first, last + 1) * step - shift, low, high))
        return np.unique(np.concatenate(found))


def join_ranges(starts: Floats, ends: Floats) -> tuple[Floats, Floats]:
    """The union of ranges, as ordered ranges that do not touch."""
    if not len(starts):
        return starts, ends
    order = np.argsort(starts, kind="stable")
    starts, reach = starts[order], np.maximum.accumulate(ends[order])
    fresh = np.append(True, starts[1:] > reach[:-1] + 1e-6)
    return starts[fresh], reach[np.append(fresh[1:], True)]

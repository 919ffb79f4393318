"""The ground in plan: its surface, and polygons that carry conditions."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol

from geolevee.arrays import Floats
from geolevee.stationing.curves import Points


class Terrain(Protocol):
    """Points are in the working system, and heights in the project's unit: NaN where there are none."""

    source: str
    cell: float  # its resolution, in the project's unit
    surveyed: Floats | None  # the measures of its sections, if it is made of them

    def heights(self, points: Points) -> Floats: ...

    def lows(self, points: Points) -> Floats:
        """The lowest ground close by that is more than noise."""

    def levels(self, points: Points) -> Floats:
        """The median ground close by."""

    def low_spots(self, corridor: Any, line: Any) -> tuple[Points, Floats]:
        """The lowest point of each small piece of a polygon, the smaller near a line; NaN for a hole."""


@dataclass(frozen=True)
class Area:
    source: str  # its file and feature
    shape: Any
    values: Mapping[tuple[str, str | None], float]  # by condition and case; None for every case


@dataclass
class Plan:
    terrain: Terrain | None = None
    picks: Any = None  # DataFrame: the levee as it was found in the terrain
    credits_high_ground: bool = True  # False where the terrain's heights are in doubt
    areas: list[Area] = field(default_factory=list)  # the largest first, so that a smaller one wins
    river: Any = None  # the bank, as lines
    kept: dict[Any, Any] = field(default_factory=dict)  # what is slow to work out from these

    def __bool__(self) -> bool:
        return bool(self.terrain or self.areas)

"""What any centerline file yields, before it is merged and stationed."""

from dataclasses import dataclass, field
from typing import Any

from geolevee.stationing.curves import Chain


@dataclass(frozen=True)
class Drawing:
    pieces: list[Chain]
    crs: Any = None  # None: the working system
    metres: float | None = None  # in the unit of its coordinates and stations, where the file says
    start_station: float | None = None
    # Each is a distance from the start, and the station ahead.
    equations: list[tuple[float, float]] = field(default_factory=list)
    note: str = ""  # what the file says of its origin
    choices: str = ""  # what could be chosen, should the pieces not make one line

"""What an AGS4 file and a DIGGS file both give. Depths are in metres, and stresses in kPa."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, Protocol

from geolevee.arrays import Floats
from geolevee.conditions.fields import Field
from geolevee.inputs.tables.table import Table
from geolevee.project.model import Gradation

LOCATIONS, LAYERS, COURSE = "locations", "layers", "course"
AREA_RATIO = 0.8  # of a cone that states none


class Sounding(NamedTuple):
    boring: str
    source: str
    depths: Floats
    tip: Floats  # qc
    sleeve: Floats  # fs
    pore_pressure: Floats  # u2; NaN where there is none
    water_depth: float  # NaN where it is not given, as is the next
    area_ratio: float


class Count(NamedTuple):
    """Of a standard penetration test."""

    boring: str
    depth: float
    blows: float  # NaN where the file gives no number


class LogFile(Protocol):
    name: str

    def table(
        self, part: str, fields: Sequence[Field], renames: Mapping[str, str], ignore: Sequence[str] | None
    ) -> Table | None:
        """LOCATIONS, LAYERS or COURSE; None if it has no such part."""

    def soundings(self) -> list[Sounding]: ...

    def counts(self) -> list[Count]: ...

    def water_depths(self) -> dict[str, float]:
        """The deepest in each boring, which gives the least strength."""

    def gradations(self) -> list[Gradation]:
        """Each in the file's own order of sieves."""

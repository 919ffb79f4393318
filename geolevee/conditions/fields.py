"""The description of one named input: a condition, a table's column or a setting."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, cast, get_args

from geolevee.units import Dimension, Units

Kind = Dimension | Literal["choice", "flag", "text", "count", "station", "offset", "range", "other"]
LARGEST = 1e12
_HEAVIEST_SOIL = 2.7  # times water


@dataclass(frozen=True)
class Field:
    name: str
    kind: Kind
    meaning: str = ""
    default: Any = None  # a length is in feet
    least: float = -LARGEST
    most: float = LARGEST  # infinite where the word "infinite" is a valid value
    above_least: bool = False  # the least value itself is not valid
    choices: tuple[str, ...] = ()
    synonyms: Mapping[str, str] = field(default_factory=dict)
    aliases: tuple[str, ...] = ()
    typed: tuple[str, ...] = ()  # looser headers: they give way to the name and the aliases
    required: bool = False
    many: bool = False  # a list of values
    difference: bool = False  # between two values of its kind, such as a standard deviation

    @property
    def dimension(self) -> Dimension | None:
        if self.kind == "count":
            return "number"
        return cast(Dimension, self.kind) if self.kind in get_args(Dimension) else None

    def limits(self, units: Units) -> tuple[float, float]:
        """The least and greatest valid values. Unit weights are total, so they lie above that of water."""
        least, most = self.least, self.most
        if self.kind == "unit weight" and not self.difference:
            least, most = units.water_unit_weight, _HEAVIEST_SOIL * units.water_unit_weight
        elif not self.above_least:
            return least, most
        return math.nextafter(least, math.inf), most

    def describe_limits(self, units: Units) -> str:
        least, most = self.limits(units)
        above = self.above_least or self.kind == "unit weight"
        parts = [f"{'above' if above else 'at least'} {round(least, 9):g}"] if least > -LARGEST else []
        parts += [f"at most {most:g}"] if most < LARGEST else []
        return " and ".join(parts) or f"within {LARGEST:g}"

    def default_in(self, units: Units) -> Any:
        return units.feet(self.default) if self.kind == "length" and self.default else self.default

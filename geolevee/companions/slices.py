"""A slope of level layers that falls towards +x, and the slices above a slip surface in it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from geolevee.arrays import Floats, Numeric
from geolevee.project.settings import Soil

_SLIVER = 1e-9  # a slice this narrow is two edges in one place, and its dip is only rounding


class Slices(NamedTuple):
    """The last axis runs over the slices; any before it, over slip surfaces."""

    x: Floats  # the middle of the base
    y: Floats
    height: Floats
    dip: Floats  # alpha: positive where the base falls towards +x
    length: Floats
    weight: Floats  # W, with any water that stands on the slice
    thrust: Floats  # H: that water's push towards +x, on the top of the slice
    pore_pressure: Floats
    cohesion: Floats
    friction: Floats  # tan(phi')


@dataclass(frozen=True)
class Slope:
    surface_x: Floats
    surface_y: Floats
    layers: Sequence[tuple[float, Soil]]  # level ones, from the top: the elevation of each one's base
    water_table: Callable[[Floats], Floats]  # soil below it weighs as saturated; above the soil, a river
    pore_pressure: Callable[[Floats, Floats], Floats]
    water_unit_weight: float

    @property
    def bases(self) -> Floats:
        return np.array([base for base, _ in self.layers])

    def surface(self, x: Numeric) -> Floats:
        return np.asarray(np.interp(x, self.surface_x, self.surface_y))

    def places_along(self, start: float, end: float, count: int) -> Floats:
        """Evenly spaced, and at each corner of the surface: slips seek out a toe."""
        return np.union1d(np.linspace(start, end, count), self.surface_x.clip(start, end))

    def soil_stress(self, x: Floats, y: Floats) -> Floats:
        """The total weight of the soil above a point, on a unit of area."""
        top, table, stress, roof = self.surface(x), self.water_table(x), np.zeros(x.shape), math.inf
        for base, soil in self.layers:
            low, high = np.maximum(y, base), np.minimum(top, roof)
            whole, wet = np.maximum(high - low, 0), np.maximum(np.minimum(high, table) - low, 0)
            stress += wet * soil.unit_weight + (whole - wet) * (soil.moist_unit_weight or soil.unit_weight)
            roof = base
        return stress

    def cut(self, edge_x: Floats, edge_y: Floats) -> Slices:
        """The slices above a slip surface.

        Where the pore pressure would exceed the overburden the soil lifts, and its base has no friction.
        """
        x, y = (edge_x[..., 1:] + edge_x[..., :-1]) / 2, (edge_y[..., 1:] + edge_y[..., :-1]) / 2
        width, fall, top = np.diff(edge_x), -np.diff(edge_y), self.surface(x)
        river = self.water_unit_weight * np.maximum(self.water_table(x) - top, 0)
        stress = self.soil_stress(x, y) + river
        layer = np.minimum(np.searchsorted(-self.bases, -y), len(self.layers) - 1)
        cohesion, angle = np.array([(soil.cohesion, soil.friction_angle) for _, soil in self.layers]).T
        pressure = self.pore_pressure(x, y)
        lifted = pressure > stress * (1 + 1e-9)
        return Slices(
            x=x,
            y=y,
            height=top - y,
            dip=np.where(width > _SLIVER, np.arctan2(fall, width), 0.0),
            length=np.sqrt(width**2 + fall**2),
            weight=stress * width,
            thrust=river * np.diff(self.surface(edge_x)),
            pore_pressure=np.clip(pressure, 0, stress),
            cohesion=cohesion[layer] * (top > y),
            friction=np.tan(np.radians(angle))[layer] * ~lifted,
        )


def with_breaks(even: Floats, *breaks: Floats) -> Floats:
    """Each row's evenly spaced edges, and one at each break between its ends.

    A slice that straddled a corner or a layer's boundary would take one soil's strength for both.
    """
    first, last = even[..., :1], even[..., -1:]
    inside = [np.clip(places, first, last) for places in breaks]
    return np.sort(np.concatenate([even, *inside], axis=-1))

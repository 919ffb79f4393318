"""Circular slip surfaces."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geolevee.arrays import Floats, Numeric
from geolevee.companions.equilibrium import bishop
from geolevee.companions.search import Slip, search
from geolevee.companions.slices import Slices, Slope, with_breaks


class Circle(NamedTuple):
    entry: Numeric  # x where it meets the surface, uphill
    exit: Numeric
    half_angle: Numeric  # that its chord subtends

    @classmethod
    def of(cls, numbers: Floats) -> "Circle":
        return cls(*numbers.T)

    def center(self, slope: Slope) -> tuple[Numeric, Numeric]:
        """As x + iy, and the radius."""
        first, last = (x + 1j * slope.surface(x) for x in (self.entry, self.exit))
        center = (first + last) / 2 + 0.5j * (last - first) / np.tan(self.half_angle)
        return center, np.abs(last - first) / (2 * np.sin(self.half_angle))

    def edges(self, slope: Slope, count: int) -> tuple[Floats, Floats]:
        """Angles are about the center, from straight down towards +x."""
        center, radius = (np.asarray(value)[..., None] for value in self.center(slope))
        to_entry = np.asarray(self.entry + 1j * slope.surface(self.entry))[..., None] - center
        turn = 2 * np.asarray(self.half_angle)[..., None]
        even = np.angle(1j * to_entry) + turn * np.linspace(0, 1, count + 1)
        at_corners = np.arcsin(np.clip((slope.surface_x[1:-1] - center.real) / radius, -1, 1))
        at_layers = np.arccos(np.clip((center.imag - slope.bases[:-1]) / radius, -1, 1))
        angles = with_breaks(even, at_corners, -at_layers, at_layers, np.zeros(1))
        return center.real + radius * np.sin(angles), center.imag - radius * np.cos(angles)

    def simplified_fs(self, slope: Slope, slices: Slices) -> Floats:
        return bishop(slices, self.center(slope)[1])

    @staticmethod
    def spencer_over_simplified() -> float:
        return 1.03


def worst_circles(
    slope: Slope, entries: tuple[float, float], exits: Sequence[tuple[float, float]], min_depth: float
) -> list[Slip]:
    """Each stretch of ``exits`` has a grid of its own."""
    grids = [
        (np.linspace(*entries, 12), slope.places_along(*stretch, 10), np.linspace(0.05, 1.45, 11))
        for stretch in exits
    ]
    return search(slope, Circle, grids, min_depth)

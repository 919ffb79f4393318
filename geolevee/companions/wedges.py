r"""Wedges: a back scarp, a level base along a layer, and a passive wedge in front.

    entry ______
         \      `-.
----------\--------`-.________ exit
     knee  `.               /
-------------`-------------'--------
            heel          foot
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geolevee.arrays import Floats, Numeric
from geolevee.companions.equilibrium import janbu
from geolevee.companions.search import Slip, search
from geolevee.companions.slices import Slices, Slope, with_breaks

_SCARP_DIPS = np.array([25.0, 47.5, 70.0])  # degrees, about Rankine's 45 + phi/2
_FLATTENINGS = np.array([0.0, 0.7])
_FLATTEST_FRONT = 10.0  # degrees
_INSIDE = 1e-6  # of the slope's height: a base on a boundary would belong to neither soil


class Wedge(NamedTuple):
    heel: Numeric  # x
    foot: Numeric
    level: Numeric  # of the base
    scarp_dip: Numeric  # degrees, in the top layer
    flattening: Numeric  # the share of that dip which the scarp loses below the top layer
    front_rise: Numeric  # degrees

    @classmethod
    def of(cls, numbers: Floats) -> "Wedge":
        return cls(*numbers.T)

    def edges(self, slope: Slope, count: int) -> tuple[Floats, Floats]:
        """It ends where it first comes to the surface, which may be in a ditch. NaN if it does not."""
        heel, foot, level, dip, flattening, rise = (np.asarray(value)[..., None] for value in self)
        upper, lower, front = (np.tan(np.radians(angle)) for angle in (dip, dip * (1 - flattening), rise))
        above_base = np.maximum(slope.bases - level, 0)
        on_scarp, on_front = heel - above_base / lower, foot + above_base / front
        knee = on_scarp[..., :1]

        def elevation(x: Floats) -> Floats:
            scarp = upper * np.maximum(knee - x, 0) + lower * (heel - np.clip(x, knee, heel))
            return np.asarray(level + scarp + front * np.maximum(x - foot, 0))

        corners = with_breaks(slope.surface_x + np.zeros(heel.shape), knee, heel, foot)
        depth = slope.surface(corners) - elevation(corners)
        entry = _first_outcrop(corners[..., ::-1], depth[..., ::-1], corners[..., ::-1] < heel)
        exit_ = _first_outcrop(corners, depth, corners > heel)
        # On a shorter base the scarp and the front would meet in a V, and lock.
        slides = (slope.surface(heel) > level) & (foot - heel >= (slope.surface(foot) - level).clip(0))
        even = np.where(slides, entry + (exit_ - entry) * np.linspace(0, 1, count + 1), np.nan)
        x = with_breaks(even, slope.surface_x[1:-1], on_scarp, on_front)
        return x, elevation(x)

    def simplified_fs(self, slope: Slope, slices: Slices) -> Floats:
        return janbu(slices)

    @staticmethod
    def spencer_over_simplified() -> float:
        return 1.12


def _first_outcrop(x: Floats, depth: Floats, ahead: Numeric) -> Floats:
    """Where the depth, which is straight between these places, first falls to zero among those ``ahead``."""
    in_air = ahead & (depth <= 0)
    after = in_air.argmax(axis=-1, keepdims=True)
    x0, x1 = (np.take_along_axis(x, index, axis=-1) for index in (after - 1, after))
    depth0, depth1 = (np.take_along_axis(depth, index, axis=-1) for index in (after - 1, after))
    return np.where(in_air.any(axis=-1, keepdims=True), x0 + (x1 - x0) * depth0 / (depth0 - depth1), np.nan)


def worst_wedges(
    slope: Slope, heels: tuple[float, float], feet: Sequence[tuple[float, float]], min_depth: float
) -> list[Slip]:
    """Each layer, with each stretch of ``feet``, has a grid of its own, from the layer's top to its base."""
    inside, grids = _INSIDE * np.ptp(slope.surface_y), []
    for index, (base, soil) in enumerate(slope.layers):
        top = [slope.bases[index - 1] - inside] if index else []
        # Rankine's 45 - phi/2, with the friction in use at an FS of 1.5: a steeper front would jam.
        rises = np.linspace(_FLATTEST_FRONT, 45 - soil.friction_angle / 3, 2)
        grids += [
            (
                np.linspace(*heels, 8),
                slope.places_along(*stretch, 5),
                np.array([*top, base + inside]),
                _SCARP_DIPS,
                _FLATTENINGS,
                rises,
            )
            # The top layer ends at the toe.
            for stretch in (feet if index else feet[:1])
        ]
    return search(slope, Wedge, grids, min_depth)

"""Head under the landside blanket, and safety against uplift."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from .projects import Reach


@dataclass(frozen=True, order=True)
class Point:
    fs: float
    station: float
    offset: float  # From the centerline.
    head: float  # An elevation.


@dataclass(frozen=True)
class Patch:
    """One reach's landside at every centre and face. A boundary belongs to the patches on both sides."""

    reach: Reach
    stations: np.ndarray
    offsets: np.ndarray
    heads: np.ndarray
    fs: np.ndarray

    def least(self, toe_only=False):
        fs = self.fs[:, :1] if toe_only else self.fs
        i, j = np.unravel_index(fs.argmin(), fs.shape)
        return Point(*map(float, (fs[i, j], self.stations[i], self.offsets[j], self.heads[i, j])))

    def head_at(self, station, offset):
        return float(RegularGridInterpolator((self.stations, self.offsets), self.heads)((station, offset)))


def judge(aquifer, heads):
    """A patch for each reach."""
    description, grid = aquifer.description, aquifer.grid
    offsets = _points(grid.offsets, description.toe, np.inf)
    top = description.water_elevation + aquifer.top_layer(heads) @ grid.offsets.weights(offsets).T
    patches = []
    for reach in description.reaches:
        stations = _points(grid.stations, reach.from_station, reach.to_station)
        excess = grid.stations.weights(stations, aquifer.thickness[:, 0]) @ top - reach.ground_elevation
        blanket = reach.blanket_thickness / reach.blanket_kv
        excess *= blanket / (blanket + aquifer.top_resistance(reach.aquifer_thickness))
        if description.landside_boundary == "open":
            excess[:, -1] = 0
        under = reach.ground_elevation + excess
        patches.append(Patch(reach, stations, offsets, under, _safety(description, reach, offsets, under)))
    return tuple(patches)


def _points(axis, low, high):
    points = np.union1d(axis.faces, axis.centres)
    return points[(points >= low) & (points <= high)]


def _safety(description, reach, offsets, heads):
    near, far = (description.toe + edge for edge in reach.ditch_edges)
    in_ditch = (offsets >= near) & (offsets <= far)
    cover = reach.blanket_thickness - in_ditch * reach.ditch_depth
    excess = heads - np.where(in_ditch, reach.tailwater, reach.ground_elevation)
    held = description.critical_gradient * cover
    return np.divide(held, excess, out=np.full(excess.shape, np.inf), where=excess > 0)

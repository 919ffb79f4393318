"""Head under the landside blanket, and safety against uplift."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from .aquifer import plot_ground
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
        cover, lowered = plot_ground(description, reach.blanket_thickness, stations, offsets)
        ground = reach.ground_elevation - lowered
        excess = grid.stations.weights(stations, aquifer.thickness[:, 0]) @ top - ground
        blanket = cover / reach.blanket_kv
        excess *= blanket / (blanket + aquifer.top_resistance(reach.aquifer_thickness))
        if description.landside_boundary == "open":
            excess[:, -1] = 0
        under = ground + excess
        thinnest = np.minimum(
            cover, reach.blanket_thickness
        )  # A thick plot's edge is also the ground's beside it.
        inner = np.where(_strictly_inside(description, stations, offsets), cover, thinnest)
        patches.append(
            Patch(reach, stations, offsets, under, _safety(description, reach, offsets, under, inner, ground))
        )
    return tuple(patches)


def _strictly_inside(description, stations, offsets):
    inside = np.zeros((len(stations), len(offsets)), dtype=bool)
    for plot in description.plots:
        inside |= (
            plot.holds(stations, offsets)
            & ~np.isin(stations, plot.stations)[:, None]
            & ~np.isin(offsets, plot.offsets)
        )
    return inside


def _points(axis, low, high):
    points = np.union1d(axis.faces, axis.centres)
    return points[(points >= low) & (points <= high)]


def _safety(description, reach, offsets, heads, blanket, ground):
    near, far = (description.toe + edge for edge in reach.ditch_edges)
    in_ditch = (offsets >= near) & (offsets <= far)
    cover = blanket - in_ditch * reach.ditch_depth
    excess = heads - np.where(in_ditch, reach.tailwater, ground)
    held = description.critical_gradient * cover
    return np.divide(held, excess, out=np.full(excess.shape, np.inf), where=excess > 0)

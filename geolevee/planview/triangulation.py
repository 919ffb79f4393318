"""Delaunay triangles of the nodes. When few nodes have changed, only the triangles near them are redone."""

from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import Delaunay, cKDTree

from geolevee.arrays import Bools, Floats, Ints
from geolevee.stationing.alignment import as_xy, nearest
from geolevee.stationing.curves import Points

_SHAKE = 1e-3  # of the distance to the nearest node
_MOST_CHANGED = 0.3  # of the nodes, past which it is quicker to start afresh
_SCRAMBLE = np.uint64(0x9E3779B97F4A7C15)  # the golden ratio's bits, as in Fibonacci hashing
_CORNERS = np.array([-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j])


class Triangulation(NamedTuple):
    points: Points  # the nodes as shaken, and then the four corners of a frame round them
    triangles: Ints

    @property
    def within_frame(self) -> Ints:
        return np.asarray(self.triangles[(self.triangles < len(self.points) - len(_CORNERS)).all(axis=1)])


def triangulate(nodes: Points, earlier: Triangulation | None = None) -> Triangulation:
    """The same triangles with or without an ``earlier`` one."""
    points = _shaken_in_frame(nodes)
    triangles = None if earlier is None else _updated(earlier, points)
    return Triangulation(points, _delaunay(points) if triangles is None else triangles)


def _tree(points: Points) -> Any:
    return cKDTree(as_xy(points), balanced_tree=False)


def _shaken_in_frame(nodes: Points) -> Points:
    """A grid's rows and rings have many triangulations, and slow Qhull down; shaken a little they have one.

    Each node's shake is scrambled from its own place, so it does not hang on the nodes far from it.
    """
    xy = as_xy(nodes)
    middle = complex(*(xy.min(axis=0) + xy.max(axis=0)) / 2)
    bits = np.round(xy * 1000).astype(np.int64).view(np.uint64)
    for _ in range(3):
        bits = (bits + (bits[:, ::-1] >> np.uint64(29)) + np.array([1, 2], np.uint64)) * _SCRAMBLE
    shake = (bits / 2.0**63 - 1) @ (1, 1j) * _SHAKE * nearest(_tree(nodes), nodes, 2)[0][:, 1]
    return np.append(nodes - middle + shake, 1.5 * np.abs(as_xy(nodes - middle)).max() * _CORNERS)


def _delaunay(points: Points) -> Ints:
    return np.asarray(Delaunay(as_xy(points), qhull_options="Qbb Qc Qz Q12 Q5").simplices)


def _twice_areas(points: Points, triangles: Ints) -> Floats:
    first, second, third = points[triangles.T]
    return np.asarray(((second - first).conj() * (third - first)).imag)


def _circles_hold(points: Points, triangles: Ints, others: Points) -> Bools:
    """Whether the circle through each triangle's corners has one of the ``others`` inside it."""
    first, second, third = points[triangles.T]
    one, other = second - first, third - first
    to_center = (np.abs(one) ** 2 * other - np.abs(other) ** 2 * one) / (2j * _twice_areas(points, triangles))
    return np.asarray(nearest(_tree(others), first + to_center, 1)[0][:, 0] < np.abs(to_center) * (1 - 1e-10))


def _updated(earlier: Triangulation, points: Points) -> Ints | None:
    """A triangle stays if its corners do and no new node is in its circle. None if it cannot be done."""
    _, were, are = np.intersect1d(earlier.points, points, assume_unique=True, return_indices=True)
    frame = len(points) - 1 - np.arange(len(_CORNERS))
    if len(are) < (1 - _MOST_CHANGED) * len(points) or not np.isin(frame, are).all():
        return None
    now = np.full(len(earlier.points), -1)
    now[were] = are
    old, added = now[earlier.triangles], np.setdiff1d(np.arange(len(points)), are, assume_unique=True)
    with np.errstate(divide="raise", invalid="raise"):
        try:
            spoiled = (old < 0).any(axis=1) | _circles_hold(earlier.points, earlier.triangles, points[added])
            near = np.setdiff1d(np.concatenate([old[spoiled].ravel(), added, frame]), [-1])
            fresh = near[_delaunay(points[near])]
            fresh = fresh[~_circles_hold(points, fresh, points)]
        except FloatingPointError:  # three corners in a line
            return None
    kept = old[~spoiled]
    on_rim = np.isin(kept, near).all(axis=1)  # these may have been found again
    fresh = np.unique(np.sort(np.vstack([fresh, kept[on_rim]]), axis=1), axis=0)
    triangles = np.vstack([kept[~on_rim], fresh])
    # Rounding could leave a hole or an overlap, and then the count or the area is not the frame's.
    whole = 2 * np.ptp(points.real) * np.ptp(points.imag)
    tiled = abs(np.abs(_twice_areas(points, triangles)).sum() - whole) < 1e-11 * whole
    return triangles if tiled and len(triangles) == 2 * len(points) - 6 else None

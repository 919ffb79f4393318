"""Triangles on a grid of upright columns and level rows, which the surface cuts off.

The grid's lines follow every layer, wall and corner, and crowd towards the places where heads change fast.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from geolevee.arrays import Floats, Ints
from geolevee.crosssection.outline import Outline

_GROWTH = 0.3  # of its distance from a mark: the size that a cell gains
_AT_TOES, _AT_TIP = 1 / 24, 1 / 500  # the smallest cells, as shares of the thinnest cover, and of the depth
_ROWS_IN_LEVEE, _COLUMNS_IN_LEVEE = 20, 30
_SAME = 1e-7


class WellLine(NamedTuple):
    x: float
    top: float  # depths of the screen
    bottom: float


@dataclass(frozen=True)
class Mesh:
    columns: Floats  # their x
    rows: Floats  # their y, rising
    node: Ints  # by column and row; a row above the surface has the surface's node
    x: Floats  # of each node
    y: Floats
    triangles: Ints
    column: Ints  # for each triangle: the column to its left, and the row under it
    row: Ints

    @property
    def surface(self) -> Ints:
        return self.node[:, -1]

    def column_at(self, x: float) -> int:
        return int(np.abs(self.columns - x).argmin())

    def row_at(self, y: float) -> int:
        return int(np.abs(self.rows - y).argmin())


def _graded(lines: Iterable[float], marks: Sequence[tuple[float, float]], fineness: float) -> Floats:
    """Grid lines that include the given ones. Each mark is a place, and the size of the cells there."""
    places, sizes = np.array(marks).T
    fixed = np.unique(np.round(list(lines), 9))
    fixed = fixed[np.append(True, np.diff(fixed) > _SAME)]
    # Counting cells along a line that is itself graded keeps the count true next to a small mark.
    away = np.geomspace(sizes.min() / 8, np.ptp(fixed), 90)
    along = np.union1d(fixed, np.clip(places[:, None] + np.append(-away, away), fixed[0], fixed[-1]))
    size = (sizes + _GROWTH * np.abs((along[1:] + along[:-1])[:, None] / 2 - places)).min(axis=1)
    cells = np.append(0, np.cumsum(np.diff(along) / size))
    found = [fixed]
    for first, last in pairwise(np.interp(fixed, along, cells)):
        count = max(round((last - first) * fineness), 1)
        found.append(np.interp(np.arange(1, count) * (last - first) / count + first, cells, along))
    return np.unique(np.concatenate(found))


def _lines(outline: Outline, well: WellLine | None, fineness: float) -> tuple[Floats, Floats]:
    depth, wall, top = outline.depth, outline.wall, outline.top
    cover = next((one.top for one in outline.strata if one.pervious), 0.0)
    # A bare sand has all its flow crowd round the toes.
    small = max(min(cover, depth / 2) * _AT_TOES, depth * _AT_TIP * 2) if cover else depth * _AT_TIP
    x_marks = [(mark, small) for mark in outline.marks]
    y_marks = [
        (0.0, small),
        (-outline.aquifer_top, max(small * 4, depth / 60)),
        (float(outline.floor.min()), small * 2),
    ]
    x_lines, y_lines = [*outline.x], [0.0, *(-one.bottom for one in outline.strata)]
    if wall:
        x_lines += [wall.x - wall.thickness / 2, wall.x + wall.thickness / 2]
        y_lines.append(-wall.depth)
        hangs = outline.aquifer_top < wall.depth < depth
        at_tip = min(depth * _AT_TIP, (depth - wall.depth) / 10) if hangs else depth / 20
        x_marks += [(wall.x + side * wall.thickness / 2, at_tip) for side in (-1, 1)]
        y_marks.append((-wall.depth, at_tip))
    if well:
        x_lines.append(well.x)
        y_lines += [-well.top, -well.bottom]
        x_marks.append((well.x, depth / 100))
        y_marks += [(-well.top, depth / 60), (-well.bottom, depth / 60)]
    rows = _graded(np.clip(y_lines, -depth, 0), y_marks, fineness)
    if (height := float(top.max())) > 0:
        # Closest near the ground, where the water comes out.
        rows = np.append(rows, height * np.linspace(0, 1, round(_ROWS_IN_LEVEE * fineness) + 1)[1:] ** 1.3)
        width = outline.toe - outline.river_toe
        places = np.linspace(outline.river_toe, outline.toe, 9)
        x_marks += [(place, width / _COLUMNS_IN_LEVEE) for place in places]
    x_lines += _crossings(outline.x, top, rows)
    return _graded(np.clip(x_lines, outline.x[0], outline.x[-1]), x_marks, fineness), rows


def _crossings(x: Floats, top: Floats, rows: Floats) -> list[float]:
    """Where the surface slopes through a row, so that no cell is cut through both its top and its bottom."""
    low, high = np.minimum(top[:-1], top[1:]), np.maximum(top[:-1], top[1:])
    sloping = high - low < 10 * np.diff(x)
    piece, row = np.nonzero(sloping[:, None] & (rows > low[:, None] + _SAME) & (rows < high[:, None] - _SAME))
    return list(x[piece] + np.diff(x)[piece] * (rows[row] - top[piece]) / np.diff(top)[piece])


def mesh_of(outline: Outline, well: WellLine | None, fineness: float) -> Mesh:
    """``fineness`` 2 halves every cell. Nodes are numbered up each column, which keeps the matrix banded."""
    columns, rows = _lines(outline, well, fineness)
    top = np.interp(columns, outline.x, outline.top)
    last = np.minimum(np.searchsorted(rows, top - 1e-5), len(rows) - 1)  # the row of each surface node
    first_node = np.append(0, np.cumsum(last + 1))
    node = first_node[:-1, None] + np.minimum(np.arange(len(rows)), last[:, None])
    x, y = np.repeat(columns, last + 1), np.empty(first_node[-1])
    y[node] = np.minimum(rows, top[:, None])
    lower_left, lower_right = node[:-1, :-1], node[1:, :-1]
    upper_left, upper_right = node[:-1, 1:], node[1:, 1:]
    triangles = np.stack(
        [
            np.stack([lower_left, lower_right, upper_right], -1),
            np.stack([lower_left, upper_right, upper_left], -1),
        ]
    )
    # Above the surface a cell's corners share one node, and its triangles have no area.
    kept = np.stack([lower_right != upper_right, lower_left != upper_left])
    _, column, row = np.nonzero(kept)
    return Mesh(columns, rows, node, x, y, triangles[kept], column, row)

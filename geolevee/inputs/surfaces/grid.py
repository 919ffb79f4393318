"""Terrain on a square grid in the working system, read a tile at a time so that its size does not matter."""

from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any

import numpy as np
import scipy
import shapely
from numpy.lib.stride_tricks import sliding_window_view

from geolevee.arrays import Floats, Ints
from geolevee.progress import tracked
from geolevee.stationing.curves import Points
from geolevee.units import Units

# From the top left corner of some cells, and how many there are each way, to their heights.
ReadCells = Callable[[complex, int], Floats]
_TILE, _RIM = 384, 3  # cells
# So few low cells in a window this wide are noise; a 3 by 3 pit or a thin ditch is not.
_WINDOW, _NOISE_CELLS = 6, 4
_NOISY_BELOW = 8.5  # feet: in coarser terrain one cell is a real pit
_LOWS_APART = 9.0  # feet, at the least, between the lows that are kept
_HEAD_SLOPE = 0.01
_NEAR_LINE, _SPOT_BLOCKS = 400.0, (4, 16)  # feet; lows to a side of a spot, nearer than that and further


class GriddedTerrain:
    surveyed: Floats | None = None

    def __init__(
        self,
        source: str,
        read: ReadCells,
        corner: complex,
        size: float,
        extent: Any,
        scale: float,
        units: Units,
    ) -> None:
        """``size`` is a cell's side, and ``scale`` a project unit, in the grid's unit."""
        self.source, self.cell, self._read = source, size / scale, read
        self._corner = corner
        self._size = size
        self._extent = extent
        self._near = units.feet(_NEAR_LINE) * scale
        self._noisy = self.cell < units.feet(_NOISY_BELOW)
        pools = (pool for pool in (32, 16, 8, 4, 2) if 3 * pool * self.cell <= units.feet(_LOWS_APART) * 1.5)
        self._stride = 3 * next(pools, 1) if self._noisy else 1  # cells to a side of a low
        self._cells = lru_cache(maxsize=12)(self._read_tile)
        self._kept: dict[tuple[int, int], tuple[Floats, Floats]] = {}
        shapely.prepare(extent)

    def _top_left(self, tile: tuple[int, int]) -> complex:
        return self._corner + complex(tile[0], -tile[1]) * _TILE * self._size

    def _box(self, tile: tuple[int, int]) -> Any:
        corner, side = self._top_left(tile), _TILE * self._size
        return shapely.box(corner.real, corner.imag - side, corner.real + side, corner.imag)

    def _read_tile(self, tile: tuple[int, int]) -> Floats:
        """With a rim of its neighbours' cells."""
        return self._read(self._top_left(tile) + (-1 + 1j) * _RIM * self._size, _TILE + 2 * _RIM)

    def _by_tile(self, points: Points) -> Iterator[tuple[tuple[int, int], Ints, Floats, Floats]]:
        """Each tile that has terrain, which of the points lie in it, and their rows and columns there."""
        index = np.flatnonzero(np.isfinite(points))
        cells = ((points[index] - self._corner) / self._size).conj()
        tiles = np.floor(cells.real / _TILE) + 1j * np.floor(cells.imag / _TILE)
        order = np.argsort(tiles.real * 2**26 + tiles.imag, kind="stable")
        for group in np.split(order, np.flatnonzero(np.diff(tiles[order])) + 1) if len(order) else ():
            tile = (int(tiles[group[0]].real), int(tiles[group[0]].imag))
            inside = cells[group] - tiles[group[0]] * _TILE
            if tile in self._kept or self._extent.intersects(self._box(tile)):
                yield tile, index[group], inside.imag, inside.real

    def heights(self, points: Points) -> Floats:
        found = np.full(points.size, np.nan)
        for tile, index, rows, columns in self._by_tile(points.ravel()):
            cells, place = self._cells(tile), np.array([rows, columns]) + _RIM - 0.5
            between, own = (scipy.ndimage.map_coordinates(cells, place, float, order) for order in (1, 0))
            found[index] = np.where(np.isnan(between), own, between)
        return found.reshape(points.shape)

    def lows(self, points: Points) -> Floats:
        return self._pooled_at(points, 0)

    def levels(self, points: Points) -> Floats:
        return self._pooled_at(points, 1)

    def _pooled_at(self, points: Points, layer: int) -> Floats:
        found = np.full(points.size, np.nan)
        for tile, index, rows, columns in self._by_tile(points.ravel()):
            pooled = self._pooled(tile)[layer]
            found[index] = pooled[
                tuple(np.minimum((at / self._stride).astype(int), len(pooled) - 1) for at in (rows, columns))
            ]
        return found.reshape(points.shape)

    def _pooled(self, tile: tuple[int, int]) -> tuple[Floats, Floats]:
        """Its lows and its levels, which are small enough to keep."""
        if tile not in self._kept:
            cells, pool = self._cells(tile), self._stride // 3
            if self._noisy:  # windows overlap by half, so that a small pit lies whole in one of them
                windows = sliding_window_view(cells[2:-1, 2:-1], (_WINDOW, _WINDOW))[::3, ::3]
                ranked = np.sort(windows.reshape(*windows.shape[:2], -1))
                holes = np.isnan(_blocks(cells[_RIM:-_RIM, _RIM:-_RIM], 3)).sum(axis=-1)
                ranked[holes > _NOISE_CELLS] = np.nan
                self._kept[tile] = (
                    np.fmin.reduce(_blocks(ranked[..., _NOISE_CELLS], pool), axis=-1),
                    _blocks(ranked[..., _WINDOW**2 // 2], pool).mean(axis=-1),
                )
            else:
                self._kept[tile] = (cells[_RIM:-_RIM, _RIM:-_RIM].copy(),) * 2
        return self._kept[tile]

    def _away(self, tile: tuple[int, int], line: Any, count: int) -> Floats:
        """Roughly how far each of a tile's lows is from the line, in the project's unit."""
        shares = np.linspace(0, _TILE * self._size, 9)
        corners = self._top_left(tile) + shares - 1j * shares[:, None]
        distances = (
            shapely.distance(shapely.points(corners.real, corners.imag), line) * self.cell / self._size
        )
        return np.asarray(scipy.ndimage.zoom(distances, count / len(shares), order=1))

    def low_spots(self, corridor: Any, line: Any) -> tuple[Points, Floats]:
        covered, side = shapely.intersection(corridor, self._extent), _TILE * self._size
        points, heights = [np.zeros(0, dtype=complex)], [np.zeros(0)]
        if covered.is_empty:
            return points[0], heights[0]
        shapely.prepare(covered)
        left, bottom, right, top = covered.bounds
        columns = range(int((left - self._corner.real) // side), int((right - self._corner.real) // side) + 1)
        rows = range(int((self._corner.imag - top) // side), int((self._corner.imag - bottom) // side) + 1)
        tiles = [
            (column, row)
            for row in rows
            for column in columns
            if covered.intersects(self._box((column, row)))
        ]
        for tile in tracked("Reading the terrain", tiles):
            lows = self._pooled(tile)[0]
            block = max(
                _SPOT_BLOCKS[line.distance(self._box(tile)) > self._near] // (1 if self._noisy else 4), 1
            )
            block = min(block, len(lows))
            row, column = np.indices(lows.shape)
            places = _blocks(
                self._top_left(tile) + (column + 0.5 - 1j * (row + 0.5)) * self._stride * self._size, block
            )
            holes = np.isnan(lows) & scipy.ndimage.binary_fill_holes(~np.isnan(lows))
            lowest, known = np.nan_to_num(lows, nan=np.inf), ~np.isnan(lows)
            # Heads fall landward, so the near side of a pit may be worse than its lowest point.
            for rank, wanted in (
                (lowest, known),
                (lowest + _HEAD_SLOPE * self._away(tile, line, len(lows)), known),
                (~holes, holes),
            ):
                best = _blocks(rank, block).argmin(axis=-1)[..., None]
                chosen = np.take_along_axis(_blocks(wanted, block), best, -1)
                points.append(np.take_along_axis(places, best, -1)[chosen])
                heights.append(np.take_along_axis(_blocks(lows, block), best, -1)[chosen])
        at, first = np.unique(np.concatenate(points), return_index=True)
        low = np.concatenate(heights).astype(float)[first]
        inside = shapely.contains_xy(covered, at.real, at.imag)
        return at[inside], low[inside]


def _blocks(cells: Any, side: int) -> Any:
    """Rows and columns of square blocks, with each block's cells along the last axis."""
    count = len(cells) // side
    return cells.reshape(count, side, count, side).swapaxes(1, 2).reshape(count, count, -1)

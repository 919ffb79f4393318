"""GeoTIFF tiles, in any system, as one terrain."""

import math
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from geolevee.arrays import Floats
from geolevee.errors import InputError, listed, located
from geolevee.inputs import files
from geolevee.inputs.coordinates import on_grid
from geolevee.inputs.surfaces.grid import GriddedTerrain
from geolevee.project.model import Project
from geolevee.project.settings import TerrainSettings
from geolevee.stationing import grids
from geolevee.stationing.alignment import as_xy
from geolevee.units import UNIT_SYSTEMS, is_unit

SUFFIXES = (".tif", ".tiff")
_FINEST_CELL = 0.8  # feet; finer terrain is thinned to this
_LAND = (-500.0, 9000.0)  # metres: any other height stands for no data, declared or not
_STAND_INS = (9999, -999)  # and so do these
_CACHE_MEGABYTES = 64


class _Tile(NamedTuple):
    path: Path
    crs: Any
    outline: Any  # in the working system, as are the corner and the cell's size
    corner: complex
    size: float
    metres: float  # in a unit of its heights


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    import rasterio

    with located(path.name), files.unreadable_as("a GeoTIFF"), warnings.catch_warnings():
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        # Only this driver, as others can name further files and addresses.
        with rasterio.Env(GDAL_CACHEMAX=_CACHE_MEGABYTES), rasterio.open(path, driver="GTiff") as raster:
            yield raster


def _stated_metres(raster: Any, crs: Any, project: Project) -> float | None:
    if len(crs.axis_info) > 2:
        return float(crs.axis_info[2].unit_conversion_factor)
    unit = (raster.units[0] or "").replace("US survey foot", "ft")
    return (
        project.units.factor(unit, "length") * project.units.metres
        if unit and is_unit(unit, "length")
        else None
    )


def _describe(path: Path, project: Project, settings: TerrainSettings) -> tuple[_Tile, bool]:
    """Also whether the unit of its heights is a guess."""
    working, findings = project.require_alignment().crs, project.findings
    with _opened(path) as raster:
        if raster.transform.is_identity:
            raise InputError("it does not say where it lies. Export it as a GeoTIFF with its coordinates.")
        if raster.count > 2 or raster.dtypes[0] == "uint8":
            raise InputError("it is a picture, not heights. Use the bare-earth elevation model itself.")
        own = raster.crs and (raster.crs.is_projected or raster.crs.is_geographic) and raster.crs.to_wkt()
        if not (own or settings.crs):
            findings.caution(
                f"{path.name} names no system, and is taken to be in the working one. Give [terrain] crs."
            )
        whole = grids.parse_crs(own or settings.crs or working)
        crs, stated = whole.to_2d(), _stated_metres(raster, whole, project)
        square = shapely.get_coordinates(shapely.segmentize(shapely.box(0, 0, 1, 1), 0.1))
        rim = square * (raster.width, raster.height)
        cells = np.vstack([[(0, 0), (1, 0), (0, 1)], rim])
        x, y, _ = np.reshape(raster.transform, (3, 3)) @ np.vstack([cells.T, np.ones(len(cells))])
        at = on_grid(x + 1j * y, crs, working, path.name, findings)
    given = UNIT_SYSTEMS[settings.units].metres if settings.units else None
    if given and stated and not math.isclose(given, stated, rel_tol=0.01):
        findings.caution(
            f"{path.name} says that its heights are not in {settings.units}, but `units` is obeyed."
        )
    metres = given or stated or (grids.grid_metres(crs) if crs.is_projected else 1.0)
    size = float(np.abs(at[1:3] - at[0]).min())
    tile = _Tile(path, crs, shapely.Polygon(as_xy(at[3:])), complex(at[0]), size, metres)
    return tile, not (given or stated)


def read_geotiffs(paths: Sequence[Path], project: Project, settings: TerrainSettings) -> GriddedTerrain:
    """Where tiles overlap, the finest wins, and of equals the lowest."""
    line, units = project.require_alignment(), project.units
    described = [_describe(path, project, settings) for path in paths]
    tiles = sorted((tile for tile, _ in described), key=lambda tile: tile.size)
    if guessed := [tile for tile, guess in described if guess]:
        project.findings.caution(
            f"{listed((tile.path.name for tile in guessed), 3)}: the unit of the heights is not stated, and "
            f"is taken as {'metres' if guessed[0].metres == 1 else 'feet'}. Give [terrain] units."
        )
    index = shapely.STRtree([tile.outline for tile in tiles])
    size = tiles[0].size * math.ceil(units.feet(_FINEST_CELL) * line.scale / tiles[0].size)

    def read(corner: complex, count: int) -> Floats:
        found = np.full((count, count), np.nan, dtype=np.float32)
        box = shapely.box(corner.real, corner.imag - count * size, corner.real + count * size, corner.imag)
        taken_from = np.full(found.shape, np.inf)  # the cell size of the tile that gave each height
        for tile in (tiles[k] for k in sorted(index.query(box))):
            own = _window(tile, line.crs, corner, size, count)
            heights = own * grids.unit_ratio(tile.metres, units.metres)
            wanted = (
                (own * tile.metres > _LAND[0]) & (own * tile.metres < _LAND[1]) & ~np.isin(own, _STAND_INS)
            )
            wanted &= (tile.size < 1.01 * taken_from) & ~(heights >= found)
            found[wanted], taken_from[wanted] = heights[wanted], tile.size
        return found

    source = paths[0].name if len(paths) == 1 else f"{paths[0].name} and {len(paths) - 1} more"
    return GriddedTerrain(
        source, read, tiles[0].corner, size, shapely.union_all(index.geometries), line.scale, units
    )


def _window(tile: _Tile, working: Any, corner: complex, size: float, count: int) -> Floats:
    from rasterio.transform import Affine
    from rasterio.vrt import WarpedVRT

    with _opened(tile.path) as raster:
        place = Affine(size, 0, corner.real, 0, -size, corner.imag)
        systems = {"src_crs": tile.crs.to_wkt(), "crs": working.to_2d().to_wkt()}
        with WarpedVRT(
            raster, **systems, transform=place, width=count, height=count, dtype="float64", nodata=np.nan
        ) as view:
            return np.asarray(view.read(1) * raster.scales[0] + raster.offsets[0])

"""The FS over the landside as a GeoTIFF: a band for each case, the governing one first."""

import math
import shutil
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from geolevee.arrays import Floats
from geolevee.errors import InputError
from geolevee.outputs.gis.layers import Layers
from geolevee.planview.anywhere import Sampler
from geolevee.planview.judging import Judged
from geolevee.progress import tracked
from geolevee.stationing.alignment import as_xy
from geolevee.stationing.curves import Points
from geolevee.study.verdict import stamp_of

SUFFIXES = (".tif", ".tiff")
HIGHEST_FS, NO_DATA = 10.0, -9999.0
_MOST_CELLS, _BLOCK = 600_000, 256
_FINEST, _WIDTH = 5.0, 1000.0  # feet; the latter from the toe, or further to take in all that is near failing
_NEAR_FAILING = 0.8  # of the criterion


def _judged_points(sampler: Sampler, judged: Judged) -> tuple[Points, Floats]:
    """With their FS, so that a pit smaller than a cell still shows."""
    landside, kept = judged.landside, ~np.isnan(judged.utilization) & ~judged.landside.unsurveyed
    fs = np.where(
        np.isinf(judged.utilization), 0, landside.cover.fs_under(judged.heads - landside.here.ground)
    )
    return sampler.ground.frame.on_map(landside.points[kept]), fs[kept]


def _covered(layers: Layers, judged: list[Judged]) -> Any:
    project, line = layers.project, layers.line
    reach = max(
        project.units.feet(_WIDTH),
        *(1.2 * one.landside.distances[one.utilization > _NEAR_FAILING].max(initial=0) for one in judged),
    )
    reach += max(one.landside.toe.strata.toe.max() for one in judged)
    course = shapely.linestrings(as_xy(line.points(line.vertex_measures(project.units.feet(2)))))
    return course.buffer(reach * line.scale)


def write_raster(layers: Layers, path: Path) -> None:
    import rasterio
    from rasterio.windows import Window

    package, project, check = layers.package, layers.project, layers.package.check
    cases = [case.name for case in package.cases if check and case.name in check.judged]
    if not (check and cases):
        raise InputError(
            f"{path.name}: the plan view has no result to write. `geolevee evaluate` says what is missing."
        )
    covered = _covered(layers, [check.judged[case] for case in cases])
    shapely.prepare(covered)
    size = math.ceil(
        max(project.units.feet(_FINEST) * layers.line.scale, math.sqrt(covered.area / 2 / _MOST_CELLS))
    )
    left, bottom, right, top = np.round(np.array(covered.bounds) / size) * size
    width, height = round((right - left) / size), round((top - bottom) / size)
    windows = [
        Window(column, row, min(_BLOCK, width - column), min(_BLOCK, height - row))
        for row in range(0, height, _BLOCK)
        for column in range(0, width, _BLOCK)
        if covered.intersects(
            shapely.box(
                left + column * size,
                top - (row + _BLOCK) * size,
                left + (column + _BLOCK) * size,
                top - row * size,
            )
        )
    ]
    form = {"driver": "GTiff", "dtype": "float32", "nodata": NO_DATA, "tiled": True, "compress": "deflate"}
    form |= {"interleave": "band", "sparse_ok": True, "crs": layers.line.crs.to_2d().to_wkt()}
    place = rasterio.Affine(size, 0, left, 0, -size, top)
    # Made apart, as GDAL reads meaning into some marks in a path.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        made = Path(scratch, "fs.tif")
        with rasterio.open(
            made, "w", width=width, height=height, count=len(cases), transform=place, **form
        ) as raster:
            raster.update_tags(
                TIFFTAG_IMAGEDESCRIPTION=f"FS against uplift, up to {HIGHEST_FS:g}. {stamp_of(package)}"
            )
            for band, case in enumerate(cases, 1):
                raster.set_band_description(band, case)
                sampler = Sampler(check.head_fields[case].ground, package.study.wells)
                judged = _judged_points(sampler, check.judged[case])
                for window in tracked(f"FS raster, {case}", windows):
                    corner = complex(left + window.col_off * size, top - window.row_off * size)
                    raster.write(
                        _block(sampler, judged, covered, corner, size, (window.height, window.width)),
                        band,
                        window=window,
                    )
        shutil.copyfile(made, path)


def _block(
    sampler: Sampler,
    judged: tuple[Points, Floats],
    covered: Any,
    corner: complex,
    size: float,
    shape: tuple[int, int],
) -> Any:
    rows, columns = np.indices(shape)
    points, fs = corner + (columns + 0.5 - 1j * (rows + 0.5)) * size, np.full(shape, np.nan)
    if (inside := shapely.contains_xy(covered, points.real, points.imag)).any():
        fs[inside] = sampler.at(points[inside]).fs
    cells = ((judged[0] - corner) / size).conj()
    held = (cells.real >= 0) & (cells.real < shape[1]) & (cells.imag >= 0) & (cells.imag < shape[0])
    np.minimum.at(
        fs,
        (cells.imag[held].astype(int), cells.real[held].astype(int)),
        np.nan_to_num(judged[1][held], nan=np.inf),
    )
    return np.where(np.isnan(fs), NO_DATA, np.minimum(fs, HIGHEST_FS)).astype("float32")

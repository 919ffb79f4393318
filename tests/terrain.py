"""Terrain and areas for the builders' levee, which runs east from ORIGIN with its landside to the north."""

import numpy as np
import rasterio

from tests.builders import ORIGIN, build, save_layer

TOE, LEAKAGE = 75, (50 * 50 * 12 / 0.05) ** 0.5
CRITICAL_GRADIENT = 115 / 62.4 - 1
AREAS = [{"file": "areas.gpkg", "along": "area"}]


def theory(offset, water=120):
    """Blanket theory's head above the ground, by hand."""
    source = LEAKAGE * np.tanh(100 / LEAKAGE) + 150
    return (water - 100) * LEAKAGE / (source + LEAKAGE) * np.exp(-(offset - TOE) / LEAKAGE)


def embankment(y):
    """22 ft high, with an 18 ft crest and slopes of 1 in 3."""
    return 100 + np.clip((TOE - np.abs(y)) / 3, 0, 22)


def within(x, y, left, bottom, right, top):
    return (x > left) & (x < right) & (y > bottom) & (y < top)


def save_terrain(path, heights, cell=3.0, box=(-60, -300, 2070, 900), **form):
    x, y = np.meshgrid(
        np.arange(box[0], box[2], cell) + cell / 2, np.arange(box[3], box[1], -cell) - cell / 2
    )
    place = rasterio.Affine(cell, 0, ORIGIN.real + box[0], 0, -cell, ORIGIN.imag + box[3])
    path.parent.mkdir(parents=True, exist_ok=True)
    with rasterio.open(path, "w", "GTiff", *x.shape[::-1], 1, 2226, place, "float32", **form) as raster:
        raster.write(heights(x, y) + np.zeros(x.shape), 1)


def on_terrain(folder, heights, conditions=(), **options):
    save_terrain(folder / "dem.tif", heights)
    return build(folder, conditions, terrain={"file": "dem.tif", "units": "ft"}, **options)


def with_areas(folder, shapes, values, conditions=(), **options):
    folder.mkdir(parents=True, exist_ok=True)
    save_layer(folder / "areas.gpkg", shapes, **values)
    return build(folder, conditions, tables=AREAS, **options)

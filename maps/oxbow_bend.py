"""Makes up the oxbow-bend example's line, ground and readings: ``python -m maps.oxbow_bend``."""

import geopandas as gpd
import numpy as np
import pandas as pd
import rasterio
import shapely

from tests.builders import DATA

FOLDER, SYSTEM, ORIGIN, CELL = DATA / "oxbow-bend", 2226, (6_700_000, 2_080_000), 5
LINE = shapely.LineString(
    [
        (0, 0),
        *((1500 + 600 * np.sin(turn), 600 - 600 * np.cos(turn)) for turn in np.radians(range(0, 41, 5))),
        (2958, 1040),
    ]
)  # the landside is on its left, inside the bend
CHANNEL = shapely.LineString([(330, -330), (620, 0), (900, 380), (1020, 900), (900, 1500)]).buffer(60, 4)
PIT = shapely.box(1180, -260, 1440, -150).buffer(20, 3)
FIELD = shapely.Point(2300, 850)
BANK = shapely.LineString([(-400, -520), (700, -470), (1700, -520), (2500, -60), (3500, 900)])


def save(name, shapes, **columns):
    layer = gpd.GeoDataFrame(columns, geometry=gpd.GeoSeries(shapes, crs=SYSTEM).translate(*ORIGIN))
    layer.to_file(FOLDER / name, coordinate_precision=2)


def heights(x, y):
    points = shapely.points(x, y)
    carried_on = shapely.LineString([(-900, 0), *LINE.coords[1:-1], (3724, 1683)])
    away = shapely.distance(points, carried_on)
    landside = shapely.contains_xy(carried_on.buffer(4000, single_sided=True), x, y)
    ground = 50 + 0.1 * np.sin(x / 170) * np.cos(y / 130)
    ground -= 1.0 * np.clip(1 - shapely.distance(points, CHANNEL.buffer(-30)) / 30, 0, 1)
    ground -= np.clip(12 - shapely.distance(points, PIT.buffer(-20)) / 3, 0, 12)
    ground -= 3.0 * np.clip((190 - shapely.distance(points, FIELD)) / 90, 0, 1)
    return np.maximum(ground, np.minimum(68, 68 - (away - 10) / np.where(landside, 3, 3.5)))


def readings():
    """Two floods, felt by three piezometers with a share and a lag of their own."""
    days, random = np.arange(0, 50, 0.25), np.random.default_rng(1)
    rise = 11.5 * np.exp(-(((days - 18) / 7) ** 2)) + 7 * np.exp(-(((days - 37) / 4) ** 2))
    table = pd.DataFrame(
        {"time": pd.Timestamp("2023-02-20") + pd.to_timedelta(days, "D"), "river": 50 + rise}
    )
    for name, share, lag in (("P-1", 0.58, 0.3), ("P-2", 0.51, 0.5), ("P-3", 0.36, 0.9)):
        felt = pd.Series(rise).ewm(alpha=0.25 / (lag + 0.25), adjust=False).mean()
        table[name] = 50 + share * felt + random.normal(0, 0.05, len(days))
    table.to_csv(FOLDER / "readings.csv", index=False, float_format="%.2f", date_format="%Y-%m-%d %H:%M")


if __name__ == "__main__":
    readings()
    save("centerline.geojson", [LINE])
    save("bank.geojson", [BANK])
    save(
        "ground.geojson",
        [CHANNEL, PIT],
        geomorphic_unit=["Old channel", "Borrow pit"],
        blanket_thickness=[11, None],
        riverside_blanket_thickness=[None, 0],
    )
    x, y = np.meshgrid(np.arange(-100, 3100, CELL) + CELL / 2, np.arange(2000, -600, -CELL) - CELL / 2)
    place = rasterio.Affine(CELL, 0, ORIGIN[0] - 100, 0, -CELL, ORIGIN[1] + 2000)
    form = {
        "dtype": "int16",
        "compress": "deflate",
        "predictor": 2,
        "zlevel": 9,
        "blockysize": 64,
        "count": 1,
    }
    with rasterio.open(
        FOLDER / "terrain.tif", "w", "GTiff", *x.shape[::-1], crs=SYSTEM, transform=place, **form
    ) as raster:
        raster.write(np.round(heights(x, y) * 100).astype("int16"), 1)
        raster.scales = [0.01]

"""A random levee's plots as files: a line that runs east, terrain with the low ones, and areas."""

import geopandas as gpd
import numpy as np
import rasterio
import shapely

EAST, NORTH = 6_670_000, 2_130_000  # Of station 0+00, with the landside to the south.
WIDTH = 1500  # Of the terrain.


def write_plots(description, folder, cell):
    ends = description.start_station, description.end_station
    (folder / "line.csv").write_text("x,y\n" + "".join(f"{EAST + end},{NORTH}\n" for end in ends))
    stations, offsets = np.arange(ends[0] - 5 * cell, ends[1] + 5 * cell, cell), np.arange(0, WIDTH, cell)
    heights = description.reaches[0].ground_elevation - sum(
        plot.depth * plot.holds(stations + cell / 2, offsets + cell / 2) for plot in description.plots
    )
    place = rasterio.Affine(cell, 0, EAST + stations[0], 0, -cell, NORTH)
    with rasterio.open(
        folder / "terrain.tif", "w", "GTiff", *heights.shape, 1, 2226, place, "float32"
    ) as raster:
        raster.write(heights.T, 1)
    if areas := [plot for plot in description.plots if plot.blanket_thickness]:
        shapes = [
            shapely.box(
                EAST + plot.stations[0],
                NORTH - plot.offsets[1],
                EAST + plot.stations[1],
                NORTH - plot.offsets[0],
            )
            for plot in areas
        ]
        thickness = {"blanket_thickness": [plot.blanket_thickness for plot in areas]}
        gpd.GeoDataFrame(thickness, geometry=shapes, crs=2226).to_file(folder / "areas.gpkg")

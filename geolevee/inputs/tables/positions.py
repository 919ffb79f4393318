"""Rows that stand somewhere: by station and offset, by coordinates, or as points of a GIS layer."""

from typing import Any, NamedTuple

import numpy as np
import shapely

from geolevee.arrays import Floats
from geolevee.conditions.fields import Field
from geolevee.errors import InputError, located
from geolevee.inputs.tables.table import Table
from geolevee.project.model import Project
from geolevee.stationing import grids
from geolevee.stationing.curves import Points
from geolevee.units import is_unit

COORDINATES = (
    Field("x", "number", aliases=("easting", "east", "e", "x_coord", "x_coordinate")),
    Field("y", "number", aliases=("northing", "north", "n", "y_coord", "y_coordinate")),
    Field("lon", "number", least=-180, most=180, aliases=("longitude", "long")),
    Field("lat", "number", least=-90, most=90, aliases=("latitude",)),
)
POSITION = (Field("station", "station"), Field("offset", "offset"), *COORDINATES)


class Positions(NamedTuple):
    """NaN where a row does not say, and for the measure of a point beyond an end of the line."""

    measures: Floats
    offsets: Floats
    points: Points


def coordinates(table: Table, working: Any, source: Any = None) -> Points:
    """Each row's point in the working system; ``source`` is the system of `x` and `y` where it is another."""
    if table.cells.shapes is not None:
        centers = shapely.get_coordinates(shapely.centroid(table.cells.shapes))
        points, source = centers[:, 0] + 1j * centers[:, 1], table.cells.crs or source
    else:
        names = ("x", "y") if "x" in table or "lon" not in table else ("lon", "lat")
        factors = [_grid_factor(table, name, source or working) for name in names]
        points = table.numbers(names[0]) * factors[0] + 1j * table.numbers(names[1]) * factors[1]
        source = source if names[0] == "x" else grids.LON_LAT
    if working is None:
        return np.asarray(points)
    known = np.isfinite(points)
    with located(table.source):
        points[known] = grids.reproject(points[known], source, working)
    return np.asarray(points)


def _grid_factor(table: Table, name: str, crs: Any) -> float:
    """Takes the unit off a coordinate's header, and gives what turns it into the grid's."""
    if name not in table:
        return 1.0
    unit, table.column_units[name] = table.column_units[name], ""
    if (
        name not in ("x", "y")
        or crs is None
        or not unit
        or not is_unit(unit)
        or not grids.parse_crs(crs).is_projected
    ):
        return 1.0
    with located(f"{table.source}, column {name}"):
        metres = table.units.factor(unit, "length") * table.units.metres
    return grids.unit_ratio(metres, grids.grid_metres(grids.parse_crs(crs)))


def positions(table: Table, project: Project, source_crs: Any = None) -> Positions:
    """A station in the row wins over its coordinates; a GIS layer's own points win over both."""
    alignment, line = project.alignment, project.stationing
    points = coordinates(table, alignment and alignment.crs, source_crs)
    measures, offsets = np.full(len(table), np.nan), np.full(len(table), np.nan)
    if table.cells.shapes is None or alignment is None:
        measures = table.measures("station", line)
        offsets = table.offsets(project.stated_landside_sign)
    if alignment is None:
        return Positions(measures, offsets, points)
    has_point, has_station = np.isfinite(points), ~np.isnan(measures)
    found = alignment.locate(points[has_point])
    beside = np.where(found.overshoot <= line.tolerance, found.measure, np.nan)
    measures[has_point] = np.where(has_station[has_point], measures[has_point], beside)
    offsets[has_point] = np.where(
        (has_station & ~np.isnan(offsets))[has_point], offsets[has_point], found.offset
    )
    staked = points.copy()
    staked[has_station] = alignment.points(measures[has_station], np.nan_to_num(offsets[has_station]))
    if len(apart := np.flatnonzero(np.abs(staked - points) > alignment.scale * project.units.feet(5))):
        project.findings.warn(
            f"{table.place(apart[0])}: its station and its coordinates disagree; the station is used."
        )
    return Positions(measures, offsets, staked)


def require_position(table: Table) -> None:
    if table.cells.shapes is None and not any(
        all(name in table for name in names) for names in (["station"], "xy", ["lon", "lat"])
    ):
        raise InputError(
            f"{table.source} does not say where its rows are. Add `station`, or `x` and `y`, or `lon` "
            "and `lat`."
        )

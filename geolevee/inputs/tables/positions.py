"""Rows that stand somewhere: by station and offset, by coordinates, or as points of a GIS layer."""

import math
import re
from typing import Any, NamedTuple

import numpy as np
import shapely

from geolevee.arrays import Floats
from geolevee.conditions.fields import Field
from geolevee.errors import InputError, listed, located
from geolevee.inputs.coordinates import on_grid, say_which_foot
from geolevee.inputs.tables.table import Table
from geolevee.project.model import Project
from geolevee.stationing import grids
from geolevee.stationing.curves import Points
from geolevee.stationing.stations import Stationing
from geolevee.units import FOOT, INTERNATIONAL_FEET, SURVEY_FEET, SURVEY_FOOT, is_unit, spelling

COORDINATES = (
    Field("x", "number", aliases=("easting", "east", "e", "x_coord", "x_coordinate")),
    Field("y", "number", aliases=("northing", "north", "n", "y_coord", "y_coordinate")),
    Field("lon", "number", least=-180, most=180, aliases=("longitude", "long")),
    Field("lat", "number", least=-90, most=90, aliases=("latitude",)),
)
STATION_CODES = ("levee station code", "levee station", "station code")  # the National Levee Database's
_DEGREES = re.compile(
    r"(?P<sign>[-NSEW])? ?(?P<d>\d{1,3})[:°d ] ?(?P<m>[0-5]?\d)[:'\u2032 ] ?"
    r"(?P<s>[0-5]?\d(?:\.\d+)?)[\"\u2033]? ?(?P<side>[NSEW])?"
)
_NOTICED_FROM_LABEL = 50  # feet between a point of a layer and the station that it is labelled with
POSITION = (Field("station", "station", typed=STATION_CODES), Field("offset", "offset"), *COORDINATES)


class Positions(NamedTuple):
    """NaN where a row does not say, and for the measure of a point beyond an end of the line."""

    measures: Floats
    offsets: Floats
    points: Points


def coordinates(table: Table, working: Any, source: Any = None) -> Points:
    """Each row's point in the working system.

    ``source`` is the system of `x` and `y` where it is another; if it is geographic, of `lon` and `lat` too.
    """
    if table.cells.shapes is not None:
        centers = shapely.get_coordinates(shapely.centroid(table.cells.shapes))
        table.excused |= dict.fromkeys(("x", "y", "lon", "lat"), "the layer's own points are used")
        return _moved(table, centers[:, 0] + 1j * centers[:, 1], table.cells.crs or source, working)
    factors = [_grid_factor(table, name, source or working) for name in "xy"]
    points = _moved(table, _pairs(table, "x", "y", factors), source, working)
    if "lon" not in table or np.isfinite(points).all():
        table.excused |= dict.fromkeys(("lon", "lat"), "x and y are used")
        return points
    for name in (name for name in ("lon", "lat") if name in table):
        table.columns[name] = np.array([_decimal_degrees(cell) for cell in table.columns[name]], dtype=object)
        table.column_units[name] = ""
    geographic = source if source and grids.parse_crs(source).is_geographic else grids.LON_LAT
    return np.where(
        np.isfinite(points), points, _moved(table, _pairs(table, "lon", "lat", [1, 1]), geographic, working)
    )


def _pairs(table: Table, first: str, second: str, factors: list[float]) -> Points:
    return np.asarray(table.numbers(first) * factors[0] + 1j * table.numbers(second) * factors[1])


def _moved(table: Table, points: Points, source: Any, working: Any) -> Points:
    if working is not None and (known := np.isfinite(points)).any():
        with located(table.source):
            points[known] = on_grid(points[known], source, working, table.source, table.findings)
    return points


def _decimal_degrees(cell: Any) -> Any:
    """
    >>> _decimal_degrees("-121:36:00"), _decimal_degrees("39 30 00 S")
    (-121.6, -39.5)
    """
    if not (found := _DEGREES.fullmatch(str(cell))):
        return cell
    degrees = int(found["d"]) + int(found["m"]) / 60 + float(found["s"]) / 3600
    return -degrees if {found["sign"], found["side"]} & {"-", "S", "W"} else degrees


def _grid_factor(table: Table, name: str, crs: Any) -> float:
    """Takes the unit off a coordinate's header, and gives what turns it into the grid's."""
    if name not in table:
        return 1.0
    unit, table.column_units[name] = spelling(table.column_units[name]), ""
    if crs is None or not is_unit(unit) or not grids.parse_crs(crs).is_projected:
        return 1.0
    grid = grids.grid_metres(grids.parse_crs(crs))
    if unit in (*SURVEY_FEET, *INTERNATIONAL_FEET):
        return (SURVEY_FOOT if unit in SURVEY_FEET else FOOT) / grid
    with located(f"{table.source}, column {name}"):
        metres = table.units.factor(unit, "length") * table.units.metres
    ratio = grids.unit_ratio(metres, grid)
    if name == "y" and math.isclose(metres, FOOT) and ratio != 1:
        say_which_foot(np.hypot(table.numbers("x"), table.numbers("y")), FOOT, table.source, table.findings)
    return ratio


def labelled_measures(table: Table, line: Stationing) -> Floats:
    """A layer's stations, with NaN for any that cannot be read."""

    def measure(cell: Any) -> float:
        try:
            return table.measure(cell, line)
        except InputError:
            return math.nan

    return np.asarray(table.parsed("station", measure))


def positions(
    table: Table, project: Project, source_crs: Any = None, moved_matters: bool = False
) -> Positions:
    """A station in the row wins over its coordinates; a GIS layer's own points win over both.

    With ``moved_matters``, a disagreement between them may be an edit that is lost, and is a caution.
    """
    say = project.findings.caution if moved_matters else project.findings.warn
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
    if table.cells.shapes is not None:
        table.excused["offset"] = "the layer's own points are used"
        apart = np.abs(labelled_measures(table, line) - measures) > project.units.feet(_NOTICED_FROM_LABEL)
        if apart.any():
            project.findings.warn(
                f"{table.source}: feature(s) {listed(table.rows[apart])} lie over "
                f"{project.units.feet(_NOTICED_FROM_LABEL):.0f} {project.units.length} from the station "
                "that they are labelled with. Their points are used."
            )
    staked = points.copy()
    staked[has_station] = alignment.points(measures[has_station], np.nan_to_num(offsets[has_station]))
    if len(apart := np.flatnonzero(np.abs(staked - points) > alignment.scale * project.units.feet(5))):
        say(
            f"{table.source}: station and coordinates disagree in row(s) {listed(table.rows[apart])}; the "
            "station is used. Blank the one that is out of date."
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

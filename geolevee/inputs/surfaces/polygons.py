"""Conditions from polygon layers."""

from typing import Any

import numpy as np
import shapely

from geolevee.arrays import Floats
from geolevee.conditions.plausibility import USUAL, doubt
from geolevee.conditions.registry import CONDITIONS, IN_AREAS, QUANTITIES
from geolevee.errors import InputError, located
from geolevee.ground.cover import toe_offset
from geolevee.inputs import gis_layers
from geolevee.inputs.coordinates import on_grid
from geolevee.inputs.reader import Reader
from geolevee.inputs.tables.conditions import add_ranges, condition_columns
from geolevee.inputs.tables.table import Table
from geolevee.project.model import Project
from geolevee.project.plan import Area
from geolevee.stationing.alignment import as_xy
from geolevee.stationing.stations import join_ranges

_NEED_KH = ("blanket_kv", "riverside_kv", "aquifer_kh")
_AREAS_WITHIN = 15_000.0  # feet
_UNIT_ATTRIBUTES = ("unit", "name", "symbol", "label", "ptype")  # what geologic maps call their units


def in_working_system(project: Project, shapes: Any, crs: Any, source: str) -> Any:
    def moved(xy: Floats) -> Floats:
        return as_xy(on_grid(xy @ (1, 1j), crs, project.require_alignment().crs, source, project.findings))

    with located(source):
        return shapely.transform(shapely.force_2d(shapes), moved)


def read_river(reader: Reader, project: Project, name: str) -> str:
    """Gives the name of its file."""
    stem, mark, layer = name.rpartition("#")
    path = reader.file(stem if mark else name)
    with located(path.name):
        if path.suffix.lower() not in gis_layers.SUFFIXES:
            raise InputError(
                "the bank is read from a GIS layer. Save it as a GeoPackage, a shapefile or GeoJSON."
            )
        found = gis_layers.read_features(path, gis_layers.LINES, reader.ledger, layer if mark else None)
    shapes = in_working_system(project, found.shapes, found.crs, path.name)
    project.plan.river = shapely.multilinestrings(
        shapely.get_parts(np.where(shapely.get_dimensions(shapes) == 2, shapely.boundary(shapes), shapes))
    )
    reader.ledger.used(path.name, "features", found.rows)
    return path.name


def _add_areas(project: Project, table: Table, shapes: Any) -> None:
    alignment = project.require_alignment()
    line = shapely.linestrings(as_xy(alignment.points(alignment.vertex_measures(project.units.feet(1)))))
    near = shapely.dwithin(shapes, line, project.units.feet(_AREAS_WITHIN) * alignment.scale) & (
        shapely.area(shapes) > 0
    )
    why = (
        f"they have no area, or lie over {project.units.feet(_AREAS_WITHIN):,.0f} {project.units.length} "
        "from the line"
    )
    table.ledger.unused(table.source, "features", table.rows[~near], why, doubtful=not near.any())
    values: list[dict[tuple[str, str | None], float]] = [{} for _ in shapes]
    for column in (column for column in condition_columns(project, table) if column.name in QUANTITIES):
        if column.name not in IN_AREAS:
            raise InputError(
                f"{table.source}: {column.name} belongs to a station, and not to an area. Cut the polygons "
                "by "
                'the line with along = "centerline", or list the column in `ignore`.'
            )
        if column.name in _NEED_KH and column.speaks.any() and not project.conditions.given("aquifer_kh"):
            raise InputError(f"{table.source}: {column.name} needs the stations' aquifer_kh. Give that too.")
        table.faults(
            np.flatnonzero(~np.isnan(column.absent) & near),
            column.key,
            "an area needs a value, or a blank to keep the stations'.",
        )
        for index in np.flatnonzero(column.speaks):
            values[index][column.name, column.case] = float(column.values[index])
        if column.name in USUAL and (text := doubt(column.name, column.values[column.speaks], project.units)):
            project.findings.caution(f"{table.source}: {text}")
    project.plan.areas += [
        Area(table.place(k), part, values[k])
        for k in np.flatnonzero(near)
        for part in shapely.get_parts(shapely.get_parts(shapes[k]))  # each ranks by its own size
        if values[k] and part.area
    ]
    project.plan.areas.sort(key=lambda area: -area.shape.area)
    table.ledger.unused(
        table.source,
        "features",
        table.rows[near & [not one for one in values]],
        "they give no figure, and are only drawn",
        doubtful=not any(values),
    )
    names = table.texts("geomorphic_unit")
    project.polygons += [(name, shape) for name, shape in zip(names[near], shapes[near], strict=True) if name]


def add_polygons(project: Project, table: Table, along: str) -> None:
    """Cuts the centerline, or the landside toe, into the ranges that lie in each polygon; or with `area`,
    leaves the polygons where they lie.
    """
    alignment, line = project.require_alignment(), project.stationing
    if not any(field.name in CONDITIONS for name, field in table.fields.items() if name != "note"):
        unit = next(
            (other for name in _UNIT_ATTRIBUTES for other in table.others if other.lower() == name), None
        )
        if unit is None:
            raise InputError(
                f"{table.source} has no attribute that is a condition. Say which of "
                f"{', '.join(table.others)} names the unit: "
                f'{{ file = "{table.source}", columns = {{ geomorphic_unit = "..." }} }}.'
            )
        table.read_as(unit, CONDITIONS["geomorphic_unit"])

    shapes = shapely.make_valid(in_working_system(project, table.cells.shapes, table.cells.crs, table.source))
    if along == "area":
        _add_areas(project, table, shapes)
        return
    edges = np.union1d(alignment.vertex_measures(line.tolerance / 2), project.conditions.segments.starts)
    offsets: Any = (0.0, 0.0)
    if along == "toe":
        offsets = [
            project.landside_sign * toe_offset(project.conditions.at(project.cases[0].name, at, edges[:-1]))
            for at in (edges[:-1], edges[1:])
        ]
        if np.isnan(offsets[0]).any():
            raise InputError(
                f"{table.source} is cut along the toe, which needs levee_width or toe_offset all along "
                "the line."
            )
    first, last = alignment.points(edges[:-1], offsets[0]), alignment.points(edges[1:], offsets[1], back=True)
    chords = shapely.linestrings(np.stack([as_xy(first), as_xy(last)], axis=1))
    polygon, chord = shapely.STRtree(chords).query(shapes, predicate="intersects")
    parts, pair = shapely.get_parts(shapely.intersection(chords[chord], shapes[polygon]), return_index=True)
    lines = shapely.get_type_id(parts) == shapely.GeometryType.LINESTRING
    parts, polygon, chord = parts[lines], polygon[pair[lines]], chord[pair[lines]]
    shares = [
        shapely.line_locate_point(chords[chord], shapely.get_point(parts, k), normalized=True)
        for k in (0, -1)
    ]
    cuts = np.round(
        edges[chord] + np.sort(shares, axis=0) * np.diff(edges)[chord], project.units.station_decimals
    )
    cuts = np.where(
        cuts < line.start + line.tolerance,
        line.start,
        np.where(cuts > line.end - line.tolerance, line.end, cuts),
    )
    crossed = [(index, *join_ranges(*cuts[:, polygon == index])) for index in np.unique(polygon)]
    table.ledger.unused(
        table.source, "features", np.delete(table.rows, np.unique(polygon)), "they do not touch the line"
    )
    if not crossed:
        table.excused |= dict.fromkeys(table.headers, "no polygon touches the line")
        project.findings.caution(f"{table.source}: no polygon touches the line. Check its coordinate system.")
        return
    rows = np.concatenate([np.full(len(starts), index) for index, starts, _ in crossed])
    add_ranges(project, table, rows, *(np.concatenate([one[k] for one in crossed]) for k in (1, 2)))
    names = table.texts("geomorphic_unit")
    project.polygons += [(name, shape) for name, shape in zip(names, shapes, strict=True) if name]

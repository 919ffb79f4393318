"""Conditions from polygon layers."""

from typing import Any

import numpy as np
import shapely

from geolevee.conditions.plausibility import USUAL, doubt
from geolevee.conditions.registry import CONDITIONS, IN_AREAS, QUANTITIES
from geolevee.errors import InputError
from geolevee.ground.cover import toe_offset
from geolevee.inputs.coordinates import in_working_system
from geolevee.inputs.tables.conditions import add_ranges, condition_columns
from geolevee.inputs.tables.table import Table
from geolevee.project.model import Project
from geolevee.project.plan import Area
from geolevee.stationing.alignment import as_xy
from geolevee.stationing.stations import join_ranges

_NEED_KH = ("blanket_kv", "riverside_kv", "aquifer_kh")
_AREAS_WITHIN = 15_000.0  # feet
_UNIT_ATTRIBUTES = ("unit", "name", "symbol", "label", "ptype")  # what geologic maps call their units


def _add_areas(project: Project, table: Table, shapes: Any) -> None:
    alignment = project.require_alignment()
    line = shapely.linestrings(as_xy(alignment.points(alignment.vertex_measures(project.units.feet(1)))))
    reach = project.units.feet(_AREAS_WITHIN)
    near = shapely.dwithin(shapes, line, reach * alignment.scale) & (shapely.area(shapes) > 0)
    why = f"they have no area, or lie over {reach:,.0f} {project.units.length} from the line"
    table.ledger.unused(table.source, "features", table.rows[~near], why, doubtful=not near.any())
    values: list[dict[tuple[str, str | None], float]] = [{} for _ in shapes]
    refused = np.zeros(len(shapes), dtype=bool)
    columns = condition_columns(project, table, warn_of_absent=False)
    for column in (column for column in columns if column.name in QUANTITIES):
        if column.name not in IN_AREAS:
            raise InputError(
                f"{table.source}: {column.name} belongs to a station, and not to an area. Cut the polygons "
                'by the line with along = "centerline", or list the column in `ignore`.'
            )
        if column.name in _NEED_KH and column.speaks.any() and not project.conditions.given("aquifer_kh"):
            raise InputError(f"{table.source}: {column.name} needs the stations' aquifer_kh. Give that too.")
        table.faults(
            np.flatnonzero(~np.isnan(column.absent) & near),
            column.key,
            "an area needs a value, or a blank to keep the stations'.",
        )
        refused |= ~np.isnan(column.absent)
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
        table.rows[near & ~refused & [not one for one in values]],
        "they give no figure, and are only drawn",
        doubtful=not any(values),
    )
    names = table.texts("geomorphic_unit")
    project.polygons += [(name, shape) for name, shape in zip(names[near], shapes[near], strict=True) if name]


def add_polygons(project: Project, table: Table, along: str) -> None:
    """Cuts the centerline, or the landside toe, into the ranges that lie in each polygon; or with `area`,
    leaves the polygons where they lie.
    """
    project.require_alignment()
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
    else:
        _add_crossings(project, table, shapes, along)


def _add_crossings(project: Project, table: Table, shapes: Any, along: str) -> None:
    """The line is drawn as short chords, and each polygon holds over the parts of them that lie in it."""
    alignment, line = project.require_alignment(), project.stationing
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

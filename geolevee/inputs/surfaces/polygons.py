"""Conditions from polygon layers."""

from typing import Any

import numpy as np
import shapely

from geolevee.arrays import Floats
from geolevee.conditions.registry import CONDITIONS
from geolevee.errors import InputError, located
from geolevee.ground.cover import toe_offset
from geolevee.inputs.coordinates import on_grid
from geolevee.inputs.tables.conditions import add_ranges
from geolevee.inputs.tables.table import Table
from geolevee.project.model import Project
from geolevee.stationing.alignment import as_xy
from geolevee.stationing.stations import join_ranges

_UNIT_ATTRIBUTES = ("unit", "name", "symbol", "label", "ptype")  # what geologic maps call their units


def add_polygons(project: Project, table: Table, along: str) -> None:
    """Cuts the centerline, or the landside toe, into the ranges that lie in each polygon."""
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

    def moved(xy: Floats) -> Floats:
        return as_xy(
            on_grid(xy[:, 0] + 1j * xy[:, 1], table.cells.crs, alignment.crs, table.source, project.findings)
        )

    with located(table.source):
        shapes = shapely.make_valid(shapely.transform(shapely.force_2d(table.cells.shapes), moved))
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

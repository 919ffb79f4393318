"""The line and what lies along it, as the map and the editor both draw them."""

from typing import Any

import numpy as np
import shapely

from geolevee.arrays import Numeric
from geolevee.outputs import columns, palette
from geolevee.outputs.gis.backdrop import Backdrop
from geolevee.outputs.gis.geometry import in_lon_lat, lines_along
from geolevee.project.model import Project
from geolevee.stationing import grids
from geolevee.stationing.curves import Points

_DRAWN_TOLERANCE = 0.3  # feet
_DEGREE = 5  # of the polynomials that stand in for the projection


def column_of(values: Numeric) -> Any:
    """One value where all are alike. Text is listed once each, with an index for each row."""
    values = np.atleast_1d(values)
    if values.dtype == object:
        words = {word: index for index, word in enumerate(dict.fromkeys(values.tolist()))}
        return (
            next(iter(words))
            if len(words) == 1
            else {"words": list(words), "index": [words[word] for word in values.tolist()]}
        )
    listed = [
        None if value != value else "infinite" if value == np.inf else float(f"{value:.8g}")
        for value in values.tolist()
    ]
    return listed[0] if len(set(listed)) == 1 else listed


def paths_of(project: Project, shapes: Any) -> list[Any]:
    """Each line as [lat, lon] pairs."""
    shapes = shapely.simplify(
        np.asarray(shapes), project.units.feet(_DRAWN_TOLERANCE) * project.require_alignment().scale
    )
    shapes = shapely.segmentize(shapes, project.units.feet(2000) * project.require_alignment().scale)
    xy, index = shapely.get_coordinates(in_lon_lat(project, shapes), return_index=True)
    return [
        part.tolist()
        for part in np.split(xy[:, ::-1].round(6), np.searchsorted(index, np.arange(1, len(shapes))))
    ][: len(shapes)]


def _fit(source: Points, target: Points) -> dict[str, Any]:
    """A polynomial from one plane to the other, good to well under a millimetre over a levee's extent."""
    center, size = source.mean(), complex(np.ptp(source.real), np.ptp(source.imag))
    u, v = (source - center).real / size.real, (source - center).imag / size.imag
    powers = [(i, j) for i in range(_DEGREE + 1) for j in range(_DEGREE + 1 - i)]
    terms = np.linalg.lstsq(np.column_stack([u**i * v**j for i, j in powers]), target, rcond=None)[0]
    return {
        "center": [center.real, center.imag],
        "size": [size.real, size.imag],
        "terms": [[*power, term.real, term.imag] for power, term in zip(powers, terms, strict=True)],
    }


def _line(layers: Backdrop) -> dict[str, Any]:
    line, stationing = layers.line, layers.project.stationing
    left, bottom, right, top = layers.centerline.bounds
    margin = layers.project.units.feet(20_000) * line.scale
    grid = np.add.outer(
        np.linspace(left - margin, right + margin, 12), 1j * np.linspace(bottom - margin, top + margin, 12)
    ).ravel()
    lon_lat = grids.reproject(grid, line.crs, grids.LON_LAT)
    chain = line.chain.divided(np.abs(line.chain.turns) / 0.5)
    assert chain.measures is not None
    return {
        "x": chain.points.real.round(5).tolist(),
        "y": chain.points.imag.round(5).tolist(),
        "turns": chain.turns.tolist(),
        "measures": chain.measures.tolist(),
        "scale": line.scale,
        "closed": line.closed,
        "side": layers.project.landside_sign,
        "equations": stationing.equation_measures.tolist(),
        "shifts": stationing.shifts.tolist(),
        "tolerance": stationing.tolerance,
        "digits": stationing.units.station_digits,
        "decimals": stationing.units.station_decimals,
        "toGrid": _fit(lon_lat, grid),
        "toMap": _fit(grid, lon_lat),
    }


def points_of(layers: Backdrop, layer: Any, title: str, fields: tuple[str, ...]) -> dict[str, Any]:
    fields = tuple(name for name in fields if name in layer)
    at = (
        shapely.get_coordinates(in_lon_lat(layers.project, layer.geometry.to_numpy()))[:, ::-1]
        .round(7)
        .tolist()
    )
    return {
        "names": layer[title].tolist(),
        "at": at,
        "measures": [columns.plain_value(measure) for measure in layer["measure"]],
        "fields": {
            columns.heading(name, layers.project.units): column_of(
                np.array([columns.shown(name, value) for value in layer[name]], dtype=object)
            )
            for name in fields
            if len(layer)
        },
    }


def _geomorphology(layers: Backdrop) -> dict[str, Any]:
    """Polygons as they are; units given by station as bands, side by side on the riverside."""
    project, polygons, rows = layers.project, layers.geomorphic_polygons, layers.geomorphology
    colours = palette.cycled(palette.UNITS, [*rows["geomorphic_unit"], *polygons["geomorphic_unit"]])
    shapes = [
        {"unit": unit, "rings": paths_of(project, shapely.get_rings(shape))}
        for unit, shape in zip(polygons["geomorphic_unit"], polygons.geometry, strict=True)
    ]
    rows = rows[~rows["geomorphic_unit"].isin(polygons["geomorphic_unit"])].sort_values(
        "from_measure", kind="stable"
    )
    lane_ends: list[float] = []
    lanes = []
    for start, end in zip(rows["from_measure"], rows["to_measure"], strict=True):
        lanes.append(next((lane for lane, reach in enumerate(lane_ends) if reach <= start), len(lane_ends)))
        lane_ends[lanes[-1] : lanes[-1] + 1] = [end]
    starts, ends = rows["from_measure"].to_numpy(), rows["to_measure"].to_numpy()
    sides = [
        paths_of(
            project,
            lines_along(
                project,
                starts,
                ends,
                -project.landside_sign * project.units.feet(190 + edge)
                - project.landside_sign * project.units.feet(28) * np.array(lanes),
                _DRAWN_TOLERANCE,
            ),
        )
        for edge in (0, 25)
    ]
    shapes += [
        {"unit": unit, "rings": [near + far[::-1]]}
        for unit, near, far in zip(rows["geomorphic_unit"], *sides, strict=True)
    ]
    return {"colours": list(colours.items()), "shapes": shapes}


def backdrop_data(layers: Backdrop) -> dict[str, Any]:
    project, segments = layers.project, layers.project.conditions.segments
    corners = shapely.get_coordinates(
        in_lon_lat(project, shapely.segmentize(layers.centerline, layers.centerline.length / 100))
    )
    return {
        "unit": project.units.length,
        "line": _line(layers),
        "edges": np.append(segments.starts, segments.ends[-1]).tolist(),
        "borings": points_of(
            layers, layers.boring_places, "boring", ("station", "offset", "ground_elevation", "log")
        ),
        "walls": {
            "paths": paths_of(project, layers.walls.geometry),
            "kinds": layers.walls["cutoff"].tolist(),
        },
        "geomorphology": _geomorphology(layers),
        "noDrill": [
            {
                "start": row.from_measure,
                "end": row.to_measure,
                "rings": paths_of(project, shapely.get_rings(shapely.get_parts(row.geometry))),
            }
            for row in layers.no_drill.itertuples()
        ],
        "colours": palette.STATUS
        | palette.WELLS
        | palette.SEEN
        | {"piezometer": palette.PIEZOMETER, "water": palette.WATER}
        | {"ink": palette.INK, "contour": palette.CONTOUR, "noDrill": palette.NO_DRILL},
        "extent": [corners.min(axis=0)[::-1].round(7).tolist(), corners.max(axis=0)[::-1].round(7).tolist()],
    }

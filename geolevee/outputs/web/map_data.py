"""What the map's script needs: shapes to draw, and enough of the engine's results to answer a click."""

from typing import Any

import numpy as np
import shapely

from geolevee.arrays import Floats, Numeric, ragged_range
from geolevee.conditions.overlay import readable
from geolevee.conditions.registry import CONDITIONS
from geolevee.outputs import columns, palette
from geolevee.outputs.gis.geometry import in_lon_lat, lines_along
from geolevee.outputs.gis.layers import Layers
from geolevee.project.model import Case, Project
from geolevee.seepage import rating
from geolevee.seepage.query import derived_values
from geolevee.seepage.section import Section
from geolevee.stationing import grids
from geolevee.stationing.curves import Points

_DRAWN_TOLERANCE = 0.3  # feet
_MOST_SAMPLES, _SAMPLES_IN_SEGMENT = 60_000, 32
_DEGREE = 5  # of the polynomials that stand in for the projection
_WORST_FIELDS = ("station", "offset", "head_elevation", "gradient", "fs")
_WELL_FIELDS = (
    "station",
    "offset",
    "depth",
    "screen_length",
    "spacing",
    "flow",
    "plan_view_flow",
    "cost",
    "reason",
)


def _column(values: Numeric) -> Any:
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


def _paths(project: Project, shapes: Any) -> list[Any]:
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


def _line(layers: Layers) -> dict[str, Any]:
    line, stationing = layers.line, layers.project.stationing
    left, bottom, right, top = layers.alignment.total_bounds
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


def _conditions(project: Project, case: Case) -> dict[str, Any]:
    """Each condition at the start and the end of each segment; between them it is linear."""
    segments = project.conditions.segments
    ends = [
        derived_values(Section.at(project, case.name, at, segments.starts))
        for at in (segments.starts, segments.ends)
    ]
    found = {}
    for name in project.conditions.label_names:
        found[name] = [_column(project.conditions.labels(name, case.name, segments.starts))]
    for name in CONDITIONS:
        if name in ends[0] and (
            project.conditions.given(name) or name in ("aquifer_thickness", "required_fs")
        ):
            first, last = (_column(readable(name, values[name], len(segments))) for values in ends)
            found[name] = [first] if first == last else [first, last]
    return found


def _samples(project: Project, case: Case) -> dict[str, Any]:
    """The terms of FS, close enough together to be read linearly, so that the page needs no physics."""
    segments = project.conditions.segments
    steps = int(np.clip(_MOST_SAMPLES // max(segments.varies.sum(), 1), 1, _SAMPLES_IN_SEGMENT))
    counts = np.where(segments.varies, steps + 1, 1)
    segment, step = ragged_range(np.zeros_like(counts), counts)
    measures: Floats = segments.starts[segment] + (segments.ends - segments.starts)[segment] * step / steps
    section = Section.at(project, case.name, measures, segments.starts[segment])
    results = rating.results(section, len(measures))
    terms = {
        "head": np.where(np.isnan(results["toe_head"]), np.nan, section.exit_head),
        "tailwater": section.exit.tailwater,
        "thickness": section.exit.thickness,
        "critical": section.exit.critical_gradient,
        "allowable": section.exit.allowable_gradient,
    }
    terms |= {name: results[name] for name in ("status", "reason", "warning")}
    return {
        "first": np.append(0, np.cumsum(counts)).tolist(),
        **{name: _column(values) for name, values in terms.items()},
    }


def _case(layers: Layers, case: Case) -> dict[str, Any]:
    project = layers.project
    rows, toe, contours = (
        layer[layer["case"] == case.name] for layer in (layers.segments, layers.toe, layers.head_contours)
    )
    failing, worst = (
        layer[layer["case"] == case.name] for layer in (layers.failing_ground, layers.worst_points)
    )
    parts, level = shapely.get_parts(contours.geometry.to_numpy(), return_index=True)
    chances = {}
    for name in ("probability", "probability_with_wells"):
        if name in rows:
            bounds = rows[name.replace("probability", "bound")].fillna("")
            chances[name] = _column(
                np.array(
                    [
                        None if p != p else f"{bound} {columns.shown(name, p)}".strip()
                        for bound, p in zip(bounds, rows[name], strict=True)
                    ],
                    dtype=object,
                )
            )
    return {
        "name": case.name,
        "status": _column(rows["status"].to_numpy()),
        "conditions": _conditions(project, case),
        "samples": _samples(project, case),
        "chances": chances,
        "toe": {
            "paths": _paths(project, toe.geometry),
            **{
                name: _column(toe[name].to_numpy())
                for name in ("from_measure", "to_measure", "fs", "landward_fs", "landward_offset", "status")
                if len(toe)
            },
        },
        "failing": [
            _paths(project, shapely.get_rings(part))
            for part in shapely.get_parts(failing.geometry.to_numpy())
        ],
        "worst": _points(layers, worst, "status", _WORST_FIELDS)
        | {"fs": [columns.plain_value(fs) for fs in worst["fs"]]},
        "contours": {
            "paths": _paths(project, parts),
            "levels": contours["head_elevation"].to_numpy()[level].tolist(),
        },
    }


def _points(layers: Layers, layer: Any, title: str, fields: tuple[str, ...]) -> dict[str, Any]:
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
            columns.heading(name, layers.project.units): _column(
                np.array([columns.shown(name, value) for value in layer[name]], dtype=object)
            )
            for name in fields
            if len(layer)
        },
    }


def _geomorphology(layers: Layers) -> dict[str, Any]:
    """Polygons as they are; units given by station as bands, side by side on the riverside."""
    project, polygons, rows = layers.project, layers.geomorphic_polygons, layers.geomorphology
    colours = palette.cycled(palette.UNITS, [*rows["geomorphic_unit"], *polygons["geomorphic_unit"]])
    shapes = [
        {"unit": unit, "rings": _paths(project, shapely.get_rings(shape))}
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
        _paths(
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


def map_data(layers: Layers) -> dict[str, Any]:
    project, segments = layers.project, layers.project.conditions.segments
    cases = [_case(layers, case) for case in project.cases]
    names = dict.fromkeys(name for case in cases for name in case["conditions"])
    corners = shapely.get_coordinates(in_lon_lat(project, shapely.box(*layers.focus())))
    return {
        "unit": project.units.length,
        "line": _line(layers),
        "edges": np.append(segments.starts, segments.ends[-1]).tolist(),
        "paths": _paths(project, layers.segments.geometry[: len(segments)]),
        "cases": cases,
        "headings": {
            name: columns.heading(name, project.units) if name in CONDITIONS else name for name in names
        },
        "wells": _points(layers, layers.wells, "well", _WELL_FIELDS),
        "borings": _points(
            layers, layers.borings, "boring", ("station", "offset", "ground_elevation", "fs", "status", "log")
        ),
        "walls": {"paths": _paths(project, layers.walls.geometry), "kinds": layers.walls["cutoff"].tolist()},
        "geomorphology": _geomorphology(layers),
        "colours": palette.STATUS | {"ink": palette.INK, "well": palette.WELL, "contour": palette.CONTOUR},
        "focus": corners[:, ::-1].round(7).tolist(),
    }

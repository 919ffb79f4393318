"""[alignment]: the centerline from any format, merged, put in the working system and stationed."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from geolevee.conditions.fields import Field
from geolevee.errors import InputError, located
from geolevee.inputs import files, gis_layers
from geolevee.inputs.lines.drawing import Drawing
from geolevee.inputs.lines.dxf import read_dxf
from geolevee.inputs.lines.gis import drawing_of, selected
from geolevee.inputs.lines.landxml import read_landxml
from geolevee.inputs.reader import Reader
from geolevee.inputs.tables.cells import Cells
from geolevee.inputs.tables.headers import Schema
from geolevee.inputs.tables.positions import COORDINATES, coordinates
from geolevee.inputs.tables.table import Table
from geolevee.project.settings import AlignmentSettings
from geolevee.stationing import grids
from geolevee.stationing.alignment import Alignment
from geolevee.stationing.calibration import calibrated, from_own_measures
from geolevee.stationing.curves import Chain
from geolevee.stationing.merging import merge
from geolevee.stationing.notation import parse_station
from geolevee.stationing.stations import Equation, Stationing

_VERTICES = (*COORDINATES, Field("station", "station", aliases=("m", "measure")))
_LONGEST_LINE = 1e8  # metres
_FURTHEST_CONTROL = 200  # feet from the line
_NOTICED_STRETCH = 0.01


class Centerline(NamedTuple):
    stationing: Stationing
    alignment: Alignment | None = None
    note: str = ""


def read_centerline(reader: Reader, settings: AlignmentSettings) -> Centerline:
    place, units = reader.at("alignment"), reader.units
    with located(f"{place} start_station"):
        start = None if settings.start_station is None else parse_station(settings.start_station, units).value
    equations = _equations(reader, settings.equations or [])
    if settings.file is None:
        with located(place):
            line = Stationing(units, -math.inf if start is None else start, equations=equations)
            return Centerline(
                replace(line, end=line.measure(settings.end_station)) if settings.end_station else line
            )
    if settings.landside is None:
        reader.findings.warn(f"{place} has no `landside`, which wells, the plan view and maps need.")
    if settings.end_station:
        raise InputError(f"{place} end_station: the centerline's length sets the end. Remove the key.")
    with located(f"{place} crs"):
        crs = settings.crs and grids.working_crs(settings.crs)
    path = reader.file(settings.file)
    drawing = _read_drawing(reader, path, settings, crs)
    with located(f"{place} crs"):
        if not crs and drawing.crs is None:
            raise InputError(f'{path.name} names no coordinate system. Add one, like crs = "EPSG:2226".')
        crs = crs or grids.working_crs(drawing.crs)
    with located(path.name):
        alignment, own_equations = _stationed(reader, path.name, drawing, settings, crs, start)
    _check_grid(reader, alignment)
    equations = equations or own_equations
    if settings.control_points:
        alignment = _fitted_to_control(reader, alignment, settings.control_points, equations)
    stretch = alignment.pieces.stretch / alignment.scale
    if np.abs(stretch - 1).max() > _NOTICED_STRETCH:
        reader.findings.warn(
            f"{path.name}: one unit of station is {stretch.min():.3f} to {stretch.max():.3f} {units.length} "
            "on the map. "
            "Spacings are in stations; check the control and its unit."
        )
    with located(place):
        return Centerline(
            Stationing(units, alignment.start, alignment.end, equations, alignment.closed),
            alignment,
            drawing.note,
        )


def _equations(reader: Reader, given: Any) -> list[Equation]:
    place, equations = f"{reader.at('alignment')} equations", []
    for item in given if isinstance(given, list) else [given]:
        stations = reader.mapping(item, ["back", "ahead"], place)
        with located(place):
            if len(stations) < 2:
                raise InputError('each needs both stations, as in { back = "10+00", ahead = "12+50" }.')
            equations.append(
                Equation(
                    *(parse_station(str(stations[key]), reader.units).value for key in ("back", "ahead"))
                )
            )
    return equations


def _read_drawing(reader: Reader, path: Path, settings: AlignmentSettings, crs: Any) -> Drawing:
    suffix = path.suffix.lower()
    if suffix in (".csv", ".tsv", ".txt", ".xlsx"):
        return _read_vertices(reader, path, crs)
    where = reader.mapping(settings.where or {}, None, f"{reader.at('alignment')} where")
    with located(path.name):
        if suffix in (".xml", ".landxml"):
            return read_landxml(path, settings.name)
        if suffix == ".dxf":
            return read_dxf(path, settings.name)
        if suffix in gis_layers.SUFFIXES:
            layer = gis_layers.read_features(
                path, gis_layers.LINES, reader.findings, settings.name, settings.calibrate == "m"
            )
            return drawing_of(selected(layer, settings.name, where), settings.measure_fields)
        raise InputError(
            "this format is not read. Use LandXML, DXF, GeoJSON, GeoPackage, a shapefile, KML, KMZ or CSV."
        )


def _read_vertices(reader: Reader, path: Path, crs: Any) -> Drawing:
    table = reader.table(str(path), _VERTICES)
    table.require(*(("lon", "lat") if "lon" in table and "x" not in table else ("x", "y")))
    points = coordinates(table, crs)
    measures = table.measures("station", Stationing(reader.units)) if "station" in table else None
    reader.findings.raise_errors()
    start = None if measures is None or not len(table) or np.isnan(measures[0]) else float(measures[0])
    return Drawing([Chain(points, np.zeros(max(len(points) - 1, 0)), measures)], start_station=start)


def _stationed(
    reader: Reader, source: str, drawing: Drawing, settings: AlignmentSettings, crs: Any, start: float | None
) -> tuple[Alignment, list[Equation]]:
    """The alignment, and the equations that its file gives."""
    scale = grids.grid_scale(crs, reader.units)
    pieces = _on_grid(reader, source, drawing, crs)
    try:
        chain, turned = merge(pieces, settings.snap * scale)
    except InputError as error:
        raise InputError(f"{error} {drawing.choices}".strip()) from None
    if not chain.lengths.sum() * grids.grid_metres(crs) < _LONGEST_LINE:
        raise InputError("the line is longer than any levee. Check its coordinates and `crs`.")
    if settings.calibrate or settings.measure_fields:
        if start is not None or settings.reverse:
            raise InputError(
                "its own measures set the start and the direction. Remove `start_station` and `reverse`."
            )
        return from_own_measures(chain, scale, crs), []
    if settings.reverse:
        chain = chain.reversed()
        if drawing.equations:
            raise InputError("it has station equations, so it cannot be reversed. Remove `reverse`.")
    if turned:
        reader.findings.warn(
            f"{source}: its pieces are drawn in both directions. The line starts at "
            f"({chain.points[0].real:.2f}, "
            f"{chain.points[0].imag:.2f}); if that is the wrong end, change `reverse` and check `landside`."
        )
    to_project = grids.unit_ratio(drawing.metres or reader.units.metres, reader.units.metres)
    if start is None:
        start = 0.0 if settings.reverse else (drawing.start_station or 0.0) * to_project
    alignment = Alignment.from_start(chain, start, scale, crs)
    if (
        drawing.metres
        and drawing.crs
        and len(chain.turns) == len(own := drawing.pieces[0].without_repeats(1e-6).lengths)
    ):
        lengths = own[::-1] if settings.reverse else own  # reprojection must not move surveyed stations
        alignment = Alignment(
            replace(chain, measures=start + np.append(0, np.cumsum(lengths)) * to_project), scale, crs
        )
    equations, shift = [], 0.0
    for distance, ahead in drawing.equations:
        measure = start + distance * to_project
        equations.append(Equation(measure + shift, ahead * to_project))
        shift = ahead * to_project - measure
    return alignment, equations


def _on_grid(reader: Reader, source: str, drawing: Drawing, crs: Any) -> list[Chain]:
    counts = [len(piece.points) for piece in drawing.pieces]
    files.refuse_over(sum(counts), files.MOST_VERTICES, "vertices")
    points = np.concatenate([piece.points for piece in drawing.pieces])
    if not (np.abs(points) < 1e12).all() or not all(
        np.isfinite(piece.turns).all() for piece in drawing.pieces
    ):
        raise InputError("some of its coordinates are not numbers of ordinary size. Export it again.")
    own = grids.parse_crs(drawing.crs or crs)
    if drawing.metres and own.is_projected:
        ratio = grids.unit_ratio(drawing.metres, grids.grid_metres(own))
        if ratio != 1:
            reader.findings.warn(
                f"{source} is not in the unit of {own.name}; its coordinates were multiplied by "
                f"{ratio:.7g}. Check `crs`."
            )
        points = points * ratio
    if (
        drawing.crs is None
        and len(points)
        and np.abs(points).max() < 202
        and 0 < np.abs(points - points[0]).max() < 2
    ):
        raise InputError(
            "its coordinates look like degrees. Give it a coordinate system, or name the columns `lon` "
            "and `lat`."
        )
    parts = np.split(grids.reproject(points, drawing.crs, crs), np.cumsum(counts)[:-1])
    return [
        replace(piece, points=part)
        for piece, part in zip(drawing.pieces, parts, strict=True)
        if len(part) > 1
    ]


def _check_grid(reader: Reader, alignment: Alignment) -> None:
    distortion = grids.distortion(alignment.crs, alignment.chain.points[0])
    if not abs(distortion - 1) <= _NOTICED_STRETCH:
        message = f"{reader.at('alignment')} crs: {alignment.crs.name} does not suit this line"
        message += (
            "" if math.isnan(distortion) else f": lengths on it are {distortion:.3f} times the true ones"
        )
        message += ". Use the local State Plane or UTM zone."
        if "Pseudo-Mercator" in alignment.crs.name:
            raise InputError(message)
        reader.findings.warn(message)


def _fitted_to_control(reader: Reader, drawn: Alignment, given: Any, equations: list[Equation]) -> Alignment:
    place = f"{reader.at('alignment')} control_points"
    if isinstance(given, str):
        table = reader.table(given, _VERTICES)
    else:
        names = [field.name for field in _VERTICES]
        records = [
            reader.mapping(item, names, place) for item in (given if isinstance(given, list) else [given])
        ]
        names = [name for name in names if any(name in record for record in records)]
        columns = [
            np.array([str(record[name]) if name in record else np.nan for record in records], dtype=object)
            for name in names
        ]
        table = Table(
            Cells(place, names, columns, np.arange(len(records)) + 1),
            Schema(_VERTICES),
            reader.units,
            reader.ledger,
        )
    table.require("station")
    measures, points = (
        table.measures("station", Stationing(reader.units, equations=equations)),
        coordinates(table, drawn.crs),
    )
    reader.findings.raise_errors()
    if not len(table) or not np.isfinite(points).all():
        raise InputError(
            f"{table.source}: each control point needs `station` with `x` and `y`, or `lon` and `lat`."
        )
    found = drawn.locate(points)
    astray = (np.abs(found.offset) > reader.units.feet(_FURTHEST_CONTROL)) | (
        found.overshoot > reader.units.feet(1)
    )
    if astray.any():
        raise InputError(
            f"{table.place(int(astray.argmax()))}: the point is not beside the line. Check its coordinates."
        )
    along = found.measure
    if drawn.closed and len(along) > 1 and along[measures.argmax()] == drawn.start:
        along[measures.argmax()] = drawn.end
    with located(place):
        return calibrated(drawn, along, measures)

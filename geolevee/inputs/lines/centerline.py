"""[alignment]: the centerline from any format, merged, put in the working system and stationed."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from geolevee.errors import InputError, listed, located
from geolevee.inputs import files, gis_layers
from geolevee.inputs.coordinates import check_grid, on_grid, say_which_foot
from geolevee.inputs.lines.control import VERTICES, fitted_to_control
from geolevee.inputs.lines.drawing import Drawing
from geolevee.inputs.lines.dxf import read_dxf
from geolevee.inputs.lines.gis import drawing_of, selected
from geolevee.inputs.lines.landxml import read_landxml
from geolevee.inputs.lines.shape import doubts_about
from geolevee.inputs.reader import Reader
from geolevee.inputs.tables.headers import Schema
from geolevee.inputs.tables.positions import coordinates
from geolevee.inputs.tables.table import Table
from geolevee.project.settings import AlignmentSettings
from geolevee.stationing import grids
from geolevee.stationing.alignment import Alignment
from geolevee.stationing.calibration import from_own_measures
from geolevee.stationing.curves import Chain
from geolevee.stationing.merging import Merged, merge, place_of
from geolevee.stationing.notation import parse_station
from geolevee.stationing.stations import Equation, Stationing
from geolevee.units import FOOT

_LONGEST_LINE = 1e8  # metres
_LONGEST_STUB = 30  # feet
_LEAST_JUMP = 0.5  # feet: measures that differ by less were only rounded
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
    paths = [reader.file(name) for name in settings.file]
    drawings = {path: _read_drawing(reader, path, settings, crs, len(paths) == 1) for path in paths}
    source = listed(path.name for path in paths)
    with located(f"{place} crs"):
        named = next((drawing.crs for drawing in drawings.values() if drawing.crs is not None), None)
        if not crs and named is None:
            raise InputError(f'{source} names no coordinate system. Add one, like crs = "EPSG:2226".')
        crs = crs or grids.working_crs(named)
    pieces = []
    for path, drawing in drawings.items():
        with located(path.name):
            pieces += _on_grid(reader, path.name, drawing, crs)
    drawing = _as_one(list(drawings.values()), place)
    with located(source):
        merged = _merged(reader, source, pieces, drawing.choices, settings, crs)
        alignment, own_equations = _stationed(reader, source, drawing, merged, settings, crs, start)
    check_grid(crs, alignment.chain.points, f"{place} crs", reader.findings)
    equations = equations or own_equations
    if settings.control_points:
        alignment = fitted_to_control(reader, alignment, settings, equations)
    stretch = alignment.pieces.stretch / alignment.scale
    if np.abs(stretch - 1).max() > _NOTICED_STRETCH:
        reader.findings.warn(
            f"{source}: one unit of station is {stretch.min():.3f} to {stretch.max():.3f} {units.length} "
            "on the map. Spacings are in stations; check the control and its unit."
        )
    with located(place):
        line = Stationing(units, alignment.start, alignment.end, equations, alignment.closed)
    for piece in merged.bridges:
        ends = np.sort(alignment.locate(piece.points).measure)
        reader.findings.caution(
            f"{source}: a gap of {piece.lengths[0] / alignment.scale:,.1f} {units.length} between "
            f"{' and '.join(line.labels(ends))} is bridged by a straight piece, and judged as levee."
        )
    for text in doubts_about(alignment, line, settings.landside):
        reader.findings.caution(f"{source}: {text}")
    return Centerline(line, alignment, drawing.note)


def _as_one(drawings: list[Drawing], place: str) -> Drawing:
    """What several files say of the line as a whole."""
    if len(drawings) == 1:
        return drawings[0]
    if any(drawing.start_station or drawing.equations for drawing in drawings if drawing.metres):
        raise InputError(
            f"{place} file: a LandXML line has stations of its own, and cannot be joined to others. Give "
            "it alone."
        )
    notes, choices = ({getattr(drawing, name) for drawing in drawings} for name in ("note", "choices"))
    return Drawing([], note="; ".join(sorted(filter(None, notes))), choices=max(choices, key=len))


def _merged(
    reader: Reader, source: str, pieces: list[Chain], choices: str, settings: AlignmentSettings, crs: Any
) -> Merged:
    scale, units = grids.grid_scale(crs, reader.units), reader.units
    try:
        merged = merge(
            pieces, settings.snap * scale, settings.bridge * scale, units.feet(_LONGEST_STUB) * scale
        )
    except InputError as error:
        raise InputError(f"{error} {choices}".strip()) from None
    if not merged.chain.lengths.sum() * grids.grid_metres(crs) < _LONGEST_LINE:
        raise InputError("the line is longer than any levee. Check its coordinates and `crs`.")
    dropped = (
        f"{piece.lengths.sum() / scale:.1f} {units.length} from {place_of(piece.points[0])}"
        for piece in merged.dropped
    )
    reader.ledger.unused(source, "pieces", dropped, "they are stubs at a fork, or doubles", doubtful=True)
    return merged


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


def _read_drawing(reader: Reader, path: Path, settings: AlignmentSettings, crs: Any, alone: bool) -> Drawing:
    suffix = path.suffix.lower()
    if suffix in (".csv", ".tsv", ".txt", ".xlsx"):
        return _read_vertices(reader, path, settings, crs)
    with located(path.name):
        if suffix in (".xml", ".landxml"):
            return read_landxml(path, settings.name, reader.ledger)
        if suffix == ".dxf":
            return read_dxf(path, settings.name, reader.ledger)
        if suffix in gis_layers.SUFFIXES:
            return _read_layer(reader, path, settings, alone)
        raise InputError(
            "this format is not read. Use LandXML, DXF, GeoJSON, GeoPackage, a shapefile, KML, KMZ or CSV."
        )


def _read_layer(reader: Reader, path: Path, settings: AlignmentSettings, alone: bool) -> Drawing:
    """Of several files, one may hold nothing of this levee."""
    layer = gis_layers.read_features(
        path, gis_layers.LINES, reader.ledger, settings.name, settings.calibrate == "m"
    )
    layer = layer.take(np.isin(layer.rows, reader.kept(layer.cells(path.name), strict=alone).rows))
    layer = selected(layer, settings.name, path.name, reader.ledger) if len(layer.rows) else layer
    reader.ledger.used(path.name, "features", layer.rows)
    table = Table(layer.cells(path.name), Schema((), ignore=settings.ignore), reader.units, reader.ledger)
    roles = dict.fromkeys(map(str.lower, reader.where), "where")
    roles |= dict.fromkeys(map(str.lower, settings.measure_fields or ()), "measure_fields")
    table.taken |= {name: roles[name.lower()] for name in table.others if name.lower() in roles}
    return drawing_of(layer, settings.measure_fields)


def _read_vertices(reader: Reader, path: Path, settings: AlignmentSettings, crs: Any) -> Drawing:
    table = reader.table(str(path), VERTICES, ignore=settings.ignore)
    table.require(*(("lon", "lat") if "lon" in table and "x" not in table else ("x", "y")))
    points = coordinates(table, crs)
    measures = table.measures("station", Stationing(reader.units)) if "station" in table else None
    reader.findings.raise_errors()
    start = None if measures is None or not len(table) or np.isnan(measures[0]) else float(measures[0])
    return Drawing([Chain(points, np.zeros(max(len(points) - 1, 0)), measures)], start_station=start)


def _stationed(
    reader: Reader,
    source: str,
    drawing: Drawing,
    merged: Merged,
    settings: AlignmentSettings,
    crs: Any,
    start: float | None,
) -> tuple[Alignment, list[Equation]]:
    """The alignment, and the equations that its file gives."""
    scale = grids.grid_scale(crs, reader.units)
    chain = merged.chain
    if settings.calibrate or settings.measure_fields:
        if start is not None or settings.reverse:
            raise InputError(
                "its own measures set the start and the direction. Remove `start_station` and `reverse`."
            )
        return from_own_measures(merged.pieces, scale, crs, reader.units.feet(_LEAST_JUMP))
    if settings.reverse:
        chain = chain.reversed()
        if drawing.equations:
            raise InputError("it has station equations, so it cannot be reversed. Remove `reverse`.")
    if merged.turned and not settings.control_points:
        reader.findings.warn(
            f"{source}: its pieces are drawn in both directions. The line starts at "
            f"({chain.points[0].real:.2f}, {chain.points[0].imag:.2f}); if that is the wrong end, change "
            "`reverse` and check `landside`."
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
    if not drawing.pieces:
        return []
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
        grid = grids.grid_metres(own)
        if not math.isclose(drawing.metres, grid) and (ratio == 1 or math.isclose(drawing.metres, FOOT)):
            say_which_foot(points, ratio * grid, source, reader.findings)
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
    parts = np.split(on_grid(points, drawing.crs, crs, source, reader.findings), np.cumsum(counts)[:-1])
    return [
        replace(piece, points=part)
        for piece, part in zip(drawing.pieces, parts, strict=True)
        if len(part) > 1
    ]

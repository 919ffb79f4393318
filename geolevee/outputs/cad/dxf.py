"""``design.dxf``, in the working system's coordinates and unit, heights too."""

from pathlib import Path
from typing import Any

import numpy as np
import shapely

from geolevee.outputs.cad.margin import draw_margin
from geolevee.outputs.cad.sheet import Sheet, cad_text, status_layer, xy
from geolevee.outputs.cad.symbols import TAGS, add_symbol, define_symbols
from geolevee.outputs.columns import shown
from geolevee.outputs.gis.layers import Layers

_LABELS_APART, _MOST_LABELS = 90, 400  # text heights along a contour; labels on one
_REACHES = (1.6, 7.0, 13.0, 19.0, 25.0)  # text heights from a symbol to its name
_TURNS = (1, 1j**0.6, 1j**-0.6, -1)  # from landward


def write_dxf(layers: Layers, path: Path) -> None:
    sheet = Sheet(layers)
    contours = layers.head_contours[layers.head_contours["case"] == layers.package.cases[0].name]
    for level, shape in zip(contours["head_elevation"], contours.geometry, strict=True):
        sheet.lines("HEAD-CONTOURS", shape, elevation=level * sheet.line.scale)
    _results(sheet)
    for layer, areas in (
        ("NO-DRILL", layers.no_drill),
        ("FAILING-GROUND", _in_design(layers.failing_ground)),
    ):
        sheet.lines(layer, shapely.get_rings(shapely.get_parts(areas.geometry.to_numpy())))
    sheet.lines("WALLS", layers.walls.geometry)
    chain = sheet.line.chain
    vertices = np.column_stack([chain.points.real, chain.points.imag, np.append(np.tan(chain.turns / 4), 0)])
    sheet.space.add_lwpolyline(vertices.tolist(), format="xyb", dxfattribs=sheet.on("ALIGNMENT"))
    _symbols(sheet)
    _stations(sheet)
    _label_contours(sheet, contours)
    drawn = [layers.alignment, contours, layers.wells, layers.borings, _in_design(layers.failing_ground)]
    left, bottom, right, top = shapely.total_bounds(
        np.concatenate([one.geometry.to_numpy() for one in drawn])
    )
    far_corner = draw_margin(sheet, complex(right + 30 * sheet.size, top))
    right, bottom = far_corner.real, min(bottom, far_corner.imag)
    sheet.document.set_modelspace_vport(
        1.1 * max(top - bottom, (right - left) / 1.5), ((left + right) / 2, (bottom + top) / 2)
    )
    sheet.document.saveas(path)


def _in_design(layer: Any) -> Any:
    return layer[layer["design_case"].astype(bool)] if len(layer) else layer


def _results(sheet: Sheet) -> None:
    layers = sheet.layers
    for status, rows in layers.segments[layers.segments["governs"]].groupby("status"):
        sheet.lines(status_layer("SEGMENTS", status), rows.geometry, const_width=0.6 * sheet.size)
    if len(toe := _in_design(layers.toe)):
        order = toe["status"].map({"fails": 0, "no data": 1})
        worst = toe.assign(order=order).sort_values("order").drop_duplicates("from_measure")
        for status, rows in worst.groupby("status"):
            sheet.lines(status_layer("TOE", status), rows.geometry)


def _symbols(sheet: Sheet) -> None:
    """A block at each well and boring. Its name is turned, or set further out, until it is clear."""
    define_symbols(sheet)
    rows = [(row["state"], row) for row in sheet.layers.wells.to_dict("records")]
    rows += [("boring", row) for row in sheet.layers.borings.to_dict("records")]
    for _, row in rows:
        sheet.claim(complex(row["x"] - 0.6 * sheet.size, row["y"]), 1, 1.3, always=True)
    for kind, row in rows:
        point, away = complex(row["x"], row["y"]), sheet.landward(row["measure"])
        insert = add_symbol(sheet, kind, point)
        tags = TAGS[insert.dxf.name]
        trials = [
            (point + reach * sheet.size * away * turn, away * turn) for reach in _REACHES for turn in _TURNS
        ]
        start, away = next((one for one in trials if sheet.claim(*one, len(row[tags[0]]))), trials[0])
        if abs(start - point) > 1.01 * _REACHES[0] * sheet.size:
            sheet.polyline(insert.dxf.layer, [point + sheet.size * away, start - 0.3 * sheet.size * away])
        for tag in tags:
            look = {"layer": insert.dxf.layer, "flags": int(tag != tags[0])}
            sheet.set_out(
                insert.add_attrib(tag.upper(), cad_text(shown(tag, row[tag])), dxfattribs=look), start, away
            )


def _stations(sheet: Sheet) -> None:
    """Ticks across the line, labelled on the riverside, where there are no wells; the ends first."""
    line, stations = sheet.project.stationing, sheet.layers.stations
    special = stations["measure"].isin(
        [line.start, *([] if line.closed else [line.end]), *line.equation_measures]
    )
    for row in stations.iloc[np.argsort(~special.to_numpy(), kind="stable")].itertuples():
        point, away = complex(row.x, row.y), -sheet.landward(row.measure)
        first, last = (xy(point + side * sheet.size * away) for side in (-1, 1))
        sheet.space.add_line(first, last, dxfattribs=sheet.on("STATIONS"))
        label, start = row.station, point + 2.5 * sheet.size * away
        if row.measure in line.equation_measures:
            label = f"{line.label(row.measure, back=True)} Bk = {label} Ah"
        if sheet.claim(start, away, len(label)):
            sheet.write("STATIONS", label, start, away)


def _label_contours(sheet: Sheet, contours: Any) -> None:
    """Along each line, just above it. Where the grid's unit is not the project's, a label gives both."""
    scale, own = sheet.line.scale, sheet.project.units.length
    for number, (level, shape) in enumerate(zip(contours["head_elevation"], contours.geometry, strict=True)):
        text = f"{level:g}"
        if abs(scale - 1) > 0.01:
            text = f"{level * scale:.2f} {'m' if own == 'ft' else 'ft'} ({text} {own})"
        length = len(text) * sheet.size
        for part in (part for part in shapely.get_parts(shape) if part.length > 3 * length):
            count = int(np.clip(part.length / (_LABELS_APART * sheet.size), 1, _MOST_LABELS))
            places = (np.arange(count) + 0.2 + 0.6 * (number * 0.382 % 1)) * (part.length - length) / count
            starts, ends = (
                shapely.get_coordinates(shapely.line_interpolate_point(part, places + ahead)) @ (1, 1j)
                for ahead in (0, length)
            )
            for start, end in zip(starts, ends, strict=True):
                if abs(end - start) > 0.9 * length:  # not round a tight turn
                    start, end = sorted((start, end), key=lambda point: point.real)
                    along = (end - start) / abs(end - start)
                    if sheet.claim(above := start + 0.8j * along * sheet.size, along, len(text)):
                        sheet.write("HEAD-CONTOUR-LABELS", text, above, along)

"""Beside the drawing: its notes, north arrow, scale bar, legend and table of wells."""

import textwrap

from geolevee.outputs.cad.sheet import LETTER_WIDTH, Sheet
from geolevee.outputs.cad.symbols import LAYERS, add_sample
from geolevee.outputs.columns import heading, one_line, shown

_LINE = 2.0  # text heights from one line to the next
_ROWS_IN_COLUMN = 80
_TABLE = (
    "well", "state", "station", "offset", "y", "x", "ground_elevation", "depth", "screen_top_elevation",
    "screen_bottom_elevation",
)  # fmt: skip
_MEANINGS = {
    "ALIGNMENT": "Levee centerline",
    "WALLS": "Cutoff wall",
    "NO-DRILL": "No-drill range",
    "FAILING-GROUND": "Ground that fails in a design case",
}


def draw_margin(sheet: Sheet, top_left: complex) -> complex:
    """Gives its far corner."""
    at = top_left
    for part in (_notes, _north_and_scale, _legend):
        at = part(sheet, at) - 2j * _LINE * sheet.size
    return _well_table(sheet, at)


def _notes(sheet: Sheet, at: complex) -> complex:
    project, verdict = sheet.project, sheet.layers.verdict
    sheet.write("NOTES", project.name, at, height=1.6)
    notes = [
        f"{verdict.layout}.",
        f"Verdict: {verdict.status}. See the report for what it leans on.",
        verdict.what_if,
        f"{sheet.line.crs.name}; stations in {project.units.length}",
        f"Vertical datum: {project.vertical_datum}" if project.vertical_datum else "",
        f"Centerline: {project.alignment_note}" if project.alignment_note else "",
    ]
    at -= 1j * sheet.size
    for text in (line for note in notes for line in textwrap.wrap(note, 100)):
        sheet.write("NOTES", text, at := at - 1j * _LINE * sheet.size)
    return at


def _north_and_scale(sheet: Sheet, at: complex) -> complex:
    size, units = sheet.size, sheet.project.units
    foot = at + (3 - 10j) * size
    sheet.polyline("NORTH-ARROW", [foot + corner * size for corner in (8j, -1.6, 2j, 1.6)], close=True)
    sheet.polyline("NORTH-ARROW", [foot + 2j * size, foot + 8j * size])
    sheet.write("NORTH-ARROW", "N", foot + (-0.7 + 9.6j) * size, height=1.5)
    sheet.write("NORTH-ARROW", "Grid north", foot + (-3.2 - 1.6j) * size)
    step = 100 if units.length == "ft" else 25
    marks = [foot + 12 * size + k * step * sheet.line.scale for k in range(5)]
    sheet.polyline("SCALE-BAR", marks)
    for k, mark in enumerate(marks):
        sheet.polyline("SCALE-BAR", [mark, mark + 1j * size])
        sheet.write("SCALE-BAR", f"{k * step}{f' {units.length}' * (k == 4)}", mark + (-0.8 - 1.6j) * size)
    return at - 12j * size


def _legend(sheet: Sheet, at: complex) -> complex:
    size, layers = sheet.size, sheet.layers
    drawn = [layer.dxf.name for layer in sheet.document.layers]
    meanings = _MEANINGS | {"HEAD-CONTOURS": f"Head in the aquifer, {layers.package.cases[0].name}"}
    for name in drawn:
        line, _, status = name.partition("-")
        if line in ("SEGMENTS", "TOE"):
            what = "Without wells" if line == "SEGMENTS" else "Toe and landside, in plan view"
            meanings[name] = f"{what}: {status.lower().replace('-', ' ')}"
    sheet.write("LEGEND", "LEGEND", at, height=1.3)
    for kind in (kind for kind, layer in LAYERS.items() if layer in drawn):
        at -= 1.4j * _LINE * size
        add_sample(sheet, kind, at + 3 * size)
        sheet.write("LEGEND", "Boring" if kind == "boring" else f"Relief well, {kind}", at + 8 * size)
    for name in (name for name in meanings if name in drawn):
        at -= 1.2j * _LINE * size
        # In the layer's colour but not on it, so that the layer holds the levee alone.
        sample = sheet.space.add_lwpolyline(
            [(at.real, at.imag), (at.real + 6 * size, at.imag)], dxfattribs=sheet.on("LEGEND")
        )
        sample.dxf.const_width = 0.6 * size * name.startswith("SEGMENTS")
        if colour := sheet.document.layers.get(name).rgb:
            sample.rgb = colour
        sheet.write("LEGEND", meanings[name], at + 8 * size)
    return at


def _well_table(sheet: Sheet, at: complex) -> complex:
    wells, size, step = sheet.layers.wells, sheet.size, _LINE * sheet.size
    if wells.empty:
        return at + 90 * size
    units = sheet.project.units
    titles = {"y": "Northing", "x": "Easting"}
    headers = [titles.get(name) or heading(name, units).replace("elevation", "el.") for name in _TABLE]
    rows = [[one_line(shown(name, row[name])) for name in _TABLE] for row in wells.to_dict("records")]
    edges = [0.0]
    for column in zip(headers, *rows, strict=True):
        edges.append(edges[-1] + (max(map(len, column)) * LETTER_WIDTH + 1.2) * size)
    sheet.write("WELL-TABLE", "RELIEF WELLS", at, height=1.3)
    for number, first in enumerate(range(0, len(rows), _ROWS_IN_COLUMN)):
        corner = at - 1j * step + number * (edges[-1] + 4 * size)
        lines = [headers, *rows[first : first + _ROWS_IN_COLUMN]]
        for k in range(len(lines) + 1):
            sheet.polyline("WELL-TABLE", [corner - 1j * k * step + edge for edge in (0, edges[-1])])
        for edge in edges:
            sheet.polyline("WELL-TABLE", [corner + edge, corner + edge - 1j * len(lines) * step])
        for k, cells in enumerate(lines):
            for edge, text in zip(edges, cells, strict=False):
                sheet.write("WELL-TABLE", text, corner + edge + 0.6 * size - 1j * (k + 0.5) * step)
    return corner + edges[-1] - 1j * step * (min(len(rows), _ROWS_IN_COLUMN) + 1)

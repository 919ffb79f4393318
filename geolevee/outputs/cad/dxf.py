"""``design.dxf``, in the working system's coordinates and unit."""

import cmath
import math
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from ezdxf import colors
from ezdxf.enums import TextEntityAlignment
from ezdxf.filemanagement import new

from geolevee.outputs import palette
from geolevee.outputs.columns import printable, shown
from geolevee.outputs.gis.layers import Layers
from geolevee.stationing import grids

_INSUNITS = {1.0: 6, 0.3048: 2, round(1200 / 3937, 9): 21}  # by metres in the grid's unit
_TEXT_HEIGHT = 10.0  # feet: 0.1 in at 1 in = 100 ft
_WELL_TAGS = ("well", "station", "offset", "depth", "screen_length", "flow")
_COLOURS = {
    "STATIONS": None,
    "ALIGNMENT": None,
    "WELLS": None,
    "BORINGS": None,
    "NOTES": None,
    "WALLS": "#AA4499",
    "FAILING-GROUND": palette.STATUS["fails"],
    "HEAD-CONTOURS": palette.CONTOUR,
    **{
        f"{line}-{status.upper().replace(' ', '-')}": colour
        for line in ("SEGMENTS", "TOE")
        for status, colour in palette.STATUS.items()
    },
}


class _Sheet:
    def __init__(self, layers: Layers) -> None:
        self.layers, self.project, self.line = layers, layers.project, layers.line
        self.size = self.project.units.feet(_TEXT_HEIGHT) * self.line.scale
        self.document = new("R2018", units=_INSUNITS.get(round(grids.grid_metres(self.line.crs), 9), 0))
        self.document.styles.add("GEOLEVEE", font="arial.ttf")
        self.space = self.document.modelspace()

    def on(self, layer: str) -> dict[str, Any]:
        if layer not in self.document.layers:
            entry = self.document.layers.add(layer)
            if colour := _COLOURS[layer]:
                entry.rgb = colors.RGB.from_hex(colour)
        return {"layer": layer}

    def outward(self, text: Any, start: complex, direction: complex) -> None:
        """Sets text running away from ``start``, and never upside down."""
        upright = direction.real >= 0
        text.dxf.rotation = math.degrees(cmath.phase(direction if upright else -direction))
        text.dxf.height, text.dxf.style = self.size, "GEOLEVEE"
        text.set_placement(
            (start.real, start.imag),
            align=TextEntityAlignment.MIDDLE_LEFT if upright else TextEntityAlignment.MIDDLE_RIGHT,
        )

    def landward(self, measure: float) -> complex:
        return (
            1 + 0j
            if math.isnan(measure)
            else complex(-1j * self.project.landside_sign * self.line.frames(measure)[1])
        )

    def lines(self, layer: str, shapes: Any, **more: float) -> None:
        for part in shapely.get_parts(shapes):
            self.space.add_lwpolyline(
                shapely.get_coordinates(part).tolist(), dxfattribs=self.on(layer) | more
            )

    def symbols(self, block: str, table: Any, tags: tuple[str, ...], clear: float) -> None:
        """A block at each point. Its first attribute shows as its label, set ``clear`` text heights away."""
        symbol = self.document.blocks.new(block)
        symbol.add_circle((0, 0), 0.6 * self.size)
        for end in (1, 1j) if block == "RELIEF_WELL" else (1 + 1j,):
            tip = 0.6 * self.size * end / abs(end)
            symbol.add_line((-tip.real, -tip.imag), (tip.real, tip.imag))
        for tag in tags:
            symbol.add_attdef(tag.upper(), dxfattribs={"height": self.size, "flags": int(tag != tags[0])})
        layer = self.on("WELLS" if block == "RELIEF_WELL" else "BORINGS")
        for row in table.to_dict("records"):
            insert, away = (
                self.space.add_blockref(block, (row["x"], row["y"]), dxfattribs=layer),
                self.landward(row["measure"]),
            )
            for tag in tags:
                attribute = insert.add_attrib(
                    tag.upper(),
                    _one_line(shown(tag, row[tag])),
                    dxfattribs=layer | {"flags": int(tag != tags[0])},
                )
                self.outward(attribute, complex(row["x"], row["y"]) + clear * self.size * away, away)


def _one_line(text: str) -> str:
    return " ".join(printable(text).split()).replace("^", "^ ").replace("%%", "%%%%%%")


def write_dxf(layers: Layers, path: Path) -> None:
    sheet, project = _Sheet(layers), layers.project
    contours = layers.head_contours[layers.head_contours["case"] == project.design_cases[0].name]
    for level, shape in zip(contours["head_elevation"], contours.geometry, strict=True):
        sheet.lines("HEAD-CONTOURS", shape, elevation=level)
    for status, rows in layers.segments[layers.segments["governs"]].groupby("status"):
        sheet.lines(
            f"SEGMENTS-{status.upper().replace(' ', '-')}", rows.geometry, const_width=0.6 * sheet.size
        )
    toe = layers.toe[layers.toe["case"].isin([case.name for case in project.design_cases])]
    if len(toe):
        worst = (
            toe.assign(order=toe["status"].map({"fails": 0, "no data": 1}))
            .sort_values("order")
            .drop_duplicates("from_measure")
        )
        for status, rows in worst.groupby("status"):
            sheet.lines(f"TOE-{status.upper().replace(' ', '-')}", rows.geometry)
    failing = layers.failing_ground.geometry[layers.failing_ground["design_case"]].to_numpy()
    sheet.lines("FAILING-GROUND", shapely.get_rings(shapely.get_parts(failing)))
    sheet.lines("WALLS", layers.walls.geometry)
    chain = sheet.line.chain
    vertices = np.column_stack([chain.points.real, chain.points.imag, np.append(np.tan(chain.turns / 4), 0)])
    sheet.space.add_lwpolyline(vertices.tolist(), format="xyb", dxfattribs=sheet.on("ALIGNMENT"))
    _stations(sheet)
    sheet.symbols("RELIEF_WELL", layers.wells, _WELL_TAGS, 1.2)
    sheet.symbols("BORING", layers.borings, ("boring", "station", "offset"), 3.5)
    left, bottom, right, top = layers.alignment.total_bounds
    notes = [project.name, f"{sheet.line.crs.name}; stations in {project.units.length}"]
    notes += [f"Verdict: {layers.verdict.status}. See the report for what it leans on."]
    notes += [f"Centerline: {project.alignment_note}"] if project.alignment_note else []
    for number, note in enumerate(notes):
        text = sheet.space.add_text(_one_line(note), dxfattribs=sheet.on("NOTES"))
        sheet.outward(text, complex(left, bottom - sheet.size * (20 + 2 * number)), 1)
    sheet.document.set_modelspace_vport(
        1.3 * max(top - bottom, (right - left) / 1.5), ((left + right) / 2, (bottom + top) / 2)
    )
    sheet.document.saveas(path)


def _stations(sheet: _Sheet) -> None:
    """Ticks across the line, labelled on the riverside, where there are no wells."""
    line, stations = sheet.project.stationing, sheet.layers.stations
    special = np.concatenate([[line.start], [] if line.closed else [line.end], line.equation_measures])
    for row in stations.itertuples():
        point, away = complex(row.x, row.y), -sheet.landward(row.measure)
        first, last = point - sheet.size * away, point + sheet.size * away
        sheet.space.add_line(
            (first.real, first.imag), (last.real, last.imag), dxfattribs=sheet.on("STATIONS")
        )
        gaps = np.abs(special - row.measure) * sheet.line.scale
        if gaps.min() == 0 or (gaps.min() > 1.5 * sheet.size and row.measure != line.end):
            label = (
                f"{line.label(row.measure, back=True)} Bk = {row.station} Ah"
                if row.measure in line.equation_measures
                else row.station
            )
            sheet.outward(
                sheet.space.add_text(label, dxfattribs=sheet.on("STATIONS")),
                point + 2.5 * sheet.size * away,
                away,
            )

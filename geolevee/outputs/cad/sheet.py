"""A DXF drawing's layers, lines and text, with labels that keep clear of one another."""

import cmath
import math
from collections import defaultdict
from collections.abc import Iterable
from itertools import product
from typing import Any

import shapely
from ezdxf import colors
from ezdxf.enums import TextEntityAlignment
from ezdxf.filemanagement import new

from geolevee.outputs import palette
from geolevee.outputs.columns import one_line
from geolevee.outputs.gis.layers import Layers
from geolevee.stationing import grids

_INSUNITS = {1.0: 6, 0.3048: 2, round(1200 / 3937, 9): 21}  # by metres in the grid's unit
_TEXT_HEIGHT = 10.0  # feet: 0.1 in at 1 in = 100 ft
LETTER_WIDTH = 0.9  # in text heights: generous for Arial


def status_layer(line: str, status: str) -> str:
    """Such as `TOE-NO-DATA`."""
    return f"{line}-{status.upper().replace(' ', '-')}"


_COLOURS = {
    "WELLS-EXISTING": palette.WELLS["existing"],
    "WELLS-ABANDONED": palette.WELLS["abandoned"],
    "WALLS": "#AA4499",
    "NO-DRILL": palette.NO_DRILL,
    "FAILING-GROUND": palette.STATUS["fails"],
    "HEAD-CONTOURS": palette.CONTOUR,
    "HEAD-CONTOUR-LABELS": palette.CONTOUR,
    **{
        status_layer(line, status): colour
        for line in ("SEGMENTS", "TOE")
        for status, colour in palette.STATUS.items()
    },
}


def xy(point: complex) -> tuple[float, float]:
    return point.real, point.imag


def cad_text(text: str) -> str:
    """Without the codes that CAD would obey."""
    return one_line(text).replace("^", "^ ").replace("%%", "%%%%%%")


class Sheet:
    """``size`` is the height of text, in the grid's unit."""

    def __init__(self, layers: Layers) -> None:
        self.layers, self.project, self.line = layers, layers.project, layers.line
        self.size = self.project.units.feet(_TEXT_HEIGHT) * self.line.scale
        self.document = new("R2018", units=_INSUNITS.get(round(grids.grid_metres(self.line.crs), 9), 0))
        self.document.styles.add("GEOLEVEE", font="arial.ttf")
        self.space = self.document.modelspace()
        self._taken: dict[tuple[int, int], list[Any]] = defaultdict(list)  # by square of the map

    def on(self, layer: str) -> dict[str, Any]:
        if layer not in self.document.layers:
            entry = self.document.layers.add(layer)
            if colour := _COLOURS.get(layer):
                entry.rgb = colors.RGB.from_hex(colour)
        return {"layer": layer}

    def landward(self, measure: float) -> complex:
        if math.isnan(measure):
            return 1 + 0j
        return complex(-1j * self.project.landside_sign * self.line.frames(measure)[1])

    def polyline(self, layer: str, points: Iterable[complex], close: bool = False, **more: float) -> None:
        self.space.add_lwpolyline(list(map(xy, points)), close=close, dxfattribs=self.on(layer) | more)

    def lines(self, layer: str, shapes: Any, **more: Any) -> None:
        for part in shapely.get_parts(shapes):
            self.polyline(layer, shapely.get_coordinates(part) @ (1, 1j), **more)

    def set_out(self, text: Any, start: complex, direction: complex = 1, height: float = 1) -> None:
        """Sets text running away from ``start``, and never upside down."""
        upright = direction.real >= 0
        text.dxf.rotation = math.degrees(cmath.phase(direction if upright else -direction))
        text.dxf.height, text.dxf.style = height * self.size, "GEOLEVEE"
        text.set_placement(
            xy(start), align=TextEntityAlignment.MIDDLE_LEFT if upright else TextEntityAlignment.MIDDLE_RIGHT
        )

    def write(self, layer: str, text: str, start: complex, direction: complex = 1, height: float = 1) -> None:
        self.set_out(self.space.add_text(cad_text(text), dxfattribs=self.on(layer)), start, direction, height)

    def claim(self, start: complex, direction: complex, letters: float, always: bool = False) -> bool:
        """Takes the room for a line of text, if it is free."""
        along, across = direction * letters * LETTER_WIDTH * self.size, 0.6j * direction * self.size
        corners = start - across, start + along - across, start + along + across, start + across
        box = shapely.Polygon(list(map(xy, corners)))
        left, bottom, right, top = (math.floor(edge / (20 * self.size)) for edge in box.bounds)
        squares = [self._taken[square] for square in product(range(left, right + 1), range(bottom, top + 1))]
        free = not any(box.intersects(other) for square in squares for other in square)
        for square in squares if free or always else ():
            square.append(box)
        return free

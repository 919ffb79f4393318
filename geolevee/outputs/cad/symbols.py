"""The blocks for wells and borings."""

from typing import Any

from geolevee.outputs.cad.sheet import Sheet, xy

TAGS = {
    "RELIEF_WELL": ("well", "station", "offset", "depth", "screen_length", "flow", "state"),
    "BORING": ("boring", "station", "offset"),
}
LAYERS = {"new": "WELLS", "existing": "WELLS-EXISTING", "abandoned": "WELLS-ABANDONED", "boring": "BORINGS"}
_RADIUS = 0.6  # text heights, as are the marks
_MARKS: dict[str, list[tuple[complex, ...]]] = {
    "existing": [(1.2j, -1.04 - 0.6j, 1.04 - 0.6j, 1.2j)],
    "abandoned": [(-0.9 - 0.9j, 0.9 + 0.9j), (-0.9 + 0.9j, 0.9 - 0.9j)],
}


def define_symbols(sheet: Sheet) -> None:
    for name, tags in TAGS.items():
        block, radius = sheet.document.blocks.new(name), _RADIUS * sheet.size
        block.add_circle((0, 0), radius)
        for way in (1, 1j) if name == "RELIEF_WELL" else (1j**0.5,):
            block.add_line(xy(-radius * way), xy(radius * way))
        for tag in tags:
            block.add_attdef(tag.upper(), dxfattribs={"height": sheet.size, "flags": int(tag != tags[0])})


def add_symbol(sheet: Sheet, kind: str, point: complex) -> Any:
    """Every well is one block, so that CAD extracts them together. Its state has a layer and a mark."""
    _mark(sheet, kind, point)
    name = "BORING" if kind == "boring" else "RELIEF_WELL"
    return sheet.space.add_blockref(name, xy(point), dxfattribs=sheet.on(LAYERS[kind]))


def add_sample(sheet: Sheet, kind: str, point: complex) -> None:
    """For the legend: no block, and not on the wells' layers, so that it is not counted as a well."""
    before = len(sheet.space)
    add_symbol(sheet, kind, point).explode()
    colour = sheet.document.layers.get(LAYERS[kind]).rgb
    for part in list(sheet.space)[before:]:
        part.dxf.layer = sheet.on("LEGEND")["layer"]
        if colour:
            part.rgb = colour


def _mark(sheet: Sheet, kind: str, point: complex) -> None:
    for stroke in _MARKS.get(kind, ()):
        sheet.polyline(LAYERS[kind], [point + corner * sheet.size for corner in stroke])

"""Centerlines from DXF: polylines with bulges, and loose lines and arcs."""

import math
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

from geolevee.errors import InputError, listed, quoted, suggest
from geolevee.inputs import files
from geolevee.inputs.ledger import Ledger
from geolevee.inputs.lines.drawing import Drawing
from geolevee.stationing import curves
from geolevee.stationing.curves import Chain

_LINES = ("LINE", "ARC", "CIRCLE", "LWPOLYLINE", "POLYLINE", "SPLINE", "ELLIPSE")
_DEEPEST_BLOCK = 4
_FLATTENING = 0.002  # drawing units, for splines and ellipses


def read_dxf(path: Path, layer: str | None, ledger: Ledger) -> Drawing:
    """Its coordinates are taken as they stand: the unit that a DXF declares is too often a template's."""
    import ezdxf.filemanagement

    with files.unreadable_as("DXF"):
        space = ezdxf.filemanagement.readfile(path).modelspace()
        entities = list(space.query(" ".join(_LINES)))
    layers = sorted({entity.dxf.layer for entity in entities})
    if not layers:
        raise InputError(
            "its model space holds no line, arc or polyline. Explode blocks and Civil 3D objects, or export "
            "LandXML."
        )
    if layer is not None:
        entities = [entity for entity in entities if entity.dxf.layer.lower() == layer.lower()]
        if not entities:
            raise InputError(f"it has no lines on the layer that `name` gives. {suggest(layer, layers)}")
    with files.unreadable_as("DXF"):
        pieces = [_chain(entity) for entity in entities]
        _account_for(space, layer, path.name, ledger)
    return Drawing(
        pieces, choices=f"Its layers: {listed(layers, 30)}." if layer is None and len(layers) > 1 else ""
    )


def _account_for(space: Any, layer: str | None, file: str, ledger: Ledger) -> None:
    def chosen(name: str) -> bool:
        return layer is None or name.lower() == layer.lower()

    def holds_lines(insert: Any, on: str, depth: int = 0) -> bool:
        """In a block, what is drawn on layer 0 takes the layer of the block."""
        inside = [(part, on if part.dxf.layer == "0" else part.dxf.layer) for part in insert.block() or ()]
        return depth < _DEEPEST_BLOCK and any(
            holds_lines(part, name, depth + 1)
            if part.dxftype() == "INSERT"
            else part.dxftype() in _LINES and chosen(name)
            for part, name in inside
        )

    on_layers = [
        (entity, entity.dxf.get("layer", "0") if entity.dxf.is_supported("layer") else "0")
        for entity in space
    ]
    counts = Counter(entity.dxftype() for entity, name in on_layers if chosen(name))
    counted = {kind: f"{count} {kind}" for kind, count in counts.items()}
    ledger.used(file, "entities", (text for kind, text in counted.items() if kind in _LINES))
    ledger.unused(
        file, "entities", (text for kind, text in counted.items() if kind not in _LINES), "they are not lines"
    )
    ledger.unused(
        file, "layers", sorted({name for _, name in on_layers if not chosen(name)}), "`name` gives another"
    )
    inserts = {(entity.dxf.name, name): entity for entity, name in on_layers if entity.dxftype() == "INSERT"}
    blocks = [quoted(block) for (block, name), entity in inserts.items() if holds_lines(entity, name)]
    blocks += [kind for kind in counts if kind.startswith(("AECC", "ACAD_PROXY"))]
    why = "blocks and Civil 3D objects are not opened (if they hold part of the centerline, explode them)"
    ledger.unused(file, "blocks with lines", blocks, why, doubtful=True)


def _chain(entity: Any) -> Chain:
    import ezdxf.path

    def flat(vertices: Any) -> Any:
        return np.array([complex(vertex.x, vertex.y) for vertex in vertices], dtype=complex)

    kind = entity.dxftype()
    if kind == "LINE":
        return Chain(flat([entity.dxf.start, entity.dxf.end]), np.zeros(1))
    if kind in ("SPLINE", "ELLIPSE"):
        points = flat(ezdxf.path.make_path(entity).flattening(_FLATTENING))
        return Chain(points, np.zeros(len(points) - 1))
    sense = math.copysign(1, entity.dxf.extrusion.z)  # a mirrored entity is seen from below
    if kind == "CIRCLE":
        start, center = flat([*entity.vertices([0]), entity.ocs().to_wcs(entity.dxf.center)])
        return curves.circle(start, center, sense > 0)
    if kind == "ARC":
        start, end = flat([entity.start_point, entity.end_point])
        return curves.arc(
            start, end, sense * math.radians((entity.dxf.end_angle - entity.dxf.start_angle) % 360)
        )
    if kind == "LWPOLYLINE":
        points, bulges = flat(entity.vertices_in_wcs()), [bulge for (bulge,) in entity.get_points("b")]
    else:
        vertices = [vertex for vertex in entity.vertices if not vertex.dxf.flags & 16]  # 16: a spline's frame
        points = flat(
            entity.ocs().to_wcs(v.dxf.location) if entity.is_2d_polyline else v.dxf.location for v in vertices
        )
        bulges = [vertex.dxf.bulge for vertex in vertices]
    if entity.is_closed:
        points = np.append(points, points[:1])
    return Chain(points, sense * 4 * np.arctan(np.array(bulges[: len(points) - 1], dtype=float)))

"""Centerlines from DXF: polylines with bulges, and loose lines and arcs."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from geolevee.errors import InputError, suggest
from geolevee.inputs import files
from geolevee.inputs.lines.drawing import Drawing
from geolevee.stationing import curves
from geolevee.stationing.curves import Chain

_FLATTENING = 0.002  # drawing units, for splines and ellipses


def read_dxf(path: Path, layer: str | None) -> Drawing:
    """Its coordinates are taken as they stand: the unit that a DXF declares is too often a template's."""
    import ezdxf.filemanagement

    with files.unreadable_as("DXF"):
        space = ezdxf.filemanagement.readfile(path).modelspace()
        entities = list(space.query("LINE ARC CIRCLE LWPOLYLINE POLYLINE SPLINE ELLIPSE"))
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
    return Drawing(
        pieces, choices=f"Its layers: {', '.join(layers[:30])}." if layer is None and len(layers) > 1 else ""
    )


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

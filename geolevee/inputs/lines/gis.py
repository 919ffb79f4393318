"""A centerline's pieces, chosen from a GIS layer."""

from typing import Any

import numpy as np
import shapely

from geolevee.errors import InputError, quoted, suggest
from geolevee.inputs import gis_layers
from geolevee.inputs.gis_layers import attribute_text
from geolevee.inputs.lines.drawing import Drawing
from geolevee.stationing.curves import Chain


def selected(layer: gis_layers.Features, name: str | None, where: dict[str, Any]) -> gis_layers.Features:
    for attribute, wanted in where.items():
        known = {key.lower(): key for record in layer.attributes for key in record}
        if attribute.lower() not in known:
            raise InputError(f"it has no attribute {quoted(attribute)}. {suggest(attribute, known.values())}")
        values = [attribute_text(record.get(known[attribute.lower()])) for record in layer.attributes]
        layer = layer.take(
            np.isin(
                values, [attribute_text(one) for one in (wanted if isinstance(wanted, list) else [wanted])]
            )
        )
        if not len(layer.shapes):
            raise InputError(
                f"no feature has {attribute} = {quoted(wanted)}. "
                f"{suggest(str(wanted), dict.fromkeys(values))}"
            )
    if name is None or name == layer.layer:
        return layer
    texts = [[attribute_text(value) for value in record.values()] for record in layer.attributes]
    if not any(name in values for values in texts):
        raise InputError(
            f"no layer or feature is named {quoted(name)}. "
            f"{suggest(name, dict.fromkeys(t for row in texts for t in row if t))}"
        )
    return layer.take([name in values for values in texts])


def drawing_of(layer: gis_layers.Features, measure_fields: list[str] | None) -> Drawing:
    pieces = []
    for shape, record in zip(layer.shapes, layer.attributes, strict=True):
        parts = shapely.get_parts(shape)
        for part in (
            shapely.get_exterior_ring(parts)
            if shapely.get_dimensions(shape) == gis_layers.POLYGONS
            else parts
        ):
            vertices = shapely.get_coordinates(part, include_m=True)
            measures = vertices[:, 2].copy()
            if measure_fields:
                measures[:] = np.nan
                try:
                    (measures[0], measures[-1]), _ = (
                        [float(record[name]) for name in measure_fields],
                        parts.item(),
                    )
                except (KeyError, TypeError, ValueError):
                    raise InputError(
                        "`measure_fields` must name two numbers that every single-part feature has, of "
                        f"{', '.join(record)}."
                    ) from None
            pieces.append(Chain.straight(vertices, measures))
    origins = {attribute_text(record.get("source")) for record in layer.attributes}
    attributes = dict.fromkeys(name for record in layer.attributes for name in record)
    choices = f"Its attributes: {', '.join(attributes)}." if attributes else ""
    return Drawing(pieces, layer.crs, note=origins.pop() if len(origins) == 1 else "", choices=choices)

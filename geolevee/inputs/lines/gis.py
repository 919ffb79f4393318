"""A centerline's pieces, chosen from a GIS layer."""

import numpy as np
import shapely

from geolevee.errors import InputError, quoted, suggest
from geolevee.inputs import gis_layers
from geolevee.inputs.gis_layers import attribute_text
from geolevee.inputs.ledger import Ledger
from geolevee.inputs.lines.drawing import Drawing
from geolevee.stationing.curves import Chain

_NO_MEASURE = -1e38  # a shapefile's word for none


def selected(layer: gis_layers.Features, name: str | None, file: str, ledger: Ledger) -> gis_layers.Features:
    if name is None or name == layer.layer:
        return layer
    texts = [[attribute_text(value) for value in record.values()] for record in layer.attributes]
    if not any(name in values for values in texts):
        raise InputError(
            f"no layer or feature is named {quoted(name)}. "
            f"{suggest(name, dict.fromkeys(t for row in texts for t in row if t))}"
        )
    keep = np.array([name in values for values in texts])
    ledger.unused(file, "features", layer.rows[~keep], "they are not the one that `name` gives")
    return layer.take(keep)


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
            measures = np.where(vertices[:, 2] < _NO_MEASURE, np.nan, vertices[:, 2])
            if measure_fields:
                measures[:] = np.nan
                try:
                    parts.item()  # raises for a feature of several parts
                    measures[0], measures[-1] = (float(record[name]) for name in measure_fields)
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

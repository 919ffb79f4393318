"""KML and GeoJSON, in WGS 84."""

import json
from pathlib import Path
from typing import Any

import shapely

from geolevee.outputs import palette
from geolevee.outputs.columns import heading, plain_value, shown
from geolevee.outputs.gis.geometry import in_lon_lat
from geolevee.outputs.gis.layers import Layers
from geolevee.outputs.templating import render

_SHARED = {
    "alignment": ("name", ["from_station", "to_station", "source"]),
    "segments": ("from_station", ["case", "to_station", "fs", "gradient", "status", "reason"]),
    "wells": ("well", ["state", "station", "offset", "depth", "screen_length", "flow", "reason"]),
    "borings": ("boring", ["station", "offset", "log"]),
    "no_drill": ("from_station", ["to_station"]),
}
_STYLED_BY = {"segments": "status", "wells": "state"}


def _in_lon_lat(layers: Layers, layer: Any) -> Any:
    """A long straight on the grid is a curve in degrees, so it gains vertices first."""
    longest = layers.project.units.feet(300) * layers.line.scale
    return in_lon_lat(layers.project, shapely.segmentize(layer.geometry.to_numpy(), longest))


def write_geojson(layers: Layers, path: Path) -> None:
    features = []
    for name in (*_SHARED, "geomorphology"):
        layer = getattr(layers, name)
        for record, shape in zip(
            layer.drop(columns="geometry").to_dict("records"), _in_lon_lat(layers, layer), strict=True
        ):
            properties = {key: plain_value(value) for key, value in record.items()} | {"layer": name}
            features.append(
                {"type": "Feature", "properties": properties, "geometry": shapely.geometry.mapping(shape)}
            )
    path.write_text(
        json.dumps(
            {"type": "FeatureCollection", "description": layers.verdict.stamp, "features": features},
            allow_nan=False,
        ),
        encoding="utf-8",
    )


def write_kml(layers: Layers, path: Path) -> None:
    folders = {}
    for name, (title, fields) in _SHARED.items():
        layer = getattr(layers, name)
        layer = layer[layer["governs"]] if name == "segments" else layer
        if name == "no_drill":  # as outlines
            layer = layer.set_geometry(layer.boundary).explode()
        folders[name] = [
            {
                "name": record[title],
                "style": record[_STYLED_BY[name]].replace(" ", "-") if name in _STYLED_BY else name,
                "fields": {
                    heading(field, layers.project.units): shown(field, record[field]) for field in fields
                },
                "coordinates": shapely.get_coordinates(shape),
            }
            for record, shape in zip(layer.to_dict("records"), _in_lon_lat(layers, layer), strict=True)
        ]
    colours = {status.replace(" ", "-"): colour for status, colour in palette.STATUS.items()}
    colours |= {"alignment": palette.INK, "borings": "#FFFFFF", "no_drill": palette.NO_DRILL} | palette.WELLS
    # KML writes a colour as alpha, blue, green, red.
    styles = {name: f"ff{colour[5:7]}{colour[3:5]}{colour[1:3]}".lower() for name, colour in colours.items()}
    path.write_text(
        render(
            "gis/design.kml",
            name=layers.project.name,
            stamp=layers.verdict.stamp,
            styles=styles,
            folders=folders,
        ),
        encoding="utf-8",
    )

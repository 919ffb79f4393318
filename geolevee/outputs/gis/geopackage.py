"""``design.gpkg``: the layers, with measures on the alignment and default QGIS styles."""

import shutil
import sqlite3
import struct
import tempfile
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyogrio

from geolevee.outputs import palette
from geolevee.outputs.gis.geometry import CHORD_TOLERANCE
from geolevee.outputs.gis.layers import BAND_NAMES, Layers
from geolevee.outputs.templating import render
from geolevee.stationing.alignment import as_xy

_ALWAYS = ("alignment", "stations", "segments", "geomorphology", "wells", "borings")
# From the bottom of the map up: layer, and its kind of geometry.
_LAYERS = {
    "geomorphic_polygons": "Polygon",
    "landside_fs": "MultiPolygon",
    "failing_ground": "MultiPolygon",
    "no_drill": "MultiPolygon",
    "head_contours": "MultiLineString",
    "geomorphology": "LineString",
    "alignment": "LineString",
    "segments": "LineString",
    "walls": "LineString",
    "toe": "LineString",
    "stations": "Point",
    "borings": "Point",
    "piezometers": "Point",
    "past_floods": "Point",
    "wells": "Point",
    "worst_points": "Point",
}
_WELL_SHAPES = {"existing": "equilateral_triangle", "abandoned": "cross2"}
_LINE_STRING_M = 2002


def write_geopackage(layers: Layers, path: Path) -> None:
    # Made apart, as pyogrio takes a `!` in a path for the end of an archive's name.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        _write(layers, made := Path(scratch, "design.gpkg"))
        shutil.copyfile(made, path)


def _write(layers: Layers, path: Path) -> None:
    styles = []
    for name, kind in _LAYERS.items():
        layer = getattr(layers, name)
        if len(layer) or name in _ALWAYS:
            # Version 1.3 opens without a warning in the GDAL of older QGIS releases.
            pyogrio.write_dataframe(
                _storable(layer),
                path,
                layer=name,
                driver="GPKG",
                geometry_type=kind,
                dataset_options={"VERSION": "1.3"},
                layer_options={"SPATIAL_INDEX": "NO" if name == "alignment" else "YES"},
            )
            styles.append(_style(layers, name, kind))
    pyogrio.write_dataframe(
        pd.DataFrame(styles), path, layer="layer_styles", driver="GPKG", layer_options={"FID": "id"}
    )
    _add_measures(layers, path)


def _storable(layer: Any) -> Any:
    """Infinity is stored as null. A carried column is renamed if SQLite would confuse it with another."""
    taken, names = {"fid", "geom"}, []
    for name in layer.columns:
        while name.lower() in taken:
            name = f"input_{name}"
        taken.add(name.lower())
        names.append(name)
    layer = layer.set_axis(names, axis=1)
    return layer.assign(
        **{name: layer[name].where(np.isfinite(layer[name])) for name in layer.select_dtypes(float)}
    )


def _add_measures(layers: Layers, path: Path) -> None:
    """pyogrio cannot write M, so the alignment's geometry is put in as the standard lays it out."""
    measures = layers.line.vertex_measures(layers.project.units.feet(CHORD_TOLERANCE))
    vertices = np.column_stack([as_xy(layers.line.points(measures)), measures]).astype("<f8")
    with closing(sqlite3.connect(path)) as database, database:
        (system,) = database.execute(
            "SELECT srs_id FROM gpkg_geometry_columns WHERE table_name = 'alignment'"
        ).fetchone()
        header = struct.pack("<2sBBi", b"GP", 0, 1, system) + struct.pack(
            "<BII", 1, _LINE_STRING_M, len(vertices)
        )
        database.execute("UPDATE alignment SET geom = ?", (header + vertices.tobytes(),))
        database.execute("UPDATE gpkg_geometry_columns SET m = 1 WHERE table_name = 'alignment'")


def _style(layers: Layers, name: str, kind: str) -> dict[str, Any]:
    units = palette.cycled(
        palette.UNITS,
        [*layers.geomorphology["geomorphic_unit"], *layers.geomorphic_polygons["geomorphic_unit"]],
    )
    case = layers.package.cases[0].name.replace("\\", "\\\\").replace("'", "''")
    in_design_case, failing = 'if("design_case", "status", NULL)', {"fails": palette.STATUS["fails"]}
    looks: dict[str, Any] = {
        "geomorphic_polygons": {"by": "geomorphic_unit", "colours": units, "opacity": 0.4},
        "landside_fs": {
            "by": f"""if("case" = '{case}', "band", NULL)""",
            "colours": dict(zip(BAND_NAMES, palette.BANDS, strict=True)),
            "opacity": 0.6,
        },
        "failing_ground": {"by": in_design_case, "colours": failing, "opacity": 0.35},
        "worst_points": {"by": in_design_case, "colours": palette.STATUS, "size": 3.4, "shape": "diamond"},
        "head_contours": {
            "by": '"case"',
            "colours": {layers.package.cases[0].name: palette.CONTOUR},
            "size": 0.2,
        },
        "geomorphology": {"by": "geomorphic_unit", "colours": units, "size": 5, "opacity": 0.4},
        "alignment": {"size": 0.3},
        "segments": {"by": 'if("governs", "status", NULL)', "colours": palette.STATUS, "size": 1.6},
        "walls": {"size": 0.5},
        "toe": {"by": f"""if("case" = '{case}', "status", NULL)""", "colours": palette.STATUS, "size": 0.8},
        "stations": {"size": 1, "label": "station"},
        "borings": {"size": 2.6, "shape": "square", "colour": "#FFFFFF", "label": "boring"},
        "piezometers": {"size": 2.8, "shape": "diamond", "colour": palette.PIEZOMETER, "label": "piezometer"},
        "past_floods": {"by": "kind", "colours": palette.SEEN, "size": 4, "shape": "star"},
        "wells": {
            "by": "state",
            "colours": palette.WELLS,
            "size": 3,
            "shapes": _WELL_SHAPES,
            "label": "well",
        },
        "no_drill": {"colour": palette.NO_DRILL, "opacity": 0.35},
    }
    look = {
        "by": None,
        "colour": palette.INK,
        "size": 0.2,
        "opacity": 1,
        "shape": "circle",
        "shapes": {},
        "label": None,
    } | looks[name]
    symbol = {"Point": "marker", "Polygon": "fill", "MultiPolygon": "fill"}.get(kind, "line")
    return {
        "f_table_catalog": "",
        "f_table_schema": "",
        "f_table_name": name,
        "f_geometry_column": "geom",
        "styleName": name,
        "styleQML": render("gis/style.qml", symbol=symbol, **look),
        "styleSLD": "",
        "useAsDefault": True,
        "description": "",
        "owner": "",
        "update_time": pd.Timestamp.now("UTC").floor("s"),  # QGIS reads no style without it
    }

"""GIS layers: GeoJSON, GeoPackage, shapefiles (zipped too), KML and KMZ."""

import json
import tempfile
import warnings
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
import shapely

from geolevee.arrays import Ints
from geolevee.errors import Findings, InputError, quoted, suggest
from geolevee.inputs import files
from geolevee.inputs.ledger import Ledger
from geolevee.inputs.tables.cells import Cells
from geolevee.stationing.grids import LON_LAT

SUFFIXES = (".geojson", ".json", ".gpkg", ".shp", ".zip", ".kml", ".kmz")
POINTS, LINES, POLYGONS = 0, 1, 2
_KINDS = ("points", "lines", "polygons")
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")


@dataclass(frozen=True)
class Features:
    shapes: Any  # array of shapely geometries
    attributes: list[dict[str, Any]]
    crs: Any  # None where the file does not say
    layer: str = ""
    numbers: Any = None  # of its features in the file, from 1

    @property
    def rows(self) -> Ints:
        return np.arange(len(self.shapes)) + 1 if self.numbers is None else np.asarray(self.numbers)

    def take(self, keep: Any) -> "Features":
        kept = np.flatnonzero(keep)
        return replace(
            self,
            shapes=self.shapes[kept],
            attributes=[self.attributes[index] for index in kept],
            numbers=self.rows[kept],
        )

    def cells(self, source: str) -> Cells:
        headers = list(dict.fromkeys(name for record in self.attributes for name in record))
        columns = [
            np.array([attribute_text(record.get(name)) or np.nan for record in self.attributes], dtype=object)
            for name in headers
        ]
        return Cells(source, headers, columns, self.rows, shapes=self.shapes, crs=self.crs)


def attribute_text(value: Any) -> str:
    if value is None or value != value:
        return ""
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value).strip()


def read_features(
    path: Path, kind: int, ledger: Ledger, layer: str | None = None, with_m: bool = False
) -> Features:
    """The points, lines or polygons of a file. ``layer`` chooses where it has several layers of that kind."""
    suffix = path.suffix.lower()
    if suffix in (".geojson", ".json"):
        layers = [_read_geojson(path, ledger.findings)]
    elif suffix in (".kml", ".kmz"):
        layers = [_read_kml(path)]
    elif suffix == ".zip":
        layers = _read_zipped(path, with_m)
    else:
        with files.readable_by_gdal(path, SHAPEFILE_PARTS) as copy:
            layers = _read_with_gdal(copy, with_m)
    # A ring levee is sometimes drawn as a polygon, so polygons serve where there are no lines.
    for wanted in (LINES, POLYGONS) if kind == LINES else (kind,):
        found = [part for part in (_of_kind(one, wanted) for one in layers) if len(part.shapes)]
        if found:
            break
    else:
        raise InputError(f"it holds no {_KINDS[kind]}. Check that it is the right file.")
    named = [part for part in found if part.layer == layer]
    if len(found) > 1 and not named:
        raise InputError(
            f"it has several layers of {_KINDS[kind]}; name one. "
            f"{suggest(layer or '', (part.layer for part in found))}"
        )
    features = (named or found)[0]
    for one in layers:
        if one.layer != features.layer:
            ledger.passed_over(path.name, one.layer, "another layer is read")
        else:
            others = np.setdiff1d(one.rows, features.rows)
            ledger.unused(
                path.name, "features", others, f"they are not {_KINDS[wanted]}", doubtful=kind != LINES
            )
    ledger.used(path.name, "layers", filter(None, [features.layer]))
    files.refuse_over(
        int(shapely.get_num_coordinates(features.shapes).sum()),
        10 * files.MOST_VERTICES,
        "vertices in the layer",
    )
    if not np.isfinite(shapely.get_coordinates(features.shapes)).all():
        raise InputError("some of its coordinates are not numbers. Export it again.")
    return features


def _of_kind(features: Features, kind: int) -> Features:
    shapes = features.shapes.copy()
    for index in np.flatnonzero(shapely.get_type_id(shapes) == shapely.GeometryType.GEOMETRYCOLLECTION):
        parts = shapely.get_parts(shapely.get_parts(shapes[index]))
        shapes[index] = shapely.geometrycollections(parts[shapely.get_dimensions(parts) == kind])
    return replace(features, shapes=shapes).take(
        (shapely.get_dimensions(shapes) == kind) & ~shapely.is_empty(shapes)
    )


def _shape_array(shapes: list[Any]) -> Any:
    array = np.empty(len(shapes), dtype=object)
    array[:] = shapes
    return array


def _read_geojson(path: Path, findings: Findings) -> Features:
    """Read here, not by GDAL, which would follow a link given for the coordinate system."""
    text = files.decode(files.read_bytes(path), path.name, findings)
    with files.unreadable_as("GeoJSON"):
        document = json.loads(text)
        items = document.get("features", [document])
        geometries = [
            item.get("geometry") if "geometry" in item or "properties" in item else item for item in items
        ]
        shapes = _shape_array([_geojson_shape(geometry) if geometry else None for geometry in geometries])
        attributes = [dict(item.get("properties") or {}) for item in items]
        declared = (document.get("crs") or {}).get("properties", {})
        crs = declared.get("name") or (f"EPSG:{declared['code']}" if "code" in declared else None)
    if crs is None and (np.abs(shapely.get_coordinates(shapes)) <= (180, 90)).all():
        crs = LON_LAT
    elif crs is None:
        findings.warn(
            f"{path.name} names no coordinate system and is not in degrees, so it is taken to be in the "
            "working one."
        )
    return Features(shapes, attributes, crs)


def _geojson_shape(geometry: dict[str, Any]) -> Any:
    """Some programs put a measure fourth in each position; shapely takes it only as text."""
    lines: Any = {
        "LineString": [geometry.get("coordinates")],
        "MultiLineString": geometry.get("coordinates"),
    }.get(geometry["type"])
    if lines and lines[0] and len(lines[0][0]) == 4:
        parts = (
            ", ".join(f"{float(x)} {float(y)} {np.nan if m is None else float(m)}" for x, y, _, m in line)
            for line in lines
        )
        return shapely.from_wkt(f"MULTILINESTRING M (({'), ('.join(parts)}))")
    return shapely.geometry.shape(
        {key: _flat(item) if key == "coordinates" else item for key, item in geometry.items()}
    )


def _flat(positions: Any) -> Any:
    """Without heights, which some positions of one line may have and others lack."""
    return (
        [_flat(item) for item in positions] if positions and isinstance(positions[0], list) else positions[:2]
    )


def _read_kml(path: Path) -> Features:
    data = files.read_bytes(path)
    if data.startswith(b"PK"):
        archive = files.open_zip(data, "KMZ")
        with files.unreadable_as("KMZ"):
            names = [name for name in archive.namelist() if name.lower().endswith(".kml")]
            if not names:
                raise InputError("it holds no .kml file. Save it from Google Earth again.")
            data = archive.read(min(names, key=lambda name: name.count("/")))
    root, shapes, attributes = files.parse_xml(data, "KML"), [], []

    def positions(element: Any) -> list[list[float]]:
        text = ",".join(part.strip() for part in element.findtext(".//coordinates").split(","))
        return [[float(number) for number in position.split(",")[:2]] for position in text.split()]

    with files.unreadable_as("KML"):
        for mark in root.iter("Placemark"):
            parts = [shapely.Point(positions(point)[0]) for point in mark.iter("Point")]
            parts += [shapely.LineString(positions(line)) for line in mark.iter("LineString")]
            for polygon in mark.iter("Polygon"):
                holes = [positions(ring) for ring in polygon.findall("innerBoundaryIs/LinearRing")]
                parts.append(shapely.Polygon(positions(polygon.find("outerBoundaryIs")), holes))
            shapes.append(parts[0] if len(parts) == 1 else shapely.GeometryCollection(parts))
            record = {"name": mark.findtext("name")}
            record |= {item.get("name", ""): item.findtext("value") for item in mark.iter("Data")}
            attributes.append(record | {item.get("name", ""): item.text for item in mark.iter("SimpleData")})
    return Features(_shape_array(shapes), attributes, LON_LAT)


def _read_zipped(path: Path, with_m: bool) -> list[Features]:
    archive = files.open_zip(files.read_bytes(path), "a zip file")
    with tempfile.TemporaryDirectory() as scratch:
        folders: dict[PurePosixPath, Path] = {}
        with files.unreadable_as("a zip file"):
            for name in archive.namelist():
                member = PurePosixPath(name.replace("\\", "/").replace(":", "_"))
                if member.suffix.lower() in (*SHAPEFILE_PARTS, ".gpkg") and not member.name.startswith("."):
                    # Folders are numbered, so that no name in the archive can lead outside the scratch one.
                    folder = folders.setdefault(member.parent, Path(scratch, str(len(folders))))
                    folder.mkdir(exist_ok=True)
                    (folder / (member.stem + member.suffix.lower())).write_bytes(archive.read(name))
        found = [file for file in sorted(Path(scratch).glob("*/*")) if file.suffix in (".shp", ".gpkg")]
        if not found:
            raise InputError("it holds no shapefile. Zip the .shp, .shx, .dbf and .prj files together.")
        return [layer for file in found for layer in _read_with_gdal(file, with_m)]


def _read_with_gdal(path: Path, with_m: bool) -> list[Features]:
    import pyogrio

    kind, mark = (
        ("a GeoPackage", b"SQLite format 3")
        if path.suffix.lower() == ".gpkg"
        else ("a shapefile", b"\0\0\x27\x0a")
    )
    with files.unreadable_as(kind), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about M values, which are read apart
        with path.open("rb") as file:
            if not file.read(16).startswith(mark):  # GDAL goes by content, and some formats name remote files
                raise InputError(f"it is not {kind}, whatever its name. Export it again.")
        layers = []
        for name in (name for name, shape in pyogrio.list_layers(path) if shape):
            info = pyogrio.read_info(path, layer=name)
            files.refuse_over(info["features"], files.MOST_ROWS, f"features in layer {quoted(name)}")
            frame = pyogrio.read_dataframe(path, layer=name, on_invalid="ignore")
            shapes = np.array(frame.geometry.array, dtype=object)
            if with_m:
                shapes = _with_measures(path, name, info["geometry_name"] or "geometry", shapes)
            records = frame.drop(columns=frame.geometry.name).to_dict("records") or [{} for _ in shapes]
            undefined = frame.crs is None or frame.crs.name.lower().startswith("undefined")
            layers.append(Features(shapes, records, None if undefined else frame.crs, name))
        return layers


def _with_measures(path: Path, layer: str, column: str, shapes: Any) -> Any:
    """pyogrio drops M from geometries, but its SQL dialect gives them as text, with rounded coordinates."""
    import pyogrio

    column, layer = (name.replace('"', '""') for name in (column, layer))
    texts = pyogrio.read_dataframe(
        path, sql=f'SELECT ST_AsText("{column}") AS text FROM "{layer}"', sql_dialect="SQLITE"
    )
    measured = shapely.from_wkt(texts["text"].to_numpy())
    if (shapely.get_num_coordinates(measured) != shapely.get_num_coordinates(shapes)).any():
        raise InputError("its M values cannot be read. Export it as plain line strings with measures.")
    for index in np.flatnonzero(shapely.has_m(measured) & (shapely.get_dimensions(measured) == LINES)):
        lines = [
            [
                [*xy, 0, m]
                for xy, m in zip(
                    shapely.get_coordinates(exact),
                    shapely.get_coordinates(rough, include_m=True)[:, 2],
                    strict=True,
                )
            ]
            for exact, rough in zip(
                shapely.get_parts(shapes[index]), shapely.get_parts(measured[index]), strict=True
            )
        ]
        shapes[index] = _geojson_shape({"type": "MultiLineString", "coordinates": lines})
    return shapes

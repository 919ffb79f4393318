"""[terrain]: whichever kind of file it names."""

import sys
from pathlib import Path

from geolevee.errors import InputError, located, quoted
from geolevee.inputs.reader import Reader
from geolevee.inputs.surfaces import geotiff, tin
from geolevee.inputs.surfaces.sections import read_sections
from geolevee.project.model import Project
from geolevee.project.plan import Terrain
from geolevee.project.settings import TerrainSettings

_OTHER_FORMATS = (".img", ".vrt", ".asc", ".adf", ".las", ".laz", ".dem", ".jp2", ".sid")


def _matching(reader: Reader, pattern: str) -> list[str]:
    path = reader.path.parent / pattern.replace("\\", "/")
    if not path.is_dir() and "*" not in path.name:
        return [pattern]
    found = path.iterdir() if path.is_dir() else path.parent.glob(path.name.replace("[", "[[]"))
    if not (names := sorted(str(file) for file in found if file.suffix.lower() in geotiff.SUFFIXES)):
        raise InputError(
            f"{reader.at('terrain')} file: no GeoTIFF matches {quoted(pattern)}. Check the path."
        )
    return names


def read_terrain(reader: Reader, project: Project, settings: TerrainSettings) -> Terrain:
    names = [name for pattern in settings.file for name in _matching(reader, pattern)]
    if all(Path(name).suffix.lower() in geotiff.SUFFIXES for name in names):
        paths = [reader.file(name, sys.maxsize) for name in names]  # they are never read whole
        for path in paths:
            reader.ledger.used(path.name, "bands", ["1"])
        return geotiff.read_geotiffs(paths, project, settings)
    if len(names) > 1:
        raise InputError(
            f"{reader.at('terrain')} file: only GeoTIFFs may be several. Give one file of any other kind."
        )
    if Path(names[0]).suffix.lower() in _OTHER_FORMATS:
        raise InputError(f"{names[0]}: that format is not read. Export the bare-earth heights as a GeoTIFF.")
    if Path(names[0]).suffix.lower() in tin.SUFFIXES:
        path = reader.file(names[0])
        with located(path.name):
            return tin.read_tin(path, project, settings, reader.ledger)
    return read_sections(reader, project, settings, names[0])

"""[alignment] river: the bank, as lines or as the outline of polygons."""

import numpy as np
import shapely

from geolevee.errors import InputError, located
from geolevee.inputs import gis_layers
from geolevee.inputs.coordinates import in_working_system
from geolevee.inputs.reader import Reader
from geolevee.project.model import Project


def read_river(reader: Reader, project: Project, name: str) -> str:
    """Gives the name of its file."""
    stem, mark, layer = name.rpartition("#")
    path = reader.file(stem if mark else name)
    with located(path.name):
        if path.suffix.lower() not in gis_layers.SUFFIXES:
            raise InputError(
                "the bank is read from a GIS layer. Save it as a GeoPackage, a shapefile or GeoJSON."
            )
        found = gis_layers.read_features(path, gis_layers.LINES, reader.ledger, layer if mark else None)
    shapes = in_working_system(project, found.shapes, found.crs, path.name)
    project.plan.river = shapely.multilinestrings(
        shapely.get_parts(np.where(shapely.get_dimensions(shapes) == 2, shapely.boundary(shapes), shapes))
    )
    reader.ledger.used(path.name, "features", found.rows)
    return path.name

"""A LandXML surface."""

from pathlib import Path
from typing import Any

import numpy as np
import shapely

from geolevee.arrays import Floats
from geolevee.errors import InputError, quoted, suggest
from geolevee.inputs import files
from geolevee.inputs.coordinates import on_grid
from geolevee.inputs.ledger import Ledger
from geolevee.inputs.lines.landxml import linear_unit, system_of
from geolevee.inputs.surfaces.grid import GriddedTerrain
from geolevee.project.model import Project
from geolevee.project.settings import TerrainSettings
from geolevee.stationing import grids
from geolevee.stationing.alignment import as_xy
from geolevee.stationing.curves import Points
from geolevee.units import UNIT_SYSTEMS

SUFFIXES = (".xml", ".landxml")
_CELL = 2.0  # feet


def _chosen(root: Any, file: str, name: str | None, ledger: Ledger) -> Any:
    surfaces = {element.get("name", ""): element for element in root.iter("Surface")}
    if not surfaces:
        raise InputError("it holds no <Surface>. Export the surface to LandXML, with its points and faces.")
    if name not in surfaces and (name is not None or len(surfaces) > 1):
        raise InputError(f"choose its surface with `name` in [terrain]. {suggest(name or '', surfaces)}")
    name = next(iter(surfaces)) if name is None else name
    ledger.used(file, "surfaces", [quoted(name)])
    ledger.unused(
        file,
        "surfaces",
        (quoted(other) for other in surfaces if other != name),
        "they are not the one that `name` gives",
    )
    return surfaces[name]


def read_faces(
    path: Path, project: Project, settings: TerrainSettings, ledger: Ledger
) -> tuple[Points, Floats]:
    """The corners of each face that shows, and their heights."""
    root, working = files.parse_xml(files.read_bytes(path), "LandXML"), project.require_alignment().crs
    surface = _chosen(root, path.name, settings.name, ledger)
    with files.unreadable_as("a LandXML surface"):
        points = list(surface.iter("P"))
        numbers = {point.get("id", str(k + 1)): k for k, point in enumerate(points)}
        north, east, height = (
            np.array([point.text.split()[:3] for point in points], dtype=float).reshape(-1, 3).T
        )
        shown = [
            [numbers[name] for name in face.text.split()]
            for face in surface.iter("F")
            if face.get("i", "0") in ("0", "false")
        ]
        faces = np.array([(one[0], *one[k : k + 2]) for one in shown for k in range(1, len(one) - 1)])
    if not len(faces):
        raise InputError("its surface has no faces. Export it with points and faces.")
    crs = grids.parse_crs(system_of(root) or settings.crs or working)
    grid = grids.grid_metres(crs)
    metres = linear_unit(root) or grid
    at = on_grid(
        (east + 1j * north) * grids.unit_ratio(metres, grid), crs, working, path.name, project.findings
    )
    vertical = UNIT_SYSTEMS[settings.units].metres if settings.units else metres
    return at[faces], height[faces] * grids.unit_ratio(vertical, project.units.metres)


def read_tin(path: Path, project: Project, settings: TerrainSettings, ledger: Ledger) -> GriddedTerrain:
    corners, heights = read_faces(path, project, settings, ledger)
    one, other = (corners[:, k] - corners[:, 0] for k in (1, 2))
    twice_area = (one.conj() * other).imag
    corners, heights, one, other, twice_area = (
        part[twice_area != 0] for part in (corners, heights, one, other, twice_area)
    )
    # The steepest way up each face: a step's real part times this one's conjugate is the rise.
    slopes = (
        1j * ((heights[:, 2] - heights[:, 0]) * one - (heights[:, 1] - heights[:, 0]) * other) / twice_area
    )
    faces = shapely.STRtree(shapely.polygons(as_xy(corners.ravel()).reshape(-1, 3, 2)))
    line = project.require_alignment()
    size = project.units.feet(_CELL) * line.scale

    def read(corner: complex, count: int) -> Floats:
        from rasterio.features import rasterize
        from rasterio.transform import Affine

        near = faces.query(
            shapely.box(corner.real, corner.imag - count * size, corner.real + count * size, corner.imag)
        )
        if not len(near):
            return np.full((count, count), np.nan, dtype=np.float32)
        rings = as_xy(corners[near][:, [0, 1, 2, 0]].ravel()).reshape(-1, 1, 4, 2).tolist()
        shapes = [
            ({"type": "Polygon", "coordinates": ring}, k)
            for ring, k in zip(rings, near.tolist(), strict=True)
        ]
        face = rasterize(
            shapes,
            (count, count),
            -1,
            transform=Affine(size, 0, corner.real, 0, -size, corner.imag),
            dtype="int32",
        )
        row, column = np.indices(face.shape) + 0.5
        rise = ((corner + (column - 1j * row) * size - corners[face, 0]) * slopes[face].conj()).real
        return np.where(face < 0, np.nan, heights[face, 0] + rise).astype(np.float32)

    extent = shapely.box(*shapely.total_bounds(faces.geometries))
    return GriddedTerrain(
        path.name, read, complex(extent.bounds[0], extent.bounds[3]), size, extent, line.scale, project.units
    )

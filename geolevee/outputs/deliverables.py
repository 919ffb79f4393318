"""Which file is written by what."""

from functools import partial
from pathlib import Path

from geolevee.errors import InputError
from geolevee.outputs.cad.dxf import write_dxf
from geolevee.outputs.cad.landxml import write_landxml
from geolevee.outputs.cad.stakeout import write_stakeout
from geolevee.outputs.figures import canvas
from geolevee.outputs.figures.plan import draw_plan
from geolevee.outputs.figures.profile import draw_profile
from geolevee.outputs.gis import exchange
from geolevee.outputs.gis.geopackage import write_geopackage
from geolevee.outputs.gis.layers import Layers
from geolevee.outputs.report.page import write_report
from geolevee.outputs.report.workbook import write_workbook
from geolevee.outputs.web.page import write_map
from geolevee.outputs.writing import Writer, write_all
from geolevee.project.model import Project
from geolevee.study.package import Package
from geolevee.study.verdict import verdict_of

Span = tuple[float, float] | None
_GEOGRAPHIC = {
    ".gpkg": write_geopackage,
    ".dxf": write_dxf,
    ".xml": write_landxml,
    ".landxml": write_landxml,
    ".csv": write_stakeout,
    ".kml": exchange.write_kml,
    ".geojson": exchange.write_geojson,
}


def write_package(package: Package, folder: Path) -> list[Path]:
    project = package.project
    verdict_of(package)  # runs every analysis, so that each file lists every warning
    layers = Layers(package) if project.alignment else None
    writers: dict[str, Writer] = {}
    if layers:
        writers = {
            "map.html": partial(write_map, layers),
            "design.gpkg": partial(write_geopackage, layers),
            "design.dxf": partial(write_dxf, layers),
        }
    else:
        project.findings.warn(
            "map.html, design.gpkg and design.dxf are left out, as the project has no centerline. Add "
            "[alignment] to get them."
        )
    writers |= {
        "report.html": partial(write_report, package, layers),
        "design.xlsx": partial(write_workbook, package),
    }
    return write_all(folder, writers, project.input_files)


def write_one(project: Project, path: Path, writer: Writer) -> Path:
    return write_all(path.parent, {path.name: writer}, project.input_files)[0]


def write_figure(project: Project, path: Path, drawing: canvas.Drawing) -> Path:
    if path.suffix.lower() not in canvas.SUFFIXES:
        raise InputError(
            f"{path.name}: a drawing is written as {', '.join(canvas.SUFFIXES)}. Change the extension."
        )
    return write_one(project, path, partial(canvas.save, drawing))


def export_map(package: Package, path: Path, span: Span = None) -> Path:
    """The web map, or the plan as a picture."""
    if path.suffix.lower() in (".html", ".htm"):
        return write_one(package.project, path, partial(write_map, Layers(package)))
    if path.suffix.lower() in canvas.SUFFIXES:
        return write_figure(package.project, path, partial(draw_plan, Layers(package), span))
    return export(package, path)


def export(package: Package, path: Path, span: Span = None) -> Path:
    project, suffix = package.project, path.suffix.lower()
    if suffix in canvas.SUFFIXES:
        return write_figure(project, path, partial(draw_profile, package, span))
    if suffix in _GEOGRAPHIC:
        return write_one(project, path, partial(_GEOGRAPHIC[suffix], Layers(package)))
    if suffix == ".xlsx":
        return write_one(project, path, partial(write_workbook, package))
    if suffix in (".html", ".htm"):
        return write_one(
            project, path, partial(write_report, package, Layers(package) if project.alignment else None)
        )
    raise InputError(
        f"{path.name}: that format is not written. End the name with one of "
        f"{', '.join([*_GEOGRAPHIC, '.xlsx', '.html', *canvas.SUFFIXES])}."
    )

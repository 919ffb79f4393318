"""Which file is written by what."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import pandas as pd

from geolevee.errors import InputError
from geolevee.inputs.what_if import what_if_note
from geolevee.outputs import earlier
from geolevee.outputs.cad.dxf import write_dxf
from geolevee.outputs.cad.landxml import write_landxml
from geolevee.outputs.cad.stakeout import write_stakeout
from geolevee.outputs.figures import canvas
from geolevee.outputs.figures.flow_nets import MOST_ON_SHEET, draw_flow_nets, worst_of
from geolevee.outputs.figures.plan import draw_plan
from geolevee.outputs.figures.profile import draw_profile
from geolevee.outputs.figures.records import RECORDS_ON_SHEET, draw_records, most_telling
from geolevee.outputs.figures.sections import draw_sections, for_one_sheet
from geolevee.outputs.gis import exchange, raster
from geolevee.outputs.gis.geopackage import write_geopackage
from geolevee.outputs.gis.layers import Layers
from geolevee.outputs.report.page import write_report
from geolevee.outputs.report.workbook import write_workbook
from geolevee.outputs.web.page import write_map
from geolevee.outputs.writing import Writer, refuse_unwritable, write_all
from geolevee.project.model import Project
from geolevee.study.analyses import Study
from geolevee.study.field import Field
from geolevee.study.package import Package
from geolevee.study.sections import SectionResult
from geolevee.study.verdict import stamp_of, verdict_of

Span = tuple[float, float] | None
_GEOGRAPHIC: dict[str, Callable[[Layers, Path], None]] = {
    ".gpkg": write_geopackage,
    ".dxf": write_dxf,
    ".xml": write_landxml,
    ".landxml": write_landxml,
    ".csv": write_stakeout,
    ".kml": exchange.write_kml,
    ".geojson": exchange.write_geojson,
    **dict.fromkeys(raster.SUFFIXES, raster.write_raster),
}
_PAGES = (".html", ".htm")
_SUFFIXES = (*_GEOGRAPHIC, ".xlsx", ".html", *canvas.SUFFIXES)
_ON_THE_MAP = {"map.html": write_map, "design.gpkg": write_geopackage, "design.dxf": write_dxf}
_REPORT, _WORKBOOK = "report.html", "design.xlsx"


def usual_folder(project: Project) -> Path:
    return Path("maps", project.path.resolve().parent.name)


def write_package(study: Study, folder: Path) -> tuple[Package, list[Path]]:
    project = study.project
    names = [*(_ON_THE_MAP if project.alignment else ()), _REPORT, _WORKBOOK]
    refuse_unwritable(folder, names, project.input_files)
    package = Package.of_what_runs(study)
    verdict_of(package)  # runs every analysis, so that each file lists every warning
    layers = Layers(package) if project.alignment else None
    if not layers:
        project.findings.warn(
            "map.html, design.gpkg and design.dxf are left out, as the project has no centerline. Add "
            "[alignment] to get them."
        )
    writers: dict[str, Writer] = {
        name: partial(write, layers) for name, write in _ON_THE_MAP.items() if layers
    }
    writers |= {_REPORT: partial(write_report, package, layers), _WORKBOOK: partial(write_workbook, package)}
    written = write_all(folder, writers, project.input_files)
    earlier.name_leftovers(project, written, _SUFFIXES)
    return package, written


def _write_one(project: Project, path: Path, writer: Writer) -> Path:
    return write_all(path.parent, {path.name: writer}, project.input_files)[0]


def write_figure(project: Project, path: Path, drawing: canvas.Drawing, about: str = "") -> Path:
    if path.suffix.lower() not in canvas.SUFFIXES:
        raise InputError(
            f"{path.name}: a drawing is written as {', '.join(canvas.SUFFIXES)}. Change the extension."
        )
    stamp = f"{about} {what_if_note(project)}".strip()
    return _write_one(project, path, partial(canvas.save, drawing, stamp))


def write_sections(project: Project, picks: pd.DataFrame, path: Path) -> Path:
    shown = for_one_sheet(picks)
    partly = len(shown) < len(picks)
    about = f"{len(shown)} of {len(picks)} sections; `terrain --at` draws any other." if partly else ""
    return write_figure(project, path, partial(draw_sections, project, shown), about)


def write_flow_nets(project: Project, results: list[SectionResult], path: Path, about: str) -> Path:
    shown = [one for one in results if one.cut]
    if not shown:
        raise InputError(f"there is no section to draw: {results[0].row['reason']}.")
    if len(shown) > MOST_ON_SHEET:
        shown = worst_of(shown, MOST_ON_SHEET)
        about += (
            f" The worst {len(shown)} of {len(results)} sections; name a station and a case for any other."
        )
    return write_figure(project, path, partial(draw_flow_nets, project, shown), about)


def write_records(project: Project, field: Field, path: Path) -> Path:
    drawn = [one for one in field.records if one.response]
    if not drawn:
        raise InputError("there is no record to draw: no piezometer has readings enough.")
    shown = most_telling(field, RECORDS_ON_SHEET)
    partly = len(shown) < len(drawn)
    about = f"The {len(shown)} of {len(drawn)} records that are nearest to failing." if partly else ""
    return write_figure(project, path, partial(draw_records, field, shown), about)


def write_table(project: Project, table: pd.DataFrame, path: Path) -> Path:
    if path.suffix.lower() != ".csv":
        raise InputError(f"{path.name}: the table is written as .csv. Change the extension.")
    return _write_one(project, path, partial(table.to_csv, index=False, encoding="utf-8-sig"))


def export_map(package: Package, path: Path, span: Span = None) -> Path:
    """The web map, or the plan as a picture."""
    suffix = path.suffix.lower()
    if suffix in _PAGES:
        return _export(package, path, partial(write_map, Layers(package)))
    if suffix in canvas.SUFFIXES:
        return _export(package, path, _drawn(package, partial(draw_plan, Layers(package), span)))
    return export(package, path)


def export(package: Package, path: Path, span: Span = None) -> Path:
    suffix = path.suffix.lower()
    if suffix in canvas.SUFFIXES:
        return _export(package, path, _drawn(package, partial(draw_profile, package, span)))
    if suffix in _GEOGRAPHIC:
        return _export(package, path, partial(_GEOGRAPHIC[suffix], Layers(package)))
    if suffix == ".xlsx":
        return _export(package, path, partial(write_workbook, package))
    if suffix in _PAGES:
        layers = Layers(package) if package.project.alignment else None
        return _export(package, path, partial(write_report, package, layers))
    raise InputError(
        f"{path.name}: that format is not written. End the name with one of {', '.join(_SUFFIXES)}."
    )


def _drawn(package: Package, drawing: canvas.Drawing) -> Writer:
    return lambda path: canvas.save(drawing, stamp_of(package), path)


def _export(package: Package, path: Path, writer: Writer) -> Path:
    project = package.project
    _write_one(project, path, writer)
    for folder in dict.fromkeys([path.parent, usual_folder(project)]):
        earlier.warn_of_other_layout(package, path, folder / _REPORT)
    return path

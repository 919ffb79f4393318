"""``project.toml`` and everything that it names. Every problem found is reported at once."""

import math
import tomllib
from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from geolevee.conditions.overlay import Conditions
from geolevee.conditions.registry import CONDITIONS
from geolevee.errors import Findings, InputError, located, quoted, suggest
from geolevee.ground.in_plan import refuse_lone_aquifers
from geolevee.ground.levee_in_terrain import find_levee
from geolevee.ground.river import add_river
from geolevee.ground.strata import derive_stratigraphy
from geolevee.inputs import files, gis_layers, project_sections
from geolevee.inputs.ledger import Ledger
from geolevee.inputs.lines.centerline import Centerline, read_centerline
from geolevee.inputs.reader import Reader
from geolevee.inputs.surfaces.polygons import add_polygons
from geolevee.inputs.surfaces.river import read_river
from geolevee.inputs.surfaces.terrain import read_terrain
from geolevee.inputs.tables import conditions as condition_tables
from geolevee.inputs.tables.headers import Schema
from geolevee.inputs.tables.table import Table
from geolevee.inputs.tables.values import parse_flag
from geolevee.inputs.what_if import WhatIf, warn_of_what_if
from geolevee.project import settings
from geolevee.project.account import Account
from geolevee.project.model import Case, Project
from geolevee.stationing.stations import Stationing
from geolevee.units import UNIT_SYSTEMS
from geolevee.version import PROJECT_FORMAT, __version__

_SECTIONS = ("alignment", "conditions", "cases", "seepage", "berm", "materials", "terrain")
_KEYS = ("format", "name", "units", "vertical_datum", "tables", *_SECTIONS)


def read_project(
    location: str | PathLike[str], changes: Mapping[str, Any] | None = None, lists_unknown: bool = False
) -> Project:
    path, findings = Path(location), Findings()
    path = path / "project.toml" if path.is_dir() else path
    if not path.is_file():
        raise InputError(
            f"there is no project at {path}. Give a project's folder, or start one with `geolevee init`."
        )
    path = files.find_file(path.absolute().parent, path.name, files.MOST_PROJECT_FILE_BYTES)
    with located(path.name):
        document = _parse(files.decode(files.read_bytes(path), path.name, findings))
    what_if = WhatIf(changes or {})
    what_if.change_settings(document, [*_SECTIONS, *project_sections.READERS])
    unit_name = str(document.get("units", "")).strip().lower()
    reader = Reader(
        path, UNIT_SYSTEMS.get(unit_name, UNIT_SYSTEMS["ft"]), Ledger(findings, Account()), [path]
    )
    reader.lists_unknown = lists_unknown
    document = reader.mapping(document, [*_KEYS, *project_sections.READERS], path.name)
    with findings.collect():
        if unit_name not in UNIT_SYSTEMS:
            raise InputError(
                f"{path.name}: `units` is {quoted(unit_name) if unit_name else 'missing'}. Write units = "
                '"ft" or "m", above the first [section].'
            )
        project = _read(reader, document, what_if)
        if not findings.errors:
            return project
    findings.raise_errors()
    raise InputError(f"{path.name} could not be read.")


def _parse(text: str) -> dict[str, Any]:
    try:
        document = tomllib.loads(text.replace("\u00a0", " "))  # as pasted from a page or a document
    except (ValueError, RecursionError) as error:
        hint = "Put text and stations in straight quotes, and use a point for decimals."
        if "\\" in text:
            hint += " Write paths with / or in 'single quotes'."
        raise InputError(f"it is not valid TOML: {error}. {hint}") from None
    version = str(document.get("format", PROJECT_FORMAT)).removesuffix(".0")
    if not (version.isascii() and version.isdigit() and len(version) < 9 and int(version)):
        raise InputError(f"`format` is {quoted(version)}. Write format = {PROJECT_FORMAT}.")
    if int(version) > PROJECT_FORMAT:
        raise InputError(
            f"it is in format {version}, and geolevee {__version__} reads up to format {PROJECT_FORMAT}. "
            f"Upgrade to a version of geolevee that reads format {version}."
        )
    return document


def _read(reader: Reader, document: dict[str, Any], what_if: WhatIf) -> Project:
    findings = reader.findings
    line_settings = reader.settings(
        settings.AlignmentSettings, document.get("alignment", {}), reader.at("alignment")
    )
    reader.where = reader.mapping(line_settings.where or {}, None, f"{reader.at('alignment')} where")
    line, alignment, note = _centerline_or_endless(reader, line_settings)
    project = Project(
        path=reader.path,
        name=str(document.get("name", reader.path.parent.name)),
        units=reader.units,
        stationing=line,
        conditions=Conditions(line, reader.path.name),
        cases=[],
        seepage=reader.settings(settings.SeepageSettings, document.get("seepage", {}), reader.at("seepage")),
        berm=reader.settings(settings.BermSettings, document.get("berm", {}), reader.at("berm")),
        findings=findings,
        data_files=reader.opened,
        account=reader.ledger.account,
        vertical_datum=str(document["vertical_datum"]) if "vertical_datum" in document else None,
        alignment=alignment,
        alignment_note=note,
        where=dict(reader.where),
        landside=line_settings.landside,
        blocked_ends=(line_settings.start_boundary == "blocked", line_settings.end_boundary == "blocked"),
    )
    reader.line, reader.landside_sign = line, project.stated_landside_sign
    _read_constants(reader, project, document)
    what_if.change_conditions(reader, project)
    layers = _read_tables(reader, project, document.get("tables", []))
    if not findings.errors:
        _read_plan(reader, project, document.get("terrain"), layers, line_settings.river)
    for name, read in project_sections.READERS.items():
        if name in document:
            with findings.collect():
                read(reader, project, document)
    if findings.errors:
        return project
    reader.ledger.close(project.vertical_datum)
    if not math.isfinite(line.end - line.start):
        _set_ends_from_data(project)
    if project.has_line:
        derive_stratigraphy(project)
    warn_of_what_if(project)
    return project


def _centerline_or_endless(reader: Reader, line_settings: settings.AlignmentSettings) -> Centerline:
    """Where the centerline is faulty, an endless line, so that the other files can still be checked."""
    with reader.findings.collect():
        return read_centerline(reader, line_settings)
    return Centerline(Stationing(reader.units))


def _read_constants(reader: Reader, project: Project, document: dict[str, Any]) -> None:
    def read(given: Any, case: str | None, place: str) -> dict[str, Any]:
        given = reader.mapping(given, [*CONDITIONS, *(["design"] if case else [])], place)
        for name in (name for name in given if name in CONDITIONS):
            with reader.findings.collect(f"{place} {name}"):
                project.conditions.constants[name, case] = reader.value(given[name], CONDITIONS[name])
        return dict(given)

    read(document.get("conditions", {}), None, reader.at("conditions"))
    for name, given in reader.mapping(document.get("cases", {}), None, reader.at("cases")).items():
        place = reader.at(f"cases.{name}")
        design = read(given, name, place).get("design", True)
        with reader.findings.collect(f"{place} design"):
            project.cases.append(Case(name, parse_flag(design)))
    project.cases = project.cases or [Case("default")]
    if not project.design_cases:
        reader.findings.error(
            f"{reader.at('cases')}: every case has design = false. Make at least one a design case."
        )
        project.cases[0] = Case(project.cases[0].name)  # so that the other files can still be checked


def _read_tables(reader: Reader, project: Project, entries: Any) -> list[tuple[Table, str]]:
    """Gives back the layers of polygons, each with its `along`."""
    place, layers = f"{reader.path.name} tables", []
    for entry in entries if isinstance(entries, list) else [entries]:
        with reader.findings.collect():
            options = reader.settings(
                settings.TableSettings, entry if isinstance(entry, dict) else {"file": entry}, place
            )
            renames = reader.renames(options.columns, condition_tables.COLUMNS, place)
            schema = Schema(
                condition_tables.COLUMNS, renames, options.ignore, [case.name for case in project.cases]
            )
            tables = reader.tables(options.file, schema, options.sheet, gis_layers.POLYGONS)
            for name, header in schema.renames.items():
                if not any(name in table for table in tables):
                    raise InputError(
                        f"{tables[0].source} has no column {quoted(header)}. "
                        f"{suggest(header, tables[0].cells.headers)}"
                    )
            for table in tables:
                if table.cells.shapes is None and options.along == "area":
                    raise InputError(
                        f'{table.source} has no polygons, so it cannot be read with along = "area".'
                    )
                if table.cells.shapes is not None:
                    layers.append((table, options.along))
                elif len(tables) > 1 and (
                    "boring" in map(str.lower, table.others)
                    or not any(f.name in table for f in condition_tables.RANGE)
                ):
                    reader.ledger.set_aside(table, "it has no stations, or is a list of borings")
                else:
                    with reader.findings.collect():
                        condition_tables.add_table(project, table)
    project.conditions.finish(reader.findings)
    return layers


def _read_plan(
    reader: Reader, project: Project, terrain: Any, layers: list[tuple[Table, str]], river: str | None
) -> None:
    """After the tables and in this order, as each may say where the toe is for the next."""
    if terrain is not None:
        with reader.findings.collect():
            options = project.terrain = reader.settings(
                settings.TerrainSettings, terrain, reader.at("terrain")
            )
            project.plan.terrain = read_terrain(reader, project, options)
            find_levee(project, options.step)
    for table, along in layers:
        with reader.findings.collect():
            add_polygons(project, table, along)
    if layers:
        project.conditions.finish(reader.findings)
        refuse_lone_aquifers(project)
    if river:
        with reader.findings.collect():
            add_river(project, read_river(reader, project, river))


def _set_ends_from_data(project: Project) -> None:
    """Without a centerline, the line runs from the least station given to the greatest."""
    line = project.stationing
    edges = [
        edge
        for tracks in project.conditions.rows.values()
        for track in tracks
        for edge in (track.starts, track.ends)
    ]
    limits = [
        limit for edge in {id(edge): edge for edge in edges}.values() for limit in (edge.min(), edge.max())
    ]
    limits += [measure for piece in project.strata for measure in (piece.start, piece.end)]
    places = [one.measure for one in project.borings] + [one.measure for one in project.existing_wells]
    limits += [measure for measure in places if not math.isnan(measure)]
    if limits or math.isfinite(line.end):
        start = line.start if math.isfinite(line.start) else float(np.min(limits)) if limits else 0.0
        end = line.end if math.isfinite(line.end) else float(np.max(limits))
        with located(f"{project.path.name} [alignment]"):
            project.stationing = project.conditions.stationing = replace(line, start=start, end=end)

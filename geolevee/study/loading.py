"""A project read from its files and checked as a whole, and what a command is given beside it."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from geolevee.crosssection.layer_heads import fit_layer_heads
from geolevee.errors import InputError, listed
from geolevee.inputs.ledger import Ledger
from geolevee.inputs.project_file import read_project
from geolevee.inputs.reader import Reader
from geolevee.inputs.tables.layout import layout_of
from geolevee.inputs.tables.table import Table
from geolevee.inputs.tables.text_files import read_text
from geolevee.inputs.tables.wells import wells_schema, wells_table
from geolevee.project.account import Account
from geolevee.project.model import GivenLayout, Project
from geolevee.seepage.consistency import check_consistency
from geolevee.wells.pumping_tests import apply_tests, as_tested


def load_project(location: str | PathLike[str], changes: Mapping[str, Any] | None = None) -> Project:
    try:
        project = read_project(location, changes)
        if project.has_line:
            check_consistency(project)
        project.findings.raise_errors()
        if project.evidence.tests:
            apply_tests(project)
        if project.layerings or project.borings:
            fit_layer_heads(project)
    except InputError as error:
        if not changes or all(problem.startswith("--set") for problem in error.problems):
            raise
        raise InputError(*error.problems, f"The project was read with --set {listed(changes)}.") from None
    return project


def reader_for(project: Project) -> Reader:
    """For what a command is given beside the project: values, and files named from the current folder."""
    sign = project.stated_landside_sign
    return Reader(
        Path(),
        project.units,
        Ledger(project.findings, project.account),
        project.data_files,
        project.stationing,
        sign,
        project.where,
    )


def layout_in_file(project: Project, name: str) -> GivenLayout:
    """For this once."""
    saved = project.wells and project.wells.layout
    if project.layout and saved and Path(name).resolve() == (project.path.parent / saved).resolve():
        return project.layout
    reader = replace(reader_for(project), opened=project.layout_files)
    with project.findings.collect():
        layout = layout_of(wells_table(reader, project, name), project, saved=False)
    project.findings.raise_errors()
    reader.ledger.close(project.vertical_datum)
    return replace(layout, wells=as_tested(project, layout.wells))


def layout_in_text(project: Project, name: str, text: str) -> GivenLayout:
    """Just as the project will read it once it is saved under that name."""
    ledger = Ledger(project.findings, Account())
    schema = wells_schema(reader_for(project), project)
    with project.findings.collect():
        table = Table(read_text(name, text, schema, project.findings), schema, project.units, ledger)
        layout = layout_of(table, project, saved=True)
    project.findings.raise_errors()
    ledger.close(project.vertical_datum)
    return replace(layout, wells=as_tested(project, layout.wells))

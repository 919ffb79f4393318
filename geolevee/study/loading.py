"""A project read from its files, and then checked as a whole."""

from os import PathLike

from geolevee.inputs.project_file import read_project
from geolevee.project.model import Project
from geolevee.seepage.consistency import check_consistency


def load_project(location: str | PathLike[str]) -> Project:
    project = read_project(location)
    if project.has_line:
        check_consistency(project)
    project.findings.raise_errors()
    return project
